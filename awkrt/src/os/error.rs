//! The system's numbers and words for failures, which programs see in `PROCINFO["errno"]` and `ERRNO`.

use std::io::{self, ErrorKind};

use super::platform;

/// A failure that the runtime finds for itself, and reports as the system would have.
#[derive(Clone, Copy)]
pub enum Cause {
    NotOpen,
    IsFolder,
    TimedOut,
    Invalid,
    LinkLoop,
    NoReader,
}

impl From<Cause> for io::Error {
    fn from(cause: Cause) -> Self {
        Self::from_raw_os_error(platform::number_of(cause))
    }
}

/// The cause of `error` as `strerror` words it.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    if let (Some(_), Some(suffix)) = (error.raw_os_error(), text.rfind(" (os error ")) {
        text.truncate(suffix);
    }
    text
}

/// The number of `error`, or 0 if it has none.
pub fn error_number(error: &io::Error) -> i32 {
    let unnumbered = if error.kind() == ErrorKind::IsADirectory { platform::number_of(Cause::IsFolder) } else { 0 };
    error.raw_os_error().unwrap_or(unnumbered)
}
