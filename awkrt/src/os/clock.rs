//! The time of day, and pauses.

pub use std::time::Instant;
use std::time::{Duration, SystemTime};

/// Seconds since 1970.
pub fn now() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0.0, |elapsed| elapsed.as_secs_f64())
}

pub fn sleep(duration: Duration) {
    std::thread::sleep(duration);
}
