//! awk's arrays, of numbers or of dynamic values.
//!
//! An [`Array`] is a shared handle, since parameters may alias each other and globals. No method lets a borrow of the
//! table escape, or runs awk code while it holds one, so the `RefCell` never refuses.

mod dynamic;
mod element;
mod indexed;
mod key;
mod named;
mod nested;
mod order;
mod postponed;
mod sparse;
mod table;
#[cfg(test)]
mod tests;
mod tracked;
mod variable;
mod walk;

use std::cell::{RefCell, RefMut};
use std::fmt;
use std::rc::Rc;

pub use dynamic::Dynamic;
pub use element::Element;
pub use key::{Address, Key};
pub use named::Name;
pub use postponed::{BATCH, BEYOND_CACHE};
pub use table::{Diversion, Table};
pub use tracked::Tracked;
pub use variable::Variable;
pub use walk::Keys;

use crate::value::{Convert, MaybeNum, Str};

/// A handle to an array.
pub struct Array<V>(Rc<RefCell<Table<V>>>);

/// An array, by the type of its elements.
#[derive(Clone, Copy)]
pub enum Typed<'a> {
    /// It holds only numbers.
    Numbers(&'a Array<MaybeNum>),
    /// It holds anything.
    Values(&'a Array<Dynamic>),
}

/// An array of either type, for the operations that are not worth compiling twice.
pub trait AnyArray {
    /// The keys: non-negative integers ascending, then the rest as first inserted, unless it keeps a dialect's order.
    fn keys(&self) -> Vec<Str>;
    /// The same for `for (key in array)`: those that it has now, whatever the loop does to it.
    fn each_key(&self) -> Keys;
    /// The values, in the order of the keys.
    fn values(&self) -> Vec<Dynamic>;
    /// Calls `action`, which touches no array, on each value in no particular order, and on the length of its key
    /// unless that is a non-negative integer.
    fn survey(&self, action: &mut dyn FnMut(&Dynamic, usize));
    /// The number of elements.
    fn size(&self) -> usize;
    /// The positions among its `keys` of those that gawk would keep as integers, in the order in which it would list them.
    fn integer_positions(&self, keys: &[Str]) -> Vec<usize>;
    /// Whether a copy of its elements would have its keys in the same order.
    fn can_be_copied(&self) -> bool;
    /// Brings into the cache the elements, at most [`BATCH`], whose keys lie in `keys` up to each of `ends`.
    fn warm(&self, keys: &[u8], ends: &[usize]);
    /// Deletes all the elements.
    fn empty(&self);
    /// Itself, with its type.
    fn typed(&self) -> Typed<'_>;
}

impl<V> Array<V> {
    /// Its table. No array may be touched while that is held.
    pub(crate) fn table(&self) -> RefMut<'_, Table<V>> {
        self.0.borrow_mut()
    }
}

