//! Owners, modes and the other facts of files that are particular to Unix.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, fchown};
use std::path::Path;

use rustix::fs::{Dev, FlockOperation, flock, major, minor, statvfs};

use crate::os::files::{Facts, FileId, FileKind};

pub fn facts_of(metadata: &Metadata) -> Facts {
    let kind = match metadata.file_type() {
        kind if kind.is_file() => FileKind::Regular,
        kind if kind.is_dir() => FileKind::Folder,
        kind if kind.is_symlink() => FileKind::Link,
        kind if kind.is_block_device() => FileKind::BlockDevice,
        kind if kind.is_char_device() => FileKind::CharacterDevice,
        kind if kind.is_socket() => FileKind::Socket,
        kind if kind.is_fifo() => FileKind::Pipe,
        _ => FileKind::Unknown,
    };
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

/// Makes a file that did not exist, and that nobody else may read.
pub fn create_private(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

/// Gives `file` the owner and group of another, as far as we may.
pub fn copy_owner(file: &File, other: &Metadata) {
    if fchown(file, Some(other.uid()), Some(other.gid())).is_err() {
        _ = fchown(file, None, Some(other.gid()));
    }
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
