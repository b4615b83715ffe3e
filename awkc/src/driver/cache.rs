//! The cache: a folder that is private to the user, and the executables in it.
//!
//! ```text
//! store-1/lock              shared by builds, taken alone by `cache clean`
//! store-1/programs/KEY      an executable
//! store-1/programs/KEY.sum  its checksum; locked while it is built, and dated by its last use
//! store-1/runtimes/KEY/     a target folder in which cargo has built the runtime
//! store-1/runtimes.lock     taken while one of those is built
//! store-1/scratch/          builds under way
//! ```
//!
//! All of it is under one name of our own, so `cache clean` is safe wherever `AWKC_CACHE_DIR` points.

use std::collections::BTreeMap;
use std::env;
use std::fmt::{self, Display};
use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::path::{self, Path, PathBuf};
use std::time::SystemTime;

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::error::{Context, Error, Result};
use super::platform::{self, Hold, Writers, create_private};
use super::{eviction, files};

const STORE: &str = "store-1";
const MOVE_IT: &str = "set AWKC_CACHE_DIR to a folder of your own";

/// The name of an entry: a digest of all that shapes it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(String);

impl Key {
    /// The key for `what`.
    pub fn of(what: &impl Hash) -> Self {
        struct Digester(Sha256);
        impl Hasher for Digester {
            fn write(&mut self, bytes: &[u8]) {
                self.0.update(bytes);
            }
            fn finish(&self) -> u64 {
                self.0.clone().finalize().iter().fold(0, |low, &byte| low << 8 | u64::from(byte))
            }
        }
        let mut digester = Digester(Sha256::new());
        what.hash(&mut digester);
        Self(digester.0.finalize()[..20].iter().map(|byte| format!("{byte:02x}")).collect())
    }
}

impl Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A cache that nobody but the user can write to.
#[derive(Debug)]
pub struct Cache {
    root: PathBuf,
    store: PathBuf,
}

impl Cache {
    /// Opens the cache in `AWKC_CACHE_DIR`, or else in the user's cache folder, or else among the temporary files.
    pub fn open() -> Result<Self> {
        if let Some(chosen) = env::var_os("AWKC_CACHE_DIR").filter(|path| !path.is_empty()) {
            return Self::at(path::absolute(&chosen).cannot("find", &chosen)?);
        }
        let writable = |root: &PathBuf| create_private(root).is_ok() && platform::can_write(root);
        if let Some(root) = platform::user_cache_folder().map(|folder| folder.join("awkc")).filter(writable) {
            return Self::at(root);
        }
        let root = platform::temporary_cache();
        // Anybody can put a link here, and lead it elsewhere after the check.
        if root.is_symlink() {
            return Err(Error::new(format!("refusing the cache {}: it is a link", root.display())).hint(MOVE_IT));
        }
        Self::at(path::absolute(&root).cannot("find", &root)?)
    }

    fn at(root: PathBuf) -> Result<Self> {
        ensure_private(&root)?;
        let store = platform::real_path(&root).cannot("find", &root)?.join(STORE);
        ensure_private(&store)?;
        Ok(Self { root, store })
    }

    /// The folder, as its user names it.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Removes everything that awkc has put here, once the builds under way have ended.
    pub fn clean(&self) -> Result {
        let _alone = files::lock(&self.store.join("lock"), Hold::Alone)?;
        let parts = fs::read_dir(&self.store).cannot("read", &self.store)?.flatten();
        parts
            .filter(|part| part.path().file_stem() != Some("lock".as_ref()))
            .try_for_each(|part| files::remove(&part.path()))
    }

    /// The executable for `key`, if it is here and whole.
    pub fn find(&self, key: &Key) -> Option<PathBuf> {
        let (path, sum) = self.entry(key);
        let runnable = platform::is_executable(&fs::metadata(&path).ok()?);
        if !runnable || fs::read_to_string(&sum).ok()? != files::checksum_of(&path).ok()? {
            return None;
        }
        mark_used(&sum);
        Some(path)
    }

    /// Where the executable for `key` and its checksum belong.
    fn entry(&self, key: &Key) -> (PathBuf, PathBuf) {
        let path = self.store.join("programs").join(&key.0);
        (path.with_extension(env::consts::EXE_EXTENSION), path.with_extension("sum"))
    }

