//! Turns most texts away from an anchored pattern by their first and last bytes, before any search is called.

use awkrt_syntax::regex::ByteSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Gate {
    pub first: ByteSet,
    pub last: ByteSet,
}

impl Gate {
    pub const OPEN: Self = Self { first: ByteSet::ALL, last: ByteSet::ALL };

    /// For texts that begin with `start` and end with `end`, either of which may be empty.
    pub fn between(start: &[u8], end: &[u8]) -> Self {
        let only = |byte: Option<&u8>| byte.map_or(ByteSet::ALL, |&byte| ByteSet::from_iter([byte]));
        Self { first: only(start.first()), last: only(end.last()) }
    }

    /// Whether `text` may have a match.
    #[inline(always)]
    pub fn admits(&self, text: &[u8]) -> bool {
        match (text.first(), text.last()) {
            (Some(&first), Some(&last)) => self.first.contains(first) & self.last.contains(last),
            _ => true,
        }
    }
}
