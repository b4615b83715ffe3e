//! `PREC` and `ROUNDMODE`: how an exact result becomes a float.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig};

use super::{Big, width};

/// Which of the two nearest floats a result becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// The nearer, or else the even one.
    Nearest,
    /// The one nearer to 0.
    ToZero,
    /// The greater.
    Up,
    /// The lesser.
    Down,
    /// The one further from 0.
    Away,
}

impl Rounding {
    /// The one that a value of `ROUNDMODE` names.
    pub fn named(name: &[u8]) -> Option<Self> {
        match name {
            b"N" | b"n" => Some(Self::Nearest),
            b"Z" | b"z" => Some(Self::ToZero),
            b"U" | b"u" => Some(Self::Up),
            b"D" | b"d" => Some(Self::Down),
            b"A" | b"a" => Some(Self::Away),
            _ => None,
        }
    }

    /// Whether an inexact magnitude always grows.
    fn leaves_zero(self, sign: Sign) -> bool {
        matches!((self, sign), (Self::Away, _) | (Self::Up, Sign::Positive) | (Self::Down, Sign::Negative))
    }

    /// Drops the lowest `count` bits of the magnitude of a number that has `sign`.
    pub(super) fn shift(self, magnitude: UBig, count: usize, sign: Sign) -> UBig {
        let lowest = magnitude.trailing_zeros().unwrap_or(count);
        let is_nearer_to_next = || magnitude.bit(count - 1) && (lowest < count - 1 || magnitude.bit(count));
        let grows = lowest < count && if self == Self::Nearest { is_nearer_to_next() } else { self.leaves_zero(sign) };
        (magnitude >> count) + u8::from(grows)
    }
}

/// The floats that results are rounded to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context {
    /// How many bits they have.
    pub(super) precision: isize,
    /// Each is less than 2 to this power,
    highest: isize,
    /// and a multiple of 2 to this one.
    lowest: isize,
    /// How one is chosen.
    pub rounding: Rounding,
}

impl Default for Context {
    fn default() -> Self {
        Self::PLAIN
    }
}

impl Context {
    /// The greatest `PREC`.
    pub const MOST_PRECISION: isize = 1 << 28;
    /// The range of exponents, unless a format of IEEE 754 is named. It is MPFR's.
    pub(super) const RANGE: isize = (1 << 30) - 1;
    /// What a program starts with. Within the range of doubles, it rounds as they do.
    pub const PLAIN: Self = Self::of_precision(53);
    pub(super) const DOUBLE: Self = Self::of_format(53, 1024);

    pub(super) const fn of_precision(precision: isize) -> Self {
        Self { precision, highest: Self::RANGE, lowest: -Self::RANGE - precision, rounding: Rounding::Nearest }
    }

    const fn of_format(precision: isize, highest: isize) -> Self {
        Self { precision, highest, lowest: 3 - highest - precision, rounding: Rounding::Nearest }
    }

    /// The one that `PREC` names by a format of IEEE 754.
    pub fn named(name: &[u8]) -> Option<Self> {
        let formats = [("half", 11, 4), ("single", 24, 7), ("double", 53, 10), ("quad", 113, 14), ("oct", 237, 18)];
        let (_, precision, range) =
            formats.into_iter().find(|(known, ..)| name.eq_ignore_ascii_case(known.as_bytes()))?;
        Some(Self::of_format(precision, 1 << range))
    }

    /// The one with that many bits.
    pub fn with_bits(precision: f64) -> Option<Self> {
        (1..=Self::MOST_PRECISION).contains(&(precision as isize)).then(|| Self::of_precision(precision as isize))
    }

    /// The same with at least `precision` bits.
    pub(super) fn with_at_least(&self, precision: isize) -> Self {
        Self { precision: self.precision.max(precision), ..*self }
    }

    /// The float for `digits` times 2 to the power `exponent`.
    pub(super) fn round(&self, digits: IBig, mut exponent: isize) -> Big {
        let last = (width(&digits) + exponent - self.precision).max(self.lowest);
        let (sign, mut magnitude) = digits.into_parts();
        if last > exponent {
            (magnitude, exponent) = (self.rounding.shift(magnitude, (last - exponent) as usize, sign), last);
        }
        let Some(zeros) = magnitude.trailing_zeros() else { return Big::Edge(sign * 0.0) };
        if magnitude.bit_len() as isize + exponent <= self.highest {
            Big::Real(IBig::from_parts(sign, magnitude >> zeros), exponent + zeros as isize)
        } else if self.rounding == Rounding::Nearest || self.rounding.leaves_zero(sign) {
            Big::Edge(sign * f64::INFINITY)
        } else {
            let greatest = (UBig::ONE << self.precision as usize) - 1u8;
            Big::Real(IBig::from_parts(sign, greatest), self.highest - self.precision)
        }
    }

    /// The same for a result that has been cut short, unless it `is_exact`, after at least two more bits than are kept.
    pub(super) fn round_cut(&self, digits: IBig, exponent: isize, is_exact: bool) -> Big {
        // The lowest bit is then below the one that marks a half, so it can also stand for all that was cut.
        let padding = (self.precision + 2 - width(&digits)).max(0);
        let (sign, magnitude) = digits.into_parts();
        self.round(IBig::from_parts(sign, magnitude << padding as usize | u8::from(!is_exact)), exponent - padding)
    }

    /// The float for what is too large for any, or too small.
    pub(super) fn beyond_range(&self, sign: Sign, is_large: bool) -> Big {
        self.round(sign * IBig::ONE, if is_large { self.highest } else { self.lowest - 2 })
    }

    /// `number` as a float.
    pub(super) fn float(&self, number: &Big) -> Big {
        number
            .parts()
            .map_or_else(|| Big::Edge(number.approximate()), |(digits, exponent)| self.round(digits.clone(), exponent))
    }
}
