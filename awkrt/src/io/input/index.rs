//! The positions of the next few dozen separators, found in one pass so that taking a record is a single load.
//!
//! A search for each record spends most of its time on a mispredicted branch at the record's end. Here every 64 bytes
//! become a bit mask, whose bits are stored with hardly a branch.

use super::PADDING;
use crate::text::scan::{BLOCK, Marker, Pass, Scanner};

/// A pass stops when it has this many positions. Its last block may add [`BLOCK`] more, and two that are not real.
const BATCH: usize = CAPACITY - BLOCK - 2;
/// A pass that has found something stops after this many bytes, as the separator may be about to change.
const REACH: usize = 16 * 1024;
const CAPACITY: usize = 128;

const _: () = assert!(BLOCK <= PADDING && CAPACITY.is_power_of_two());

/// What an index holds the positions of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Target(u16);

impl Target {
    pub const UNQUOTED_NEWLINE: Self = Self(0x100 | b'\n' as u16);
    const NOTHING: Self = Self(0x200);

    #[inline]
    pub fn byte(byte: u8) -> Self {
        Self(byte.into())
    }
}

pub struct Index {
    target: Target,
    /// `positions[taken..count]` are all the places of `target` between the last one taken and `scanned`.
    taken: usize,
    count: usize,
    scanned: usize,
    /// An odd number of quotes lies between the last record's end and `scanned`.
    quoted: bool,
    /// A newline within quotes has been passed over at some time.
    pub has_skipped: bool,
    positions: [usize; CAPACITY],
}

impl Index {
    pub fn new() -> Self {
        Self {
            target: Target::NOTHING,
            taken: 0,
            count: 0,
            scanned: 0,
            quoted: false,
            has_skipped: false,
            positions: [0; CAPACITY],
        }
    }

    /// Forgets everything. Whoever takes bytes from the buffer by other means must call this.
    pub fn clear(&mut self) {
        self.target = Target::NOTHING;
    }

    /// Follows the buffer's contents `distance` bytes towards its front.
    pub fn shift(&mut self, distance: usize) {
        match self.scanned.checked_sub(distance) {
            Some(scanned) if self.taken == self.count => self.scanned = scanned,
            _ => self.clear(),
        }
    }

    pub fn inside_quotes(&self) -> bool {
        self.quoted
    }

    /// Takes the next position of `target`, if it is already known.
    #[inline]
    pub fn pop(&mut self, target: Target) -> Option<usize> {
        if self.target != target || self.taken >= self.count {
            return None;
        }
        self.taken += 1;
        Some(self.positions[(self.taken - 1) % CAPACITY])
    }

    /// Takes the next position of `target` in `buffer[start..end]`, which padding must follow.
    #[inline]
    pub fn find(&mut self, target: Target, buffer: &[u8], start: usize, end: usize) -> Option<usize> {
        if self.target != target {
            (self.target, self.scanned, self.quoted) = (target, start, false);
        } else if let Some(position) = self.pop(target) {
            return Some(position);
        }
        Scanner::detect().run(Indexing { index: self, buffer, end });
        self.pop(target)
    }
}

/// One pass over a buffer, from where the index has got to.
struct Indexing<'a> {
    index: &'a mut Index,
    buffer: &'a [u8],
    end: usize,
}

impl Pass for Indexing<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, mark: impl Marker) {
        let Self { index, buffer, end } = self;
        let (byte, skip_quoted) = (index.target.0 as u8, index.target == Target::UNQUOTED_NEWLINE);
        let (mut at, mut count) = (index.scanned, 0);
        let reach = at + REACH;
        while at < end && count < BATCH && (at < reach || count == 0) {
            let Some(block) = buffer[at..].first_chunk() else { break };
            let valid = if end - at < BLOCK { (1 << (end - at)) - 1 } else { u64::MAX };
            let mut mask = mark(block, byte, byte, byte) & valid;
            if skip_quoted {
                let inside =
                    running_parity(mark(block, b'"', b'"', b'"') & valid) ^ if index.quoted { u64::MAX } else { 0 };
                index.quoted = inside >> 63 == 1;
                index.has_skipped |= mask & inside != 0;
                mask &= !inside;
            }
            // Positions are stored three at a time, real or not, and only the real ones are counted.
            let mut slot = count;
            count += mask.count_ones() as usize;
            loop {
                for position in &mut index.positions[slot..slot + 3] {
                    *position = at + mask.trailing_zeros() as usize;
                    mask &= mask.wrapping_sub(1);
                }
                slot += 3;
                if mask == 0 {
                    break;
                }
            }
            at += BLOCK;
        }
        (index.taken, index.count, index.scanned) = (0, count, at.min(end));
    }
}

/// Each bit of the result says whether an odd number of bits are set in `mask` up to and including it.
#[inline(always)]
fn running_parity(mask: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].iter().fold(mask, |mask, shift| mask ^ mask << shift)
}
