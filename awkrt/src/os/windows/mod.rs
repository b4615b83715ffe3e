//! Windows. Names and arguments are UTF-8 on our side, and commands go through `cmd.exe`.

mod files;
mod handle;
mod net;
mod process;
mod shell;
mod zone;

use std::borrow::Cow;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

pub use files::{
    copy_access, create_private, explain_refusal, facts_of, file_system_numbers, lock_exclusive, open_promptly,
};
pub use handle::Handle;
pub use net::{connect_from, service_port};
pub use process::{
    KeyboardShield, address_space_is_limited, c_library, end_by_sigpipe, exit_now, identity, thread_time,
};
pub use shell::{Shell, attach_terminal, termination_of};
use windows_sys::Win32::Foundation::ERROR_TOO_MANY_OPEN_FILES;
pub use zone::system_zone_rule;

use super::Platform;
pub use super::no_descriptors::{Inherited, plug_standard_streams};
pub use super::no_locales::SystemLocale;
pub use super::plain_errors::{error_of, in_posix_terms};

pub const PLATFORM: Platform = Platform {
    name: "mingw",
    has_clock: true,
    has_environment: true,
    has_commands: true,
    has_sockets: true,
    reads_at_positions: false,
    ends_lines_with_crlf: true,
    has_device_files: false,
    replaces_open_files: false,
    prefers_utf8: true,
    path_separators: b"/\\",
    executable_suffix: ".exe",
};

pub fn path(name: &[u8]) -> Cow<'_, Path> {
    match String::from_utf8_lossy(name) {
        Cow::Borrowed("/dev/null") => Path::new("NUL").into(),
        Cow::Borrowed("/dev/tty") => Path::new("CON").into(),
        Cow::Borrowed(name) => Path::new(name).into(),
        Cow::Owned(name) => PathBuf::from(name).into(),
    }
}

pub fn into_bytes(text: OsString) -> Vec<u8> {
    text.into_encoded_bytes()
}

/// Case does not matter to Windows, but it does to `ENVIRON["PATH"]`.
pub fn variable_name(name: OsString) -> Vec<u8> {
    if name.eq_ignore_ascii_case("PATH") { b"PATH".into() } else { into_bytes(name) }
}

/// Whether closing other files might cure `error`.
pub fn is_out_of_handles(error: &io::Error) -> bool {
    error.raw_os_error() == Some(ERROR_TOO_MANY_OPEN_FILES as i32)
}

fn checked(succeeded: i32) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
