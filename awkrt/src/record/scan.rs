//! Finds blanks or a separator byte 64 bytes at a time, with the widest vectors that the processor has.
//!
//! `unsafe` is needed to load vectors, and to call code compiled for AVX2 once the processor is known to have it.

#![allow(unsafe_code)]

use std::ops::Range;

const BLOCK: usize = 64;
/// Edges are written this many at a time whether or not that many were found, which avoids unpredictable branches.
const BATCH: usize = 5;
/// More than one block can write.
const ROOM: usize = 2 * BLOCK.next_multiple_of(BATCH);

/// The start and end of each field that has been found, as offsets into a buffer.
#[derive(Default)]
pub struct Bounds {
    /// Start, end, start, end. What lies past `len` means nothing.
    edges: Vec<usize>,
    len: usize,
}

impl Bounds {
    /// The number of fields.
    #[inline]
    pub fn count(&self) -> usize {
        self.len / 2
    }

    /// The field at `position`, counted from 0.
    #[inline]
    pub fn get(&self, position: usize) -> Option<Range<usize>> {
        (position < self.count()).then(|| self.edges[2 * position]..self.edges[2 * position + 1])
    }

    /// The fields in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        self.edges[..self.len].chunks_exact(2).map(|pair| pair[0]..pair[1])
    }

    /// The start and the end of each field in turn.
    #[inline]
    pub fn edges(&self) -> &[usize] {
        &self.edges[..self.len]
    }

    /// Replaces all the fields with those that have these [`Self::edges`].
    #[inline]
    pub fn replace(&mut self, edges: impl ExactSizeIterator<Item = usize>) {
        self.len = edges.len();
        if self.edges.len() < self.len {
            self.grow();
        }
        self.edges.iter_mut().zip(edges).for_each(|(slot, edge)| *slot = edge);
    }

    /// Moves the field at `position`.
    #[inline]
    pub fn set(&mut self, position: usize, field: Range<usize>) {
        self.edges[2 * position..][..2].copy_from_slice(&[field.start, field.end]);
    }

    /// Adds a field.
    #[inline]
    pub fn push(&mut self, field: Range<usize>) {
        self.room()[..2].copy_from_slice(&[field.start, field.end]);
        self.len += 2;
    }

    /// Keeps the first `count` fields.
    #[inline]
    pub fn truncate(&mut self, count: usize) {
        self.len = self.len.min(2 * count);
    }

    /// Moves every field `distance` bytes towards the start of the buffer.
    pub fn shift_back(&mut self, distance: usize) {
        self.edges[..self.len].iter_mut().for_each(|edge| *edge -= distance);
    }

    #[inline(always)]
    fn room(&mut self) -> &mut [usize] {
        if self.edges.len() < self.len + ROOM {
            self.grow();
        }
        &mut self.edges[self.len..][..ROOM]
    }

    #[cold]
    fn grow(&mut self) {
        self.edges.resize(self.len + 4 * ROOM, 0);
    }
}

/// What separates fields.
#[derive(Clone, Copy, Debug)]
pub enum Mark {
    /// Runs of spaces, tabs and newlines, which are also ignored at both ends.
    Blanks,
    /// Each of these bytes. They may be the same.
    Either(u8, u8),
}

/// The instructions to scan with. Only ones that the processor has can be named.
#[derive(Clone, Copy, Debug)]
pub struct Scanner {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    avx2: bool,
}

impl Scanner {
    /// The fastest that the processor has.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("popcnt") {
            return Self { avx2: true };
        }
        Self { avx2: false }
    }

    /// Replaces `bounds` with the fields of `buffer[line]`: all of them, and then the result is true, or at least
    /// `wanted`. It is fastest when the buffer goes on for 64 bytes after the line.
    #[inline(always)]
    pub fn split(self, mark: Mark, buffer: &[u8], line: Range<usize>, wanted: usize, bounds: &mut Bounds) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `detect` found the features that the function is compiled for.
            unsafe { x86::split_avx2(mark, buffer, line, wanted, bounds) }
        } else {
            x86::split_sse2(mark, buffer, line, wanted, bounds)
        }
        #[cfg(not(target_arch = "x86_64"))]
        split_with(find_plainly, mark, buffer, line, wanted, bounds)
    }
}

