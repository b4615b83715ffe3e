//! WebAssembly without WASI. The standard library refuses every file here, so nothing is ever open.

use std::fs::{File, Metadata};
use std::io;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::Duration;

use crate::os::Standard;
use crate::os::files::Facts;

pub fn path(name: &[u8]) -> &Path {
    Path::new(str::from_utf8(name).unwrap_or_default())
}

pub fn standard_file(_standard: Standard) -> Option<ManuallyDrop<File>> {
    None
}

pub fn wait(_file: &File, _for_writing: bool, _limit: Option<Duration>) -> bool {
    true
}

pub fn is_out_of_handles(_error: &io::Error) -> bool {
    false
}

pub fn facts_of(_name: &[u8], _metadata: &Metadata) -> Facts {
    unreachable!("there is no metadata without files")
}
