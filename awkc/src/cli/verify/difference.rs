//! Where two outputs first differ, found without holding either in memory.

use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use crate::driver::error::{Context, Result};

/// The lines shown before the difference, and after the line that has it.
const LINES_AROUND: usize = 2;
/// The bytes shown of a line.
const WIDTH: usize = 120;
/// The bytes read on each side of the difference.
const WINDOW: u64 = 8 << 10;

/// The first difference.
pub struct Difference {
    /// Its line, from 1.
    pub line: u64,
    /// Its byte in that line, from 1.
    pub column: u64,
    /// The lines before it, which are in both.
    pub before: Vec<String>,
    /// That line and the next few, in the first output and in the second.
    pub after: [Vec<String>; 2],
    /// The outputs hold the same lines, each as often.
    pub only_order: bool,
}

/// A byte of an output, and the number and start of its line.
#[derive(Clone, Copy, Default)]
pub struct Offset {
    byte: u64,
    lines_before: u64,
    line_start: u64,
}

impl Difference {
    /// The first difference between two files, if there is one.
    pub fn between(one: &File, other: &File) -> Result<Option<Self>> {
        let Some(offset) = Self::first_offset(one, other)? else { return Ok(None) };
        Self::at(offset, one, other).cannot("read", "an output").map(Some)
    }

    /// Where that is.
    pub fn first_offset(one: &File, other: &File) -> Result<Option<Offset>> {
        first_offset(one, other).cannot("read", "an output")
    }

    fn at(Offset { byte, lines_before, line_start }: Offset, one: &File, other: &File) -> io::Result<Self> {
        let window_start = line_start.saturating_sub(WINDOW);
        let earlier = read(one, window_start, line_start - window_start)?;
        // The window may start within a line.
        let whole: Vec<_> = lines(&earlier).skip(usize::from(window_start > 0)).collect();
        let before = whole[whole.len().saturating_sub(LINES_AROUND)..].iter().map(|line| shown(line)).collect();
        let from = line_start.max(byte.saturating_sub(WIDTH as u64 / 2));
        let after = |file| {
            let mut after: Vec<_> = lines(&read(file, from, WINDOW)?).take(1 + LINES_AROUND).map(shown).collect();
            after.iter_mut().take(usize::from(from > line_start)).for_each(|line| line.insert_str(0, "..."));
            io::Result::Ok(after)
        };
        Ok(Self {
            line: lines_before + 1,
            column: byte - line_start + 1,
            before,
            after: [after(one)?, after(other)?],
            only_order: one.metadata()?.len() == other.metadata()?.len() && digest(one)? == digest(other)?,
        })
    }
}

fn from_start(mut file: &File) -> io::Result<BufReader<&File>> {
    file.rewind()?;
    Ok(BufReader::with_capacity(256 << 10, file))
}

fn first_offset(one: &File, other: &File) -> io::Result<Option<Offset>> {
    let (mut one, mut other, mut offset) = (from_start(one)?, from_start(other)?, Offset::default());
    loop {
        let (left, right) = (one.fill_buf()?, other.fill_buf()?);
        let length = left.len().min(right.len());
        let common = if left[..length] == right[..length] {
            length
        } else {
            left.iter().zip(right).take_while(|(left, right)| left == right).count()
        };
        if common == 0 {
            return Ok((left != right).then_some(offset));
        }
        if let Some(last) = left[..common].iter().rposition(|&byte| byte == b'\n') {
            offset.lines_before += left[..common].iter().filter(|&&byte| byte == b'\n').count() as u64;
            offset.line_start = offset.byte + last as u64 + 1;
        }
        offset.byte += common as u64;
        one.consume(common);
        other.consume(common);
    }
}

/// A sum of the lines' hashes, which is the same in whatever order they come.
fn digest(file: &File) -> io::Result<u64> {
    let (mut reader, mut piece) = (from_start(file)?, Vec::new());
    let (mut sum, mut line) = (0_u64, DefaultHasher::new());
    // A long line is hashed in pieces, which are cut at the same places wherever it stands.
    while reader.by_ref().take(WINDOW).read_until(b'\n', &mut piece)? > 0 {
        line.write(&piece);
        if piece.ends_with(b"\n") {
            sum = sum.wrapping_add(std::mem::take(&mut line).finish());
        }
        piece.clear();
    }
    Ok(sum.wrapping_add(line.finish()))
}

fn read(mut file: &File, start: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

fn shown(line: &[u8]) -> String {
    match line.strip_suffix(b"\n") {
        _ if line.len() > WIDTH => printable(&line[..WIDTH]) + "...",
        Some(line) => printable(line),
        None => printable(line) + " (no newline)",
    }
}

/// `text` with escapes for what a terminal would hide or obey.
pub fn printable(text: &[u8]) -> String {
    let mut printable = String::new();
    for chunk in text.utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() { printable.extend(c.escape_default()) } else { printable.push(c) }
        }
        printable += &chunk.invalid().escape_ascii().to_string();
    }
    printable
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn compare(one: &str, other: &str) -> Option<Difference> {
        let [one, other] = [one, other].map(|text| {
            let mut file = tempfile::tempfile().unwrap();
            file.write_all(text.as_bytes()).unwrap();
            file
        });
        Difference::between(&one, &other).unwrap()
    }

    #[test]
    fn a_difference_is_placed_beyond_many_buffers() {
        let start = "ab\n".repeat(200_000);
        assert!(compare(&start, &start).is_none() && compare("", "").is_none());
        let found = compare(&format!("{start}x1\r\ny\n"), &format!("{start}x2")).unwrap();
        assert_eq!((found.line, found.column, found.only_order), (200_001, 2, false));
        assert_eq!(found.before, ["ab", "ab"]);
        assert_eq!(found.after, [vec!["x1\\r", "y"], vec!["x2 (no newline)"]]);
    }

    #[test]
    fn an_output_may_end_early() {
        let found = compare("a\n", "a\nb\n").unwrap();
        assert_eq!((found.line, found.column, found.after), (2, 1, [vec![], vec!["b".to_owned()]]));
    }

    #[test]
    fn order_alone_is_told_from_other_changes() {
        let long = "x".repeat(20_000);
        let found = compare(&format!("{long}1\na\n{long}2\n"), &format!("{long}2\n{long}1\na\n")).unwrap();
        assert!(found.only_order && found.column == 20_001);
        assert_eq!(found.after[0][0], format!("...{}1", &long[..60]));
        assert!(!compare("a\na\nb\n", "a\nb\nb\n").unwrap().only_order);
        assert!(!compare("ab\ncd\n", "ad\ncb\n").unwrap().only_order);
    }
}
