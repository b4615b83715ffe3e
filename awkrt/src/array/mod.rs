//! awk's arrays, of numbers or of dynamic values.
//!
//! An [`Array`] is a shared handle, since parameters may alias each other and globals. No method lets a borrow of the
//! table escape, or runs awk code while it holds one, so the `RefCell` never refuses.

mod dynamic;
mod element;
mod indexed;
mod journal;
mod key;
mod named;
mod nested;
mod packed;
mod tally;
mod tracked;
mod variable;

use std::any::Any;
use std::cell::{Ref, RefCell};
use std::rc::Rc;

pub use dynamic::Dynamic;
pub use element::Element;
pub use key::Key;
pub use packed::Packed;
pub use tally::BATCH;
pub use tracked::Tracked;
pub use variable::Variable;

use self::indexed::Indexed;
use self::journal::Journal;
use self::key::{Address, INDEX_LIMIT, index_in, spell};
use self::named::{Name, Named};
use self::tally::Addition;
use crate::value::Convert;
use crate::value::{MaybeNum, Str};

/// The elements of one array.
#[derive(Debug)]
pub struct Table<V> {
    indexed: Indexed<V>,
    named: Named<V>,
    /// See [`tally`].
    postponed: Vec<Addition>,
    /// See [`journal`].
    journal: Option<Journal<V>>,
    /// See [`Variable`].
    provisional: bool,
}

impl<V: Element> Table<V> {
    #[inline(always)]
    fn slot(&mut self, address: Address<'_>, fresh: impl FnOnce() -> V) -> &mut V {
        match address {
            Address::Index(index) => self.indexed.slot(index, fresh),
            Address::Name(name) => self.named().slot(name, fresh),
        }
    }

    #[inline(always)]
    fn find(&mut self, address: Address<'_>) -> Option<&V> {
        match address {
            Address::Index(index) => self.indexed.get(index),
            Address::Name(name) => self.named().get(name),
        }
    }

    /// The named elements, up to date.
    #[inline(always)]
    fn named(&mut self) -> &mut Named<V> {
        V::settle(self);
        &mut self.named
    }
}

/// A handle to an array.
#[derive(Debug)]
pub struct Array<V>(Rc<RefCell<Table<V>>>);

/// An array of either type, for the operations that are not worth compiling twice.
pub trait AnyArray {
    /// The keys: non-negative integers ascending, then the rest as first inserted.
    fn keys(&self) -> Vec<Str>;
    /// The values, in the order of the keys.
    fn values(&self) -> Vec<Dynamic>;
    /// Calls `action`, which does not change the array, on each value in no particular order, and on the length of its
    /// key unless that is an integer.
    fn survey(&self, action: &mut dyn FnMut(&Dynamic, usize));
    /// The number of elements.
    fn size(&self) -> usize;
    /// Replaces `packed` with a copy of the elements, or moves the entries of its journal there.
    fn pack(&self, packed: &mut Packed);
    /// Calls `join` with each element that `packed` names, whether it has just been created, and the packed value.
    /// `join` touches no array, and leaves a value that this one can hold.
    fn absorb(&self, packed: &Packed, join: &mut dyn FnMut(&mut Dynamic, bool, Dynamic));
    /// Brings into the cache the elements, at most [`BATCH`], whose keys lie in `keys` up to each of `ends`.
    fn warm(&self, keys: &[u8], ends: &[usize]);
    /// Deletes all the elements.
    fn empty(&self);
    /// Empties it, and from now on lists its changes rather than making them.
    fn keep_journal(&self);
    /// Itself, if it holds only numbers.
    fn as_numbers(&self) -> Option<&Array<MaybeNum>>;
}

