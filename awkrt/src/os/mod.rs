//! Every call of the operating system. This is the lowest layer, and nothing above it knows which system it runs on.
//!
//! Names, arguments and variables cross this interface as bytes, and whatever is open as a [`Handle`]. The files of this
//! folder need only the standard library and `platform`, which is one folder for each family of systems. A port supplies
//! what they and the lines below take from `platform`, and answers with [`lacking`] for what it lacks.

#[cfg_attr(unix, path = "unix/children.rs")]
#[cfg_attr(not(unix), path = "no_children.rs")]
pub mod children;
mod clock;
pub mod command;
pub mod emergency;
mod environment;
mod error;
pub mod files;
mod handle;
pub mod heap;
pub mod huge_pages;
mod ledger;
pub mod locale;
pub mod net;
#[cfg(not(unix))]
mod no_descriptors;
#[cfg(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")))]
mod no_locales;
#[cfg(not(unix))]
mod plain_errors;
mod replacement;
#[cfg_attr(target_family = "wasm", path = "wasm/stack.rs")]
mod stack;
#[cfg(unix)]
mod unix;
#[cfg(all(target_family = "wasm", not(unix)))]
mod wasm;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use unix as platform;
#[cfg(all(target_family = "wasm", not(unix)))]
use wasm as platform;
#[cfg(windows)]
use windows as platform;

pub use clock::{Instant, now, sleep};
pub use environment::{arguments, command_name, processors, spawn, variable, variables};
pub use error::{Cause, describe, error_number, is_lacking, lacking};
pub use ledger::Ledger;
pub use platform::{
    Handle, Inherited, KeyboardShield, PLATFORM, address_space_is_limited, c_library, end_by_sigpipe, exit_now,
    identity, is_out_of_handles, lock_exclusive, plug_standard_streams, system_zone_rule, thread_time,
};
pub use replacement::Replacement;
pub use stack::{Coroutine, Stack};

/// How a family of systems differs, as far as the layers above need to know.
#[derive(Clone, Copy, Debug)]
pub struct Platform {
    /// `PROCINFO["platform"]`
    pub name: &'static str,
    /// Without one, [`Instant::now`] panics.
    pub has_clock: bool,
    pub has_environment: bool,
    pub has_commands: bool,
    pub has_sockets: bool,
    /// Whether [`Handle::read_at`] works.
    pub reads_at_positions: bool,
    pub ends_lines_with_crlf: bool,
    /// Whether `/dev/stdin` and its kin are paths that the system opens.
    pub has_device_files: bool,
    /// Whether a file can always be renamed over one that is open.
    pub replaces_open_files: bool,
    /// Whether text is UTF-8 when no variable names a locale.
    pub prefers_utf8: bool,
    pub path_separators: &'static [u8],
    pub executable_suffix: &'static str,
}

/// One of the streams that a process starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Input = 0,
    Output = 1,
    Error = 2,
}

/// How far a [`Coroutine`] has got.
#[cfg_attr(target_family = "wasm", allow(dead_code))]
pub enum Progress<Question, T> {
    Asks(Question),
    Ended(T),
}
