//! awk's data as Rust code sees it. A [`Value`] owns all that it holds, and belongs to no run.

mod from_rust;
mod to_rust;

pub use to_rust::FromValue;
pub(crate) use to_rust::not_utf8;

use crate::Error;
use crate::array::{AnyArray, Array, Dynamic};
use crate::format::NumberFormat;
use crate::text::locale::Locale;
use crate::value::Scalar;

/// How deeply the arrays that awk hands over may nest. Rust clones, compares and drops them by recursion, perhaps on a
/// small stack.
const DEEPEST: usize = 32;

/// What an awk variable holds: a scalar, or an array of further values.
///
/// It is made with [`From`], and read with [`TryFrom`] or [`FromValue`], which lists the conversions.
///
/// ```
/// use std::collections::BTreeMap;
/// use awkrt::Value;
///
/// assert_eq!(f64::try_from(Value::from("3 apples"))?, 3.0);
/// assert_eq!(String::try_from(Value::from(0.1 + 0.2))?, "0.3");
///
/// // A list has the subscripts 1, 2, 3 and so on, as if `split` had made it.
/// let list = Value::from(["a", "b"]);
/// assert_eq!(list, Value::array([(1, "a"), (2, "b")]));
///
/// let nested = Value::array([("letters", list)]);
/// assert_eq!(BTreeMap::<String, Vec<String>>::try_from(nested)?["letters"], ["a", "b"]);
/// # Ok::<(), awkrt::Error>(())
/// ```
///
/// `==` compares variants and their contents. It is not awk's comparison.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// What has never been assigned: 0, the empty string and the empty array at once.
    #[default]
    Unset,
    /// A number. Integers beyond 2<sup>53</sup> are rounded.
    Number(f64),
    /// A string, which awk compares as a string. It need not be UTF-8.
    Text(Vec<u8>),
    /// A string such as a field or the value of `-v`, which awk compares as a number if it looks like one.
    Input(Vec<u8>),
    /// Subscripts and their elements. From awk, they come in the default order of `for (key in array)`. Going to awk, the
    /// last element with a subscript is the one that counts.
    Array(Vec<(Vec<u8>, Value)>),
}

impl Value {
    /// A string that compares as a number if it looks like one. Use it for text that a user has typed.
    pub fn input(text: impl Into<Vec<u8>>) -> Self {
        Self::Input(text.into())
    }

    /// An array of these subscripts and elements. A subscript is a string, or a number in its usual spelling.
    pub fn array<K: ToString, V: Into<Self>>(elements: impl IntoIterator<Item = (K, V)>) -> Self {
        Self::Array(elements.into_iter().map(|(key, value)| (key.to_string().into_bytes(), value.into())).collect())
    }

    /// The scalar as a string, which it is from now on.
    pub(crate) fn make_text(&mut self) -> Result<&mut Vec<u8>, Error> {
        match *self {
            Self::Unset => *self = Self::Text(Vec::new()),
            Self::Number(number) => {
                let mut text = Vec::new();
                NumberFormat::default().write(&mut text, number, &Locale::c());
                *self = Self::Text(text);
            }
            _ => {}
        }
        match self {
            Self::Text(text) | Self::Input(text) => Ok(text),
            _ => Err(Error::value("an array is not a string")),
        }
    }

    /// A copy of what a run holds.
    pub(crate) fn load(stored: &Dynamic) -> Result<Self, Error> {
        Self::load_within(stored, DEEPEST)
    }

    fn load_within(stored: &Dynamic, levels: usize) -> Result<Self, Error> {
        let Some(array) = stored.as_array() else {
            return Ok(match stored.view() {
                Scalar::Unset => Self::Unset,
                Scalar::Num(number) => Self::Number(number),
                Scalar::Text(text) => Self::Text(text.to_vec()),
                Scalar::Input(text) => Self::Input(text.to_vec()),
            });
        };
        let too_deep = || Error::value(format_args!("its arrays nest more than {DEEPEST} deep"));
        let levels = levels.checked_sub(1).ok_or_else(too_deep)?;
        let elements = array.keys().into_iter().zip(array.values());
        let elements = elements.map(|(key, element)| Ok((key.to_vec(), Self::load_within(&element, levels)?)));
        elements.collect::<Result<_, _>>().map(Self::Array)
    }

    /// A copy for a run to hold.
    pub(crate) fn to_stored(&self) -> Dynamic {
        match self {
            Self::Unset => Dynamic::Unset,
            Self::Number(number) => Dynamic::Num(*number),
            Self::Text(text) => Dynamic::from_text(text),
            Self::Input(text) => Dynamic::from_input(text),
            Self::Array(elements) => {
                let array = Array::<Dynamic>::new();
                elements.iter().for_each(|(key, element)| array.set(&key[..], element.to_stored()));
                Dynamic::Array(array)
            }
        }
    }
}
