//! Holds the layout that `docs/architecture.md` draws.

#![allow(clippy::unwrap_used, reason = "these are tests")]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// From the top. A folder may use those on later lines, and those on its own line if that makes no cycle.
const LAYERS: [&[&str]; 8] = [
    &["process"],
    &["embed"],
    &["parallel"],
    &["runtime"],
    &["record", "io"],
    &["array", "regex", "format", "time"],
    &["value", "number", "text"],
    &["fault", "os"],
];

/// A source file, without its comments and its tests.
struct Source {
    path: String,
    folder: String,
    code: String,
}

fn sources() -> Vec<Source> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut waiting, mut found) = (vec![root.clone()], Vec::new());
    while let Some(path) = waiting.pop() {
        let stem = path.file_stem().unwrap().to_string_lossy();
        if stem.ends_with("tests") || ["testing", "against_libc"].contains(&&*stem) {
            continue;
        } else if path.is_dir() {
            waiting.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else {
            let text = fs::read_to_string(&path).unwrap().replace('\r', "");
            let lines = text.split("\nmod tests {").next().unwrap().lines();
            let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
            let path = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
            found.push(Source { folder: path.split(['/', '.']).next().unwrap().into(), path, code });
        }
    }
    assert!(found.len() > 100, "the sources were not found");
    found
}

fn layer(folder: &str) -> usize {
    LAYERS.iter().position(|line| line.contains(&folder)).unwrap_or_else(|| panic!("{folder} is in no layer"))
}

/// The folders that `source` names. What the crate's root exports is `embed`'s.
fn used_by(source: &Source) -> BTreeSet<&str> {
    let depth = source.path.matches('/').count() + usize::from(!source.path.ends_with("/mod.rs"));
    let by_super = source.code.split(&"super::".repeat(depth)).skip(1).count();
    assert!(depth == 1 || by_super == 0, "{} leaves its folder by `super`", source.path);
    let paths = source.code.match_indices("crate::").filter(|(at, _)| !source.code[..*at].ends_with('$'));
    let names = paths.map(|(at, found)| source.code[at + found.len()..].split(|c: char| !c.is_alphanumeric()).next());
    let folders = names.flatten().map(|name| if name.starts_with(char::is_lowercase) { name } else { "embed" });
    folders.filter(|folder| *folder != source.folder).collect()
}

#[test]
fn folders_use_only_what_lies_below_them() {
    let sources = sources();
    let mut uses: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for source in sources.iter().filter(|source| !["lib", "support"].contains(&&*source.folder)) {
        for used in used_by(source) {
            assert!(layer(used) >= layer(&source.folder), "{} uses {used}, which lies above it", source.path);
            uses.entry(&source.folder).or_default().insert(used);
        }
    }
    while let Some(free) = uses.keys().copied().find(|folder| uses[folder].iter().all(|used| !uses.contains_key(used)))
    {
        uses.remove(free);
    }
    assert!(uses.is_empty(), "there is a cycle among {uses:?}");
}

fn assert_confined(words: &[&str], folders: &[&str]) {
    let sources = sources();
    let mentions = sources.iter().flat_map(|source| {
        words.iter().filter(|word| source.code.contains(**word)).map(move |word| (&source.folder, &source.path, word))
    });
    let (allowed, strays): (Vec<_>, Vec<_>) = mentions.partition(|(folder, ..)| folders.contains(&folder.as_str()));
    assert!(!allowed.is_empty(), "nothing mentions {words:?}");
    assert!(strays.is_empty(), "only {folders:?} may mention these: {strays:#?}");
}

#[test]
fn only_os_calls_the_system() {
    assert_confined(&["libc::", "rustix::", "std::os::", "windows_sys::", "cfg(unix)", "cfg(windows)"], &["os"]);
}

#[test]
fn the_serial_runtime_knows_nothing_of_threads() {
    assert_confined(
        &["thread::spawn", "thread::scope", "thread::Builder", "os::spawn", "mpsc", "Condvar"],
        &["parallel", "process", "os"],
    );
}

#[test]
fn support_only_gathers() {
    let sources = sources();
    let support = &sources.iter().find(|source| source.folder == "support").unwrap().code;
    assert!(support.lines().count() < 400);
    let items = ["fn ", "struct ", "enum ", "impl", "trait ", "const ", "static ", "macro_rules"];
    assert_eq!(items.iter().find(|item| support.contains(**item)), None);
}
