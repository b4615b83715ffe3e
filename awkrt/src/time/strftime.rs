//! `strftime`, with glibc's conversions and flags. A format and a moment go in, and text comes out.
//!
//! ```text
//! conversion = "%" ("_" | "-" | "0" | "^" | "#")* width? ("E" | "O")? letter
//! ```

use tz::UtcDateTime;

use super::zone::{Offset, Zone};
use super::{DAY, MONTHS, WEEKDAYS, local_expansion};
use crate::format::write_int;
use crate::os::locale::WallTime;
use crate::text::locale::{Dates, Locale};

/// The letters that may follow `E` and `O`. In the C locale, neither modifier changes anything.
const AFTER_E: &[u8] = b"cCnpPrRstTuxXyYzZ%";
const AFTER_O: &[u8] = b"bBCdegGhHIjklmMnpPrRsStTuUVwWyzZ%";

/// As in gawk, a result is given up when it is this many times as long as its format.
const GREATEST_GROWTH: usize = 1024;

/// Fills the empty `out` with `seconds` as `format` describes it, in `zone` or in UTC. It stays empty if the year is
/// beyond 32 bits.
pub fn strftime(out: &mut Vec<u8>, format: &[u8], seconds: f64, utc: bool, zone: &Zone, locale: &Locale) {
    let limit = format.len().saturating_mul(GREATEST_GROWTH);
    if Time::new(seconds, utc, zone, locale).and_then(|time| time.write(out, format, limit)).is_none() {
        out.clear();
    }
}

struct Time<'a> {
    moment: i64,
    offset: Offset<'a>,
    /// What the calendar and the clock show.
    local: UtcDateTime,
    is_leap_second: bool,
    locale: &'a Locale,
}

