//! What WASI adds. `unsafe` is needed to adopt the standard streams, which are known only by number.
#![allow(unsafe_code)]

use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::io;
use std::mem::ManuallyDrop;
use std::os::fd::{FromRawFd, RawFd};
use std::os::wasi::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use crate::os::Standard;
use crate::os::files::{Facts, FileId, FileKind};

pub fn path(name: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(name))
}

pub fn standard_file(standard: Standard) -> Option<ManuallyDrop<File>> {
    // SAFETY: descriptors 0 to 2 are open for the life of the process, and this file is never dropped.
    Some(ManuallyDrop::new(unsafe { File::from_raw_fd(standard as RawFd) }))
}

/// Returns false if `limit` passes first. What the host cannot wait for counts as ready.
pub fn wait(file: &File, for_writing: bool, limit: Option<Duration>) -> bool {
    // To some hosts a limit of zero is none.
    let limit = limit.and_then(|limit| Timespec::try_from(limit.max(Duration::from_millis(1))).ok());
    let events = if for_writing { PollFlags::OUT } else { PollFlags::IN };
    poll(&mut [PollFd::new(file, events)], limit.as_ref()) != Ok(0)
}

/// Whether closing other files might cure `error`.
pub fn is_out_of_handles(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}

/// Files have no owners or modes here, so each is shown as anyone's.
pub fn facts_of(name: &[u8], metadata: &Metadata) -> Facts {
    let (kind, mode) = match metadata.file_type() {
        kind if kind.is_symlink() => (FileKind::Link, 0o120777),
        kind if kind.is_dir() => (FileKind::Folder, 0o040777),
        kind if kind.is_file() => (FileKind::Regular, 0o100666),
        _ => (FileKind::Unknown, 0o666),
    };
    let status = if kind == FileKind::Link { rustix::fs::lstat(name) } else { rustix::fs::stat(name) };
    let (device, inode, links) = status.map_or((0, 0, 1), |status| (status.st_dev, status.st_ino, status.st_nlink));
    let seconds = |time: io::Result<SystemTime>| {
        time.ok().and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok()).map_or(0, |it| it.as_secs() as i64)
    };
    Facts {
        kind,
        id: FileId { device, inode },
        size: metadata.len(),
        mode,
        links,
        owner: 0,
        group: 0,
        blocks: metadata.len().div_ceil(512),
        block_size: 4096,
        accessed: seconds(metadata.accessed()),
        modified: seconds(metadata.modified()),
        changed: seconds(metadata.created()),
        device: None,
    }
}
