//! Keeps the cache within its size, by removing what has gone unused the longest.
//!
//! This is housekeeping after a build that has succeeded, so what cannot be read or removed is passed over.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use super::files;

const DEFAULT_MEGABYTES: u64 = 1024;
const RUNTIMES_KEPT: usize = 6;
/// An executable that was found this recently may be about to start.
const PROGRAM_IN_USE: Duration = Duration::from_secs(60);
/// No build takes this long, so older scratch folders were left by killed processes.
const BUILD_OVER: Duration = Duration::from_secs(3 * 60 * 60);

/// Trims each part of the cache's `store`.
pub fn trim(store: &Path) {
    let megabytes = env::var("AWKC_CACHE_MB").ok().and_then(|text| text.parse().ok()).unwrap_or(DEFAULT_MEGABYTES);
    let mut room = megabytes.saturating_mul(1 << 20);
    for (idle, sum) in newest_first(&store.join("programs"), Some("sum")) {
        let program = sum.with_extension(env::consts::EXE_EXTENSION);
        room = room.saturating_sub(fs::metadata(&program).map_or(0, |file| file.len()));
        if room == 0 && idle > PROGRAM_IN_USE {
            let _ = files::remove(&program).and_then(|()| files::remove(&sum));
        }
    }
    // The target folder of awkc 0.1, which only ever grew.
    let _ = files::remove(&store.join("cargo"));
    let spare_runtimes = newest_first(&store.join("runtimes"), None).into_iter().skip(RUNTIMES_KEPT);
    for (idle, folder) in spare_runtimes.chain(newest_first(&store.join("scratch"), None)) {
        if idle > BUILD_OVER {
            let _ = files::remove(&folder);
        }
    }
}

/// The entries of `folder` with this extension, and the time since each was used.
pub fn newest_first(folder: &Path, extension: Option<&str>) -> Vec<(Duration, PathBuf)> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut entries: Vec<_> = paths
        .filter(|path| path.extension() == extension.map(AsRef::as_ref))
        .filter_map(|path| Some((fs::metadata(&path).ok()?.modified().ok()?.elapsed().unwrap_or_default(), path)))
        .collect();
    entries.sort();
    entries
}
