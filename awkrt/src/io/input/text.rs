//! `--text`: bytes as an editor saved them go in, in pieces of any size, and UTF-8 with plain newlines comes out.
//!
//! Bytes are held back only while their meaning depends on the next ones. A carriage return is a newline at once, and
//! a newline that follows it is dropped, so a line is never kept waiting.

use std::mem;

use crate::io::ReadOptions;

pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8 or a legacy code page, whose bytes are kept.
    Bytes,
    Utf16 {
        big_endian: bool,
    },
}

impl Encoding {
    /// The encoding of text that starts with `head`, and the length of its byte-order mark. `None` asks for more bytes,
    /// which never happens if `head` is `complete`. Without a mark, two characters below U+0100 give UTF-16 away.
    pub fn detect(head: &[u8], complete: bool) -> Option<(Self, usize)> {
        Some(match head {
            [0xef, 0xbb, 0xbf, ..] => (Self::Bytes, 3),
            [0xff, 0xfe, ..] => (Self::Utf16 { big_endian: false }, 2),
            [0xfe, 0xff, ..] => (Self::Utf16 { big_endian: true }, 2),
            // An empty line typed at a terminal must not wait for the next.
            [b'\n', ..] => (Self::Bytes, 0),
            [1..=0xff, 0, 1..=0xff, 0, ..] => (Self::Utf16 { big_endian: false }, 0),
            [0, 1..=0xff, 0, 1..=0xff, ..] => (Self::Utf16 { big_endian: true }, 0),
            [] | [_] | [0xef, 0xbb] | [_, 0] | [_, 0, _] | [0, _] | [0, _, 0] if !complete => return None,
            _ => (Self::Bytes, 0),
        })
    }
}

pub struct Decoder {
    /// Only a UTF-8 byte-order mark is dropped, as `--csv` does on its own.
    mark_only: bool,
    encoding: Option<Encoding>,
    /// Input whose meaning is not settled.
    held: Vec<u8>,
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
        if self.encoding == Some(Encoding::Bytes) {
            let count = self.unify_line_ends(&mut room[..count]);
            return (count > 0 || self.ended).then_some(count);
        }
        self.held.extend_from_slice(&room[..count]);
        let encoding = self.encoding.or_else(|| self.choose_encoding())?;
        let mut output = mem::take(&mut self.output);
        output.clear();
        match encoding {
            Encoding::Bytes => output = mem::take(&mut self.held),
            Encoding::Utf16 { big_endian } => self.decode_utf16(big_endian, &mut output),
        }
        let length = self.unify_line_ends(&mut output);
        output.truncate(length);
        (self.output, self.drained) = (output, 0);
        self.drain(room)
    }

    fn choose_encoding(&mut self) -> Option<Encoding> {
        let (encoding, mark) = match self.held.strip_prefix(UTF8_MARK) {
            _ if !self.mark_only => Encoding::detect(&self.held, self.ended)?,
            Some(_) => (Encoding::Bytes, UTF8_MARK.len()),
            None if UTF8_MARK.starts_with(&self.held) && !self.ended => return None,
            None => (Encoding::Bytes, 0),
        };
        self.held.drain(..mark);
        self.encoding = Some(encoding);
        self.encoding
    }

    /// Decodes all the held input but half a character at its end. What is not UTF-16 becomes U+FFFD.
    fn decode_utf16(&mut self, big_endian: bool, output: &mut Vec<u8>) {
        let unit = |pair: &[u8; 2]| if big_endian { u16::from_be_bytes(*pair) } else { u16::from_le_bytes(*pair) };
        let (mut pairs, odd_byte) = self.held.as_chunks();
        if let [before @ .., last] = pairs
            && (0xd800..0xdc00).contains(&unit(last))
            && !self.ended
        {
            pairs = before;
        }
        let cut_short = (self.ended && !odd_byte.is_empty()).then_some(char::REPLACEMENT_CHARACTER);
        let characters = char::decode_utf16(pairs.iter().map(unit)).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
        for character in characters.chain(cut_short) {
            if character.is_ascii() {
                output.push(character as u8);
            } else {
                output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
        self.held.drain(..2 * pairs.len());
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
