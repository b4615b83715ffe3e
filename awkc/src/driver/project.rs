//! The files of a generated crate: the templates and the runtime, which awkc carries inside itself, around a program.
//!
//! Users' text gets into them only as Rust literals, or as a name reduced to letters, digits, `-` and `_`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::SystemTime;

use awkc_templates::{CONFIGURATION, MAIN, MANIFEST, PROFILE};

use super::cache::Key;
use super::entry::Entry;
use super::error::{Error, Result};
use super::files::{self, Kind};

// `RUNTIME_FILES`; `RUNTIME_DIGEST`, a digest of them; and `BUILD_DIGEST`, which covers awkc's source too.
include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// Changes with all that shapes the built runtime.
pub(super) const RUNTIME_ID: (u64, [&str; 3]) = (RUNTIME_DIGEST, [CONFIGURATION, MANIFEST, PROFILE]);

/// Changes with any part of awkc.
pub const BUILD_ID: (u64, [&str; 4]) = (BUILD_DIGEST, [CONFIGURATION, MANIFEST, PROFILE, MAIN]);

/// Where a crate has its settings for cargo.
pub(super) const CONFIGURATION_FILE: &str = ".cargo/config.toml";

/// The package's name, in the manifest and the lock file.
pub(super) const PACKAGE: &str = "awk-program";

/// The optional parts of the runtime that a program needs.
pub fn features(bignum: bool) -> &'static [&'static str] {
    if bignum { &["bignum"] } else { &[] }
}

/// One executable of a crate.
pub struct Binary<'a> {
    pub(super) name: String,
    folder: String,
    rust: &'a str,
    entry: &'a Entry,
}

impl<'a> Binary<'a> {
    /// The only binary of a crate, named as nearly like `name` as cargo allows.
    pub fn only(name: &str, rust: &'a str, entry: &'a Entry) -> Self {
        Self { name: binary_name(name), folder: "src".into(), rust, entry }
    }

    /// A binary that is named after its contents, so that its bytes do not depend on what is built beside it.
    pub fn among_others(rust: &'a str, entry: &'a Entry) -> Self {
        let name = format!("program_{:.16}", Key::of(&(rust, entry)));
        Self { folder: format!("src/bin/{name}"), name, rust, entry }
    }
}

/// A crate that needs nothing from awkc.
pub struct Crate {
    /// Its files, other than the runtime's.
    own_files: Vec<(String, String)>,
}

impl Crate {
    /// The crate that makes these executables, with these optional parts of the runtime.
    pub fn of(binaries: &[Binary<'_>], features: &[&str]) -> Self {
        let distinct: BTreeMap<_, _> = binaries.iter().map(|binary| (&binary.name, binary)).collect();
        let (mut own_files, mut sections) = (Vec::new(), String::new());
        for Binary { name, folder, rust, entry } in distinct.into_values() {
            sections += &format!("[[bin]]\nname = \"{name}\"\npath = \"{folder}/main.rs\"\n\n");
            own_files.push((format!("{folder}/main.rs"), entry.to_rust()));
            own_files.push((format!("{folder}/program.rs"), (*rust).to_owned()));
        }
        own_files.push((CONFIGURATION_FILE.into(), CONFIGURATION.into()));
        let features = if features.is_empty() { String::new() } else { format!(", features = {features:?}") };
        let manifest = MANIFEST.replace("{{binaries}}", sections.trim_end()).replace("{{features}}", &features);
        own_files.push(("Cargo.toml".into(), manifest + PROFILE));
        Self { own_files }
    }

    /// The name and the contents of each file. The manifest, which marks a folder as ours, comes first.
    pub(super) fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let own = self.own_files.iter().rev().map(|(name, text)| (name.as_str(), text.as_bytes()));
        own.chain(RUNTIME_FILES.iter().map(|(name, text)| (*name, text.as_bytes())))
    }

    /// Writes it for the user, into a folder that is new, empty or an earlier such crate.
    pub fn write(&self, folder: &Path) -> Result {
        let manifest = fs::read_to_string(folder.join("Cargo.toml"));
        let is_ours = manifest.is_ok_and(|old| old.lines().next() == MANIFEST.lines().next());
        if !is_ours && fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Error::new(format!("{} holds files that awkc did not write", folder.display()))
                .hint("name a new or empty folder"));
        }
        ["awkrt/src", "awkrt/syntax/src"].iter().try_for_each(|sources| remove_stale(folder, sources.as_ref()))?;
        self.files()
            .try_for_each(|(name, text)| files::write_if_changed(&folder.join(name), text, Kind::Text).map(drop))
    }

    /// Writes it into a scratch folder, with the dates that `date` chooses by name and contents.
    pub(super) fn write_dated(&self, folder: &Path, date: impl Fn(&str, &[u8]) -> Option<SystemTime>) -> Result {
        self.files().try_for_each(|(name, text)| files::write_dated(&folder.join(name), text, date(name, text)))
    }
}

/// Removes what another version of the runtime left: `a.rs` beside `a/mod.rs` would not compile.
fn remove_stale(folder: &Path, relative: &Path) -> Result {
    for entry in fs::read_dir(folder.join(relative)).into_iter().flatten().flatten() {
        let relative = relative.join(entry.file_name());
        if RUNTIME_FILES.iter().any(|(name, _)| Path::new(name).starts_with(&relative)) {
            remove_stale(folder, &relative)?;
        } else {
            files::remove(&entry.path())?;
        }
    }
    Ok(())
}

/// The name nearest to `wanted` that cargo takes for an executable.
fn binary_name(wanted: &str) -> String {
    let name: String =
        wanted.chars().take(64).map(|c| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' }).collect();
    let reserved = ["build", "deps", "examples", "incremental", "awkrt", "std", "core"].contains(&name.as_str());
    if reserved || !name.starts_with(|c: char| c.is_ascii_alphabetic()) { format!("awk-{name}") } else { name }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_one_that_cargo_takes() {
        assert_eq!(binary_name("top-hosts"), "top-hosts");
        assert_eq!(binary_name("a\"\n[b]"), "a---b-");
        assert_eq!(binary_name("build"), "awk-build");
        assert_eq!(binary_name("1été"), "awk-1-t-");
    }
}
