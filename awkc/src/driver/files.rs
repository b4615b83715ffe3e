//! File operations that leave either the old state or the new one, whenever the process dies.

use std::fs::{self, File, Permissions};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use rustix::fs::{FlockOperation, flock};

use super::error::{Context, Result};

/// The mode of a text file, before the umask.
pub const TEXT: u32 = 0o666;
/// The mode of an executable, before the umask.
pub const EXECUTABLE: u32 = 0o777;

/// Gives `path` these contents, by rename, unless it has them already. Returns whether it changed.
pub fn write_if_changed(path: &Path, contents: &[u8], mode: u32) -> Result<bool> {
    // A link is followed, and a device is written to: renaming over either would destroy it.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    match fs::metadata(&target) {
        Ok(old) if !old.is_file() => return fs::write(&target, contents).cannot("write", path).map(|()| true),
        Ok(old) if old.mode() & mode & 0o100 == mode & 0o100 && fs::read(&target).is_ok_and(|old| old == contents) => {
            return Ok(false);
        }
        _ => {}
    }
    let folder = target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    fs::create_dir_all(folder).cannot("create the folder", folder)?;
    let mut builder = tempfile::Builder::new();
    let draft = builder.prefix(".awkc-").permissions(Permissions::from_mode(mode)).tempfile_in(folder);
    let mut draft = draft.cannot("write", path)?;
    draft.as_file_mut().write_all(contents).cannot("write", path)?;
    draft.persist(&target).cannot("write", path)?;
    Ok(true)
}

/// Removes a folder or a file, if it is there.
pub fn remove(path: &Path) -> Result {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error).cannot("remove", path),
        _ => Ok(()),
    }
}

/// Waits for a lock on `path`. It lasts until the file is dropped or the process dies.
pub fn lock(path: &Path, operation: FlockOperation) -> Result<File> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path).cannot("write", path)?;
    rustix::io::retry_on_intr(|| flock(&file, operation)).cannot("lock", path)?;
    Ok(file)
}

/// Whether both paths lead to one file.
pub fn are_same(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// A text that changes when `contents` are cut short or damaged.
pub fn checksum(contents: &[u8]) -> String {
    format!("{} {:08x}", contents.len(), crc32fast::hash(contents))
}

/// A text that changes when the file at `path` is edited, replaced, created or removed.
pub fn stamp(path: &Path) -> String {
    fs::metadata(path).map_or(String::new(), |file| format!("{} {}.{}", file.len(), file.mtime(), file.mtime_nsec()))
}