/// What a conversion stands for, before its flags are applied.
enum Item<'a> {
    /// A number, its usual count of digits, and its usual padding.
    Number(i64, usize, Padding),
    /// Text, and the case that `#` gives it.
    Text(&'a str, Case),
    /// `am` or `pm`, which no flag changes.
    Lower(&'a str),
    Format(&'a [u8]),
    Offset,
}

#[derive(Clone, Copy, PartialEq)]
enum Padding {
    Zeros,
    Spaces,
    None,
}

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Upper,
    Lower,
    Same,
}

#[derive(Default)]
struct Modifiers {
    padding: Option<Padding>,
    upper_case: bool,
    other_case: bool,
    width: usize,
    /// The letters that may come next, after `E` or `O`.
    allowed: Option<&'static [u8]>,
}

impl<'a> Time<'a> {
    fn new(seconds: f64, utc: bool, zone: &'a Zone, locale: &'a Locale) -> Option<Self> {
        let moment = seconds.is_finite().then_some(seconds as i64)?;
        let (plain, is_leap_second) = zone.without_leaps(moment);
        let offset = if utc { Offset::GMT } else { zone.offset_at(plain) };
        let local = UtcDateTime::from_timespec(plain.checked_add(offset.seconds_east)?, 0).ok()?;
        Some(Self { moment, offset, local, is_leap_second, locale })
    }

    /// Fails if a width would take `out` beyond `limit` bytes.
    fn write(&self, out: &mut Vec<u8>, mut format: &[u8], limit: usize) -> Option<()> {
        while let Some((&byte, rest)) = format.split_first() {
            if byte != b'%' {
                out.push(byte);
                format = rest;
                continue;
            }
            if let [letter, rest @ ..] = rest
                && self.write_plain(out, *letter)
            {
                format = rest;
                continue;
            }
            let (modifiers, from_letter) = Modifiers::parse(rest);
            if modifiers.width > limit.saturating_sub(out.len()) {
                return None;
            }
            let (source, rest) = format.split_at(format.len() - from_letter.len().saturating_sub(1));
            format = rest;

            let start = out.len();
            let mut case = if modifiers.upper_case { Case::Upper } else { Case::Same };
            let letter = from_letter.first().filter(|letter| modifiers.allowed.is_none_or(|all| all.contains(letter)));
            // Eras, other digits, and the case and width of names are the C library's to know.
            if letter.is_some_and(|letter| {
                modifiers.allowed.is_some() || modifiers.upper_case || b"aAbBhpP".contains(letter)
            }) && letter != Some(&b's')
                && let Some(dates) = self.locale.dates()
            {
                dates.system.write_time(out, source, &self.wall_time(), modifiers.width);
                continue;
            }
            match letter.and_then(|&letter| self.item(letter)) {
                Some(Item::Number(value, digits, padding)) => modifiers.write_number(out, value, digits, padding),
                Some(Item::Text(text, other_case)) => {
                    out.extend_from_slice(text.as_bytes());
                    case = if modifiers.other_case { other_case } else { case };
                }
                Some(Item::Lower(text)) => {
                    out.extend_from_slice(text.as_bytes());
                    case = Case::Same;
                }
                Some(Item::Format(inner)) => self.write(out, inner, limit)?,
                Some(Item::Offset) => {
                    let minutes = self.offset.seconds_east.abs() / 60;
                    out.push(if self.offset.seconds_east < 0 { b'-' } else { b'+' });
                    modifiers.write_number(out, minutes / 60 * 100 + minutes % 60, 4, Padding::Zeros);
                }
                None => out.extend_from_slice(source),
            }
            match case {
                Case::Upper => out[start..].make_ascii_uppercase(),
                Case::Lower => out[start..].make_ascii_lowercase(),
                Case::Same => {}
            }
            pad(out, start, modifiers.width, if modifiers.padding == Some(Padding::Zeros) { b'0' } else { b' ' });
        }
        Some(())
    }

    /// Writes one of the commonest conversions, without flags. Returns false for any other.
    fn write_plain(&self, out: &mut Vec<u8>, letter: u8) -> bool {
        let local = &self.local;
        let two_digits = match letter {
            b'd' => local.month_day(),
            b'H' => local.hour(),
            b'm' => local.month(),
            b'M' => local.minute(),
            b'S' => self.second(),
            b'Y' => {
                write_int(out, local.year().into());
                return true;
            }
            b'a' | b'A' | b'b' | b'B' | b'p' => {
                return self.locale.dates().inspect(|dates| out.extend_from_slice(self.word(dates, letter))).is_some();
            }
            _ => return false,
        };
        out.extend_from_slice(&[b'0' + two_digits / 10, b'0' + two_digits % 10]);
        true
    }

    fn word<'d>(&self, Dates { words, .. }: &'d Dates, letter: u8) -> &'d [u8] {
        let form = usize::from(letter.is_ascii_lowercase());
        match letter {
            b'a' | b'A' => &words.weekdays[usize::from(self.local.week_day())][form],
            b'b' | b'B' => &words.months[usize::from(self.local.month() - 1)][form],
            _ => &words.halves[usize::from(self.local.hour() / 12)],
        }
    }

    fn second(&self) -> u8 {
        self.local.second() + u8::from(self.is_leap_second)
    }

    fn wall_time(&self) -> WallTime<'a> {
        WallTime {
            year: self.local.year(),
            month: self.local.month(),
            day: self.local.month_day(),
            hour: self.local.hour(),
            minute: self.local.minute(),
            second: self.second(),
            weekday: self.local.week_day(),
            year_day: self.local.year_day(),
            is_summer: self.offset.is_summer,
            seconds_east: self.offset.seconds_east,
            zone_name: self.offset.name,
        }
    }

    fn item(&self, letter: u8) -> Option<Item<'a>> {
        let local = &self.local;
        let (year, hour) = (i64::from(local.year()), i64::from(local.hour()));
        let zeros = |value, digits| Item::Number(value, digits, Padding::Zeros);
        let spaces = |value| Item::Number(value, 2, Padding::Spaces);
        let weekday = || i64::from(local.week_day());
        let days_since_monday = || (weekday() + 6) % 7;
        let year_day = || i64::from(local.year_day());
        // An ISO week belongs to the year of its Thursday.
        let thursday = || UtcDateTime::from_timespec(local.unix_time() + (3 - days_since_monday()) * DAY, 0).ok();
        Some(match letter {
            b'a' => Item::Text(&WEEKDAYS[weekday() as usize][..3], Case::Upper),
            b'A' => Item::Text(WEEKDAYS[weekday() as usize], Case::Upper),
            b'b' | b'h' => Item::Text(&MONTHS[usize::from(local.month() - 1)][..3], Case::Upper),
            b'B' => Item::Text(MONTHS[usize::from(local.month() - 1)], Case::Upper),
            b'C' => zeros(year.div_euclid(100), 1),
            b'd' => zeros(local.month_day().into(), 2),
            b'e' => spaces(local.month_day().into()),
            b'g' => zeros(thursday()?.year().rem_euclid(100).into(), 2),
            b'G' => zeros(thursday()?.year().into(), 1),
            b'H' => zeros(hour, 2),
            b'I' => zeros((hour + 11) % 12 + 1, 2),
            b'j' => zeros(year_day() + 1, 3),
            b'k' => spaces(hour),
            b'l' => spaces((hour + 11) % 12 + 1),
            b'm' => zeros(local.month().into(), 2),
            b'M' => zeros(local.minute().into(), 2),
            b'n' => Item::Text("\n", Case::Same),
            b'p' => Item::Text(if hour < 12 { "AM" } else { "PM" }, Case::Lower),
            b'P' => Item::Lower(if hour < 12 { "am" } else { "pm" }),
            b's' => Item::Number(self.moment, 1, Padding::Spaces),
            b'S' => zeros(self.second().into(), 2),
            b't' => Item::Text("\t", Case::Same),
            b'u' => zeros(days_since_monday() + 1, 1),
            b'U' => zeros((year_day() + 7 - weekday()) / 7, 2),
            b'V' => zeros((thursday()?.year_day() / 7 + 1).into(), 2),
            b'w' => zeros(weekday(), 1),
            b'W' => zeros((year_day() + 7 - days_since_monday()) / 7, 2),
            b'y' => zeros(year.rem_euclid(100), 2),
            b'Y' => zeros(year, 1),
            b'z' => Item::Offset,
            b'Z' => Item::Text(self.offset.name, Case::Lower),
            b'%' => Item::Text("%", Case::Same),
            b'c' | b'r' | b'x' | b'X' => {
                Item::Format(local_expansion(letter, self.locale.dates().map(|it| &it.words))?)
            }
            _ => Item::Format(local_expansion(letter, None)?),
        })
    }
}

