//! CRLF outside and newlines inside, on a platform whose text is like that, unless `BINMODE` says otherwise.

use std::io;

use crate::os::PLATFORM;

/// In which directions line ends are translated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineEnds {
    pub on_input: bool,
    pub on_output: bool,
}

impl Default for LineEnds {
    fn default() -> Self {
        Self { on_input: PLATFORM.ends_lines_with_crlf, on_output: PLATFORM.ends_lines_with_crlf }
    }
}

impl LineEnds {
    /// What a `BINMODE` of `text` asks for. Any value that has no meaning is binary both ways.
    pub fn for_binmode(text: &[u8]) -> Self {
        let (on_input, on_output) = match text {
            b"" | b"0" | [b'-', b'0'..=b'9', ..] => (true, true),
            b"1" | b"r" => (false, true),
            b"2" | b"w" => (true, false),
            _ => (false, false),
        };
        Self { on_input, on_output }
    }
}

/// Gives `write` the text with CRLF for each newline, without allocating.
pub fn write_with_returns(text: &[u8], mut write: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
    const PIECE: usize = 16 << 10;
    let mut room = [0; 2 * PIECE];
    text.chunks(PIECE).try_for_each(|piece| {
        let (mut length, mut copied) = (0, 0);
        for end in memchr::memchr_iter(b'\n', piece).chain([piece.len()]) {
            room[length..length + end - copied].copy_from_slice(&piece[copied..end]);
            length += end - copied;
            copied = end;
            if end < piece.len() {
                room[length] = b'\r';
                length += 1;
            }
        }
        write(&room[..length])
    })
}

/// Reads CRLF as a newline.
#[derive(Default)]
pub struct ReturnDropper {
    /// A byte that was read to see what follows a carriage return.
    pub ahead: Option<u8>,
}

impl ReturnDropper {
    /// Like `read`, which it calls.
    pub fn read(&mut self, room: &mut [u8], mut read: impl FnMut(&mut [u8]) -> io::Result<usize>) -> io::Result<usize> {
        let count = match self.ahead.take() {
            Some(byte) => {
                room[0] = byte;
                1
            }
            None => read(room)?,
        };
        let (mut kept, mut from) = (0, 0);
        while from < count {
            let newlines = memchr::memchr_iter(b'\n', &room[from..count]).map(|offset| from + offset);
            let end = newlines.filter(|&at| at > from).map(|at| at - 1).find(|&at| room[at] == b'\r').unwrap_or(count);
            room.copy_within(from..end, kept);
            kept += end - from;
            from = end + 1;
        }
        // A failure here is met again by the next read.
        let mut next = [0];
        if room[..kept].ends_with(b"\r") && read(&mut next).is_ok_and(|count| count == 1) {
            match next {
                [b'\n'] => room[kept - 1] = b'\n',
                [other] => self.ahead = Some(other),
            }
        }
        Ok(kept)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn line_ends_are_translated_wherever_reads_end() {
        let text = "a\r\n\r\r\n\n\rb\r\r".repeat(5000);
        for size in [1, 2, 3, 7, 4096] {
            let (mut rest, mut dropper, mut room, mut read) =
                (text.as_bytes(), ReturnDropper::default(), [0; 4096], vec![]);
            while let count @ 1.. = dropper.read(&mut room[..size], |room| rest.read(room)).unwrap() {
                read.extend_from_slice(&room[..count]);
            }
            assert!(read == text.replace("\r\n", "\n").as_bytes(), "{size}");
        }
        for text in [text, "\n".repeat(40_000)] {
            let mut written = Vec::new();
            write_with_returns(text.as_bytes(), |piece| io::Write::write_all(&mut written, piece)).unwrap();
            assert!(written == text.replace('\n', "\r\n").as_bytes());
        }
    }
}
