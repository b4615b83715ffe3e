//! Linux, macOS and their kin.

mod limits;

use std::ffi::{OsStr, OsString};
use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::{env, io};

pub use limits::lift_limits;
use rustix::fs::{Access, FlockOperation};

use super::{Hold, Writers};

/// The name or argument that has these bytes.
pub fn os_string(bytes: &[u8]) -> OsString {
    OsStr::from_bytes(bytes).to_owned()
}

/// Waits for a lock on `path`. It lasts until the file is dropped or the process dies.
pub fn lock(path: &Path, hold: Hold) -> io::Result<File> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    let operation = if hold == Hold::Shared { FlockOperation::LockShared } else { FlockOperation::LockExclusive };
    rustix::io::retry_on_intr(|| rustix::fs::flock(&file, operation))?;
    Ok(file)
}

/// Opens a file or a folder so that its date can be set.
pub fn open_for_dating(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// What is the same under every name of a file.
pub fn identity(path: &Path) -> Option<impl Eq + use<>> {
    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

/// The absolute path, with no links in it, in a form that tools accept.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path)
}

/// The permissions to ask for a new file, which the umask then narrows.
pub fn new_permissions(executable: bool) -> Option<Permissions> {
    Some(Permissions::from_mode(if executable { 0o777 } else { 0o666 }))
}

/// Whether its owner may run a file.
pub fn is_executable(file: &Metadata) -> bool {
    file.mode() & 0o100 != 0
}

/// Whether this user may run a file.
pub fn can_run(path: &Path) -> bool {
    rustix::fs::access(path, Access::EXEC_OK).is_ok()
}

/// Whether this user may create files in a folder.
pub fn can_write(folder: &Path) -> bool {
    rustix::fs::access(folder, Access::WRITE_OK).is_ok()
}

/// Creates a folder and its parents, for the user alone.
pub fn create_private(folder: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)
}

/// Who may change a folder.
pub fn writers(folder: &Metadata) -> Writers {
    match folder.mode() & 0o022 {
        _ if folder.uid() != rustix::process::geteuid().as_raw() => Writers::AnotherOwner,
        0 => Writers::User,
        _ => Writers::Many,
    }
}

/// Where the user's programs keep their caches.
pub fn user_cache_folder() -> Option<PathBuf> {
    let standard = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let home = || env::home_dir().filter(|home| home.is_absolute() && home.is_dir());
    chosen.or_else(|| Some(home()?.join(standard)))
}

/// The cache of a user who has no such folder.
pub fn temporary_cache() -> PathBuf {
    env::temp_dir().join(format!("awkc-{}", rustix::process::geteuid().as_raw()))
}

/// The bytes that can still be written in a folder, if its file system counts them.
pub fn free_space(folder: &Path) -> Option<u64> {
    let disk = rustix::fs::statvfs(folder).ok().filter(|disk| disk.f_blocks > 0)?;
    Some(disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// The name of this machine.
pub fn machine_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// Standard input, as a file.
pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Has a command believe that it is called `name`.
pub fn call_as<'a>(command: &'a mut Command, name: &OsStr) -> &'a mut Command {
    command.arg0(name)
}

/// Replaces this process with `command`. It returns only on failure.
pub fn hand_over(command: &mut Command) -> io::Error {
    command.exec()
}

/// How a process ended, as a shell gives it.
pub fn status_code(status: ExitStatus) -> i32 {
    status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or_default())
}
