//! POSIX's numbers and words for failures, on systems whose own are different. Programs compare `ERRNO` with these.

use std::io::{self, ErrorKind};

use crate::os::Cause;

const NOT_OPEN: &str = "Bad file descriptor";
const LINK_LOOP: &str = "Too many levels of symbolic links";

const KNOWN: [(ErrorKind, i32, &str); 18] = [
    (ErrorKind::NotFound, 2, "No such file or directory"),
    (ErrorKind::Other, 9, NOT_OPEN),
    (ErrorKind::WouldBlock, 11, "Resource temporarily unavailable"),
    (ErrorKind::PermissionDenied, 13, "Permission denied"),
    (ErrorKind::AlreadyExists, 17, "File exists"),
    (ErrorKind::NotADirectory, 20, "Not a directory"),
    (ErrorKind::IsADirectory, 21, "Is a directory"),
    (ErrorKind::InvalidInput, 22, "Invalid argument"),
    (ErrorKind::FileTooLarge, 27, "File too large"),
    (ErrorKind::StorageFull, 28, "No space left on device"),
    (ErrorKind::ReadOnlyFilesystem, 30, "Read-only file system"),
    (ErrorKind::BrokenPipe, 32, "Broken pipe"),
    (ErrorKind::DirectoryNotEmpty, 39, "Directory not empty"),
    (ErrorKind::Other, 40, LINK_LOOP),
    (ErrorKind::AddrInUse, 98, "Address already in use"),
    (ErrorKind::ConnectionReset, 104, "Connection reset by peer"),
    (ErrorKind::TimedOut, 110, "Connection timed out"),
    (ErrorKind::ConnectionRefused, 111, "Connection refused"),
];

pub fn error_of(cause: Cause) -> io::Error {
    match cause {
        Cause::NotOpen => io::Error::other(NOT_OPEN),
        Cause::LinkLoop => io::Error::other(LINK_LOOP),
        Cause::IsFolder => ErrorKind::IsADirectory.into(),
        Cause::TimedOut => ErrorKind::TimedOut.into(),
        Cause::Invalid => ErrorKind::InvalidInput.into(),
        Cause::NoReader => ErrorKind::BrokenPipe.into(),
    }
}

/// An error that has a message of its own keeps it.
pub fn in_posix_terms(error: &io::Error) -> Option<(i32, &'static str)> {
    let own = error.get_ref().map(ToString::to_string);
    let fits =
        |&(kind, _, text): &_| own.as_ref().map_or(kind == error.kind() && kind != ErrorKind::Other, |own| own == text);
    KNOWN.into_iter().find(fits).map(|(_, number, text)| (number, text))
}
