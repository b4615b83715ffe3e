//! Values by integers that are far apart: a hash table, and its keys in order while loops keep asking for them.

use std::collections::BTreeSet;

use foldhash::fast::RandomState;
use hashbrown::HashMap;

/// Most arrays have no such keys, and pay one word.
pub struct Sparse<V>(Option<Box<Scattered<V>>>);

struct Scattered<V> {
    values: HashMap<u64, V, RandomState>,
    order: Option<BTreeSet<u64>>,
    /// After this many more changes without a loop, the order is no longer worth keeping.
    patience: usize,
}

impl<V> Default for Sparse<V> {
    #[inline]
    fn default() -> Self {
        Self(None)
    }
}

impl<V> Sparse<V> {
    #[inline]
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |scattered| scattered.values.len())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn get(&self, key: u64) -> Option<&V> {
        self.0.as_ref()?.values.get(&key)
    }

    pub fn slot(&mut self, key: u64, fresh: impl FnOnce() -> V) -> &mut V {
        let empty = || Box::new(Scattered { values: HashMap::default(), order: None, patience: 0 });
        let Scattered { values, order, patience } = &mut **self.0.get_or_insert_with(empty);
        values.entry(key).or_insert_with(|| {
            changing(order, patience).map(|order| order.insert(key));
            fresh()
        })
    }

    #[inline]
    pub fn remove(&mut self, key: u64) -> Option<V> {
        self.0.as_mut().filter(|scattered| !scattered.values.is_empty())?.remove(key)
    }

    /// Grows the table if it is full, and says so. That is rare enough for the caller to look at every key.
    pub fn take_growth(&mut self) -> bool {
        let full = self.0.as_mut().filter(|scattered| scattered.values.len() == scattered.values.capacity());
        full.map(|scattered| scattered.values.reserve(1)).is_some()
    }

    #[inline]
    pub fn clear(&mut self) {
        if let Some(scattered) = &mut self.0 {
            scattered.clear();
        }
    }

    /// Whether [`Self::first_from`] should be used. One loop alone is better served by sorting.
    pub fn prepare_walk(&mut self) -> bool {
        let Some(scattered) = self.0.as_mut().filter(|scattered| !scattered.values.is_empty()) else { return true };
        std::mem::replace(&mut scattered.patience, scattered.values.len()) > 0
    }

    /// The least key that is at least `from`.
    pub fn first_from(&mut self, from: u64) -> Option<u64> {
        let Scattered { values, order, patience } = &mut **self.0.as_mut()?;
        *patience = values.len() + 1;
        order.get_or_insert_with(|| values.keys().copied().collect()).range(from..).next().copied()
    }

    /// The elements in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (u64, &V)> {
        self.0.iter().flat_map(|scattered| &scattered.values).map(|(key, value)| (*key, value))
    }
}

impl<V> Scattered<V> {
    fn remove(&mut self, key: u64) -> Option<V> {
        let value = self.values.remove(&key)?;
        changing(&mut self.order, &mut self.patience).map(|order| order.remove(&key));
        if self.values.capacity() > 16 * self.values.len() + 64 {
            self.values.shrink_to(2 * self.values.len());
        }
        Some(value)
    }

    fn clear(&mut self) {
        // Clearing takes time in proportion to the capacity, so a table that was once much larger is not kept.
        self.values.shrink_to(8 * self.values.len());
        self.values.clear();
        (self.order, self.patience) = (None, 0);
    }
}

/// Counts a change of keys, and gives the order if that is still kept.
fn changing<'o>(order: &'o mut Option<BTreeSet<u64>>, patience: &mut usize) -> Option<&'o mut BTreeSet<u64>> {
    *patience = patience.saturating_sub(1);
    order.take_if(|_| *patience == 0);
    order.as_mut()
}
