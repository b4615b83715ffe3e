//! The string functions that need no regex. They count characters in a UTF-8 locale, and bytes in any other.

use std::ops::Range;

use crate::number;
use crate::runtime::Runtime;
use crate::value::{Chars, INLINE, Scalar, Str, pack};
use awkrt_syntax::utf8;

/// A word with 1 in each byte.
const EACH_BYTE: u64 = u64::MAX / 0xff;

impl Runtime<'_> {
    /// The number of characters in `text`.
    #[inline]
    pub(crate) fn count_chars(&self, text: &[u8]) -> i64 {
        (if self.locale.utf8 { utf8::count(text) } else { text.len() }) as i64
    }

    /// `length(text)`
    #[inline]
    pub fn length(&self, text: Chars<'_>) -> i64 {
        (if !self.locale.utf8 || text.known_single_byte() { text.bytes.len() } else { text.count() }) as i64
    }

    /// The bytes that `substr(text, start, length)` takes.
    #[inline(always)]
    pub fn substr_range(&self, text: Chars<'_>, start: i64, length: i64) -> Range<usize> {
        let size = |number: i64| usize::try_from(number.max(0)).unwrap_or(usize::MAX);
        let (skip, take) = (size(start.max(1) - 1), size(length));
        if !self.locale.utf8 || text.known_single_byte() {
            let skip = skip.min(text.bytes.len());
            skip..skip + take.min(text.bytes.len() - skip)
        } else {
            text.range(skip, take)
        }
    }

    /// `substr(text, start, length)`
    #[inline]
    pub fn substr<'t>(&self, text: Chars<'t>, start: i64, length: i64) -> &'t [u8] {
        &text.bytes[self.substr_range(text, start, length)]
    }

    /// The same with its index, for `length`, `match` or another `substr`.
    #[inline]
    pub fn substr_chars<'t>(&self, text: Chars<'t>, start: i64, length: i64) -> Chars<'t> {
        text.part(self.substr_range(text, start, length))
    }

    /// The same as a string of its own, which may share the bytes.
    #[inline]
    pub fn substr_str(&self, text: &Str, start: i64, length: i64) -> Str {
        text.part(self.substr_range(text.chars(), start, length))
    }

    /// `text = substr(text, start, length)`
    #[inline]
    pub fn keep_substr(&self, text: &mut Str, start: i64, length: i64) {
        text.narrow(self.substr_range(text.chars(), start, length));
    }

    /// The number of characters in the first `offset` bytes of `text`.
    #[inline]
    pub fn chars_before(&self, text: Chars<'_>, offset: usize) -> i64 {
        (if self.locale.utf8 { text.count_before(offset) } else { offset }) as i64
    }

    /// `index(text, sought)`
    pub fn index(&self, text: &[u8], sought: &[u8]) -> i64 {
        if self.specials.ignore_case {
            self.position(&self.tolower(text), &self.tolower(sought))
        } else {
            self.position(text, sought)
        }
    }

    fn position(&self, text: &[u8], sought: &[u8]) -> i64 {
        let found = match sought {
            [] => Some(0),
            [byte] => memchr::memchr(*byte, text),
            // Building a searcher would take longer than searching a short text.
            [first, ..] if text.len() < 256 => {
                memchr::memchr_iter(*first, text).find(|at| text[*at..].starts_with(sought))
            }
            _ => memchr::memmem::find(text, sought),
        };
        found.map_or(0, |at| self.count_chars(&text[..at]) + 1)
    }

    /// `tolower(text)`
    pub fn tolower(&self, text: &[u8]) -> Str {
        self.change_case(text, b'A', |c| c.to_lowercase().next().unwrap_or(c))
    }

    /// `tolower($number)`
    pub fn field_tolower(&self, number: i64) -> Str {
        let (buffer, part) = self.record.locate(number as usize);
        let short = Str::short_part(buffer, part.clone()).and_then(|short| flip_ascii(&short, b'A'));
        short.unwrap_or_else(|| self.tolower(&buffer[part]))
    }

    /// `toupper(text)`
    pub fn toupper(&self, text: &[u8]) -> Str {
        self.change_case(text, b'a', |c| {
            let mut upper = c.to_uppercase();
            if upper.len() == 1 { upper.next().unwrap_or(c) } else { c }
        })
    }

    /// Flips the case of the 26 letters from `first`, and maps other characters by `change`.
    #[inline]
    fn change_case(&self, text: &[u8], first: u8, change: fn(char) -> char) -> Str {
        let short = (text.len() <= INLINE).then(|| flip_ascii(&Str::unpack(pack(text), text.len()), first));
        short.flatten().unwrap_or_else(|| self.change_case_slowly(text, first, change))
    }

    fn change_case_slowly(&self, text: &[u8], first: u8, change: fn(char) -> char) -> Str {
        self.with_scratch(|changed| {
            if !self.locale.utf8 || text.is_ascii() {
                changed.extend(text.iter().map(|byte| byte ^ (u8::from(byte.wrapping_sub(first) < 26) << 5)));
            } else {
                for chunk in text.utf8_chunks() {
                    for c in chunk.valid().chars() {
                        changed.extend_from_slice(change(c).encode_utf8(&mut [0; 4]).as_bytes());
                    }
                    changed.extend_from_slice(chunk.invalid());
                }
            }
            Str::from(&changed[..])
        })
    }

    /// `strtonum(scalar)`
    pub fn strtonum(&self, scalar: Scalar<'_>) -> f64 {
        self.numeric(scalar).unwrap_or_else(|| self.with_text(scalar, |text| number::strtonum(text, &self.locale)))
    }

    /// `ord(text)`: the first byte.
    pub fn ord(&self, text: &[u8]) -> f64 {
        text.first().map_or(0.0, |byte| f64::from(*byte))
    }

    /// `chr(code)`: one byte.
    pub fn chr(&self, code: f64) -> Str {
        Str::from(&[code as i64 as u8][..])
    }
}

/// Flips the case of the 26 letters from `first` in an inline string, if it is all ASCII.
#[inline(always)]
fn flip_ascii(short: &Str, first: u8) -> Option<Str> {
    let flip = |word: u64| {
        // In ASCII, adding to a byte sets its top bit exactly when it reaches a bound, and never carries.
        let reaches = |bound: u8| word + EACH_BYTE * u64::from(0x80 - bound);
        word ^ (reaches(first) & !reaches(first + 26) & (EACH_BYTE * 0x80)) >> 2
    };
    let (head, tail) = short.words();
    ((head | tail) & (EACH_BYTE * 0x80) == 0).then(|| Str::from_words(flip(head), flip(tail)))
}
