//! The time functions, in the zone that `ENVIRON["TZ"]` names.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use crate::fault::Fault;
use crate::io::Context;
use crate::os::{self, now};
use crate::runtime::{DATE_FORMAT, Runtime};
use crate::time::{self, Zone};
use crate::value::{Scalar, Str};

/// The last zone that was loaded, and the value of `TZ` that named it.
#[derive(Default)]
pub struct ZoneCache(RefCell<Option<NamedZone>>);

type NamedZone = (Option<Vec<u8>>, Rc<Zone>);

impl Runtime<'_> {
    fn zone(&self) -> Rc<Zone> {
        let name = self.surroundings.variable("TZ");
        let mut cache = self.builtins.zone.0.borrow_mut();
        cache.take_if(|(cached, _)| *cached != name);
        Rc::clone(&cache.get_or_insert_with(|| (name.clone(), Rc::new(Zone::new(name.as_deref())))).1)
    }

    /// `systime()`
    pub fn systime(&self) -> Result<f64, Fault> {
        Ok(now().floor())
    }

    /// `gettimeofday()`
    pub fn gettimeofday(&self) -> Result<f64, Fault> {
        Ok(now())
    }

    /// `sleep(seconds)`
    pub fn sleep(&self, seconds: f64) -> Result<f64, Fault> {
        let Ok(duration) = Duration::try_from_secs_f64(seconds) else {
            self.surroundings.set_errno(0, "sleep: the argument is negative or too large");
            return Ok(-1.0);
        };
        self.with_streams(|streams, context| streams.deliver(context))?;
        os::sleep(duration);
        Ok(0.0)
    }

    /// `strftime(format, seconds, utc)`
    pub fn strftime(&self, format: Option<&[u8]>, seconds: Option<f64>, utc: Option<Scalar<'_>>) -> Str {
        let default = || self.surroundings.setting(b"strftime").map_or(Str::literal(DATE_FORMAT), |set| set.text(self));
        let utc = utc.is_some_and(|utc| self.truth(utc));
        time::strftime(&format.map_or_else(default, Str::from), seconds.unwrap_or_else(now), utc, &self.zone())[..]
            .into()
    }

    /// `mktime(date, utc)`
    pub fn mktime(&self, date: &[u8], utc: Option<Scalar<'_>>) -> f64 {
        time::mktime(date, utc.is_some_and(|utc| self.truth(utc)), &self.zone())
    }

    /// `strptime(text, format)`
    pub fn strptime(&self, text: &[u8], format: &[u8]) -> f64 {
        time::strptime(text, format, &self.zone())
    }
}
