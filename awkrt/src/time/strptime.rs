//! `strptime`: text and the format that it follows go in, and seconds since 1970 come out.

use super::{DAY, HOUR, MONTHS, WEEKDAYS, Zone, local_expansion, start_of_month};
use crate::os::locale::DateWords;
use crate::text::locale::Locale;

/// The moment that starts `text`, in `zone` unless the text gives an offset. It is -1 if `format` does not match.
///
/// What the format leaves out is taken from midnight on 1 January 1900. Names and formats are the locale's, or C's.
pub fn strptime(text: &[u8], format: &[u8], zone: &Zone, locale: &Locale) -> f64 {
    if text.is_empty() || format.is_empty() {
        return -1.0;
    }
    let read = |words| {
        let mut reader = Reader { rest: text, date: Date::default(), words };
        reader.follow(format).and_then(|()| reader.date.moment(zone))
    };
    locale.dates().and_then(|dates| read(Some(&dates.words))).or_else(|| read(None)).unwrap_or(-1) as f64
}

/// What has been read so far.
#[derive(Default)]
struct Date {
    year: Option<i64>,
    century: Option<i64>,
    year_of_century: Option<i64>,
    month: Option<i64>,
    day: Option<i64>,
    day_of_year: Option<i64>,
    /// The week of the year, and the weekday on which weeks start.
    week: Option<(i64, i64)>,
    /// 0 is Sunday.
    weekday: Option<i64>,
    hour: i64,
    is_twelve_hour: bool,
    is_afternoon: bool,
    minute: i64,
    second: i64,
    seconds_east: Option<i64>,
    /// From `%s`, which overrides the rest.
    moment: Option<i64>,
}

impl Date {
    fn moment(&self, zone: &Zone) -> Option<i64> {
        if self.moment.is_some() {
            return self.moment;
        }
        let hour = if self.is_twelve_hour { self.hour % 12 + 12 * i64::from(self.is_afternoon) } else { self.hour };
        let reading = self.midnight()? + hour * HOUR + self.minute * 60 + self.second;
        Some(self.seconds_east.map_or_else(|| zone.moment_of(reading, None), |east| reading - east))
    }

    fn midnight(&self) -> Option<i64> {
        let year = match (self.year, self.century, self.year_of_century) {
            (Some(year), ..) => year,
            (None, Some(century), year) => century * 100 + year.unwrap_or(0),
            (None, None, Some(year @ ..69)) => 2000 + year,
            (None, None, year) => 1900 + year.unwrap_or(0),
        };
        let new_year = start_of_month(year, 1)?;
        Some(match (self.day, self.day_of_year, self.week.zip(self.weekday)) {
            (None, Some(day), _) => new_year + (day - 1) * DAY,
            (None, None, Some(((week, first_weekday), weekday))) => {
                // 1970 began on a Thursday. Week 1 starts on the year's first `first_weekday`.
                let week_one = (first_weekday - (new_year / DAY + 4)).rem_euclid(7);
                new_year + (week_one + (week - 1) * 7 + (weekday - first_weekday).rem_euclid(7)) * DAY
            }
            (day, ..) => start_of_month(year, self.month.unwrap_or(1))? + (day.unwrap_or(1) - 1) * DAY,
        })
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    date: Date,
    words: Option<&'a DateWords>,
}

impl Reader<'_> {
    fn follow(&mut self, format: &[u8]) -> Option<()> {
        let mut format = format.iter().copied();
        while let Some(byte) = format.next() {
            match byte {
                // Flags, widths and modifiers are skipped, so that a format for `strftime` also serves here.
                b'%' => self.convert(format.find(|byte| !byte.is_ascii_digit() && !b"_-^#EO".contains(byte))?)?,
                _ if byte.is_ascii_whitespace() => self.skip_blanks(),
                _ => self.rest = self.rest.strip_prefix(&[byte])?,
            }
        }
        Some(())
    }

