//! Puts the runtime inside the `awkc` command, which must build programs with no checkout at hand.
//!
//! The runtime's packages tell where they lie, which is in this workspace or wherever cargo has unpacked them. The
//! manifests and the lock file of a generated crate are derived from theirs, so that neither can drift.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cli")]
    embed::write()?;
    Ok(())
}

#[cfg(feature = "cli")]
mod embed {
    use std::collections::BTreeSet;
    use std::fmt::Write;
    use std::hash::{DefaultHasher, Hash, Hasher};
    use std::path::{Path, PathBuf};
    use std::{env, fs};

    use toml::{Table, Value, toml};

    type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

    /// The folder of one of the runtime's packages, as its build script gives it.
    fn folder_of(package: &str) -> Result<PathBuf> {
        let version = concat!(env!("CARGO_PKG_VERSION_MAJOR"), "_", env!("CARGO_PKG_VERSION_MINOR"));
        let folder = env::var_os(format!("DEP_{}_{version}_FOLDER", package.to_uppercase()));
        Ok(folder.ok_or(format!("the manifest of {package} must have links = \"{package}_{version}\""))?.into())
    }

    fn watched(path: PathBuf) -> PathBuf {
        println!("cargo::rerun-if-changed={}", path.display());
        path
    }

    /// Writes `embedded.rs`, which `driver::project` includes.
    pub fn write() -> Result<()> {
        let (runtime_folder, syntax_folder) = (folder_of("awkrt")?, folder_of("awkrt_syntax")?);
        let manifest_in = |folder: &Path| read(&watched(folder.join("Cargo.toml")));
        // An archive inherits nothing, and has a lock file of its own.
        let inherits = manifest_in(&runtime_folder)?["package"]["version"].is_table();
        let root = runtime_folder.join(if inherits { ".." } else { "." });
        let workspace = manifest_in(&root)?;

        let mut manifest = runtime_manifest(&manifest_in(&runtime_folder)?, &workspace);
        manifest["dependencies"]["awkrt-syntax"] = toml! { path = "syntax" }.into();
        let syntax = runtime_manifest(&manifest_in(&syntax_folder)?, &workspace);
        let lock = lock_file(&read(&watched(root.join("Cargo.lock")))?, &[&manifest, &syntax])?;

        let tables = [("Cargo.lock", lock), ("awkrt/Cargo.toml", manifest), ("awkrt/syntax/Cargo.toml", syntax)];
        let mut files = Vec::from(tables.map(|(name, table)| (name.to_owned(), table.to_string())));
        for (place, folder) in [("awkrt/src", runtime_folder), ("awkrt/syntax/src", syntax_folder)] {
            let root = watched(folder.join("src"));
            for path in files_under(&root)? {
                let name = path.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
                files.push((format!("{place}/{name}"), text(&path)?));
            }
        }
        let mut code = format!("const RUNTIME_FILES: &[(&str, &str)] = &{files:?};\n");

        let mut hasher = DefaultHasher::new();
        code.hash(&mut hasher);
        writeln!(code, "const RUNTIME_DIGEST: u64 = {:#x};", hasher.finish())?;
        for path in files_under(&watched("src".into()))?.into_iter().chain(["Cargo.toml".into()]) {
            (&path, fs::read(&path)?).hash(&mut hasher);
        }
        writeln!(code, "const BUILD_DIGEST: u64 = {:#x};", hasher.finish())?;
        Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("embedded.rs"), code)?)
    }

    fn text(path: &Path) -> Result<String> {
        Ok(fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?)
    }

    fn read(path: &Path) -> Result<Table> {
        Ok(text(path)?.parse()?)
    }

    fn files_under(path: &Path) -> Result<BTreeSet<PathBuf>> {
        if !path.is_dir() {
            return Ok([path.to_owned()].into());
        }
        let mut files = BTreeSet::new();
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            if !entry.file_name().to_string_lossy().starts_with('.') {
                files.append(&mut files_under(&entry.path())?);
            }
        }
        Ok(files)
    }

    /// The runtime's manifest, without its build script and what only its tests need, and with what it inherits written out.
    fn runtime_manifest(original: &Table, workspace: &Table) -> Table {
        let mut package = Table::from_iter([("name".into(), original["package"]["name"].clone())]);
        for key in ["version", "edition", "rust-version", "license"] {
            let own = &original["package"][key];
            package
                .insert(key.into(), if own.is_table() { &workspace["workspace"]["package"][key] } else { own }.clone());
        }
        let mut manifest = dependencies_of(original, workspace);
        manifest.insert("package".into(), package.into());
        manifest.extend(original.get("features").map(|features| ("features".into(), features.clone())));
        let targets = entries(original.get("target")).filter_map(|(platform, section)| {
            Some((platform.clone(), Value::from(dependencies_of(section.as_table()?, workspace))))
        });
        manifest.insert("target".into(), targets.collect::<Table>().into());
        manifest
    }

    fn dependencies_of(section: &Table, workspace: &Table) -> Table {
        let resolved = entries(section.get("dependencies")).map(|(name, entry)| {
            let inherited = entry.get("workspace").is_some();
            assert!(!inherited || entry.as_table().is_some_and(|it| it.len() == 1), "{name} both inherits and adds");
            (name.clone(), if inherited { &workspace["workspace"]["dependencies"][name] } else { entry }.clone())
        });
        Table::from_iter([("dependencies".into(), resolved.collect::<Table>().into())])
    }

    fn entries(table: Option<&Value>) -> impl Iterator<Item = (&String, &Value)> {
        table.and_then(Value::as_table).into_iter().flatten()
    }

    /// A lock file refers to a package as `name`, or as `name version` where it holds several.
    fn words(reference: &Value) -> impl Iterator<Item = &str> {
        reference.as_str().unwrap_or_default().split(' ')
    }

    /// The part of the workspace's lock file that the runtime needs, with a generated crate at its root.
    fn lock_file(workspace: &Table, manifests: &[&Table]) -> Result<Table> {
        let mut packages = workspace["package"].as_array().ok_or("the lock file lists no packages")?.clone();
        let references = |package: &Value| package.get("dependencies").and_then(Value::as_array).cloned();
        // The workspace's lock file also has what the tests of our own crates need.
        for manifest in manifests {
            let sections = entries(manifest.get("target")).map(|(_, section)| section.get("dependencies"));
            let needed: Vec<_> = sections.chain([manifest.get("dependencies")]).flat_map(entries).collect();
            let is_needed = |it: &Value| needed.iter().any(|(name, _)| words(it).next() == Some(name));
            let package = packages.iter_mut().find(|package| package["name"] == manifest["package"]["name"]);
            let package = package.and_then(Value::as_table_mut).ok_or("the lock file lacks the runtime")?;
            // In a generated crate it lies in a folder, even if it came from a registry.
            package.retain(|key, _| key != "source" && key != "checksum");
            let dependencies = package.get_mut("dependencies").and_then(Value::as_array_mut);
            dependencies.into_iter().for_each(|dependencies| dependencies.retain(is_needed));
        }
        let find = |reference: &Value| {
            let fits = |package: &Value| words(reference).zip(["name", "version"]).all(|(w, k)| package[k] == w.into());
            packages.iter().position(fits).ok_or_else(|| format!("the lock file lacks {reference}"))
        };

        let (mut pending, mut reached) = (vec![Value::from("awkrt")], BTreeSet::new());
        while let Some(reference) = pending.pop() {
            let index = find(&reference)?;
            if reached.insert(index) {
                pending.extend(references(&packages[index]).unwrap_or_default());
            }
        }
        let root = toml! { name = "awk-program" version = "0.0.0" dependencies = ["awkrt"] };
        let kept = [root.into()].into_iter().chain(reached.into_iter().map(|index| packages[index].clone()));
        let kept = Value::Array(kept.collect());
        Ok(Table::from_iter([("version".into(), workspace["version"].clone()), ("package".into(), kept)]))
    }
}
