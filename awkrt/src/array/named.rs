//! The elements whose keys are not non-negative integers, in the order of their insertion.
//!
//! A lookup costs what it misses in the cache. This table has two places to miss, a four-byte slot and the entry;
//! an index in hashbrown has three, and measured slower. Keys that came first, which tend to be the common ones, lie
//! together. A few entries need no slots, and negative integers find theirs by number.

use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;

use foldhash::SharedSeed;
use foldhash::fast::{FoldHasher, RandomState};

use super::indexed::Indexed;
use super::key::negative_in;
use super::{BATCH, Element};
use crate::value::{INLINE, Str, pack};

/// Up to this many entries are searched one by one, until that has been done this often.
const FEW: usize = 8;
const MOST_SEARCHES: u8 = 200;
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

    pub fn to_str(self) -> Str {
        match self {
            Self::Short(head, tail) => Str::from_words(head, tail),
            Self::Long(text, owner) => owner.map_or_else(|| text.into(), Str::clone),
        }
    }
}

struct Entry<V> {
    /// Inline if it is short enough. Once deleted it is an empty literal, which equals no [`Name`].
    key: Str,
    value: Option<V>,
}

pub struct Named<V> {
    /// Deleted ones stay until [`Self::compact`].
    entries: Vec<Entry<V>>,
    /// Probed linearly, a power of two long and at most half full. A slot is 0, or the position of an entry plus 1 in
    /// the bits that index the slots and more of its hash in the others. Empty only while the entries are few.
    slots: Box<[u32]>,
    /// The position of each negative integer, by its magnitude. These have no slots.
    negatives: Option<Box<Indexed<u32>>>,
    /// Random, so that no list of keys collides in every run.
    seeds: [u64; 2],
    len: u32,
    /// The position that was found last. Programs often ask `k in a` and then for `a[k]`.
    recent: u32,
    /// At least this many entries at the start are deleted.
    vacant: u32,
    searches: u8,
    /// Whether memory matters more than collisions, as it does for one of many subarrays.
    pub frugal: bool,
}

