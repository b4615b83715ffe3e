//! How fast the main thread gets through records by itself. Waking a worker takes as long as a light script needs for
//! a large block, so sizes alone cannot tell whether sharing will pay.

use std::time::Duration;

use crate::os::{Instant, thread_time};

/// Measurements are started afresh this often, so that a long wait for input is soon forgotten.
const WINDOW: Duration = Duration::from_millis(10);
/// Rules that get through more bytes than this in a millisecond cost little more than reading a pipe does.
const PIPE_SPEED: usize = 1 << 20;

pub struct Speedometer {
    started: Instant,
    busy_at_start: Duration,
    bytes: usize,
    /// The bytes that take a millisecond of processor time.
    pub speed: usize,
    /// Whether a window has just ended in which the rules held a pipe up, and not the pipe the rules.
    pub lags: bool,
}

impl Speedometer {
    pub fn start() -> Self {
        Self { started: Instant::now(), busy_at_start: thread_time(), bytes: 0, speed: 0, lags: false }
    }

    /// Notes that `bytes` more have been run.
    pub fn count(&mut self, bytes: usize) {
        let (elapsed, busy) = (self.started.elapsed(), thread_time().saturating_sub(self.busy_at_start));
        self.bytes += bytes;
        self.speed = (self.bytes as f64 / (busy.as_secs_f64() * 1e3)) as usize;
        self.lags = elapsed >= WINDOW && busy > elapsed * 9 / 10 && self.speed < PIPE_SPEED;
        if elapsed >= WINDOW {
            *self = Self { speed: self.speed, lags: self.lags, ..Self::start() };
        }
    }
}
