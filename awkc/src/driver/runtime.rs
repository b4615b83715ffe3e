//! A target folder in which cargo has built the runtime, saved so that each build can start from a copy of it.
//!
//! A saved folder never changes, so it is copied without a lock. What is in it is cargo's business: cargo checks the
//! copy as it would any target folder, and rebuilds what is missing or stale. It judges that by dates, which moving a
//! cache can lose, so each copy is dated anew: what was built after the sources that it was built from.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde_json::{Map, Value, json};

use super::cargo::{TARGET_FOLDER, items};
use super::error::{Context, Result};
use super::project::Crate;
use super::toolchain::Toolchain;
use super::{cache, files};

const INDEX: &str = "index.json";
/// More than any file system rounds a date by.
const MARGIN: Duration = Duration::from_secs(60);

/// How a runtime was built.
pub struct Recipe {
    /// The compiler and the target.
    pub toolchain: Toolchain,
    /// What rustc was given, beside what the user's configuration adds.
    pub flags: Vec<String>,
    /// The same for runtimes whose dependencies are likely to be the same.
    pub family: String,
}

/// A saved target folder, whose compiler is still the one that built it.
pub struct Runtime {
    /// How it was built.
    pub recipe: Recipe,
    home: PathBuf,
    date: SystemTime,
    /// The checksum of each file of the crate that it was built in.
    sources: Value,
    /// The checksum of each of its own files.
    contents: Map<String, Value>,
}

impl Runtime {
    /// The runtime that was saved as `home`.
    pub fn load(home: &Path) -> Option<Self> {
        let mut index: Value = serde_json::from_slice(&fs::read(home.join(INDEX)).ok()?).ok()?;
        let recipe = Recipe {
            toolchain: Toolchain::from_json(index.get("toolchain")?)?,
            flags: items(&index["flags"]).filter_map(Value::as_str).map(Into::into).collect(),
            family: index["family"].as_str()?.into(),
        };
        let date = SystemTime::UNIX_EPOCH + Duration::from_secs(index["date"].as_u64()?);
        let Value::Object(contents) = index["contents"].take() else { return None };
        Some(Self { recipe, home: home.to_owned(), date, sources: index["sources"].take(), contents })
    }

    /// Saves as `home` the target folder of the crate in `folder`, by way of the empty folder `draft`.
    ///
    /// Of the libraries, only those in `wanted` are kept, so that no runtime inherits what an older one needed.
    pub fn save(
        recipe: Recipe,
        sources: &Crate,
        folder: &Path,
        wanted: &BTreeSet<PathBuf>,
        draft: &Path,
        home: &Path,
    ) -> Result {
        let is_wanted = |path: &Path| wanted.contains(path) || wanted.contains(&path.with_extension("rmeta"));
        // Beside the runtime's library, cargo leaves a copy for whoever asked for it.
        let is_spare = |path: &Path| is_library(path) && !is_wanted(path) || path.ends_with("libawkrt.rlib");
        let mut contents = Map::new();
        for path in files::all_under(&folder.join(TARGET_FOLDER))?.iter().filter(|path| !is_spare(path)) {
            let name = path.strip_prefix(folder).unwrap_or(path);
            files::copy(path, &draft.join(name))?;
            let checksum = files::checksum_of(path).cannot("read", path)?;
            contents.insert(name.to_string_lossy().into(), checksum.into());
        }
        let sources: Map<_, _> =
            sources.files().map(|(name, text)| (name.into(), files::checksum(text).into())).collect();
        let index = json!({
            "toolchain": recipe.toolchain.to_json(),
            "flags": recipe.flags,
            "family": recipe.family,
            "date": SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs(),
            "sources": sources,
            "contents": contents,
        });
        fs::write(draft.join(INDEX), format!("{index:#}\n")).cannot("write to", draft)?;
        fs::rename(draft, home).cannot("write", home)
    }

    /// Makes `folder` hold `sources` and the files of this runtime that are undamaged. Returns whether all are.
    pub fn unpack(&self, sources: &Crate, folder: &Path) -> Result<bool> {
        cache::mark_used(&self.home);
        files::remove(&folder.join(TARGET_FOLDER))?;
        sources.write_dated(folder, |name, text| {
            Some(if self.sources[name] == files::checksum(text) { self.date - MARGIN } else { self.date + MARGIN })
        })?;
        let mut whole = true;
        for (name, checksum) in &self.contents {
            let (saved, copy) = (self.home.join(name), folder.join(name));
            // Libraries are most of the bytes, and are replaced by rename. Cargo locks and rewrites the other files.
            let placed =
                if is_library(&saved) { files::link_or_copy(&saved, &copy) } else { files::copy(&saved, &copy) };
            if placed.is_err() && saved.is_file() {
                placed?;
            }
            if files::checksum_of(&copy).is_ok_and(|found| *checksum == found) {
                files::set_date(&copy, self.date)?;
            } else {
                files::remove(&copy)?;
                whole = false;
            }
        }
        Ok(whole)
    }

    /// Has the next build make this runtime again, starting from what it holds.
    pub fn set_aside(self) {
        let aside = self.home.with_file_name("stale");
        let _ = files::remove(&aside).map(|()| fs::rename(&self.home, aside));
    }
}

fn is_library(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "rlib" || extension == "rmeta")
}