impl<V> Named<V> {
    #[inline]
    pub fn new() -> Self {
        let (entries, slots) = Default::default();
        Self {
            entries,
            slots,
            negatives: None,
            seeds: [0; 2],
            len: 0,
            recent: 0,
            vacant: 0,
            searches: 0,
            frugal: false,
        }
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    fn hash(&self, name: Name<'_>) -> u32 {
        let mixed = match name {
            Name::Short(head, tail) => {
                let product = u128::from(head ^ self.seeds[0]) * u128::from(tail ^ self.seeds[1]);
                product as u64 ^ (product >> 64) as u64
            }
            Name::Long(text, _) => {
                let mut hasher = FoldHasher::with_seed(self.seeds[0], SharedSeed::global_random());
                hasher.write(text);
                hasher.finish()
            }
        };
        (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
    }

    /// The position of the entry for `name`, or else what [`Self::insert`] needs. A negative integer may be missed.
    #[inline(always)]
    pub fn find(&mut self, name: Name<'_>) -> Result<usize, u32> {
        if let Some(position) = self.recall(name) {
            return Ok(position);
        }
        if self.slots.is_empty() {
            return self.search(name).ok_or(0);
        }
        let (hash, mask) = (self.hash(name), self.mask());
        let mut at = hash & mask;
        while let Some(&slot @ 1..) = self.slots.get(at as usize) {
            if let Some(position) = self.try_slot(name, hash, slot) {
                return Ok(position);
            }
            at = at.wrapping_add(1) & mask;
        }
        Err(hash)
    }

    /// The same if the first slot settles it. With no loop and no call, that needs no registers saved.
    #[inline(always)]
    pub fn glance(&mut self, name: Name<'_>) -> Option<Result<usize, u32>> {
        let hash = self.hash(name);
        match *self.slots.get((hash & self.mask()) as usize)? {
            0 => Some(Err(hash)),
            slot => self.try_slot(name, hash, slot).map(Ok),
        }
    }

    #[inline(always)]
    fn try_slot(&mut self, name: Name<'_>, hash: u32, slot: u32) -> Option<usize> {
        let position = (slot & self.mask()).wrapping_sub(1);
        ((slot ^ hash) <= self.mask() && self.is_at(name, position as usize)).then(|| {
            self.recent = position;
            position as usize
        })
    }

    /// The position that was found last, if `name` is short and is there.
    #[inline(always)]
    pub fn recall(&self, name: Name<'_>) -> Option<usize> {
        Some(self.recent as usize).filter(|recent| matches!(name, Name::Short(..)) && self.is_at(name, *recent))
    }

    #[inline(always)]
    fn is_at(&self, name: Name<'_>, position: usize) -> bool {
        self.entries.get(position).is_some_and(|entry| name.is(&entry.key))
    }

    #[inline(always)]
    fn search(&mut self, name: Name<'_>) -> Option<usize> {
        self.searches = self.searches.saturating_add(1);
        let found = self.entries.iter().position(|entry| name.is(&entry.key))?;
        self.recent = found as u32;
        Some(if self.searches >= MOST_SEARCHES { self.stop_searching() } else { found })
    }

    /// Where a search ends is hard to guess, so a table that is used much gets slots however small it is. Returns the
    /// position that was found last.
    #[cold]
    #[inline(never)]
    fn stop_searching(&mut self) -> usize {
        self.rebuild(self.entries.len());
        self.recent as usize
    }

    /// The position of the entry for minus `magnitude`.
    #[inline]
    pub fn find_negative(&self, magnitude: u64) -> Option<usize> {
        self.negatives.as_ref()?.get(magnitude).map(|position| *position as usize)
    }

    /// Reads what looking `names` up is going to. No read depends on a branch, so they all wait for memory together.
    pub fn warm<'n>(&self, names: impl Iterator<Item = Name<'n>>)
    where
        V: Element,
    {
        let (mask, mut homes, mut any_long) = (self.mask(), [0; BATCH], false);
        let names = names.inspect(|name| any_long |= matches!(name, Name::Long(..)));
        let count = homes.iter_mut().zip(names).map(|(home, name)| *home = self.hash(name) & mask).count();
        let homes = &mut homes[..count];
        homes.iter_mut().for_each(|home| *home = self.slots.get(*home as usize).map_or(0, |slot| slot & mask));
        let entries = || homes.iter().filter_map(|slot| self.entries.get(slot.saturating_sub(1) as usize));
        black_box(entries().fold(0, |sum, entry| sum ^ entry.key.words().0 ^ u64::from(entry.value.is_some())));
        black_box(entries().fold(0, |sum, entry| sum ^ entry.value.as_ref().map_or(0, V::touch)));
        if any_long {
            black_box(entries().fold(0, |sum, entry| sum ^ entry.key.last().unwrap_or(&0)));
        }
    }

    #[inline(always)]
    fn mask(&self) -> u32 {
        self.slots.len().wrapping_sub(1) as u32
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> Option<&V> {
        self.entries[position].value.as_ref()
    }

    /// The value at `position`, which `fresh` makes if the entry has just been inserted.
    #[inline(always)]
    pub fn slot(&mut self, position: usize, fresh: impl FnOnce() -> V) -> &mut V {
        self.entries[position].value.get_or_insert_with(fresh)
    }

    /// Adds an entry for what [`Self::find`] has just missed. [`Self::slot`] must give it its value next.
    #[inline]
    pub fn insert(&mut self, mut hash: u32, key: Str) -> usize {
        let position = self.entries.len();
        if position >= FEW || !self.slots.is_empty() {
            if position >= self.slots.len() / if self.slots.len() <= SMALL && !self.frugal { 8 } else { 2 } {
                self.rebuild(position);
                hash = self.hash(Name::of_str(&key));
            }
            self.occupy(hash, position);
        }
        self.push(key)
    }

    /// The same for minus `magnitude`.
    pub fn insert_negative(&mut self, magnitude: u64) -> usize {
        let position = self.entries.len();
        if position >= FEW && self.slots.is_empty() {
            self.rebuild(position);
        }
        self.negatives.get_or_insert_default().slot(magnitude, || position as u32);
        self.push(Str::from(-(magnitude as i64)))
    }

    #[inline]
    fn push(&mut self, key: Str) -> usize {
        if self.entries.capacity() == 0 {
            self.entries = Vec::with_capacity(if self.frugal { 2 } else { 4 });
        }
        self.entries.push(Entry { key, value: None });
        self.len += 1;
        self.entries.len() - 1
    }

    fn occupy(&mut self, hash: u32, position: usize) {
        let mask = self.mask();
        let mut at = hash & mask;
        while self.slots[at as usize] != 0 {
            at = at.wrapping_add(1) & mask;
        }
        self.slots[at as usize] = hash & !mask | (position as u32 + 1);
    }

    /// Makes room for `count` elements in all, if that is more than there is.
    pub fn reserve(&mut self, count: usize) {
        if count > FEW && 2 * count > self.slots.len() {
            self.entries.reserve(count.saturating_sub(self.entries.len()));
            self.rebuild(count.max(self.entries.len()));
        }
    }

    /// Makes slots for `count` entries and at least half as many again. The entries keep their positions.
    #[cold]
    fn rebuild(&mut self, count: usize) {
        let random = RandomState::default();
        self.seeds = [0, 1].map(|which| random.hash_one(which));
        let least = if self.frugal { 16 } else { (24 * count).clamp(128, 2 * SMALL) };
        // The old slots are freed first, to keep the peak of memory down.
        self.slots = Box::default();
        self.slots = vec![0; (3 * count).max(least).next_power_of_two()].into();
        for position in 0..self.entries.len() {
            let Entry { key, value } = &self.entries[position];
            if value.is_some() && (self.negatives.is_none() || negative_in(key).is_none()) {
                self.occupy(self.hash(Name::of_str(key)), position);
            }
        }
    }

    pub fn remove(&mut self, position: usize) {
        let Entry { key, .. } =
            std::mem::replace(&mut self.entries[position], Entry { key: Str::literal(b""), value: None });
        if let Some(negatives) = &mut self.negatives
            && let Some(magnitude) = negative_in(&key)
        {
            negatives.remove(magnitude);
        }
        self.len -= 1;
    }

    /// Whether so many entries are deleted that it is time for [`Self::compact`].
    pub fn is_wasteful(&self) -> bool {
        self.entries.len() > 2 * self.len() + 32
    }

    /// Drops the deleted entries, which changes the positions of the others.
    #[cold]
    pub fn compact(&mut self) {
        self.entries.retain(|entry| entry.value.is_some());
        self.entries.shrink_to(4 * self.len() + 64);
        self.vacant = 0;
        if let Some(negatives) = &mut self.negatives {
            for (position, entry) in (0..).zip(&self.entries) {
                negative_in(&entry.key).into_iter().for_each(|magnitude| *negatives.slot(magnitude, || 0) = position);
            }
        }
        self.rebuild(2 * self.len());
    }

    #[inline]
    pub fn clear(&mut self) {
        if !self.entries.is_empty() {
            // Clearing takes time in proportion to the slots, so a table that was once large is not kept.
            if self.slots.len() > 64 * self.entries.len() + 128 {
                self.slots = Box::default();
            }
            self.slots.fill(0);
            self.entries.clear();
            self.negatives.iter_mut().for_each(|negatives| negatives.clear());
            (self.len, self.vacant) = (0, 0);
        }
    }

    /// A range of positions that has all the entries.
    pub fn positions(&mut self) -> std::ops::Range<usize> {
        self.vacant +=
            self.entries[self.vacant as usize..].iter().take_while(|entry| entry.value.is_none()).count() as u32;
        self.vacant as usize..self.entries.len()
    }

    /// The key at `position`, unless that has been deleted.
    #[inline]
    pub fn key(&self, position: usize) -> Option<&Str> {
        self.entries.get(position).filter(|entry| entry.value.is_some()).map(|entry| &entry.key)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Str, &V)> {
        self.entries.iter().filter_map(|entry| Some((&entry.key, entry.value.as_ref()?)))
    }
}
