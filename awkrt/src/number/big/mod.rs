//! The numbers of `-M`: whole numbers of any size, and floats of any precision.
//!
//! An operation on whole numbers whose result is whole is exact. Any other gives its exact result, rounded once by a
//! [`Context`]. As in gawk, a float stays a float even when it has no fraction.

mod arithmetic;
mod context;
mod functions;
mod parse;
mod stored;

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};

pub use self::context::{Context, Rounding};
pub use self::functions::Function;

/// A number of any size.
#[derive(Clone, Debug)]
pub enum Big {
    /// A whole number.
    Whole(IBig),
    /// A float: a whole number other than 0 times 2 to a power. It is odd if that is negative.
    Real(IBig, isize),
    /// A float that is 0 of either sign, infinite, or NaN.
    Edge(f64),
}

/// The number of bits in the magnitude of `digits`.
fn width(digits: &IBig) -> isize {
    let words = digits.as_sign_words().1;
    words.last().map_or(0, |top| (words.len() - 1) * 8 * size_of_val(top) + top.bit_len()) as isize
}

impl From<f64> for Big {
    /// A double that has no fraction stands for a whole number.
    fn from(number: f64) -> Self {
        let float = Self::float(number);
        if number.fract() == 0.0 && number.to_bits() != (-0.0f64).to_bits() { float.truncated() } else { float }
    }
}

impl Big {
    /// Exactly `number`, as a float.
    fn float(number: f64) -> Self {
        if number == 0.0 || !number.is_finite() {
            return Self::Edge(number);
        }
        let (field, fraction) = ((number.to_bits() >> 52 & 0x7ff) as isize, number.to_bits() & ((1 << 52) - 1));
        let digits = fraction | u64::from(field > 0) << 52;
        let odd = IBig::from(digits >> digits.trailing_zeros());
        Self::Real(if number < 0.0 { -odd } else { odd }, field.max(1) - 1075 + digits.trailing_zeros() as isize)
    }

    /// Its digits and the power of 2 that they are multiplied by, unless it is 0, infinite or NaN.
    pub fn parts(&self) -> Option<(&IBig, isize)> {
        match self {
            Self::Whole(whole) if !whole.is_zero() => Some((whole, 0)),
            Self::Real(digits, exponent) => Some((digits, *exponent)),
            _ => None,
        }
    }

    /// Whether it is finite and has no fraction.
    pub fn is_integral(&self) -> bool {
        match self {
            Self::Whole(_) => true,
            Self::Real(_, exponent) => *exponent >= 0,
            Self::Edge(edge) => *edge == 0.0,
        }
    }

    /// The nearest double that is neither 0 nor infinite, unless the number is. No greater number has a lesser one.
    pub fn approximate(&self) -> f64 {
        let Some((digits, exponent)) = self.parts() else {
            return if let Self::Edge(edge) = self { *edge } else { 0.0 };
        };
        let magnitude = match Context::DOUBLE.round(digits.clone(), exponent) {
            Self::Real(digits, exponent) => {
                // Half of the power at a time cannot leave the range of doubles.
                let (half, digits) = (exponent as i32 / 2, digits.unsigned_abs().to_f64().value());
                digits * 2f64.powi(half) * 2f64.powi(exponent as i32 - half)
            }
            Self::Edge(edge) if edge.is_infinite() => f64::MAX,
            _ => f64::from_bits(1),
        };
        if digits.sign() == Sign::Negative { -magnitude } else { magnitude }
    }

    /// The double that stands for it, as [`Self::from`] reads doubles, if there is one.
    #[inline]
    pub fn as_double(&self) -> Option<f64> {
        let fits = |digits| width(digits) <= f64::MANTISSA_DIGITS as isize;
        match self {
            Self::Whole(whole) => i64::try_from(whole).ok().filter(|_| fits(whole)).map(|whole| whole as f64),
            Self::Real(digits, -1000..0) if fits(digits) => Some(self.approximate()),
            Self::Edge(edge) if *edge != 0.0 => Some(*edge),
            _ => None,
        }
    }

    /// The whole number, if it is one that fits in two words.
    #[inline]
    pub fn as_wide(&self) -> Option<i128> {
        if let Self::Whole(whole) = self { whole.try_into().ok() } else { None }
    }

    /// `int(self)`
    pub fn truncated(self) -> Self {
        match self {
            Self::Real(digits, exponent @ 0..) => Self::Whole(digits << exponent as usize),
            Self::Real(digits, exponent) => {
                let (sign, magnitude) = digits.into_parts();
                Self::Whole(IBig::from_parts(sign, magnitude >> exponent.unsigned_abs()))
            }
            Self::Edge(0.0) => Self::Whole(IBig::ZERO),
            _ => self,
        }
    }

    /// Their order, unless one is NaN.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let (Some((left, left_exponent)), Some((right, right_exponent))) = (self.parts(), other.parts()) else {
            return self.approximate().partial_cmp(&other.approximate());
        };
        let by_size = (width(left) + left_exponent).cmp(&(width(right) + right_exponent));
        Some(match (left.sign(), right.sign(), left_exponent - right_exponent) {
            (Sign::Positive, Sign::Negative, _) | (Sign::Negative, Sign::Positive, _) | (_, _, 0) => left.cmp(right),
            (sign, ..) if by_size.is_ne() => {
                if sign == Sign::Positive {
                    by_size
                } else {
                    by_size.reverse()
                }
            }
            (_, _, gap @ 1..) => (left << gap as usize).cmp(right),
            (_, _, gap) => left.cmp(&(right << gap.unsigned_abs())),
        })
    }

    /// The power of ten of its first digit, or a little less.
    pub fn least_decimal_exponent(&self) -> isize {
        let top = self.parts().map_or(0, |(digits, exponent)| width(digits) + exponent - 1);
        (top as f64 * std::f64::consts::LOG10_2 - 1e-6).floor() as isize
    }

    /// Its magnitude times 10 to the power `scale`, rounded to a whole number.
    pub fn scaled(&self, scale: isize, rounding: Rounding) -> UBig {
        let Some((digits, exponent)) = self.parts() else { return UBig::ZERO };
        let (fives, twos) = (UBig::from(5u8).pow(scale.unsigned_abs()), exponent + scale);
        let (above, below) =
            if scale < 0 { (digits.unsigned_abs(), fives) } else { (digits.unsigned_abs() * fives, UBig::ONE) };
        // Two more bits and a mark of the remainder are all that rounding needs.
        let (above, dropped) = (above << (twos.max(0) as usize + 2), twos.min(0).unsigned_abs() + 2);
        let quotient = &above / &below;
        let mark = u8::from(&quotient * below != above);
        rounding.shift(quotient | mark, dropped, digits.sign())
    }
}
