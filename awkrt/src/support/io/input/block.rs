//! Input in blocks of whole records, for other threads to read.

use std::io;
use std::time::Duration;

use memchr::{memchr, memrchr};

use super::index::Index;
use super::{Context, PADDING, Reader};

impl Reader<'_> {
    /// A reader of the first `len` bytes of `block`.
    pub fn from_block(mut block: Vec<u8>, len: usize) -> Self {
        lengthen(&mut block, len);
        Self {
            buffer: block,
            start: 0,
            end: len,
            index: Index::new(),
            at_input_start: false,
            at_input_end: true,
            crowded: false,
            source: None,
        }
    }

    /// The buffer, for use as another block.
    pub fn into_block(self) -> Vec<u8> {
        self.buffer
    }

    /// Puts `records` back before what has yet to be handed over. The buffer moves.
    pub fn unread(&mut self, records: &[u8]) {
        self.index.clear();
        if records.len() <= self.start {
            self.start -= records.len();
            self.buffer[self.start..][..records.len()].copy_from_slice(records);
        } else {
            self.buffer.splice(..self.start, records.iter().copied());
            (self.start, self.end) = (0, self.end - self.start + records.len());
        }
    }

    /// About how many bytes have yet to be handed over, if the input is a regular file.
    pub fn remaining_hint(&self) -> Option<u64> {
        Some(self.source.as_ref()?.remaining()? + (self.end - self.start) as u64)
    }

    /// Moves about `size` bytes of whole records, each ended by `separator`, to the front of `block`, and returns
    /// their length. [`PADDING`] bytes follow them.
    ///
    /// This never waits for input, so it may give fewer. It gives 0 if no terminated record is ready: [`Self::next`]
    /// then waits for one, or finds an unterminated record or the end. The buffer may be refilled and moved.
    pub fn take_block(
        &mut self,
        separator: u8,
        size: usize,
        block: &mut Vec<u8>,
        context: &dyn Context,
    ) -> io::Result<usize> {
        let size = size.max(1);
        self.index.clear();
        self.at_input_start &= self.start == 0;
        let buffered = &self.buffer[self.start..self.end];
        let enough = buffered.get(size - 1..).and_then(|rest| memchr(separator, rest)).map(|offset| size + offset);
        let mut filled = enough.unwrap_or(buffered.len());
        lengthen(block, filled);
        block[..filled].copy_from_slice(&buffered[..filled]);
        self.start += filled;

        let mut whole = memrchr(separator, &block[..filled]).map_or(0, |last| last + 1);
        let mut outcome = Ok(());
        while (whole == 0 || filled < size) && !self.at_input_end {
            let Some(source) = self.source.as_mut().filter(|source| source.is_ready(Duration::ZERO)) else { break };
            let limit = filled + (if filled < size { size - filled } else { filled }).max(source.least_room());
            lengthen(block, limit);
            match source.read_once(&mut block[filled..limit], context) {
                Ok(None) => {}
                Ok(Some(count)) => {
                    whole = memrchr(separator, &block[filled..filled + count]).map_or(whole, |last| filled + last + 1);
                    filled += count;
                    self.at_input_end = count == 0;
                }
                Err(error) => {
                    outcome = Err(error);
                    whole = 0;
                    break;
                }
            }
        }
        if enough.is_none() {
            self.at_input_start &= whole == 0;
            let rest = &block[whole..filled];
            lengthen(&mut self.buffer, rest.len());
            self.buffer[..rest.len()].copy_from_slice(rest);
            (self.start, self.end) = (0, rest.len());
        }
        outcome.map(|()| whole)
    }
}

/// Makes room for `len` bytes and their padding. It never shortens, so a reused block is not zeroed again.
fn lengthen(block: &mut Vec<u8>, len: usize) {
    if block.len() < len + PADDING {
        block.resize(len + PADDING, 0);
    }
}
