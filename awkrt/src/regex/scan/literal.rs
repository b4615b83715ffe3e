//! Searches for fixed bytes.

use std::ops::Range;

use awkrt_syntax::regex::Node;
use memchr::memmem::Finder;

use super::per_mille;
use super::sieve::{Sieve, Window};

/// With a longer literal, a search from the end that compares all of it at each place could be slow.
const MAX_COMPARED: usize = 32;

/// Bytes to search for, at least one.
pub struct Literal {
    finder: Finder<'static>,
    /// The offset of the byte that ordinary text has least of.
    rarest: usize,
    sieve: Option<Sieve>,
}

impl Literal {
    pub fn new(bytes: &[u8]) -> Option<Self> {
        // In most scripts the first byte of a character is far commoner than its last.
        let rarest = (0..bytes.len()).rev().min_by_key(|&offset| per_mille(bytes[offset]))?;
        Some(Self { finder: Finder::new(bytes).into_owned(), rarest, sieve: Sieve::of_literal(bytes) })
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.finder.needle()
    }

    /// The first match at or after `from`.
    #[inline]
    pub fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        let rest = &text[from..];
        let at = match *self.bytes() {
            [byte] => memchr::memchr(byte, rest),
            _ => self.finder.find(rest),
        };
        at.map(|at| from + at..from + at + self.bytes().len())
    }

    /// The last match at or after `from`.
    pub fn find_last(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        let (bytes, rest) = (self.bytes(), &text[from..]);
        let at = if bytes.len() > MAX_COMPARED {
            memchr::memmem::rfind(rest, bytes)
        } else {
            let places = &rest.get(self.rarest..)?[..(rest.len() + 1).checked_sub(bytes.len())?];
            memchr::memrchr_iter(bytes[self.rarest], places)
                .find(|&at| bytes.len() == 1 || rest[at..].starts_with(bytes))
        };
        at.map(|at| from + at..from + at + bytes.len())
    }

    /// The sieve that finds exactly the literal in `text`, if it is quick.
    #[inline]
    pub fn sieve_for(&self, text: &[u8]) -> Option<&Sieve> {
        self.sieve.as_ref().filter(|sieve| sieve.is_quick_on(text))
    }

    /// Hands `found` each match, until it returns `None`. `sieve` is from [`Self::sieve_for`].
    #[inline]
    pub fn each_match(
        &self,
        sieve: &Sieve,
        text: &[u8],
        found: &mut impl FnMut(Range<usize>) -> Option<()>,
    ) -> Option<()> {
        let (mut from, mut end) = (0, 0);
        while let Some(Window { start, mut passed }) = sieve.window(text, from) {
            from = start + Window::PLACES;
            while passed != 0 {
                let at = start + passed.trailing_zeros() as usize;
                if at >= end {
                    end = at + self.bytes().len();
                    found(at..end)?;
                }
                passed &= passed - 1;
            }
        }
        Some(())
    }
}

/// The bytes of the plain characters that start `items`, and how many items they are. An invalid byte is not plain,
/// since a search for bytes could find it inside a character.
pub fn leading_literal(items: impl Iterator<Item = Node>, utf8: bool) -> (Vec<u8>, usize) {
    let (mut bytes, mut count) = (Vec::new(), 0);
    for item in items {
        let Node::Unit(unit) = item else { break };
        match char::from_u32(unit) {
            _ if !utf8 => bytes.push(unit as u8),
            Some(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            None => break,
        }
        count += 1;
    }
    (bytes, count)
}
