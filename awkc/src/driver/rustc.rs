//! Compiles one program and links it with the runtime, in one call of rustc.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::progress::Verbosity;
use super::project::{self, Defaults};
use super::runtime::Runtime;
use super::toolchain;

/// The choices that shape a program's machine code. All of them share one runtime.
#[derive(Clone, Debug, Hash)]
pub struct Codegen {
    /// Optimise the program's own code. The runtime is always optimised.
    optimised: bool,
    /// Link the C library in.
    statically: bool,
    /// rustc's name for the processor to tune for, and what it can do.
    native: Option<String>,
}

impl Codegen {
    /// A portable, dynamically linked executable in the profile that `AWKC_PROFILE` names.
    pub fn from_environment() -> Result<Self> {
        let optimised = match env::var_os("AWKC_PROFILE").unwrap_or_default().to_string_lossy().as_ref() {
            "" | "release" => true,
            "dev" => false,
            other => return Err(Error::new(format!("AWKC_PROFILE is {other:?}")).hint("set it to release or dev")),
        };
        Ok(Self { optimised, statically: false, native: None })
    }

    /// Asks for an executable that loads no library.
    pub fn link_statically(&mut self, runtime: &Runtime) -> Result {
        if runtime.target.contains("-apple-") {
            return Err(Error::new("Apple's systems have no static executables").hint("leave out --static"));
        }
        self.statically = true;
        Ok(())
    }

    /// Asks for this machine's instructions, and notes which they are, since several machines may share a cache.
    pub fn tune_for_this_machine(&mut self, runtime: &Runtime, verbosity: Verbosity) -> Result {
        let mut command = toolchain::command(&runtime.rustc);
        let features = toolchain::run(command.args(["--print=cfg", "-Ctarget-cpu=native"]), verbosity)?;
        self.native = Some(String::from_utf8_lossy(&features.stdout).into_owned());
        Ok(())
    }

    /// Builds `rust` in the empty `folder`, and returns the executable.
    pub fn compile(
        &self,
        runtime: &Runtime,
        rust: &str,
        defaults: &Defaults,
        folder: &Path,
        verbosity: Verbosity,
    ) -> Result<PathBuf> {
        project::write_program(folder, rust, defaults)?;
        let mut command = toolchain::command(&runtime.rustc);
        command.current_dir(folder).env("TMPDIR", folder);
        command.args(["src/main.rs", "-o", "program", "--crate-name=program", "--edition=2024", "--color=never"]);
        command.args(["--cap-lints=allow", "--target", &runtime.target]);
        // These mirror templates/profile.toml.
        command.args([
            "-Cpanic=abort",
            "-Ccodegen-units=1",
            "-Cembed-bitcode=no",
            "-Cdebug-assertions=off",
            "-Cstrip=symbols",
        ]);
        command.arg(if self.optimised { "-Copt-level=3" } else { "-Copt-level=0" });
        command.args(self.statically.then_some("-Ctarget-feature=+crt-static"));
        command.args(self.native.as_ref().map(|_| "-Ctarget-cpu=native"));
        command.arg(joined("-Ldependency=", &runtime.folder, ""));
        command.arg(joined("--extern=awkrt=", &runtime.folder.join(&runtime.library), ""));
        command.args(&runtime.flags).arg(joined("--remap-path-prefix=", folder, "=/program"));

        let output = toolchain::run(&mut command, verbosity)?;
        if output.status.success() {
            return Ok(folder.join("program"));
        }
        Err(if String::from_utf8_lossy(&output.stderr).contains("--> src/") {
            toolchain::failure("rustc rejects the Rust that awkc wrote, which is a bug in awkc", &output)
                .hint("please report it, with the awk program and the output of `awkc --version`")
        } else {
            toolchain::failure_in(folder, "rustc cannot build the program", &output)
        })
    }
}

fn joined(before: &str, path: &Path, after: &str) -> OsString {
    [OsStr::new(before), path.as_os_str(), OsStr::new(after)].into_iter().collect()
}
