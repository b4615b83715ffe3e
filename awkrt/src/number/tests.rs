use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use awkrt_syntax::dialect::{Dialect, Settings};

const INFINITY: f64 = f64::INFINITY;

fn posix() -> Locale {
    Locale::new(Settings { dialect: Dialect::POSIX, ..Settings::default() }, &|_| None, false, false)
}

/// Each row is a text, its value, and whether the whole of it is a number.
fn check(locale: &Locale, rows: &[(&str, f64, bool)]) {
    for &(text, value, is_number) in rows {
        assert_eq!(to_number(text.as_bytes(), locale).to_bits(), value.to_bits(), "{text:?}");
        assert_eq!(
            as_number(text.as_bytes(), locale).map(f64::to_bits),
            is_number.then_some(value.to_bits()),
            "{text:?}"
        );
    }
}

#[test]
fn decimal_numbers_are_read_as_far_as_they_go() {
    let numbers = [("17", 17.0), ("-0", -0.0), ("+.5", 0.5), ("1.", 1.0), (" \t1E2\r\n", 100.0), ("011", 11.0)];
    let extremes = [("1e999", INFINITY), ("1e-99999999999999999999", 0.0), ("4.9e-324", 5e-324)];
    let prefixes =
        [("42nd", 42.0), ("1e", 1.0), ("1e+", 1.0), ("1.2.3", 1.2), ("1 2", 1.0), ("1\0", 1.0), ("0x1A", 0.0)];
    check(&Locale::c(), &numbers.map(|(text, value)| (text, value, true)));
    check(&Locale::c(), &extremes.map(|(text, value)| (text, value, true)));
    check(&Locale::c(), &prefixes.map(|(text, value)| (text, value, false)));
    check(&Locale::c(), &["", " ", ".", "-", "-.", "--1", "- 1", "e5"].map(|text| (text, 0.0, false)));
}

#[test]
fn gawk_takes_infinity_and_nan_only_signed_and_alone() {
    check(&Locale::c(), &[(" +INF ", INFINITY, true), ("-inf", -INFINITY, true), ("-nan", -f64::NAN, true)]);
    check(&Locale::c(), &["inf", "nan", "+infinity", "+nancy"].map(|text| (text, 0.0, false)));
}

#[test]
fn c_numbers_include_words_and_hexadecimal() {
    check(&posix(), &[("Infinity", INFINITY, true), ("info", INFINITY, false), ("nancy", f64::NAN, false)]);
    check(&posix(), &[("-0x1A", -26.0, true), ("0x.8p3", 4.0, true), ("0x", 0.0, false), ("0x1p", 1.0, false)]);
    check(&posix(), &[("0x1p1024", INFINITY, true), ("0x1p-1075", 0.0, true), ("0x1.01p-1075", 5e-324, true)]);
    check(&posix(), &[("0x1.00000000000008", 1.0, true), ("0x1.000000000000080001", 1.0 + f64::EPSILON, true)]);
}

#[test]
fn a_decimal_comma_replaces_the_full_stop() {
    let rows = [("1,5", 1.5, true), ("1.5", 1.0, false), ("0,100000000000000000000001", 0.1, true)];
    check(&Locale::punctuated(b',', ".", &[3]), &rows);
}

#[test]
fn strtonum_knows_octal_and_hexadecimal() {
    let others = [("0X1fz", 31.0), ("0x1.8", 1.0), ("0x", 0.0), ("017", 15.0), ("017 9", 15.0)];
    let decimal = [("018", 18.0), ("017.5", 17.5), ("017e1", 170.0), (" 017", 17.0), ("-0x1A", 0.0)];
    for (text, value) in others.into_iter().chain(decimal) {
        assert_eq!(strtonum(text.as_bytes(), &Locale::c()), value, "{text:?}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 5000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_longest_prefix_that_rust_reads_is_the_number(
        text in "-?[0-9]{0,5}\\.?[0-9]{0,5}|[-+]?[0-9]{0,12}\\.?[0-9]{0,12}(e[-+]?[0-9]{1,2})?|[-+./:e0-9é]{0,10}"
    ) {
        let prefix = (1..=text.len()).rev().find_map(|len| text.get(..len)?.parse::<f64>().ok());
        prop_assert_eq!(to_number(text.as_bytes(), &Locale::c()).to_bits(), prefix.unwrap_or(0.0).to_bits());
        prop_assert_eq!(as_number(text.as_bytes(), &Locale::c()), text.parse().ok());
        let (buffer, part) = (format!("-1.2-3.4{text}5"), 8..8 + text.len());
        let short = short_number_in(buffer.as_bytes(), part, &Locale::c()).map(f64::to_bits);
        let is_short = text.len() <= 8 && !text.contains(['+', 'e']);
        prop_assert_eq!(short, text.parse().ok().filter(|_| is_short).map(f64::to_bits));
    }

    #[test]
    fn long_octal_and_hexadecimal_numbers_round_correctly(bits: u128, shift in 0..128u32) {
        let value = bits >> shift;
        prop_assert_eq!(strtonum(format!("{value:#x}").as_bytes(), &Locale::c()), value as f64);
        prop_assert_eq!(strtonum(format!("0{value:o}").as_bytes(), &Locale::c()), value as f64);
    }
}