impl Modifiers {
    /// Reads what lies between a `%` and its letter, and gives the text from the letter on.
    fn parse(mut text: &[u8]) -> (Self, &[u8]) {
        let mut modifiers = Self::default();
        while let [flag, rest @ ..] = text {
            match flag {
                b'_' => modifiers.padding = Some(Padding::Spaces),
                b'-' => modifiers.padding = Some(Padding::None),
                b'0' => modifiers.padding = Some(Padding::Zeros),
                b'^' => modifiers.upper_case = true,
                b'#' => modifiers.other_case = true,
                _ => break,
            }
            text = rest;
        }
        while let [digit @ b'0'..=b'9', rest @ ..] = text {
            modifiers.width = modifiers.width.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
            text = rest;
        }
        if let [modifier @ (b'E' | b'O'), rest @ ..] = text {
            modifiers.allowed = Some(if *modifier == b'E' { AFTER_E } else { AFTER_O });
            text = rest;
        }
        (modifiers, text)
    }

    fn write_number(&self, out: &mut Vec<u8>, value: i64, digits: usize, usual: Padding) {
        let (start, width, sign) = (out.len(), digits.max(self.width), usize::from(value < 0));
        write_int(out, value);
        match self.padding.unwrap_or(usual) {
            Padding::Zeros => pad(out, start + sign, width - sign, b'0'),
            Padding::Spaces => pad(out, start, width, b' '),
            Padding::None => {}
        }
    }
}

/// Puts `byte` before the text from `start` on, until that is `width` long.
fn pad(out: &mut Vec<u8>, start: usize, width: usize, byte: u8) {
    let (end, missing) = (out.len(), width.saturating_sub(out.len() - start));
    if missing > 0 {
        out.resize(end + missing, byte);
        out.copy_within(start..end, start + missing);
        out[start..start + missing].fill(byte);
    }
}
