//! A time zone that `TZ` spells out. As in the C library, as much of it counts as can be understood.
//!
//! ```text
//! rule   = name offset (name offset? ("," change "," change)?)?
//! name   = letter{3,} | "<" (letter | digit | "+" | "-"){3,} ">"
//! offset = sign? hours (":" minutes (":" seconds)?)?
//! change = ("J" day | day | "M" month "." week "." weekday) ("/" offset)?
//! ```

use tz::UtcDateTime;

use super::zone::Offset;
use super::{DAY, HOUR, start_of_month};

/// What is assumed of a summer time without dates: those of the United States.
const USUAL_CHANGES: [Change; 2] = [
    Change { day: Day::InMonth { month: 3, week: 2, weekday: 0 }, time: 2 * HOUR },
    Change { day: Day::InMonth { month: 11, week: 1, weekday: 0 }, time: 2 * HOUR },
];

#[derive(Clone, Debug, Default)]
pub struct Rule {
    standard: Season,
    summer: Option<Season>,
    /// The start and the end of summer, if they are given.
    changes: Option<[Change; 2]>,
}

#[derive(Clone, Debug, Default)]
struct Season {
    name: String,
    seconds_east: i64,
}

#[derive(Clone, Copy, Debug)]
struct Change {
    day: Day,
    /// By the clock before the change. It may lie outside the day.
    time: i64,
}

#[derive(Clone, Copy, Debug)]
enum Day {
    /// From 1, and without 29 February.
    Julian(i64),
    /// From 0.
    OfYear(i64),
    /// Week 5 is the last.
    InMonth { month: i64, week: i64, weekday: i64 },
}

impl Rule {
    pub fn parse(text: &[u8]) -> Self {
        let (mut rule, mut text) = (Self::default(), Text(text));
        rule.standard.name = text.name().unwrap_or_default();
        let Some(seconds_east) = text.offset().filter(|_| !rule.standard.name.is_empty()) else { return rule };
        rule.standard.seconds_east = seconds_east;
        let Some(name) = text.name() else { return rule };
        rule.summer = Some(Season { name, seconds_east: text.offset().unwrap_or(seconds_east + HOUR) });
        rule.changes = text.change().map(|start| [start, text.change().unwrap_or(USUAL_CHANGES[1])]);
        rule
    }

    /// Whether it has a summer time, but does not say when.
    pub fn lacks_dates(&self) -> bool {
        self.summer.is_some() && self.changes.is_none()
    }

    pub fn offset(&self, is_summer: bool) -> Offset<'_> {
        let summer = self.summer.as_ref().filter(|_| is_summer);
        let Season { name, seconds_east } = summer.unwrap_or(&self.standard);
        Offset { seconds_east: *seconds_east, is_summer: summer.is_some(), name }
    }

    pub fn offset_at(&self, moment: i64) -> Offset<'_> {
        self.offset(self.is_summer(moment).unwrap_or(false))
    }

    fn is_summer(&self, moment: i64) -> Option<bool> {
        let (summer, [start, end]) = (self.summer.as_ref()?, self.changes.unwrap_or(USUAL_CHANGES));
        // The C library changes no clock before 1970.
        let year = UtcDateTime::from_timespec(moment.max(0), 0).ok()?.year().into();
        let start = start.reading_in(year)? - self.standard.seconds_east;
        let end = end.reading_in(year)? - summer.seconds_east;
        Some(if start <= end { (start..end).contains(&moment) } else { !(end..start).contains(&moment) })
    }
}

impl Change {
    fn reading_in(self, year: i64) -> Option<i64> {
        let midnight = match self.day {
            Day::Julian(day @ 60..) => start_of_month(year, 3)? + (day - 60) * DAY,
            Day::Julian(day) => start_of_month(year, 1)? + (day - 1) * DAY,
            Day::OfYear(day) => start_of_month(year, 1)? + day * DAY,
            Day::InMonth { month, week, weekday } => {
                let first = start_of_month(year, month)?;
                // 1970 began on a Thursday.
                let day = first + ((weekday - (first / DAY + 4)).rem_euclid(7) + (week - 1) * 7) * DAY;
                if week == 5 && day >= start_of_month(year, month + 1)? { day - 7 * DAY } else { day }
            }
        };
        Some(midnight + self.time)
    }
}

/// What has yet to be read.
struct Text<'t>(&'t [u8]);

impl<'t> Text<'t> {
    fn eat(&mut self, byte: u8) -> bool {
        self.0.strip_prefix(&[byte]).inspect(|rest| self.0 = rest).is_some()
    }

    fn take_while(&mut self, wanted: fn(&u8) -> bool) -> &'t [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.iter().take_while(|byte| wanted(byte)).count());
        taken
    }

    fn name(&mut self) -> Option<String> {
        let name = if self.eat(b'<') {
            let name = self.take_while(|byte| byte.is_ascii_alphanumeric() || b"+-".contains(byte));
            self.eat(b'>').then_some(name)?
        } else {
            self.take_while(u8::is_ascii_alphabetic)
        };
        (name.len() >= 3).then(|| String::from_utf8_lossy(name).into_owned())
    }

    fn number(&mut self) -> Option<i64> {
        str::from_utf8(self.take_while(u8::is_ascii_digit)).ok()?.parse::<u16>().ok().map(i64::from)
    }

    fn number_after(&mut self, mark: u8) -> Option<i64> {
        if self.eat(mark) { self.number() } else { None }
    }

    /// The sign, hours, minutes and seconds.
    fn duration(&mut self) -> Option<[i64; 4]> {
        let sign = if !self.eat(b'+') && self.eat(b'-') { -1 } else { 1 };
        Some([sign, self.number()?, self.number_after(b':').unwrap_or(0), self.number_after(b':').unwrap_or(0)])
    }

    /// The seconds east, from an offset that counts westwards.
    fn offset(&mut self) -> Option<i64> {
        let [sign, hours, minutes, seconds] = self.duration()?;
        Some(-sign * (hours.min(24) * HOUR + minutes.min(59) * 60 + seconds.min(59)))
    }

    fn change(&mut self) -> Option<Change> {
        self.eat(b',');
        let day = if self.eat(b'J') {
            Day::Julian(self.number().filter(|day| (1..=365).contains(day))?)
        } else if self.eat(b'M') {
            Day::InMonth {
                month: self.number().filter(|month| (1..=12).contains(month))?,
                week: self.number_after(b'.').filter(|week| (1..=5).contains(week))?,
                weekday: self.number_after(b'.').filter(|&weekday| weekday <= 6)?,
            }
        } else {
            Day::OfYear(self.number().filter(|&day| day <= 365)?)
        };
        let [sign, hours, minutes, seconds] = self.eat(b'/').then(|| self.duration()).flatten().unwrap_or([1, 2, 0, 0]);
        Some(Change { day, time: sign * (hours * HOUR + minutes * 60 + seconds) })
    }
}
