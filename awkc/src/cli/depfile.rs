//! Dependency files, in the part of make's syntax that ninja reads too.

use std::path::{Path, PathBuf};

use crate::driver::error::{Error, Result};

/// A rule for each executable and its sources; then an empty one for each source, so that make outlives its removal.
pub fn render<'a>(rules: impl Iterator<Item = (&'a Path, &'a [PathBuf])>) -> Result<Vec<u8>> {
    let (mut text, mut empty_rules) = (Vec::new(), Vec::new());
    for (output, sources) in rules {
        text.extend(escaped(output)?);
        text.push(b':');
        for source in sources {
            let source = escaped(source)?;
            text.extend([b" ", &source[..]].concat());
            empty_rules.extend([&source[..], b":\n"].concat());
        }
        text.push(b'\n');
    }
    Ok([text, empty_rules].concat())
}

fn escaped(path: &Path) -> Result<Vec<u8>> {
    let mut word = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b' ' | b'#' | b':' => word.extend([b'\\', byte]),
            b'\\' if cfg!(windows) => word.push(b'/'),
            b'$' => word.extend(b"$$"),
            // make has no way to quote these, and after `;` it would read a command.
            b';' | b'=' | b'|' | b'\\' | 0..b' ' => {
                return Err(Error::new(format!("a depfile cannot name {path:?}, which holds {:?}", char::from(byte)))
                    .hint("rename the file, or leave out --depfile"));
            }
            _ => word.push(byte),
        }
    }
    Ok(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_names() {
        let rule = |source: &str| render([(Path::new("bin/a b"), &[PathBuf::from(source)][..])].into_iter());
        assert_eq!(rule("$(x)#:.awk").unwrap(), b"bin/a\\ b: $$(x)\\#\\:.awk\n$$(x)\\#\\:.awk:\n");
        assert!(rule("a; true").is_err() && rule("a\nb").is_err());
    }
}
