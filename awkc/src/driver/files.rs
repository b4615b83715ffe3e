//! File operations, with errors that name the file.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::error::{Context, Result};
use super::platform::{self, Hold};

/// What a file is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// To be read.
    Text,
    /// To be run.
    Executable,
}

/// Gives `path` these contents, by rename, unless it has them already. Returns whether it changed.
pub fn write_if_changed(path: &Path, contents: &[u8], kind: Kind) -> Result<bool> {
    let has_kind = |file| kind == Kind::Text || platform::is_executable(file);
    // A link is followed, and a device is written to: renaming over either would destroy it.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    match &fs::metadata(&target) {
        Ok(old) if !old.is_file() => return fs::write(&target, contents).cannot("write", path).map(|()| true),
        Ok(old) if has_kind(old) && fs::read(&target).is_ok_and(|old| old == contents) => {
            return Ok(false);
        }
        _ => {}
    }
    let folder = target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    fs::create_dir_all(folder).cannot("create the folder", folder)?;
    let mut builder = tempfile::Builder::new();
    if let Some(permissions) = platform::new_permissions(kind == Kind::Executable) {
        builder.permissions(permissions);
    }
    let mut draft = builder.prefix(".awkc-").tempfile_in(folder).cannot("write", path)?;
    draft.as_file_mut().write_all(contents).cannot("write", path)?;
    draft.persist(&target).cannot("write", path)?;
    Ok(true)
}

/// Does `create`, after making the folder of `path` if it turns out to be missing.
fn with_folder<T>(path: &Path, create: impl Fn() -> io::Result<T>) -> io::Result<T> {
    match (create(), path.parent()) {
        (Err(error), Some(folder)) if error.kind() == ErrorKind::NotFound => {
            fs::create_dir_all(folder).and_then(|()| create())
        }
        (outcome, _) => outcome,
    }
}

/// Writes a file that nobody is reading, and gives it a date other than the present.
pub fn write_dated(path: &Path, contents: &[u8], date: Option<SystemTime>) -> Result {
    let mut file = with_folder(path, || File::create(path)).cannot("write", path)?;
    file.write_all(contents).and_then(|()| date.map_or(Ok(()), |date| file.set_modified(date))).cannot("write", path)
}

/// Sets the time at which a file was last modified.
pub fn set_date(path: &Path, date: SystemTime) -> Result {
    platform::open_for_dating(path).and_then(|file| file.set_modified(date)).cannot("touch", path)
}

/// Copies a file with its permissions.
pub fn copy(from: &Path, to: &Path) -> Result {
    with_folder(to, || fs::copy(from, to)).map(drop).cannot("write", to)
}

/// Gives a file a second name, or copies it where the file system has no hard links.
pub fn link_or_copy(from: &Path, to: &Path) -> Result {
    with_folder(to, || fs::hard_link(from, to)).or_else(|_| copy(from, to))
}

/// The files in `folder`, at any depth.
pub fn all_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).cannot("read", folder)? {
        let path = entry.cannot("read", folder)?.path();
        if path.is_dir() { found.extend(all_under(&path)?) } else { found.push(path) }
    }
    Ok(found)
}

/// Removes a folder or a file, if it is there.
pub fn remove(path: &Path) -> Result {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error).cannot("remove", path),
        _ => Ok(()),
    }
}

/// Waits for a lock on `path`. It lasts until the file is dropped or the process dies.
pub fn lock(path: &Path, hold: Hold) -> Result<File> {
    platform::lock(path, hold).cannot("lock", path)
}

/// Whether both paths lead to one file.
pub fn are_same(one: &Path, other: &Path) -> bool {
    platform::identity(one).is_some_and(|one| Some(one) == platform::identity(other))
}

/// A text that changes when `contents` are cut short or damaged.
pub fn checksum(contents: &[u8]) -> String {
    format!("{} {:08x}", contents.len(), crc32fast::hash(contents))
}

/// The same for a file, of which little is in memory at a time: a build checks tens of megabytes.
pub fn checksum_of(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut length) = (File::open(path)?, crc32fast::Hasher::new(), 0);
    let mut buffer = [0; 64 << 10];
    loop {
        match file.read(&mut buffer) {
            Ok(0) => return Ok(format!("{length} {:08x}", hasher.finalize())),
            Ok(count) => {
                hasher.update(&buffer[..count]);
                length += count;
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

/// A text that changes when the file at `path` is edited, replaced, created or removed.
pub fn stamp(path: &Path) -> String {
    let date = |file: &fs::Metadata| file.modified().ok()?.duration_since(SystemTime::UNIX_EPOCH).ok();
    fs::metadata(path).map_or(String::new(), |file| format!("{} {:?}", file.len(), date(&file).unwrap_or_default()))
}
