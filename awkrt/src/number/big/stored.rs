//! The forms in which the `rwarray` extension stores big numbers: whole ones as bytes, and floats in base 62.

use dashu_int::ops::{DivRem, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};

use super::{Big, Context, width};

const DIGITS: &[u8; 62] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
/// A float with a greater power of 62 is read as the nearest double.
const MOST_POWER: usize = 1 << 20;

fn power_of_62(power: isize) -> UBig {
    UBig::from(62u8).pow(power.max(0).unsigned_abs())
}

impl Big {
    /// Whether a whole number is negative, and its magnitude with the highest byte first.
    pub fn to_bytes(&self) -> Option<(bool, Box<[u8]>)> {
        let Self::Whole(whole) = self else { return None };
        Some((whole.sign() == Sign::Negative, whole.unsigned_abs().to_be_bytes()))
    }

    /// The reverse of [`Self::to_bytes`].
    pub fn of_bytes(is_negative: bool, magnitude: &[u8]) -> Self {
        let whole = IBig::from(UBig::from_be_bytes(magnitude));
        Self::Whole(if is_negative { -whole } else { whole })
    }

    /// A float as `-`? digit `.` digits `@` exponent, with some 64 bits more than it has.
    pub fn to_base_62(&self) -> String {
        let sign = if self.approximate().is_sign_negative() { "-" } else { "" };
        let Some((digits, exponent)) = self.parts() else { return format!("{sign}0") };
        let scale = (64 - exponent).max(0) / 5;
        let scaled = digits.unsigned_abs() * power_of_62(scale);
        let mut rest = if exponent < 0 { scaled >> exponent.unsigned_abs() } else { scaled << exponent as usize };
        let mut text = Vec::new();
        while !rest.is_zero() {
            let digit: u8;
            (rest, digit) = rest.div_rem(62u8);
            text.push(char::from(DIGITS[usize::from(digit)]));
        }
        let power = text.len() as isize - 1 - scale;
        let (first, kept) = (text.pop().unwrap_or('0'), (width(digits) as usize + 64) / 5);
        format!("{sign}{first}.{}@{power}", text.iter().rev().take(kept).collect::<String>())
    }
}

impl Context {
    /// The reverse of [`Big::to_base_62`], for a finite number other than 0.
    pub fn parse_base_62(&self, text: &[u8]) -> Option<Big> {
        let text = str::from_utf8(text).ok()?;
        let (sign, text) = text.strip_prefix('-').map_or((Sign::Positive, text), |rest| (Sign::Negative, rest));
        let (digits, power) = text.split_once('@').unwrap_or((text, "0"));
        let digits = digits.bytes().filter(|digit| *digit != b'.').take(self.precision as usize / 5 + 16);
        let (mut whole, mut power) = (UBig::ZERO, power.parse::<i32>().ok()? as isize + 1);
        for digit in digits {
            (whole, power) = (whole * 62u8 + DIGITS.iter().position(|known| *known == digit)?, power - 1);
        }
        (!whole.is_zero() && power.unsigned_abs() <= MOST_POWER).then(|| {
            self.quotient((&IBig::from_parts(sign, whole * power_of_62(power)), 0), (&power_of_62(-power).into(), 0))
        })
    }
}
