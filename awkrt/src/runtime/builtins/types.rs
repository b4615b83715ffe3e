//! The functions that ask what a value is.

use crate::array::{AnyArray, Array, Dynamic};
use crate::fault::Fault;
use crate::record::Kind;
use crate::runtime::Runtime;
use crate::value::{Scalar, Str};

impl Runtime<'_> {
    /// `length(value)`, for what may be an array.
    pub fn any_length(&self, value: &Dynamic) -> i64 {
        value.as_array().map_or_else(|| self.length(value.text(self).chars()), |array| array.length())
    }

    /// `isarray(value)`
    pub fn isarray(&self, value: &Dynamic) -> i64 {
        value.as_array().is_some().into()
    }

    /// `mkbool(scalar)`
    pub fn mkbool(&self, scalar: Scalar<'_>) -> Dynamic {
        Dynamic::Bool(self.truth(scalar))
    }

    /// `typeof(value)`
    pub fn type_of(&self, value: &Dynamic) -> Str {
        Str::literal(match value {
            Dynamic::Unset => b"unassigned",
            Dynamic::Num(_) => b"number",
            #[cfg(feature = "bignum")]
            Dynamic::Big(_) => b"number",
            Dynamic::Bool(_) => b"number|bool",
            Dynamic::Input(_) if self.numeric(value.view()).is_some() => b"strnum",
            Dynamic::Text(_) | Dynamic::Input(_) => b"string",
            Dynamic::Regex(_) => b"regexp",
            Dynamic::Array(array) if !array.is_provisional() => b"array",
            Dynamic::Array(array) if array.is_refused() => b"unassigned",
            Dynamic::Array(_) | Dynamic::Untyped => b"untyped",
        })
    }

    /// `typeof(value, details)`. An array is described by its keys, in the words that gawk has for its layouts.
    pub fn describe_type(&self, value: &Dynamic, details: &Array<Dynamic>) -> Result<Str, Fault> {
        let layout = value.as_array().map(|array| {
            let integer = |key: &Str| str::from_utf8(key).ok()?.parse().ok().filter(|n: &i64| *Str::from(*n) == **key);
            let integers: Option<Vec<i64>> = array.keys().iter().map(integer).collect();
            integers.map_or("str", |keys| match keys.iter().min() {
                None => "null",
                Some(_) if self.locale.settings.bignum => "str",
                Some(0..) => "cint",
                Some(_) => "int",
            })
        });
        details.clear();
        if let Some(layout) = layout {
            details.set(b"array_type", Dynamic::from_text(layout.as_bytes()));
        }
        Ok(self.type_of(value))
    }

    /// See [`Dynamic::as_used_key`].
    pub fn used_key(&self, key: &Dynamic) -> Dynamic {
        key.as_used_key()
    }

    /// What `sub` leaves in a variable that held `old`: a regex stays one.
    pub fn keep_regex(&self, old: &Dynamic, text: &[u8]) -> Dynamic {
        if let Dynamic::Regex(_) = old { Dynamic::Regex(text.into()) } else { Dynamic::from_text(text) }
    }

    /// `typeof($number)`. A field that is not there compares as an empty string, but is unassigned.
    pub fn field_type(&self, number: i64) -> Str {
        let absent = number > self.nf() || matches!(self.record.kind(number as usize), Kind::Padding);
        self.type_of(&if absent { Dynamic::Unset } else { self.field_view(number).into() })
    }
}