impl<V> fmt::Debug for Array<V>
where
    Self: AnyArray,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.keys().into_iter().zip(self.values())).finish()
    }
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
    ($element:ty, $typed:ident) => {
        impl Table<$element> {
            #[inline(never)]
            fn at_int(&mut self, number: i64) -> &mut $element {
                if let Some(ref mut diversion) = self.diversion {
                    return diversion.element(&Key::Int(number));
                }
                Key::Int(number).locate(|address| self.slot(address, <$element>::default))
            }

            #[inline(never)]
            fn at_text(&mut self, text: &[u8]) -> &mut $element {
                if let Some(ref mut diversion) = self.diversion {
                    return diversion.element(&Key::Text(text));
                }
                self.slot(Address::of_text(text), <$element>::default)
            }

            #[inline(never)]
            fn at_str(&mut self, text: &Str) -> &mut $element {
                let Some(name) = self.quick_name(text) else { return self.at_any_str(text) };
                match self.named.recall(name).map(Ok).or_else(|| self.named.glance(name)) {
                    Some(Ok(position)) => self.named.slot(position, <$element>::default),
                    Some(Err(hash)) if self.diversion.is_none() => self.at_missed(text, hash),
                    _ => self.at_any_str(text),
                }
            }

            #[inline(never)]
            fn at_missed(&mut self, text: &Str, hash: u32) -> &mut $element {
                self.slot_for_missed(text, hash, <$element>::default)
            }

            #[inline(never)]
            fn at_any_str(&mut self, text: &Str) -> &mut $element {
                if let Some(ref mut diversion) = self.diversion {
                    return diversion.element(&Key::Shared(text));
                }
                self.slot_for_str(text, <$element>::default)
            }

            #[inline(never)]
            fn has_str(&mut self, text: &Str) -> bool {
                match self.quick_name(text).and_then(|name| self.named.glance(name)) {
                    Some(found) => found.is_ok() || self.has_other_than_name(text),
                    None => self.has_any_str(text),
                }
            }

            #[inline(never)]
            fn has_any_str(&mut self, text: &Str) -> bool {
                self.named().find(Name::of_str(text)).is_ok() || self.has_other_than_name(text)
            }

            #[inline(never)]
            fn has_other_than_name(&mut self, text: &Str) -> bool {
                Address::of_integer(text).is_some_and(|address| self.find(address).is_some())
                    || self.diversion.as_mut().is_some_and(|diversion| diversion.contains(&Key::Shared(text)))
            }

            #[inline(never)]
            fn has(&mut self, key: &Key<'_>) -> bool {
                key.locate(|address| self.find(address).is_some())
                    || self.diversion.as_mut().is_some_and(|diversion| diversion.contains(key))
            }
        }

        impl Array<$element> {
            /// An empty array.
            pub fn new() -> Self {
                Self(Rc::new(RefCell::new(Table::new())))
            }

            /// Calls `action`, which touches no array, on the element. The element is created if it is missing.
            #[inline(always)]
            fn with<T>(&self, key: Key<'_>, action: impl FnOnce(&mut $element) -> T) -> T {
                let mut table = self.0.borrow_mut();
                let element = match &key {
                    Key::Int(number) => match table.indexed.dense_mut(*number as u64) {
                        Some(element) => element,
                        None => table.at_int(*number),
                    },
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
                key.locate(|address| self.table().remove(address));
            }

            /// `delete array`
            pub fn clear(&self) {
                self.table().clear();
            }

            /// `length(array)`
            pub fn length(&self) -> i64 {
                let table = &mut *self.table();
                (table.len() + table.diversion.as_ref().map_or(0, |diversion| diversion.len())) as i64
            }
        }

        impl Default for Array<$element> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl AnyArray for Array<$element> {
            fn keys(&self) -> Vec<Str> {
                let table = &mut *self.table();
                table.keys_in_other_order().unwrap_or_else(|| table.keys_in_own_order())
            }

            fn each_key(&self) -> Keys {
                Keys::of(&self.0)
            }

            fn values(&self) -> Vec<Dynamic> {
                let table = &mut *self.table();
                if let Some(keys) = table.keys_in_other_order() {
                    let value = |key| Some(table.find(Address::of_str(key))?.inspect(Dynamic::clone));
                    return keys.iter().filter_map(value).collect();
                }
                let mut values = Vec::with_capacity(table.len());
                let indexed = table.indexed.iter().map(|(_, element)| element);
                let elements = indexed.chain(table.named.iter().map(|(_, element)| element));
                elements.for_each(|element| values.push(element.inspect(Dynamic::clone)));
                values
            }

            fn survey(&self, action: &mut dyn FnMut(&Dynamic, usize)) {
                let table = &mut *self.table();
                table.indexed.unordered().for_each(|(_, element)| element.inspect(|value| action(value, 0)));
                table.named().iter().for_each(|(key, element)| element.inspect(|value| action(value, key.len())));
            }

            fn size(&self) -> usize {
                self.length() as usize
            }

            fn integer_positions(&self, keys: &[Str]) -> Vec<usize> {
                self.table().integer_positions(keys)
            }

            fn can_be_copied(&self) -> bool {
                self.table().can_be_copied()
            }

            fn warm(&self, keys: &[u8], ends: &[usize]) {
                let texts = ends.iter().scan(0, |start, end| Some(&keys[std::mem::replace(start, *end)..*end]));
                let table = self.0.borrow();
                match &table.diversion {
                    Some(diversion) => diversion.warm(keys, ends),
                    None => table.named.warm(texts.map(|text| Name::of(text, None))),
                }
            }

            fn empty(&self) {
                self.clear();
            }

            fn typed(&self) -> Typed<'_> {
                Typed::$typed(self)
            }
        }
    };
}

array_of!(MaybeNum, Numbers);
array_of!(Dynamic, Values);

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

    /// Calls `change`, which touches no array, on the element.
    #[inline]
    pub fn update<'k, T>(&self, key: impl Into<Key<'k>>, change: impl FnOnce(&mut Dynamic) -> T) -> T {
        self.with(key.into(), change)
    }

    /// Replaces the contents with `len` elements under the keys from 1, each set by `fill(position, element)`.
    /// Old strings are offered to `fill` for reuse.
    pub fn refill(&self, len: usize, mut fill: impl FnMut(usize, &mut Dynamic)) {
        for (position, slot) in self.table().reuse_as_list(len).iter_mut().enumerate() {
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
