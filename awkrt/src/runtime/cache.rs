//! Things compiled from strings at run time, kept by their text within a budget of bytes.
//!
//! The budget starts small, for a program that makes a new text for each record. It grows when a text that was dropped
//! is wanted again, for one that goes round a long list.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::fault::Fault;
use crate::format::Template;
use crate::regex::Regex;

const FIRST_BUDGET: usize = 1 << 20;

/// The budget grows no further than this, or than what [`FEWEST_ENTRIES`] of the largest size take.
const MAX_BUDGET: usize = 64 << 20;
const FEWEST_ENTRIES: usize = 4;

/// How many of the dropped texts are remembered, by their hashes.
const REMEMBERED: usize = 1 << 14;

/// What is compiled from a text.
pub trait Compiled {
    fn text(&self) -> &[u8];
    /// About the bytes that it takes. They may grow as it is used.
    fn size(&self) -> usize;
}

impl Compiled for Regex {
    fn text(&self) -> &[u8] {
        self.pattern()
    }

    fn size(&self) -> usize {
        self.size()
    }
}

impl Compiled for Template {
    fn text(&self) -> &[u8] {
        self.source()
    }

    fn size(&self) -> usize {
        size_of::<Self>() + self.heap_size()
    }
}

pub struct Cache<T>(RefCell<Entries<T>>);

struct Entries<T> {
    table: HashTable<(u64, Rc<T>)>,
    hasher: RandomState,
    /// The entry that was last handed out, and so may have grown, with its size at that time.
    latest: Option<(Rc<T>, usize)>,
    total: usize,
    budget: usize,
    /// A part of the hash of each dropped text, and its size.
    dropped: Vec<(u32, u32)>,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        let (table, hasher, dropped) = Default::default();
        Self(RefCell::new(Entries { table, hasher, latest: None, total: 0, budget: FIRST_BUDGET, dropped }))
    }
}

impl<T: Compiled> Cache<T> {
    #[inline]
    pub fn get(&self, text: &[u8], compile: impl FnOnce() -> Result<T, Fault>) -> Result<Rc<T>, Fault> {
        let entries = &mut *self.0.borrow_mut();
        if let Some((latest, size)) = &entries.latest {
            if latest.text() == text {
                return Ok(Rc::clone(latest));
            }
            entries.total = (entries.total + latest.size()).saturating_sub(*size);
        }
        entries.latest = None;
        if entries.total > entries.budget {
            entries.shrink();
        }
        let hash = entries.hasher.hash_one(text);
        let (entry, size) = match entries.table.find(hash, |entry| entry.0 == hash && entry.1.text() == text) {
            Some((_, entry)) => (Rc::clone(entry), entry.size()),
            None => (entries.insert(hash, compile()?), 0),
        };
        entries.latest = Some((Rc::clone(&entry), size));
        Ok(entry)
    }
}

impl<T: Compiled> Entries<T> {
    fn insert(&mut self, hash: u64, entry: T) -> Rc<T> {
        if let Some((tag, size)) = self.dropped.get_mut(hash as usize % REMEMBERED)
            && *tag == (hash >> 32) as u32
        {
            let size = std::mem::take(size) as usize;
            self.budget = self.budget.max((self.budget + 2 * size).min(MAX_BUDGET.max(FEWEST_ENTRIES * size)));
        }
        let entry = Rc::new(entry);
        self.table.insert_unique(hash, (hash, Rc::clone(&entry)), |entry| entry.0);
        entry
    }

    /// Drops entries at random, not the oldest, which keeps most hits for a loop that is a little too long.
    #[cold]
    fn shrink(&mut self) {
        self.dropped.resize(REMEMBERED, (0, 0));
        while self.total > self.budget - self.budget / 8 {
            let dice = RandomState::default();
            self.total = 0;
            self.table.retain(|(hash, entry)| {
                let (size, is_kept) = (entry.size(), dice.hash_one(*hash) % 4 != 0);
                if is_kept {
                    self.total += size;
                } else {
                    self.dropped[*hash as usize % REMEMBERED] =
                        ((*hash >> 32) as u32, size.try_into().unwrap_or(u32::MAX));
                }
                is_kept
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    struct Thing(Vec<u8>, Cell<usize>);

    impl Compiled for Thing {
        fn text(&self) -> &[u8] {
            &self.0
        }

        fn size(&self) -> usize {
            self.1.get()
        }
    }

    /// Uses the things with these numbers, each of which then has `size`. Counts those that were compiled.
    fn compiled(cache: &Cache<Thing>, numbers: std::ops::Range<usize>, size: usize) -> usize {
        let mut count = 0;
        for text in numbers.map(usize::to_le_bytes) {
            let compile = || {
                count += 1;
                Ok(Thing(text.to_vec(), Cell::new(100)))
            };
            cache.get(&text, compile).unwrap().1.set(size);
        }
        count
    }

    fn held(cache: &Cache<Thing>) -> usize {
        cache.0.borrow().table.iter().map(|entry| entry.1.size()).sum()
    }

    #[test]
    fn texts_that_never_return_keep_the_cache_small() {
        let cache = Cache::default();
        compiled(&cache, 0..20_000, 1000);
        assert!(held(&cache) <= FIRST_BUDGET + 1000);
    }

    #[test]
    fn a_long_round_or_a_few_huge_entries_come_to_be_kept() {
        for (count, size) in [(5000, 2000), (3, 100 << 20)] {
            let cache = Cache::default();
            assert!((0..20).any(|_| compiled(&cache, 0..count, size) == 0), "{count} of {size}");
        }
    }

    #[test]
    fn entries_that_grow_after_they_are_made_are_counted() {
        let cache = Cache::default();
        compiled(&cache, 0..1000, 100);
        for _ in 0..5 {
            compiled(&cache, 0..1000, 2 << 20);
            assert!(held(&cache) <= MAX_BUDGET + (2 << 20));
        }
    }
}
