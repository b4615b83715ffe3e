//! Linux, macOS and their kin, through `rustix`, and through the C library for what only that has.

mod files;
mod handle;
mod identity;
mod inherited;
#[cfg_attr(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")), path = "../no_locales.rs")]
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

pub use files::{copy_owner, create_private, facts_of, file_system_numbers, lock_exclusive, open_promptly};
pub use handle::Handle;
pub use identity::identity;
pub use inherited::{Inherited, plug_standard_streams};
pub use locale::SystemLocale;
pub use net::{connect_from, service_port};
pub use process::{address_space_is_limited, c_library, exit_now, thread_time};
use rustix::io::Errno;
pub use shell::{Shell, termination_of};
pub use signals::{KeyboardShield, end_by_sigpipe};
pub use terminal::attach_terminal;

use super::Cause;

pub fn path(name: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(name))
}

pub fn into_bytes(text: OsString) -> Vec<u8> {
    text.into_vec()
}

pub fn number_of(cause: Cause) -> i32 {
    let errno = match cause {
        Cause::NotOpen => Errno::BADF,
        Cause::IsFolder => Errno::ISDIR,
        Cause::TimedOut => Errno::TIMEDOUT,
        Cause::Invalid => Errno::INVAL,
        Cause::LinkLoop => Errno::LOOP,
        Cause::NoReader => Errno::PIPE,
    };
    errno.raw_os_error()
}

/// Whether closing other files might cure `error`.
pub fn is_out_of_handles(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}
