//! What a regex matches one of. In byte mode a unit is a byte. In UTF-8 mode it is a character, or a byte that is part
//! of none.

use crate::utf8;

/// A byte's value, a character's code point, or [`INVALID`] plus the value of a byte that is no character.
pub type Unit = u32;

/// The first unit past Unicode.
pub const INVALID: Unit = 0x11_0000;

/// The unit that starts `bytes`, and its length.
#[inline]
pub fn first_unit(bytes: &[u8], utf8: bool) -> Option<(Unit, usize)> {
    match *bytes {
        [] => None,
        [first, ..] if first.is_ascii() || !utf8 => Some((first.into(), 1)),
        _ => Some(decode(bytes)),
    }
}

#[inline(never)]
fn decode(bytes: &[u8]) -> (Unit, usize) {
    let bits = |byte: u8, mask: u8| Unit::from(byte & mask);
    match *bytes {
        [first @ 0xc2..=0xdf, second @ 0x80..=0xbf, ..] => (bits(first, 0x1f) << 6 | bits(second, 0x3f), 2),
        // The other leads of three bytes allow only some second bytes.
        [first @ (0xe1..=0xec | 0xee..=0xef), second @ 0x80..=0xbf, third @ 0x80..=0xbf, ..] => {
            (bits(first, 0xf) << 12 | bits(second, 0x3f) << 6 | bits(third, 0x3f), 3)
        }
        _ => utf8::first_char(bytes).map_or((INVALID + Unit::from(bytes[0]), 1), |c| (c.into(), c.len_utf8())),
    }
}

/// The unit that ends `bytes`, and its length.
#[inline]
pub fn last_unit(bytes: &[u8], utf8: bool) -> Option<(Unit, usize)> {
    let &last = bytes.last()?;
    if last.is_ascii() || !utf8 {
        return Some((last.into(), 1));
    }
    let len = bytes.iter().rev().take(4).position(|byte| !matches!(byte, 0x80..=0xbf)).map_or(1, |tail| tail + 1);
    let whole = first_unit(&bytes[bytes.len() - len..], true).filter(|&(_, found)| found == len);
    whole.or(Some((INVALID + Unit::from(last), 1)))
}
