//! A text file that several processes may rewrite at once.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{self, PathBuf};

use super::platform;

/// Such a file, by a path that outlasts a change of the working folder.
pub struct Ledger(pub PathBuf);

impl Ledger {
    /// The file called `name`, which need not exist yet. An empty name gives none.
    pub fn named(name: &[u8]) -> Option<Self> {
        path::absolute(platform::path(name)).ok().map(Self)
    }

    /// Replaces the contents with what `change` makes of them, while other processes wait.
    pub fn update(&self, change: impl FnOnce(&[u8]) -> io::Result<Vec<u8>>) -> io::Result<()> {
        // A device or a pipe has no contents, and reading it might never end.
        if self.0.metadata().is_ok_and(|file| !file.is_file()) {
            return File::options().write(true).open(&self.0)?.write_all(&change(&[])?);
        }
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(&self.0)?;
        platform::lock_exclusive(&file)?;
        let mut old = Vec::new();
        file.read_to_end(&mut old)?;
        let new = change(&old)?;
        file.rewind()?;
        file.write_all(&new)?;
        file.set_len(new.len() as u64)
    }
}
