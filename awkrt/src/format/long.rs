//! The general path of `%e`, `%f` and `%g`: any finite magnitude and any precision, with Rust's exact digits.
//!
//! The text that comes out has no sign, a full stop for its point, and a lower-case `e`.

use std::iter::repeat_n;

/// No double has more digits than this after its point, or in all. Rust refuses precisions over 65,535.
const EXACT_DIGITS: usize = 1074;

/// `%f`.
pub(super) fn fixed(magnitude: f64, precision: usize, alternate: bool) -> String {
    let exact = precision.min(EXACT_DIGITS);
    extended(format!("{magnitude:.exact$}"), precision, alternate)
}

/// `%e`.
pub(super) fn scientific(magnitude: f64, precision: usize, alternate: bool) -> String {
    let (significand, exponent) = significant(magnitude, precision, alternate);
    significand + &format!("e{exponent:+03}")
}

/// `%g`.
pub(super) fn general(magnitude: f64, precision: usize, alternate: bool) -> String {
    let fraction = precision.max(1) - 1;
    let (significand, exponent) = significant(magnitude, fraction, true);
    let (text, suffix) = match fraction.checked_add_signed(-exponent) {
        Some(fraction) if exponent >= -4 => (fixed(magnitude, fraction, true), String::new()),
        _ => (significand, format!("e{exponent:+03}")),
    };
    [if alternate { &text } else { text.trim_end_matches('0').trim_end_matches('.') }, &suffix].concat()
}

/// The two halves of scientific notation.
fn significant(magnitude: f64, precision: usize, alternate: bool) -> (String, isize) {
    let exact = precision.min(EXACT_DIGITS);
    let mut text = format!("{magnitude:.exact$e}");
    let (len, exponent) = text.split_once('e').map_or((0, 0), |(left, right)| (left.len(), right.parse().unwrap_or(0)));
    text.truncate(len);
    (extended(text, precision, alternate), exponent)
}

/// Adds what Rust leaves out: the point of the alternative form, and zeros beyond the exact digits.
fn extended(mut text: String, precision: usize, alternate: bool) -> String {
    text.extend((precision == 0 && alternate).then_some('.'));
    text.extend(repeat_n('0', precision.saturating_sub(EXACT_DIGITS)));
    text
}
