//! The exact decimal digits of a double, by arithmetic on as many words as they take.

use std::iter::repeat_n;

/// The largest powers of five and of ten that fit in a word.
const FIVES_PER_WORD: usize = 27;
const DIGITS_PER_WORD: usize = 19;

/// Enough for a significand times 5^1074.
const WORDS: usize = 41;

/// A number cut off after some digit.
pub(super) struct Decimal {
    /// Without leading zeros.
    digits: Vec<u8>,
    /// Whether anything was cut off.
    is_inexact: bool,
}

impl Decimal {
    /// The digits of a finite `magnitude`, up to `decimals` after its point.
    pub(super) fn new(magnitude: f64, decimals: usize) -> Self {
        let (significand, exponent) = parts(magnitude);
        // A number with so many binary places has as many decimal ones.
        let computed = decimals.min((-exponent).max(0) as usize);
        let mut number = Whole { words: [0; WORDS], len: 1 };
        number.words[0] = significand;
        for done in (0..computed).step_by(FIVES_PER_WORD) {
            number.multiply(5u64.pow((computed - done).min(FIVES_PER_WORD) as u32));
        }
        let is_inexact = match exponent + computed as isize {
            shift @ 0.. => {
                number.shift_left(shift as usize);
                false
            }
            shift => number.shift_right(shift.unsigned_abs()),
        };
        let mut digits = number.into_digits();
        digits.extend(repeat_n(b'0', if digits.is_empty() { 0 } else { decimals - computed }));
        Self { digits, is_inexact }
    }

    /// The power of ten of the first digit of `magnitude`, which is not 0, or up to two less.
    pub(super) fn least_exponent(magnitude: f64) -> isize {
        let (significand, exponent) = parts(magnitude);
        // 1233 / 4096 is a little under log10(2).
        (((exponent + significand.ilog2() as isize) * 1233) >> 12) - 1
    }

    pub(super) fn len(&self) -> usize {
        self.digits.len()
    }

    /// The first `count` digits, which are not all, with ties going to even. A carry can make one more.
    pub(super) fn rounded(self, count: usize) -> Vec<u8> {
        let Self { mut digits, is_inexact } = self;
        let is_odd = digits[..count].last().is_some_and(|digit| digit % 2 == 1);
        let goes_up = match digits[count] {
            b'5' => is_inexact || is_odd || digits[count + 1..].iter().any(|&digit| digit != b'0'),
            digit => digit > b'5',
        };
        digits.truncate(count);
        if goes_up {
            let nines = digits.iter().rposition(|&digit| digit != b'9').map_or(0, |last| last + 1);
            digits[nines..].fill(b'0');
            if nines == 0 { digits.insert(0, b'1') } else { digits[nines - 1] += 1 }
        }
        digits
    }
}

/// A whole significand, and the power of two that it is multiplied by.
fn parts(magnitude: f64) -> (u64, isize) {
    let (fraction, exponent) = (magnitude.to_bits() & ((1 << 52) - 1), (magnitude.to_bits() >> 52) as isize);
    if exponent == 0 { (fraction, -1074) } else { (fraction | 1 << 52, exponent - 1075) }
}

/// A whole number, with its lowest word first. The words from `len` on are 0.
struct Whole {
    words: [u64; WORDS],
    len: usize,
}

impl Whole {
    fn multiply(&mut self, factor: u64) {
        let mut carry = 0;
        for word in &mut self.words[..self.len] {
            let product = u128::from(*word) * u128::from(factor) + u128::from(carry);
            (*word, carry) = (product as u64, (product >> 64) as u64);
        }
        self.words[self.len] = carry;
        self.len += usize::from(carry != 0);
    }

    fn shift_left(&mut self, bits: usize) {
        self.multiply(1 << (bits % 64));
        self.words.copy_within(..self.len, bits / 64);
        self.words[..bits / 64].fill(0);
        self.len += bits / 64;
    }

    /// Says whether any bit that is dropped was set.
    fn shift_right(&mut self, bits: usize) -> bool {
        let dropped = bits.div_ceil(64);
        self.multiply(1 << (64 * dropped - bits));
        let dropped = dropped.min(self.len);
        let is_inexact = self.words[..dropped].iter().any(|&word| word != 0);
        self.words[..self.len].rotate_left(dropped);
        self.words[self.len - dropped..self.len].fill(0);
        self.len -= dropped;
        is_inexact
    }

    fn into_digits(mut self) -> Vec<u8> {
        const BASE: u128 = 10u128.pow(DIGITS_PER_WORD as u32);
        let (mut chunks, mut count) = ([0; WORDS + 1], 0);
        while let Some(top) = self.words[..self.len].iter().rposition(|&word| word != 0) {
            self.len = top + 1;
            for word in self.words[..self.len].iter_mut().rev() {
                let dividend = u128::from(chunks[count]) << 64 | u128::from(*word);
                let quotient = dividend / BASE;
                (*word, chunks[count]) = (quotient as u64, (dividend - quotient * BASE) as u64);
            }
            count += 1;
        }
        let (mut digits, mut buffer) = (Vec::with_capacity(DIGITS_PER_WORD * count + 16), itoa::Buffer::new());
        for &chunk in chunks[..count].iter().rev() {
            let chunk = buffer.format::<u64>(chunk).as_bytes();
            digits.extend(repeat_n(b'0', if digits.is_empty() { 0 } else { DIGITS_PER_WORD - chunk.len() }));
            digits.extend_from_slice(chunk);
        }
        digits
    }
}
