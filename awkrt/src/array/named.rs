//! The elements whose keys are not integers, in the order of their insertion.
//!
//! A lookup costs what it misses in the cache. This table has two places to miss, a four-byte slot and the entry;
//! an index in hashbrown has three, and measured slower. Keys that came first, which tend to be the common ones, lie
//! together.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::hint::black_box;

use foldhash::fast::RandomState;

use super::BATCH;
use crate::value::{INLINE, Str, pack};

/// Up to this many slots are kept only an eighth full: they cost little, and each collision costs a wrong guess.
const SMALL: usize = 2048;

/// A key, in the form that is quickest to compare.
#[derive(Clone, Copy)]
pub enum Name<'a> {
    /// The [`Str::words`] of an inline string.
    Short(u64, u64),
    /// The bytes of a longer one, and the string if the array may share it.
    Long(&'a [u8], Option<&'a Str>),
}

impl<'a> Name<'a> {
    #[inline(always)]
    pub fn of(text: &'a [u8], owner: Option<&'a Str>) -> Self {
        if text.len() > INLINE {
            return Self::Long(text, owner);
        }
        let (head, tail) = Str::unpack(pack(text), text.len()).words();
        Self::Short(head, tail)
    }

    #[inline(always)]
    pub fn of_str(text: &'a Str) -> Self {
        let (head, tail) = text.words();
        if text.is_inline() { Self::Short(head, tail) } else { Self::of(text, Some(text)) }
    }

    #[inline(always)]
    fn is(self, key: &Str) -> bool {
        match self {
            Self::Short(head, tail) => key.words() == (head, tail),
            Self::Long(text, _) => **key == *text,
        }
    }

    fn to_str(self) -> Str {
        match self {
            Self::Short(head, tail) => Str::from_words(head, tail),
            Self::Long(text, owner) => owner.map_or_else(|| text.into(), Str::clone),
        }
    }
}

#[derive(Debug)]
struct Entry<V> {
    /// Inline if it is short enough. Once deleted it is an empty literal, which equals no [`Name`].
    key: Str,
    value: Option<V>,
}

#[derive(Debug)]
pub struct Named<V> {
    /// Deleted ones stay until the slots are rebuilt.
    entries: Vec<Entry<V>>,
    /// Probed linearly, a power of two long and at most half full. A slot is 0, or the position of an entry plus 1 in
    /// the bits that index the slots and more of its hash in the others.
    slots: Vec<u32>,
    len: usize,
    /// Random, so that keys cannot be chosen to collide.
    hasher: RandomState,
    seeds: [u64; 2],
    /// The position that was found last. Programs often ask `k in a` and then for `a[k]`.
    recent: Cell<usize>,
}