impl<V> Clone for Array<V> {
    #[inline]
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

/// The methods are written out for each element type, not generic, so that all but their inline fast paths are
/// compiled once with the runtime and not again with each program.
macro_rules! array_of {
    ($element:ty) => {
        impl Table<$element> {
            #[inline(never)]
            fn at_int(&mut self, number: i64) -> &mut $element {
                if let Some(ref mut journal) = self.journal {
                    return journal.enter(&Key::Int(number));
                }
                match u64::try_from(number) {
                    Ok(index @ ..INDEX_LIMIT) => self.indexed.slot(index, <$element>::default),
                    _ => self.at_str(&spell(number)),
                }
            }

            #[inline(never)]
            fn at_text(&mut self, text: &[u8]) -> &mut $element {
                if let Some(ref mut journal) = self.journal {
                    return journal.enter(&Key::Text(text));
                }
                self.slot(Address::of_text(text), <$element>::default)
            }

            #[inline(never)]
            fn at_str(&mut self, text: &Str) -> &mut $element {
                if let Some(ref mut journal) = self.journal {
                    return journal.enter(&Key::Shared(text));
                }
                // Most strings that are looked up are there already, and then they are not integers.
                let name = Name::of_str(text);
                let found = self.named().find(name);
                match found.err().and_then(|_| index_in(text)) {
                    Some(index) => self.indexed.slot(index, <$element>::default),
                    None => self.named.slot_as_found(found, name, <$element>::default),
                }
            }

            #[inline(never)]
            fn has_str(&mut self, text: &Str) -> bool {
                self.named().find(Name::of_str(text)).is_ok()
                    || index_in(text).is_some_and(|index| self.indexed.get(index).is_some())
            }

            #[inline(never)]
            fn has(&mut self, key: &Key<'_>) -> bool {
                key.locate(|address| self.find(address).is_some())
            }
        }

        impl Array<$element> {
            /// An empty array.
            pub fn new() -> Self {
                Self(Rc::new(RefCell::new(Table {
                    indexed: Indexed::new(),
                    named: Named::new(),
                    postponed: Vec::new(),
                    journal: None,
                    provisional: false,
                })))
            }

            fn settled(&self) -> Ref<'_, Table<$element>> {
                if !self.0.borrow().postponed.is_empty() {
                    self.0.borrow_mut().named();
                }
                self.0.borrow()
            }

            /// Calls `action`, which touches no array, on the element. The element is created if it is missing.
            #[inline(always)]
            fn with<T>(&self, key: Key<'_>, action: impl FnOnce(&mut $element) -> T) -> T {
                let mut table = self.0.borrow_mut();
                let element = match &key {
                    Key::Int(number) => {
                        match table.indexed.dense.get_mut(usize::try_from(*number as u64).unwrap_or(usize::MAX)) {
                            Some(Some(element)) => element,
                            _ => table.at_int(*number),
                        }
                    }
                    Key::Text(text) => table.at_text(text),
                    Key::Shared(text) => table.at_str(text),
                    Key::Owned(text) => table.at_str(text),
                };
                action(element)
            }

            /// The element, which is created if it is missing.
            #[inline]
            pub fn get<'k>(&self, key: impl Into<Key<'k>>) -> $element {
                self.with(key.into(), |element| Clone::clone(element))
            }

            /// Assigns to the element.
            #[inline]
            pub fn set<'k>(&self, key: impl Into<Key<'k>>, value: $element) {
                self.with(key.into(), |element| *element = value);
            }

            /// `key in array`
            #[inline]
            pub fn contains<'k>(&self, key: impl Into<Key<'k>>) -> bool {
                match &key.into() {
                    Key::Shared(text) => self.0.borrow_mut().has_str(text),
                    Key::Owned(text) => self.0.borrow_mut().has_str(text),
                    key => self.0.borrow_mut().has(key),
                }
            }

            /// `delete array[key]`
            #[inline]
            pub fn remove<'k>(&self, key: impl Into<Key<'k>>) {
                self.remove_key(key.into());
            }

            fn remove_key(&self, key: Key<'_>) {
                let mut table = self.0.borrow_mut();
                key.locate(|address| match address {
                    Address::Index(index) => table.indexed.remove(index),
                    Address::Name(name) => table.named().remove(name),
                });
            }

            /// `delete array`
            pub fn clear(&self) {
                let mut table = self.0.borrow_mut();
                table.indexed.reuse_as_list(0);
                table.named().clear();
            }

            /// The keys for `for (key in array)`: those that it has now, whatever the loop does to it.
            pub fn each_key(&self) -> std::vec::IntoIter<Str> {
                self.keys().into_iter()
            }

            /// `length(array)`
            pub fn length(&self) -> i64 {
                let table = self.settled();
                (table.indexed.len() + table.named.len()) as i64
            }
        }

        impl Default for Array<$element> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl AnyArray for Array<$element> {
            fn keys(&self) -> Vec<Str> {
                let table = self.settled();
                let mut keys = Vec::with_capacity(self.length() as usize);
                keys.extend(table.indexed.iter().map(|(index, _)| Str::from(index as i64)));
                keys.extend(table.named.iter().map(|(key, _)| key.clone()));
                keys
            }

            fn values(&self) -> Vec<Dynamic> {
                let table = self.settled();
                let indexed = table.indexed.iter().map(|(_, value)| value);
                indexed
                    .chain(table.named.iter().map(|(_, value)| value))
                    .map(|element| element.inspect(Dynamic::clone))
                    .collect()
            }

            fn survey(&self, action: &mut dyn FnMut(&Dynamic, usize)) {
                let table = self.settled();
                table.indexed.unordered().for_each(|(_, element)| element.inspect(|value| action(value, 0)));
                table.named.iter().for_each(|(key, element)| element.inspect(|value| action(value, key.len())));
            }

            fn size(&self) -> usize {
                self.length() as usize
            }

            fn pack(&self, packed: &mut Packed) {
                self.0.borrow_mut().pack(packed);
            }

            fn absorb(&self, packed: &Packed, join: &mut dyn FnMut(&mut Dynamic, bool, Dynamic)) {
                self.0.borrow_mut().absorb(packed, join);
            }

            fn warm(&self, keys: &[u8], ends: &[usize]) {
                let texts = ends.iter().scan(0, |start, end| Some(&keys[std::mem::replace(start, *end)..*end]));
                self.0.borrow().named.warm(texts.map(|text| Name::of(text, None)));
            }

            fn empty(&self) {
                self.clear();
            }

            fn keep_journal(&self) {
                self.clear();
                self.0.borrow_mut().journal = Some(Journal::default());
            }

            fn as_numbers(&self) -> Option<&Array<MaybeNum>> {
                (self as &dyn Any).downcast_ref()
            }
        }
    };
}

