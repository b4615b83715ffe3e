//! What the process was started with, and the processors that it may use.

use std::{env, thread};

use super::platform::{PLATFORM, into_bytes, variable_name};

/// The command line, with the command's name first.
pub fn arguments() -> Vec<Vec<u8>> {
    env::args_os().map(into_bytes).collect()
}

/// The command at `path`, without its folder and without the ending that every executable has.
pub fn command_name(path: &[u8]) -> &[u8] {
    let name = path.rsplit(|byte| PLATFORM.path_separators.contains(byte)).next().unwrap_or(path);
    let (stem, ending) = name.split_at(name.len().saturating_sub(PLATFORM.executable_suffix.len()));
    if ending.eq_ignore_ascii_case(PLATFORM.executable_suffix.as_bytes()) { stem } else { name }
}

pub fn variable(name: &str) -> Option<Vec<u8>> {
    env::var_os(name).map(into_bytes)
}

/// Each name in the environment, with its value.
pub fn variables() -> Vec<(Vec<u8>, Vec<u8>)> {
    let all = PLATFORM.has_environment.then(env::vars_os).into_iter().flatten();
    all.map(|(name, value)| (variable_name(name), into_bytes(value))).collect()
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
