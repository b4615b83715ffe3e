//! From Rust's types to a [`Value`]. None of these conversions can fail.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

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
    &Vec<u8> => |text| Self::Text(text.clone());
    &str, String, &[u8] => |text| Self::Text(text.into());
    char, &String, Cow<'_, str> => |text| text.to_string().into();
    &&str => |text| (*text).into();
    &f64, &bool, &f32, &i8, &i16, &i32, &u16, &u32, &i64, &isize, &u64, &usize, &char => |it| (*it).into();
    &Value => |value| value.clone();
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

/// Implements `From<&TYPE>`, which copies.
macro_rules! borrowed {
    ($doc:literal, $convert:path: $([$($generics:tt)*] $type:ty),+) => {$(
        #[doc = $doc]
        impl<$($generics)*> From<&$type> for Value {
            fn from(collection: &$type) -> Self {
                $convert(collection)
            }
        }
    )+};
}

// An array of integers is left out: `&[0xff, 0xfe]` is a string of bytes.
borrowed!("A list, whose subscripts count from 1.", list:
    [T: Clone + Into<Self>] [T],
    [T: Clone + Into<Self>] Vec<T>,
    [T: Clone + Into<Self>] VecDeque<T>,
    [const N: usize] [&str; N],
    [const N: usize] [String; N],
    [const N: usize] [f64; N],
    [const N: usize] [Value; N]
);
borrowed!("An array with the same keys.", map:
    [K: ToString, V: Clone + Into<Self>] BTreeMap<K, V>,
    [K: ToString, V: Clone + Into<Self>, S] HashMap<K, V, S>
);
borrowed!("An array that has 1 at each member, for `in`.", set:
    [K: ToString] BTreeSet<K>,
    [K: ToString, S] HashSet<K, S>
);

fn list<'a, T: Clone + Into<Value> + 'a>(elements: impl IntoIterator<Item = &'a T>) -> Value {
    elements.into_iter().cloned().collect()
}

fn map<'a, K: ToString + 'a, V: Clone + Into<Value> + 'a>(pairs: impl IntoIterator<Item = (&'a K, &'a V)>) -> Value {
    Value::array(pairs.into_iter().map(|(key, value)| (key.to_string(), value.clone())))
}

fn set<'a, K: ToString + 'a>(members: impl IntoIterator<Item = &'a K>) -> Value {
    Value::array(members.into_iter().map(|member| (member.to_string(), 1)))
}
