//! The positions of the next few dozen separators, found in one pass so that taking a record is a single load.
//!
//! A search for each record spends most of its time on a mispredicted branch at the record's end. Here every 64 bytes
//! become a bit mask, whose bits are stored with hardly a branch. `unsafe` is needed for the AVX2 instructions that
//! make the masks.
#![allow(unsafe_code)]

use super::PADDING;

/// The bytes behind one mask.
const CHUNK: usize = 64;
/// A pass stops when it has this many positions. Its last chunk may add [`CHUNK`] more, and two that are not real.
const BATCH: usize = CAPACITY - CHUNK - 2;
/// A pass that has found something stops after this many bytes, as the separator may be about to change.
const REACH: usize = 16 * 1024;
const CAPACITY: usize = 128;

const _: () = assert!(CHUNK <= PADDING && CAPACITY.is_power_of_two());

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
    positions: [usize; CAPACITY],
}

impl Index {
    pub fn new() -> Self {
        Self { target: Target::NOTHING, taken: 0, count: 0, scanned: 0, quoted: false, positions: [0; CAPACITY] }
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
        self.scan(buffer, end);
        self.pop(target)
    }

    fn scan(&mut self, buffer: &[u8], end: usize) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("popcnt") {
            // SAFETY: the processor has the features that the function is compiled for.
            return unsafe { self.scan_avx2(buffer, end) };
        }
        self.scan_with(buffer, end, portable_mask);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn scan_avx2(&mut self, buffer: &[u8], end: usize) {
        use std::arch::x86_64::{_mm256_cmpeq_epi8, _mm256_loadu_si256, _mm256_movemask_epi8, _mm256_set1_epi8};
        self.scan_with(buffer, end, |chunk, byte| {
            // SAFETY: the two unaligned loads of 32 bytes cover exactly the 64 of `chunk`.
            let (low, high) =
                unsafe { (_mm256_loadu_si256(chunk.as_ptr().cast()), _mm256_loadu_si256(chunk[32..].as_ptr().cast())) };
            let wanted = _mm256_set1_epi8(byte as i8);
            let low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(low, wanted)) as u32;
            let high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(high, wanted)) as u32;
            u64::from(low) | u64::from(high) << 32
        });
    }

    /// One pass, where `mask_of` sets a bit for each place of a byte in a chunk.
    #[inline(always)]
    fn scan_with(&mut self, buffer: &[u8], end: usize, mask_of: impl Fn(&[u8; CHUNK], u8) -> u64) {
        let (byte, skip_quoted) = (self.target.0 as u8, self.target == Target::UNQUOTED_NEWLINE);
        let (mut at, mut count) = (self.scanned, 0);
        let reach = at + REACH;
        while at < end && count < BATCH && (at < reach || count == 0) {
            let Some(chunk) = buffer[at..].first_chunk() else { break };
            let valid = if end - at < CHUNK { (1 << (end - at)) - 1 } else { u64::MAX };
            let mut mask = mask_of(chunk, byte) & valid;
            if skip_quoted {
                let inside = running_parity(mask_of(chunk, b'"') & valid) ^ if self.quoted { u64::MAX } else { 0 };
                self.quoted = inside >> 63 == 1;
                mask &= !inside;
            }
            // Positions are stored three at a time, real or not, and only the real ones are counted.
            let mut slot = count;
            count += mask.count_ones() as usize;
            loop {
                for position in &mut self.positions[slot..slot + 3] {
                    *position = at + mask.trailing_zeros() as usize;
                    mask &= mask.wrapping_sub(1);
                }
                slot += 3;
                if mask == 0 {
                    break;
                }
            }
            at += CHUNK;
        }
        (self.taken, self.count, self.scanned) = (0, count, at.min(end));
    }
}

/// Each bit of the result says whether an odd number of bits are set in `mask` up to and including it.
#[inline(always)]
fn running_parity(mask: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].iter().fold(mask, |mask, shift| mask ^ mask << shift)
}

/// The mask, eight bytes at a time.
fn portable_mask(chunk: &[u8; CHUNK], byte: u8) -> u64 {
    const LOW_BITS: u64 = u64::from_ne_bytes([0x7f; 8]);
    /// Multiplying by this gathers the top bits of all eight bytes in the highest byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    chunk.as_chunks().0.iter().enumerate().fold(0, |mask, (index, word)| {
        let difference = u64::from_le_bytes(*word) ^ u64::from_ne_bytes([byte; 8]);
        let equal = !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS);
        mask | (equal.wrapping_mul(GATHER) >> 56) << (8 * index)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_portable_mask_marks_exactly_the_wanted_byte() {
        let chunk: [u8; CHUNK] = std::array::from_fn(|at| [0, 1, b'\n', 0x7f, 0x80, 0x8a, 0xff][at * at / 5 % 7]);
        for byte in 0..=u8::MAX {
            let expected: u64 = (0..CHUNK).filter(|&at| chunk[at] == byte).map(|at| 1 << at).sum();
            assert_eq!(portable_mask(&chunk, byte), expected);
        }
    }
}
