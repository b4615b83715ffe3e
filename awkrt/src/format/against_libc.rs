//! Holds the numeric conversions against the C library's `snprintf`, which takes `unsafe` to call.
//!
//! `AWKC_SNPRINTF_CASES` sets how many random conversions are compared.
#![allow(unsafe_code)]

use std::ffi::CString;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::tests::{Dynamic, sprintf};
use super::{NumberFormat, Spec, float};
use crate::text::locale::Locale;

fn config() -> Config {
    let cases = std::env::var("AWKC_SNPRINTF_CASES").map_or(20_000, |count| count.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// What C writes for `%`, `modifiers` and `letter`. An integer conversion gets the whole part, in 64 bits.
fn snprintf(modifiers: &str, letter: char, value: f64) -> String {
    let is_integer = "diouxX".contains(letter);
    let format = CString::new(format!("%{modifiers}{}{letter}", if is_integer { "ll" } else { "" })).unwrap();
    let mut buffer = [0u8; 2048];
    let (to, room) = (buffer.as_mut_ptr().cast(), buffer.len());
    // SAFETY: the format has one conversion, which gets an argument of its type, and `room` bounds the output.
    let len = unsafe {
        if is_integer {
            libc::snprintf(to, room, format.as_ptr(), value as i128 as libc::c_longlong)
        } else {
            libc::snprintf(to, room, format.as_ptr(), value)
        }
    };
    String::from_utf8(buffer[..len as usize].to_vec()).unwrap()
}

/// Finite doubles of every size, with most of them where rounding is delicate or the fast paths end.
fn doubles() -> impl Strategy<Value = f64> {
    let decimal = |(digits, exponent): (u64, i32)| format!("{digits}e{exponent}").parse::<f64>().unwrap();
    let digits = || (any::<u64>(), 0..64u32).prop_map(|(bits, shift)| bits >> shift);
    let magnitudes = prop_oneof![
        3 => (0..f64::INFINITY.to_bits()).prop_map(f64::from_bits),
        4 => (1e-25f64.to_bits()..1e25f64.to_bits()).prop_map(f64::from_bits),
        4 => (digits(), -12..4).prop_map(decimal),
        // Decimals that end in 5, which are nearly ties.
        3 => (digits().prop_map(|digits| digits / 100 * 10 + 5), -20..8).prop_map(decimal),
        // Binary fractions, which are exact ties at some precision.
        3 => (digits(), 0..20).prop_map(|(digits, places)| (digits >> 11) as f64 / f64::from(1 << places)),
        // Powers of ten, and 9.5, 99.5 and so on, which round up to them.
        1 => (Just(1), -30..30).prop_map(decimal),
        1 => ((1..19u32).prop_map(|nines| 10u64.pow(nines) - 5), -30..20).prop_map(decimal),
        1 => select(vec![0.0, 5e-324, 1e-310, f64::MIN_POSITIVE, 2f64.powi(52), 2f64.powi(63), 2f64.powi(64), f64::MAX]),
    ];
    (magnitudes, select(vec![0, 0, 0, 0, 1, -1]), any::<bool>()).prop_map(|(magnitude, step, negative)| {
        let neighbour = f64::from_bits(magnitude.to_bits().saturating_add_signed(step)).min(f64::MAX);
        if negative { -neighbour } else { neighbour }
    })
}

fn specs() -> impl Strategy<Value = Spec> {
    let letter = select(&b"dioxXuaAEFGeeefffggg"[..]);
    let width = prop_oneof![Just(0), 0..50usize];
    let precision = proptest::option::weighted(
        0.8,
        prop_oneof![50 => 0..8usize, 40 => 0..26usize, 9 => 0..60usize, 1 => 0..1200usize],
    );
    (letter, width, precision, any::<(u8, u8)>()).prop_map(|(letter, width, precision, (some, others))| {
        let [left, plus, space, alternate, zero, group] = [0, 1, 2, 3, 4, 5].map(|bit| (some & others) >> bit & 1 == 1);
        Spec { letter, width, precision, left, plus, space, alternate, zero, group }
    })
}

fn modifiers(spec: &Spec) -> String {
    let flags = [spec.left, spec.plus, spec.space, spec.alternate, spec.zero, spec.group];
    let mut text: String = "-+ #0'".chars().zip(flags).filter_map(|(flag, is_set)| is_set.then_some(flag)).collect();
    text.extend((spec.width > 0).then(|| spec.width.to_string()));
    text.extend(spec.precision.map(|precision| format!(".{precision}")));
    text
}

/// What awk writes, in terms of `snprintf`. They differ for integers that C has no type for.
fn expected(spec: &Spec, value: f64) -> String {
    let letter = char::from(spec.letter);
    let (lowest, signed_end, unsigned_end) = (i64::MIN as f64, i64::MAX as f64, u64::MAX as f64);
    match letter {
        'd' | 'i' if !(lowest..signed_end).contains(&value) => {
            let sign_len = usize::from(value < 0.0 || spec.plus || spec.space);
            let width = spec.precision.map_or(0, |precision| precision + sign_len);
            let whole = Spec { precision: Some(0), alternate: false, ..*spec };
            if spec.precision.is_none() {
                return snprintf(&modifiers(&whole), 'f', value);
            }
            let number = snprintf(&modifiers(&Spec { width, zero: true, left: false, ..whole }), 'f', value);
            if spec.left { format!("{number:<0$}", spec.width) } else { format!("{number:>0$}", spec.width) }
        }
        'o' | 'u' | 'x' | 'X' if !(lowest..unsigned_end).contains(&value) => {
            expected(&Spec { letter: b'g', ..*spec }, value)
        }
        // glibc 2.36 loses the zeros of `%#g` when rounding carries into scientific notation: 999999.5 gives `1.e+06`.
        // The C standard defines that notation as `%e` with one digit fewer.
        'g' | 'G' if spec.alternate && snprintf(&modifiers(spec), 'g', value).contains("1.e+") => {
            let scientific = spec.precision(spec.precision.unwrap_or(6).saturating_sub(1));
            snprintf(&modifiers(&scientific), if letter == 'g' { 'e' } else { 'E' }, value)
        }
        _ => snprintf(&modifiers(spec), letter, value),
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    #[cfg_attr(not(target_env = "gnu"), ignore = "C libraries differ on `%a`, and we follow glibc")]
    fn conversions_match_snprintf(spec in specs(), value in doubles()) {
        let locale = Locale::c();
        let format = format!("%{}{}", modifiers(&spec), char::from(spec.letter));
        let expected = expected(&spec, value);
        prop_assert_eq!(&sprintf(&format, &[Dynamic::Number(value)], &locale).unwrap(), &expected, "{}", format);

        if b"eEfFgG".contains(&spec.letter) {
            let mut general_path = Vec::new();
            float::write_any(&mut general_path, &spec, value, &locale);
            prop_assert_eq!(String::from_utf8(general_path).unwrap(), expected, "{}", format);
        }
    }

    #[test]
    fn the_default_number_format_matches_snprintf(value in doubles()) {
        let mut out = Vec::new();
        NumberFormat::default().write(&mut out, value, &Locale::c());
        // Adding zero drops the sign of a negative zero.
        let expected = if value.fract() == 0.0 { snprintf(".0", 'f', value + 0.0) } else { snprintf("", 'g', value) };
        prop_assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