    /// Prepares for building.
    pub fn workshop(&self) -> Result<Workshop<'_>> {
        if env::var_os(super::toolchain::BUILDING).is_some() {
            return Err(Error::new("the Rust toolchain or the linker runs awk, and that awk is awkc")
                .hint("put another awk first in PATH"));
        }
        let guard = files::lock(&self.store.join("lock"), Hold::Shared).map_err(|e| e.hint(MOVE_IT))?;
        for part in ["programs", "runtimes", "scratch"].map(|part| self.store.join(part)) {
            create_private(&part).cannot("create the folder", &part)?;
        }
        Ok(Workshop { cache: self, _guard: guard })
    }
}

/// The cache while something is being built in it, which holds off `cache clean`.
pub struct Workshop<'a> {
    cache: &'a Cache,
    _guard: File,
}

impl Workshop<'_> {
    /// Waits for the turn to build a runtime.
    pub fn lock_runtimes(&self) -> Result<File> {
        files::lock(&self.cache.store.join("runtimes.lock"), Hold::Alone)
    }

    /// The folders of the runtimes, from the one that was used last.
    pub fn runtime_folders(&self) -> impl Iterator<Item = PathBuf> {
        eviction::newest_first(&self.cache.store.join("runtimes"), None).into_iter().map(|(_, folder)| folder)
    }

    /// The folder for the runtime with this key.
    pub fn runtime_folder(&self, key: &Key) -> PathBuf {
        self.cache.store.join("runtimes").join(&key.0)
    }

    /// A new folder on the cache's file system, which goes when it is dropped.
    pub fn scratch(&self) -> Result<TempDir> {
        let parent = self.cache.store.join("scratch");
        tempfile::Builder::new().prefix("build-").tempdir_in(&parent).cannot("create a folder in", &parent)
    }

    /// The executable for each of `keys`.
    ///
    /// If any is missing, `build` gets their places in `keys` and an empty folder, and returns a file for each.
    pub fn provide(
        &self,
        keys: &[Key],
        build: impl FnOnce(&[usize], &Path) -> Result<Vec<PathBuf>>,
    ) -> Result<Vec<PathBuf>> {
        let cache = self.cache;
        let absent: BTreeMap<&Key, usize> = keys.iter().zip(0..).filter(|(key, _)| cache.find(key).is_none()).collect();
        // Of many processes that want one program, one builds it and the others wait. All lock in one order.
        let (mut missing, mut locks) = (Vec::new(), Vec::new());
        for (key, place) in absent {
            let lock = files::lock(&cache.entry(key).1, Hold::Alone)?;
            if cache.find(key).is_none() {
                missing.push(place);
                locks.push(lock);
            }
        }
        if !missing.is_empty() {
            let scratch = self.scratch()?;
            for (&place, built) in missing.iter().zip(build(&missing, scratch.path())?) {
                let ((path, sum), contents) = (cache.entry(&keys[place]), fs::read(&built).cannot("read", &built)?);
                files::write_if_changed(&path, &contents, files::Kind::Executable)?;
                fs::write(&sum, files::checksum(&contents)).cannot("write", &sum)?;
            }
            keys.iter().for_each(|key| mark_used(&cache.entry(key).1));
            eviction::trim(&cache.store);
        }
        Ok(keys.iter().map(|key| cache.entry(key).0).collect())
    }
}

/// Dates an entry for eviction. A read-only cache serves its entries all the same.
pub(super) fn mark_used(path: &Path) {
    let _ = files::set_date(path, SystemTime::now());
}

/// We run what we find in the cache, so whoever can write to it can act as the user.
fn ensure_private(folder: &Path) -> Result {
    create_private(folder).cannot("create the cache", folder).map_err(|error| error.hint(MOVE_IT))?;
    let found = fs::metadata(folder).cannot("read", folder)?;
    let refuse = |why| Error::new(format!("refusing the cache {}: {why}", folder.display()));
    match platform::writers(&found) {
        Writers::User => Ok(()),
        Writers::AnotherOwner => Err(refuse("another user owns it").hint(MOVE_IT)),
        Writers::Many => Err(refuse("other users can write to it")
            .hint(format!("if you trust what it holds, `chmod go-w` it; or {MOVE_IT}"))),
    }
}
