//! The integer conversions. A double goes in, and its whole part comes out.

use super::field::{self, Parts};
use super::{Spec, digits, float, long};
use crate::text::locale::Locale;

/// 2^63, the first double that is too large for an `i64`.
pub(super) const SIGNED_LIMIT: f64 = (1u64 << 63) as f64;

/// Writes `value` in decimal.
pub fn write_int(out: &mut Vec<u8>, value: i64) {
    write_decimal(out, &Spec::new(b'd'), value);
}

/// `%d`, `%i`, `%o`, `%u`, `%x` and `%X`.
pub fn write_integer(out: &mut Vec<u8>, spec: &Spec, value: f64, locale: &Locale) {
    let is_plain = spec.precision.is_none() && !spec.group && spec.width <= digits::WIDEST;
    if is_plain && is_signed(spec) && value.abs() < SIGNED_LIMIT {
        write_decimal(out, spec, value as i64);
    } else {
        write_modified(out, spec, value, locale);
    }
}

#[inline(always)]
fn write_decimal(out: &mut Vec<u8>, spec: &Spec, value: i64) {
    let (magnitude, len) = (value.unsigned_abs(), digits::count(value.unsigned_abs()));
    let sign = field::sign(spec, value < 0);
    field::write_short(
        out,
        spec,
        sign,
        len,
        #[inline(always)]
        |room, place| digits::put(room, place, magnitude, len),
    );
}

/// Whether the conversion can show `value`. Those that it cannot are written as `%g` would write them.
pub(super) fn is_in_range(spec: &Spec, value: f64) -> bool {
    if is_signed(spec) { value.is_finite() } else { (-SIGNED_LIMIT..2.0 * SIGNED_LIMIT).contains(&value) }
}

fn is_signed(spec: &Spec) -> bool {
    matches!(spec.letter, b'd' | b'i')
}

#[inline(never)]
fn write_modified(out: &mut Vec<u8>, spec: &Spec, value: f64, locale: &Locale) {
    if !is_in_range(spec, value) {
        return write_out_of_range(out, spec, value, locale);
    }
    let release = &locale.settings.dialect.release;
    let own_flags = release.own_integer_flags && !(locale.settings.bignum && is_signed(spec));
    let truncates_first = release.own_integer_flags && (locale.settings.bignum || is_signed(spec));
    let keeps_fraction = release.fractions_are_not_zero && !truncates_first;
    let is_zero = if keeps_fraction { value == 0.0 } else { value.abs() < 1.0 };
    let is_empty = is_zero && spec.precision == Some(0) && !(own_flags && spec.alternate && !is_signed(spec));
    let sign = if is_signed(spec) && !(own_flags && is_empty) { field::sign(spec, value <= -1.0) } else { None };

    let mut buffer = [0; 22];
    let mut owned;
    let mut text = match spec.letter {
        _ if is_empty => &[],
        b'o' => in_radix::<8>(&mut buffer, wrapped(value), b'a'),
        b'x' => in_radix::<16>(&mut buffer, wrapped(value), b'a'),
        b'X' => in_radix::<16>(&mut buffer, wrapped(value), b'A'),
        b'u' => in_radix::<10>(&mut buffer, wrapped(value), b'a'),
        _ if value.abs() < SIGNED_LIMIT => in_radix::<10>(&mut buffer, value.abs() as u64, b'a'),
        _ => {
            owned = long::fixed(value.abs(), 0, false);
            &owned
        }
    };
    if spec.group && matches!(spec.letter, b'd' | b'i' | b'u') {
        owned = text.to_vec();
        field::group(&mut owned, locale);
        text = &owned;
    }

    let len = field::chars(text, locale);
    let prefix: &[u8] = match spec.letter {
        b'x' if spec.alternate && !is_zero => b"0x",
        b'X' if spec.alternate && !is_zero => b"0X",
        b'o' if spec.alternate && own_flags && !is_zero => b"0",
        b'o' if spec.alternate && text != b"0" && spec.precision.unwrap_or(0) <= len => b"0",
        _ => b"",
    };
    let zeros = spec.precision.unwrap_or(0).saturating_sub(len);
    let spec = Spec { zero: spec.zero && spec.precision.is_none(), ..*spec };
    field::write(out, &spec, &Parts { sign, prefix, zeros, body: text }, locale);
}

fn write_out_of_range(out: &mut Vec<u8>, spec: &Spec, value: f64, locale: &Locale) {
    let shouts = spec.letter == b'X' && !value.is_finite() && float::signs_infinity(locale);
    let mut general = Spec { letter: if shouts { b'G' } else { b'g' }, ..*spec };
    if locale.settings.dialect.release.integer_flags_out_of_range {
        general.zero &= spec.precision.is_none();
        general.alternate &= spec.letter != b'u';
    }
    float::write_float(out, &general, value, locale);
}

/// The whole part of `value`, in two's complement if it is negative.
fn wrapped(value: f64) -> u64 {
    if value < 0.0 { value as i64 as u64 } else { value as u64 }
}

/// The digits of `value`, at the end of `buffer`. `ten` is the digit that follows 9.
fn in_radix<const RADIX: u64>(buffer: &mut [u8; 22], mut value: u64, ten: u8) -> &[u8] {
    let mut start = buffer.len();
    loop {
        let digit = (value % RADIX) as u8;
        start -= 1;
        buffer[start] = if digit < 10 { b'0' + digit } else { ten + digit - 10 };
        value /= RADIX;
        if value == 0 {
            return &buffer[start..];
        }
    }
}
