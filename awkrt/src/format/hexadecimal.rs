//! `%a`, as glibc writes it. A finite magnitude goes in, and what follows the `0x` comes out, in lower case.

use crate::number::shift_rounded;

/// The hexadecimal digits in the fraction of a double.
const PLACES: usize = 13;

pub(super) fn text(magnitude: f64, precision: Option<usize>, alternate: bool) -> String {
    let (field, fraction) = ((magnitude.to_bits() >> 52) as i32, magnitude.to_bits() & ((1 << 52) - 1));
    let significand = u64::from(field > 0) << 52 | fraction;
    let exponent = if significand == 0 { 0 } else { field.max(1) - 1023 };

    let precision = precision.unwrap_or(PLACES.saturating_sub(fraction.trailing_zeros() as usize / 4));
    let kept = precision.min(PLACES);
    let rounded = shift_rounded(u128::from(significand) << 1, 1 + 4 * (PLACES - kept) as u32) as u64;

    let mut text = format!("{rounded:0len$x}", len = kept + 1) + &"0".repeat(precision - kept);
    if precision > 0 || alternate {
        text.insert(1, '.');
    }
    text + &format!("p{exponent:+}")
}
