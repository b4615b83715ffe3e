//! `--text`: bytes as an editor saved them go in, in pieces of any size, and UTF-8 with plain newlines comes out.
//!
//! Bytes are held back only while their meaning depends on the next ones. A carriage return is a newline at once, and
//! a newline that follows it is dropped, so a line is never kept waiting. Files may have been joined: a byte-order mark
//! is dropped wherever it stands, and one that starts a line gives the encoding from there on.

use std::mem;

use super::encoding::{Encoding, Opening, UTF8_MARK, is_high_surrogate, is_line_end};
use crate::io::ReadOptions;

pub struct Decoder {
    /// Only a UTF-8 byte-order mark at the start is dropped, as `--csv` does on its own.
    mark_only: bool,
    encoding: Option<Encoding>,
    /// Input whose meaning is not settled.
    held: Vec<u8>,
    /// Whether a line starts where the settled input ends.
    at_line_start: bool,
    /// `output[drained..]` is decoded and waiting for room.
    output: Vec<u8>,
    drained: usize,
    after_return: bool,
    ended: bool,
}

impl Decoder {
    /// The decoder that `options` call for, if any.
    pub fn new(options: ReadOptions) -> Option<Self> {
        (options.text || options.csv).then(|| Self {
            mark_only: !options.text,
            encoding: None,
            held: Vec::new(),
            at_line_start: true,
            output: Vec::new(),
            drained: 0,
            after_return: false,
            ended: false,
        })
    }

    /// Whether it holds nothing back, and will change nothing more.
    pub fn is_finished(&self) -> bool {
        self.mark_only && self.encoding.is_some() && !self.has_output()
    }

    /// Whether [`Self::drain`] has an answer.
    pub fn has_output(&self) -> bool {
        self.drained < self.output.len() || self.ended
    }

    /// Moves waiting output to `room` and returns its length: 0 at the end, `None` if more input is needed.
    pub fn drain(&mut self, room: &mut [u8]) -> Option<usize> {
        self.has_output().then(|| {
            let count = room.len().min(self.output.len() - self.drained);
            room[..count].copy_from_slice(&self.output[self.drained..][..count]);
            self.drained += count;
            count
        })
    }

    /// Replaces the `count` bytes just read into `room` (none at the end), with a result like that of [`Self::drain`].
    pub fn decode(&mut self, room: &mut [u8], count: usize) -> Option<usize> {
        self.ended = count == 0;
        let piece = &mut room[..count];
        if self.encoding == Some(Encoding::Bytes) && self.held.is_empty() && (self.mark_only || !may_have_mark(piece)) {
            self.at_line_start = piece.last().is_some_and(|byte| is_line_end((*byte).into()));
            let count = self.unify_line_ends(piece);
            return (count > 0 || self.ended).then_some(count);
        }
        self.held.extend_from_slice(piece);
        let mut output = mem::take(&mut self.output);
        output.clear();
        let settled = if self.mark_only { self.drop_first_mark(&mut output) } else { self.decode_held(&mut output) };
        self.held.drain(..settled);
        let length = self.unify_line_ends(&mut output);
        output.truncate(length);
        (self.output, self.drained) = (output, 0);
        self.drain(room)
    }

    /// This and the next add to `output`, and return how many of the held bytes they have used.
    fn drop_first_mark(&mut self, output: &mut Vec<u8>) -> usize {
        if self.held.len() < UTF8_MARK.len() && UTF8_MARK.starts_with(&self.held) && !self.ended {
            return 0;
        }
        self.encoding = Some(Encoding::Bytes);
        output.extend_from_slice(self.held.strip_prefix(UTF8_MARK).unwrap_or(&self.held));
        self.held.len()
    }

    fn decode_held(&mut self, output: &mut Vec<u8>) -> usize {
        let Some(mut encoding) = self.encoding.or_else(|| Encoding::detect(&self.held, self.ended)) else { return 0 };
        let mut rest = &self.held[..];
        while !rest.is_empty() {
            if self.at_line_start {
                match Opening::of(rest, self.ended) {
                    Opening::Mark(marked, length) => {
                        (encoding, rest) = (marked, &rest[length..]);
                        continue;
                    }
                    Opening::Unknown => break,
                    Opening::Unmarked => {}
                }
            }
            let line_end = encoding.units(rest).position(is_line_end);
            let line = line_end.map_or(rest, |end| &rest[..(end + 1) * encoding.width()]);
            let complete = line_end.is_some() || self.ended;
            let used = match encoding {
                Encoding::Bytes => copy_without_marks(line, complete, output),
                wide => transcode(wide, line, complete, output),
            };
            rest = &rest[used..];
            self.at_line_start = line_end.is_some() || self.at_line_start && used == 0;
            if line_end.is_none() {
                break;
            }
        }
        self.encoding = Some(encoding);
        self.held.len() - rest.len()
    }

    /// Turns each CRLF and CR in `text` into a newline, and returns the new length.
    fn unify_line_ends(&mut self, text: &mut [u8]) -> usize {
        if self.mark_only {
            return text.len();
        }
        let (mut read, mut written) = (0, 0);
        while read < text.len() {
            read += usize::from(mem::take(&mut self.after_return) && text[read] == b'\n');
            let mut end = text.len();
            if let Some(offset) = memchr::memchr(b'\r', &text[read..]) {
                text[read + offset] = b'\n';
                end = read + offset + 1;
                self.after_return = true;
            }
            if read != written {
                text.copy_within(read..end, written);
            }
            written += end - read;
            read = end;
        }
        written
    }
}

/// Whether a mark, or a part of one, could be in `piece`.
fn may_have_mark(piece: &[u8]) -> bool {
    memchr::memchr3(0xef, 0xfe, 0xff, piece).is_some() || piece.ends_with(b"\0")
}

/// Returns the bytes used: all, but for what may become a mark if `line` is not `complete`.
fn copy_without_marks(line: &[u8], complete: bool, output: &mut Vec<u8>) -> usize {
    let unsettled = (1..UTF8_MARK.len()).find(|length| !complete && line.ends_with(&UTF8_MARK[..*length])).unwrap_or(0);
    let (line, mut copied) = (&line[..line.len() - unsettled], 0);
    for mark in memchr::memchr_iter(UTF8_MARK[0], line).filter(|at| line[*at..].starts_with(UTF8_MARK)) {
        output.extend_from_slice(&line[copied..mark]);
        copied = mark + UTF8_MARK.len();
    }
    output.extend_from_slice(&line[copied..]);
    line.len()
}

/// Returns the bytes used: all, but for a part of a character if `line` is not `complete`. What is malformed becomes U+FFFD.
fn transcode(encoding: Encoding, line: &[u8], complete: bool, output: &mut Vec<u8>) -> usize {
    let mut whole = line.len() - line.len() % encoding.width();
    let mut write = |character: Option<char>| match character.unwrap_or(char::REPLACEMENT_CHARACTER) {
        '\u{feff}' => {}
        ascii @ ..='\x7f' => output.push(ascii as u8),
        other => output.extend_from_slice(other.encode_utf8(&mut [0; 4]).as_bytes()),
    };
    if let Encoding::Utf16 { .. } = encoding {
        if !complete && encoding.units(&line[whole.saturating_sub(2)..]).any(is_high_surrogate) {
            whole -= 2;
        }
        char::decode_utf16(encoding.units(&line[..whole]).map(|unit| unit as u16)).for_each(|it| write(it.ok()));
    } else {
        encoding.units(line).map(char::from_u32).for_each(&mut write);
    }
    if complete && whole < line.len() {
        write(None);
    }
    if complete { line.len() } else { whole }
}
