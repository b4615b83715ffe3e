//! `fts` of the `filefuncs` extension: trees of files in, arrays of arrays out.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;

use super::files::describe_file;
use crate::array::{AnyArray, Array, Dynamic};
use crate::fault::Fault;
use crate::io::{describe, path};
use crate::runtime::Runtime;

// The compiler's `filefuncs.awk` gives programs these numbers.
const COMFOLLOW: u32 = 1;
const LOGICAL: u32 = 2;
const NOCHDIR: u32 = 4;
const PHYSICAL: u32 = 16;
const SEEDOT: u32 = 32;
const XDEV: u32 = 64;
const SKIP: u32 = 512;

impl Runtime<'_> {
    /// `fts(roots, flags, tree)`
    pub fn fts(&self, roots: &Array<Dynamic>, flags: f64, tree: &Array<Dynamic>) -> Result<f64, Fault> {
        self.refuse_in_sandbox("fts")?;
        let flags = flags as i64 as u32;
        let known = COMFOLLOW | LOGICAL | NOCHDIR | PHYSICAL | SEEDOT | XDEV | SKIP;
        if flags & !known != 0 || (flags & (LOGICAL | PHYSICAL)).count_ones() != 1 {
            return Ok(self.status_of(Err(io::Error::from_raw_os_error(libc::EINVAL))));
        }
        let roots = roots.values();
        tree.clear();
        let mut walk = Walk { flags, ancestors: Vec::new() };
        roots.iter().for_each(|root| walk.visit(&root.text(self), tree));
        Ok(0.0)
    }
}

struct Walk {
    flags: u32,
    /// The device and inode of each folder around this place. The system's limit on a path bounds their number.
    ancestors: Vec<(u64, u64)>,
}

impl Walk {
    fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    fn visit(&mut self, file: &[u8], parent: &Array<Dynamic>) {
        let name = file.rsplit(|byte| *byte == b'/').next().unwrap_or(file);
        let mut entry = new_subarray(parent, name);
        let outcome = self.examine(file).and_then(|metadata| {
            let mut listed = Ok(());
            if metadata.is_dir() && (self.ancestors.is_empty() || name != b"..") {
                listed = self.descend(file, &metadata, &entry);
                entry = new_subarray(&entry, b".");
            }
            describe_file(&new_subarray(&entry, b"stat"), name, path(file), &metadata);
            listed
        });
        entry.set(b"path", Dynamic::from_text(file));
        if let Err(error) = outcome {
            entry.set(b"error", Dynamic::from_text(describe(&error).as_bytes()));
        }
    }

    fn examine(&self, file: &[u8]) -> io::Result<Metadata> {
        let follows = self.has(LOGICAL) || (self.has(COMFOLLOW) && self.ancestors.is_empty());
        match follows.then(|| fs::metadata(path(file))) {
            Some(Ok(target)) if self.ancestors.contains(&(target.dev(), target.ino())) && !file.ends_with(b"/..") => {
                Err(io::Error::from_raw_os_error(libc::ELOOP))
            }
            Some(Ok(target)) => Ok(target),
            _ => fs::symlink_metadata(path(file)),
        }
    }

    fn descend(&mut self, folder: &[u8], metadata: &Metadata, entry: &Array<Dynamic>) -> io::Result<()> {
        let leaves_device = self.ancestors.first().is_some_and(|(device, _)| *device != metadata.dev());
        if self.has(SKIP) || (self.has(XDEV) && leaves_device) {
            return Ok(());
        }
        let names = fs::read_dir(path(folder))?.map(|child| Ok(child?.file_name().into_vec()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.extend(self.has(SEEDOT).then(|| b"..".to_vec()));
        self.ancestors.push((metadata.dev(), metadata.ino()));
        for name in names {
            self.visit(&[folder.strip_suffix(b"/").unwrap_or(folder), b"/", &name].concat(), entry);
        }
        self.ancestors.pop();
        Ok(())
    }
}

fn new_subarray(parent: &Array<Dynamic>, key: &[u8]) -> Array<Dynamic> {
    let array = Array::<Dynamic>::new();
    parent.set(key, Dynamic::Array(array.clone()));
    array
}
