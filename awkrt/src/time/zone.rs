//! Time zones. The text of `TZ` goes in, and the offset from UTC at any moment comes out.

use std::error::Error;

use tz::{LocalTimeType, TimeZone, TimeZoneSettings};

use super::{DAY, HOUR};

/// What the C library assumes when `TZ` names a summer time but not its dates: those of the United States.
const DEFAULT_RULE: &str = ",M3.2.0,M11.1.0";

/// How far to look for a season that is not in force: about seven years, as in glibc.
const SEASON_SEARCH_WEEKS: i64 = 379;

/// A time zone. Making one may read a file, so keep it for as long as `TZ` stays the same.
#[derive(Clone, Debug)]
pub struct Zone(Option<TimeZone>);

/// How clocks are set for a stretch of time.
#[derive(Clone, Copy)]
pub(super) struct Offset<'a> {
    pub(super) seconds_east: i64,
    pub(super) is_summer: bool,
    pub(super) name: &'a str,
}

impl Offset<'_> {
    const UTC: Self = Self { seconds_east: 0, is_summer: false, name: "UTC" };
    /// UTC under the name that it has when a script asks for it.
    pub(super) const GMT: Self = Self { name: "GMT", ..Self::UTC };
}

impl Zone {
    /// The zone that `tz` names, as a file or by a POSIX rule, or the system's if it is `None`. Failing that, UTC.
    pub fn new(tz: Option<&[u8]>) -> Self {
        let settings = TimeZoneSettings::new(TimeZoneSettings::DEFAULT_DIRECTORIES, read_zone_file);
        let parse = |text: &str| settings.parse_posix_tz(text).ok();
        Self(match tz.map(|tz| str::from_utf8(tz.strip_prefix(b":").unwrap_or(tz))) {
            None => settings.parse_local().ok(),
            Some(Ok(text)) => parse(text).or_else(|| parse(&format!("{text}{DEFAULT_RULE}"))),
            Some(Err(_)) => None,
        })
    }

    /// The offset in force at `moment`.
    pub(super) fn offset_at(&self, moment: i64) -> Offset<'_> {
        self.local_time_type(moment).map_or(Offset::UTC, |local| Offset {
            seconds_east: local.ut_offset().into(),
            is_summer: local.is_dst(),
            name: local.time_zone_designation(),
        })
    }

    fn local_time_type(&self, moment: i64) -> Option<&LocalTimeType> {
        let zone = self.0.as_ref()?.as_ref();
        // A file may have no rule for the time after its last change, which then lasts for ever.
        let last = || zone.local_time_types().get(zone.transitions().last()?.local_time_type_index());
        zone.find_local_time_type(moment).ok().or_else(last)
    }

    /// The moment at which clocks show `reading`, which is in summer time or not if `is_summer` says so.
    ///
    /// A reading that occurs twice or never, because the clocks change, is taken with the offset before the change.
    pub(super) fn moment_of(&self, reading: i64, is_summer: Option<bool>) -> i64 {
        let (before, after) = (self.offset_at(reading - DAY), self.offset_at(reading + DAY));
        let is_wanted = |offset: &Offset| is_summer.is_none_or(|is_summer| offset.is_summer == is_summer);
        let holds = |offset: &Offset| self.offset_at(reading - offset.seconds_east).seconds_east == offset.seconds_east;
        let offset = [before, after].into_iter().filter(is_wanted).find(holds).unwrap_or(before);
        if is_wanted(&offset) {
            return reading - offset.seconds_east;
        }

        // The caller insists on the other season: take its offset from the nearest week that has one.
        let weeks = (1..=SEASON_SEARCH_WEEKS).flat_map(|weeks| [-weeks, weeks]);
        let nearest = weeks.map(|weeks| self.offset_at(reading + weeks * 7 * DAY)).find(is_wanted);
        let assumed = offset.seconds_east + if offset.is_summer { -HOUR } else { HOUR };
        reading - nearest.map_or(assumed, |offset| offset.seconds_east)
    }
}

/// `TZ` may name any path, and reading a device or a pipe might never end.
fn read_zone_file(path: &str) -> Result<Vec<u8>, Box<dyn Error + Send + Sync>> {
    const LARGEST: u64 = 1 << 20;
    Ok(crate::os::files::read(path.as_bytes(), LARGEST)?)
}
