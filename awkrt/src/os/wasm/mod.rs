//! WebAssembly, with one thread and no commands or sockets. Under WASI it has files, standard streams, an environment
//! and a clock. Without it, a run has only what its Rust host gives it.

mod handle;
#[cfg_attr(not(target_os = "wasi"), path = "bare.rs")]
#[cfg_attr(target_os = "wasi", path = "wasi.rs")]
mod host;
mod lacks;

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io;
use std::path::Path;
use std::time::Duration;

pub use handle::Handle;
pub use host::{facts_of, is_out_of_handles, path};
pub use lacks::{
    KeyboardShield, Shell, attach_terminal, connect_from, file_system_numbers, service_port, termination_of,
};

use super::Platform;
pub use super::no_descriptors::{Inherited, plug_standard_streams};
pub use super::no_locales::SystemLocale;
pub use super::plain_errors::{error_of, in_posix_terms};

pub const PLATFORM: Platform = Platform {
    name: "posix",
    has_clock: cfg!(target_os = "wasi"),
    has_environment: cfg!(target_os = "wasi"),
    has_commands: false,
    has_sockets: false,
    reads_at_positions: false,
    ends_lines_with_crlf: false,
    has_device_files: false,
    replaces_open_files: true,
    prefers_utf8: false,
    path_separators: b"/",
    executable_suffix: ".wasm",
};

pub fn into_bytes(text: OsString) -> Vec<u8> {
    text.into_encoded_bytes()
}

pub use into_bytes as variable_name;

pub fn explain_refusal(_name: &[u8], error: io::Error) -> io::Error {
    error
}

pub fn open_promptly(_name: &[u8]) -> io::Result<Option<Handle>> {
    Ok(None)
}

/// Makes a file that did not exist. The host decides who may read it.
pub fn create_private(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

/// Files have no owners or modes here.
pub fn copy_access(_file: &File, _other: &Metadata) -> io::Result<()> {
    Ok(())
}

/// Files cannot be locked here.
pub fn lock_exclusive(_file: &File) -> io::Result<()> {
    Ok(())
}

pub fn system_zone_rule() -> Option<String> {
    None
}

/// There are no processes or users to number.
pub fn identity() -> Vec<(String, f64)> {
    Vec::new()
}

pub fn address_space_is_limited() -> bool {
    true
}

/// It is not counted, and matters only where there are other threads.
pub fn thread_time() -> Duration {
    Duration::ZERO
}

/// An executable needs no particular C library here.
pub fn c_library() -> String {
    String::new()
}

/// Ends the process quietly. WASI has no status above 125.
pub fn end_by_sigpipe() -> ! {
    exit_now(2)
}

pub fn exit_now(status: u8) -> ! {
    std::process::exit(status.into())
}
