//! The text being searched, as a row of units and the gaps between them.

use awkrt_syntax::regex::{Kind, Look, Tree, Unit, first_unit, last_unit};

/// All or part of the input.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub bytes: &'a [u8],
    pub at_input_start: bool,
    pub at_input_end: bool,
}

impl<'a> Text<'a> {
    #[inline]
    pub fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, at_input_start: true, at_input_end: true }
    }

    /// The same text without a last character that more input could complete, but at least up to `from`.
    #[inline]
    pub fn without_partial_char(self, from: usize) -> Self {
        let bytes = self.bytes;
        if self.at_input_end || bytes.last().is_none_or(u8::is_ascii) {
            return self;
        }
        let is_partial = |&start: &usize| {
            str::from_utf8(&bytes[start..]).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
        };
        let end = (bytes.len().saturating_sub(3)..bytes.len()).find(is_partial).unwrap_or(bytes.len());
        Self { bytes: &bytes[..end.max(from)], ..self }
    }

    /// What lies before an offset.
    #[inline]
    pub fn before(&self, at: usize, tree: &Tree) -> Side {
        match at {
            0 if self.at_input_start => Side::Edge,
            _ if tree.word_bytes.is_none() => Side::Other,
            _ => last_unit(&self.bytes[..at], tree.utf8).map_or(Side::Other, |(unit, _)| Side::of(unit, tree)),
        }
    }

    /// What lies after an offset.
    #[inline]
    pub fn after(&self, at: usize, tree: &Tree) -> Side {
        match first_unit(&self.bytes[at..], tree.utf8) {
            Some((unit, _)) => Side::of(unit, tree),
            None if self.at_input_end => Side::Edge,
            None => Side::Other,
        }
    }

    /// What lies on each side of an offset.
    pub fn gap(&self, at: usize, tree: &Tree) -> Gap {
        Gap { before: self.before(at, tree), after: self.after(at, tree) }
    }
}

/// The start of the UTF-8 character that the offset `at` is inside, or else `at`.
#[inline]
pub fn char_start(bytes: &[u8], at: usize) -> usize {
    if !matches!(bytes.get(at), Some(0x80..=0xbf)) {
        return at;
    }
    let reaches = |&start: &usize| first_unit(&bytes[start..], true).is_some_and(|(_, len)| start + len > at);
    (at.saturating_sub(3)..at).find(reaches).unwrap_or(at)
}

/// The offset after the unit at `at`, or one past the end of `bytes` if there is none.
#[inline]
pub fn past_unit(bytes: &[u8], at: usize, utf8: bool) -> usize {
    at + first_unit(&bytes[at..], utf8).map_or(1, |(_, len)| len)
}

/// What an assertion can tell about a neighbouring unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The start or the end of the input.
    Edge,
    Word,
    Other,
}

impl Side {
    pub const ALL: [Self; 3] = [Self::Edge, Self::Word, Self::Other];

    /// For a pattern with no word operator, nothing is part of a word.
    #[inline]
    pub fn of(unit: Unit, tree: &Tree) -> Self {
        let is_word = match &tree.word_bytes {
            None => false,
            Some(bytes) if unit < 0x80 || !tree.utf8 => bytes.contains(unit as u8),
            Some(_) => char::from_u32(unit).is_some_and(|c| Kind::of(c).is_letter()),
        };
        if is_word { Self::Word } else { Self::Other }
    }
}

/// The place between two units.
#[derive(Clone, Copy)]
pub struct Gap {
    pub before: Side,
    pub after: Side,
}

impl Gap {
    /// Whether an assertion holds here.
    pub fn satisfies(self, look: Look) -> bool {
        let (word_before, word_after) = (self.before == Side::Word, self.after == Side::Word);
        match look {
            Look::Start => self.before == Side::Edge,
            Look::End => self.after == Side::Edge,
            Look::WordEdge => word_before != word_after,
            Look::NoWordEdge => word_before == word_after,
            Look::WordStart => !word_before && word_after,
            Look::WordEnd => word_before && !word_after,
        }
    }
}
