//! The `readfile` and `filefuncs` extensions, but for `fts`.
//!
//! Each function reports a failure through its result and `ERRNO`. In the sandbox each is a fatal error.

use std::io;

use crate::array::{Array, Dynamic};
use crate::fault::Fault;
use crate::os::files::{self, Facts, FileKind};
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
        let read = files::read(name, u64::MAX);
        Ok(read.inspect_err(|error| self.set_errno(error)).unwrap_or_default()[..].into())
    }

    /// `chdir(folder)`
    pub fn chdir(&self, folder: &[u8]) -> Result<f64, Fault> {
        self.refuse_in_sandbox("chdir")?;
        Ok(self.status_of(files::enter(folder)))
    }

    /// `stat(name, facts, follow)`. Any third argument makes it follow a link.
    pub fn stat(&self, name: &[u8], facts: &Array<Dynamic>, follow: Option<Scalar<'_>>) -> Result<f64, Fault> {
        self.refuse_in_sandbox("stat")?;
        facts.clear();
        let found = if follow.is_some() { files::facts(name) } else { files::own_facts(name) };
        Ok(self.status_of(found.map(|found| describe_file(facts, name, name, &found))))
    }

    /// `statvfs(name, facts)`
    pub fn statvfs(&self, name: &[u8], facts: &Array<Dynamic>) -> Result<f64, Fault> {
        self.refuse_in_sandbox("statvfs")?;
        facts.clear();
        Ok(self.status_of(files::file_system_numbers(name).map(|numbers| set_numbers(facts, &numbers))))
    }
}

fn set_numbers(facts: &Array<Dynamic>, numbers: &[(&str, u64)]) {
    numbers.iter().for_each(|(key, number)| facts.set(key.as_bytes(), Dynamic::Num(*number as f64)));
}

/// Fills `facts` as `stat` does.
pub(super) fn describe_file(facts: &Array<Dynamic>, name: &[u8], path: &[u8], file: &Facts) {
    facts.set(b"name", Dynamic::from_text(name));
    set_numbers(
        facts,
        &[
            ("dev", file.id.device),
            ("ino", file.id.inode),
            ("mode", file.mode.into()),
            ("nlink", file.links),
            ("uid", file.owner.into()),
            ("gid", file.group.into()),
            ("size", file.size),
            ("blocks", file.blocks),
        ],
    );
    for (key, moment) in [(b"atime", file.accessed), (b"mtime", file.modified), (b"ctime", file.changed)] {
        facts.set(key, Dynamic::Num(moment as f64));
    }
    set_numbers(facts, &[("blksize", file.block_size), ("devbsize", 512)]);
    if let Some([number, major, minor]) = file.device {
        set_numbers(facts, &[("rdev", number), ("major", major), ("minor", minor)]);
    }
    let (letter, kind) = match file.kind {
        FileKind::Regular => (b'-', "file"),
        FileKind::Folder => (b'd', "directory"),
        FileKind::Link => (b'l', "symlink"),
        FileKind::BlockDevice => (b'b', "blockdev"),
        FileKind::CharacterDevice => (b'c', "chardev"),
        FileKind::Socket => (b's', "socket"),
        FileKind::Pipe => (b'p', "fifo"),
        FileKind::Unknown => (b'?', "unknown"),
    };
    facts.set(b"type", Dynamic::from_text(kind.as_bytes()));
    facts.set(b"pmode", Dynamic::from_text(&printable_mode(letter, file.mode)));
    if file.kind == FileKind::Link
        && let Ok(target) = files::link_target(path)
    {
        facts.set(b"linkval", Dynamic::from_text(&target));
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
