//! Input: bytes from a [`Source`] go in, records come out as ranges of one reused buffer.
//!
//! A record is handed over as soon as its end is certain, and finding it takes time linear in its length.

mod block;
mod buffer;
mod encoding;
mod hints;
mod index;
mod source;
#[cfg(test)]
mod tests;
mod text;

use std::io;
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

pub use self::block::Block;
use self::buffer::Buffer;
use self::index::{Index, Target};
pub(super) use self::source::{Device, Shared, Source};
use super::Context;
use crate::fault::quoted;
use crate::regex::{Regex, Search, Surroundings};

/// The number of readable bytes that always follow the data in [`Reader::buffer`].
pub const PADDING: usize = 64;
/// The buffer starts small, as programs open many short inputs.
const FIRST_SIZE: usize = 4 * 1024;
/// The buffer grows to this as reads fill it, and beyond only for a long record.
const WORKING_SIZE: usize = 128 * 1024;

/// The remedy for a quote that misleads `--csv`.
pub const CSV_QUOTING_ADVICE: &str = "put such a cell in quotes and double the quote, or use -F, in place of --csv";

/// The input `name`, for a message.
pub fn input_name(name: &[u8]) -> String {
    if name == b"-" { "standard input".to_owned() } else { quoted(name) }
}

/// What ends a record.
#[derive(Clone)]
pub enum RecordSeparator {
    /// One byte.
    Byte(u8),
    /// Two or more newlines. Newlines before a record are skipped.
    Paragraph,
    /// The leftmost longest match that is not empty.
    Regex(Rc<Regex>),
    /// A newline outside double quotes, with a carriage return before it if there is one. Within quotes, CRLF is
    /// read as a newline.
    Csv,
}

/// The place of a record in [`Reader::buffer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Found {
    /// Where the record starts.
    pub start: usize,
    /// Where the record ends and its terminator starts.
    pub end: usize,
    /// Where the terminator ends.
    pub terminator_end: usize,
}

/// One input, cut into records.
pub struct Reader<'a> {
    /// `start <= end <= buffer.len() - PADDING`, and `buffer[start..end]` has been read but not handed over.
    buffer: Buffer,
    start: usize,
    end: usize,
    /// Separators found ahead of time, none of them before `start`.
    index: Index,
    /// The first byte of `buffer` is the first of the input.
    at_input_start: bool,
    /// Nothing will follow `end`.
    at_input_end: bool,
    /// The last read filled the buffer, so a larger one would save reads.
    crowded: bool,
    source: Option<Source<'a>>,
}

impl<'a> Reader<'a> {
    /// A reader with no records.
    pub fn empty() -> Self {
        Self::of_buffer(Vec::new(), 0)
    }

    pub(super) fn new(source: Source<'a>) -> Self {
        let mut reader = Self::empty();
        reader.restart(source);
        reader
    }

    /// Closes the input and forgets its records, but keeps the memory for [`Self::restart`].
    pub(crate) fn retire(&mut self) {
        self.abandon();
        self.source = None;
        if self.buffer.len() > WORKING_SIZE + PADDING {
            *self = Self::empty();
        }
    }

    /// Makes a retired reader what [`Self::new`] would give.
    pub(super) fn restart(&mut self, source: Source<'a>) {
        if self.buffer.len() < FIRST_SIZE + PADDING {
            *self.buffer = vec![0; FIRST_SIZE + PADDING];
        }
        (self.start, self.end, self.index.has_skipped) = (0, 0, false);
        (self.at_input_start, self.at_input_end, self.crowded, self.source) = (true, false, false, Some(source));
    }

    /// The bytes that [`Found`] refers to. At least [`PADDING`] bytes of no meaning follow the last record.
    #[inline]
    pub fn buffer(&self) -> &[u8] {
        &self.buffer
    }