impl<V> Named<V> {
    pub fn new() -> Self {
        let hasher = RandomState::default();
        Self { entries: Vec::new(), slots: Vec::new(), len: 0, hasher, seeds: [0; 2], recent: Cell::new(0) }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn hash(&self, name: Name<'_>) -> u32 {
        let mixed = match name {
            Name::Short(head, tail) => {
                let product = u128::from(head ^ self.seeds[0]) * u128::from(tail ^ self.seeds[1]);
                product as u64 ^ (product >> 64) as u64
            }
            Name::Long(text, _) => self.hasher.hash_one(text),
        };
        (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
    }

    /// The position of the entry for `name`, or else its hash.
    #[inline(always)]
    pub fn find(&self, name: Name<'_>) -> Result<usize, u32> {
        let is_at = |position: usize| self.entries.get(position).is_some_and(|entry| name.is(&entry.key));
        if matches!(name, Name::Short(..)) && is_at(self.recent.get()) {
            return Ok(self.recent.get());
        }
        let (hash, mask) = (self.hash(name), self.mask());
        let mut at = hash & mask;
        while let Some(&slot @ 1..) = self.slots.get(at as usize) {
            let position = ((slot & mask) as usize).wrapping_sub(1);
            if (slot ^ hash) & !mask == 0 && is_at(position) {
                self.recent.set(position);
                return Ok(position);
            }
            at = at.wrapping_add(1) & mask;
        }
        Err(hash)
    }

    /// Reads what looking `names` up is going to. No read depends on a branch, so they all wait for memory together.
    pub fn warm<'n>(&self, names: impl Iterator<Item = Name<'n>>) {
        let (mask, mut homes, mut any_long) = (self.mask(), [0; BATCH], false);
        let names = names.inspect(|name| any_long |= matches!(name, Name::Long(..)));
        let count = homes.iter_mut().zip(names).map(|(home, name)| *home = self.hash(name) & mask).count();
        let homes = &mut homes[..count];
        homes.iter_mut().for_each(|home| *home = self.slots.get(*home as usize).map_or(0, |slot| slot & mask));
        let entries = || homes.iter().filter_map(|slot| self.entries.get(slot.saturating_sub(1) as usize));
        black_box(entries().fold(0, |sum, entry| sum ^ entry.key.words().0 ^ u64::from(entry.value.is_some())));
        if any_long {
            black_box(entries().fold(0, |sum, entry| sum ^ entry.key.last().unwrap_or(&0)));
        }
    }

    #[inline(always)]
    fn mask(&self) -> u32 {
        self.slots.len().wrapping_sub(1) as u32
    }

    #[inline(always)]
    pub fn get(&self, name: Name<'_>) -> Option<&V> {
        self.entries[self.find(name).ok()?].value.as_ref()
    }

    #[inline(always)]
    pub fn slot(&mut self, name: Name<'_>, fresh: impl FnOnce() -> V) -> &mut V {
        self.slot_as_found(self.find(name), name, fresh)
    }

    /// The same, given what [`Self::find`] has just said.
    #[inline(always)]
    pub fn slot_as_found(&mut self, found: Result<usize, u32>, name: Name<'_>, fresh: impl FnOnce() -> V) -> &mut V {
        let position = found.unwrap_or_else(|hash| self.insert(hash, name.to_str()));
        self.entries[position].value.get_or_insert_with(fresh)
    }

    #[inline(never)]
    fn insert(&mut self, mut hash: u32, key: Str) -> usize {
        if self.entries.len() >= self.slots.len() / if self.slots.len() <= SMALL { 8 } else { 2 } {
            self.rebuild();
            hash = self.hash(Name::of_str(&key));
        }
        let position = self.entries.len();
        self.entries.push(Entry { key, value: None });
        self.len += 1;
        self.occupy(hash, position);
        position
    }

    fn occupy(&mut self, hash: u32, position: usize) {
        let mask = self.mask();
        let mut at = hash & mask;
        while self.slots[at as usize] != 0 {
            at = at.wrapping_add(1) & mask;
        }
        self.slots[at as usize] = hash & !mask | (position as u32 + 1);
    }

    /// Drops the deleted entries, and makes slots for the rest and at least half as many again.
    #[cold]
    fn rebuild(&mut self) {
        self.rebuild_for(self.len);
    }

    /// Makes room for `count` elements in all, if that is more than there is.
    pub fn reserve(&mut self, count: usize) {
        if 2 * count > self.slots.len() {
            self.entries.reserve(count.saturating_sub(self.entries.len()));
            self.rebuild_for(count.max(self.len));
        }
    }

    fn rebuild_for(&mut self, count: usize) {
        self.entries.retain(|entry| entry.value.is_some());
        self.seeds = [0, 1].map(|which| self.hasher.hash_one(which));
        // The old slots are freed first, to keep the peak of memory down.
        self.slots = Vec::new();
        self.slots = vec![0; (3 * count).max((24 * count).clamp(128, 2 * SMALL)).next_power_of_two()];
        for position in 0..self.entries.len() {
            self.occupy(self.hash(Name::of_str(&self.entries[position].key)), position);
        }
    }

    pub fn remove(&mut self, name: Name<'_>) {
        let Ok(position) = self.find(name) else { return };
        self.entries[position] = Entry { key: Str::literal(b""), value: None };
        self.len -= 1;
        if self.entries.len() > 4 * self.len + 32 {
            self.rebuild();
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        if !self.entries.is_empty() {
            // Clearing takes time in proportion to the slots, so a table that was once large is not kept.
            self.slots.truncate(if self.slots.len() > 64 * self.entries.len() + 128 { 0 } else { usize::MAX });
            self.slots.fill(0);
            self.entries.clear();
            self.len = 0;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Str, &V)> {
        self.entries.iter().filter_map(|entry| Some((&entry.key, entry.value.as_ref()?)))
    }
}
