//! Has cargo fetch and build the runtime, and learns from its messages what a program must link and how.
//!
//! The workspace and its target folder keep their paths, so a new awkc recompiles only the crates that changed.

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::thread;

use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::error::{Context, Error, Result};
use super::progress::Verbosity;
use super::toolchain::{self, Toolchain};
use super::{files, project};

/// What cargo made.
#[derive(Default)]
pub struct Built {
    /// The runtime and the libraries under it.
    pub libraries: Vec<PathBuf>,
    /// The arguments that cargo gives rustc on behalf of the user's configuration, and ours that hide local paths.
    pub flags: Vec<String>,
}

/// A build of the runtime. Only one may use `folder` at a time.
pub struct Cargo<'a> {
    /// The toolchain.
    pub toolchain: &'a Toolchain,
    /// Where the workspace and the target folder go.
    pub folder: &'a Path,
    /// The target triple.
    pub target: &'a str,
    /// How much to show.
    pub verbosity: Verbosity,
    /// Where to show it.
    pub bar: &'a ProgressBar,
}

impl Cargo<'_> {
    /// Builds the runtime.
    pub fn build(&self) -> Result<Built> {
        project::write_probe(self.folder)?;
        let flags = self.path_hiding_flags()?;
        let target_folder = self.folder.join("target");
        let has_history = target_folder.exists();
        // cargo trusts whatever is in its target folder, so the cure for damage there is a fresh start.
        self.compile(&flags).or_else(|error| {
            if !has_history {
                return Err(error);
            }
            files::remove(&target_folder)?;
            self.compile(&flags)
        })
    }

    fn command(&self, subcommand: &str) -> Command {
        let mut command = toolchain::command(&self.toolchain.cargo);
        command.args([subcommand, "--color=never", "--manifest-path"]).arg(self.folder.join("Cargo.toml"));
        command.env("RUSTC", &self.toolchain.rustc);
        command.envs(["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"].map(|name| (name, self.folder.join("target"))));
        command
    }

    /// Describes the packages, which fetches them. The network is tried only if one is missing.
    fn fetch(&self) -> Result<Value> {
        let describe = |network: &[&str]| {
            let mut command = self.command("metadata");
            toolchain::run(
                command.args(["--format-version=1", "--filter-platform", self.target]).args(network),
                self.verbosity,
            )
        };
        let mut output = describe(&["--offline"])?;
        if !output.status.success() {
            self.bar.set_message("downloading crates");
            output = describe(&[])?;
        }
        if !output.status.success() {
            return Err(toolchain::failure("cargo cannot get the crates that the runtime needs", &output).hint(
                "the first build needs the network, or a registry mirror in Cargo's configuration; later ones work offline",
            ));
        }
        serde_json::from_slice(&output.stdout)
            .map_err(|error| Error::new(format!("cannot read cargo's metadata: {error}")))
    }

    /// Flags that give every source file a path which is the same on all machines.
    fn path_hiding_flags(&self) -> Result<Vec<String>> {
        let metadata = self.fetch()?;
        let fetched = items(&metadata["packages"]).filter(|package| !package["source"].is_null());
        let stores: BTreeSet<_> =
            fetched.filter_map(|it| Path::new(it["manifest_path"].as_str()?).ancestors().nth(2)).collect();
        let hide = |real: &Path, shown: &str| format!("--remap-path-prefix={}={shown}", real.display());
        let mut flags: Vec<_> = stores.into_iter().map(|store| hide(store, "/crates")).collect();
        flags.push(hide(self.folder, "/awkc"));
        flags.push(hide(
            &self.toolchain.sysroot.join("lib/rustlib/src/rust"),
            &format!("/rustc/{}", self.toolchain.commit),
        ));
        Ok(flags)
    }

    fn compile(&self, flags: &[String]) -> Result<Built> {
        let mut command = self.command("build");
        command.args(["--release", "--offline", "--message-format=json-render-diagnostics", "--target", self.target]);
        // Given here, the profile outranks the user's; and these flags join the user's for the target, a linker's among them.
        command.arg("--config").arg(self.folder.join("profile.toml"));
        command.arg("--config").arg(format!("target.'cfg(all())'.rustflags={}", json!(flags)));
        self.verbosity.detail(format_args!("{command:?}"));
        let output = self.follow(&mut command).cannot("run", &self.toolchain.cargo)?;
        if !output.status.success() {
            return Err(toolchain::failure_in(self.folder, "cargo cannot build the runtime", &output));
        }
        let mut built = Built::default();
        let for_target = self.folder.join("target").join(self.target);
        for message in
            output.stdout.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice::<Value>(line).ok())
        {
            let made = items(&message["filenames"]).filter_map(Value::as_str).map(PathBuf::from);
            built
                .libraries
                .extend(made.filter(|file| file.starts_with(&for_target) && file.extension() == Some("rlib".as_ref())));
            for variable in items(&message["env"]) {
                match (variable[0].as_str(), variable[1].as_str().filter(|value| !value.is_empty())) {
                    (Some("AWKC_RUSTC_LINKER"), Some(linker)) => built.flags.push(format!("-Clinker={linker}")),
                    (Some("AWKC_CARGO_ENCODED_RUSTFLAGS"), Some(all)) => {
                        built.flags.extend(all.split('\x1f').map(Into::into))
                    }
                    _ => {}
                }
            }
        }
        Ok(built)
    }

    /// Runs cargo, showing its lines of progress as they come and keeping the others.
    fn follow(&self, command: &mut Command) -> io::Result<Output> {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (messages, chatter) = (child.stdout.take(), child.stderr.take());
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        thread::scope(|scope| {
            scope.spawn(|| {
                for line in
                    chatter.into_iter().flat_map(|pipe| BufReader::new(pipe).split(b'\n')).map_while(io::Result::ok)
                {
                    let text = String::from_utf8_lossy(&line);
                    self.verbosity.detail(&text);
                    match text.trim_start().strip_prefix("Compiling ").and_then(|rest| rest.split(' ').next()) {
                        Some(name) => self.bar.set_message(name.to_owned()),
                        None => stderr.extend(line.iter().chain(b"\n")),
                    }
                }
            });
            messages.map_or(Ok(0), |mut pipe| pipe.read_to_end(&mut stdout))
        })?;
        Ok(Output { status: child.wait()?, stdout, stderr })
    }
}

/// The elements of a JSON array, and none of anything else.
pub fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}
