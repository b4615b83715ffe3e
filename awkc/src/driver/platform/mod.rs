//! What the command asks of the operating system in a way that differs between Unix and Windows.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// How a lock is held.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hold {
    /// With others who share it.
    Shared,
    /// Alone.
    Alone,
}

/// Who may change a folder.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(windows, allow(dead_code, reason = "a folder there is as private as the profile that holds it"))]
pub enum Writers {
    /// The user alone.
    User,
    /// Its owner, who is another user.
    AnotherOwner,
    /// The user and others.
    Many,
}
