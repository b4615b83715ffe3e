//! From a [`Value`] to Rust's types. Strings and numbers convert as in awk; whatever else would lose data is an error.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::Value;
use crate::Error;
use crate::fault::quoted;
use crate::number::{as_number, to_number};
use crate::text::locale::Locale;

/// A Rust type that can be read from awk: from a global, an element, or an argument of a Rust function.
///
/// | Type | What it gets | An error if |
/// |---|---|---|
/// | `f64` | `x + 0`, so `"3 apples"` is 3 and `"apples"` is 0 | |
/// | integers, other than `u8` | the same | it has a fraction, or is out of range |
/// | `bool` | whether `if (x)` would be taken | |
/// | `Vec<u8>` | `x ""` | |
/// | `String` | the same | it is not UTF-8 |
/// | `Option<T>` | `None` if it is unset | |
/// | `Vec<T>` | the elements of an array | its subscripts are not 1 to its length |
/// | `HashMap<K, V>`, `BTreeMap<K, V>` | an array | two subscripts give the same key |
/// | [`Value`] | the value as it is | |
///
/// An array is no scalar and a scalar is no array, but an unset value is an empty one. Numbers are read and written with
/// a full stop and the default `CONVFMT`, whatever the program has set.
///
/// ```
/// use awkrt::{Error, FromValue, Value};
///
/// struct Address(std::net::Ipv4Addr);
///
/// impl FromValue for Address {
///     fn from_value(value: Value) -> Result<Self, Error> {
///         String::from_value(value)?.parse().map(Self).map_err(Error::value)
///     }
/// }
///
/// let addresses = Vec::<Address>::try_from(Value::from(["127.0.0.1"]))?;
/// assert!(addresses[0].0.is_loopback());
/// # Ok::<(), Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "an awk value cannot be read as `{Self}`",
    note = "use a number, `bool`, `String`, `Vec<u8>` or `awkrt::Value`, or implement `awkrt::FromValue`"
)]
pub trait FromValue: Sized {
    /// Converts `value`.
    ///
    /// # Errors
    ///
    /// Fails, with the kind [`ErrorKind::Value`](crate::ErrorKind::Value), if the value does not fit.
    fn from_value(value: Value) -> Result<Self, Error>;
}

