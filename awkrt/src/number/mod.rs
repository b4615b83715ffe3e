//! Reads numbers from text.
//!
//! Bytes go in, and the nearest double comes out, with ties going to even. Typical fields are read by `short`, all
//! at once. Everything else is read by `scan`, which defines the syntax.

#[cfg(feature = "bignum")]
pub mod big;
mod scan;
mod short;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use awkrt_syntax::radix::shift_rounded;

use crate::text::locale::Locale;

/// The powers of ten that a double holds exactly.
pub(crate) const EXACT_POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

/// The value of the longest number that starts `text`, after any blanks, or 0 if there is none.
#[inline]
pub fn to_number(text: &[u8], locale: &Locale) -> f64 {
    match read_short(text, locale) {
        Some(value) => value,
        None => scan::prefix(text, locale).map_or(0.0, |(value, _)| value),
    }
}

/// The value of `buffer[part]` if it is a typical number, found with no branch on its length.
#[inline(always)]
pub fn short_number_in(buffer: &[u8], part: Range<usize>, locale: &Locale) -> Option<f64> {
    let last_bytes = buffer.get(..part.end)?.last_chunk().filter(|_| !locale.settings.non_decimal_data)?;
    short::read_end(u64::from_le_bytes(*last_bytes), part.end.wrapping_sub(part.start), locale.decimal_point)
}

/// The value of `text` if all of it, blanks aside, is a number. Input of that form compares as a number.
pub fn as_number(text: &[u8], locale: &Locale) -> Option<f64> {
    if *text.first()? > b'9' && !locale.settings.dialect.c_numbers {
        return None;
    }
    read_short(text, locale).or_else(|| {
        let (value, rest) = scan::prefix(text, locale)?;
        scan::skip_blanks(rest).is_empty().then_some(value)
    })
}

/// gawk's `strtonum`: as [`to_number`], but `0x` at the very start means hexadecimal, and `0` octal.
pub fn strtonum(text: &[u8], locale: &Locale) -> f64 {
    scan::non_decimal(text, locale).map_or_else(|| to_number(text, locale), |(value, _)| value)
}

#[inline(always)]
fn read_short(text: &[u8], locale: &Locale) -> Option<f64> {
    if locale.settings.non_decimal_data { None } else { short::read(text, locale.decimal_point) }
}
