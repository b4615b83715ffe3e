//! The expected results of `strftime` and `mktime` are gawk's, unless a test says otherwise.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::text::locale::Locale;

const FRIDAY: f64 = 1704423845.0;

fn zone(tz: &str) -> Zone {
    Zone::new(Some(tz.as_bytes()), None)
}

fn eastern() -> Zone {
    zone("EST5EDT,M3.2.0,M11.1.0")
}

fn shown(format: &str, seconds: f64, zone: &Zone) -> String {
    shown_in(format, seconds, false, zone)
}

fn shown_in(format: &str, seconds: f64, utc: bool, zone: &Zone) -> String {
    let mut out = Vec::new();
    strftime(&mut out, format.as_bytes(), seconds, utc, zone, &Locale::c());
    String::from_utf8(out).unwrap()
}

#[test]
fn conversions_and_flags_are_those_of_glibc() {
    for (format, expected) in [
        ("%Y %y %C %m %d %e %j %H %I %M %S %p %P %s %%", "2024 24 20 01 05  5 005 03 03 04 05 AM am 1704423845 %"),
        ("%a %A %b %B %u %w %U %W %V %G %g %z %Z", "Fri Friday Jan January 5 5 00 01 01 2024 24 +0000 UTC"),
        ("%F %T|%D|%R|%r|%c", "2024-01-05 03:04:05|01/05/24|03:04|03:04:05 AM|Fri Jan  5 03:04:05 2024"),
        ("%-d|%_m|%0e|%k|%5d|%-5d|%^b|%#Z|%6a|%07R", "5| 1|05| 3|00005|    5|JAN|utc|   Fri|0003:04"),
        ("%Ey %Od %Ed %q %5q %", "24 05 %Ed %q   %5q %"),
    ] {
        assert_eq!(shown(format, FRIDAY, &zone("")), expected);
    }
    assert_eq!(shown("%G-W%V", 1609459200.0, &zone("")), "2020-W53");
    assert_eq!(shown("%F %T", -1.5, &zone("")), "1969-12-31 23:59:59");
    assert_eq!(shown_in("%R %Z", 0.0, true, &eastern()), "00:00 GMT");
}

#[test]
fn impossible_times_and_widths_give_nothing() {
    for seconds in [1e18, -1e30, f64::INFINITY, f64::NAN] {
        assert_eq!(shown("%F", seconds, &eastern()), "");
    }
    assert_eq!(shown("a%99999999999999999999999d", 0.0, &eastern()), "");
}

#[test]
fn tz_may_be_a_rule() {
    assert_eq!(shown("%R %Z %z", 1720000000.0, &zone("CET-1CEST,M3.5.0,M10.5.0/3")), "11:46 CEST +0200");
    assert_eq!(shown("%R %Z %z", 1720000000.0, &zone("AAA5BBB")), "05:46 BBB -0400");
    assert_eq!(shown("%R %Z %z", 1720000000.0, &zone("<+0530>-5:30")), "15:16 +0530 +0530");
}

#[test]
fn tz_may_name_a_file() {
    if !std::path::Path::new("/usr/share/zoneinfo/Asia/Tokyo").exists() {
        assert!(std::env::var_os("CI").is_none(), "the time zone files are not installed");
        return eprintln!("skipped: the time zone files are not installed");
    }
    for name in ["Asia/Tokyo", ":Asia/Tokyo", "/usr/share/zoneinfo/Asia/Tokyo"] {
        assert_eq!(shown("%R %Z", 0.0, &zone(name)), "09:00 JST");
    }
}

#[test]
fn any_other_tz_is_utc_under_its_first_letters() {
    for (name, expected) in [("No/Where", ""), ("/dev/zero", ""), ("/", ""), ("Europe/Nowhere", "Europe"), (":", "UTC")]
    {
        assert_eq!(shown("%R %Z", 0.0, &zone(name)), format!("00:00 {expected}"));
    }
}

#[test]
fn mktime_carries_over_and_follows_the_clocks() {
    for (spec, expected) in [
        ("2024 07 03 12 00 00", 1720022400.0),
        ("2024 03 00 00 00 -1", 1709182799.0),
        ("2024-1-1-1-1-1", 1698634739.0),
        ("2024 1 1 0 0 1.5", 1704085201.0),
        // The hour that is skipped, the hour that repeats, and the wrong season.
        ("2024 03 10 02 30 00", 1710055800.0),
        ("2024 03 10 02 30 00 1", 1710052200.0),
        ("2024 11 03 01 30 00", 1730611800.0),
        ("2024 11 03 01 30 00 0", 1730615400.0),
        ("2024 01 01 00 00 00 1", 1704081600.0),
        ("2024 07 01 00 00 00 0", 1719810000.0),
        ("2024 07 03", -1.0),
        ("99999999999 1 1 0 0 0", -1.0),
    ] {
        assert_eq!(mktime(spec.as_bytes(), false, &eastern()), expected, "{spec}");
    }
    assert_eq!(mktime(b"2024 07 03 12 00 00 1", true, &eastern()), 1720008000.0);
    assert_eq!(mktime(b"2024 1 1 0 0 0 1", false, &zone("JST-9")), 1704031200.0);
}

#[test]
fn strptime_is_lenient_about_case_blanks_and_what_follows() {
    for (text, format, expected) in [
        ("5 JANUARY  24,3:4:5 am and more", "%d %b %y, %r", FRIDAY),
        ("2024-01-05T08:34:05+05:30", "%FT%T%z", FRIDAY),
        ("20240105030405Z", "%Y%m%d%H%M%S%z", FRIDAY),
        ("70-02", "%y-%m", 31.0 * 86400.0),
        ("2024-13-01", "%F", -1.0),
        ("2024", "%Y-%m", -1.0),
        ("2024", "%q", -1.0),
        ("", "", -1.0),
    ] {
        assert_eq!(strptime(text.as_bytes(), format.as_bytes(), &zone(""), &Locale::c()), expected, "{text}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn what_strftime_writes_is_read_back(seconds in 0..5_000_000_000i64) {
        let (seconds, zone) = (seconds as f64, eastern());
        for format in ["%c %z", "%C%y %j %r %Z %z", "%Y %U %a %T%z", "%Y %W %u %T%z", "%s"] {
            prop_assert_eq!(strptime(shown(format, seconds, &zone).as_bytes(), format.as_bytes(), &zone, &Locale::c()), seconds);
        }
        let spec = shown("%Y %m %d %H %M %S ", seconds, &zone) + if shown("%Z", seconds, &zone) == "EDT" { "1" } else { "0" };
        prop_assert_eq!(mktime(spec.as_bytes(), false, &zone), seconds);
    }
}
