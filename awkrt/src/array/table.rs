//! The elements of one array, and the one place where its keys come and go.

use std::any::Any;

use super::indexed::Indexed;
use super::key::Address;
use super::named::{Name, Named};
use super::order::Order;
use super::postponed::Addition;
use super::walk::Walks;
use super::{Element, Key};
use crate::value::Str;

/// Stands in for the elements of an array, which stays empty.
pub trait Diversion<V>: Any {
    /// What is read and assigned in place of the element.
    fn element(&mut self, key: &Key<'_>) -> &mut V;

    /// Whether the array seems to have the key.
    fn contains(&mut self, _key: &Key<'_>) -> bool {
        false
    }

    /// How many elements it seems to have.
    fn len(&self) -> usize {
        0
    }

    /// See [`AnyArray::warm`](super::AnyArray::warm).
    fn warm(&self, _keys: &[u8], _ends: &[usize]) {}
}

/// The elements of one array.
pub struct Table<V> {
    pub(super) indexed: Indexed<V>,
    pub(super) named: Named<V>,
    /// See [`super::postponed`].
    pub(super) postponed: Vec<Addition>,
    /// The loops over it that have not ended.
    pub(super) walks: Walks,
    /// What decides the order of its keys, unless they have their own.
    pub(super) order: Option<Box<dyn Order>>,
    pub(crate) diversion: Option<Box<dyn Diversion<V>>>,
    /// See [`super::Variable`].
    pub(super) provisional: bool,
    /// Whether it was provisional, and what it stood for has been assigned a scalar.
    pub(super) refused: bool,
    /// Whether its first key since it was last empty was not an integer.
    pub(super) began_with_name: bool,
}

impl<V: Element> Table<V> {
    #[inline]
    pub(super) fn new() -> Self {
        Self {
            indexed: Indexed::default(),
            named: Named::new(),
            postponed: Vec::new(),
            walks: Walks::default(),
            order: None,
            diversion: None,
            provisional: false,
            refused: false,
            began_with_name: false,
        }
    }

    /// The named elements, up to date.
    #[inline(always)]
    pub(crate) fn named(&mut self) -> &mut Named<V> {
        V::settle(self);
        &mut self.named
    }

    #[inline]
    pub(super) fn len(&mut self) -> usize {
        self.named().len() + self.indexed.len()
    }

    /// The element, which `fresh` makes if it is missing.
    #[inline(always)]
    pub(crate) fn slot(&mut self, address: Address<'_>, fresh: impl FnOnce() -> V) -> &mut V {
        let position = match address {
            Address::Index(index) => {
                if (self.order.is_some() || self.walks.are_any()) && self.indexed.get(index).is_none() {
                    self.announce(index);
                }
                return self.indexed.slot(index, fresh);
            }
            Address::Negative(magnitude) => self.negative_position(magnitude),
            Address::Name(name) => self.named().find(name).unwrap_or_else(|hash| self.insert(hash, name.to_str())),
        };
        self.named.slot(position, fresh)
    }

    /// The same for a string, which is seldom an integer if it is there already.
    #[inline(always)]
    pub(super) fn slot_for_str(&mut self, text: &Str, fresh: impl FnOnce() -> V) -> &mut V {
        match self.named().find(Name::of_str(text)) {
            Ok(position) => self.named.slot(position, fresh),
            Err(hash) => self.slot_for_missed(text, hash, fresh),
        }
    }

    /// The same once [`Named::find`] has missed it.
    #[inline(always)]
    pub(super) fn slot_for_missed(&mut self, text: &Str, hash: u32, fresh: impl FnOnce() -> V) -> &mut V {
        if let Some(address) = Address::of_integer(text) {
            return self.slot(address, fresh);
        }
        let position = self.insert(hash, Name::of_str(text).to_str());
        self.named.slot(position, fresh)
    }

    /// The name that `text` is, if it is inline and the named elements are up to date.
    #[inline(always)]
    pub(super) fn quick_name(&self, text: &Str) -> Option<Name<'static>> {
        let (head, tail) = text.words();
        (text.is_inline() && self.postponed.is_empty()).then_some(Name::Short(head, tail))
    }

