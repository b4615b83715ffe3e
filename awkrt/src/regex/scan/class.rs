//! Searches for the members of a set.

use std::ops::Range;

use awkrt_syntax::regex::{ByteSet, Set, first_unit};
use awkrt_syntax::utf8;

use super::sieve::{Sieve, Window};

/// A set of bytes that is ready to be searched for.
pub struct ByteClass {
    members: [bool; 256],
    only: Option<u8>,
    sieve: Option<Sieve>,
}

impl ByteClass {
    pub fn new(set: ByteSet) -> Self {
        let mut members = [false; 256];
        set.members().for_each(|byte| members[usize::from(byte)] = true);
        Self { members, only: set.members().next().filter(|_| set.count() == 1), sieve: Sieve::of_set(set) }
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.members[usize::from(byte)]
    }

    /// The first member at or after `from`.
    #[inline]
    pub fn find(&self, text: &[u8], from: usize) -> Option<usize> {
        match (&self.sieve, self.only) {
            (Some(sieve), _) if sieve.is_quick_on(text) => sieve.find(text, from),
            (_, Some(byte)) if text.len() >= 16 => memchr::memchr(byte, &text[from..]).map(|at| from + at),
            _ => text[from..].iter().position(|&byte| self.contains(byte)).map(|at| from + at),
        }
    }
}

/// A pattern that is one set of units, as `[abc]`, or a run of them, as `[abc]+`.
pub struct Class {
    set: Set,
    is_run: bool,
    /// The bytes that may begin a member.
    members: ByteClass,
    /// The bytes that may begin any other unit.
    others: ByteClass,
}

impl Class {
    pub fn new(set: Set, is_run: bool) -> Self {
        let wide = if set.has_wide() { !ByteSet::ASCII } else { ByteSet::EMPTY };
        Self { members: ByteClass::new(set.bytes | wide), others: ByteClass::new(!set.bytes), set, is_run }
    }

    /// Whether more text could make a match longer.
    pub fn is_run(&self) -> bool {
        self.is_run
    }

    /// The first match at or after `from`.
    #[inline]
    pub fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        let mut start = self.members.find(text, from)?;
        let mut end = start + 1;
        if self.others.contains(text[start]) {
            Range { start, end } = self.find_from_wide(text, start)?;
        }
        Some(start..if self.is_run { self.run_end(text, end) } else { end })
    }

    /// The first member from the wide unit at `at` on.
    fn find_from_wide(&self, text: &[u8], mut at: usize) -> Option<Range<usize>> {
        loop {
            let (unit, len) = first_unit(&text[at..], true)?;
            if self.set.contains(unit, true) {
                return Some(at..at + len);
            }
            at += len;
            if !self.members.contains(*text.get(at)?) {
                at = self.members.find(text, at)?;
            }
        }
    }

    #[inline]
    fn run_end(&self, text: &[u8], mut at: usize) -> usize {
        while let Some(&byte) = text.get(at) {
            if !self.others.contains(byte) {
                at = self.others.find(text, at).unwrap_or(text.len());
            } else if self.members.contains(byte)
                && let Some((unit, len)) = first_unit(&text[at..], true)
                && self.set.contains_wide(unit)
            {
                at += len;
            } else {
                break;
            }
        }
        at
    }

    /// The sieve that finds exactly the members in `text`, if it is quick.
    #[inline]
    pub fn sieve_for(&self, text: &[u8]) -> Option<&Sieve> {
        self.members
            .sieve
            .as_ref()
            .filter(|sieve| sieve.is_quick_on(text) && (!self.set.has_wide() || utf8::ascii_len(text) == text.len()))
    }

    /// Hands `found` each match, until it returns `None`. `sieve` is from [`Self::sieve_for`].
    #[inline]
    pub fn each_match(
        &self,
        sieve: &Sieve,
        text: &[u8],
        found: &mut impl FnMut(Range<usize>) -> Option<()>,
    ) -> Option<()> {
        let mut from = 0;
        while let Some(Window { start, passed }) = sieve.window(text, from) {
            from = start + Window::PLACES;
            let (mut firsts, mut lasts) =
                if self.is_run { (passed & !(passed << 1), passed & !(passed >> 1)) } else { (passed, passed) };
            while firsts != 0 {
                let mut end = start + lasts.trailing_zeros() as usize + 1;
                if end == from && self.is_run {
                    end = self.others.find(text, end).unwrap_or(text.len());
                    from = end;
                }
                found(start + firsts.trailing_zeros() as usize..end)?;
                (firsts, lasts) = (firsts & (firsts - 1), lasts & (lasts - 1));
            }
        }
        Some(())
    }
}
