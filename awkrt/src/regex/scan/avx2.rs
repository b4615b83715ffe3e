//! [`Sieve::window`] with AVX2. `unsafe` is needed to load vectors, and to call code for a processor that has them.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::sieve::{Mesh, Probe, Sieve, Window};

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    /// `text` must have at least 16 places.
    #[inline]
    pub fn window(self, sieve: &Sieve, text: &[u8], from: usize) -> Option<Window> {
        // SAFETY: `self` exists only if the processor has AVX2.
        let (start, passed) = unsafe {
            match sieve.mesh {
                Mesh::Single => window::<1, true>(sieve, text, from),
                Mesh::Each => window::<4, false>(sieve, text, from),
                Mesh::SameLane => window::<4, true>(sieve, text, from),
            }
        };
        (passed != 0).then_some(Window { start, passed })
    }
}

#[target_feature(enable = "avx2")]
fn window<const PROBES: usize, const SAME_LANE: bool>(sieve: &Sieve, text: &[u8], mut at: usize) -> (usize, u32) {
    let places = text.len() + 1 - sieve.span;
    let probes = &sieve.probes[..PROBES];
    while at + Window::PLACES <= places {
        let passed = test::<SAME_LANE>(probes, |offset| load_32(&text[at + offset..]));
        if passed != 0 {
            return (at, passed);
        }
        at += Window::PLACES;
    }
    if at >= places {
        return (at, 0);
    }
    // The last places are tested as two halves, which overlap each other or the places before.
    let (first, second) = (at.min(places - 16), places - 16);
    let halves = |offset| _mm256_set_m128i(load_16(&text[second + offset..]), load_16(&text[first + offset..]));
    let passed = test::<SAME_LANE>(probes, halves);
    (at, (passed & 0xffff | passed >> 16 << (second - first)) >> (at - first))
}

/// A bit for each place that passes. `load` gives the bytes at an offset from the places.
#[inline]
#[target_feature(enable = "avx2")]
fn test<const SAME_LANE: bool>(probes: &[Probe], load: impl Fn(usize) -> __m256i) -> u32 {
    let look_up = |table: &[u8; 16], index| {
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_16(table)), _mm256_and_si256(index, _mm256_set1_epi8(15)))
    };
    let mut all = _mm256_set1_epi8(-1);
    for probe in probes {
        let bytes = load(probe.offset);
        let lanes = _mm256_and_si256(look_up(&probe.low, bytes), look_up(&probe.high, _mm256_srli_epi16(bytes, 4)));
        all = if SAME_LANE { _mm256_and_si256(all, lanes) } else { _mm256_min_epu8(all, lanes) };
    }
    !(_mm256_movemask_epi8(_mm256_cmpeq_epi8(all, _mm256_setzero_si256())) as u32)
}

#[inline]
#[target_feature(enable = "avx2")]
fn load_16(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice has 16 bytes, and the load needs no alignment.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load_32(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice has 32 bytes, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}
