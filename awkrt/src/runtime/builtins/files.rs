//! The `readfile` and `filefuncs` extensions, but for `fts`.
//!
//! Each function reports a failure through its result and `ERRNO`. In the sandbox each is a fatal error.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

use crate::array::{Array, Dynamic};
use crate::fault::Fault;
use crate::io::{file_system_numbers, path};
use crate::runtime::Runtime;
use crate::value::{Scalar, Str};

impl Runtime<'_> {
    pub(super) fn refuse_in_sandbox(&self, function: &str) -> Result<(), Fault> {
        if self.locale.settings.sandbox { Err(Fault::new(format!("the sandbox forbids {function}"))) } else { Ok(()) }
    }

    /// 0, or -1 with `ERRNO` set.
    pub(super) fn status_of(&self, outcome: io::Result<()>) -> f64 {
        outcome.inspect_err(|error| self.set_errno(error)).map_or(-1.0, |()| 0.0)
    }

    /// `readfile(name)`
    pub fn readfile(&self, name: &[u8]) -> Result<Str, Fault> {
        self.refuse_in_sandbox("readfile")?;
        self.clear_errno();
        let read = fs::metadata(path(name)).and_then(|metadata| {
            if metadata.is_file() { fs::read(path(name)) } else { Err(io::Error::from_raw_os_error(libc::EINVAL)) }
        });
        Ok(read.inspect_err(|error| self.set_errno(error)).unwrap_or_default()[..].into())
    }

    /// `chdir(folder)`
    pub fn chdir(&self, folder: &[u8]) -> Result<f64, Fault> {
        self.refuse_in_sandbox("chdir")?;
        Ok(self.status_of(std::env::set_current_dir(path(folder))))
    }

    /// `stat(name, facts, follow)`. Any third argument makes it follow a link.
    pub fn stat(&self, name: &[u8], facts: &Array<Dynamic>, follow: Option<Scalar<'_>>) -> Result<f64, Fault> {
        self.refuse_in_sandbox("stat")?;
        facts.clear();
        let metadata = if follow.is_some() { fs::metadata(path(name)) } else { fs::symlink_metadata(path(name)) };
        Ok(self.status_of(metadata.map(|metadata| describe_file(facts, name, path(name), &metadata))))
    }

    /// `statvfs(name, facts)`
    pub fn statvfs(&self, name: &[u8], facts: &Array<Dynamic>) -> Result<f64, Fault> {
        self.refuse_in_sandbox("statvfs")?;
        facts.clear();
        Ok(self.status_of(file_system_numbers(name).map(|numbers| set_numbers(facts, &numbers))))
    }
}

fn set_numbers(facts: &Array<Dynamic>, numbers: &[(&str, f64)]) {
    numbers.iter().for_each(|(key, number)| facts.set(key.as_bytes(), Dynamic::Num(*number)));
}

/// Fills `facts` as `stat` does.
pub(super) fn describe_file(facts: &Array<Dynamic>, name: &[u8], path: &Path, metadata: &Metadata) {
    facts.set(b"name", Dynamic::from_text(name));
    set_numbers(
        facts,
        &[
            ("dev", metadata.dev() as f64),
            ("ino", metadata.ino() as f64),
            ("mode", metadata.mode().into()),
            ("nlink", metadata.nlink() as f64),
            ("uid", metadata.uid().into()),
            ("gid", metadata.gid().into()),
            ("size", metadata.size() as f64),
            ("blocks", metadata.blocks() as f64),
            ("atime", metadata.atime() as f64),
            ("mtime", metadata.mtime() as f64),
            ("ctime", metadata.ctime() as f64),
            ("blksize", metadata.blksize() as f64),
            ("devbsize", 512.0),
        ],
    );
    let file_type = metadata.file_type();
    if file_type.is_block_device() || file_type.is_char_device() {
        let device = metadata.rdev() as libc::dev_t;
        let (major, minor) = (libc::major(device).into(), libc::minor(device).into());
        set_numbers(facts, &[("rdev", metadata.rdev() as f64), ("major", major), ("minor", minor)]);
    }
    let kinds = [
        (file_type.is_file(), b'-', "file"),
        (file_type.is_dir(), b'd', "directory"),
        (file_type.is_symlink(), b'l', "symlink"),
        (file_type.is_block_device(), b'b', "blockdev"),
        (file_type.is_char_device(), b'c', "chardev"),
        (file_type.is_socket(), b's', "socket"),
        (file_type.is_fifo(), b'p', "fifo"),
    ];
    let (_, letter, kind) = kinds.into_iter().find(|(applies, ..)| *applies).unwrap_or((true, b'?', "unknown"));
    facts.set(b"type", Dynamic::from_text(kind.as_bytes()));
    facts.set(b"pmode", Dynamic::from_text(&printable_mode(letter, metadata.mode())));
    if file_type.is_symlink()
        && let Ok(target) = fs::read_link(path)
    {
        facts.set(b"linkval", Dynamic::from_text(target.as_os_str().as_bytes()));
    }
}

/// The mode as `ls -l` shows it, but that a set-group bit without execution is `l`, as in gawk.
fn printable_mode(kind: u8, mode: u32) -> [u8; 10] {
    let mut text = *b"-rwxrwxrwx";
    text[0] = kind;
    (1..10).filter(|at| mode & (0o1000 >> at) == 0).for_each(|at| text[at] = b'-');
    for (bit, at, [executable, other]) in [(0o4000, 3, b"sS"), (0o2000, 6, b"sl"), (0o1000, 9, b"tT")] {
        if mode & bit != 0 {
            text[at] = if text[at] == b'x' { *executable } else { *other };
        }
    }
    text
}
