//! The time of day, and pauses.

pub use std::time::Instant;
use std::time::{Duration, SystemTime};

use super::PLATFORM;

/// Seconds since 1970, if there is a clock.
pub fn now() -> Option<f64> {
    PLATFORM.has_clock.then(|| SystemTime::UNIX_EPOCH.elapsed().map_or(0.0, |elapsed| elapsed.as_secs_f64()))
}

pub fn sleep(duration: Duration) {
    std::thread::sleep(duration);
}
