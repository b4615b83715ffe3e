//! Input in blocks of whole records, for other readers to take over.
//!
//! A block never holds the last record of the input, so whoever hands blocks out has one more record to read itself.

use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use memchr::{memchr_iter, memrchr};

use super::index::{Index, Target};
use super::{Context, PADDING, Reader, RecordSeparator};
use crate::os::Handle;

/// How much of a file is first read to find the end of a record.
const WINDOW: usize = 2048;

/// Terminated records. A clone shares them.
#[derive(Clone)]
pub enum Block {
    /// A part of a regular file, which nobody has read yet. Bytes that one core has read are slow to reach another.
    Span(Arc<Handle>, Range<u64>),
    /// A part of a buffer.
    Bytes(Arc<Vec<u8>>, Range<usize>),
}

impl Block {
    /// Its size in bytes.
    pub fn size(&self) -> usize {
        match self {
            Self::Span(_, span) => (span.end - span.start) as usize,
            Self::Bytes(_, part) => part.len(),
        }
    }

    /// Its buffer, if it has one that can be reused.
    pub fn into_buffer(self) -> Option<Vec<u8>> {
        match self {
            Self::Span(..) => None,
            Self::Bytes(buffer, _) => Arc::into_inner(buffer),
        }
    }
}

impl RecordSeparator {
    /// Whether the end of a record can be found without reading the input from its start.
    pub fn allows_blocks(&self) -> bool {
        !matches!(self, Self::Regex(_))
    }

    /// The last place in `text` where one record ends and another starts. For CSV it is a guess: the newline may be
    /// within quotes, and then [`Reader::is_drained`] tells.
    fn last_cut(&self, text: &[u8]) -> Option<usize> {
        let followed = text.split_last()?.1;
        match self {
            Self::Byte(byte) => memrchr(*byte, followed),
            Self::Csv => memrchr(b'\n', followed),
            Self::Paragraph => {
                memchr_iter(b'\n', followed).rfind(|&at| text[..at].ends_with(b"\n") && text[at + 1] != b'\n')
            }
            Self::Regex(_) => None,
        }
        .map(|last| last + 1)
    }
}

/// The side that hands blocks out.
impl Reader<'_> {
    /// About how many bytes have yet to be handed over, if the input is a regular file.
    pub fn remaining_hint(&self) -> Option<u64> {
        Some(self.source.as_ref()?.remaining()? + (self.end - self.start) as u64)
    }

    /// Whether its blocks are spans.
    pub fn gives_spans(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.verbatim_file().is_some())
    }

    /// Hands over about `size` bytes of records. The buffer may move, and may be exchanged for one of the `spare` ones.
    ///
    /// This never waits for input, so it may give fewer, or none. Nothing is lost in a failure.
    pub fn take_block(
        &mut self,
        separator: &RecordSeparator,
        size: usize,
        spare: &mut Vec<Vec<u8>>,
        context: &dyn Context,
    ) -> io::Result<Option<Block>> {
        self.index.clear();
        match self.source.as_ref().and_then(|source| source.verbatim_file()) {
            Some(file) => self.take_span(file, separator, size),
            None => self.take_bytes(separator, size, spare, context),
        }
    }

    fn take_span(&mut self, file: Arc<Handle>, separator: &RecordSeparator, size: usize) -> io::Result<Option<Block>> {
        let position = file.position()?;
        let Some(start) = position.checked_sub((self.end - self.start) as u64) else { return Ok(None) };
        let goal = file.size()?.min(start + size as u64);
        let from = goal.saturating_sub(WINDOW as u64).max(start);
        let mut window = vec![0; size.min(WINDOW)];
        loop {
            let count = file.read_at(&mut window, from)?;
            if let Some(cut) = separator.last_cut(&window[..count]) {
                let end = from + cut as u64;
                self.seek(&file, end)?;
                return Ok(Some(Block::Span(file, start..end)));
            }
            if count < window.len() {
                return Ok(None);
            }
            window.resize(2 * count, 0);
        }
    }

    fn seek(&mut self, file: &Handle, position: u64) -> io::Result<()> {
        file.seek(position)?;
        (self.start, self.end, self.at_input_start, self.at_input_end) = (0, 0, false, false);
        Ok(())
    }

    fn take_bytes(
        &mut self,
        separator: &RecordSeparator,
        mut size: usize,
        spare: &mut Vec<Vec<u8>>,
        context: &dyn Context,
    ) -> io::Result<Option<Block>> {
        let len = loop {
            self.read_what_is_ready(size, context)?;
            let text = &self.buffer[self.start..self.end.min(self.start + size)];
            match separator.last_cut(text) {
                Some(cut) => break cut,
                None if text.len() < size => return Ok(None),
                None => size *= 2,
            }
        };
        // Of the block and the rest, the smaller is copied.
        let (taken, rest) = (self.start..self.start + len, self.start + len..self.end);
        let copied = if rest.len() < len { rest.clone() } else { taken.clone() };
        let mut other = spare.pop().unwrap_or_default();
        lengthen(&mut other, size);
        other[..copied.len()].copy_from_slice(&self.buffer[copied]);
        self.at_input_start = false;
        Ok(Some(if rest.len() < len {
            (self.start, self.end) = (0, rest.len());
            Block::Bytes(Arc::new(std::mem::replace(&mut *self.buffer, other)), taken)
        } else {
            self.start = rest.start;
            Block::Bytes(Arc::new(other), 0..len)
        }))
    }

    /// Reads until `size` bytes are buffered, or until that would mean waiting.
    fn read_what_is_ready(&mut self, size: usize, context: &dyn Context) -> io::Result<()> {
        while self.end - self.start < size && !self.at_input_end {
            self.move_to_front();
            let Some(source) = self.source.as_mut().filter(|source| source.is_ready(Duration::ZERO)) else { break };
            let limit = size.max(self.end + source.least_room());
            lengthen(&mut self.buffer, limit);
            if let Some(count) = source.read_once(&mut self.buffer[self.end..limit], context)? {
                self.end += count;
                self.at_input_end = count == 0;
            }
        }
        Ok(())
    }

    /// Undoes the taking of the latest `blocks`, which come oldest first. The buffer may move.
    pub fn give_back(&mut self, blocks: impl IntoIterator<Item = Block>) -> io::Result<()> {
        let mut records = Vec::new();
        for block in blocks {
            match block {
                Block::Bytes(buffer, part) => records.extend_from_slice(&buffer[part]),
                Block::Span(file, span) => {
                    self.seek(&file, span.start)?;
                    break;
                }
            }
        }
        self.index.clear();
        if let Some(start) = self.start.checked_sub(records.len()) {
            self.buffer[start..self.start].copy_from_slice(&records);
            self.start = start;
        } else {
            let end = self.end - self.start + records.len();
            self.buffer.splice(..self.start, records);
            (self.start, self.end) = (0, end);
        }
        Ok(())
    }
}

