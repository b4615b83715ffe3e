//! Reads numbers from text.
//!
//! Bytes go in, and the nearest double comes out, with ties going to even. Typical fields are read by `short`, all
//! at once. Everything else is read by `scan`, which defines the syntax.

mod radix;
mod scan;
mod short;
#[cfg(test)]
mod tests;

use crate::text::locale::Locale;

/// The powers of ten that a double holds exactly.
pub(crate) const EXACT_POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

/// The value of the longest number that starts `text`, after any blanks, or 0 if there is none.
#[inline]
pub fn to_number(text: &[u8], locale: &Locale) -> f64 {
    match short::read(text, locale.decimal_point) {
        Some(value) => value,
        None => scan::prefix(text, locale).map_or(0.0, |(value, _)| value),
    }
}

/// The value of `text` if all of it, blanks aside, is a number. Input of that form compares as a number.
pub fn as_number(text: &[u8], locale: &Locale) -> Option<f64> {
    if *text.first()? > b'9' && !locale.settings.dialect.c_numbers {
        return None;
    }
    short::read(text, locale.decimal_point).or_else(|| {
        let (value, rest) = scan::prefix(text, locale)?;
        scan::skip_blanks(rest).is_empty().then_some(value)
    })
}

/// gawk's `strtonum`: as [`to_number`], but `0x` at the very start means hexadecimal, and `0` octal.
pub fn strtonum(text: &[u8], locale: &Locale) -> f64 {
    match text {
        [b'0', b'x' | b'X', digits @ ..] => radix::whole(digits, 16),
        [b'0', digits @ ..] if is_octal(digits, locale) => radix::whole(digits, 8),
        _ => to_number(text, locale),
    }
}

/// An 8, a 9, a fraction or an exponent makes a number decimal in spite of its leading zero.
fn is_octal(digits: &[u8], locale: &Locale) -> bool {
    let after = digits.iter().find(|byte| !matches!(byte, b'0'..=b'7'));
    after.is_none_or(|&byte| !matches!(byte, b'8' | b'9' | b'e' | b'E') && byte != locale.decimal_point)
}

/// `value` / 2^`shift`, to the nearest whole number with ties going to even. `shift` is from 1 to 127.
pub(crate) fn shift_rounded(value: u128, shift: u32) -> u128 {
    let (kept, dropped) = (value >> shift, value << (128 - shift));
    kept + u128::from(dropped | (kept & 1) > 1 << 127)
}
