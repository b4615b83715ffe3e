//! Copies of globals that can cross to another thread, as strings that count their owners cannot.

use crate::support::array::AnyArray;
use crate::support::fault::Fault;
use crate::support::runtime::Runtime;
use crate::support::script::Global;
use crate::support::value::{Str, Value};

/// A scalar.
#[derive(Clone, Debug)]
pub enum Item {
    Unset,
    Num(f64),
    Bool(bool),
    /// A string, and the variant that it came from.
    String(fn(Str) -> Value, Box<[u8]>),
}

impl Item {
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Unset | Value::Untyped | Value::Array(_) => Self::Unset,
            Value::Num(number) => Self::Num(*number),
            Value::Bool(truth) => Self::Bool(*truth),
            Value::Text(text) => Self::String(Value::Text, text[..].into()),
            Value::Input(text) => Self::String(Value::Input, text[..].into()),
            Value::Regex(text) => Self::String(Value::Regex, text[..].into()),
        }
    }

    pub fn to_value(&self) -> Value {
        match self {
            Self::Unset => Value::Unset,
            Self::Num(number) => Value::Num(*number),
            Self::Bool(truth) => Value::Bool(*truth),
            Self::String(variant, text) => variant(text[..].into()),
        }
    }
}

/// The elements of an array that holds no arrays, in order; or a scalar, as the one element with an empty key.
#[derive(Debug, Default)]
pub struct Packed {
    keys: Vec<u8>,
    /// Each value, with the end of its key.
    items: Vec<(usize, Item)>,
}

impl Packed {
    pub fn of(global: &dyn Global) -> Self {
        let scalar = || Self { keys: Vec::new(), items: vec![(0, Item::of(&global.load()))] };
        global.as_array().map_or_else(scalar, Self::of_array)
    }

    pub fn of_array(array: &dyn AnyArray) -> Self {
        let mut packed = Self { keys: Vec::new(), items: Vec::with_capacity(array.size()) };
        array.for_each(&mut |key, value| {
            packed.keys.extend_from_slice(key);
            packed.items.push((packed.keys.len(), Item::of(value)));
        });
        packed
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &Item)> {
        self.items.iter().scan(0, |start, (end, item)| Some((&self.keys[std::mem::replace(start, *end)..*end], item)))
    }

    /// Makes `global` a copy.
    pub fn unpack(&self, global: &mut dyn Global, rt: &Runtime<'_>) -> Result<(), Fault> {
        let Some(array) = global.as_array() else {
            return self.iter().try_for_each(|(_, item)| global.store(item.to_value(), rt));
        };
        self.fill(array);
        Ok(())
    }

    pub fn fill(&self, array: &dyn AnyArray) {
        array.empty();
        self.iter().for_each(|(key, item)| array.update(key, &mut |element| *element = item.to_value()));
    }
}
