//! Finds and reads the files of a program. No other part of the compiler touches the file system.
//!
//! A file comes out as its author saw it: without a byte-order mark, and in UTF-8 if it was saved as UTF-16. Any other
//! encoding keeps its bytes.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The size of the largest program, all its files together.
pub const MAX_PROGRAM_BYTES: usize = 64 << 20;

const DEFAULT_SEARCH_PATH: [&str; 3] = [".", "/usr/local/share/awk", "/usr/share/awk"];

/// One part of a program, as a command line or a macro names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    /// Program text.
    Text {
        /// What messages call it.
        name: String,
        /// Its bytes.
        text: Vec<u8>,
    },
    /// `-f`: a file on the search path, or standard input for `-`.
    File(PathBuf),
    /// `-i`: a library on the search path, read once however often it is named.
    Include(PathBuf),
    /// `-l`: a bundled extension.
    Load(String),
}

/// A file that has been read.
#[derive(Debug)]
pub struct Loaded {
    /// Where it was found.
    pub path: PathBuf,
    /// The same for every way of naming the file.
    pub identity: PathBuf,
    /// Its decoded text.
    pub text: Vec<u8>,
}

/// Reads program files, and remembers which.
#[derive(Clone, Debug)]
pub struct Loader {
    /// The folders in which a name without a slash is looked for.
    pub search_path: Vec<PathBuf>,
    enabled: bool,
    rooted: bool,
    files_read: Vec<PathBuf>,
}

impl Loader {
    /// A loader that searches these folders.
    pub fn new(search_path: Vec<PathBuf>) -> Self {
        Self { search_path, enabled: true, rooted: false, files_read: Vec::new() }
    }

    /// A loader that seeks every relative name in these folders, and never reads standard input.
    pub fn rooted(search_path: Vec<PathBuf>) -> Self {
        Self { rooted: true, ..Self::new(search_path) }
    }

    /// A loader that searches `AWKPATH`, or where gawk does if that is unset or empty.
    pub fn from_environment() -> Self {
        Self::new(match env::var_os("AWKPATH").filter(|folders| !folders.is_empty()) {
            Some(folders) => env::split_paths(&folders).collect(),
            None => DEFAULT_SEARCH_PATH.map(PathBuf::from).into(),
        })
    }

    /// A loader that refuses every file.
    pub fn none() -> Self {
        Self { enabled: false, ..Self::new(Vec::new()) }
    }

    /// The files read so far, each once and by the path at which it was found. Standard input is not among them.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files_read
    }

    /// Reads the file called `name`, or failing that `name.awk`.
    pub fn read(&mut self, name: &Path) -> io::Result<Loaded> {
        self.read_for(name, None)
    }

    /// The same for a file that `includer` names, which is sought beside that one if it is nowhere else.
    pub fn read_for(&mut self, name: &Path, includer: Option<&Path>) -> io::Result<Loaded> {
        if !self.enabled {
            return Err(io::Error::other("files cannot be read here"));
        }
        if !self.rooted && name == Path::new("-") {
            return Ok(Loaded { path: name.into(), identity: name.into(), text: read_text(io::stdin())? });
        }
        let path = self.find(name, |name| self.places(name)).or_else(|failure| {
            let folder = includer.and_then(Path::parent);
            self.find(name, |name| folder.iter().map(|folder| folder.join(name)).collect()).map_err(|_| failure)
        })?;
        let text = read_text(fs::File::open(&path)?)?;
        if !self.files_read.contains(&path) {
            self.files_read.push(path.clone());
        }
        Ok(Loaded { identity: fs::canonicalize(&path).unwrap_or_else(|_| path.clone()), path, text })
    }

    fn find(&self, name: &Path, places: impl Fn(&Path) -> Vec<PathBuf>) -> io::Result<PathBuf> {
        let mut with_suffix = name.as_os_str().to_owned();
        with_suffix.push(".awk");
        let mut failure = io::Error::new(io::ErrorKind::NotFound, "no such file");
        for path in [name, Path::new(&with_suffix)].into_iter().flat_map(places) {
            match fs::metadata(&path) {
                Ok(found) if found.is_dir() => failure = io::Error::other("it is a directory"),
                Ok(_) => return Ok(path),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    fn places(&self, name: &Path) -> Vec<PathBuf> {
        if name.is_absolute() || !self.rooted && name.as_os_str().as_encoded_bytes().contains(&b'/') {
            return vec![name.into()];
        }
        let inside = |folder: &PathBuf| if folder == Path::new(".") { name.into() } else { folder.join(name) };
        self.search_path.iter().map(inside).collect()
    }
}

fn read_text(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_PROGRAM_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_PROGRAM_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MB", MAX_PROGRAM_BYTES >> 20)));
    }
    Ok(decode(&bytes))
}

fn decode(bytes: &[u8]) -> Vec<u8> {
    // No program holds a NUL among its first two bytes, so one there gives away UTF-16 that has no mark.
    let mut text = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.to_vec(),
        [0xff, 0xfe, rest @ ..] | rest @ [1..=0x7f, 0, ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=0x7f, ..] => from_utf16(rest, u16::from_be_bytes),
        _ => bytes.to_vec(),
    };
    // With carriage returns alone for line ends, the first comment would swallow the program.
    if text.ends_with(b"\r") && !text.contains(&b'\n') {
        text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    text
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_saved_form_decodes_to_the_same_text() {
        let text = "# é😀\n1\n";
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}{text}");
            let utf16 = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
            for form in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), saved.replace('\n', "\r").into_bytes()] {
                assert_eq!(decode(&form), text.as_bytes());
            }
        }
    }

    #[test]
    fn a_legacy_code_page_keeps_its_bytes() {
        assert_eq!(decode(b"/caf\xe9/\r\n"), b"/caf\xe9/\r\n");
    }
}
