//! Warnings about input that was saved in a form which only `--text` reads properly. Each is given once in a run.

use std::cell::Cell;

use super::encoding::{Encoding, Opening, UTF8_MARK, is_line_end};
use super::input_name;
use crate::io::{Context, ReadOptions};

pub struct Hints {
    warn_of_wide: Cell<bool>,
    /// These forms are common and often harmless, so only someone at a terminal hears of them.
    warn_of_mark_or_crlf: Cell<bool>,
}

impl Hints {
    pub fn new(options: ReadOptions, watched: bool) -> Self {
        let wanted = !options.text && !options.bytes;
        Self { warn_of_wide: Cell::new(wanted), warn_of_mark_or_crlf: Cell::new(wanted && watched && !options.csv) }
    }

    /// Looks at `head`, the first bytes to arrive from the input `name`.
    pub fn inspect(&self, head: &[u8], name: &[u8], context: &dyn Context) {
        let (pending, problem, remedy) =
            if let Some(encoding) = self.warn_of_wide.get().then(|| wide_encoding(head)).flatten() {
                (&self.warn_of_wide, &*format!("is in {encoding}"), "decode it")
            } else if head.starts_with(UTF8_MARK) {
                (&self.warn_of_mark_or_crlf, "starts with a byte-order mark", "drop it")
            } else if memchr::memchr(b'\n', head).is_some_and(|newline| head[..newline].ends_with(b"\r")) {
                (&self.warn_of_mark_or_crlf, "has CRLF line ends", "read them as newlines")
            } else {
                return;
            };
        if pending.take() {
            context.warn(&format!("{} {problem}; pass --text to {remedy}", input_name(name)));
        }
    }
}

fn wide_encoding(head: &[u8]) -> Option<&'static str> {
    if let Opening::Mark(encoding, _) = Opening::of(head, true) {
        return encoding.wide_name();
    }
    // Without a mark, short names that end in NUL bytes look the same. A line end, which has one too, settles it.
    memchr::memchr(0, head)?;
    Encoding::detect(head, true).filter(|encoding| encoding.units(head).any(is_line_end))?.wide_name()
}
