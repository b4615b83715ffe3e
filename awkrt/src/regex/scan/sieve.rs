//! Finds the places in a text where the bytes at a few offsets are all in given sets, 32 places at a time.
//!
//! A set is two tables of 16 entries, one for each half of a byte, which is what vector instructions can look up. Each
//! bit of an entry is a *lane*, and a byte passes in the lanes that both its halves have.

use awkrt_syntax::regex::ByteSet;

#[cfg(target_arch = "x86_64")]
use super::avx2::Avx2;
use super::frequency;

const LANES: usize = 8;

/// A test of the byte at one offset from a place.
#[derive(Clone, Copy, Default)]
pub struct Probe {
    pub offset: usize,
    pub low: [u8; 16],
    pub high: [u8; 16],
}

impl Probe {
    /// A lane for each different row of the set. With too many rows, more bytes pass than are in it.
    fn of_set(offset: usize, set: ByteSet) -> Self {
        let (mut probe, mut rows, mut lanes) = (Self { offset, ..Self::default() }, [0; LANES], 0);
        for (high, row) in set.rows().into_iter().enumerate().filter(|&(_, row)| row != 0) {
            let lane = rows[..lanes].iter().position(|&known| known == row).unwrap_or(lanes.min(LANES - 1));
            (rows[lane], lanes) = (row, lanes.max(lane + 1));
            probe.add_row(lane, high, row);
        }
        probe
    }

    /// A lane for each set, in which any byte passes whose halves are each those of some member.
    fn of_lanes(offset: usize, sets: impl Iterator<Item = ByteSet>) -> Self {
        let mut probe = Self { offset, ..Self::default() };
        for (lane, set) in sets.enumerate() {
            for (high, row) in set.rows().into_iter().enumerate().filter(|&(_, row)| row != 0) {
                probe.add_row(lane, high, row);
            }
        }
        probe
    }

    fn add_row(&mut self, lane: usize, high: usize, row: u16) {
        self.high[high] |= 1 << lane;
        for (low, lanes) in self.low.iter_mut().enumerate() {
            *lanes |= ((row >> low) as u8 & 1) << lane;
        }
    }

    #[inline]
    fn lanes(&self, byte: u8) -> u8 {
        self.low[usize::from(byte % 16)] & self.high[usize::from(byte / 16)]
    }

    /// The bytes that pass in any of `lanes`.
    fn passing(&self, lanes: u8) -> ByteSet {
        let mut rows = [0; 16];
        for (row, high) in rows.iter_mut().zip(self.high).filter(|(_, high)| high & lanes != 0) {
            *row = self.low.iter().rev().fold(0, |row, low| row << 1 | u16::from(low & high & lanes != 0));
        }
        ByteSet::from_rows(rows)
    }
}

/// How the probes of a sieve are combined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mesh {
    /// Only the first is used.
    Single,
    /// Each must pass, in any lane.
    Each,
    /// All must pass in the same lane.
    SameLane,
}

/// Up to 32 places from `start` on, with a bit for each that passes.
pub struct Window {
    pub start: usize,
    pub passed: u32,
}

impl Window {
    pub const PLACES: usize = 32;
}

pub struct Sieve {
    pub(super) probes: [Probe; 4],
    pub(super) mesh: Mesh,
    /// One more than the greatest offset.
    pub(super) span: usize,
    #[cfg(target_arch = "x86_64")]
    vectors: Option<Avx2>,
}

impl Sieve {
    /// The most paths that [`Self::of_paths`] keeps apart.
    pub const PATHS: usize = LANES;

    fn new(probes: [Probe; 4], mesh: Mesh) -> Self {
        Self {
            probes,
            mesh,
            span: probes.iter().fold(0, |span, probe| span.max(probe.offset + 1)),
            #[cfg(target_arch = "x86_64")]
            vectors: Avx2::detect(),
        }
    }

    /// The sieve that passes exactly the members of `set`, if there is one.
    pub fn of_set(set: ByteSet) -> Option<Self> {
        let probe = Probe::of_set(0, set);
        (probe.passing(u8::MAX) == set).then(|| Self::new([probe; 4], Mesh::Single))
    }

    /// The sieve that passes exactly where `literal` is, if there is one.
    pub fn of_literal(literal: &[u8]) -> Option<Self> {
        let probe = |index: usize| Probe::of_set(index, ByteSet::from_iter([literal[index]]));
        let mesh = if literal.len() == 1 { Mesh::Single } else { Mesh::SameLane };
        matches!(literal.len(), 1..=4).then(|| Self::new(std::array::from_fn(|nth| probe(nth % literal.len())), mesh))
    }

