//! Puts the runtime inside the `awkc` command, which must build programs with no checkout at hand.
//!
//! `embedded/` links to the runtime's source and to the workspace's manifests and lock file; `cargo package` copies
//! what the links lead to. The runtime's own manifest and the lock file of a generated crate are derived from them
//! here, so neither can drift from the workspace.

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

    /// Writes `embedded.rs`, which `driver::project` includes.
    pub fn write() -> Result<()> {
        println!("cargo::rerun-if-changed=src\ncargo::rerun-if-changed=embedded");
        let workspace = read("embedded/workspace.toml")?;
        let mut manifest = runtime_manifest(&read("embedded/awkrt.toml")?, &workspace);
        manifest["dependencies"]["awkrt-syntax"]["path"] = "syntax".into();
        let syntax = runtime_manifest(&read("embedded/syntax.toml")?, &workspace).to_string();
        let lock = lock_file(&read("embedded/workspace.lock")?, &manifest)?;
        let (manifest, lock) = (manifest.to_string(), lock.to_string());

        let mut code = String::from("const RUNTIME_FILES: &[(&str, &[u8])] = &[\n");
        writeln!(code, "(\"Cargo.lock\", {lock:?}.as_bytes()),\n(\"awkrt/Cargo.toml\", {manifest:?}.as_bytes()),")?;
        writeln!(code, "(\"awkrt/syntax/Cargo.toml\", {syntax:?}.as_bytes()),")?;
        for (root, place) in [("embedded/awkrt-src", "awkrt/src"), ("embedded/syntax-src", "awkrt/syntax/src")] {
            for path in files_under(Path::new(root))? {
                let name = Path::new(place).join(path.strip_prefix(root)?);
                writeln!(code, "({name:?}, include_bytes!({:?})),", std::path::absolute(&path)?)?;
            }
        }
        code += "];\n";

        let mut hasher = DefaultHasher::new();
        (manifest, syntax, lock).hash(&mut hasher);
        let parts = [
            ("RUNTIME_ID", &["embedded/awkrt-src", "embedded/syntax-src", "embedded/templates"][..]),
            ("BUILD_ID", &["src", "Cargo.toml"]),
        ];
        for (constant, roots) in parts {
            for root in roots {
                for path in files_under(Path::new(root))? {
                    (&path, fs::read(&path)?).hash(&mut hasher);
                }
            }
            writeln!(code, "pub const {constant}: u64 = {:#x};", hasher.finish())?;
        }
        Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("embedded.rs"), code)?)
    }

    fn read(path: &str) -> Result<Table> {
        Ok(fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?.parse()?)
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

    /// The runtime's manifest, without what only its tests need and with what it inherits written out.
    fn runtime_manifest(original: &Table, workspace: &Table) -> Table {
        let workspace = &workspace["workspace"];
        let mut package = Table::from_iter([("name".into(), original["package"]["name"].clone())]);
        for key in ["version", "edition", "rust-version", "license"] {
            package.insert(key.into(), workspace["package"][key].clone());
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

    fn dependencies_of(section: &Table, workspace: &Value) -> Table {
        let resolved = entries(section.get("dependencies")).map(|(name, entry)| {
            let inherited = entry.get("workspace").is_some();
            assert!(!inherited || entry.as_table().is_some_and(|it| it.len() == 1), "{name} both inherits and adds");
            (name.clone(), if inherited { &workspace["dependencies"][name] } else { entry }.clone())
        });
        Table::from_iter([("dependencies".into(), resolved.collect::<Table>().into())])
    }

    fn entries(table: Option<&Value>) -> impl Iterator<Item = (&String, &Value)> {
        table.and_then(Value::as_table).into_iter().flatten()
    }

    /// The part of the workspace's lock file that the runtime needs, with a generated crate at its root.
    fn lock_file(workspace: &Table, manifest: &Table) -> Result<Table> {
        let packages = workspace["package"].as_array().ok_or("the lock file lists no packages")?;
        // A lock file refers to a package as `name`, or as `name version` where it holds several.
        let find = |reference: &Value| {
            let words = reference.as_str().unwrap_or_default().split(' ');
            let fits = |package: &Value| words.clone().zip(["name", "version"]).all(|(w, k)| package[k] == w.into());
            packages.iter().position(fits).ok_or_else(|| format!("the lock file lacks {reference}"))
        };
        let references = |package: &Value| package.get("dependencies").and_then(Value::as_array).cloned();

        let sections = entries(manifest.get("target")).map(|(_, section)| section.get("dependencies"));
        let needed: Vec<_> = sections.chain([manifest.get("dependencies")]).flat_map(entries).collect();
        let mut runtime = packages[find(&"awkrt".into())?].clone();
        let mut pending = references(&runtime).unwrap_or_default();
        pending
            .retain(|it| needed.iter().any(|(name, _)| it.as_str().and_then(|it| it.split(' ').next()) == Some(name)));
        runtime["dependencies"] = pending.clone().into();

        let mut reached = BTreeSet::new();
        while let Some(reference) = pending.pop() {
            let index = find(&reference)?;
            if reached.insert(index) {
                pending.extend(references(&packages[index]).unwrap_or_default());
            }
        }
        let root = toml! { name = "awk-program" version = "0.0.0" dependencies = ["awkrt"] };
        let kept = [root.into(), runtime].into_iter().chain(reached.into_iter().map(|index| packages[index].clone()));
        let kept = Value::Array(kept.collect());
        Ok(Table::from_iter([("version".into(), workspace["version"].clone()), ("package".into(), kept)]))
    }
}
