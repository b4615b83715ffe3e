//! Systems that do not pass descriptors on by number.

use std::io;

use crate::os::{Cause, Handle, Standard};

/// The `N` of `/dev/fd/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inherited(pub i32);

impl Inherited {
    pub fn copy(self, _for_writing: bool) -> io::Result<Handle> {
        Err(if self.0 == Standard::Input as i32 {
            Cause::NotOpen.into()
        } else {
            crate::os::lacking("/dev/fd/N above 2")
        })
    }

    pub fn close(self) {}
}

/// Only Unix lets a file take the place of a closed standard stream.
#[doc(hidden)]
#[macro_export]
macro_rules! guard_closed_descriptors {
    () => {};
}

/// See [`guard_closed_descriptors`].
pub extern "C" fn plug_standard_streams() {}
