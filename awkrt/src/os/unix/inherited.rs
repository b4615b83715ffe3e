//! The descriptors that the process was given.
//!
//! `unsafe` is needed because they are known only by number, and may not be open, which `rustix` does not allow for.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::{BorrowedFd, IntoRawFd, RawFd};

use rustix::fs::{Mode, OFlags, fcntl_getfl};

use super::Handle;
use crate::os::Cause;

/// The `N` of `/dev/fd/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inherited(pub i32);

impl Inherited {
    /// Whether it is open and came from our parent. All that Rust opens is close-on-exec; nothing inherited can be.
    fn exists(self) -> bool {
        flags_of(self.0).is_some_and(|flags| flags & libc::FD_CLOEXEC == 0)
    }

    /// A copy, which shares its position.
    pub fn copy(self, for_writing: bool) -> io::Result<Handle> {
        if !self.exists() {
            return Err(Cause::NotOpen.into());
        }
        // SAFETY: it is open, and only this run closes it.
        let descriptor = unsafe { BorrowedFd::borrow_raw(self.0) };
        if fcntl_getfl(descriptor)? & OFlags::ACCMODE == if for_writing { OFlags::RDONLY } else { OFlags::WRONLY } {
            return Err(Cause::NotOpen.into());
        }
        descriptor.try_clone_to_owned().map(Handle::from)
    }

    /// Closes it, unless it is one of the standard three.
    pub fn close(self) {
        if self.0 > 2 && self.exists() {
            // SAFETY: it is open, and no Rust value owns an inherited descriptor.
            unsafe { rustix::io::close(self.0) };
        }
    }
}

/// The flags of a descriptor, if it is open.
fn flags_of(number: RawFd) -> Option<libc::c_int> {
    // SAFETY: `F_GETFD` takes any number and no pointer, and changes nothing.
    Some(unsafe { libc::fcntl(number, libc::F_GETFD) }).filter(|&flags| flags >= 0)
}

/// Makes the use of a closed standard stream an error in this executable.
///
/// Rust's start-up opens `/dev/null` on a closed descriptor, and output would vanish there with status 0. So this
/// has to act before `main`, as a constructor.
#[doc(hidden)]
#[macro_export]
macro_rules! guard_closed_descriptors {
    () => {
        #[used]
        #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
        #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
        static GUARD_CLOSED_DESCRIPTORS: extern "C" fn() = $crate::support::process::system::plug_standard_streams;
    };
}

/// Opens `/dev/null` the wrong way round on each closed standard descriptor: no file gets its number, and using it fails.
pub extern "C" fn plug_standard_streams() {
    for (number, access) in [(0, OFlags::WRONLY), (1, OFlags::RDONLY), (2, OFlags::RDONLY)] {
        if flags_of(number).is_none() {
            // The lowest free number is `number`.
            _ = rustix::fs::open(c"/dev/null", access, Mode::empty()).map(IntoRawFd::into_raw_fd);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::os::unix::process::end_of_child;
    use crate::os::{Standard, exit_now};

    #[test]
    fn a_plugged_descriptor_is_taken_and_refuses_writes() {
        let status = end_of_child(|| {
            // SAFETY: nothing else in this child uses descriptor 1.
            unsafe { libc::close(1) };
            plug_standard_streams();
            let refused = Handle::standard(Standard::Output).write_all(b"x").is_err();
            exit_now(if flags_of(1).is_some() && refused { 7 } else { 1 });
        });
        assert_eq!(status.code(), Some(7));
    }
}
