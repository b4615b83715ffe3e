//! The cache: a folder that is private to the user, and the executables in it.
//!
//! ```text
//! store-1/lock              shared by builds, taken alone by `cache clean`
//! store-1/programs/KEY      an executable
//! store-1/programs/KEY.sum  its checksum; locked while it is built, and dated by its last use
//! store-1/runtimes/KEY/     the runtime's libraries, and how to link them
//! store-1/cargo/            the workspace and target folder in which cargo builds the runtime
//! store-1/scratch/          builds under way
//! ```
//!
//! All of it is under one name of our own, so `cache clean` is safe wherever `AWKC_CACHE_DIR` points.

use std::env;
use std::fs::{self, DirBuilder, File};
use std::hash::{Hash, Hasher};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{self, Path, PathBuf};
use std::time::SystemTime;

use rustix::fs::{Access, FlockOperation};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::error::{Context, Error, Result};
use super::{eviction, files};

const STORE: &str = "store-1";
const MOVE_IT: &str = "set AWKC_CACHE_DIR to a folder of your own";

/// The name of an entry: a digest of all that shapes it.
#[derive(Clone, Debug, PartialEq, Eq)]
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
        let writable =
            |root: &PathBuf| create_private(root).is_ok() && rustix::fs::access(root, Access::WRITE_OK).is_ok();
        if let Some(root) = user_cache_folder().map(|folder| folder.join("awkc")).filter(writable) {
            return Self::at(root);
        }
        let root = env::temp_dir().join(format!("awkc-{}", rustix::process::geteuid().as_raw()));
        // Anybody can put a link here, and lead it elsewhere after the check.
        if root.is_symlink() {
            return Err(Error::new(format!("refusing the cache {}: it is a link", root.display())).hint(MOVE_IT));
        }
        Self::at(path::absolute(&root).cannot("find", &root)?)
    }

    fn at(root: PathBuf) -> Result<Self> {
        ensure_private(&root)?;
        let store = fs::canonicalize(&root).cannot("find", &root)?.join(STORE);
        ensure_private(&store)?;
        Ok(Self { root, store })
    }

    /// The folder, as its user names it.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Removes everything that awkc has put here, once the builds under way have ended.
    pub fn clean(&self) -> Result {
        let _alone = files::lock(&self.store.join("lock"), FlockOperation::LockExclusive)?;
        ["programs", "runtimes", "cargo", "scratch"].iter().try_for_each(|part| files::remove(&self.store.join(part)))
    }

    /// The executable for `key`, if it is here and whole.
    pub fn find(&self, key: &Key) -> Option<PathBuf> {
        let path = self.store.join("programs").join(&key.0);
        let sum = path.with_extension("sum");
        let runnable = fs::metadata(&path).ok()?.mode() & 0o100 != 0;
        if !runnable || fs::read_to_string(&sum).ok()? != files::checksum(&fs::read(&path).ok()?) {
            return None;
        }
        mark_used(&sum);
        Some(path)
    }

    /// Prepares for building.
    pub fn workshop(&self) -> Result<Workshop<'_>> {
        if env::var_os(super::toolchain::BUILDING).is_some() {
            return Err(Error::new("the Rust toolchain or the linker runs awk, and that awk is awkc")
                .hint("put another awk first in PATH"));
        }
        let guard = files::lock(&self.store.join("lock"), FlockOperation::LockShared).map_err(|e| e.hint(MOVE_IT))?;
        for part in ["programs", "runtimes", "cargo", "scratch"].map(|part| self.store.join(part)) {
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
    /// The folder for cargo.
    pub fn cargo_folder(&self) -> PathBuf {
        self.cache.store.join("cargo")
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

    /// The executable for `key`. If it is missing, `build` gets an empty folder and returns the file that it made there.
    pub fn provide(&self, key: &Key, build: impl FnOnce(&Path) -> Result<PathBuf>) -> Result<PathBuf> {
        let path = self.cache.store.join("programs").join(&key.0);
        let sum = path.with_extension("sum");
        // Of many processes that want one program, one builds it and the others wait.
        let _building = files::lock(&sum, FlockOperation::LockExclusive)?;
        if let Some(found) = self.cache.find(key) {
            return Ok(found);
        }
        let scratch = self.scratch()?;
        let built = build(scratch.path())?;
        let checksum = files::checksum(&fs::read(&built).cannot("read", &built)?);
        fs::rename(&built, &path).cannot("write", &path)?;
        fs::write(&sum, checksum).cannot("write", &sum)?;
        eviction::trim(&self.cache.store);
        Ok(path)
    }
}

/// Dates an entry for eviction. A read-only cache serves its entries all the same.
pub(super) fn mark_used(path: &Path) {
    let _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
}

fn user_cache_folder() -> Option<PathBuf> {
    let standard = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    chosen
        .or_else(|| env::home_dir().filter(|home| home.is_absolute() && home.is_dir()).map(|home| home.join(standard)))
}

fn create_private(folder: &Path) -> std::io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)
}

/// We run what we find in the cache, so whoever can write to it can act as the user.
fn ensure_private(folder: &Path) -> Result {
    create_private(folder).cannot("create the cache", folder).map_err(|error| error.hint(MOVE_IT))?;
    let found = fs::metadata(folder).cannot("read", folder)?;
    let refuse = |why| Error::new(format!("refusing the cache {}: {why}", folder.display()));
    if found.uid() != rustix::process::geteuid().as_raw() {
        Err(refuse("another user owns it").hint(MOVE_IT))
    } else if found.mode() & 0o022 != 0 {
        Err(refuse("other users can write to it")
            .hint(format!("if you trust what it holds, `chmod go-w` it; or {MOVE_IT}")))
    } else {
        Ok(())
    }
}
