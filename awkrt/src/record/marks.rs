//! Finds the fields between blanks or separator bytes, 64 bytes at a time.

use std::ops::Range;

use super::bounds::{Bounds, FIRST_ROOM, ROOM};
use crate::text::scan::{BLOCK, Marker, Pass, Scanner, opaque};

/// Edges are written this many at a time whether or not that many were found, which avoids unpredictable branches.
const BATCH: usize = 5;

/// The bytes at the start of a line that are split at once.
pub const WINDOW: usize = 2 * BLOCK;
/// Fewer fields than this are first sought in the window, however long the line is.
const FEW_FIELDS: usize = 16;

const _: () = assert!(ROOM >= 2 * BLOCK.next_multiple_of(BATCH), "one block may write that many edges");

/// What separates fields.
#[derive(Clone, Copy, Debug)]
pub enum Mark {
    /// Runs of spaces, tabs and newlines, which are also ignored at both ends.
    Blanks,
    /// Each of these bytes. They may be the same.
    Either(u8, u8),
}

impl Mark {
    /// Replaces `bounds` with the fields of `buffer[line]`: all of them, and then the result is true, or at least
    /// `wanted`. It is fastest when the buffer has a [`WINDOW`] from the start of the line.
    #[inline(always)]
    pub fn split(
        self,
        scanner: Scanner,
        buffer: &[u8],
        line: Range<usize>,
        wanted: usize,
        bounds: &mut Bounds,
    ) -> bool {
        if (1..=if wanted < FEW_FIELDS { usize::MAX } else { WINDOW }).contains(&line.len())
            && let Some(window) = buffer.get(line.start..).and_then(<[u8]>::first_chunk)
            && let Some(room) = bounds.first_room()
        {
            let start = Start { window, line: line.clone(), needed: wanted.saturating_mul(2), room };
            let len = match self {
                Self::Blanks => scanner.run((start, Blanks)),
                Self::Either(a, b) if a == b => scanner.run((start, a)),
                Self::Either(a, b) => scanner.run((start, (a, b))),
            };
            if len / 2 >= wanted {
                bounds.keep_edges(len);
                return false;
            } else if line.len() <= WINDOW {
                return bounds.finish(len, line.end);
            }
        }
        self.split_any(scanner, buffer, line, wanted, bounds)
    }

    #[inline(never)]
    fn split_any(
        self,
        scanner: Scanner,
        buffer: &[u8],
        line: Range<usize>,
        wanted: usize,
        bounds: &mut Bounds,
    ) -> bool {
        scanner.run(Splitting { mark: self, buffer, line, wanted, bounds })
    }
}

/// One kind of [`Mark`], for which the code is compiled apart.
trait Marks: Copy {
    /// Whether a run of marks is one separator.
    const RUNS: bool = false;

    fn find(self, marker: &impl Marker, block: &[u8; BLOCK]) -> u64;
}

#[derive(Clone, Copy)]
struct Blanks;

impl Marks for Blanks {
    const RUNS: bool = true;

    #[inline(always)]
    fn find(self, marker: &impl Marker, block: &[u8; BLOCK]) -> u64 {
        marker(block, b' ', b'\t', b'\n')
    }
}

impl Marks for u8 {
    #[inline(always)]
    fn find(self, marker: &impl Marker, block: &[u8; BLOCK]) -> u64 {
        marker(block, self, self, self)
    }
}

impl Marks for (u8, u8) {
    #[inline(always)]
    fn find(self, marker: &impl Marker, block: &[u8; BLOCK]) -> u64 {
        marker(block, self.0, self.1, self.1)
    }
}

/// The start of a line, which is mostly all that is needed. It is split with no loop over blocks.
struct Start<'a> {
    window: &'a [u8; WINDOW],
    line: Range<usize>,
    /// How many edges are enough.
    needed: usize,
    room: &'a mut [usize; FIRST_ROOM],
}

impl<M: Marks> Pass for (Start<'_>, M) {
    /// How many edges were written.
    type Output = usize;

    #[inline(always)]
    fn run(self, marker: impl Marker) -> usize {
        let (Start { window, line, needed, room }, marks) = self;
        let (blocks, rest) = (window.as_chunks().0, line.len());
        let first = marks.find(&marker, &blocks[0]);
        room[0] = line.start;
        let mut len = usize::from(!M::RUNS);
        len += write_edges::<M>(edges::<M>(first, 1, rest), line.start, &mut room[len..][..ROOM], needed);
        if len >= needed {
            return len;
        }
        let (base, second) = (line.start + BLOCK, marks.find(&marker, &blocks[1]));
        let mut bits = edges::<M>(second, first >> (BLOCK - 1), rest.saturating_sub(BLOCK));
        // Whether a line has none here or a few is hard to guess, so two are written anyway.
        let count = bits.count_ones().min(2) as usize;
        write_batch::<M>(&mut bits, base, &mut room[len..][..2 * each::<M>()]);
        len += count * each::<M>();
        if bits != 0 {
            len += write_edges::<M>(bits, base, &mut room[len..][..ROOM], needed.saturating_sub(len));
        }
        len
    }
}

/// A line of any length.
struct Splitting<'a> {
    mark: Mark,
    buffer: &'a [u8],
    line: Range<usize>,
    wanted: usize,
    bounds: &'a mut Bounds,
}

