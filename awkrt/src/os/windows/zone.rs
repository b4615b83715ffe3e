//! The system's time zone, which is in no file. `unsafe` is needed to ask for it.
#![allow(unsafe_code)]

use std::mem;

use windows_sys::Win32::Foundation::SYSTEMTIME;
use windows_sys::Win32::System::Time::{GetTimeZoneInformation, TIME_ZONE_ID_INVALID, TIME_ZONE_INFORMATION};

/// This year's rule, as `TZ` would spell it. Each season is named for its offset.
pub fn system_zone_rule() -> Option<String> {
    // SAFETY: the structure holds only integers, and the call only fills it in.
    let zone = unsafe {
        let mut zone: TIME_ZONE_INFORMATION = mem::zeroed();
        (GetTimeZoneInformation(&mut zone) != TIME_ZONE_ID_INVALID).then_some(zone)?
    };
    if zone.DaylightDate.wMonth == 0 {
        return Some(season(zone.Bias));
    }
    let [standard, summer] = [zone.StandardBias, zone.DaylightBias].map(|bias| season(zone.Bias + bias));
    Some(format!("{standard}{summer},{},{}", change(&zone.DaylightDate), change(&zone.StandardDate)))
}

fn season(minutes_west: i32) -> String {
    let (hours, minutes) = (minutes_west.abs() / 60, minutes_west.abs() % 60);
    match minutes_west {
        0 => "UTC0".to_owned(),
        1.. => format!("<-{hours:02}{minutes:02}>{hours}:{minutes}"),
        _ => format!("<+{hours:02}{minutes:02}>-{hours}:{minutes}"),
    }
}

/// In a date without a year, `wDay` is the week of the month.
fn change(date: &SYSTEMTIME) -> String {
    format!("M{}.{}.{}/{}:{}:{}", date.wMonth, date.wDay, date.wDayOfWeek, date.wHour, date.wMinute, date.wSecond)
}