/// The side that is given them, in a reader that has no source.
impl Reader<'_> {
    /// A reader of the first `len` bytes of `buffer`.
    pub fn of_buffer(mut buffer: Vec<u8>, len: usize) -> Self {
        lengthen(&mut buffer, len);
        let index = Index::new();
        Self {
            buffer: buffer.into(),
            start: 0,
            end: len,
            index,
            at_input_start: false,
            at_input_end: true,
            crowded: false,
            source: None,
        }
    }

    /// Its buffer, with all that it has held.
    pub fn into_buffer(mut self) -> Vec<u8> {
        std::mem::take(&mut self.buffer)
    }

    /// Makes `block` the whole input.
    pub fn load(&mut self, block: &Block) -> io::Result<()> {
        lengthen(&mut self.buffer, block.size());
        let room = &mut self.buffer[..block.size()];
        match block {
            Block::Span(file, span) => file.read_exact_at(room, span.start)?,
            Block::Bytes(buffer, part) => room.copy_from_slice(&buffer[part.clone()]),
        }
        self.index.clear();
        (self.start, self.end) = (0, block.size());
        Ok(())
    }

    /// How many terminated records are left.
    pub fn count_records(&mut self, separator: &RecordSeparator) -> usize {
        if let RecordSeparator::Byte(byte) = separator {
            return memchr_iter(*byte, &self.buffer[self.start..self.end]).count();
        }
        let start = self.start;
        let count = match separator {
            // Taking a CSV record may change its bytes.
            RecordSeparator::Csv => {
                std::iter::from_fn(|| self.index.find(Target::UNQUOTED_NEWLINE, &self.buffer, start, self.end)).count()
            }
            _ => std::iter::from_fn(|| self.next_buffered(separator)).count(),
        };
        self.index.clear();
        self.start = start;
        count
    }

    /// Takes the records before `position` as handed over. None may have been searched for yet.
    #[inline]
    pub fn pass(&mut self, position: usize) {
        (self.start, self.index.has_skipped) = (position, true);
    }

    /// The part of `block`, its input, that has not been handed over.
    pub fn rest_of(&self, block: &Block) -> Option<Block> {
        (!self.is_drained()).then(|| match block.clone() {
            Block::Span(file, span) => Block::Span(file, span.start + self.start as u64..span.end),
            Block::Bytes(buffer, part) => Block::Bytes(buffer, part.start + self.start..part.end),
        })
    }

    /// Whether every byte has been handed over. If not, the block did not end where a record does.
    pub fn is_drained(&self) -> bool {
        self.start == self.end
    }
}

/// Makes room for `len` bytes and their padding. It never shortens, so a reused buffer is not zeroed again.
fn lengthen(buffer: &mut Vec<u8>, len: usize) {
    if buffer.len() < len + PADDING {
        buffer.resize(len + PADDING, 0);
    }
}
