//! Time zones. The text of `TZ` goes in, and the offset from UTC at any moment comes out.

use tz::{LocalTimeType, TimeZone};

use super::rule::Rule;
use super::{DAY, HOUR};
use crate::os::{files, system_zone_rule};

const SYSTEM_ZONE: &[u8] = b"/etc/localtime";
/// Where systems keep their zone files.
const FOLDERS: [&[u8]; 3] = [b"/usr/share/zoneinfo", b"/share/zoneinfo", b"/etc/zoneinfo"];
const LARGEST_FILE: u64 = 1 << 20;

/// How far to look for a season that is not in force: about seven years, as in glibc.
const SEASON_SEARCH_WEEKS: i64 = 379;

/// A time zone. Making one may read a file, so keep it for as long as `TZ` stays the same.
#[derive(Clone, Debug)]
pub struct Zone(Definition);

#[derive(Clone, Debug)]
enum Definition {
    Utc,
    File(TimeZone),
    Rule(Rule),
    /// A rule without dates, whose clocks change when those of the file `posixrules` do.
    Following(Rule, TimeZone),
}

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
    /// The zone that `tz` names, as a file or by a POSIX rule, or the system's if it is `None`. `folder` is `TZDIR`.
    pub fn new(tz: Option<&[u8]>, folder: Option<&[u8]>) -> Self {
        if tz.is_none()
            && let Some(rule) = system_zone_rule()
        {
            return Self(Definition::Rule(Rule::parse(rule.as_bytes())));
        }
        let tz = tz.map_or(SYSTEM_ZONE, |tz| tz.strip_prefix(b":").unwrap_or(tz));
        Self(match load(tz, folder) {
            Some(file) => Definition::File(file),
            None if tz.is_empty() || tz == SYSTEM_ZONE => Definition::Utc,
            None => {
                let rule = Rule::parse(tz);
                match rule.lacks_dates().then(|| load(b"posixrules", folder)).flatten() {
                    Some(model) => Definition::Following(rule, model),
                    None => Definition::Rule(rule),
                }
            }
        })
    }

    /// The offset in force at `moment`, which counts no leap seconds.
    pub(super) fn offset_at(&self, moment: i64) -> Offset<'_> {
        match &self.0 {
            Definition::Utc => Offset::UTC,
            Definition::File(file) => offset_in(file, moment),
            Definition::Rule(rule) => rule.offset_at(moment),
            Definition::Following(rule, model) => {
                let there = offset_in(model, moment);
                let lead = rule.offset(there.is_summer).seconds_east - there.seconds_east;
                rule.offset(offset_in(model, moment.saturating_add(lead)).is_summer)
            }
        }
    }

    fn leap_seconds(&self) -> &[tz::timezone::LeapSecond] {
        if let Definition::File(file) = &self.0 { file.as_ref().leap_seconds() } else { &[] }
    }

    /// `moment` without the leap seconds that a zone such as `right/UTC` counts, and whether it is one of them.
    pub(super) fn without_leaps(&self, moment: i64) -> (i64, bool) {
        let last = self.leap_seconds().iter().rfind(|leap| leap.unix_leap_time() <= moment);
        last.map_or((moment, false), |leap| {
            (moment.saturating_sub(leap.correction().into()), leap.unix_leap_time() == moment)
        })
    }

    /// The opposite.
    pub(super) fn with_leaps(&self, moment: i64) -> i64 {
        let corrected = self.leap_seconds().iter().map(|leap| (moment + i64::from(leap.correction()), leap));
        corrected.rev().find(|(moment, leap)| *moment > leap.unix_leap_time()).map_or(moment, |(moment, _)| moment)
    }

    /// The moment at which clocks show `reading`, which is in summer time or not if `is_summer` says so.
    ///
    /// A reading that occurs twice or never, because the clocks change, is taken with the offset before the change.
    pub(super) fn moment_of(&self, reading: i64, is_summer: Option<bool>) -> i64 {
        self.with_leaps(reading - self.offset_for(reading, is_summer))
    }

    fn offset_for(&self, reading: i64, is_summer: Option<bool>) -> i64 {
        let (before, after) = (self.offset_at(reading - DAY), self.offset_at(reading + DAY));
        let is_wanted = |offset: &Offset| is_summer.is_none_or(|is_summer| offset.is_summer == is_summer);
        let holds = |offset: &Offset| self.offset_at(reading - offset.seconds_east).seconds_east == offset.seconds_east;
        let offset = [before, after].into_iter().filter(is_wanted).find(holds).unwrap_or(before);
        if is_wanted(&offset) {
            return offset.seconds_east;
        }

        // The caller insists on the other season: take its offset from the nearest week that has one.
        let weeks = (1..=SEASON_SEARCH_WEEKS).flat_map(|weeks| [-weeks, weeks]);
        let nearest = weeks.map(|weeks| self.offset_at(reading + weeks * 7 * DAY)).find(is_wanted);
        let assumed = offset.seconds_east + if offset.is_summer { -HOUR } else { HOUR };
        nearest.map_or(assumed, |offset| offset.seconds_east)
    }
}

fn load(name: &[u8], folder: Option<&[u8]>) -> Option<TimeZone> {
    let read = |path: &[u8]| TimeZone::from_tz_data(&files::read(path, LARGEST_FILE).ok()?).ok();
    let read_in = |folder: &[u8]| read(&[folder, b"/", name].concat());
    match (name, folder) {
        ([], _) => None,
        ([b'/', ..], _) => read(name),
        (_, Some(folder @ [_, ..])) => read_in(folder),
        _ => FOLDERS.into_iter().find_map(read_in),
    }
}

fn offset_in(file: &TimeZone, moment: i64) -> Offset<'_> {
    let zone = file.as_ref();
    // A file may have no rule for the time after its last change, which then lasts for ever.
    let last = || zone.local_time_types().get(zone.transitions().last()?.local_time_type_index());
    zone.find_local_time_type(moment).ok().or_else(last).map_or(Offset::UTC, |local: &LocalTimeType| Offset {
        seconds_east: local.ut_offset().into(),
        is_summer: local.is_dst(),
        name: local.time_zone_designation(),
    })
}