    /// All that has been read into the buffer.
    #[inline]
    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings { bytes: &self.buffer[..self.end], stamp: self.buffer.stamp() }
    }

    /// The next record, if it is already wholly in the buffer. Nothing is read and nothing moves.
    #[inline]
    pub fn next_buffered(&mut self, separator: &RecordSeparator) -> Option<Found> {
        match self.next_indexed(separator) {
            Some(Range { start, end }) => Some(Found { start, end, terminator_end: end + 1 }),
            None => self.search_buffered(separator),
        }
    }

    /// The same, if the byte that ends it has been found already.
    #[inline(always)]
    pub fn next_indexed(&mut self, separator: &RecordSeparator) -> Option<Range<usize>> {
        let RecordSeparator::Byte(byte) = *separator else { return None };
        let end = self.index.pop(Target::byte(byte))?;
        Some(std::mem::replace(&mut self.start, end + 1)..end)
    }

    /// The places of the next records that are wholly in the buffer. None is handed over.
    pub fn peek(&self, separator: u8) -> impl Iterator<Item = Range<usize>> {
        let ends = memchr::memchr_iter(separator, &self.buffer[self.start..self.end]).map(|offset| self.start + offset);
        ends.scan(self.start, |start, end| Some(std::mem::replace(start, end + 1)..end))
    }

    #[inline(never)]
    fn search_buffered(&mut self, separator: &RecordSeparator) -> Option<Found> {
        self.search(separator, &mut 0)
    }

    /// The next record, or `None` at the end of the input. The buffer may be refilled and moved.
    ///
    /// After an error, such as a timeout, nothing is lost and the call may be repeated.
    pub fn next(&mut self, separator: &RecordSeparator, context: &dyn Context) -> io::Result<Option<Found>> {
        if let Some(record) = self.source.as_mut().and_then(Source::whole_record) {
            return Ok(record.map(|(text, terminator)| self.hold(text, terminator)));
        }
        if !self.at_input_end && self.is_one_record(context) {
            return self.read_whole(context).map(Some);
        }
        let mut resume = 0;
        loop {
            if let Some(found) = self.search(separator, &mut resume) {
                return Ok(Some(found));
            }
            if self.at_input_end {
                return Ok(self.last_record(separator, context));
            }
            let undecided = self.end - self.start - resume;
            self.fill(context)?;
            if matches!(separator, RecordSeparator::Regex(_)) && undecided > WORKING_SIZE {
                self.outgrow(undecided, context)?;
            }
        }
    }

    /// Hands over a record that an extension has made.
    fn hold(&mut self, text: Vec<u8>, terminator: usize) -> Found {
        (self.start, self.end, *self.buffer) = (0, text.len(), text);
        self.buffer.resize(self.end + PADDING, 0);
        self.index.clear();
        self.take(self.end - terminator, self.end)
    }

    /// Whether this is a file of which nothing has been read, and the program asks the extension `readfile` for all of it.
    fn is_one_record(&self, context: &dyn Context) -> bool {
        let is_unread = self.at_input_start && self.end == 0;
        is_unread && context.procinfo(None, "readfile").is_some() && self.remaining_hint().is_some()
    }

    fn read_whole(&mut self, context: &dyn Context) -> io::Result<Found> {
        while !self.at_input_end {
            self.fill(context)?;
        }
        self.index.clear();
        Ok(self.take(self.end, self.end))
    }

    /// Takes the next terminated record. `resume` counts the bytes after `start` that need no second look.
    fn search(&mut self, separator: &RecordSeparator, resume: &mut usize) -> Option<Found> {
        let (end, terminator_end) = match separator {
            RecordSeparator::Byte(byte) => {
                let end = self.index.find(Target::byte(*byte), &self.buffer, self.start, self.end)?;
                (end, end + 1)
            }
            RecordSeparator::Csv => {
                let newline = self.index.find(Target::UNQUOTED_NEWLINE, &self.buffer, self.start, self.end)?;
                let end = newline - usize::from(self.buffer[self.start..newline].ends_with(b"\r"));
                self.drop_quoted_returns(end);
                (end, newline + 1)
            }
            RecordSeparator::Paragraph => self.find_blank_lines(resume)?,
            RecordSeparator::Regex(regex) => self.find_match(regex, resume)?,
        };
        Some(self.take(end, terminator_end))
    }

    /// Whether a CSV record may have spanned several lines so far.
    #[inline]
    pub fn may_have_quoted_newlines(&self) -> bool {
        self.index.has_skipped
    }

    /// Turns each CRLF in the record that ends at `end` into a newline, by moving what comes before it up.
    #[inline]
    fn drop_quoted_returns(&mut self, end: usize) {
        if !self.index.has_skipped || memchr::memchr(b'\r', &self.buffer[self.start..end]).is_none() {
            return;
        }
        let (mut kept, mut following) = (end, 0);
        for at in (self.start..end).rev() {
            let byte = self.buffer[at];
            if [byte, std::mem::replace(&mut following, byte)] != *b"\r\n" {
                kept -= 1;
                self.buffer[kept] = byte;
            }
        }
        self.start = kept;
    }

    fn take(&mut self, end: usize, terminator_end: usize) -> Found {
        Found { start: std::mem::replace(&mut self.start, terminator_end), end, terminator_end }
    }

    fn find_blank_lines(&mut self, resume: &mut usize) -> Option<(usize, usize)> {
        let newlines = |text: &[u8]| text.iter().take_while(|&&byte| byte == b'\n').count();
        self.index.clear();
        self.start += newlines(&self.buffer[self.start..self.end]);
        let text = &self.buffer[self.start..self.end];
        let pair = memchr::memchr_iter(b'\n', &text[*resume..])
            .map(|offset| *resume + offset)
            .find(|&newline| text.get(newline + 1) == Some(&b'\n'));
        if let Some(pair) = pair {
            let after = pair + newlines(&text[pair..]);
            if after < text.len() || self.at_input_end {
                // The search may have resumed in the middle of the newlines.
                return Some((self.start + without_last_newlines(&text[..pair]).len(), self.start + after));
            }
        }
        *resume = text.len().saturating_sub(2);
        None
    }

    fn find_match(&mut self, regex: &Regex, resume: &mut usize) -> Option<(usize, usize)> {
        self.index.clear();
        let text = &self.buffer[self.start..self.end];
        match regex.find_separator(text, *resume, self.at_input_start && self.start == 0, self.at_input_end) {
            Search::Found(range) => return Some((self.start + range.start, self.start + range.end)),
            Search::NeedMore { resume: from } => *resume = from,
            Search::None => *resume = text.len(),
        }
        None
    }

    /// What is left when the input has ended without a separator.
    fn last_record(&mut self, separator: &RecordSeparator, context: &dyn Context) -> Option<Found> {
        let mut end = self.end;
        match separator {
            _ if self.is_drained() => return None,
            RecordSeparator::Paragraph => end = self.start + without_last_newlines(&self.buffer[self.start..end]).len(),
            RecordSeparator::Csv => {
                if self.index.inside_quotes() {
                    let name =
                        self.source.as_ref().map_or_else(|| "the input".to_owned(), |source| input_name(source.name()));
                    context.warn(&format!(
                        "a quote in {name} is never closed, so the rest was read as one record; {CSV_QUOTING_ADVICE}"
                    ));
                }
                self.drop_quoted_returns(end);
            }
            _ => {}
        }
        self.index.clear();
        Some(self.take(end, self.end))
    }

    /// Reads once, which adds to the buffer or finds the end of the input.
    fn fill(&mut self, context: &dyn Context) -> io::Result<()> {
        self.make_room();
        // A buffer that has once had to grow is still filled a little at a time, which stays in the cache.
        let limit = (self.buffer.len() - PADDING).min(self.end + self.end.max(WORKING_SIZE));
        let count = match &mut self.source {
            Some(source) => source.read(&mut self.buffer[self.end..limit], context)?,
            None => 0,
        };
        self.end += count;
        self.at_input_end = count == 0;
        self.crowded = self.end == limit;
        Ok(())
    }

    fn move_to_front(&mut self) {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.index.shift(self.start);
            (self.start, self.end) = (0, self.end - self.start);
            self.at_input_start = false;
        }
    }

    /// Moves the unfinished record to the front, and grows the buffer if that leaves little of it free.
    fn make_room(&mut self) {
        self.move_to_front();
        let size = self.buffer.len() - PADDING;
        let least_room = self.source.as_ref().map_or(0, Source::least_room);
        let wanted = match size {
            ..WORKING_SIZE if self.crowded => 2 * size,
            _ if size - self.end < size / 8 => size + size / 2,
            _ => size,
        };
        self.buffer.resize(wanted.max(self.end + least_room) + PADDING, 0);
    }

    /// Reads `undecided` more bytes if they come promptly, so that a regex which must search that many again does so
    /// only a logarithmic number of times. The patience is about what one more search would cost.
    fn outgrow(&mut self, undecided: usize, context: &dyn Context) -> io::Result<()> {
        let patience = Duration::from_nanos(undecided as u64);
        let goal = self.end + undecided;
        while self.end < goal && !self.at_input_end && self.source.as_ref().is_some_and(|s| s.is_ready(patience)) {
            self.fill(context)?;
        }
        Ok(())
    }

    /// Whether a read has found the end of the input.
    pub(super) fn has_ended(&self) -> bool {
        self.at_input_end
    }

    /// Gives up on the input, so that it has no more records.
    pub(super) fn abandon(&mut self) {
        self.index.clear();
        self.start = self.end;
        self.at_input_end = true;
    }
}

fn without_last_newlines(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|&byte| byte != b'\n').map_or(0, |last| last + 1)]
}
