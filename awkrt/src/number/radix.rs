//! Octal and hexadecimal numbers. Digits of any length go in, and the nearest double comes out.

use super::scan::{self, Scanned};

/// The value of the digits that start `text`, in a `radix` that is a power of two.
pub(super) fn whole(text: &[u8], radix: u32) -> f64 {
    let mut number = Binary::default();
    number.take_digits(text, radix);
    number.round()
}

/// `"0x" (digits point? | digits? point digits) ("p" sign? decimal-digits)?`
pub(super) fn hexadecimal_float(text: &[u8], point: u8) -> Scanned<'_> {
    let [b'0', b'x' | b'X', text @ ..] = text else { return None };
    let mut number = Binary::default();
    let whole = number.take_digits(text, 16);
    let rest = text[whole..].strip_prefix(&[point]).unwrap_or(&text[whole..]);
    let fraction = number.take_digits(rest, 16);
    let (exponent, rest) = scan::exponent(&rest[fraction..], b'p');
    number.exponent += exponent - 4 * fraction as i64;
    (whole + fraction > 0).then(|| (number.round(), rest))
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
            dropped @ ..=64 => super::shift_rounded(self.bits.into(), dropped as u32) as u64,
            _ => 0,
        };
        // The significand's leading bit, and a carry out of it, each add one to the exponent field.
        f64::from_bits((((last_place - LOWEST_PLACE) as u64) << 52) + significand)
    }
}