impl Pass for Splitting<'_> {
    type Output = bool;

    #[inline(always)]
    fn run(self, marker: impl Marker) -> bool {
        self.bounds.keep_edges(0);
        match self.mark {
            _ if self.line.is_empty() => true,
            Mark::Blanks => self.scan(Blanks, marker),
            Mark::Either(a, b) => self.scan((a, b), marker),
        }
    }
}

impl Splitting<'_> {
    #[inline(always)]
    fn scan<M: Marks>(self, marks: M, marker: impl Marker) -> bool {
        let Self { buffer, line, wanted, bounds, .. } = self;
        let mut len = usize::from(!M::RUNS);
        bounds.room()[0] = line.start;
        let mut before = 1;
        for at in line.clone().step_by(BLOCK) {
            let found = match (buffer[at..].first_chunk(), buffer.last_chunk()) {
                (Some(block), _) => marks.find(&marker, block),
                // Going back over bytes that have been seen is quicker than copying the rest.
                (None, Some(block)) => marks.find(&marker, block) >> (at + BLOCK - buffer.len()),
                (None, None) => marks.find(&marker, &padded(&buffer[at..line.end])),
            };
            let bits = edges::<M>(found, std::mem::replace(&mut before, found >> (BLOCK - 1)), line.end - at);
            if bits != 0 {
                bounds.keep_edges(len);
                len += write_edges::<M>(bits, at, bounds.room(), usize::MAX);
            }
            if len / 2 >= wanted {
                bounds.keep_edges(len);
                return false;
            }
        }
        bounds.finish(len, line.end)
    }
}

/// How many edges a bit of [`edges`] makes: a single mark ends one field and starts the next.
const fn each<M: Marks>() -> usize {
    if M::RUNS { 1 } else { 2 }
}

/// Where fields end or start in the first `len` bytes of a block, given its marks and whether one comes `before` it.
#[inline(always)]
fn edges<M: Marks>(marks: u64, before: u64, len: usize) -> u64 {
    let within = std::hint::select_unpredictable(len < BLOCK, (1 << (len % BLOCK)) - 1, u64::MAX);
    within & if M::RUNS { marks ^ (marks << 1 | before) } else { marks }
}

/// Writes the edges of all the bits, or at least `needed` of them, and says how many that makes.
#[inline(always)]
fn write_edges<M: Marks>(mut bits: u64, base: usize, room: &mut [usize], needed: usize) -> usize {
    let (count, mut written) = (bits.count_ones() as usize * each::<M>(), 0);
    for batch in room.chunks_exact_mut(BATCH * each::<M>()) {
        write_batch::<M>(&mut bits, base, batch);
        written += batch.len();
        if written >= count.min(needed) {
            break;
        }
    }
    count.min(written)
}

/// Fills `batch` from the lowest bits, which it clears. Once they run out, what it writes means nothing.
#[inline(always)]
fn write_batch<M: Marks>(bits: &mut u64, base: usize, batch: &mut [usize]) {
    for edges in batch.chunks_exact_mut(each::<M>()) {
        let offset = base + opaque(*bits).trailing_zeros() as usize;
        edges.copy_from_slice(&[offset, offset + 1][..each::<M>()]);
        *bits &= bits.wrapping_sub(1);
    }
}

fn padded(tail: &[u8]) -> [u8; BLOCK] {
    let mut block = [0; BLOCK];
    block[..tail.len()].copy_from_slice(tail);
    block
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn naive(mark: Mark, line: &[u8]) -> Vec<&[u8]> {
        match mark {
            _ if line.is_empty() => Vec::new(),
            Mark::Blanks => line.split(|byte| b" \t\n".contains(byte)).filter(|field| !field.is_empty()).collect(),
            Mark::Either(a, b) => line.split(|byte| [a, b].contains(byte)).collect(),
        }
    }

    proptest! {
        #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn every_scanner_splits_as_a_naive_one_does(
            before in "[a ,]{0,9}",
            line in "[ab \t\n,\0]{0,200}|,{60,70}|(a ){30,70}|a{62,66}|[a,]{127,129}|,{126,130}|[a-z ,]{0,300}",
            after in "[a ,]{0,140}",
            wanted in prop_oneof![1..16usize, 1..140usize],
        ) {
            let buffer = [before.as_bytes(), line.as_bytes(), after.as_bytes()].concat();
            let range = before.len()..before.len() + line.len();
            for mark in [Mark::Blanks, Mark::Either(b',', b','), Mark::Either(b',', b'\n'), Mark::Either(0, 0)] {
                let expected = naive(mark, line.as_bytes());
                for scanner in Scanner::all() {
                    // The first line makes the room that the quick path needs.
                    let mut bounds = Bounds::default();
                    mark.split(scanner, b"a", 0..1, 1, &mut bounds);
                    let complete = mark.split(scanner, &buffer, range.clone(), wanted, &mut bounds);
                    let found: Vec<&[u8]> = bounds.iter().map(|field| &buffer[field]).collect();
                    prop_assert!(expected.starts_with(&found));
                    prop_assert!(found.len() >= [wanted, expected.len()][usize::from(complete)]);
                }
            }
        }
    }
}
