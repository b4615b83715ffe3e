//! `for (key in array)`, which visits the keys that the array had when it began.
//!
//! A loop reads them from the array one at a time, so one that leaves early costs little. The array knows where its
//! loops are, and gives them a copy of the rest just before a change that they could notice.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::vec;

use super::{Element, Table};
use crate::value::Str;

/// Copying this many keys is quicker than keeping track of a loop.
const FEW_KEYS: usize = 8;

/// The keys that a loop has yet to visit.
pub struct Keys {
    copied: vec::IntoIter<Str>,
    /// The table that has the keys instead, and which of its loops this is.
    source: Option<(Rc<dyn Source>, usize)>,
}

enum Walk {
    Reading {
        /// The least integer that is still to come, if any is.
        index: Option<u64>,
        /// The positions of the named elements that are.
        entries: Range<usize>,
    },
    Copied(Vec<Str>),
    Ended,
}

/// The loops over one array. Most arrays never have any, and pay one word.
#[derive(Default)]
#[expect(clippy::box_collection, reason = "a vector is three words")]
pub struct Walks(Option<Box<Vec<Walk>>>);

impl Walks {
    #[inline]
    fn all(&self) -> &[Walk] {
        self.0.as_deref().map_or(&[], |walks| walks)
    }

    #[inline]
    pub fn are_any(&self) -> bool {
        !self.all().is_empty()
    }

    /// Whether one would notice if the key `key` came or went.
    #[inline]
    pub fn have_yet_to_reach(&self, key: u64) -> bool {
        self.all().iter().any(|walk| matches!(walk, Walk::Reading { index: Some(next), .. } if *next <= key))
    }

    /// Whether one would notice if the named element at `position` went.
    pub fn have_yet_to_reach_entry(&self, position: usize) -> bool {
        self.all().iter().any(|walk| matches!(walk, Walk::Reading { entries, .. } if entries.contains(&position)))
    }
}

impl<V: Element> Table<V> {
    /// The keys from `index` on and at `entries`.
    fn copy_keys(&self, index: Option<u64>, entries: Range<usize>) -> Vec<Str> {
        let mut keys = Vec::with_capacity(index.map_or(0, |_| self.indexed.len()) + entries.len());
        if let Some(from) = index {
            self.indexed.iter().filter(|(key, _)| *key >= from).for_each(|(key, _)| keys.push(Str::from(key as i64)));
        }
        keys.extend(entries.filter_map(|position| self.named.key(position).cloned()));
        keys
    }

    /// All the keys, if something other than the table decides their order.
    pub(super) fn keys_in_other_order(&mut self) -> Option<Vec<Str>> {
        V::settle(self);
        self.order.as_mut()?.keys()
    }

    /// All the keys: non-negative integers ascending, then the rest as first inserted.
    pub(super) fn keys_in_own_order(&mut self) -> Vec<Str> {
        let entries = self.named().positions();
        self.copy_keys(self.first_index(), entries)
    }

    fn first_index(&self) -> Option<u64> {
        (self.indexed.len() > 0).then_some(0)
    }

    /// Frees the loops from the array.
    #[cold]
    pub(super) fn copy_for_walks(&mut self) {
        let mut walks = self.walks.0.take();
        for walk in walks.iter_mut().flat_map(|walks| walks.iter_mut()) {
            if let Walk::Reading { index, entries } = walk {
                *walk = Walk::Copied(self.copy_keys(*index, entries.clone()));
            }
        }
        self.walks.0 = walks;
    }
}

/// A table of either type.
trait Source {
    /// The next key of a loop, or else all that remain of them.
    fn step(&self, walk: usize) -> Result<Str, Vec<Str>>;
    fn end(&self, walk: usize);
}

impl<V: Element> Source for RefCell<Table<V>> {
    fn step(&self, walk: usize) -> Result<Str, Vec<Str>> {
        let table = &mut *self.borrow_mut();
        match table.walks.0.as_mut().and_then(|walks| walks.get_mut(walk)) {
            Some(Walk::Reading { index, entries }) => {
                let found = index.and_then(|from| table.indexed.first_from(from));
                *index = found.map(|key| key + 1);
                match found {
                    Some(key) => Ok(Str::from(key as i64)),
                    None => entries.find_map(|position| table.named.key(position).cloned()).ok_or_else(Vec::new),
                }
            }
            Some(Walk::Copied(keys)) => Err(std::mem::take(keys)),
            _ => Err(Vec::new()),
        }
    }

    fn end(&self, walk: usize) {
        if let Some(walks) = &mut self.borrow_mut().walks.0 {
            walks[walk] = Walk::Ended;
            while walks.pop_if(|walk| matches!(walk, Walk::Ended)).is_some() {}
        }
    }
}

impl Keys {
    pub(super) fn of<V: Element>(shared: &Rc<RefCell<Table<V>>>) -> Self {
        let table = &mut *shared.borrow_mut();
        if let Some(keys) = table.keys_in_other_order() {
            return keys.into();
        } else if table.len() <= FEW_KEYS || !table.indexed.prepare_walk() {
            return table.keys_in_own_order().into();
        }
        let walk = Walk::Reading { index: table.first_index(), entries: table.named.positions() };
        let walks = table.walks.0.get_or_insert_default();
        walks.push(walk);
        Self { copied: vec::IntoIter::default(), source: Some((shared.clone(), walks.len() - 1)) }
    }

    fn leave_source(&mut self) {
        if let Some((source, walk)) = self.source.take() {
            source.end(walk);
        }
    }

    #[inline(never)]
    fn go_on_with(&mut self, rest: Vec<Str>) -> Option<Str> {
        self.leave_source();
        self.copied = rest.into_iter();
        self.copied.next()
    }
}

impl From<Vec<Str>> for Keys {
    fn from(keys: Vec<Str>) -> Self {
        Self { copied: keys.into_iter(), source: None }
    }
}

impl Iterator for Keys {
    type Item = Str;

    #[inline(never)]
    fn next(&mut self) -> Option<Str> {
        let Some((source, walk)) = &self.source else { return self.copied.next() };
        source.step(*walk).map_or_else(|rest| self.go_on_with(rest), Some)
    }
}

impl Drop for Keys {
    #[inline(never)]
    fn drop(&mut self) {
        self.leave_source();
    }
}
