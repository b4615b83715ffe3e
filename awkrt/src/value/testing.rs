//! Seeded choices for the model tests of strings and arrays.

use std::ops::Range;

/// Characters of each length, then bytes that are characters only in the right company.
const PIECES: [&[u8]; 12] = [
    b"a",
    b"Z",
    b"7",
    b" ",
    b"\xc3\xa9",
    b"\xe2\x82\xac",
    b"\xf0\x9f\x98\x80",
    b"\xc3",
    b"\xa9",
    b"\xe2\x82",
    b"\xf0\x9f",
    b"\xff",
];
/// The lengths at which a string or its index changes form.
const THRESHOLDS: [usize; 7] = [2, 8, 16, 32, 64, 256, 600];

/// A repeatable source of choices. By its seed, its texts are ASCII, valid UTF-8 or anything.
pub struct Dice {
    state: u64,
    pieces: usize,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { state: seed, pieces: [4, 7, PIECES.len()][(seed % 3) as usize] }
    }

    /// A number below `limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % limit
    }

    /// About one character.
    pub fn piece(&mut self) -> Vec<u8> {
        PIECES[self.below(self.pieces)].to_vec()
    }

    /// A text whose length is near a threshold. Some have long runs of ASCII.
    pub fn text(&mut self) -> Vec<u8> {
        let (len, rarity) = (THRESHOLDS[self.below(THRESHOLDS.len())] + self.below(4) - 2, [1, 40][self.below(2)]);
        let mut text = Vec::new();
        while text.len() < len {
            let pieces = if self.below(rarity) == 0 { self.pieces } else { 4 };
            text.extend_from_slice(PIECES[self.below(pieces)]);
        }
        text
    }

    /// A range of `len` bytes, which often leaves out little.
    pub fn range(&mut self, len: usize) -> Range<usize> {
        let most = if self.below(3) == 0 { len } else { 4 };
        let start = self.below(most.min(len) + 1);
        start..len - self.below(most.min(len - start) + 1)
    }
}

/// The offset of each character of `text` and of its end, as the standard library finds them.
pub fn boundaries(text: &[u8]) -> Vec<usize> {
    let mut offsets = vec![0];
    for chunk in text.utf8_chunks() {
        for len in chunk.valid().chars().map(char::len_utf8).chain(chunk.invalid().iter().map(|_| 1)) {
            offsets.push(offsets[offsets.len() - 1] + len);
        }
    }
    offsets
}

/// Conversions in the C locale, of whole numbers.
pub struct Plain;

impl super::Convert for Plain {
    fn parse(&self, text: &[u8]) -> f64 {
        text.iter()
            .take_while(|byte| byte.is_ascii_digit())
            .fold(0.0, |sum, digit| sum * 10.0 + f64::from(digit - b'0'))
    }

    fn num_text(&self, number: f64) -> super::Str {
        (number as i64).into()
    }
}