    /// Tells those who need to know that `index` is about to be inserted.
    #[inline(never)]
    fn announce(&mut self, index: u64) {
        if self.walks.have_yet_to_reach(index) {
            self.copy_for_walks();
        }
        V::settle(self);
        self.tell_order(|order| order.added(Address::Index(index)));
    }

    #[inline(always)]
    fn tell_order(&mut self, tell: impl FnOnce(&mut dyn Order)) {
        if let Some(order) = &mut self.order {
            tell(&mut **order);
        }
    }

    #[inline(never)]
    pub(super) fn insert(&mut self, hash: u32, key: Str) -> usize {
        self.began_with_name |= self.named.len() + self.indexed.len() == 0;
        self.tell_order(|order| order.added(Address::Name(Name::of_str(&key))));
        self.named.insert(hash, key)
    }

    #[inline(never)]
    fn negative_position(&mut self, magnitude: u64) -> usize {
        self.named().find_negative(magnitude).unwrap_or_else(|| {
            self.tell_order(|order| order.added(Address::Negative(magnitude)));
            self.named.insert_negative(magnitude)
        })
    }

    #[inline(always)]
    pub(super) fn find(&mut self, address: Address<'_>) -> Option<&V> {
        if let Address::Index(index) = address {
            return self.indexed.get(index);
        }
        let position = self.position(address)?;
        self.named.get(position)
    }

    /// Where the key is among the named elements.
    #[inline(always)]
    fn position(&mut self, address: Address<'_>) -> Option<usize> {
        match address {
            Address::Index(_) => None,
            Address::Negative(magnitude) => self.named.find_negative(magnitude),
            Address::Name(name) => self.named().find(name).ok(),
        }
    }

    pub(super) fn remove(&mut self, address: Address<'_>) {
        if let Address::Index(index) = address {
            if self.indexed.get(index).is_none() {
                return;
            }
            if self.walks.have_yet_to_reach(index) {
                self.copy_for_walks();
            }
            self.indexed.remove(index);
        } else {
            let Some(position) = self.position(address) else { return };
            if self.walks.have_yet_to_reach_entry(position) {
                self.copy_for_walks();
            }
            self.named().remove(position);
            if self.named.is_wasteful() {
                self.copy_for_walks();
                self.named.compact();
            }
        }
        self.began_with_name &= self.len() > 0;
        self.tell_order(|order| order.removed(address));
    }

    /// Deletes the named elements, before the others are replaced by a list of `len`.
    #[inline]
    fn start_afresh(&mut self, len: usize) {
        if self.walks.are_any() {
            self.copy_for_walks();
        }
        self.named().clear();
        self.began_with_name = false;
        self.tell_order(|order| order.restarted(len));
    }

    pub(super) fn clear(&mut self) {
        self.start_afresh(0);
        self.indexed.clear();
    }

    /// Makes the keys 1 to `len` the only ones, and returns their slots, each of which the caller must fill.
    #[inline]
    pub(super) fn reuse_as_list(&mut self, len: usize) -> &mut [Option<V>] {
        self.start_afresh(len);
        self.indexed.reuse_as_list(len)
    }

    /// Whether inserting what [`Self::for_each`] shows gives another array the same order of keys.
    pub(crate) fn can_be_copied(&self) -> bool {
        self.order.as_ref().is_none_or(|order| order.can_retell())
    }

    /// Calls `action` on each element.
    #[inline]
    pub(crate) fn for_each(&mut self, mut action: impl FnMut(Address<'_>, &V)) {
        self.named();
        if let Some(order) = self.order.take_if(|order| order.can_retell()) {
            order.retell(&mut |key| self.find(key).into_iter().for_each(|element| action(key, element)));
            return self.order = Some(order);
        }
        for is_turn_of_names in [self.began_with_name, !self.began_with_name] {
            if is_turn_of_names {
                self.named.iter().for_each(|(key, element)| action(Address::of_str(key), element));
            } else {
                self.indexed.unordered().for_each(|(index, element)| action(Address::Index(index), element));
            }
        }
    }
}
