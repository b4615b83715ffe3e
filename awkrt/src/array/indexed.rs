//! Values by non-negative integer: a vector for the one stretch of keys that is dense, a hash table for the rest.

use std::ops::Range;

use super::sparse::Sparse;

/// The vector may grow to this many times the number of elements, plus the slack.
const SPARSENESS: usize = 4;
const SLACK: usize = 64;
/// A vector whose first key is at most this starts at 0, which is likely to follow.
const NEAR_ZERO: u64 = 2;

pub struct Indexed<V> {
    /// Holds every element whose key lies in [`Self::window`].
    dense: Vec<Option<V>>,
    /// The key of its first slot.
    base: u64,
    /// At least this many slots at its start are empty.
    vacant: usize,
    sparse: Sparse<V>,
    len: usize,
}

fn affordable(elements: usize) -> usize {
    elements * SPARSENESS + SLACK
}

impl<V> Default for Indexed<V> {
    #[inline]
    fn default() -> Self {
        Self { dense: Vec::new(), base: 0, vacant: 0, sparse: Sparse::default(), len: 0 }
    }
}

impl<V> Indexed<V> {
    pub fn len(&self) -> usize {
        self.len
    }

    fn window(&self) -> Range<u64> {
        self.base..self.base + self.dense.len() as u64
    }

    /// Where `index` is in the vector, or else a position past its end.
    #[inline(always)]
    fn position(&self, index: u64) -> usize {
        usize::try_from(index.wrapping_sub(self.base)).unwrap_or(usize::MAX)
    }

    /// The element, if it is in the vector.
    #[inline(always)]
    pub fn dense_mut(&mut self, index: u64) -> Option<&mut V> {
        let position = self.position(index);
        self.dense.get_mut(position)?.as_mut()
    }

    #[inline]
    pub fn get(&self, index: u64) -> Option<&V> {
        self.dense.get(self.position(index)).map_or_else(|| self.sparse.get(index), Option::as_ref)
    }

    #[inline(never)]
    pub fn slot(&mut self, index: u64, fresh: impl FnOnce() -> V) -> &mut V {
        if self.position(index) == self.dense.len() && self.sparse.is_empty() && self.dense.len() < affordable(self.len)
        {
            self.dense.push(None);
        } else if self.position(index) >= self.dense.len() {
            self.consider_covering(index);
        }
        let position = self.position(index);
        let counted = || {
            self.len += 1;
            fresh()
        };
        match self.dense.get_mut(position) {
            Some(slot) => {
                self.vacant = self.vacant.min(position);
                slot.get_or_insert_with(counted)
            }
            None => self.sparse.slot(index, counted),
        }
    }

    /// Stretches or moves the vector to where `index` is, if it would be full enough.
    fn consider_covering(&mut self, index: u64) {
        if self.len == 0 {
            self.dense.clear();
            self.base = if index <= NEAR_ZERO { 0 } else { index };
        }
        if index >= self.base && self.vacant_len() > self.dense.len() / 2 + SLACK / 2 {
            self.trim();
        }
        let Range { start, end } = self.window();
        if end.max(index + 1) - start.min(index) <= affordable(self.len) as u64 {
            // Growing downwards moves every element, so it is done in large steps.
            self.cover(if index < start { index.saturating_sub((end - start) / 2)..end } else { start..index + 1 });
        } else if self.sparse.take_growth() {
            self.consider_moving(index);
        }
    }

    /// Moves the vector if there are more elements around `index` than it has, close enough together.
    #[cold]
    fn consider_moving(&mut self, index: u64) {
        let reach = (affordable(self.sparse.len()) / 2) as u64;
        let near = self.sparse.iter().map(|(key, _)| key).filter(|key| key.abs_diff(index) <= reach);
        let (count, low, high) =
            near.fold((0, index, index), |(count, low, high), key| (count + 1, low.min(key), high.max(key)));
        if count > (self.len - self.sparse.len()).max(self.sparse.len() / 2) && high - low < affordable(count) as u64 {
            self.spill();
            self.base = low;
            self.cover(low..high + 1);
        }
    }

    /// Widens the window to `keys`.
    fn cover(&mut self, keys: Range<u64>) {
        let Range { start, end } = self.window();
        if keys.start < start {
            self.dense.splice(..0, (keys.start..start).map(|index| self.sparse.remove(index)));
            (self.base, self.vacant) = (keys.start, 0);
        }
        self.vacant = self.vacant.min(self.dense.len());
        self.dense.extend((end..keys.end).map(|index| self.sparse.remove(index)));
    }

    /// Gives up the vector.
    fn spill(&mut self) {
        for (index, slot) in (self.base..).zip(std::mem::take(&mut self.dense)) {
            slot.map(|value| self.sparse.slot(index, || value));
        }
    }

