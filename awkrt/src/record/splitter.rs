//! The ways to cut a text into fields: `FS` in its forms, `FPAT`, `FIELDWIDTHS` and CSV.

use std::ops::Range;
use std::rc::Rc;

use super::{Bounds, Mark, csv};
use crate::fault::{Fault, quoted};
use crate::regex::Regex;
use crate::text::scan::Scanner;
use awkrt_syntax::utf8;

/// One item of `FIELDWIDTHS`, in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column {
    skip: usize,
    width: usize,
}

/// How to find fields.
#[derive(Clone)]
pub enum Splitter {
    /// Between blanks or single bytes.
    Marks(Mark),
    /// Each character is a field.
    Characters,
    /// Between the non-empty matches.
    Between(Rc<Regex>),
    /// The matches themselves.
    Matching(Rc<Regex>),
    /// At fixed columns.
    Columns(Rc<[Column]>),
    /// Between this byte, outside quotes. The fields still have their quotes: see [`csv::unquote`].
    Csv(u8),
}

/// What splitting needs to know of the machine and the locale.
#[derive(Clone, Copy)]
pub struct Tools {
    /// The vector instructions to use.
    pub scanner: Scanner,
    /// Whether characters are UTF-8.
    pub utf8: bool,
}

impl Tools {
    fn prefix_len(self, text: &[u8], chars: usize) -> usize {
        if self.utf8 { utf8::prefix_len(text, chars) } else { chars.min(text.len()) }
    }
}

impl Splitter {
    /// The splitter for a value of `FIELDWIDTHS`.
    pub fn columns(widths: &[u8]) -> Result<Self, Fault> {
        let number = |text: &str| text.parse::<u32>().ok().filter(|n| *n > 0).map(|n| n as usize);
        let text = String::from_utf8_lossy(widths);
        let items: Vec<&str> = text.split_ascii_whitespace().collect();
        let column = |(position, item): (usize, &&str)| {
            let (skip, width) = item.split_once(':').map_or((Some(0), *item), |(skip, width)| (number(skip), width));
            let width = if width == "*" && position + 1 == items.len() { Some(usize::MAX) } else { number(width) };
            skip.zip(width).map(|(skip, width)| Column { skip, width }).ok_or_else(|| {
                Fault::new(format!("item {} of FIELDWIDTHS is not a width: {}", position + 1, quoted(item.as_bytes())))
            })
        };
        items.iter().enumerate().map(column).collect::<Result<_, _>>().map(Self::Columns)
    }

    /// Replaces `bounds` with the fields of `buffer[line]`: all of them, and then the result is true, or at least
    /// `wanted`.
    #[inline(always)]
    pub fn split(&self, tools: Tools, buffer: &[u8], line: Range<usize>, wanted: usize, bounds: &mut Bounds) -> bool {
        match self {
            Self::Marks(mark) => mark.split(tools.scanner, buffer, line, wanted, bounds),
            _ => self.split_by_steps(tools, &buffer[line.clone()], line.start, wanted, bounds),
        }
    }

    fn split_by_steps(&self, tools: Tools, text: &[u8], base: usize, wanted: usize, bounds: &mut Bounds) -> bool {
        bounds.truncate(0);
        let mut found = |field: Range<usize>| {
            bounds.push(base + field.start..base + field.end);
            (bounds.count() < wanted).then_some(())
        };
        let finished = match self {
            _ if text.is_empty() => Some(()),
            Self::Marks(_) => Some(()),
            Self::Characters => at_columns(std::iter::repeat(Column { skip: 0, width: 1 }), tools, text, &mut found),
            Self::Columns(columns) => at_columns(columns.iter().copied(), tools, text, &mut found),
            Self::Between(regex) => between(regex, text, &mut found),
            Self::Matching(regex) => matching(regex, tools, text, &mut found),
            Self::Csv(separator) => csv::fields(text, *separator).try_for_each(&mut found),
        };
        finished.is_some()
    }
}

/// Takes a field, and returns `None` when it wants no more.
trait Found: FnMut(Range<usize>) -> Option<()> {}

impl<F: FnMut(Range<usize>) -> Option<()>> Found for F {}

fn at_columns(columns: impl Iterator<Item = Column>, tools: Tools, text: &[u8], found: &mut impl Found) -> Option<()> {
    let mut end = 0;
    for column in columns {
        if end == text.len() {
            break;
        }
        let start = end + tools.prefix_len(&text[end..], column.skip);
        end = start + tools.prefix_len(&text[start..], column.width);
        found(start..end)?;
    }
    Some(())
}

fn between(regex: &Regex, text: &[u8], found: &mut impl Found) -> Option<()> {
    let mut start = 0;
    regex.each_match(text, |separator| match separator {
        _ if separator.is_empty() => Some(()),
        _ => found(std::mem::replace(&mut start, separator.end)..separator.start),
    })?;
    found(start..text.len())
}

fn matching(regex: &Regex, tools: Tools, text: &[u8], found: &mut impl Found) -> Option<()> {
    // As in gawk, each search sees only the rest of the text, so `^` matches where it starts.
    let find_from = |from: usize| regex.find_at(&text[from..], 0).map(|found| from + found.start..from + found.end);
    let mut next = find_from(0);
    while let Some(field) = next {
        let end = field.end;
        found(field)?;
        if end == text.len() {
            break;
        }
        next = find_from(end);
        // An empty match where a field ends is no field: a separator must come first.
        if next == Some(end..end) {
            next = find_from(end + tools.prefix_len(&text[end..], 1));
        }
    }
    Some(())
}
