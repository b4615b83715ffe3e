//! What surrounds the digits of a number: its sign, its padding and its thousands separators.

use super::Spec;
use super::digits::{self, Room};
use crate::text::append::append;
use crate::text::locale::Locale;
use awkrt_syntax::utf8;

/// A number that is already text, in the order in which it is written.
pub(super) struct Parts<'a> {
    pub(super) sign: Option<u8>,
    /// What marks the radix, such as `0x`.
    pub(super) prefix: &'a [u8],
    /// How many leading zeros the precision asks for. Those that pad the field join them.
    pub(super) zeros: usize,
    pub(super) body: &'a [u8],
}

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

/// Writes a field whose width is at most [`digits::WIDEST`]: `sign`, padding, and the `len` characters that `body`
/// puts at the place it is given. No branch depends on the sign or the length.
#[inline(always)]
pub(super) fn write_short(
    out: &mut Vec<u8>,
    spec: &Spec,
    sign: Option<u8>,
    len: usize,
    body: impl FnOnce(&mut Room, usize),
) {
    let sign_len = usize::from(sign.is_some());
    let padding = spec.width.saturating_sub(sign_len + len);
    let (before, filler) = (if spec.left { 0 } else { padding }, if spec.zero { b'0' } else { b' ' });
    digits::in_room(
        out,
        filler,
        #[inline(always)]
        |room| {
            room[if spec.zero { 0 } else { before }] = sign.unwrap_or(filler);
            body(room, before + sign_len);
            before + sign_len + len
        },
    );
    if spec.left {
        fill(out, b' ', padding);
    }
}

/// Writes a field of any width.
pub(super) fn write(out: &mut Vec<u8>, spec: &Spec, parts: &Parts, locale: &Locale) {
    let len = usize::from(parts.sign.is_some()) + parts.prefix.len() + parts.zeros + chars(parts.body, locale);
    let padding = spec.width.saturating_sub(len);
    let (spaces, zeros) = match (spec.left, spec.zero) {
        (true, _) => (0, 0),
        (false, true) => (0, padding),
        (false, false) => (padding, 0),
    };
    fill(out, b' ', spaces);
    append(out, parts.sign.as_slice());
    append(out, parts.prefix);
    fill(out, b'0', zeros + parts.zeros);
    append(out, parts.body);
    fill(out, b' ', padding - spaces - zeros);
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
