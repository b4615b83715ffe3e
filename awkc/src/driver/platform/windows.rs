//! Windows. Each function does what the one of its name does on Unix.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata, Permissions};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsHandle;
use std::path::{self, Path, PathBuf};
use std::process::{self, Command, ExitStatus};
use std::time::Duration;
use std::{env, io, thread};

use super::{Hold, Writers};

const FILE_SHARE_READ_AND_WRITE: u32 = 0x3;
const FILE_WRITE_ATTRIBUTES: u32 = 0x100;
/// Without this, a folder cannot be opened.
const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
const ERROR_SHARING_VIOLATION: i32 = 32;

/// There are no soft limits to lift.
pub struct Lifted;

pub fn lift_limits() -> Lifted {
    Lifted
}

pub fn os_string(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// A locked file cannot be read here, so the lock is another file beside it, held open with or without sharing.
pub fn lock(path: &Path, hold: Hold) -> io::Result<File> {
    let sharing = if hold == Hold::Shared { FILE_SHARE_READ_AND_WRITE } else { 0 };
    loop {
        match File::options().append(true).create(true).share_mode(sharing).open(path.with_extension("held")) {
            Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => {
                thread::sleep(Duration::from_millis(20));
            }
            outcome => return outcome,
        }
    }
}

pub fn open_for_dating(path: &Path) -> io::Result<File> {
    File::options().access_mode(FILE_WRITE_ATTRIBUTES).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

pub fn identity(path: &Path) -> Option<impl Eq + use<>> {
    fs::canonicalize(path).ok()
}

/// `canonicalize` would give a path that starts with `\\?\`, which linkers refuse.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    path::absolute(path)
}

pub fn new_permissions(_executable: bool) -> Option<Permissions> {
    None
}

pub fn is_executable(_file: &Metadata) -> bool {
    true
}

pub fn can_run(_path: &Path) -> bool {
    true
}

pub fn can_write(folder: &Path) -> bool {
    tempfile::tempfile_in(folder).is_ok()
}

/// A new folder takes the access list of its parent, and a user's profile is closed to other users.
pub fn create_private(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

pub fn writers(_folder: &Metadata) -> Writers {
    Writers::User
}

pub fn user_cache_folder() -> Option<PathBuf> {
    env::var_os("LOCALAPPDATA").map(PathBuf::from).filter(|path| path.is_absolute())
}

/// Each user has a folder of temporary files.
pub fn temporary_cache() -> PathBuf {
    env::temp_dir().join("awkc")
}

pub fn free_space(_folder: &Path) -> Option<u64> {
    None
}

pub fn machine_name() -> String {
    env::var("COMPUTERNAME").unwrap_or_default()
}

pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

/// A process here always has the name of its file.
pub fn call_as<'a>(command: &'a mut Command, _name: &OsStr) -> &'a mut Command {
    command
}

/// A process cannot be replaced, so this one waits, and ends as the command did. Ctrl-C reaches both.
pub fn hand_over(command: &mut Command) -> io::Error {
    match command.status() {
        Ok(status) => process::exit(status_code(status)),
        Err(error) => error,
    }
}

pub fn status_code(status: ExitStatus) -> i32 {
    status.code().unwrap_or(2)
}
