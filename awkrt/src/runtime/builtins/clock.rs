//! The time functions, in the zone that `ENVIRON["TZ"]` names.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use crate::fault::Fault;
use crate::io::Context;
use crate::os;
use crate::runtime::{DATE_FORMAT, Runtime};
use crate::time::{self, Zone};
use crate::value::{Scalar, Str};

/// More zones than this are not kept. The world has fewer.
const MOST_ZONES: usize = 1024;

/// The zones that have been loaded, under the values of `TZ` that named them.
#[derive(Default)]
pub struct ZoneCache(RefCell<Zones>);

#[derive(Default)]
struct Zones {
    current: Option<(Option<Str>, Rc<Zone>)>,
    /// `TZDIR`, and what was loaded from there.
    folder: Option<Vec<u8>>,
    known: BTreeMap<Option<Vec<u8>>, Rc<Zone>>,
}

fn now() -> Result<f64, Fault> {
    os::now().ok_or_else(|| Fault::new(os::lacking("a clock").to_string()))
}

impl Runtime<'_> {
    fn zone(&self) -> Rc<Zone> {
        let mut zones = self.builtins.zone.0.borrow_mut();
        let assigned = self.surroundings.named_environ().map(|environ| environ.peek(b"TZ").map(|tz| tz.text(self)));
        if let Some((name, zone)) = &zones.current
            && assigned.as_ref().is_none_or(|assigned| assigned.as_deref() == name.as_deref())
        {
            return Rc::clone(zone);
        }
        let name = assigned.unwrap_or_else(|| os::variable("TZ").map(|name| name[..].into()));
        let folder = self.surroundings.variable("TZDIR");
        if folder != zones.folder || zones.known.len() >= MOST_ZONES {
            *zones = Zones { folder: folder.clone(), ..Zones::default() };
        }
        let load = || Rc::new(Zone::new(name.as_deref(), folder.as_deref()));
        let zone = Rc::clone(zones.known.entry(name.as_deref().map(<[u8]>::to_vec)).or_insert_with(load));
        zones.current = Some((name, Rc::clone(&zone)));
        zone
    }

    /// `systime()`
    pub fn systime(&self) -> Result<f64, Fault> {
        now().map(f64::floor)
    }

    /// `gettimeofday()`
    pub fn gettimeofday(&self) -> Result<f64, Fault> {
        now()
    }

    /// `sleep(seconds)`
    pub fn sleep(&self, seconds: f64) -> Result<f64, Fault> {
        let Ok(duration) = Duration::try_from_secs_f64(seconds) else {
            self.surroundings.set_errno(0, "sleep: the argument is negative or too large");
            return Ok(-1.0);
        };
        // Without a clock, there is no sleeping either.
        now()?;
        self.with_streams(|streams, context| streams.deliver(context))?;
        os::sleep(duration);
        Ok(0.0)
    }

    /// `strftime(format, seconds, utc)`
    pub fn strftime(&self, format: Option<&[u8]>, seconds: Option<f64>, utc: Option<Scalar<'_>>) -> Str {
        let Some(format) = format else {
            let set = self.surroundings.setting(b"strftime").map(|set| set.text(self));
            return self.strftime(Some(set.as_deref().unwrap_or(DATE_FORMAT)), seconds, utc);
        };
        let (utc, zone) = (utc.is_some_and(|utc| self.truth(utc)), self.zone());
        self.with_scratch(|out| {
            time::strftime(out, format, seconds.or_else(os::now).unwrap_or(f64::NAN), utc, &zone, &self.locale);
            out[..].into()
        })
    }

    /// `mktime(date, utc)`
    pub fn mktime(&self, date: &[u8], utc: Option<Scalar<'_>>) -> f64 {
        time::mktime(date, utc.is_some_and(|utc| self.truth(utc)), &self.zone())
    }

    /// `strptime(text, format)`
    pub fn strptime(&self, text: &[u8], format: &[u8]) -> f64 {
        time::strptime(text, format, &self.zone(), &self.locale)
    }
}
