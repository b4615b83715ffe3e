//! Builds programs: first the runtime, if the cache lacks it, and then all of them in one run of cargo.

use std::env;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use super::cache::{Key, Workshop};
use super::cargo::Cargo;
use super::error::{Error, Result};
use super::progress::Verbosity;
use super::project::{self, Binary, Crate};
use super::runtime::{Recipe, Runtime};
use super::toolchain::Toolchain;
use super::{files, linker, surroundings};

/// The choices that cargo applies to every crate, so that each combination has a runtime of its own.
#[derive(Clone, Debug, Default, Hash)]
pub struct Variant {
    /// The target triple, unless it is this machine's.
    pub target: Option<String>,
    /// Link the C library in.
    pub statically: bool,
    /// Use every instruction of this machine.
    pub native: bool,
    /// The optional parts of the runtime.
    pub features: &'static [&'static str],
}

impl Variant {
    /// What the name of an executable ends in.
    pub fn suffix(&self) -> &'static str {
        match &self.target {
            None => env::consts::EXE_SUFFIX,
            Some(target) if target.contains("-windows") => ".exe",
            Some(target) if target.starts_with("wasm") => ".wasm",
            Some(_) => "",
        }
    }

    fn rustc_flags(&self) -> impl Iterator<Item = String> {
        let flags = [(self.statically, "-Ctarget-feature=+crt-static"), (self.native, "-Ctarget-cpu=native")];
        flags.into_iter().filter(|(wanted, _)| *wanted).map(|(_, flag)| flag.to_owned())
    }
}

/// How the program's own code is compiled. The runtime is always optimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Profile {
    /// Optimised.
    Release,
    /// As quickly as possible.
    Dev,
}

impl Profile {
    /// The one that `AWKC_PROFILE` names.
    pub fn from_environment() -> Result<Self> {
        match env::var_os("AWKC_PROFILE").unwrap_or_default().to_string_lossy().as_ref() {
            "" | "release" => Ok(Self::Release),
            "dev" => Ok(Self::Dev),
            other => Err(Error::new(format!("AWKC_PROFILE is {other:?}")).hint("set it to release or dev")),
        }
    }
}

/// A toolchain that can build for a variant.
pub struct Builder<'a> {
    workshop: &'a Workshop<'a>,
    variant: Variant,
    verbosity: Verbosity,
    toolchain: Toolchain,
    runtime_key: Key,
}

impl<'a> Builder<'a> {
    /// Finds the toolchain and checks the variant. It starts no tool if the cache has their runtime.
    pub fn new(workshop: &'a Workshop<'a>, variant: Variant, verbosity: Verbosity) -> Result<Self> {
        let machine = surroundings::machine(variant.native);
        let linker = variant.target.as_deref().and_then(linker::find);
        let runtime_key = Key::of(&(project::RUNTIME_ID, &variant, machine, linker, surroundings::settings()));
        let toolchain = match Runtime::load(&workshop.runtime_folder(&runtime_key)) {
            Some(runtime) => runtime.recipe.toolchain,
            None => Toolchain::find(variant.target.as_deref(), verbosity)?,
        };
        if variant.statically && toolchain.target.contains("-apple-") {
            return Err(Error::new("Apple's systems have no static executables").hint("leave out --static"));
        }
        Ok(Self { workshop, variant, verbosity, toolchain, runtime_key })
    }

    /// All that shapes an executable, other than its program and its profile.
    pub fn identity(&self) -> impl Hash {
        (&self.runtime_key, &self.toolchain)
    }

    /// Builds `binaries` in the empty `folder`, and returns their executables.
    pub fn compile(&self, binaries: &[Binary<'_>], profile: Profile, folder: &Path) -> Result<Vec<PathBuf>> {
        let sources = Crate::of(binaries, self.variant.features);
        let runtime = self.prepare(&sources, folder)?;
        let bar = self.verbosity.activity("compiling");
        let cargo = Cargo {
            toolchain: &self.toolchain,
            folder,
            programs: binaries.len(),
            verbosity: self.verbosity,
            bar: &bar,
        };
        let built = cargo.build_binaries(&runtime.recipe.flags, profile)?;
        if built.compiled_a_library {
            // Cargo saw a change that the key does not cover. Every later build would pay for it too.
            runtime.set_aside();
        }
        let executable = |binary: &Binary<'_>| {
            let found = built.executables.get(&binary.name).cloned();
            found.ok_or_else(|| Error::new(format!("cargo left no executable in {}", folder.display())))
        };
        binaries.iter().map(executable).collect()
    }

    /// Fills `folder` with the crate, and a target folder that holds the runtime.
    fn prepare(&self, sources: &Crate, folder: &Path) -> Result<Runtime> {
        let home = self.workshop.runtime_folder(&self.runtime_key);
        let unpack_saved = || match Runtime::load(&home) {
            Some(runtime) => Ok(runtime.unpack(sources, folder)?.then_some(runtime)),
            None => Ok(None),
        };
        if let Some(runtime) = unpack_saved()? {
            return Ok(runtime);
        }
        let bar = self.verbosity.activity("building the runtime, which later builds reuse");
        let _turn = self.workshop.lock_runtimes()?;
        if let Some(runtime) = unpack_saved()? {
            return Ok(runtime);
        }

        // What is whole of this runtime, or else of the most like it, spares cargo the crates that have not changed.
        let family = Key::of(&(&self.toolchain, self.variant.statically, self.variant.native)).to_string();
        let candidates = [home.clone()].into_iter().chain(self.workshop.runtime_folders());
        let relative = candidates.filter_map(|it| Runtime::load(&it)).find(|it| it.recipe.family == family);
        match relative {
            Some(relative) => drop(relative.unpack(sources, folder)?),
            None => sources.write_dated(folder, |_, _| None)?,
        }
        files::remove(&home)?;

        let cargo = Cargo { toolchain: &self.toolchain, folder, programs: 0, verbosity: self.verbosity, bar: &bar };
        let flags: Vec<_> = cargo.path_hiding_flags()?.into_iter().chain(self.variant.rustc_flags()).collect();
        let libraries = cargo.build_runtime(&flags, self.variant.features)?.libraries;
        let recipe = Recipe { toolchain: self.toolchain.clone(), flags, family };
        Runtime::save(recipe, sources, folder, &libraries, self.workshop.scratch()?.path(), &home)?;
        unpack_saved()?.ok_or_else(|| Error::new(format!("cargo left no usable runtime in {}", home.display())))
    }
}
