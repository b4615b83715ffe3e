//! The elements whose keys are non-negative integers: a vector while they are dense, a hash table for the rest.

use foldhash::fast::RandomState;
use hashbrown::HashMap;

/// The vector may be this many times as long as the number of elements, plus the slack.
const SPARSENESS: usize = 4;
const SLACK: usize = 64;

#[derive(Debug)]
pub struct Indexed<V> {
    /// Holds every element whose key is below its length.
    pub dense: Vec<Option<V>>,
    sparse: HashMap<u64, V, RandomState>,
    len: usize,
}

impl<V> Indexed<V> {
    pub fn new() -> Self {
        Self { dense: Vec::new(), sparse: HashMap::default(), len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, index: u64) -> Option<&V> {
        if index < self.dense.len() as u64 { self.dense[index as usize].as_ref() } else { self.sparse.get(&index) }
    }

    #[inline(never)]
    pub fn slot(&mut self, index: u64, fresh: impl FnOnce() -> V) -> &mut V {
        if index >= self.dense.len() as u64 {
            self.consider_growing(index);
        }
        let counted = || {
            self.len += 1;
            fresh()
        };
        if index < self.dense.len() as u64 {
            self.dense[index as usize].get_or_insert_with(counted)
        } else {
            self.sparse.entry(index).or_insert_with(counted)
        }
    }

    fn consider_growing(&mut self, index: u64) {
        let affordable = (self.len * SPARSENESS + SLACK) as u64;
        if index < affordable {
            let start = self.dense.len() as u64;
            if self.sparse.is_empty() {
                self.dense.resize_with(index as usize + 1, || None);
            } else {
                self.dense.extend((start..=index).map(|index| self.sparse.remove(&index)));
            }
        }
    }

    pub fn remove(&mut self, index: u64) {
        let removed = if index < self.dense.len() as u64 {
            self.dense[index as usize].take()
        } else {
            self.sparse.remove(&index)
        };
        self.len -= usize::from(removed.is_some());
        // A queue leaves a vector of holes behind it.
        if self.dense.len() > 2 * (self.len * SPARSENESS + SLACK) {
            let elements = (0..).zip(std::mem::take(&mut self.dense));
            self.sparse.extend(elements.filter_map(|(index, value)| Some((index, value?))));
        }
    }

    /// Makes the keys 1 to `len` the only ones, and returns their slots, each of which the caller must fill.
    pub fn reuse_as_list(&mut self, len: usize) -> &mut [Option<V>] {
        if !self.sparse.is_empty() {
            // Clearing takes time in proportion to the capacity, so a table that was once much larger is not kept.
            self.sparse.shrink_to(8 * self.sparse.len());
            self.sparse.clear();
        }
        if self.dense.len() != len + 1 {
            self.dense.resize_with(len + 1, || None);
        }
        self.dense[0] = None;
        self.len = len;
        &mut self.dense[1..]
    }

    /// The elements in no particular order.
    pub fn unordered(&self) -> impl Iterator<Item = (u64, &V)> {
        self.dense_elements().chain(self.sparse.iter().map(|(index, value)| (*index, value)))
    }

    fn dense_elements(&self) -> impl Iterator<Item = (u64, &V)> {
        (0..).zip(&self.dense).filter_map(|(index, value)| Some((index, value.as_ref()?)))
    }

    /// The elements in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (u64, &V)> {
        let mut sparse: Vec<(u64, &V)> = self.sparse.iter().map(|(index, value)| (*index, value)).collect();
        sparse.sort_unstable_by_key(|(index, _)| *index);
        self.dense_elements().chain(sparse)
    }
}
