//! The files of a generated crate: the templates and the runtime, which awkc carries inside itself, around a program.
//!
//! Users' text gets into them only as Rust literals, or as a name reduced to letters, digits, `-` and `_`.

use std::fs;
use std::path::Path;

use awkrt::support::process::Syntax;
use proc_macro2::Literal;

use super::error::{Context, Error, Result};
use super::files::{self, TEXT};

// `RUNTIME_FILES`; `RUNTIME_ID`, a digest of them and the templates; and `BUILD_ID`, which covers awkc too.
include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

const MANIFEST: &str = include_str!("../../embedded/templates/Cargo.toml.in");
const MAIN: &str = include_str!("../../embedded/templates/main.rs.in");
const PROBE: &str = include_str!("../../embedded/templates/probe.rs.in");
const PROFILE: &str = include_str!("../../embedded/templates/profile.toml");

/// How an executable reads its command line.
#[derive(Clone, Debug, Hash)]
pub struct Defaults {
    /// Which options it takes.
    pub syntax: Syntax,
    /// The `-F` and `-v` of `build`.
    pub assignments: Vec<(String, Vec<u8>)>,
    /// `-F t` stands for a tab.
    pub t_means_tab: bool,
}

impl Defaults {
    fn to_rust(&self) -> String {
        let Self { syntax, assignments, t_means_tab } = self;
        let pair =
            |(name, text): &(String, Vec<u8>)| format!("({}, {})", Literal::string(name), Literal::byte_string(text));
        let pairs = assignments.iter().map(pair).collect::<Vec<_>>().join(", ");
        format!("Defaults {{ syntax: Syntax::{syntax:?}, assignments: &[{pairs}], t_means_tab: {t_means_tab} }}")
    }
}

/// Writes `src/` for a program.
pub fn write_program(folder: &Path, rust: &str, defaults: &Defaults) -> Result {
    write(folder, "src/main.rs", MAIN.replace("{{defaults}}", &defaults.to_rust()))?;
    write(folder, "src/program.rs", rust)
}

/// Writes a crate that needs nothing from awkc, into a folder that is new, empty or an earlier such crate.
pub fn write_crate(folder: &Path, name: &str, rust: &str, defaults: &Defaults) -> Result {
    let is_ours =
        fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|old| old.lines().next() == MANIFEST.lines().next());
    if !is_ours && fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::new(format!("{} holds files that awkc did not write", folder.display()))
            .hint("name a new or empty folder"));
    }
    write_frame(folder, &binary_name(name))?;
    write_program(folder, rust, defaults)
}

/// Writes the crate in which cargo builds the runtime. Its build script reports the user's link settings.
pub(super) fn write_probe(folder: &Path) -> Result {
    write_frame(folder, "probe")?;
    write(folder, "profile.toml", PROFILE)?;
    write(folder, "src/main.rs", "use awkrt as _;\nfn main() {}\n")?;
    // Always newer than its last build, so that cargo asks it again and proves that the libraries still link.
    fs::write(folder.join("build.rs"), PROBE).cannot("write to", folder)
}

fn write_frame(folder: &Path, name: &str) -> Result {
    write(folder, "Cargo.toml", MANIFEST.replace("{{name}}", name) + PROFILE)?;
    remove_stale(folder, Path::new("awkrt/src"))?;
    RUNTIME_FILES.iter().try_for_each(|(name, contents)| write(folder, name, contents))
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

fn write(folder: &Path, name: &str, contents: impl AsRef<[u8]>) -> Result {
    files::write_if_changed(&folder.join(name), contents.as_ref(), TEXT).map(drop)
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
