//! Copies of this process. `unsafe` is needed because only the C library can make one and stay sound itself.
#![allow(unsafe_code)]

use std::{io, ptr};

/// The child's number, or 0 in the child. The child has only this thread, so the process must have started no other.
pub fn fork() -> io::Result<i32> {
    // SAFETY: an executable that loads the extension runs on one thread, so no lock is held.
    checked(unsafe { libc::fork() })
}

/// The number of a child that `pid` stands for and that has ended or stopped, or 0 if none has yet.
pub fn poll(pid: i32) -> io::Result<i32> {
    wait_for(pid, libc::WNOHANG | libc::WUNTRACED)
}

/// The number of the next child to end.
pub fn wait() -> io::Result<i32> {
    wait_for(-1, 0)
}

/// `rustix` has no one call that takes every `pid` that a program may pass.
fn wait_for(pid: i32, options: i32) -> io::Result<i32> {
    // SAFETY: the place for the status may be null.
    checked(unsafe { libc::waitpid(pid, ptr::null_mut(), options) })
}

fn checked(result: i32) -> io::Result<i32> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}
