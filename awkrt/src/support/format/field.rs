//! What surrounds the digits of a number: its sign, its padding and its thousands separators.

use super::{Spec, digits};
use crate::support::locale::Locale;
use crate::support::utf8;

/// The sign that a signed conversion writes.
#[inline(always)]
pub(super) fn sign(spec: &Spec, negative: bool) -> Option<u8> {
    let positive = if spec.plus { Some(b'+') } else { spec.space.then_some(b' ') };
    if negative { Some(b'-') } else { positive }
}

/// Writes `byte`, `count` times.
#[inline(always)]
pub(super) fn fill(out: &mut Vec<u8>, byte: u8, count: usize) {
    let end = out.len() + count;
    if count <= 32 {
        out.extend_from_slice(&[byte; 32]);
        out.truncate(end);
    } else {
        out.resize(end, byte);
    }
}

/// Writes `sign`, with no branch on whether there is one.
#[inline(always)]
pub(super) fn write_sign(out: &mut Vec<u8>, sign: Option<u8>) {
    digits::write_word(out, sign.unwrap_or(0).into(), sign.is_some().into());
}

/// Writes a field: `sign`, the `len` characters that `body` writes, and padding.
#[inline(always)]
pub(super) fn write(out: &mut Vec<u8>, spec: &Spec, sign: Option<u8>, len: usize, body: impl FnOnce(&mut Vec<u8>)) {
    let padding = spec.width.saturating_sub(len + usize::from(sign.is_some()));
    let pads_before = spec.width > 0 && !spec.left;
    if pads_before && !spec.zero {
        fill(out, b' ', padding);
    }
    write_sign(out, sign);
    if pads_before && spec.zero {
        fill(out, b'0', padding);
    }
    body(out);
    if spec.left {
        fill(out, b' ', padding);
    }
}

/// Writes a field for a number that is already text. Padding zeros go between `prefix` and `body`.
pub(super) fn write_parts(
    out: &mut Vec<u8>,
    spec: &Spec,
    sign: Option<u8>,
    prefix: &[u8],
    body: &[u8],
    locale: &Locale,
) {
    let len = prefix.len() + chars(body, locale);
    let zeros = if spec.zero && !spec.left { spec.width.saturating_sub(len + usize::from(sign.is_some())) } else { 0 };
    write(out, spec, sign, len + zeros, |out| {
        out.extend_from_slice(prefix);
        fill(out, b'0', zeros);
        out.extend_from_slice(body);
    });
}

/// The width of a number's text, in which a separator may take several bytes.
pub(super) fn chars(text: &[u8], locale: &Locale) -> usize {
    if locale.utf8 { utf8::count(text) } else { text.len() }
}

/// Puts the locale's thousands separators among the digits that start `number`.
pub(super) fn group(number: &mut Vec<u8>, locale: &Locale) {
    let punctuation = locale.punctuation();
    let sizes = punctuation.grouping.iter().chain(punctuation.grouping.last().into_iter().cycle());
    let mut place = number.iter().take_while(|byte| byte.is_ascii_digit()).count();
    for size in sizes.map(|&size| usize::from(size)) {
        if !(1..127).contains(&size) || size >= place {
            break;
        }
        place -= size;
        number.splice(place..place, punctuation.thousands_separator.iter().copied());
    }
}
