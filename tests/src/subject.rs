//! The `awkc` under test, and the surroundings in which tests run it.

use std::error::Error;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

/// The folder of the workspace.
pub fn workspace() -> &'static Path {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    tests.parent().unwrap_or(tests)
}

/// An awkc whose cache holds the runtime, so that no test pays for the first build.
pub struct Subject {
    /// Holds `awkc` and a link to it named `awk`.
    bin: TempDir,
    cache: PathBuf,
}

impl Subject {
    /// Takes the command that `AWKC` names, or else builds the workspace's. Its cache goes in `scratch`.
    ///
    /// # Errors
    /// If awkc, or a first program, does not build.
    pub fn prepare(scratch: &Path) -> Result<Self, Box<dyn Error>> {
        let subject = Self::without_runtime(scratch)?;
        let first = subject.command(subject.awkc()).args(["build", "-e", "BEGIN {}", "-o", "/dev/null"]).status()?;
        if first.success() { Ok(subject) } else { Err("awkc cannot build an empty program".into()) }
    }

    /// Like [`Self::prepare`], for a test that only has awkc translate.
    ///
    /// # Errors
    /// If awkc does not build.
    pub fn without_runtime(scratch: &Path) -> Result<Self, Box<dyn Error>> {
        let awkc = env::var_os("AWKC").map_or_else(build_awkc, |path| Ok(workspace().join(path)))?;
        let subject = Self { bin: tempfile::tempdir_in(scratch)?, cache: scratch.join("awkc-cache") };
        // A copy stays the same while its original is rebuilt.
        fs::copy(awkc, subject.awkc())?;
        symlink("awkc", subject.bin.path().join("awk"))?;
        Ok(subject)
    }

    /// The command.
    pub fn awkc(&self) -> PathBuf {
        self.bin.path().join("awkc")
    }

    /// `program`, with awkc, its `awk` and the tests' tools first in `PATH`, in UTC and a UTF-8 locale.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut path = self.bin.path().as_os_str().to_owned();
        for folder in [workspace().join("tests/tools").into(), env::var_os("PATH").unwrap_or_default()] {
            path.extend([":".into(), folder]);
        }
        let mut command = Command::new(program.as_ref());
        command.env("PATH", path).env("AWKC_CACHE_DIR", &self.cache).env("WORKSPACE", workspace());
        command.env("AWKC", self.awkc());
        command.envs([("LC_ALL", "C.UTF-8"), ("TZ", "UTC")]).env_remove("AWKPATH").env_remove("POSIXLY_CORRECT");
        command
    }
}

/// cargo builds a package's commands for that package's tests only, so this one asks for itself.
fn build_awkc() -> Result<PathBuf, Box<dyn Error>> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--workspace", "--bin=awkc", "--message-format=json-render-diagnostics"]);
    // The tests have this feature on, so with it nothing is built twice.
    cargo.arg("--features=awkrt/bignum");
    // Build scripts that watch these would run again at every change between this cargo and the outer one.
    for (name, _) in env::vars_os() {
        if name.to_str().is_some_and(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")) {
            cargo.env_remove(name);
        }
    }
    let output = cargo.current_dir(workspace()).stderr(Stdio::inherit()).output()?;
    let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>().map_while(Result::ok);
    let executable = messages.find_map(|message| message["executable"].as_str().map(PathBuf::from));
    Ok(executable.filter(|_| output.status.success()).ok_or("cargo cannot build awkc")?)
}
