//! Linux, macOS and their kin, through `rustix`, and through the C library for what only that has.

mod files;
mod handle;
mod identity;
mod inherited;
#[cfg(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos"))]
mod locale;
mod net;
mod process;
mod shell;
mod signals;
mod terminal;

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

pub use files::{copy_access, create_private, entries, facts_of, file_system_numbers, lock_exclusive, open_promptly};
pub use handle::Handle;
pub use identity::identity;
pub use inherited::{Inherited, plug_standard_streams};
#[cfg(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos"))]
pub use locale::SystemLocale;
pub use net::{connect_from, service_port};
pub use process::{address_space_is_limited, c_library, exit_now, thread_time};
use rustix::io::Errno;
pub use shell::{Shell, termination_of};
pub use signals::{KeyboardShield, end_by_sigpipe};
pub use terminal::attach_terminal;

#[cfg(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")))]
pub use super::no_locales::SystemLocale;
use super::{Cause, Platform};

pub const PLATFORM: Platform = Platform {
    name: "posix",
    has_clock: true,
    has_environment: true,
    has_commands: true,
    has_sockets: true,
    reads_at_positions: true,
    ends_lines_with_crlf: false,
    has_device_files: true,
    replaces_open_files: true,
    prefers_utf8: false,
    path_separators: b"/",
    executable_suffix: "",
};

pub fn path(name: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(name))
}

pub fn into_bytes(text: OsString) -> Vec<u8> {
    text.into_vec()
}

pub use into_bytes as variable_name;

/// The system's zone is in a file.
pub fn system_zone_rule() -> Option<String> {
    None
}

pub fn explain_refusal(_name: &[u8], error: io::Error) -> io::Error {
    error
}

/// The system's own terms are those, but a host's reader may give this error without a number.
pub fn in_posix_terms(error: &io::Error) -> Option<(i32, &'static str)> {
    (error.kind() == io::ErrorKind::IsADirectory).then_some((Errno::ISDIR.raw_os_error(), "Is a directory"))
}

pub fn error_of(cause: Cause) -> io::Error {
    let errno = match cause {
        Cause::NotOpen => Errno::BADF,
        Cause::IsFolder => Errno::ISDIR,
        Cause::TimedOut => Errno::TIMEDOUT,
        Cause::Invalid => Errno::INVAL,
        Cause::LinkLoop => Errno::LOOP,
        Cause::NoReader => Errno::PIPE,
    };
    errno.into()
}

/// Whether closing other files might cure `error`.
pub fn is_out_of_handles(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}
