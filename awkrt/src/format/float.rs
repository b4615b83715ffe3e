//! The floating-point conversions, and the words for infinity and NaN.

use super::field::{self, Parts};
use super::short::Short;
use super::{Spec, digits, hexadecimal, long};
use crate::text::locale::Locale;

pub(super) const DEFAULT_PRECISION: usize = 6;

/// `%e`, `%E`, `%f`, `%F`, `%g`, `%G`, `%a` and `%A`.
pub fn write_float(out: &mut Vec<u8>, spec: &Spec, value: f64, locale: &Locale) {
    let (magnitude, precision) = (value.abs(), spec.precision.unwrap_or(DEFAULT_PRECISION));
    let short = match spec.letter {
        _ if spec.group || spec.width > digits::WIDEST => None,
        b'f' | b'F' => Short::fixed(magnitude, precision, spec.alternate),
        b'e' | b'E' => Short::scientific(magnitude, precision, spec.alternate),
        b'g' | b'G' => Short::general(magnitude, precision, spec.alternate),
        _ => None,
    };
    match short {
        Some(short) => short.write(out, spec, value.is_sign_negative(), locale.decimal_point),
        None => write_any(out, spec, value, locale),
    }
}

/// [`write_float`] without its fast path.
#[inline(never)]
pub(super) fn write_any(out: &mut Vec<u8>, spec: &Spec, value: f64, locale: &Locale) {
    if !value.is_finite() {
        let always_signed = signs_infinity(locale);
        let width = if always_signed && locale.settings.dialect.release.unpadded_infinity { 0 } else { spec.width };
        return write_not_finite(out, &Spec { width, ..*spec }, value, always_signed, locale);
    }
    let (magnitude, precision) = (value.abs(), spec.precision.unwrap_or(DEFAULT_PRECISION));
    let (prefix, mut text): (&[u8], _) = match spec.letter {
        b'a' => (b"0x", hexadecimal::text(magnitude, spec.precision, spec.alternate).into_bytes()),
        b'A' => (b"0X", hexadecimal::text(magnitude, spec.precision, spec.alternate).into_bytes()),
        b'f' | b'F' => (b"", long::fixed(magnitude, precision, spec.alternate)),
        b'e' | b'E' => (b"", long::scientific(magnitude, precision, spec.alternate)),
        _ => (b"", long::general(magnitude, precision, spec.alternate)),
    };
    if spec.letter.is_ascii_uppercase() {
        text.make_ascii_uppercase();
    }
    if let Some(point) = text.iter_mut().find(|byte| **byte == b'.') {
        // A grouped number takes the locale's point too, or a full stop could mean two things in it.
        *point = if spec.group { locale.punctuation().decimal_point } else { locale.decimal_point };
    }
    if spec.group {
        field::group(&mut text, locale);
    }
    let sign = field::sign(spec, value.is_sign_negative());
    field::write(out, spec, &Parts { sign, prefix, zeros: 0, body: &text }, locale);
}

/// Whether numeric conversions write infinity and NaN as gawk does, and not as C does.
pub(super) fn signs_infinity(locale: &Locale) -> bool {
    let dialect = &locale.settings.dialect;
    !dialect.c_numbers || dialect.release.always_signs_infinity
}

/// Writes infinity or NaN, which are never padded with zeros.
pub(super) fn write_not_finite(out: &mut Vec<u8>, spec: &Spec, value: f64, always_signed: bool, locale: &Locale) {
    let mut word = if value.is_nan() { *b"nan" } else { *b"inf" };
    if spec.letter.is_ascii_uppercase() {
        word.make_ascii_uppercase();
    }
    let spec = Spec { zero: false, plus: spec.plus || always_signed, ..*spec };
    let sign = field::sign(&spec, value.is_sign_negative());
    field::write(out, &spec, &Parts { sign, prefix: b"", zeros: 0, body: &word }, locale);
}