impl FromValue for Value {
    fn from_value(value: Value) -> Result<Self, Error> {
        Ok(value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Result<Self, Error> {
        if value == Value::Unset { Ok(None) } else { T::from_value(value).map(Some) }
    }
}

/// Implements both [`FromValue`] and [`TryFrom`].
macro_rules! conversions {
    ($($(where [$($generics:tt)*])? for $type:ty = |$value:pat_param| $body:expr;)*) => {$(
        impl<$($($generics)*)?> FromValue for $type {
            fn from_value($value: Value) -> Result<Self, Error> {
                $body
            }
        }

        impl<$($($generics)*)?> TryFrom<Value> for $type {
            type Error = Error;

            fn try_from(value: Value) -> Result<Self, Error> {
                Self::from_value(value)
            }
        }
    )*};
}

conversions! {
    for f64 = |value| number(&value);
    for i8 = |value| integer(&value);
    for i16 = |value| integer(&value);
    for i32 = |value| integer(&value);
    for i64 = |value| integer(&value);
    for isize = |value| integer(&value);
    for u16 = |value| integer(&value);
    for u32 = |value| integer(&value);
    for u64 = |value| integer(&value);
    for usize = |value| integer(&value);
    for bool = |value| truth(&value);
    for Vec<u8> = |mut value| value.make_text().map(std::mem::take);
    for String = |value| Self::from_utf8(value.try_into()?).map_err(|error| not_utf8(error.as_bytes()));
    where [T: FromValue] for Vec<T> = |value| list(value);
    where [K: FromValue + Ord, V: FromValue] for BTreeMap<K, V> = |value| map(value, Self::insert);
    where [K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default]
        for HashMap<K, V, S> = |value| map(value, Self::insert);
}

fn number(value: &Value) -> Result<f64, Error> {
    match value {
        Value::Unset => Ok(0.0),
        Value::Number(number) => Ok(*number),
        Value::Text(text) | Value::Input(text) => Ok(to_number(text, &Locale::c())),
        Value::Array(_) => Err(Error::value("an array is not a number")),
    }
}

fn integer<T: TryFrom<i128>>(value: &Value) -> Result<T, Error> {
    let number = number(value)?;
    // The fraction of an infinity is NaN.
    let whole = (number.fract() == 0.0).then(|| T::try_from(number as i128).ok()).flatten();
    whole.ok_or_else(|| Error::value(format_args!("{number:?} does not fit in `{}`", std::any::type_name::<T>())))
}

fn truth(value: &Value) -> Result<bool, Error> {
    Ok(match value {
        Value::Text(text) => !text.is_empty(),
        Value::Input(text) => as_number(text, &Locale::c()).map_or(!text.is_empty(), |number| number != 0.0),
        _ => number(value)? != 0.0,
    })
}

pub(crate) fn not_utf8(text: &[u8]) -> Error {
    Error::value(format_args!("{} is not UTF-8", quoted(text)))
}

fn elements(value: Value) -> Result<Vec<(Vec<u8>, Value)>, Error> {
    match value {
        Value::Array(elements) => Ok(elements),
        Value::Unset => Ok(Vec::new()),
        _ => Err(Error::value("a scalar is not an array")),
    }
}

fn at_subscript(key: &[u8], cause: impl std::fmt::Display) -> Error {
    Error::value(format_args!("at the subscript {}: {cause}", quoted(key)))
}

fn list<T: FromValue>(value: Value) -> Result<Vec<T>, Error> {
    let mut elements = elements(value)?;
    elements.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
    let convert = |(position, (key, element)): (usize, (Vec<u8>, Value))| {
        if key != itoa::Buffer::new().format(position).as_bytes() {
            return Err(at_subscript(&key, "the subscripts of a list count from 1, with no gaps"));
        }
        T::from_value(element).map_err(|error| at_subscript(&key, error))
    };
    (1..).zip(elements).map(convert).collect()
}

fn map<M: Default, K: FromValue, V: FromValue>(
    value: Value,
    insert: fn(&mut M, K, V) -> Option<V>,
) -> Result<M, Error> {
    let mut map = M::default();
    for (key, element) in elements(value)? {
        let blame = |error| at_subscript(&key, error);
        let converted = K::from_value(Value::Text(key.clone())).map_err(blame)?;
        if insert(&mut map, converted, V::from_value(element).map_err(blame)?).is_some() {
            return Err(at_subscript(&key, "another subscript gives the same key"));
        }
    }
    Ok(map)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal<T: FromValue>(value: impl Into<Value>) -> String {
        T::from_value(value.into()).err().map_or_else(|| "accepted".into(), |error| error.to_string())
    }

    #[test]
    fn an_integer_is_exact_or_refused() {
        assert_eq!(i64::try_from(Value::from(i64::MIN)).unwrap(), i64::MIN);
        assert_eq!(u32::try_from(Value::input(" 12 apples")).unwrap(), 12);
        assert_eq!(refusal::<u32>(-1), "-1.0 does not fit in `u32`");
        for number in [0.5, 2f64.powi(63), 1e300, f64::INFINITY, f64::NAN] {
            assert!(refusal::<i64>(number).ends_with("does not fit in `i64`"), "{number}");
        }
    }

    #[test]
    fn truth_is_that_of_awk() {
        let truths = [Value::from("0"), Value::input("0.0"), Value::input("0x"), Value::Unset, Value::from(2)];
        assert_eq!(truths.map(|value| bool::try_from(value).unwrap()), [true, false, true, false, true]);
    }

    #[test]
    fn a_list_needs_every_subscript_from_one() {
        let backwards = Value::array((1..=12).rev().map(|n| (n, n)));
        assert_eq!(Vec::<i32>::try_from(backwards).unwrap(), Vec::from_iter(1..=12));
        for keys in [["0", "1"], ["1", "3"], ["1", "02"], ["1", "x"]] {
            assert!(refusal::<Vec<f64>>(Value::array(keys.map(|key| (key, 0)))).ends_with("no gaps"), "{keys:?}");
        }
    }

    #[test]
    fn a_map_loses_no_element() {
        assert_eq!(
            refusal::<BTreeMap<i32, f64>>(Value::array([("1", 1), ("01", 2)])),
            r#"at the subscript "01": another subscript gives the same key"#
        );
    }

    #[test]
    fn shapes_and_encodings_are_checked() {
        assert_eq!(refusal::<String>([1]), "an array is not a string");
        assert_eq!(refusal::<f64>([1]), "an array is not a number");
        assert_eq!(refusal::<Vec<f64>>(1), "a scalar is not an array");
        assert_eq!(refusal::<Vec<String>>([b"\xff"]), "at the subscript \"1\": \"\u{fffd}\" is not UTF-8");
        assert_eq!(Vec::<u8>::try_from(Value::from(b"\xff")).unwrap(), b"\xff");
    }
}
