//! Owners, modes and the other facts of files that are particular to Unix.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::Path;

use rustix::fs::{Dev, Dir, FileType, FlockOperation, Mode, OFlags, RawMode, flock, major, minor, statvfs};
use rustix::io::Errno;

use super::Handle;
use crate::os::files::{Entry, Facts, FileId, FileKind, own_facts};

pub(super) fn kind_of(mode: RawMode) -> FileKind {
    kind_of_type(FileType::from_raw_mode(mode))
}

fn kind_of_type(file_type: FileType) -> FileKind {
    match file_type {
        FileType::RegularFile => FileKind::Regular,
        FileType::Directory => FileKind::Folder,
        FileType::Symlink => FileKind::Link,
        FileType::BlockDevice => FileKind::BlockDevice,
        FileType::CharacterDevice => FileKind::CharacterDevice,
        FileType::Socket => FileKind::Socket,
        FileType::Fifo => FileKind::Pipe,
        FileType::Unknown => FileKind::Unknown,
    }
}

pub fn facts_of(_name: &[u8], metadata: &Metadata) -> Facts {
    let kind = kind_of(metadata.mode() as RawMode);
    let device = matches!(kind, FileKind::BlockDevice | FileKind::CharacterDevice).then(|| metadata.rdev());
    Facts {
        kind,
        id: FileId { device: metadata.dev(), inode: metadata.ino() },
        size: metadata.size(),
        mode: metadata.mode(),
        links: metadata.nlink(),
        owner: metadata.uid(),
        group: metadata.gid(),
        blocks: metadata.blocks(),
        block_size: metadata.blksize(),
        accessed: metadata.atime(),
        modified: metadata.mtime(),
        changed: metadata.ctime(),
        device: device.map(|number| [number, major(number as Dev).into(), minor(number as Dev).into()]),
    }
}

/// Opens a file for reading so that neither this nor any read waits, or gives `None` if it must be opened as usual.
///
/// A named pipe that has had no writer yet seems to be at its end, but is not [readable](Handle::wait_readable).
/// Only Linux is known to tell the two apart.
pub fn open_promptly(name: &[u8]) -> io::Result<Option<Handle>> {
    if !cfg!(target_os = "linux") || name.contains(&0) {
        return Ok(None);
    }
    match rustix::fs::open(name, OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty()) {
        Err(Errno::WOULDBLOCK | Errno::INTR) => Ok(None),
        opened => Ok(Some(opened?.into())),
    }
}

/// The entries of a folder in the system's order, with `.` and `..`.
pub fn entries(folder: &[u8]) -> io::Result<Vec<Entry>> {
    let opened = rustix::fs::open(folder, OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?;
    let entries = Dir::new(opened)?.map(|entry| {
        let entry = entry?;
        let name = entry.file_name().to_bytes().to_vec();
        // Some file systems keep no kinds in their folders.
        let kind = match kind_of_type(entry.file_type()) {
            FileKind::Unknown => own_facts(&[folder, b"/", &name].concat()).map_or(FileKind::Unknown, |it| it.kind),
            kind => kind,
        };
        Ok(Entry { inode: entry.ino(), name, kind })
    });
    entries.collect()
}

/// Makes a file that did not exist, and that nobody else may read.
pub fn create_private(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

/// Gives `file` the mode of another, and its owner and group as far as we may.
pub fn copy_access(file: &File, other: &Metadata) -> io::Result<()> {
    if fchown(file, Some(other.uid()), Some(other.gid())).is_err() {
        _ = fchown(file, None, Some(other.gid()));
    }
    file.set_permissions(other.permissions())
}

/// Waits until no other process has `file` locked, and locks it until it is closed.
pub fn lock_exclusive(file: &File) -> io::Result<()> {
    Ok(rustix::io::retry_on_intr(|| flock(file, FlockOperation::LockExclusive))?)
}

/// What `statvfs` says of the file system that holds `name`, under the names of its fields.
pub fn file_system_numbers(name: &[u8]) -> io::Result<[(&'static str, u64); 11]> {
    let facts = statvfs(name)?;
    // Linux marks the flags as valid with one more, which the C library hides.
    let mark = if cfg!(target_os = "linux") { 0x20 } else { 0 };
    Ok([
        ("bsize", facts.f_bsize),
        ("frsize", facts.f_frsize),
        ("blocks", facts.f_blocks),
        ("bfree", facts.f_bfree),
        ("bavail", facts.f_bavail),
        ("files", facts.f_files),
        ("ffree", facts.f_ffree),
        ("favail", facts.f_favail),
        ("fsid", facts.f_fsid),
        ("flag", facts.f_flag.bits() & !mark),
        ("namemax", facts.f_namemax),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_file_that_exists_has_a_file_system() {
        assert!(matches!(file_system_numbers(b".").unwrap(), [("bsize", 512..), ..]));
        assert_eq!(file_system_numbers(b"no such file").unwrap_err().kind(), io::ErrorKind::NotFound);
    }
}
