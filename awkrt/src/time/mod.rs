//! `strftime`, `mktime` and `strptime`: between seconds since 1970 and dates as text.
//!
//! The calendar is Gregorian throughout. The zone and the locale are always arguments: nothing here reads the
//! environment or the clock.

mod mktime;
mod rule;
mod strftime;
mod strptime;
#[cfg(test)]
mod tests;
mod zone;

pub use mktime::mktime;
pub use strftime::strftime;
pub use strptime::strptime;
pub use zone::Zone;

use crate::os::locale::DateWords;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

/// The first three letters of each name are its short form.
const WEEKDAYS: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// The format that a conversion such as `%T` is short for in the C locale.
fn expansion(letter: u8) -> Option<&'static [u8]> {
    Some(match letter {
        b'c' => b"%a %b %e %H:%M:%S %Y",
        b'D' | b'x' => b"%m/%d/%y",
        b'F' => b"%Y-%m-%d",
        b'r' => b"%I:%M:%S %p",
        b'R' => b"%H:%M",
        b'T' | b'X' => b"%H:%M:%S",
        _ => return None,
    })
}

/// What a clock shows at the start of a month, in seconds since it showed 1970. `month` counts from 1, and may lie
/// outside the year.
fn start_of_month(year: i64, month: i64) -> Option<i64> {
    let year = i32::try_from(year + (month - 1).div_euclid(12)).ok()?;
    let month = (month - 1).rem_euclid(12) as u8 + 1;
    Some(tz::UtcDateTime::new(year, month, 1, 0, 0, 0, 0).ok()?.unix_time())
}

/// The same in the locale that has these `words`, if it is not C.
fn local_expansion(letter: u8, words: Option<&DateWords>) -> Option<&[u8]> {
    let own =
        words.and_then(|words| words.formats.iter().find(|(known, format)| *known == letter && !format.is_empty()));
    own.map(|(_, format)| &format[..]).or_else(|| expansion(letter))
}
