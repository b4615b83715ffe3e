//! `%s` and `%c`. Widths and precisions count characters in a UTF-8 locale, and bytes in any other.

use super::{Spec, field};
use crate::text::append::append;
use crate::text::locale::Locale;
use awkrt_syntax::utf8;

/// `%s`.
pub fn write_text(out: &mut Vec<u8>, spec: &Spec, text: &[u8], locale: &Locale) {
    let most = spec.precision.unwrap_or(usize::MAX);
    let head = &text[..text.len().min(most)];
    let is_measured = spec.width > 0 || spec.precision.is_some();
    if locale.utf8 && is_measured && !utf8::is_ascii(head) {
        write_multibyte(out, spec, text, most);
    } else {
        write_padded(out, spec, head, head.len());
    }
}

/// `%c` of a number: the character with that code, or the code's lowest byte if there is no such character.
pub fn write_char_code(out: &mut Vec<u8>, spec: &Spec, code: f64, locale: &Locale) {
    let code = if code.abs() < super::integer::SIGNED_LIMIT { code as i64 as u32 } else { 0 };
    match char::from_u32(code) {
        Some(character) if locale.utf8 => {
            let width = if locale.settings.dialect.release.char_code_width_in_bytes { character.len_utf8() } else { 1 };
            write_padded(out, spec, character.encode_utf8(&mut [0; 4]).as_bytes(), width);
        }
        _ => write_padded(out, spec, &[code as u8], 1),
    }
}

/// `%c` of a string: its first character, or a NUL if it is empty.
pub fn write_char_text(out: &mut Vec<u8>, spec: &Spec, text: &[u8], locale: &Locale) {
    let first = if text.is_empty() { b"\0" } else { &text[..if locale.utf8 { utf8::first_len(text) } else { 1 }] };
    write_padded(out, spec, first, 1);
}

#[inline(never)]
fn write_multibyte(out: &mut Vec<u8>, spec: &Spec, text: &[u8], most: usize) {
    let head = if most < text.len() { &text[..utf8::prefix_len(text, most)] } else { text };
    write_padded(out, spec, head, utf8::count(head));
}

#[inline]
fn write_padded(out: &mut Vec<u8>, spec: &Spec, text: &[u8], chars: usize) {
    let padding = spec.width.saturating_sub(chars);
    if spec.width > 0 && !spec.left {
        field::fill(out, b' ', padding);
    }
    append(out, text);
    if spec.left {
        field::fill(out, b' ', padding);
    }
}
