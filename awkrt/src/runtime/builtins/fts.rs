//! `fts` of the `filefuncs` extension: trees of files in, arrays of arrays out.

use std::io;

use super::files::describe_file;
use crate::array::{AnyArray, Array, Dynamic};
use crate::fault::Fault;
use crate::os::files::{self, Facts, FileId, FileKind};
use crate::os::{Cause, describe};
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
            return Ok(self.status_of(Err(Cause::Invalid.into())));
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
    /// Each folder around this place. The system's limit on a path bounds their number.
    ancestors: Vec<FileId>,
}

impl Walk {
    fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    fn visit(&mut self, file: &[u8], parent: &Array<Dynamic>) {
        let name = file.rsplit(|byte| *byte == b'/').next().unwrap_or(file);
        let mut entry = new_subarray(parent, name);
        let outcome = self.examine(file).and_then(|facts| {
            let mut listed = Ok(());
            if facts.kind == FileKind::Folder && (self.ancestors.is_empty() || name != b"..") {
                listed = self.descend(file, &facts, &entry);
                entry = new_subarray(&entry, b".");
            }
            describe_file(&new_subarray(&entry, b"stat"), name, file, &facts);
            listed
        });
        entry.set(b"path", Dynamic::from_text(file));
        if let Err(error) = outcome {
            entry.set(b"error", Dynamic::from_text(describe(&error).as_bytes()));
        }
    }

    fn examine(&self, file: &[u8]) -> io::Result<Facts> {
        let follows = self.has(LOGICAL) || (self.has(COMFOLLOW) && self.ancestors.is_empty());
        match follows.then(|| files::facts(file)) {
            Some(Ok(target)) if self.ancestors.contains(&target.id) && !file.ends_with(b"/..") => {
                Err(Cause::LinkLoop.into())
            }
            Some(Ok(target)) => Ok(target),
            _ => files::own_facts(file),
        }
    }

    fn descend(&mut self, folder: &[u8], facts: &Facts, entry: &Array<Dynamic>) -> io::Result<()> {
        let leaves_device = self.ancestors.first().is_some_and(|root| root.device != facts.id.device);
        if self.has(SKIP) || (self.has(XDEV) && leaves_device) {
            return Ok(());
        }
        let mut names = files::list(folder)?;
        names.extend(self.has(SEEDOT).then(|| b"..".to_vec()));
        self.ancestors.push(facts.id);
        for name in names {
            self.visit(&[folder.strip_suffix(b"/").unwrap_or(folder), b"/", &name].concat(), entry);
        }
        self.ancestors.pop();
        Ok(())
    }
}

fn new_subarray(parent: &Array<Dynamic>, key: &[u8]) -> Array<Dynamic> {
    parent.remove(key);
    parent.subarray(key.into()).unwrap_or_default()
}
