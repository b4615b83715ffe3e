//! Finds cargo and rustc, and starts them so that the caller's folder, input and compiler flags do not reach them.

use std::env;
use std::ffi::OsStr;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

use super::error::{Context, Error, Result};
use super::progress::Verbosity;
use super::{files, platform};

/// Set for every tool, so that an awkc which a tool starts as `awk` does not wait for its own ancestor.
pub const BUILDING: &str = "AWKC_BUILDING";

const MAKE_ROOM: &str = "free some space (`awkc cache clean` does), or move the cache with AWKC_CACHE_DIR";

/// Variables that are meant for the caller's own Rust project.
const IGNORED: [&str; 11] = [
    "RUSTFLAGS",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_RUSTFLAGS",
    "CARGO_BUILD_TARGET",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTC_BOOTSTRAP",
    "RUST_MIN_STACK",
    "CARGO_MAKEFLAGS",
    "MAKEFLAGS",
    "MFLAGS",
    "CARGO_LOG",
];

/// An installed Rust, and a target that it can build for.
#[derive(Clone, Hash)]
pub struct Toolchain {
    /// rustc itself or the user's stand-in for it, never rustup's proxy.
    pub rustc: PathBuf,
    /// The folder of its libraries.
    pub sysroot: PathBuf,
    /// The target triple.
    pub target: String,
    /// The commit that it was built from.
    pub commit: String,
    /// Changes when the compiler is replaced.
    stamp: String,
}

impl Toolchain {
    /// Looks in `PATH`, then where rustup installs, for a Rust that has `target`, or else builds for this machine.
    pub fn find(target: Option<&str>, verbosity: Verbosity) -> Result<Self> {
        find_tool("cargo".as_ref())?;
        let found = chosen_rustc()?;
        let sysroot = PathBuf::from(ask(&found, &["--print", "sysroot"], verbosity)?);
        let is_users_own = env::var_os("RUSTC").is_some_and(|name| !name.is_empty()) && !is_rustup(&found);
        let rustc = Some(command_file(sysroot.join("bin/rustc")))
            .filter(|real| !is_users_own && real.is_file())
            .unwrap_or(found);
        let version = ask(&rustc, &["-vV"], verbosity)?;
        let field = |name| version.lines().find_map(|line| line.strip_prefix(name)).unwrap_or_default().to_owned();
        let target = target.map_or_else(|| field("host: "), Into::into);
        let toolchain = Self { stamp: stamp(&rustc, &sysroot), rustc, sysroot, target, commit: field("commit-hash: ") };
        toolchain.check_target(verbosity)?;
        Ok(toolchain)
    }

    /// The cargo that goes with it.
    pub fn cargo(&self) -> Result<PathBuf> {
        let found = find_tool("cargo".as_ref())?;
        Ok(Some(command_file(self.sysroot.join("bin/cargo")))
            .filter(|real| is_rustup(&found) && real.is_file())
            .unwrap_or(found))
    }

    /// A record of it.
    pub fn to_json(&self) -> Value {
        let (rustc, sysroot) = (self.rustc.to_string_lossy(), self.sysroot.to_string_lossy());
        json!({ "rustc": rustc, "sysroot": sysroot, "target": self.target, "commit": self.commit, "stamp": self.stamp })
    }

    /// The toolchain in a record, unless it has been replaced since.
    pub fn from_json(record: &Value) -> Option<Self> {
        let field = |name| record[name].as_str().map(String::from);
        let (rustc, sysroot) = (PathBuf::from(field("rustc")?), PathBuf::from(field("sysroot")?));
        let stamp = field("stamp").filter(|recorded| *recorded == stamp(&rustc, &sysroot))?;
        Some(Self { rustc, sysroot, target: field("target")?, commit: field("commit")?, stamp })
    }

    fn check_target(&self, verbosity: Verbosity) -> Result {
        let target = &self.target;
        if self.sysroot.join("lib/rustlib").join(target).join("lib").is_dir() {
            return Ok(());
        }
        Err(if ask(&self.rustc, &["--print", "target-list"], verbosity)?.lines().any(|known| known == target) {
            Error::new(format!("the target {target} is not installed"))
                .hint(format!("run `rustup target add {target}`"))
        } else {
            Error::new(format!("Rust knows no target {target:?}")).hint("`rustc --print target-list` lists the targets")
        })
    }
}

/// A script that stands in for rustc stays the same while the compiler behind it changes, so both are stamped.
fn stamp(rustc: &Path, sysroot: &Path) -> String {
    format!("{}, {}", files::stamp(rustc), files::stamp(&command_file(sysroot.join("bin/rustc"))))
}

