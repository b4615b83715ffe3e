//! Octal and hexadecimal numbers. Digits of any length go in, and the nearest double comes out.

/// The value of the digits that start `text`, in a `radix` that is a power of two.
pub fn whole(text: &[u8], radix: u32) -> f64 {
    let mut number = Binary::default();
    number.take_digits(text, radix);
    number.round()
}

/// The number that starts `text`, and what follows it:
/// `"0x" (digits point? | digits? point digits) ("p" sign? decimal-digits)?`
pub fn hexadecimal_float(text: &[u8], point: u8) -> Option<(f64, &[u8])> {
    let [b'0', b'x' | b'X', text @ ..] = text else { return None };
    let mut number = Binary::default();
    let whole = number.take_digits(text, 16);
    let rest = text[whole..].strip_prefix(&[point]).unwrap_or(&text[whole..]);
    let fraction = number.take_digits(rest, 16);
    let (exponent, rest) = exponent(&rest[fraction..], b'p');
    number.exponent += exponent - 4 * fraction as i64;
    (whole + fraction > 0).then(|| (number.round(), rest))
}

/// `(letter sign? digits)?`. An exponent too large to matter is clamped.
#[inline(always)]
pub fn exponent(text: &[u8], letter: u8) -> (i64, &[u8]) {
    let Some((_, signed)) = text.split_first().filter(|(first, _)| first.to_ascii_lowercase() == letter) else {
        return (0, text);
    };
    let (negative, unsigned) = sign(signed);
    let (digits, rest) = unsigned.split_at(unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let size = digits.iter().fold(0, |size, digit| (size * 10 + i64::from(digit - b'0')).min(1 << 50));
    (if negative { -size } else { size }, if digits.is_empty() { text } else { rest })
}

/// Whether `text` starts with a minus, and what follows its sign.
#[inline]
pub fn sign(text: &[u8]) -> (bool, &[u8]) {
    let (minus, plus) = (text.first() == Some(&b'-'), text.first() == Some(&b'+'));
    (minus, &text[usize::from(minus | plus)..])
}

/// `value` / 2^`shift`, to the nearest whole number with ties going to even. `shift` is from 1 to 127.
#[inline]
pub fn shift_rounded(value: u128, shift: u32) -> u128 {
    let (kept, dropped) = (value >> shift, value << (128 - shift));
    kept + u128::from(dropped | (kept & 1) > 1 << 127)
}

/// `bits` × 2^`exponent`. Digits that do not fit leave their mark in the lowest bit, which is all that rounding needs.
#[derive(Default)]
struct Binary {
    bits: u64,
    exponent: i64,
}

impl Binary {
    /// Adds the digits that start `text` to the end of the number, and counts them.
    fn take_digits(&mut self, text: &[u8], radix: u32) -> usize {
        let mut count = 0;
        for digit in text.iter().map_while(|&byte| char::from(byte).to_digit(radix)) {
            if self.bits.leading_zeros() >= radix.ilog2() {
                self.bits = self.bits << radix.ilog2() | u64::from(digit);
            } else {
                self.bits |= u64::from(digit != 0);
                self.exponent += i64::from(radix.ilog2());
            }
            count += 1;
        }
        count
    }

    fn round(&self) -> f64 {
        const LOWEST_PLACE: i64 = -1074;
        let Some(top) = self.bits.checked_ilog2() else { return 0.0 };
        let top_place = self.exponent + i64::from(top);
        if top_place > 1023 {
            return f64::INFINITY;
        }
        let last_place = (top_place - 52).max(LOWEST_PLACE);
        let significand = match last_place - self.exponent {
            dropped @ ..=0 => self.bits << -dropped,
            dropped @ ..=64 => shift_rounded(self.bits.into(), dropped as u32) as u64,
            _ => 0,
        };
        // The significand's leading bit, and a carry out of it, each add one to the exponent field.
        f64::from_bits((((last_place - LOWEST_PLACE) as u64) << 52) + significand)
    }
}
