//! The numeric conversions for the numbers of `-M`.

use dashu_int::{IBig, Sign};

use super::field::{self, Parts};
use super::float::DEFAULT_PRECISION;
use super::{Spec, write_float, write_integer};
use crate::number::big::{Big, Rounding};
use crate::text::locale::Locale;

/// Any conversion but `%c` and `%s`. `%a` shows the nearest double.
pub fn write_big(out: &mut Vec<u8>, spec: &Spec, number: &Big, rounding: Rounding, locale: &Locale) {
    let is_word = matches!(number, Big::Edge(edge) if !edge.is_finite());
    let is_unpadded = is_word && locale.settings.dialect.release.unpadded_big_infinity;
    let spec = &Spec { width: if is_unpadded { 0 } else { spec.width }, ..*spec };
    match (spec.letter, number.parts()) {
        (b'd' | b'i' | b'o' | b'u' | b'x' | b'X', _) => match number.clone().truncated() {
            Big::Whole(whole) if i32::try_from(&whole).is_err() => write_whole(out, spec, whole, rounding, locale),
            small => write_integer(out, spec, small.approximate(), locale),
        },
        (b'a' | b'A', _) | (_, None) => write_float(out, spec, number.approximate(), locale),
        (_, Some((digits, _))) => {
            let mut text = decimal(number, spec, rounding).into_bytes();
            if let Some(point) = text.iter_mut().find(|byte| **byte == b'.') {
                *point = if spec.group { locale.punctuation().decimal_point } else { locale.decimal_point };
            }
            if spec.group {
                field::group(&mut text, locale);
            }
            let sign = field::sign(spec, digits.sign() == Sign::Negative);
            field::write(out, spec, &Parts { sign, prefix: b"", zeros: 0, body: &text }, locale);
        }
    }
}

fn write_whole(out: &mut Vec<u8>, spec: &Spec, mut whole: IBig, rounding: Rounding, locale: &Locale) {
    let is_signed = matches!(spec.letter, b'd' | b'i');
    if !is_signed && whole.sign() == Sign::Negative {
        match i64::try_from(&whole) {
            Ok(word) => whole = (word as u64).into(),
            Err(_) => return write_big(out, &Spec { letter: b'g', ..*spec }, &Big::Whole(whole), rounding, locale),
        }
    }
    let (sign, magnitude) = whole.into_parts();
    let (prefix, text): (&[u8], _) = match spec.letter {
        b'o' => (b"0", format!("{magnitude:o}")),
        b'x' => (b"0x", format!("{magnitude:x}")),
        b'X' => (b"0X", format!("{magnitude:X}")),
        _ => (b"", magnitude.to_string()),
    };
    let mut text = text.into_bytes();
    if spec.group && prefix.is_empty() {
        field::group(&mut text, locale);
    }
    let zeros = spec.precision.unwrap_or(0).saturating_sub(field::chars(&text, locale));
    let prefix = if spec.alternate && (spec.letter != b'o' || zeros == 0) { prefix } else { b"" };
    let sign = field::sign(spec, sign == Sign::Negative).filter(|_| is_signed);
    let spec = Spec { zero: spec.zero && spec.precision.is_none(), ..*spec };
    field::write(out, &spec, &Parts { sign, prefix, zeros, body: &text }, locale);
}

/// The magnitude of a finite number that is not 0, as `%e`, `%f` or `%g` has it.
fn decimal(number: &Big, spec: &Spec, rounding: Rounding) -> String {
    let (precision, letter) = (spec.precision.unwrap_or(DEFAULT_PRECISION), spec.letter.to_ascii_lowercase());
    let with_point = |digits: &str, places: usize| {
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let fraction = if letter == b'g' && !spec.alternate { fraction.trim_end_matches('0') } else { fraction };
        [whole, if fraction.is_empty() && !spec.alternate { "" } else { "." }, fraction].concat()
    };
    if letter == b'f' {
        return with_point(&number.scaled(precision as isize, rounding).to_string(), precision);
    }
    let places = if letter == b'g' { precision.max(1) - 1 } else { precision };
    let mut exponent = number.least_decimal_exponent();
    let digits = loop {
        match number.scaled(places as isize - exponent, rounding).to_string() {
            digits if digits.len() <= places + 1 => break digits,
            _ => exponent += 1,
        }
    };
    if letter == b'g' && (-4..=places as isize).contains(&exponent) {
        return with_point(&digits, (places as isize - exponent) as usize);
    }
    format!("{}{}{exponent:+03}", with_point(&digits, places), if spec.letter == letter { 'e' } else { 'E' })
}
