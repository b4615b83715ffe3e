//! The elements whose keys are not integers, in the order of their insertion.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::key::Key;
use crate::support::value::{INLINE, Str, pack};

#[derive(Debug)]
struct Entry<V> {
    /// Inline if it is short enough, so that short keys compare as two words.
    key: Str,
    /// `None` once deleted.
    value: Option<V>,
}

/// Where an entry is. The hash is kept so that growing the table reads no key.
#[derive(Clone, Copy, Debug)]
struct Bucket {
    position: u32,
    hash: u32,
}

#[derive(Debug)]
pub struct Named<V> {
    entries: Vec<Entry<V>>,
    buckets: HashTable<Bucket>,
    /// Seeded at random, so that keys cannot be chosen to collide.
    hasher: RandomState,
}

/// hashbrown takes the bucket from the low bits and a tag from the high ones.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<V> Named<V> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), buckets: HashTable::new(), hasher: RandomState::default() }
    }

    pub fn len(&self) -> usize {
        self.buckets.len()
    }

    /// The hash of `key`, and the position of its entry if it has one.
    #[inline]
    fn find(&self, key: &[u8]) -> (u32, Option<usize>) {
        let entry = |bucket: &Bucket| &self.entries[bucket.position as usize];
        let (hash, bucket) = if key.len() <= INLINE {
            let words = Str::unpack(pack(key), key.len()).words();
            let hash = fold(self.hasher.hash_one(words));
            (hash, self.buckets.find(spread(hash), |bucket| entry(bucket).key.words() == words))
        } else {
            let hash = fold(self.hasher.hash_one(key));
            (hash, self.buckets.find(spread(hash), |bucket| bucket.hash == hash && *entry(bucket).key == *key))
        };
        (hash, bucket.map(|bucket| bucket.position as usize))
    }

    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<&V> {
        self.entries[self.find(key).1?].value.as_ref()
    }

    #[inline]
    pub fn slot(&mut self, key: Key<'_>, fresh: impl FnOnce() -> V) -> &mut V {
        let position = match self.find(key.bytes()) {
            (_, Some(position)) => position,
            (hash, None) => self.insert(hash, key),
        };
        self.entries[position].value.get_or_insert_with(fresh)
    }

    #[inline(never)]
    fn insert(&mut self, hash: u32, key: Key<'_>) -> usize {
        let key = match key {
            Key::Owned(text) if text.len() > INLINE => text,
            _ => key.bytes().into(),
        };
        let position = self.entries.len();
        self.entries.push(Entry { key, value: None });
        self.buckets.insert_unique(spread(hash), Bucket { position: position as u32, hash }, |b| spread(b.hash));
        position
    }

    pub fn remove(&mut self, key: &[u8]) {
        let (hash, Some(position)) = self.find(key) else { return };
        if let Ok(bucket) = self.buckets.find_entry(spread(hash), |bucket| bucket.position as usize == position) {
            bucket.remove();
        }
        self.entries[position] = Entry { key: Str::new(), value: None };
        if self.entries.len() > 2 * self.len() + 32 {
            self.close_gaps();
        }
    }

    fn close_gaps(&mut self) {
        let live_before =
            |live: &mut u32, entry: &Entry<V>| Some(std::mem::replace(live, *live + u32::from(entry.value.is_some())));
        let moved: Vec<u32> = self.entries.iter().scan(0, live_before).collect();
        self.entries.retain(|entry| entry.value.is_some());
        self.buckets.shrink_to(2 * moved.len(), |bucket| spread(bucket.hash));
        for bucket in &mut self.buckets {
            bucket.position = moved[bucket.position as usize];
        }
    }

    pub fn clear(&mut self) {
        if self.entries.is_empty() {
            return;
        }
        // Clearing takes time in proportion to the capacity, so a table that was once large is not kept.
        if self.buckets.capacity() > 8 * self.entries.len() + 64 {
            *self = Self::new();
        }
        self.entries.clear();
        self.buckets.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Str, &V)> {
        self.entries.iter().filter_map(|entry| Some((&entry.key, entry.value.as_ref()?)))
    }
}

#[inline]
fn fold(hash: u64) -> u32 {
    (hash ^ hash >> 32) as u32
}
