//! The scanner, which marks the places of a few bytes in 64 at a time, with the widest vectors that the processor has.
//!
//! `unsafe` is needed to load vectors, and to call code compiled for AVX2 once the processor is known to have it.

#![allow(unsafe_code)]

/// The bytes behind one mask.
pub const BLOCK: usize = 64;

/// Gives a bit for each byte of a block that is one of three. They may be the same, which then costs less.
///
/// In an array the three would be packed into a word, and LLVM would no longer see that they are the same.
pub trait Marker: Fn(&[u8; BLOCK], u8, u8, u8) -> u64 {}

impl<F: Fn(&[u8; BLOCK], u8, u8, u8) -> u64> Marker for F {}

/// Work that is compiled once for each kind of vector.
pub trait Pass {
    /// What comes of it.
    type Output;
    /// Does the work. This must be `#[inline(always)]`, or it cannot use the wider instructions.
    fn run(self, mark: impl Marker) -> Self::Output;
}

/// The instructions to scan with. Only ones that the processor has can be named.
#[derive(Clone, Copy, Debug)]
pub struct Scanner(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    #[cfg(any(test, not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))))]
    Words,
    #[cfg(target_arch = "x86_64")]
    Sse2,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon,
}

impl Scanner {
    /// The fastest that the processor has.
    #[inline]
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        return Self(if x86::has_avx2() { Instructions::Avx2 } else { Instructions::Sse2 });
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        return Self(Instructions::Neon);
        #[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little"))))]
        Self(Instructions::Words)
    }

    /// All that the processor has.
    #[cfg(test)]
    pub fn all() -> Vec<Self> {
        vec![
            Self(Instructions::Words),
            #[cfg(target_arch = "x86_64")]
            Self(Instructions::Sse2),
            Self::detect(),
        ]
    }

    /// Runs `pass`.
    #[inline(always)]
    pub fn run<P: Pass>(self, pass: P) -> P::Output {
        match self.0 {
            #[cfg(any(test, not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))))]
            Instructions::Words => pass.run(mark_by_words),
            #[cfg(target_arch = "x86_64")]
            Instructions::Sse2 => x86::run_sse2(pass),
            // SAFETY: `detect` found the features that the function is compiled for.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { x86::run_avx2(pass) },
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Instructions::Neon => pass.run(mark_neon),
        }
    }
}

/// Keeps `bits` in a register. LLVM otherwise turns masks back into vectors a byte at a time, at thrice the cost.
#[inline(always)]
pub fn opaque(#[allow(unused_mut)] mut bits: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) bits, options(pure, nomem, nostack, preserves_flags));
    }
    bits
}

/// The mask, eight bytes at a time.
#[cfg(any(test, not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))))]
#[inline(always)]
fn mark_by_words(block: &[u8; BLOCK], a: u8, b: u8, c: u8) -> u64 {
    const LOW_BITS: u64 = u64::from_ne_bytes([0x7f; 8]);
    /// Multiplying by this gathers the top bits of all eight bytes in the highest byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    block.as_chunks().0.iter().rev().fold(0, |mask, word| {
        let equal = [a, b, c].iter().fold(0, |equal, byte| {
            let difference = u64::from_le_bytes(*word) ^ u64::from_ne_bytes([*byte; 8]);
            equal | !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS)
        });
        mask << 8 | equal.wrapping_mul(GATHER) >> 56
    })
}

/// NEON cannot gather a bit from each byte. So each match keeps the bit of its place among eight, and neighbours are added.
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
#[inline(always)]
fn mark_neon(block: &[u8; BLOCK], a: u8, b: u8, c: u8) -> u64 {
    use std::arch::aarch64::*;
    // SAFETY: every AArch64 target with a standard library has NEON, and each load of 16 bytes lies within the block.
    unsafe {
        let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let quarter = |at: usize| {
            let vector = vld1q_u8(block.as_ptr().add(at));
            let is = |byte: u8| vceqq_u8(vector, vdupq_n_u8(byte));
            vandq_u8(vorrq_u8(vorrq_u8(is(a), is(b)), is(c)), places)
        };
        let nibbles = vpaddq_u8(vpaddq_u8(quarter(0), quarter(16)), vpaddq_u8(quarter(32), quarter(48)));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(nibbles, nibbles)))
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{BLOCK, Pass, opaque};

    #[inline]
    pub fn has_avx2() -> bool {
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("popcnt")
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn run_avx2<P: Pass>(pass: P) -> P::Output {
        pass.run(|block: &[u8; BLOCK], a: u8, b: u8, c: u8| {
            let half = |at: usize| {
                // SAFETY: 32 bytes from offset 0 or 32 lie within the block, and the load needs no alignment.
                let vector = unsafe { _mm256_loadu_si256(block.as_ptr().add(at).cast()) };
                let is = |byte: u8| _mm256_cmpeq_epi8(vector, _mm256_set1_epi8(byte as i8));
                u64::from(_mm256_movemask_epi8(_mm256_or_si256(_mm256_or_si256(is(a), is(b)), is(c))) as u32)
            };
            opaque(half(0)) | opaque(half(32)) << 32
        })
    }

    #[inline(never)]
    pub fn run_sse2<P: Pass>(pass: P) -> P::Output {
        pass.run(mark_sse2)
    }

    #[inline]
    fn mark_sse2(block: &[u8; BLOCK], a: u8, b: u8, c: u8) -> u64 {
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
    use super::*;

    struct Once([u8; BLOCK], [u8; 3]);

    impl Pass for Once {
        type Output = u64;

        fn run(self, mark: impl Marker) -> u64 {
            mark(&self.0, self.1[0], self.1[1], self.1[2])
        }
    }

    #[test]
    fn every_scanner_marks_exactly_the_wanted_bytes() {
        let block: [u8; BLOCK] = std::array::from_fn(|at| [0, 1, b'\n', 0x7f, 0x80, 0x8a, 0xff][at * at / 5 % 7]);
        for bytes in (0..=u8::MAX).flat_map(|byte| [[byte; 3], [1, byte, 0x80]]) {
            let expected: u64 = (0..BLOCK).filter(|&at| bytes.contains(&block[at])).map(|at| 1 << at).sum();
            for scanner in Scanner::all() {
                assert_eq!(scanner.run(Once(block, bytes)), expected, "{scanner:?} {bytes:?}");
            }
        }
    }
}
