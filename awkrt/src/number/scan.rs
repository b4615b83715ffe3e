//! The syntax of numbers in data. Text goes in; the number that starts it comes out, with the text that is left.

use awkrt_syntax::radix::{self, exponent, sign};

use super::EXACT_POWERS_OF_TEN;
use crate::text::locale::Locale;

/// A number, and the text after it.
pub(super) type Scanned<'a> = Option<(f64, &'a [u8])>;

/// `blanks sign? (decimal | special)`, or what C's `strtod` takes where the dialect asks for that.
#[inline(never)]
pub(super) fn prefix<'a>(text: &'a [u8], locale: &Locale) -> Scanned<'a> {
    let text = skip_blanks(text);
    if locale.settings.non_decimal_data
        && let Some(number) = non_decimal(text, locale)
    {
        return Some(number);
    }
    let (negative, unsigned) = sign(text);
    let point = locale.decimal_point;
    let (magnitude, rest) = if locale.settings.dialect.c_numbers {
        radix::hexadecimal_float(unsigned, point)
            .or_else(|| decimal(unsigned, point))
            .or_else(|| c_special(unsigned))?
    } else if negative && matches!(unsigned, [b'0', b'x' | b'X', ..]) {
        if locale.settings.non_decimal_data {
            return radix::hexadecimal_float(unsigned, point).map(|(magnitude, rest)| (-magnitude, rest));
        }
        // To gawk what looks hexadecimal is 0, never -0.
        return Some((0.0, &unsigned[1..]));
    } else {
        decimal(unsigned, point).or_else(|| if unsigned.len() < text.len() { gawk_special(unsigned) } else { None })?
    };
    Some((if negative { -magnitude } else { magnitude }, rest))
}

/// `"0x" hexadecimal-digits | "0" octal-digits`, or a hexadecimal float where the dialect has them.
pub(super) fn non_decimal<'a>(text: &'a [u8], locale: &Locale) -> Scanned<'a> {
    let (digits, radix) = match text {
        [b'0', b'x' | b'X', ..] if locale.settings.dialect.release.hexadecimal_floats => {
            return radix::hexadecimal_float(text, locale.decimal_point);
        }
        [b'0', b'x' | b'X', first, ..] if first.is_ascii_hexdigit() => (&text[2..], 16),
        [b'0', ..] if is_octal(text, locale) => (text, 8),
        _ => return None,
    };
    let len = digits.iter().take_while(|&&digit| char::from(digit).is_digit(radix)).count();
    Some((radix::whole(digits, radix), &digits[len..]))
}

/// An 8, a 9, a fraction or an exponent makes a number decimal in spite of its leading zero.
fn is_octal(digits: &[u8], locale: &Locale) -> bool {
    let after = digits.iter().find(|byte| !matches!(byte, b'0'..=b'7'));
    after.is_none_or(|&byte| !matches!(byte, b'8' | b'9' | b'e' | b'E') && byte != locale.decimal_point)
}

pub(super) fn skip_blanks(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t'..=b'\r', rest @ ..] = text {
        text = rest;
    }
    text
}

/// `(digits point? | digits? point digits) ("e" sign? digits)?`
#[inline(always)]
fn decimal(text: &[u8], point: u8) -> Scanned<'_> {
    let mut significand = 0;
    let whole = take_digits(text, &mut significand);
    let (fraction, rest) = match &text[whole..] {
        [first, rest @ ..] if *first == point => {
            let fraction = take_digits(rest, &mut significand);
            (fraction, &rest[fraction..])
        }
        rest => (0, rest),
    };
    if whole + fraction == 0 {
        return None;
    }
    let (exponent, rest) = exponent(rest, b'e');

    // With two exact operands, one multiplication or division rounds correctly.
    let scale = exponent - fraction as i64;
    let exact = whole + fraction <= 19 && significand <= 1 << 53;
    let value = match EXACT_POWERS_OF_TEN.get(scale.unsigned_abs().min(99) as usize) {
        Some(power) if exact && scale < 0 => significand as f64 / power,
        Some(power) if exact => significand as f64 * power,
        _ => long_decimal(&text[..text.len() - rest.len()], point)?,
    };
    Some((value, rest))
}

/// Adds the digits that start `text` to the end of `value`, which wraps beyond 19 of them, and counts them.
#[inline(always)]
fn take_digits(text: &[u8], value: &mut u64) -> usize {
    let mut count = 0;
    while let Some(digit @ b'0'..=b'9') = text.get(count) {
        *value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
        count += 1;
    }
    count
}

#[inline(never)]
fn long_decimal(number: &[u8], point: u8) -> Option<f64> {
    let number = str::from_utf8(number).ok()?;
    if point == b'.' { number.parse().ok() } else { number.replace(char::from(point), ".").parse().ok() }
}

/// gawk takes `inf` and `nan` only after a sign and with nothing following, so that words stay words.
fn gawk_special(text: &[u8]) -> Scanned<'_> {
    let special = word(text, b"inf", f64::INFINITY).or_else(|| word(text, b"nan", f64::NAN));
    special.filter(|(_, rest)| skip_blanks(rest).is_empty())
}

fn c_special(text: &[u8]) -> Scanned<'_> {
    word(text, b"infinity", f64::INFINITY)
        .or_else(|| word(text, b"inf", f64::INFINITY))
        .or_else(|| word(text, b"nan", f64::NAN))
}

fn word<'a>(text: &'a [u8], word: &[u8], value: f64) -> Scanned<'a> {
    let (head, rest) = text.split_at_checked(word.len())?;
    head.eq_ignore_ascii_case(word).then_some((value, rest))
}
