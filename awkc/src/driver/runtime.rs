//! The runtime as built for one toolchain and target: a folder of libraries, and a recipe for linking them.
//!
//! The folder is a copy of what cargo made. It never changes once it has its name, so programs link against it
//! without a lock, even while another version of awkc has cargo at work.

use std::fs;
use std::path::{Path, PathBuf};

use rustix::fs::FlockOperation;
use serde_json::{Map, Value, json};

use super::cache::{self, Key, Workshop};
use super::cargo::{Cargo, items};
use super::error::{Context, Error, Result};
use super::progress::Verbosity;
use super::toolchain::{self, Toolchain};
use super::{files, project};

const RECIPE: &str = "recipe.json";

/// A runtime whose libraries are whole, and whose compiler is still the one that built them.
#[derive(Debug, Hash)]
pub struct Runtime {
    pub(super) folder: PathBuf,
    pub(super) rustc: PathBuf,
    pub(super) target: String,
    pub(super) flags: Vec<String>,
    /// The file name of awkrt's library.
    pub(super) library: String,
    rustc_stamp: String,
}

impl Runtime {
    /// The runtime for `target`, or else for this machine. It is built if need be.
    pub fn provide(workshop: &Workshop<'_>, target: Option<&str>, verbosity: Verbosity) -> Result<Self> {
        let folder = workshop.runtime_folder(&Key::of(&(project::RUNTIME_ID, target, toolchain::surroundings())));
        if let Some(runtime) = Self::load(&folder) {
            return Ok(runtime);
        }
        let bar = verbosity.activity("building the runtime, which later builds reuse");
        let cargo_folder = workshop.cargo_folder();
        let _turn = files::lock(&cargo_folder.join("lock"), FlockOperation::LockExclusive)?;
        if let Some(runtime) = Self::load(&folder) {
            return Ok(runtime);
        }
        if folder.exists() {
            // Damage may have reached the originals too, and those of a replaced compiler would stay for ever.
            files::remove(&cargo_folder.join("target"))?;
            files::remove(&folder)?;
        }

        let toolchain = Toolchain::find(verbosity)?;
        let target = target.unwrap_or(&toolchain.host);
        toolchain.check_target(target, verbosity)?;
        let built = Cargo { toolchain: &toolchain, folder: &cargo_folder, target, verbosity, bar: &bar }.build()?;

        let draft = workshop.scratch()?;
        let mut libraries = Map::new();
        for library in &built.libraries {
            let name = library.file_name().unwrap_or_default().to_string_lossy();
            let contents = fs::read(library).cannot("read", library)?;
            libraries.insert(name.to_string(), files::checksum(&contents).into());
            fs::write(draft.path().join(&*name), contents).cannot("write to", draft.path())?;
        }
        let recipe = json!({
            "rustc": toolchain.rustc.to_string_lossy(),
            "rustc-stamp": files::stamp(&toolchain.rustc),
            "target": target,
            "flags": built.flags,
            "libraries": libraries,
        });
        fs::write(draft.path().join(RECIPE), format!("{recipe:#}\n")).cannot("write to", draft.path())?;
        fs::rename(draft.path(), &folder).cannot("write", &folder)?;
        Self::load(&folder).ok_or_else(|| Error::new(format!("cargo left no usable runtime in {}", folder.display())))
    }

    fn load(folder: &Path) -> Option<Self> {
        let recipe: Value = serde_json::from_slice(&fs::read(folder.join(RECIPE)).ok()?).ok()?;
        let libraries = recipe["libraries"].as_object()?;
        let runtime = Self {
            folder: folder.to_owned(),
            rustc: recipe["rustc"].as_str()?.into(),
            target: recipe["target"].as_str()?.into(),
            flags: items(&recipe["flags"]).filter_map(Value::as_str).map(Into::into).collect(),
            library: libraries.keys().find(|name| name.starts_with("libawkrt"))?.clone(),
            rustc_stamp: recipe["rustc-stamp"].as_str()?.into(),
        };
        let is_whole =
            |(name, sum): (&String, &Value)| fs::read(folder.join(name)).is_ok_and(|it| *sum == files::checksum(&it));
        if files::stamp(&runtime.rustc) != runtime.rustc_stamp || !libraries.iter().all(is_whole) {
            return None;
        }
        cache::mark_used(folder);
        Some(runtime)
    }
}