    pub fn remove(&mut self, index: u64) {
        let position = self.position(index);
        let removed = self.dense.get_mut(position).map_or_else(|| self.sparse.remove(index), Option::take);
        self.len -= usize::from(removed.is_some());
        if self.dense.len() > 2 * affordable(self.len) {
            self.shrink();
        }
    }

    /// The number of empty slots at the start of the vector.
    fn vacant_len(&mut self) -> usize {
        self.vacant += self.dense.iter().skip(self.vacant).take_while(|slot| slot.is_none()).count();
        self.vacant.min(self.dense.len())
    }

    /// Drops the holes that a queue or a stack leaves at the ends of the vector.
    fn trim(&mut self) {
        self.dense.truncate(self.dense.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        let holes = self.vacant_len();
        self.dense.drain(..holes);
        (self.base, self.vacant) = (self.base + holes as u64, 0);
    }

    #[cold]
    fn shrink(&mut self) {
        self.trim();
        if self.dense.len() > affordable(self.len) {
            self.spill();
        }
        self.dense.shrink_to(4 * affordable(self.len));
    }

    #[inline]
    pub fn clear(&mut self) {
        self.dense.clear();
        self.sparse.clear();
        self.len = 0;
    }

    /// Makes the keys 1 to `len` the only ones, and returns their slots, each of which the caller must fill.
    #[inline]
    pub fn reuse_as_list(&mut self, len: usize) -> &mut [Option<V>] {
        self.sparse.clear();
        if self.dense.len() != len + 1 {
            self.dense.resize_with(len + 1, || None);
        }
        self.dense[0] = None;
        (self.base, self.vacant, self.len) = (0, 0, len);
        &mut self.dense[1..]
    }

    /// Readies [`Self::first_from`] for a loop, unless sorting the keys is likely to be cheaper.
    pub fn prepare_walk(&mut self) -> bool {
        self.vacant = self.vacant_len();
        self.sparse.prepare_walk()
    }

    /// The least key that is at least `from`.
    #[inline]
    pub fn first_from(&mut self, from: u64) -> Option<u64> {
        if self.dense_mut(from).is_some() {
            return Some(from);
        }
        let sparse = self.sparse.first_from(from);
        if sparse.is_some_and(|key| key < self.base) {
            return sparse;
        }
        let skipped = self.position(from.max(self.base)).max(self.vacant);
        let found = self.dense.get(skipped..).and_then(|rest| rest.iter().position(Option::is_some));
        found.map(|ahead| self.base + (skipped + ahead) as u64).or(sparse)
    }

    /// The elements in no particular order.
    pub fn unordered(&self) -> impl Iterator<Item = (u64, &V)> {
        self.dense_elements().chain(self.sparse.iter())
    }

    fn dense_elements(&self) -> impl Iterator<Item = (u64, &V)> {
        (self.base..).zip(&self.dense).filter_map(|(index, value)| Some((index, value.as_ref()?)))
    }

    /// The elements in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (u64, &V)> {
        let mut below: Vec<(u64, &V)> = self.sparse.iter().collect();
        below.sort_unstable_by_key(|(index, _)| *index);
        let above = match below.partition_point(|(index, _)| *index < self.base) {
            0 => std::mem::take(&mut below),
            count => below.split_off(count),
        };
        below.into_iter().chain(self.dense_elements()).chain(above)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(keys: impl Iterator<Item = u64>) -> Indexed<()> {
        let mut indexed = Indexed::default();
        keys.for_each(|key| *indexed.slot(key, || ()) = ());
        indexed
    }

    #[test]
    fn a_stretch_of_keys_gets_the_vector_wherever_it_lies_and_however_it_comes() {
        const FAR: u64 = 1_700_000_000;
        let orders: [fn(u64) -> u64; 5] = [
            |step| FAR + step,
            |step| FAR - step,
            |step| FAR + step * 3,
            |step| FAR + step * 1237 % 5000,
            |step| if step < 3 { step * FAR * 2 } else { FAR + step },
        ];
        for (number, order) in orders.into_iter().enumerate() {
            let indexed = filled((0..5000).map(order));
            assert!(indexed.sparse.len() <= 3 && indexed.dense.len() <= 15_000, "order {number}");
        }
        assert!(filled((0..5000).map(|step| step * 9)).dense.len() < 200);
    }

    #[test]
    fn a_queue_stays_in_a_short_vector() {
        let mut queue = filled(0..5);
        for index in 5..10_000 {
            queue.slot(index, || ());
            queue.remove(index - 5);
        }
        assert_eq!(queue.len(), 5);
        assert!(queue.dense.capacity() < 400 && queue.sparse.is_empty());
    }
}
