//! Files as Windows describes them. `unsafe` is needed for a file's identity and for locks.
#![allow(unsafe_code)]

use std::fs::{File, Metadata};
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::{io, mem};

use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, GetFileInformationByHandle,
    LOCKFILE_EXCLUSIVE_LOCK, LockFileEx,
};

use super::{Handle, checked, path};
use crate::os::files::{Facts, FileId, FileKind};
use crate::os::{Cause, lacking};

pub fn facts_of(name: &[u8], metadata: &Metadata) -> Facts {
    let (kind, mode) = match metadata.file_type() {
        kind if kind.is_symlink() => (FileKind::Link, 0o120777),
        kind if kind.is_dir() => (FileKind::Folder, 0o040777),
        _ => (FileKind::Regular, if metadata.permissions().readonly() { 0o100444 } else { 0o100666 }),
    };
    let (id, links) = identify(name, kind).unwrap_or((FileId { device: 0, inode: 0 }, 1));
    // Windows counts tenths of microseconds from 1601.
    let seconds = |time: u64| (time / 10_000_000) as i64 - 11_644_473_600;
    Facts {
        kind,
        id,
        size: metadata.len(),
        mode,
        links,
        owner: 0,
        group: 0,
        blocks: metadata.len().div_ceil(512),
        block_size: 4096,
        accessed: seconds(metadata.last_access_time()),
        modified: seconds(metadata.last_write_time()),
        changed: seconds(metadata.creation_time()),
        device: None,
    }
}

/// A file's identity, and how many names it has.
fn identify(name: &[u8], kind: FileKind) -> io::Result<(FileId, u64)> {
    let flags = FILE_FLAG_BACKUP_SEMANTICS | if kind == FileKind::Link { FILE_FLAG_OPEN_REPARSE_POINT } else { 0 };
    let file = File::options().access_mode(0).custom_flags(flags).open(path(name))?;
    // SAFETY: the structure holds only integers, and the handle is open.
    let found = unsafe {
        let mut found: BY_HANDLE_FILE_INFORMATION = mem::zeroed();
        checked(GetFileInformationByHandle(file.as_raw_handle(), &mut found))?;
        found
    };
    let inode = u64::from(found.nFileIndexHigh) << 32 | u64::from(found.nFileIndexLow);
    Ok((FileId { device: found.dwVolumeSerialNumber.into(), inode }, found.nNumberOfLinks.into()))
}

/// Windows refuses a folder as it refuses a private file.
pub fn explain_refusal(name: &[u8], error: io::Error) -> io::Error {
    if error.kind() == io::ErrorKind::PermissionDenied && path(name).is_dir() { Cause::IsFolder.into() } else { error }
}

pub fn open_promptly(_name: &[u8]) -> io::Result<Option<Handle>> {
    Ok(None)
}

/// Makes a file that did not exist. Its folder decides who may read it.
pub fn create_private(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

pub fn copy_access(file: &File, other: &Metadata) -> io::Result<()> {
    file.set_permissions(other.permissions())
}

/// Waits until no other process has `file` locked, and locks it until it is closed.
pub fn lock_exclusive(file: &File) -> io::Result<()> {
    // SAFETY: the handle is open and synchronous, so the call is done with the zeroed `OVERLAPPED` when it returns.
    checked(unsafe { LockFileEx(file.as_raw_handle(), LOCKFILE_EXCLUSIVE_LOCK, 0, !0, !0, &mut mem::zeroed()) })
}

pub fn file_system_numbers(_name: &[u8]) -> io::Result<[(&'static str, u64); 11]> {
    Err(lacking("statvfs"))
}
