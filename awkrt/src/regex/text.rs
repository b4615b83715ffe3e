//! The text being searched, as a row of units and the gaps between them.
//!
//! A unit is a byte in byte mode. In UTF-8 mode it is a character, or a byte that is part of none.

use regex_automata::util::look::Look;

use super::set::Kind;
use awkrt_syntax::utf8;

/// A byte's value, a character's code point, or [`INVALID`] plus the value of a byte that is no character.
pub type Unit = u32;

/// The first unit past Unicode.
pub const INVALID: Unit = 0x11_0000;

/// The unit that starts `bytes`, and its length.
#[inline]
pub fn first_unit(bytes: &[u8], utf8: bool) -> Option<(Unit, usize)> {
    let &first = bytes.first()?;
    Some(if first.is_ascii() || !utf8 { (first.into(), 1) } else { decode(first, bytes) })
}

#[inline(never)]
fn decode(first: u8, bytes: &[u8]) -> (Unit, usize) {
    match *bytes {
        [0xc2..=0xdf, tail @ 0x80..=0xbf, ..] => (Unit::from(first & 0x1f) << 6 | Unit::from(tail & 0x3f), 2),
        _ => utf8::first_char(bytes).map_or((INVALID + Unit::from(first), 1), |c| (c.into(), c.len_utf8())),
    }
}

/// The unit that ends `bytes`, and its length.
pub fn last_unit(bytes: &[u8], utf8: bool) -> Option<(Unit, usize)> {
    let tail = |len| first_unit(&bytes[bytes.len() - len..], utf8).filter(|&(_, found)| found == len);
    match tail(bytes.len().min(1))? {
        invalid @ (INVALID.., _) => (2..=bytes.len().min(4)).find_map(tail).or(Some(invalid)),
        single => Some(single),
    }
}

/// `bytes` without a last character that more input could complete.
pub fn without_partial_char(bytes: &[u8]) -> &[u8] {
    let is_partial = |&start: &usize| {
        str::from_utf8(&bytes[start..]).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    };
    &bytes[..(bytes.len().saturating_sub(3)..bytes.len()).find(is_partial).unwrap_or(bytes.len())]
}

/// All or part of the input.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub bytes: &'a [u8],
    pub at_input_start: bool,
    pub at_input_end: bool,
}

impl<'a> Text<'a> {
    pub fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, at_input_start: true, at_input_end: true }
    }

    /// What lies on each side of an offset.
    pub fn gap(&self, at: usize, utf8: bool) -> Gap {
        let side = |unit, at_edge| match unit {
            Some((unit, _)) if is_word(unit, utf8) => Side::Word,
            None if at_edge => Side::Edge,
            _ => Side::Other,
        };
        Gap {
            before: side(last_unit(&self.bytes[..at], utf8), self.at_input_start),
            after: side(first_unit(&self.bytes[at..], utf8), self.at_input_end),
        }
    }
}

pub fn is_ascii_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn is_word(unit: Unit, utf8: bool) -> bool {
    match char::from_u32(unit) {
        Some(c) if c.is_ascii() => is_ascii_word(c as u8),
        Some(c) => utf8 && Kind::of(c).is_in(Kind::LETTERS),
        None => false,
    }
}

/// What an assertion can tell about a neighbouring unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The start or the end of the input.
    Edge,
    Word,
    Other,
}

/// The place between two units.
#[derive(Clone, Copy)]
pub struct Gap {
    pub before: Side,
    pub after: Side,
}

impl Gap {
    /// Whether an assertion holds here. The ASCII word assertions stand for the locale's.
    pub fn satisfies(self, look: Look) -> bool {
        let (word_before, word_after) = (self.before == Side::Word, self.after == Side::Word);
        match look {
            Look::Start => self.before == Side::Edge,
            Look::End => self.after == Side::Edge,
            Look::WordAscii => word_before != word_after,
            Look::WordAsciiNegate => word_before == word_after,
            Look::WordStartAscii => !word_before && word_after,
            Look::WordEndAscii => word_before && !word_after,
            _ => unreachable!("the parser makes no other assertion"),
        }
    }
}
