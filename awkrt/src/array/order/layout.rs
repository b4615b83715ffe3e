//! Where gawk would keep each key of an array, which decides the order of its loops.
//!
//! It has up to three tables: one for non-negative integers that lie close together, one that hashes other integers,
//! and one that hashes strings. A key goes to the first that suits it and is in use, or to a new one if none after
//! that is. A loop visits them from the last to the first.

use std::collections::BTreeMap;

use awkrt_syntax::release::KeyOrder;

use super::chains::Chains;
use crate::array::Address;
use crate::value::Str;

pub struct Layout {
    indices: Indices,
    /// Each link holds one integer or two.
    integers: Chains<(i32, Option<i32>)>,
    integer_count: usize,
    /// With their hashes.
    texts: Chains<(Str, u32)>,
    pub text_count: usize,
    /// A table grows when it has more than this many keys for each chain, in whole numbers.
    most_load: usize,
    has_integers: bool,
}

/// The integer that gawk takes `key` for.
pub fn integer(key: Address<'_>) -> Option<i32> {
    match key {
        Address::Index(index) => index.try_into().ok(),
        Address::Negative(magnitude) => (-(magnitude as i64)).try_into().ok(),
        Address::Name(_) => None,
    }
}

/// The hash of sdbm, over signed bytes.
fn hash_text(text: &[u8]) -> u32 {
    text.iter().fold(0, |hash: u32, byte| hash.wrapping_mul(65_599).wrapping_add_signed((*byte as i8).into()))
}

/// The last step of Paul Hsieh's hash.
fn hash_integer(number: i32) -> u32 {
    [(3, 5), (4, 17), (25, 6)].into_iter().fold(number as u32, |bits, (up, down)| {
        let mixed = bits ^ bits << up;
        mixed.wrapping_add(mixed >> down)
    })
}

impl Layout {
    pub fn new(order: KeyOrder) -> Self {
        let (indices, integers, texts) = Default::default();
        let most_load = if matches!(order, KeyOrder::Gawk54 | KeyOrder::Gawk54Strings) { 10 } else { 2 };
        Self {
            indices,
            integers,
            integer_count: 0,
            texts,
            text_count: 0,
            most_load,
            has_integers: order.has_integers(),
        }
    }

    /// Adds a key that it lacks.
    pub fn insert(&mut self, key: Address<'_>) {
        let Some(number) = integer(key).filter(|_| self.has_integers) else { return self.insert_text(key.to_str()) };
        let takes_indices = self.indices.len > 0 || self.integer_count + self.text_count == 0;
        if takes_indices && u32::try_from(number).is_ok_and(|index| self.indices.insert(index)) {
            return;
        }
        if self.integer_count == 0 && self.text_count > 0 {
            return self.insert_text(key.to_str());
        }
        self.integer_count += 1;
        for (first, second) in self.integers.make_room(self.integer_count, self.most_load) {
            [first].into_iter().chain(second).for_each(|number| self.link_integer(number));
        }
        self.link_integer(number);
    }

    fn link_integer(&mut self, number: i32) {
        match self.integers.first_mut(hash_integer(number)) {
            Some((_, second @ None)) => *second = Some(number),
            _ => self.integers.push(hash_integer(number), (number, None)),
        }
    }

    fn insert_text(&mut self, key: Str) {
        self.text_count += 1;
        let hash = hash_text(&key);
        for (key, hash) in self.texts.make_room(self.text_count, self.most_load).into_iter().chain([(key, hash)]) {
            self.texts.push(hash, (key, hash));
        }
    }

    /// Deletes a key that it has.
    pub fn remove(&mut self, key: Address<'_>) {
        let is_index = |number| u32::try_from(number).is_ok_and(|index| self.indices.remove(index));
        if integer(key).is_some_and(is_index) || integer(key).is_some_and(|number| self.remove_integer(number)) {
            return;
        }
        let key = key.to_str();
        self.texts.remove(hash_text(&key), |(other, _)| **other == *key);
        self.text_count -= 1;
    }

    /// The gap is filled with the newest integer of the chain, so that only its first link can be half empty.
    fn remove_integer(&mut self, number: i32) -> bool {
        let hash = hash_integer(number);
        let holds = |(first, second): &(i32, Option<i32>)| *first == number || *second == Some(number);
        if self.integers.find_mut(hash, holds).is_none() {
            return false;
        }
        let newest = self.integers.first_mut(hash).and_then(|(_, second)| second.take());
        let newest = newest.or_else(|| self.integers.remove(hash, |_| true).map(|(first, _)| first));
        if let (Some(link), Some(newest)) = (self.integers.find_mut(hash, holds), newest) {
            let partner = if link.0 == number { link.1 } else { Some(link.0) };
            *link = partner.map_or((newest, None), |partner| (partner, Some(newest)));
        }
        self.integer_count -= 1;
        true
    }

    /// The keys, as a loop visits them.
    pub fn keys(&self) -> Vec<Str> {
        let mut keys = Vec::with_capacity(self.text_count + self.integer_count + self.indices.len);
        keys.extend(self.texts.iter().map(|(key, _)| key.clone()));
        let integers = self.integers.iter().flat_map(|(first, second)| [*first].into_iter().chain(*second));
        keys.extend(integers.map(i64::from).chain(self.indices.iter().map(i64::from)).map(Str::from));
        keys
    }
}

/// Non-negative integers, in leaves that each have room for a run of them.
#[derive(Default)]
struct Indices {
    /// A bit for each integer, by the first that the leaf has room for.
    leaves: BTreeMap<u32, [u64; 16]>,
    room: usize,
    len: usize,
}

impl Indices {
    /// An integer is refused if a new leaf for it would leave more room unused than this.
    const MOST_UNUSED: usize = 2048;

    /// The first integer in the leaf for `index`, and how many it has room for: about the square root of `index`, taken
    /// again until it has at most `most_bits`.
    fn leaf_within(index: u32, most_bits: u32) -> (u32, usize) {
        let mut bits = index.max(1024).ilog2().div_ceil(2);
        while bits > most_bits {
            bits = bits.div_ceil(2);
        }
        (index >> bits << bits, 1 << bits)
    }

    fn leaf(index: u32) -> (u32, usize) {
        Self::leaf_within(index, 10)
    }

    fn insert(&mut self, index: u32) -> bool {
        let (start, room) = Self::leaf(index);
        // gawk expects a smaller leaf than it then makes, where that has 1,024 places.
        if self.room + Self::leaf_within(index, 9).1 - self.len > Self::MOST_UNUSED {
            return false;
        }
        let leaf = self.leaves.entry(start).or_insert_with(|| {
            self.room += room;
            [0; 16]
        });
        leaf[(index - start) as usize / 64] |= 1 << ((index - start) % 64);
        self.len += 1;
        true
    }

    fn remove(&mut self, index: u32) -> bool {
        let (start, room) = Self::leaf(index);
        let (word, bit) = ((index - start) as usize / 64, 1 << ((index - start) % 64));
        let Some(leaf) = self.leaves.get_mut(&start).filter(|leaf| leaf[word] & bit != 0) else { return false };
        leaf[word] ^= bit;
        if *leaf == [0; 16] {
            self.leaves.remove(&start);
            self.room -= room;
        }
        self.len -= 1;
        true
    }

    fn iter(&self) -> impl Iterator<Item = u32> {
        self.leaves.iter().flat_map(|(start, leaf)| {
            let is_set = |offset: &u32| leaf[*offset as usize / 64] >> (offset % 64) & 1 == 1;
            (0..Self::leaf(*start).1 as u32).filter(is_set).map(move |offset| start + offset)
        })
    }
}
