//! The file that replaces another at the end of an in-place edit.
//!
//! The original is untouched until [`Replacement::commit`] renames over it. Dropping a replacement removes it.

use std::ffi::OsString;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};

use super::{Handle, PLATFORM, platform};

pub struct Replacement {
    /// Both paths are absolute, as the program may change its folder during the edit.
    original: PathBuf,
    temporary: Option<PathBuf>,
}

impl Replacement {
    /// An empty file beside `original`, with its mode and, where we may give it, its owner.
    pub fn create(original: &[u8]) -> io::Result<(Self, Handle)> {
        let original = path::absolute(platform::path(original))?;
        let metadata = fs::metadata(&original)?;
        let (temporary, file) = loop {
            let temporary = unused_name(&original);
            match platform::create_private(&temporary) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                result => break (temporary, result?),
            }
        };
        let replacement = Self { original, temporary: Some(temporary) };
        platform::copy_access(&file, &metadata)?;
        Ok((replacement, file.into()))
    }

    /// Takes the original's place. Unless `suffix` is empty, the original lives on with that added to its name.
    pub fn commit(mut self, suffix: &[u8]) -> io::Result<()> {
        if !suffix.is_empty() {
            let mut backup = OsString::from(&self.original);
            backup.push(platform::path(suffix).as_os_str());
            match fs::remove_file(&backup) {
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => {}
            }
            // Not every file system has hard links.
            fs::hard_link(&self.original, &backup).or_else(|_| fs::copy(&self.original, &backup).map(drop))?;
        }
        if let Some(temporary) = &self.temporary {
            match fs::rename(temporary, &self.original) {
                Err(error) if error.kind() == ErrorKind::PermissionDenied && !PLATFORM.replaces_open_files => {
                    replace_in_two_steps(temporary, &self.original)?;
                }
                result => result?,
            }
        }
        self.temporary = None;
        Ok(())
    }
}

/// After `exit` the original is still being read, and Windows may then only let it be moved aside.
fn replace_in_two_steps(temporary: &Path, original: &Path) -> io::Result<()> {
    let aside = unused_name(original);
    fs::rename(original, &aside)?;
    fs::rename(temporary, original).inspect_err(|_| _ = fs::rename(&aside, original))?;
    _ = fs::remove_file(&aside);
    Ok(())
}

/// A random name beside `original` that does not build on it, as it may already be as long as a name can be.
fn unused_name(original: &Path) -> PathBuf {
    original.with_file_name(format!(".awk-edit-{:016x}", RandomState::new().hash_one(original)))
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            _ = fs::remove_file(temporary);
        }
    }
}
