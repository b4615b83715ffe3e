//! gawk's order of `for (key in array)`, for the dialects that ask for it.
//!
//! The elements stay in our own tables. An array only notes which keys come and go, and the notes are played into a
//! model of gawk's tables when a loop asks for the order.

mod chains;
mod layout;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::Range;

use awkrt_syntax::release::KeyOrder;

use self::layout::Layout;
use super::{Address, Array, Dynamic, Element, Table, Variable};
use crate::value::Str;

/// Decides the order of an array's keys from how they came and went.
pub trait Order {
    /// The key is new.
    fn added(&mut self, key: Address<'_>);
    /// The key is gone.
    fn removed(&mut self, key: Address<'_>);
    /// The keys are now 1 to `len`, whatever they were.
    fn restarted(&mut self, len: usize);
    /// The keys, unless their order is the array's own.
    fn keys(&mut self) -> Option<Vec<Str>>;
    /// How many of those, from the first, are kept as strings. Only after [`Self::keys`] has given them.
    fn text_count(&self) -> Option<usize>;
    /// Shows `action` each key, in an order that gives a new array the same order. Only if [`Self::can_retell`].
    fn retell(&self, action: &mut dyn FnMut(Address<'_>));
    /// Whether there is such an order.
    fn can_retell(&self) -> bool;
    /// The same kind of order, for another array.
    fn fresh(&self) -> Box<dyn Order>;
}

enum Change {
    /// Consecutive non-negative integers.
    AddedRun(Range<u64>),
    Added(Str),
    Removed(Str),
}

struct History {
    order: KeyOrder,
    /// All of them, unless a key has been removed. Then they are dropped once they have been played.
    changes: Vec<Change>,
    played: usize,
    has_removals: bool,
    len: usize,
    layout: Option<Box<Layout>>,
}

impl History {
    fn new(order: KeyOrder) -> Self {
        Self { order, changes: Vec::new(), played: 0, has_removals: false, len: 0, layout: None }
    }

    fn play(&mut self) -> &Layout {
        let layout = self.layout.get_or_insert_with(|| Box::new(Layout::new(self.order)));
        for change in &self.changes[self.played..] {
            match change {
                Change::AddedRun(run) => run.clone().for_each(|index| layout.insert(Address::Index(index))),
                Change::Added(key) => layout.insert(Address::of_str(key)),
                Change::Removed(key) => layout.remove(Address::of_str(key)),
            }
        }
        if self.has_removals {
            self.changes.clear();
        }
        self.played = self.changes.len();
        layout
    }
}

impl Order for History {
    fn added(&mut self, key: Address<'_>) {
        self.len += 1;
        match (key, self.changes[self.played..].last_mut()) {
            (Address::Index(index), Some(Change::AddedRun(run))) if run.end == index => run.end += 1,
            (Address::Index(index), _) => self.changes.push(Change::AddedRun(index..index + 1)),
            _ => self.changes.push(Change::Added(key.to_str())),
        }
    }

    fn removed(&mut self, key: Address<'_>) {
        if self.len == 1 {
            return self.restarted(0);
        }
        (self.len, self.has_removals) = (self.len - 1, true);
        self.changes.push(Change::Removed(key.to_str()));
        // The notes must not outgrow the array.
        if self.changes.len() > 2 * self.len + 64 {
            self.play();
        }
    }

    fn restarted(&mut self, len: usize) {
        self.changes.clear();
        self.changes.extend((len > 0).then(|| Change::AddedRun(1..len as u64 + 1)));
        (self.played, self.has_removals, self.len, self.layout) = (0, false, len, None);
    }

    fn keys(&mut self) -> Option<Vec<Str>> {
        // gawk visits a list in ascending order, as we do.
        let is_list = matches!(&self.changes[..], [Change::AddedRun(run)] if run.end <= 1 << 31 && !self.has_removals);
        (self.len > 1 && !(is_list && self.order.has_integers())).then(|| self.play().keys())
    }

    fn text_count(&self) -> Option<usize> {
        self.layout.as_ref().filter(|_| self.played == self.changes.len()).map(|layout| layout.text_count)
    }

    fn retell(&self, action: &mut dyn FnMut(Address<'_>)) {
        for change in &self.changes {
            match change {
                Change::AddedRun(run) => run.clone().for_each(|index| action(Address::Index(index))),
                Change::Added(key) | Change::Removed(key) => action(Address::of_str(key)),
            }
        }
    }

    fn can_retell(&self) -> bool {
        !self.has_removals
    }

    fn fresh(&self) -> Box<dyn Order> {
        Box::new(Self::new(self.order))
    }
}

impl<V> Table<V> {
    /// See [`AnyArray::integer_positions`](super::AnyArray::integer_positions).
    pub(super) fn integer_positions(&self, keys: &[Str]) -> Vec<usize> {
        match self.order.as_ref().and_then(|order| order.text_count()) {
            Some(texts) => (texts..keys.len()).collect(),
            None if self.began_with_name => Vec::new(),
            None => likely_integer_positions(keys),
        }
    }
}

/// The same for keys in their own order, of which the first was an integer. That order hides part of their history.
fn likely_integer_positions(keys: &[Str]) -> Vec<usize> {
    let integer_at = |position: usize| layout::integer(Address::of_str(keys.get(position)?));
    let indices =
        (0..keys.len()).take_while(|position| integer_at(*position).is_some_and(|number| number >= 0)).count();
    let mut positions = Vec::new();
    // Negative integers are kept as strings too, once there is a string.
    if (indices..keys.len())
        .find(|at| !matches!(Address::of_str(&keys[*at]), Address::Index(_)))
        .and_then(integer_at)
        .is_some()
    {
        let (mut layout, mut found) = (Layout::new(KeyOrder::Gawk52), BTreeMap::new());
        for position in (indices..keys.len()).filter(|position| integer_at(*position).is_some()) {
            layout.insert(Address::of_str(&keys[position]));
            found.insert(&*keys[position], position);
        }
        positions.extend(layout.keys().iter().filter_map(|key| found.get(&**key)));
    }
    positions.extend(0..indices);
    positions
}

impl<V: Element> Array<V>
where
    Self: Default,
{
    /// An empty array whose loops, and those of its subarrays, go in `order`.
    pub fn in_order(order: KeyOrder) -> Self {
        let array = Self::default();
        array.keep_order(order);
        array
    }

    /// The same for an array that has no such order yet. Its keys count as inserted in their own order.
    pub fn keep_order(&self, order: KeyOrder) {
        if order != KeyOrder::Own && self.table().order.is_none() {
            let mut history = History::new(order);
            self.table().for_each(|key, _| history.added(key));
            self.table().order = Some(Box::new(history));
        }
    }

    /// The variable of a loop as gawk 5.2 has it: a key compares as a number if it is kept as an integer, or if it
    /// looks like a number and the program takes this array's keys `from_input`.
    pub fn loop_variable(&self, key: Str, from_input: bool, has_integers: bool) -> Dynamic {
        let is_integer = || !self.table().began_with_name && layout::integer(Address::of_str(&key)).is_some();
        if from_input || has_integers && is_integer() { Dynamic::Input(key) } else { Dynamic::Text(key) }
    }
}

impl Dynamic {
    /// What the variable of a loop becomes in gawk 5.2, once it has been compared or used as a string.
    pub fn as_used_key(&self) -> Self {
        match self {
            Self::Input(key) if layout::integer(Address::of_str(key)).is_some() => Self::Text(key.clone()),
            other => other.clone(),
        }
    }
}

impl Variable {
    /// An untyped variable that keeps `order` if it becomes an array.
    pub fn in_order(order: KeyOrder) -> Self {
        let array = Array::provisional();
        array.keep_order(order);
        Self::new(Dynamic::Array(array))
    }
}
