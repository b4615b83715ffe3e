//! The fast path of `%e`, `%f` and `%g`, for numbers whose rounded digits fit in one word.
//!
//! A magnitude goes in. What comes out is exactly what `long` would write, or `None`, which leaves the number to it.

use super::digits::{self, POWERS_OF_TEN};
use super::{Spec, field};
use crate::number::{EXACT_POWERS_OF_TEN, shift_rounded};

/// A rounded number, laid out for writing. It has at most 32 digits after its point, and so fits in a room.
pub(super) struct Short {
    digits: u64,
    /// How many digits there are, counting leading zeros.
    count: usize,
    /// How many of them follow the decimal point.
    fraction: usize,
    /// How many characters to leave off the end: trailing zeros, and a point that nothing follows.
    trimmed: usize,
    /// The power of ten, in scientific notation. It has at most two digits.
    exponent: Option<i32>,
}

impl Short {
    /// `%f`.
    #[inline(always)]
    pub(super) fn fixed(magnitude: f64, precision: usize, alternate: bool) -> Option<Self> {
        let digits = scale(magnitude, precision.try_into().ok()?)?;
        let count = digits::count(digits).max(precision + 1);
        let trimmed = usize::from(precision == 0 && !alternate);
        Some(Self { digits, count, fraction: precision, trimmed, exponent: None })
    }

    /// `%e`.
    #[inline(always)]
    pub(super) fn scientific(magnitude: f64, precision: usize, alternate: bool) -> Option<Self> {
        let (digits, exponent) = significant(magnitude, precision + 1)?;
        let trimmed = usize::from(precision == 0 && !alternate);
        Some(Self { digits, count: precision + 1, fraction: precision, trimmed, exponent: Some(exponent) })
    }

    /// `%g`.
    #[inline(always)]
    pub(super) fn general(magnitude: f64, precision: usize, alternate: bool) -> Option<Self> {
        let precision = precision.max(1);
        let (digits, exponent) = significant(magnitude, precision)?;
        let (fraction, exponent) = if (-4..precision as i32).contains(&exponent) {
            ((precision as i32 - 1 - exponent) as usize, None)
        } else {
            (precision - 1, Some(exponent))
        };
        let zeros = digits::trailing_zeros(digits, fraction);
        let trimmed = if alternate { 0 } else { zeros + usize::from(zeros == fraction) };
        Some(Self { digits, count: precision.max(fraction + 1), fraction, trimmed, exponent })
    }

    /// Writes the number as a field, whose width is at most [`digits::WIDEST`].
    #[inline(always)]
    pub(super) fn write(&self, out: &mut Vec<u8>, spec: &Spec, negative: bool, point: u8) {
        let significand_len = self.count + 1 - self.trimmed;
        let len = significand_len + if self.exponent.is_some() { 4 } else { 0 };
        field::write_short(
            out,
            spec,
            field::sign(spec, negative),
            len,
            #[inline(always)]
            |room, place| {
                digits::put_with_point(room, place, self.digits, self.count, self.fraction, point);
                if let Some(exponent) = self.exponent {
                    let letter = if spec.letter.is_ascii_uppercase() { b'E' } else { b'e' };
                    let (sign, size) = (if exponent < 0 { b'-' } else { b'+' }, exponent.unsigned_abs() as u8);
                    room[place + significand_len..][..4].copy_from_slice(&[
                        letter,
                        sign,
                        b'0' + size / 10,
                        b'0' + size % 10,
                    ]);
                }
            },
        );
    }
}

/// The doubles nearest to the powers of ten from -22 to 22.
const DECADES: [f64; 45] = {
    let mut decades = [0.0; 45];
    let mut i = 0;
    while i <= 22 {
        decades[22 + i] = EXACT_POWERS_OF_TEN[i];
        decades[22 - i] = 1.0 / EXACT_POWERS_OF_TEN[i];
        i += 1;
    }
    decades
};

/// `magnitude` rounded to `count` digits, and the power of ten of the first.
#[inline(always)]
fn significant(magnitude: f64, count: usize) -> Option<(u64, i32)> {
    let limit = *POWERS_OF_TEN.get(count)?;
    if magnitude == 0.0 {
        return Some((0, 0));
    }
    // 1233 / 4096 is log10(2) closely enough here: `upper` is the exponent, or one more.
    let upper = ((((magnitude.to_bits() >> 52) as i32 - 1023) * 1233) >> 12) + 1;
    let decade = *DECADES.get((upper + 22) as usize)?;
    // The double nearest to a negative power may lie just under it, which shows from the 16th digit on.
    if count > 15 && upper < 0 && magnitude == decade {
        return None;
    }
    let exponent = upper - i32::from(magnitude < decade);
    let digits = scale(magnitude, count as i32 - 1 - exponent)?;
    Some(if digits == limit { carried(digits, exponent) } else { (digits, exponent) })
}

/// Rounding reached the next power of ten. Out of line, so that other numbers do not wait for the comparison.
#[cold]
#[inline(never)]
fn carried(digits: u64, exponent: i32) -> (u64, i32) {
    (digits / 10, exponent + 1)
}

/// `magnitude` × 10^`power`, to the nearest whole number with ties going to even.
#[inline(always)]
fn scale(magnitude: f64, power: i32) -> Option<u64> {
    /// From here up doubles are whole numbers, so adding this rounds to one.
    const WHOLE: f64 = (1u64 << 52) as f64;
    if let Some(factor) = EXACT_POWERS_OF_TEN.get(power.unsigned_abs() as usize) {
        // One rounding can carry the result onto a half but never across it, so only a half is in doubt.
        let scaled = if power < 0 { magnitude / factor } else { magnitude * factor };
        let shifted = scaled + WHOLE;
        if scaled < WHOLE && (shifted - WHOLE - scaled).abs() != 0.5 {
            return Some(shifted.to_bits() - WHOLE.to_bits());
        }
    }
    scale_exactly(magnitude, power)
}

/// [`scale`] in 128-bit integers, as significand × 5^`power` × 2^`shift`.
#[inline(never)]
fn scale_exactly(magnitude: f64, power: i32) -> Option<u64> {
    // 5^32 is the last power that leaves room for a significand.
    if !magnitude.is_normal() || power.unsigned_abs() > 32 {
        return None;
    }
    let significand = u128::from(magnitude.to_bits() & ((1 << 52) - 1) | 1 << 52);
    let shift = (magnitude.to_bits() >> 52) as i32 - 1075 + power;
    let fives = 5u128.pow(power.unsigned_abs());
    let doubled = |value: u128, times: i32| value.checked_mul(1u128.checked_shl(times.max(0) as u32)?);

    let rounded = if power >= 0 && (-127..0).contains(&shift) {
        shift_rounded(significand * fives, shift.unsigned_abs())
    } else if power >= 0 && shift >= 0 {
        doubled(significand * fives, shift)?
    } else if power < 0 {
        let (dividend, divisor) = (doubled(significand, shift)?, doubled(fives, -shift)?);
        let (quotient, remainder) = (dividend / divisor, dividend % divisor);
        quotient + u128::from(remainder + (quotient & 1) > divisor - remainder)
    } else {
        return None;
    };
    rounded.try_into().ok()
}
