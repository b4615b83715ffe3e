//! Files and folders, by name.

use std::fs::{self, File};
use std::io;

use super::platform::{explain_refusal, facts_of, into_bytes, path};
pub use super::platform::{file_system_numbers, open_promptly};
use super::{Cause, Handle};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(unix), allow(dead_code))]
pub enum FileKind {
    Regular,
    Folder,
    Link,
    BlockDevice,
    CharacterDevice,
    Socket,
    Pipe,
    Unknown,
}

/// What tells a file from every other, whatever its names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId {
    pub device: u64,
    pub inode: u64,
}

/// What is known of a file. A number that the system does not keep is 0.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub kind: FileKind,
    pub id: FileId,
    pub size: u64,
    /// The type and permissions, in POSIX's bits.
    pub mode: u32,
    pub links: u64,
    pub owner: u32,
    pub group: u32,
    pub blocks: u64,
    pub block_size: u64,
    /// These three are in seconds since 1970.
    pub accessed: i64,
    pub modified: i64,
    pub changed: i64,
    /// For a device: its number, and the major and minor parts of that.
    pub device: Option<[u64; 3]>,
}

/// The facts of the file that `name` leads to.
pub fn facts(name: &[u8]) -> io::Result<Facts> {
    fs::metadata(path(name)).map(|metadata| facts_of(name, &metadata))
}

/// The facts of `name` itself, even if it is a link.
pub fn own_facts(name: &[u8]) -> io::Result<Facts> {
    fs::symlink_metadata(path(name)).map(|metadata| facts_of(name, &metadata))
}

pub fn open(name: &[u8]) -> io::Result<Handle> {
    File::open(path(name)).map(Handle::from).map_err(|error| explain_refusal(name, error))
}

/// Opens a file for writing, and makes or empties it.
pub fn create(name: &[u8]) -> io::Result<Handle> {
    // Wine refuses to empty its null device.
    let mut options = File::options();
    options
        .write(true)
        .create(true)
        .truncate(name != b"/dev/null")
        .open(path(name))
        .map(Handle::from)
        .map_err(|error| explain_refusal(name, error))
}

/// Opens a file for writing at its end, and makes it if need be. Only a very long name allocates.
pub fn append(name: &[u8]) -> io::Result<Handle> {
    File::options()
        .append(true)
        .create(true)
        .open(path(name))
        .map(Handle::from)
        .map_err(|error| explain_refusal(name, error))
}

/// The contents of a regular file of at most `largest` bytes. Reading a device or a pipe might never end.
pub fn read(name: &[u8], largest: u64) -> io::Result<Vec<u8>> {
    match facts(name)? {
        Facts { kind: FileKind::Regular, size, .. } if size <= largest => fs::read(path(name)),
        _ => Err(Cause::Invalid.into()),
    }
}

/// The names in a folder, without `.` and `..`.
pub fn list(folder: &[u8]) -> io::Result<Vec<Vec<u8>>> {
    fs::read_dir(path(folder))?.map(|entry| Ok(into_bytes(entry?.file_name()))).collect()
}

/// What a folder knows of one of its files.
pub struct Entry {
    pub inode: u64,
    pub name: Vec<u8>,
    pub kind: FileKind,
}

#[cfg(unix)]
pub use super::platform::entries;

/// The entries of a folder, with `.` and `..`.
#[cfg(not(unix))]
pub fn entries(folder: &[u8]) -> io::Result<Vec<Entry>> {
    let entry = |name: Vec<u8>| {
        let (inode, kind) =
            own_facts(&[folder, b"/", &name].concat()).map_or((0, FileKind::Unknown), |it| (it.id.inode, it.kind));
        Entry { inode, name, kind }
    };
    Ok([b".".to_vec(), b"..".to_vec()].into_iter().chain(list(folder)?).map(entry).collect())
}

pub fn link_target(name: &[u8]) -> io::Result<Vec<u8>> {
    fs::read_link(path(name)).map(|target| into_bytes(target.into()))
}

/// Changes the working folder of the process.
pub fn enter(folder: &[u8]) -> io::Result<()> {
    std::env::set_current_dir(path(folder))
}

/// Whether `name` leads to a folder.
pub fn is_folder(name: &[u8]) -> bool {
    facts(name).is_ok_and(|facts| facts.kind == FileKind::Folder)
}