/// Whether `tool` is rustup's proxy, which takes time to start and stays the same when Rust is updated.
fn is_rustup(tool: &Path) -> bool {
    tool.canonicalize().is_ok_and(|path| files::are_same(&path, &command_file(path.with_file_name("rustup"))))
}

/// `path` with the extension that commands have on this system, unless it has one.
fn command_file(path: PathBuf) -> PathBuf {
    if path.extension().is_some() { path } else { path.with_extension(env::consts::EXE_EXTENSION) }
}

/// What `RUSTC` names, or else rustc.
pub fn chosen_rustc() -> Result<PathBuf> {
    find_tool(&env::var_os("RUSTC").filter(|name| !name.is_empty()).unwrap_or("rustc".into()))
}

/// The folder that `variable` names, or else the `standard` one in the user's home.
pub fn home(variable: &str, standard: &str) -> PathBuf {
    let chosen = env::var_os(variable).and_then(|path| path::absolute(path).ok());
    chosen.unwrap_or_else(|| env::home_dir().unwrap_or_default().join(standard))
}

/// The command called `name`, in `PATH` or where rustup installs.
pub fn find_tool(name: &OsStr) -> Result<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).chain([home("CARGO_HOME", ".cargo").join("bin")]);
    let mut candidates = folders.filter(|folder| folder.is_absolute()).map(|folder| command_file(folder.join(name)));
    candidates.find(|file| file.is_file() && platform::can_run(file)).ok_or_else(|| {
        Error::new(format!("cannot find {}, which awkc needs to build a program", name.display()))
            .hint("install Rust from https://rustup.rs, or add its folder to PATH")
    })
}

/// A command that starts in the root folder, so that no project's configuration or toolchain file applies.
pub fn command(tool: &Path) -> Command {
    let mut command = Command::new(tool);
    command.current_dir("/").stdin(Stdio::null()).env(BUILDING, "1");
    for (name, value) in env::vars_os() {
        let text = name.to_string_lossy();
        if IGNORED.contains(&&*text) || text.starts_with("CARGO_PROFILE_") {
            command.env_remove(&name);
        } else if let ("CARGO_HOME" | "RUSTUP_HOME", Ok(folder)) = (&*text, path::absolute(value)) {
            command.env(&name, folder);
        }
    }
    command
}

/// Runs a tool to its end, and keeps what it says.
pub fn run(command: &mut Command, verbosity: Verbosity) -> Result<Output> {
    verbosity.detail(format_args!("{command:?}"));
    let output = command.output().cannot("run", command.get_program())?;
    if !output.stderr.is_empty() {
        verbosity.detail(String::from_utf8_lossy(&output.stderr).trim_end());
    }
    Ok(output)
}

fn ask(rustc: &Path, question: &[&str], verbosity: Verbosity) -> Result<String> {
    let output = run(command(rustc).args(question), verbosity)?;
    if !output.status.success() {
        return Err(failure("rustc does not start", &output).hint("install a toolchain with `rustup default stable`"));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim_end().to_owned())
}

/// The error for a tool that failed: `what` went wrong, the tool's words, and advice where the cause is a common one.
pub fn failure(what: &str, output: &Output) -> Error {
    const LINES_SHOWN: usize = 60;
    const ADVICE: [(&[&str], &str); 4] = [
        (&["No space left", "Disk quota"], MAKE_ROOM),
        (
            &["error: linker `"],
            "install a C toolchain (on Debian, build-essential), or mend the linker in Cargo's configuration",
        ),
        (
            &["error: linking with"],
            "check the linker that Cargo's configuration names for this target; --static also needs a static libc",
        ),
        (&["requires rustc", "feature `edition2024`"], "this Rust is too old: run `rustup update`"),
    ];
    let said = String::from_utf8_lossy(&output.stderr);
    let shown: String = said.trim_end().lines().take(LINES_SHOWN).map(|line| format!("\n  {line}")).collect();
    let error = Error::new(format!("{what} ({}){shown}", output.status));
    match ADVICE.iter().find(|(signs, _)| signs.iter().any(|sign| said.contains(sign))) {
        Some((_, advice)) => error.hint(*advice),
        None => error,
    }
}

/// As [`failure`], for a tool that wrote to `folder`. On a full disk a linker crashes without naming the cause.
pub fn failure_in(folder: &Path, what: &str, output: &Output) -> Error {
    const ROOM_TO_LINK: u64 = 8 << 20;
    if platform::free_space(folder).is_some_and(|bytes| bytes < ROOM_TO_LINK) {
        Error::new(format!("{what}: no space is left on the cache's disk")).hint(MAKE_ROOM)
    } else {
        failure(what, output)
    }
}