/// `find` gives a bit for each byte of a block that is one of three.
#[inline(always)]
fn split_with(
    find: impl Fn(&[u8; BLOCK], [u8; 3]) -> u64,
    mark: Mark,
    buffer: &[u8],
    line: Range<usize>,
    wanted: usize,
    bounds: &mut Bounds,
) -> bool {
    bounds.len = 0;
    match mark {
        _ if line.is_empty() => true,
        Mark::Blanks => scan::<true>(|block| find(block, *b" \t\n"), buffer, line, wanted, bounds),
        Mark::Either(a, b) if a == b => scan::<false>(|block| find(block, [a; 3]), buffer, line, wanted, bounds),
        Mark::Either(a, b) => scan::<false>(|block| find(block, [a, b, b]), buffer, line, wanted, bounds),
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
                bounds.len = len;
                len += if RUNS {
                    write_edges::<1>(edges, at, bounds.room())
                } else {
                    write_edges::<2>(edges, at, bounds.room())
                };
            }
            at += BLOCK;
            if len / 2 >= wanted {
                bounds.len = len;
                return false;
            }
        }
    }
    // The last turn left room for the end of the last field.
    bounds.edges[len] = line.end;
    bounds.len = len + len % 2;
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

/// Keeps `bits` in a register. LLVM otherwise turns masks back into vectors a byte at a time, at thrice the cost.
#[inline(always)]
fn opaque(#[allow(unused_mut)] mut bits: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) bits, options(pure, nomem, nostack, preserves_flags));
    }
    bits
}

fn padded(tail: &[u8]) -> [u8; BLOCK] {
    let mut block = [0; BLOCK];
    block[..tail.len()].copy_from_slice(tail);
    block
}

#[cfg(any(test, not(target_arch = "x86_64")))]
fn find_plainly(block: &[u8; BLOCK], bytes: [u8; 3]) -> u64 {
    block.iter().rev().fold(0, |bits, byte| bits << 1 | u64::from(bytes.contains(byte)))
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{BLOCK, Bounds, Mark, Range, opaque, split_with};

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn split_avx2(mark: Mark, buffer: &[u8], line: Range<usize>, wanted: usize, bounds: &mut Bounds) -> bool {
        let find = |block: &[u8; BLOCK], [a, b, c]: [u8; 3]| {
            let half = |at: usize| {
                // SAFETY: 32 bytes from offset 0 or 32 lie within the block, and the load needs no alignment.
                let vector = unsafe { _mm256_loadu_si256(block.as_ptr().add(at).cast()) };
                let is = |byte: u8| _mm256_cmpeq_epi8(vector, _mm256_set1_epi8(byte as i8));
                u64::from(_mm256_movemask_epi8(_mm256_or_si256(_mm256_or_si256(is(a), is(b)), is(c))) as u32)
            };
            opaque(half(0)) | opaque(half(32)) << 32
        };
        split_with(find, mark, buffer, line, wanted, bounds)
    }

    #[inline(never)]
    pub fn split_sse2(mark: Mark, buffer: &[u8], line: Range<usize>, wanted: usize, bounds: &mut Bounds) -> bool {
        split_with(find_sse2, mark, buffer, line, wanted, bounds)
    }

    #[inline]
    fn find_sse2(block: &[u8; BLOCK], [a, b, c]: [u8; 3]) -> u64 {
        block.chunks_exact(16).rev().fold(0, |bits, quarter| {
            // SAFETY: every x86-64 processor has SSE2, the quarter is 16 bytes long, and the load needs no alignment.
            let found = unsafe {
                let vector = _mm_loadu_si128(quarter.as_ptr().cast());
                let is = |byte: u8| _mm_cmpeq_epi8(vector, _mm_set1_epi8(byte as i8));
                _mm_movemask_epi8(_mm_or_si128(_mm_or_si128(is(a), is(b)), is(c)))
            };
            bits << 16 | opaque(found as u64)
        })
    }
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
                for scanner in [Some(Scanner::detect()), Some(Scanner { avx2: false }), None] {
                    let mut bounds = Bounds::default();
                    let complete = match scanner {
                        Some(scanner) => scanner.split(mark, &buffer, range.clone(), wanted, &mut bounds),
                        None => split_with(find_plainly, mark, &buffer, range.clone(), wanted, &mut bounds),
                    };
                    let found: Vec<&[u8]> = bounds.iter().map(|field| &buffer[field]).collect();
                    prop_assert!(expected.starts_with(&found));
                    prop_assert!(found.len() >= [wanted, expected.len()][usize::from(complete)]);
                }
            }
        }
    }
}