    fn convert(&mut self, letter: u8) -> Option<()> {
        match letter {
            b'a' | b'A' => self.date.weekday = Some(self.name(&WEEKDAYS, |words| words.weekdays.as_flattened())?),
            b'b' | b'B' | b'h' => self.date.month = Some(self.name(&MONTHS, |words| words.months.as_flattened())? + 1),
            b'C' => self.date.century = Some(self.number(0, 99)?),
            b'd' | b'e' => self.date.day = Some(self.number(1, 31)?),
            b'H' | b'k' => (self.date.hour, self.date.is_twelve_hour) = (self.number(0, 23)?, false),
            b'I' | b'l' => (self.date.hour, self.date.is_twelve_hour) = (self.number(1, 12)?, true),
            b'j' => self.date.day_of_year = Some(self.number(1, 366)?),
            b'm' => self.date.month = Some(self.number(1, 12)?),
            b'M' => self.date.minute = self.number(0, 59)?,
            b'n' | b't' => self.skip_blanks(),
            b'p' | b'P' => self.date.is_afternoon = self.name(&["AM", "PM"], |words| &words.halves)? == 1,
            b's' => self.date.moment = Some(self.number(0, 1 << 53)?),
            b'S' => self.date.second = self.number(0, 61)?,
            b'u' => self.date.weekday = Some(self.number(1, 7)? % 7),
            b'U' => self.date.week = Some((self.number(0, 53)?, 0)),
            b'w' => self.date.weekday = Some(self.number(0, 6)?),
            b'W' => self.date.week = Some((self.number(0, 53)?, 1)),
            b'y' => self.date.year_of_century = Some(self.number(0, 99)?),
            b'Y' => self.date.year = Some(self.number(0, 9999)?),
            b'z' => self.date.seconds_east = Some(self.offset()?),
            b'%' => self.rest = self.rest.strip_prefix(b"%")?,
            // As in glibc, ISO weeks and the name of a zone are read and then ignored.
            b'g' | b'V' => _ = self.number(0, 99)?,
            b'G' => _ = self.number(0, 9999)?,
            b'Z' => {
                self.skip_blanks();
                self.rest = &self.rest[self.rest.iter().take_while(|byte| !byte.is_ascii_whitespace()).count()..];
            }
            _ => self.follow(local_expansion(letter, self.words)?)?,
        }
        Some(())
    }

    fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_ascii_start();
    }

    /// Reads a number of no more digits than `most` has, so that numbers need nothing between them.
    fn number(&mut self, least: i64, most: i64) -> Option<i64> {
        self.skip_blanks();
        let len = self.rest.iter().take(most.ilog10() as usize + 1).take_while(|byte| byte.is_ascii_digit()).count();
        let digits;
        (digits, self.rest) = self.rest.split_at(len);
        str::from_utf8(digits).ok()?.parse().ok().filter(|number| (least..=most).contains(number))
    }

    /// Reads one of `names`, whole or as its first three letters, or of the locale's `own` forms of them, in any case.
    /// Gives its index.
    fn name(&mut self, names: &[&str], own: fn(&DateWords) -> &[Vec<u8>]) -> Option<i64> {
        let own = self.words.map_or(&[][..], own);
        let own = own.iter().enumerate().map(|(at, form)| ((at * names.len() / own.len()) as i64, &form[..]));
        let usual = (0..).zip(names).flat_map(|(index, name)| [(index, *name), (index, &name[..name.len().min(3)])]);
        let is_next = |name: &[u8]| self.rest.get(..name.len()).is_some_and(|head| head.eq_ignore_ascii_case(name));
        let forms = usual.map(|(index, name)| (index, name.as_bytes())).chain(own.rev());
        let (index, found) = forms.filter(|(_, name)| is_next(name)).max_by_key(|(_, name)| name.len())?;
        self.rest = &self.rest[found.len()..];
        Some(index)
    }

    /// `"Z" | sign hh (":"? mm)?`
    fn offset(&mut self) -> Option<i64> {
        let sign;
        (sign, self.rest) = self.rest.trim_ascii_start().split_first()?;
        let sign = match sign {
            b'Z' => return Some(0),
            b'+' => 1,
            b'-' => -1,
            _ => return None,
        };
        let hours = self.number(0, 99)?;
        let after = self.rest.strip_prefix(b":").unwrap_or(self.rest);
        let mut minutes = 0;
        if after.first().is_some_and(u8::is_ascii_digit) {
            self.rest = after;
            minutes = self.number(0, 59)?;
        }
        Some(sign * (hours * HOUR + minutes * 60))
    }
}
