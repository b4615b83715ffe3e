//! What the process was started with, and the processors that it may use.

use std::{env, thread};

use super::platform::into_bytes;

/// The command line, with the command's name first.
pub fn arguments() -> Vec<Vec<u8>> {
    env::args_os().map(into_bytes).collect()
}

pub fn variable(name: &str) -> Option<Vec<u8>> {
    env::var_os(name).map(into_bytes)
}

/// Each name in the environment, with its value.
pub fn variables() -> Vec<(Vec<u8>, Vec<u8>)> {
    env::vars_os().map(|(name, value)| (into_bytes(name), into_bytes(value))).collect()
}

/// How many threads can run at once.
pub fn processors() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `body` on a thread that nobody waits for. Returns false if the system has none to give.
pub fn spawn(body: impl FnOnce() + Send + 'static) -> bool {
    let live = || {
        body();
        super::heap::release();
    };
    thread::Builder::new().spawn(live).is_ok()
}