    /// A sieve that passes wherever the text follows one of `paths`, and the share of ordinary text that it passes.
    /// A path has a set for each byte, and all have the same length, which is not 0.
    pub fn of_paths(paths: &[&[ByteSet]]) -> (Self, f32) {
        let at = |offset: usize| paths.iter().map(move |path| path[offset]);
        let union = |offset| at(offset).fold(ByteSet::EMPTY, |all, set| all | set);
        let mut unused: Vec<(usize, f32)> =
            (0..paths[0].len()).map(|offset| (offset, frequency(union(offset)))).collect();
        let count = unused.len().min(4);
        let mut last = 0;
        let offsets: [usize; 4] = std::array::from_fn(|_| {
            if let Some(rarest) = (0..unused.len()).min_by(|&a, &b| unused[a].1.total_cmp(&unused[b].1)) {
                last = unused.remove(rarest).0;
            }
            last
        });
        let share = |probes: &[Probe; 4], lanes| -> f32 {
            probes[..count].iter().map(|probe| frequency(probe.passing(lanes))).product()
        };
        let each = offsets.map(|offset| Probe::of_set(offset, union(offset)));
        if paths.len() > 1 {
            let same_lane = offsets.map(|offset| Probe::of_lanes(offset, at(offset)));
            let in_lanes = (0..paths.len()).map(|lane| share(&same_lane, 1 << lane)).sum();
            if in_lanes < share(&each, u8::MAX) {
                return (Self::new(same_lane, Mesh::SameLane), in_lanes);
            }
        }
        (Self::new(each, Mesh::Each), share(&each, u8::MAX))
    }

    /// The first place at or after `from` that passes.
    #[inline]
    pub fn find(&self, text: &[u8], from: usize) -> Option<usize> {
        if self.is_quick_on(text) {
            return self.window(text, from).map(|window| window.start + window.passed.trailing_zeros() as usize);
        }
        self.find_by_bytes(text, from)
    }

    fn find_by_bytes(&self, text: &[u8], from: usize) -> Option<usize> {
        (from..(text.len() + 1).saturating_sub(self.span)).find(|&place| {
            let mut shared = u8::MAX;
            self.probes.iter().all(|probe| {
                let lanes = probe.lanes(text[place + probe.offset]);
                shared = if self.mesh == Mesh::SameLane { shared & lanes } else { lanes };
                shared != 0
            })
        })
    }

    /// Whether [`Self::window`] can use vector instructions.
    #[inline]
    pub fn is_quick_on(&self, text: &[u8]) -> bool {
        #[cfg(target_arch = "x86_64")]
        let has_vectors = self.vectors.is_some();
        #[cfg(not(target_arch = "x86_64"))]
        let has_vectors = false;
        has_vectors && text.len() >= self.span + 15
    }

    /// The next window from `from` on in which some place passes. None passes before it.
    #[inline]
    pub fn window(&self, text: &[u8], from: usize) -> Option<Window> {
        #[cfg(target_arch = "x86_64")]
        if let Some(vectors) = self.vectors.filter(|_| self.is_quick_on(text)) {
            return vectors.window(self, text, from);
        }
        self.window_by_bytes(text, from)
    }

    #[cold]
    fn window_by_bytes(&self, text: &[u8], from: usize) -> Option<Window> {
        let start = self.find_by_bytes(text, from)?;
        let text = &text[..text.len().min(start + Window::PLACES + self.span - 1)];
        let places = std::iter::successors(Some(start), |place| self.find_by_bytes(text, place + 1));
        Some(Window { start, passed: places.fold(0, |passed, place| passed | 1 << (place - start)) })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn bytes() -> impl Strategy<Value = u8> {
        prop_oneof![4 => b'a'..b'e', 1 => any::<u8>()]
    }

    fn places(mut next: impl FnMut(usize) -> Option<Window>) -> Vec<usize> {
        let (mut places, mut from) = (Vec::new(), 0);
        while let Some(Window { start, passed }) = next(from) {
            places.extend((0..Window::PLACES).filter(|bit| passed >> bit & 1 == 1).map(|bit| start + bit));
            from = start + Window::PLACES;
        }
        places
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn every_place_on_a_path_passes_with_and_without_vectors(
            sets in prop::collection::vec(prop::collection::vec(bytes(), 1..4), 6..=48),
            len in 1..=6usize,
            text in prop::collection::vec(bytes(), 0..120),
        ) {
            let sets: Vec<ByteSet> = sets.into_iter().map(ByteSet::from_iter).collect();
            let paths: Vec<&[ByteSet]> = sets.chunks_exact(6).map(|path| &path[..len]).collect();
            let (sieve, _) = Sieve::of_paths(&paths);
            let passed = places(|from| sieve.window(&text, from));
            prop_assert_eq!(&passed, &places(|from| sieve.window_by_bytes(&text, from)));
            for (place, piece) in text.windows(len).enumerate() {
                let follows = |path: &&[ByteSet]| path.iter().zip(piece).all(|(set, &byte)| set.contains(byte));
                prop_assert!(!paths.iter().any(follows) || passed.contains(&place));
                prop_assert_eq!(sieve.find(&text, place), passed.iter().copied().find(|&other| other >= place));
            }
        }
    }
}