array_of!(MaybeNum);
array_of!(Dynamic);

impl Array<MaybeNum> {
    /// `array[key] += amount`. Returns the number that the element held before.
    #[inline]
    pub fn add<'k>(&self, key: impl Into<Key<'k>>, amount: f64) -> f64 {
        self.with(key.into(), |element| {
            let old = element.num();
            *element = MaybeNum::new(old + amount);
            old
        })
    }
}

impl Array<Dynamic> {
    /// `array[key] += amount`. Returns the number that the element held before.
    #[inline]
    pub fn add<'k>(&self, rt: &dyn Convert, key: impl Into<Key<'k>>, amount: f64) -> f64 {
        self.with(key.into(), |element| add_to(element, rt, amount))
    }

    /// The element as a number.
    #[inline]
    pub fn num<'k>(&self, rt: &dyn Convert, key: impl Into<Key<'k>>) -> f64 {
        self.with(key.into(), |element| element.num(rt))
    }

    /// The element as a string.
    #[inline]
    pub fn text<'k>(&self, rt: &dyn Convert, key: impl Into<Key<'k>>) -> Str {
        self.with(key.into(), |element| element.text(rt))
    }

    /// `array[key] = array[key] parts`
    #[inline]
    pub fn append<'k>(&self, rt: &dyn Convert, key: impl Into<Key<'k>>, parts: &[&[u8]]) {
        self.with(key.into(), |element| element.append(rt, parts));
    }

    /// Calls [`Dynamic::edit_text`] on the element. `edit` touches no array.
    #[inline]
    pub fn edit_text<'k>(&self, rt: &dyn Convert, key: impl Into<Key<'k>>, edit: impl FnOnce(&mut Str)) {
        self.with(key.into(), |element| element.edit_text(rt, edit));
    }

    /// Replaces the contents with `len` elements under the keys from 1, each set by `fill(position, element)`.
    /// Old strings are offered to `fill` for reuse.
    pub fn refill(&self, len: usize, mut fill: impl FnMut(usize, &mut Dynamic)) {
        let mut table = self.0.borrow_mut();
        table.named().clear();
        for (position, slot) in table.indexed.reuse_as_list(len).iter_mut().enumerate() {
            fill(position, slot.get_or_insert_default());
        }
    }

    /// The element, without creating it.
    pub fn peek<'k>(&self, key: impl Into<Key<'k>>) -> Option<Dynamic> {
        key.into().locate(|address| self.0.borrow_mut().find(address).cloned())
    }

    /// Whether both are handles to one array.
    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

#[inline]
fn add_to(element: &mut Dynamic, rt: &dyn Convert, amount: f64) -> f64 {
    let old = element.num(rt);
    *element = Dynamic::Num(old + amount);
    old
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn key() -> impl Strategy<Value = String> {
        prop_oneof![
            (0..300i32).prop_map(|n| n.to_string()),
            (-5..5000i32).prop_map(|n| n.to_string()),
            "[a0]{0,2}(x{15})?"
        ]
    }

    proptest! {
        #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn an_array_is_a_list_of_keys_in_the_promised_order(steps in prop::collection::vec((key(), 0..5), 0..900)) {
            let array = Array::<MaybeNum>::new();
            let mut model: Vec<(String, f64)> = Vec::new();
            for (key, action) in steps {
                let at = model.iter().position(|(known, _)| *known == key);
                prop_assert_eq!(array.contains(key.as_bytes()), at.is_some());
                if action < 3 {
                    array.add(key.as_bytes(), 1.0);
                    match at { Some(at) => model[at].1 += 1.0, None => model.push((key, 1.0)) }
                } else if !model.is_empty() {
                    array.remove(model.remove(at.unwrap_or(0)).0.as_bytes());
                }
            }
            model.sort_by_key(|(key, _)| key.parse::<u64>().ok().filter(|n| n.to_string() == *key).unwrap_or(u64::MAX));
            let found = array.keys().into_iter().map(|key| (key.escape_ascii().to_string(), array.get(&key).num()));
            prop_assert_eq!(found.collect::<Vec<_>>(), model);
        }
    }

    #[test]
    fn a_queue_leaves_no_holes_behind() {
        let queue = Array::<MaybeNum>::new();
        for index in 0..10_000 {
            queue.set(index, MaybeNum::new(1.0));
            queue.remove(index - 5);
        }
        assert_eq!(queue.length(), 5);
        assert!(queue.0.borrow().indexed.dense.len() < 200);
    }
}
