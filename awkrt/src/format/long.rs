//! The general path of `%e`, `%f` and `%g`: any finite magnitude and any precision, from the exact decimal digits.
//!
//! The text that comes out has no sign, a full stop for its point, and a lower-case `e`.

use std::iter::repeat_n;

use super::exact::Decimal;

/// `%f`.
pub(super) fn fixed(magnitude: f64, precision: usize, alternate: bool) -> Vec<u8> {
    let decimal = Decimal::new(magnitude, precision + 1);
    let kept = decimal.len().checked_sub(1);
    with_point(kept.map_or_else(Vec::new, |kept| decimal.rounded(kept)), precision, alternate)
}

/// `%e`.
pub(super) fn scientific(magnitude: f64, precision: usize, alternate: bool) -> Vec<u8> {
    let (digits, exponent) = significant(magnitude, precision + 1);
    with_exponent(with_point(digits, precision, alternate), exponent)
}

/// `%g`.
pub(super) fn general(magnitude: f64, precision: usize, alternate: bool) -> Vec<u8> {
    let count = precision.max(1);
    let (digits, exponent) = significant(magnitude, count);
    let fraction = (count - 1).checked_add_signed(-exponent).filter(|_| exponent >= -4);
    let mut text = with_point(digits, fraction.unwrap_or(count - 1), true);
    if !alternate {
        while text.pop_if(|digit| *digit == b'0').is_some() {}
        text.pop_if(|point| *point == b'.');
    }
    if fraction.is_some() { text } else { with_exponent(text, exponent) }
}

/// `magnitude` rounded to `count` digits, and the power of ten of the first.
fn significant(magnitude: f64, count: usize) -> (Vec<u8>, isize) {
    if magnitude == 0.0 {
        return (vec![b'0'; count], 0);
    }
    let decimals = count.saturating_add_signed(-Decimal::least_exponent(magnitude));
    let decimal = Decimal::new(magnitude, decimals);
    let exponent = decimal.len() as isize - 1 - decimals as isize;
    let mut digits = decimal.rounded(count);
    let carried = digits.len() > count;
    digits.truncate(count);
    (digits, exponent + isize::from(carried))
}

/// Puts a point before the last `fraction` digits, with zeros in front if there are too few.
fn with_point(mut digits: Vec<u8>, fraction: usize, alternate: bool) -> Vec<u8> {
    if digits.len() <= fraction {
        digits.splice(..0, repeat_n(b'0', fraction + 1 - digits.len()));
    }
    if fraction > 0 || alternate {
        digits.insert(digits.len() - fraction, b'.');
    }
    digits
}

fn with_exponent(mut text: Vec<u8>, exponent: isize) -> Vec<u8> {
    let size = exponent.unsigned_abs();
    let digits = [size / 100, size / 10 % 10, size % 10].map(|digit| b'0' + digit as u8);
    text.extend([b'e', if exponent < 0 { b'-' } else { b'+' }]);
    text.extend(&digits[usize::from(size < 100)..]);
    text
}
