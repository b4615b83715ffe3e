//! Finds the fields between blanks or separator bytes, 64 bytes at a time.

use std::ops::Range;

use super::bounds::{Bounds, ROOM};
use crate::text::scan::{BLOCK, Marker, Pass, Scanner, opaque};

/// Edges are written this many at a time whether or not that many were found, which avoids unpredictable branches.
const BATCH: usize = 5;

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
    /// `wanted`. It is fastest when the buffer goes on for 64 bytes after the line.
    #[inline(always)]
    pub fn split(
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
    fn run(self, find: impl Marker) -> bool {
        let Self { mark, buffer, line, wanted, bounds } = self;
        bounds.keep_edges(0);
        match mark {
            _ if line.is_empty() => true,
            Mark::Blanks => scan::<true>(|block| find(block, *b" \t\n"), buffer, line, wanted, bounds),
            Mark::Either(a, b) if a == b => scan::<false>(|block| find(block, [a; 3]), buffer, line, wanted, bounds),
            Mark::Either(a, b) => scan::<false>(|block| find(block, [a, b, b]), buffer, line, wanted, bounds),
        }
    }
}

/// Splits at runs of marks, or at each.
#[inline(always)]
fn scan<const RUNS: bool>(
    find: impl Fn(&[u8; BLOCK]) -> u64,
    buffer: &[u8],
    line: Range<usize>,
    wanted: usize,
    bounds: &mut Bounds,
) -> bool {
    let mut len = usize::from(!RUNS);
    bounds.room()[0] = line.start;
    let (mut at, mut in_field) = (line.start, 0);
    // Two blocks a turn, so that for most lines nothing depends on their length.
    while at < line.end {
        for _ in 0..2 {
            let rest = line.end.saturating_sub(at);
            let marks = match buffer.get(at..).and_then(<[u8]>::first_chunk) {
                Some(block) => find(block),
                None if rest == 0 => break,
                // Going back over bytes that have been seen is quicker than copying the rest.
                None => match buffer.last_chunk() {
                    Some(block) => find(block) >> (at + BLOCK - buffer.len()),
                    None => find(&padded(&buffer[at..line.end])),
                },
            };
            let within = (u64::MAX >> (BLOCK.saturating_sub(rest) % BLOCK)) * u64::from(rest > 0);
            let edges = if RUNS { marks ^ (marks << 1 | in_field ^ 1) } else { marks } & within;
            in_field = !marks >> (BLOCK - 1);
            if edges != 0 {
                bounds.keep_edges(len);
                len += if RUNS {
                    write_edges::<1>(edges, at, bounds.room())
                } else {
                    write_edges::<2>(edges, at, bounds.room())
                };
            }
            at += BLOCK;
            if len / 2 >= wanted {
                bounds.keep_edges(len);
                return false;
            }
        }
    }
    // The last turn left room for the end of the last field.
    bounds.write_edge(len, line.end);
    bounds.keep_edges(len + len % 2);
    true
}

/// Writes the offset of each bit, and if `EACH` is 2 the offset after it too. Returns how many edges that makes.
#[inline(always)]
fn write_edges<const EACH: usize>(mut bits: u64, base: usize, room: &mut [usize]) -> usize {
    let count = bits.count_ones() as usize;
    for batch in room.chunks_exact_mut(BATCH * EACH) {
        for edges in batch.chunks_exact_mut(EACH) {
            let offset = base + opaque(bits).trailing_zeros() as usize;
            edges.copy_from_slice(&[offset, offset + 1][..EACH]);
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
    count * EACH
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
            line in "[ab \t\n,\0]{0,200}|,{60,70}|(a ){30,70}|a{62,66}|[a,]{128}",
            after in "[a ,]{0,90}",
            wanted in 1..80usize,
        ) {
            let buffer = [before.as_bytes(), line.as_bytes(), after.as_bytes()].concat();
            let range = before.len()..before.len() + line.len();
            for mark in [Mark::Blanks, Mark::Either(b',', b','), Mark::Either(b',', b'\n'), Mark::Either(0, 0)] {
                let expected = naive(mark, line.as_bytes());
                for scanner in Scanner::all() {
                    let mut bounds = Bounds::default();
                    let complete = mark.split(scanner, &buffer, range.clone(), wanted, &mut bounds);
                    let found: Vec<&[u8]> = bounds.iter().map(|field| &buffer[field]).collect();
                    prop_assert!(expected.starts_with(&found));
                    prop_assert!(found.len() >= [wanted, expected.len()][usize::from(complete)]);
                }
            }
        }
    }
}
