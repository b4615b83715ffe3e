//! Positions counted in characters, without rescanning a long string for each one.
//!
//! Most text is ASCII, and then it is enough to know that. Other text is scanned the first few times, and after that
//! gets a table of where its characters start.

use std::cell::Cell;
use std::ops::Range;

use awkrt_syntax::utf8;

use super::starts::Starts;

/// A text gets its table once it has been scanned this often.
const MOST_SCANS: u32 = 7;
const SCAN_BITS: u32 = MOST_SCANS.count_ones();
/// Passing this many characters is quicker than looking one up.
const FEW_CHARS: usize = 8;
/// So is passing this many, if they are ASCII.
const FEW_ASCII: usize = 64;
/// Counting this many bytes is too quick to be worth a table.
const FEW_BYTES: usize = 256;

/// What is known of the characters of one text. It stays true when the text is appended to.
#[derive(Default)]
pub struct CharIndex {
    /// How many bytes at the start are known to be ASCII, and in the low bits, the number of scans.
    known: Cell<u32>,
    /// Left over from another text, unless the scans have reached their limit.
    starts: Cell<Boxed>,
}

/// Aligned so that the index leaves no gap in the header of a string.
#[derive(Default)]
#[repr(C, packed(4))]
struct Boxed(Option<Box<Starts>>);

impl CharIndex {
    /// Forgets the text.
    #[inline]
    pub fn clear(&self) {
        self.known.set(0);
    }

    /// Whether there is nothing to forget.
    pub(super) fn is_blank(&self) -> bool {
        self.known.get() == 0
    }

    /// Forgets the bytes from `offset` on, which are about to change.
    pub(super) fn forget_from(&self, offset: usize) {
        self.set_ascii_len(self.ascii_len().min(offset));
        if self.has_starts() {
            self.with_starts(|starts| starts.forget_from(offset));
        }
    }

    #[inline]
    fn ascii_len(&self) -> usize {
        (self.known.get() >> SCAN_BITS) as usize
    }

    fn set_ascii_len(&self, len: usize) {
        let len = len.min((u32::MAX >> SCAN_BITS) as usize) as u32;
        self.known.set(len << SCAN_BITS | self.known.get() & MOST_SCANS);
    }

    /// How many bytes at the start of `text` are ASCII, as far as that can be recorded.
    #[inline]
    fn learn_ascii_len(&self, text: &[u8]) -> usize {
        let known = self.ascii_len();
        if let Some(unseen @ [0..=0x7f, ..]) = text.get(known..text.len().min((u32::MAX >> SCAN_BITS) as usize)) {
            self.set_ascii_len(known + utf8::ascii_len(unseen));
        }
        self.ascii_len()
    }

    #[inline]
    fn has_starts(&self) -> bool {
        self.known.get() & MOST_SCANS == MOST_SCANS
    }

    /// Counts a scan, and says whether the table should be used instead.
    fn prefers_starts(&self) -> bool {
        if !self.has_starts() {
            self.known.set(self.known.get() + 1);
            if self.has_starts() {
                self.with_starts(|starts| starts.forget_from(0));
            }
        }
        self.has_starts()
    }

    #[inline]
    fn with_starts<T>(&self, action: impl FnOnce(&mut Starts) -> T) -> T {
        let mut starts = self.starts.take().0.unwrap_or_default();
        let result = action(&mut starts);
        self.starts.set(Boxed(Some(starts)));
        result
    }
}

/// UTF-8 text, with its owner's index if it keeps one.
#[derive(Clone, Copy)]
pub struct Chars<'a> {
    /// The text.
    pub bytes: &'a [u8],
    /// What the index describes, as far as the end of `bytes`.
    whole: &'a [u8],
    index: Option<&'a CharIndex>,
}

impl<'a> Chars<'a> {
    /// `bytes`, and the index that has seen nothing but texts that start as it does.
    #[inline]
    pub fn new(bytes: &'a [u8], index: Option<&'a CharIndex>) -> Self {
        Self { bytes, whole: bytes, index }
    }

    /// Text that has no index.
    #[inline]
    pub fn of(bytes: &'a [u8]) -> Self {
        Self::new(bytes, None)
    }

