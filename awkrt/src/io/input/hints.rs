//! Warnings about input that was saved in a form which only `--text` reads properly. Each is given once in a run.

use std::cell::Cell;

use super::text::{Encoding, UTF8_MARK};
use crate::fault::quoted;
use crate::io::{Context, ReadOptions};

pub struct Hints {
    warn_of_utf16: Cell<bool>,
    /// These forms are common and often harmless, so only someone at a terminal hears of them.
    warn_of_mark_or_crlf: Cell<bool>,
}

impl Hints {
    pub fn new(options: ReadOptions, watched: bool) -> Self {
        let wanted = !options.text && !options.bytes;
        Self { warn_of_utf16: Cell::new(wanted), warn_of_mark_or_crlf: Cell::new(wanted && watched && !options.csv) }
    }

    /// Looks at `head`, the first bytes to arrive from the input `name`.
    pub fn inspect(&self, head: &[u8], name: &[u8], context: &dyn Context) {
        let (pending, problem, remedy) = if is_utf16(head) {
            (&self.warn_of_utf16, "is in UTF-16", "decode it")
        } else if head.starts_with(UTF8_MARK) {
            (&self.warn_of_mark_or_crlf, "starts with a byte-order mark", "drop it")
        } else if memchr::memchr(b'\n', head).is_some_and(|newline| head[..newline].ends_with(b"\r")) {
            (&self.warn_of_mark_or_crlf, "has CRLF line ends", "read them as newlines")
        } else {
            return;
        };
        if pending.take() {
            let name = if name == b"-" { "standard input".to_owned() } else { quoted(name) };
            context.warn(&format!("{name} {problem}; pass --text to {remedy}"));
        }
    }
}

fn is_utf16(head: &[u8]) -> bool {
    let Some((Encoding::Utf16 { big_endian }, mark)) = Encoding::detect(head, true) else { return false };
    // Without a mark, short names that end in NUL bytes look the same. A newline settles it.
    let newline = if big_endian { [0, b'\n'] } else { [b'\n', 0] };
    mark > 0 || head.as_chunks().0.contains(&newline)
}
