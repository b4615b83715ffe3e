//! Runs cargo on a generated crate, and reads its messages.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::thread;

use awkc_templates::PROFILE;
use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::builder::Profile;
use super::error::{Context, Error, Result};
use super::linker;
use super::progress::Verbosity;
use super::project::{CONFIGURATION_FILE, PACKAGE};
use super::toolchain::{self, Toolchain};

/// Where in a crate cargo is told to put all that it makes.
pub const TARGET_FOLDER: &str = "target";

/// What cargo reports of a build.
#[derive(Default)]
pub struct Built {
    /// Each executable, by the name of its binary.
    pub executables: BTreeMap<String, PathBuf>,
    /// The files of the libraries that went into it.
    pub libraries: BTreeSet<PathBuf>,
    /// Whether any of those was not up to date.
    pub compiled_a_library: bool,
}

/// Cargo, for one crate.
pub struct Cargo<'a> {
    /// The toolchain and the target.
    pub toolchain: &'a Toolchain,
    /// The crate.
    pub folder: &'a Path,
    /// The number of its binaries.
    pub programs: usize,
    /// How much to show.
    pub verbosity: Verbosity,
    /// Where to show it.
    pub bar: &'a ProgressBar,
}

impl Cargo<'_> {
    /// Flags that give every source file a path which is the same on all machines. It fetches the dependencies.
    pub fn path_hiding_flags(&self) -> Result<Vec<String>> {
        let metadata = self.describe_offline()?.map_or_else(|| self.download(), Ok)?;
        let metadata: Value = serde_json::from_slice(&metadata.stdout)
            .map_err(|error| Error::new(format!("cannot read cargo's metadata: {error}")))?;
        let fetched = items(&metadata["packages"]).filter(|package| !package["source"].is_null());
        let stores: BTreeSet<_> =
            fetched.filter_map(|it| Path::new(it["manifest_path"].as_str()?).ancestors().nth(2)).collect();
        let hide = |real: &Path, shown: &str| format!("--remap-path-prefix={}={shown}", real.display());
        let mut flags: Vec<_> = stores.into_iter().map(|store| hide(store, "/crates")).collect();
        // rustc would put the crate's folder before this path, where another crate inlines the runtime's code.
        flags.push(hide(Path::new("awkrt"), "/awkc/awkrt"));
        let Toolchain { sysroot, commit, .. } = self.toolchain;
        flags.push(hide(&sysroot.join("lib/rustlib/src/rust"), &format!("/rustc/{commit}")));
        Ok(flags)
    }

    /// Builds the runtime alone.
    pub fn build_runtime(&self, flags: &[String], features: &[&str]) -> Result<Built> {
        let output = self.build(flags, &["--package=awkrt", &format!("--features={}", features.join(","))])?;
        if !output.status.success() {
            return Err(toolchain::failure_in(self.folder, "cargo cannot build the runtime", &output));
        }
        Ok(Built::read(&output))
    }

    /// Builds every binary of the crate.
    pub fn build_binaries(&self, flags: &[String], profile: Profile) -> Result<Built> {
        let unoptimised = format!("--config=profile.release.package.{PACKAGE}.opt-level=0");
        let arguments = Vec::from_iter((profile == Profile::Dev).then_some(unoptimised.as_str()));
        let mut output = self.build(flags, &arguments)?;
        // Cargo reads the dependencies' manifests even if they are built, and its home may have been emptied since.
        if !output.status.success() && self.describe_offline()?.is_none() {
            self.download()?;
            output = self.build(flags, &arguments)?;
        }
        let said = String::from_utf8_lossy(&output.stderr);
        if output.status.success() {
            Ok(Built::read(&output))
        } else if said.contains("--> src/") {
            Err(toolchain::failure("rustc rejects the Rust that awkc wrote, which is a bug in awkc", &output)
                .hint("please report it, with the awk program and the output of `awkc --version`"))
        } else {
            let advice = linker::advice(&self.toolchain.target).filter(|_| said.contains("error: link"));
            Err(toolchain::failure_in(self.folder, "cargo cannot build the program", &output).better_hint(advice))
        }
    }

    fn command(&self, subcommand: &str) -> Result<Command> {
        let mut command = toolchain::command(&self.toolchain.cargo()?);
        command.args([subcommand, "--color=never", "--manifest-path"]).arg(self.folder.join("Cargo.toml"));
        command.env("RUSTC", &self.toolchain.rustc).env("CARGO_INCREMENTAL", "0").env("TMPDIR", self.folder);
        command.envs(["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"].map(|name| (name, self.folder.join(TARGET_FOLDER))));
        Ok(command)
    }

    fn describe(&self, arguments: &[&str]) -> Result<Output> {
        let mut command = self.command("metadata")?;
        command.args(["--format-version=1", "--filter-platform", &self.toolchain.target]).args(arguments);
        toolchain::run(&mut command, self.verbosity)
    }

    /// The packages' descriptions, if all of them are on this machine.
    fn describe_offline(&self) -> Result<Option<Output>> {
        Ok(Some(self.describe(&["--offline"])?).filter(|output| output.status.success()))
    }

    /// The packages' descriptions, once those that are missing have been fetched.
    fn download(&self) -> Result<Output> {
        self.bar.set_message("downloading crates");
        let output = self.describe(&[])?;
        if !output.status.success() {
            return Err(toolchain::failure("cargo cannot get the crates that the runtime needs", &output).hint(
                "the first build needs the network, or a registry mirror in Cargo's configuration; later ones work offline",
            ));
        }
        Ok(output)
    }

    fn build(&self, flags: &[String], arguments: &[&str]) -> Result<Output> {
        let mut command = self.command("build")?;
        command.args(["--release", "--offline", "--message-format=json-render-diagnostics"]);
        command.args(["--target", &self.toolchain.target]).args(arguments);
        command.args((self.verbosity == Verbosity::Verbose).then_some("--verbose"));
        // Cargo does not start in the crate, so it would not find this.
        command.arg("--config").arg(self.folder.join(CONFIGURATION_FILE));
        let choose = |linker: PathBuf| {
            format!("--config=target.{}.linker={}", self.toolchain.target, json!(linker.to_string_lossy()))
        };
        command.args(linker::find(&self.toolchain.target).map(choose));
        // The user's configuration outranks a manifest's profile, but not these.
        let settings = PROFILE.lines().filter(|line| line.contains('=') && !line.starts_with('#'));
        command.args(settings.map(|setting| format!("--config=profile.release.{setting}")));
        // Flags for a target join the user's, a linker's among them. A lint must not stop a valid awk program.
        // A cap of `allow` would hide the warnings from which cargo learns what a static target cannot build.
        let flags = [flags, &["--cap-lints=warn".into(), "--allow=warnings".into()]].concat();
        command.arg(format!("--config=target.'cfg(all())'.rustflags={}", json!(flags)));
        self.verbosity.detail(format_args!("{command:?}"));
        self.follow(&mut command).cannot("run", command.get_program())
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
                    let mut words = text.split_whitespace();
                    match (words.next(), words.next()) {
                        (Some("Compiling"), Some(name)) if name != PACKAGE => self.bar.set_message(name.to_owned()),
                        (Some("Compiling" | "Fresh" | "Running"), _) => {}
                        _ => stderr.extend(line.iter().chain(b"\n")),
                    }
                }
            });
            let mut executables = 0;
            for line in messages.into_iter().flat_map(|pipe| BufReader::new(pipe).split(b'\n')) {
                let line = line?;
                if serde_json::from_slice(&line).is_ok_and(|message: Value| message["executable"].is_string()) {
                    executables += 1;
                    self.bar.set_message(format!("{executables} of {} programs", self.programs));
                }
                stdout.extend(line.iter().chain(b"\n"));
            }
            io::Result::Ok(())
        })?;
        Ok(Output { status: child.wait()?, stdout, stderr })
    }
}

impl Built {
    fn read(output: &Output) -> Self {
        let mut built = Self::default();
        let messages = output.stdout.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok());
        for artifact in messages.filter(|message: &Value| message["reason"] == "compiler-artifact") {
            if let (Some(name), Some(path)) = (artifact["target"]["name"].as_str(), artifact["executable"].as_str()) {
                built.executables.insert(name.into(), path.into());
            } else {
                built.libraries.extend(items(&artifact["filenames"]).filter_map(Value::as_str).map(PathBuf::from));
                built.compiled_a_library |= artifact["fresh"] == false;
            }
        }
        built
    }
}

/// The elements of a JSON array, and none of anything else.
pub fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}
