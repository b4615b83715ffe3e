//! A table of where the characters of a text start, in little more than a byte for each.
//!
//! It is asked about the end of the text from some byte on, and answers `None` if that byte is inside a character.

use std::ops::Range;

use awkrt_syntax::utf8;

/// So few characters are less than 256 bytes apart.
const GROUP: usize = 32;
/// A character is known from this many bytes after its first.
const LOOKAHEAD: usize = 3;

/// The offsets of the characters that have been seen, and of the end of the last.
pub struct Starts {
    /// The lowest byte of each.
    low: Vec<u8>,
    /// The whole of the first in each group.
    bases: Vec<usize>,
    /// The offset and the number of the character from which the last question counted.
    origin: (usize, usize),
}

impl Default for Starts {
    fn default() -> Self {
        Self { low: vec![0], bases: vec![0], origin: (0, 0) }
    }
}

impl Starts {
    #[inline]
    fn offset(&self, number: usize) -> Option<usize> {
        let (low, base) = (self.low.get(number)?, self.bases.get(number / GROUP)?);
        Some(base + usize::from(low.wrapping_sub(*base as u8)))
    }

    fn end(&self) -> usize {
        self.offset(self.low.len() - 1).unwrap_or(0)
    }

    /// The number of the last character that starts at or before `offset`.
    fn number_at(&self, offset: usize) -> usize {
        if offset >= self.end() {
            return self.low.len() - 1;
        }
        let group = self.bases.partition_point(|base| *base <= offset) - 1;
        let (base, lows) = (self.bases[group], &self.low[group * GROUP..self.low.len().min((group + 1) * GROUP)]);
        group * GROUP + lows.partition_point(|low| base + usize::from(low.wrapping_sub(base as u8)) <= offset) - 1
    }

    /// Forgets the characters that could change with the bytes from `offset` on.
    pub fn forget_from(&mut self, offset: usize) {
        let last = self.number_at(offset.saturating_sub(LOOKAHEAD));
        self.low.truncate(last + 1);
        self.bases.truncate(last / GROUP + 1);
        self.origin = (0, 0);
    }

    /// Adds the characters of `text` that have not been seen. It ends between characters.
    fn learn(&mut self, text: &[u8]) {
        let mut at = self.end();
        self.low.reserve(text.len().saturating_sub(at));
        while at < text.len() {
            if text[at..].first_chunk().is_some_and(|word| u64::from_ne_bytes(*word) & (u64::MAX / 0xff * 0x80) == 0) {
                self.low.extend_from_slice(&[1, 2, 3, 4, 5, 6, 7, 8].map(|step| (at as u8).wrapping_add(step)));
                at += 8;
            } else {
                at += utf8::first_len(&text[at..]);
                self.low.push(at as u8);
            }
        }
        while let (Some(base), Some(low)) = (self.bases.last(), self.low.get(self.bases.len() * GROUP)) {
            self.bases.push(base + usize::from(low.wrapping_sub(*base as u8)));
        }
    }

    /// Learns `text` and counts from `from`. Returns the length of what no append could change.
    fn prepare(&mut self, text: &[u8], from: usize) -> Option<usize> {
        let settled = settled_len(text);
        if settled > self.end() {
            self.learn(&text[..settled]);
        }
        if self.origin.0 != from {
            let number = self.number_at(from);
            self.origin = (self.offset(number).filter(|offset| *offset == from)?, number);
        }
        (from <= settled).then_some(settled)
    }

    /// The number of characters in `text[from..]`.
    pub fn count(&mut self, text: &[u8], from: usize) -> Option<usize> {
        let settled = self.prepare(text, from)?;
        Some(self.number_at(settled) - self.origin.1 + (text.len() - settled))
    }

    /// The bytes of up to `take` characters in `text[from..]`, after the first `skip`.
    pub fn range(&mut self, text: &[u8], from: usize, skip: usize, take: usize) -> Option<Range<usize>> {
        let settled = self.prepare(text, from)?;
        let offset = |chars: usize| {
            let number = self.origin.1 + chars;
            let known = self.offset(number).filter(|offset| *offset <= settled);
            known.unwrap_or_else(|| text.len().min(settled + number - self.number_at(settled))) - from
        };
        Some(offset(skip)..offset(skip + take))
    }

    /// The same without the text, if the last question counted from the same byte and both ends have been seen.
    #[inline]
    pub fn known_range(&self, from: usize, skip: usize, take: usize) -> Option<Range<usize>> {
        let first = (self.origin.0 == from).then_some(self.origin.1 + skip)?;
        Some(self.offset(first)? - from..self.offset(first + take)? - from)
    }
}

/// The length of `text` without an unfinished character at its end, which an append could complete. Each byte after
/// that is a character for now.
fn settled_len(text: &[u8]) -> usize {
    let lead = (text.len().saturating_sub(LOOKAHEAD)..text.len()).rfind(|&at| text[at] >= 0xc0);
    lead.filter(|&at| utf8::first_len(&text[at..]) == 1).unwrap_or(text.len())
}
