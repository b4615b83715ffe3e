//! Reads numbers of any length.

use dashu_int::{IBig, Sign, UBig};

use super::{Big, Context, width};
use crate::number::short::read_digits;

/// A greater power of ten is not worked out exactly.
const MOST_EXACT_POWER: usize = 5000;

/// The digits that start `text`, and what follows them.
fn split_digits(text: &[u8], radix: u32) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| char::from(**byte).is_digit(radix)).count())
}

fn split_sign(text: &[u8]) -> (Sign, &[u8]) {
    match text {
        [b'-', rest @ ..] => (Sign::Negative, rest),
        _ => (Sign::Positive, text.strip_prefix(b"+").unwrap_or(text)),
    }
}

fn value_of(digits: &[u8], radix: u32) -> UBig {
    if let Some(whole) = read_digits(digits).filter(|_| radix == 10) {
        return whole.into();
    }
    str::from_utf8(digits).ok().and_then(|digits| UBig::from_str_radix(digits, radix).ok()).unwrap_or_default()
}

impl Big {
    /// `text`, if it is nothing but decimal digits and surely fits in two words.
    #[inline]
    pub fn wide_of_digits(text: &[u8]) -> Option<i128> {
        read_digits(text).map(|whole| whole as i128)
    }

    /// `text`, if it is nothing but decimal digits.
    #[inline]
    pub fn of_digits(text: &[u8]) -> Option<Self> {
        text.iter().all(u8::is_ascii_digit).then(|| Self::Whole(value_of(text, 10).into()))
    }

    /// The number that starts `text`, if it is marked as hexadecimal or octal.
    pub fn of_other_radix(text: &[u8]) -> Option<Self> {
        let (digits, radix) = match text {
            [b'0', b'x' | b'X', rest @ ..] => (split_digits(rest, 16).0, 16),
            [b'0', rest @ ..] => match split_digits(rest, 8) {
                (_, [b'8' | b'9' | b'.' | b'e' | b'E', ..]) => return None,
                (digits, _) => (digits, 8),
            },
            _ => return None,
        };
        Some(Self::Whole(value_of(digits, radix).into()))
    }
}

impl Context {
    /// The decimal number that starts `text`, after any blanks. It is a float if `point` or an `e` follows its first digits.
    pub fn parse(&self, text: &[u8], point: u8) -> Option<Big> {
        let (sign, text) = split_sign(text.trim_ascii_start());
        let (whole, after_whole) = split_digits(text, 10);
        let (fraction, rest) =
            after_whole.strip_prefix(&[point]).map_or((&[][..], after_whole), |rest| split_digits(rest, 10));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        } else if after_whole.first().is_none_or(|next| ![point, b'e', b'E'].contains(next)) {
            return Some(Big::Whole(IBig::from_parts(sign, value_of(whole, 10))));
        }
        let (exponent_sign, rest) =
            if let [b'e' | b'E', rest @ ..] = rest { split_sign(rest) } else { (sign, &[][..]) };
        let exponent =
            isize::try_from(value_of(split_digits(rest, 10).0, 10)).map_or(Self::RANGE, |it| it.min(Self::RANGE));
        let digits = IBig::from_parts(sign, value_of(&[whole, fraction].concat(), 10));
        let power = exponent_sign * exponent - fraction.len() as isize;
        Some(if digits.is_zero() { Big::Edge(sign * 0.0) } else { self.times_power_of_ten(digits, power) })
    }

    fn times_power_of_ten(&self, digits: IBig, power: isize) -> Big {
        let (five, times) = (IBig::from(5), power.unsigned_abs());
        let fives = if times <= MOST_EXACT_POWER.max(width(&digits) as usize) {
            Big::Whole(five.pow(times))
        } else {
            Self::of_precision(self.precision + 128).float_power(&Big::Whole(five), &Big::Whole(times.into()))
        };
        match fives.parts() {
            None => self.beyond_range(digits.sign(), power > 0),
            Some(fives) if power < 0 => self.quotient((&digits, power), fives),
            Some((fives, exponent)) => self.round(digits * fives, power + exponent),
        }
    }
}
