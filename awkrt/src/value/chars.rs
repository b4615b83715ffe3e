//! Positions counted in characters, without rescanning a long string for each one.

use std::cell::Cell;
use std::ops::Range;

use awkrt_syntax::utf8;

/// A boundary between characters.
#[derive(Clone, Copy, Default)]
struct Mark {
    bytes: u32,
    chars: u32,
}

/// What is known of the characters of one text. It stays true when the text is appended to.
#[derive(Default)]
pub struct CharIndex {
    /// How far the text has been counted. If its two numbers are equal, so far each byte is a character.
    counted: Cell<Mark>,
    /// The last position asked for, since the next is likely to be near it.
    cursor: Cell<Mark>,
}

impl CharIndex {
    /// Forgets the text.
    #[inline]
    pub fn clear(&self) {
        self.counted.take();
        self.cursor.take();
    }
}

/// UTF-8 text, with its owner's index if it keeps one.
#[derive(Clone, Copy)]
pub struct Chars<'a> {
    /// The text.
    pub bytes: &'a [u8],
    index: Option<&'a CharIndex>,
}

impl<'a> Chars<'a> {
    /// `bytes`, and the index that has seen nothing but `bytes` or its prefixes.
    #[inline]
    pub fn new(bytes: &'a [u8], index: Option<&'a CharIndex>) -> Self {
        Self { bytes, index }
    }

    /// Text that has no index.
    #[inline]
    pub fn of(bytes: &'a [u8]) -> Self {
        Self::new(bytes, None)
    }

    /// Whether each byte is already known to be a character.
    #[inline]
    pub fn known_single_byte(self) -> bool {
        self.index.is_some_and(|index| index.counted.get().chars as usize == self.bytes.len())
    }

    fn usable_index(self) -> Option<&'a CharIndex> {
        self.index.filter(|_| u32::try_from(self.bytes.len()).is_ok())
    }

    /// The number of characters.
    pub fn count(self) -> usize {
        let Some(index) = self.usable_index() else { return utf8::count(self.bytes) };
        let counted = index.counted.get();
        let settled = settled_len(self.bytes).max(counted.bytes as usize);
        let chars = counted.chars as usize + utf8::count(&self.bytes[counted.bytes as usize..settled]);
        index.counted.set(Mark { bytes: settled as u32, chars: chars as u32 });
        chars + utf8::count(&self.bytes[settled..])
    }

    /// The bytes of up to `take` characters, after the first `skip`.
    pub fn range(self, skip: usize, take: usize) -> Range<usize> {
        let start = self.offset(skip);
        let rest = self.bytes.len() - start;
        let single_byte = take >= rest || self.known_single_byte();
        start..start + if single_byte { take.min(rest) } else { utf8::prefix_len(&self.bytes[start..], take) }
    }

    /// The offset of the character that follows the first `chars`.
    fn offset(self, chars: usize) -> usize {
        let Some(index) = self.usable_index() else { return utf8::prefix_len(self.bytes, chars) };
        if chars >= self.count() {
            return self.bytes.len();
        }
        let (counted, cursor) = (index.counted.get(), index.cursor.get());
        if counted.bytes == counted.chars {
            return chars;
        }
        let distance = |mark: &Mark| chars.abs_diff(mark.chars as usize);
        let nearest = [Mark::default(), cursor, counted].into_iter().min_by_key(distance).unwrap_or(cursor);
        let from = nearest.bytes as usize;
        let offset = match chars.checked_sub(nearest.chars as usize) {
            Some(ahead) => from + utf8::prefix_len(&self.bytes[from..], ahead),
            None => (0..distance(&nearest)).fold(from, |end, _| end - last_len(&self.bytes[..end])),
        };
        if offset <= counted.bytes as usize {
            index.cursor.set(Mark { bytes: offset as u32, chars: chars as u32 });
        }
        offset
    }
}

/// The length of `text` without an unfinished character at its end, which an append could complete.
fn settled_len(text: &[u8]) -> usize {
    let lead = (text.len().saturating_sub(3)..text.len()).rfind(|&at| text[at] >= 0xc0);
    lead.filter(|&at| utf8::first_char(&text[at..]).is_none()).unwrap_or(text.len())
}

/// The length of the last character of `text`, which ends between characters.
fn last_len(text: &[u8]) -> usize {
    (2..=text.len().min(4)).find(|&len| utf8::first_len(&text[text.len() - len..]) == len).unwrap_or(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_changes_no_answer_while_its_text_grows_byte_by_byte() {
        let text = b"ab\xc3\xa9c\xf0\x9f\x98\x80\xff\xe2\x82d\x80\xe2\x82\xac\xc3";
        let index = CharIndex::default();
        for len in 0..=text.len() {
            let (indexed, plain) = (Chars::new(&text[..len], Some(&index)), Chars::of(&text[..len]));
            assert_eq!(indexed.count(), plain.count());
            for skip in (0..14).chain((0..14).rev()).chain([9, 2, 7]) {
                for take in [0, 1, 3, 99] {
                    assert_eq!(indexed.range(skip, take), plain.range(skip, take), "{len} {skip} {take}");
                }
            }
        }
    }
}
