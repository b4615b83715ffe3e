//! From Rust's types to a [`Value`]. None of these conversions can fail.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use super::Value;

macro_rules! scalars {
    ($($($type:ty),+ => |$it:pat_param| $value:expr;)*) => {$($(
        impl From<$type> for Value {
            fn from($it: $type) -> Self {
                $value
            }
        }
    )+)*};
}

// `u8` is left out, so that a vector of bytes is a string and not a list.
scalars! {
    () => |()| Self::Unset;
    f64 => |number| Self::Number(number);
    bool, f32, i8, i16, i32, u16, u32 => |number| Self::Number(number.into());
    i64, isize, u64, usize => |number| Self::Number(number as f64);
    Vec<u8> => |text| Self::Text(text);
    &str, String, &[u8] => |text| Self::Text(text.into());
    char, &String, Cow<'_, str> => |text| text.to_string().into();
}

impl<const N: usize> From<&[u8; N]> for Value {
    fn from(text: &[u8; N]) -> Self {
        Self::Text(text.into())
    }
}

/// `None` is unset.
impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unset, Into::into)
    }
}

/// A list, whose subscripts count from 1.
impl<T: Into<Self>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Self::array((1usize..).zip(elements))
    }
}

/// A list, whose subscripts count from 1.
impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(elements: Vec<T>) -> Self {
        Self::from_iter(elements)
    }
}

/// A list, whose subscripts count from 1.
impl<T: Into<Self>, const N: usize> From<[T; N]> for Value {
    fn from(elements: [T; N]) -> Self {
        Self::from_iter(elements)
    }
}

impl<K: ToString, V: Into<Self>> From<BTreeMap<K, V>> for Value {
    fn from(elements: BTreeMap<K, V>) -> Self {
        Self::array(elements)
    }
}

impl<K: ToString, V: Into<Self>, S> From<HashMap<K, V, S>> for Value {
    fn from(elements: HashMap<K, V, S>) -> Self {
        Self::array(elements)
    }
}
