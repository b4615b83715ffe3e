//! What shapes a build from outside awkc, found without starting any tool, as a cache hit must be.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::Hash;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use awkrt::support::process::system::c_library;

use super::platform;
use super::toolchain::{self, home};

/// All that chooses the toolchain, the linker and the dependencies' sources.
pub(super) fn settings() -> impl Hash {
    let rustup = fs::read(home("RUSTUP_HOME", ".rustup").join("settings.toml")).ok();
    let rustc = toolchain::chosen_rustc().ok().and_then(|path| path.canonicalize().ok());
    (variables(), home("CARGO_HOME", ".cargo"), configuration(), rustup, rustc)
}

/// All that decides whether an executable from a shared cache runs here. `native` is whether it is tuned for here.
pub fn machine(native: bool) -> impl Hash {
    let asks_for_native = |text: &str| text.contains("target-cpu=native") || text.contains("target_cpu=native");
    let tuned = native
        || variables().values().any(|value| asks_for_native(&value.to_string_lossy()))
        || configuration().values().any(|text| asks_for_native(text));
    (env::consts::OS, env::consts::ARCH, c_library(), tuned.then(processor))
}

/// What the environment gives for one of cargo's settings of a target.
pub fn target_setting(target: &str, name: &str) -> Option<OsString> {
    env::var_os(format!("CARGO_TARGET_{}_{name}", target.to_uppercase().replace(['-', '.'], "_")))
}

/// Whether the user's settings may name a linker for `target`.
pub(super) fn choose_linker(target: &str) -> bool {
    target_setting(target, "LINKER").is_some() || configuration().values().any(|text| names_linker(text, target))
}

fn names_linker(configuration: &str, target: &str) -> bool {
    let table = configuration.parse::<toml::Table>().unwrap_or_default();
    let mut sections = table.get("target").and_then(toml::Value::as_table).into_iter().flatten();
    sections.any(|(name, section)| (name == target || name.starts_with("cfg(")) && section.get("linker").is_some())
}

fn variables() -> BTreeMap<OsString, OsString> {
    let matters = |name: &str| {
        ["RUSTUP_TOOLCHAIN", "RUSTC"].contains(&name)
            || name.starts_with("CARGO_TARGET_") && (name.ends_with("_LINKER") || name.ends_with("_RUSTFLAGS"))
    };
    env::vars_os().filter(|(name, _)| name.to_str().is_some_and(matters)).collect()
}

/// The files that configure a cargo which starts in the root folder, and all that they include.
fn configuration() -> BTreeMap<PathBuf, String> {
    let folders = [home("CARGO_HOME", ".cargo"), "/.cargo".into()];
    let mut pending: Vec<_> =
        folders.iter().flat_map(|it| ["config.toml", "config"].map(|name| it.join(name))).collect();
    let mut found = BTreeMap::new();
    while let Some(path) = pending.pop() {
        let (Ok(text), Ok(identity)) = (fs::read_to_string(&path), path.canonicalize()) else { continue };
        let folder = path.parent().unwrap_or(Path::new("/"));
        let included = includes(&text);
        if found.insert(identity, text).is_none() {
            pending.extend(included.iter().map(|name| folder.join(name)));
        }
    }
    found
}

fn includes(configuration: &str) -> Vec<String> {
    let table = configuration.parse::<toml::Table>().unwrap_or_default();
    let entries = table.get("include").and_then(toml::Value::as_array).into_iter().flatten();
    entries.filter_map(|entry| entry.get("path").unwrap_or(entry).as_str()).map(Into::into).collect()
}

/// The model and the instructions of the processor, or failing that the name of the machine.
fn processor() -> Vec<String> {
    const FIELDS: [&str; 5] = ["model name", "flags", "CPU part", "Features", "isa"];
    let lines =
        File::open("/proc/cpuinfo").into_iter().flat_map(|file| BufReader::new(file).lines().map_while(Result::ok));
    let first_core = lines.take_while(|line| !line.is_empty());
    let facts: Vec<_> = first_core.filter(|line| FIELDS.iter().any(|field| line.starts_with(field))).collect();
    if facts.is_empty() { vec![platform::machine_name()] } else { facts }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linker_for_another_target_is_no_choice() {
        assert!(
            names_linker("[target.a]\nlinker = 'cc'", "a") && names_linker("target.'cfg(unix)'.linker = 'cc'", "a")
        );
        assert!(!names_linker("[target.b]\nlinker = 'cc'\n[target.a]\nrunner = 'qemu'", "a"));
    }

    #[test]
    fn both_forms_of_include_are_followed() {
        let text = "include = ['a.toml', { path = 'b.toml', optional = true }]\n[alias]\ninclude = ['c']";
        assert_eq!(includes(text), ["a.toml", "b.toml"]);
        assert!(includes("not toml").is_empty());
    }
}