    /// `bytes`, which are the end of `whole`, and the index of that.
    #[inline]
    pub(super) fn ending(whole: &'a [u8], bytes: &'a [u8], index: Option<&'a CharIndex>) -> Self {
        Self { bytes, whole, index }
    }

    /// The bytes in `range`, with the same index.
    #[inline]
    pub fn part(self, range: Range<usize>) -> Self {
        Self { whole: &self.whole[..self.skipped() + range.end], bytes: &self.bytes[range], index: self.index }
    }

    #[inline]
    fn skipped(self) -> usize {
        self.whole.len() - self.bytes.len()
    }

    /// Whether each byte is already known to be a character.
    #[inline]
    pub fn known_single_byte(self) -> bool {
        self.index.is_some_and(|index| index.ascii_len() >= self.whole.len())
    }

    /// The number of characters.
    pub fn count(self) -> usize {
        let Some(index) = self.index else { return utf8::count(self.bytes) };
        let ascii = index.learn_ascii_len(self.whole).saturating_sub(self.skipped());
        let Some(rest @ [_, ..]) = self.bytes.get(ascii..) else { return self.bytes.len() };
        let looks_up = index.has_starts() || rest.len() > FEW_BYTES && index.prefers_starts();
        let looked_up = looks_up.then(|| index.with_starts(|starts| starts.count(self.whole, self.skipped())));
        looked_up.flatten().unwrap_or_else(|| ascii + utf8::count(rest))
    }

    /// The number of characters in the first `offset` bytes.
    #[inline]
    pub fn count_before(self, offset: usize) -> usize {
        if self.known_single_byte() {
            offset
        } else if offset <= FEW_BYTES {
            utf8::count(&self.bytes[..offset])
        } else {
            self.part(0..offset).count()
        }
    }

    /// The bytes of up to `take` characters, after the first `skip`.
    pub fn range(self, skip: usize, take: usize) -> Range<usize> {
        let len = self.bytes.len();
        let (skip, take) = (skip.min(len), take.min(len - skip.min(len)));
        // The end needs no search if there cannot be more characters than are wanted.
        let reach = if skip + take == len { skip } else { skip + take };
        let Some(index) = self.index else { return self.scan(skip, take) };
        if index.has_starts()
            && let Some(range) = index.with_starts(|starts| starts.known_range(self.skipped(), skip, take))
            && range.end <= len
        {
            return range;
        }
        if index.learn_ascii_len(&self.whole[..self.whole.len().min(2 * (self.skipped() + reach) + FEW_BYTES)])
            >= self.skipped() + reach
        {
            return skip..skip + take;
        }
        let is_near = reach <= FEW_CHARS || reach <= FEW_ASCII && self.bytes[..reach].is_ascii();
        let looks_up = !is_near && index.prefers_starts();
        let looked_up =
            looks_up.then(|| index.with_starts(|starts| starts.range(self.whole, self.skipped(), skip, take)));
        looked_up.flatten().unwrap_or_else(|| self.scan(skip, take))
    }

    fn scan(self, skip: usize, take: usize) -> Range<usize> {
        let start = utf8::prefix_len(self.bytes, skip);
        let rest = &self.bytes[start..];
        start..start + if take >= rest.len() { rest.len() } else { utf8::prefix_len(rest, take) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_changes_no_answer_while_its_text_grows_byte_by_byte() {
        let text = b"ab\xc3\xa9c\xf0\x9f\x98\x80\xff\xe2\x82d\x80\xe2\x82\xac\xc3".repeat(4);
        let index = CharIndex::default();
        for len in 0..=text.len() {
            for start in [0, 1, 3, 6].map(|start| start.min(len)) {
                let indexed = Chars::new(&text[..len], Some(&index)).part(start..len);
                let plain = Chars::of(&text[start..len]);
                assert_eq!(indexed.count(), plain.count());
                for (skip, take) in (0..50).rev().flat_map(|skip| [0, 1, 3, 99].map(|take| (skip, take))) {
                    assert_eq!(indexed.range(skip, take), plain.range(skip, take), "{start}..{len} {skip} {take}");
                }
            }
        }
        assert!(index.has_starts());
    }
}
