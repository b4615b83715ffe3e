//! `mktime`: `"YYYY MM DD HH MM SS [DST]"` goes in, and seconds since 1970 come out.

use super::{DAY, HOUR, Zone, start_of_month};

/// The moment that `spec` describes in `zone`, or in UTC. It is -1 if `spec` has fewer than six numbers.
///
/// Numbers outside their usual range carry over, so that day 0 is the last of the month before.
pub fn mktime(spec: &[u8], utc: bool, zone: &Zone) -> f64 {
    moment(spec, utc, zone).unwrap_or(-1) as f64
}

fn moment(mut spec: &[u8], utc: bool, zone: &Zone) -> Option<i64> {
    let mut next = || take_integer(&mut spec).map(i64::from);
    let month = start_of_month(next()?, next()?)?;
    let reading = month + (next()? - 1) * DAY + next()? * HOUR + next()? * 60 + next()?;
    let is_summer = next().filter(|&flag| flag >= 0).map(|flag| flag > 0);
    Some(if utc { zone.with_leaps(reading) } else { zone.moment_of(reading, is_summer) })
}

/// `blanks sign? digits`
fn take_integer(text: &mut &[u8]) -> Option<i32> {
    let start = text.trim_ascii_start();
    let sign = usize::from(matches!(start.first(), Some(b'+' | b'-')));
    let number;
    (number, *text) = start.split_at(sign + start[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count());
    str::from_utf8(number).ok()?.parse().ok()
}
