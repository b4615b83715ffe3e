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
        platform::error_of(cause)
    }
}

/// The cause of `error` as `strerror` words it.
pub fn describe(error: &io::Error) -> String {
    if let Some((_, text)) = platform::in_posix_terms(error) {
        return text.to_owned();
    }
    let mut text = error.to_string();
    if let (Some(_), Some(suffix)) = (error.raw_os_error(), text.rfind(" (os error ")) {
        text.truncate(suffix);
    }
    text
}

/// The number of `error`, or 0 if it has none.
pub fn error_number(error: &io::Error) -> i32 {
    platform::in_posix_terms(error).map(|(number, _)| number).or(error.raw_os_error()).unwrap_or(0)
}

/// The error for the use of a `feature` that this platform does not have.
pub fn lacking(feature: &str) -> io::Error {
    io::Error::new(ErrorKind::Unsupported, format!("this platform does not support {feature}"))
}

/// Whether `error` is such a one, from here or from the standard library. No program can get round it.
pub fn is_lacking(error: &io::Error) -> bool {
    error.kind() == ErrorKind::Unsupported && error.raw_os_error().is_none()
}
