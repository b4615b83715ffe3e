//! The functions that ask what a value is.

use crate::support::record::Kind;
use crate::support::runtime::Runtime;
use crate::support::value::{Scalar, Str, Value};

impl Runtime<'_> {
    /// `length(value)`, for what may be an array.
    pub fn any_length(&self, value: &Value) -> i64 {
        value.as_array().map_or_else(|| self.length(value.text(self).chars()), |array| array.length())
    }

    /// `isarray(value)`
    pub fn isarray(&self, value: &Value) -> i64 {
        value.as_array().is_some().into()
    }

    /// `mkbool(scalar)`
    pub fn mkbool(&self, scalar: Scalar<'_>) -> Value {
        Value::Bool(self.truth(scalar))
    }

    /// `typeof(value)`
    pub fn type_of(&self, value: &Value) -> Str {
        Str::literal(match value {
            Value::Unset => b"unassigned",
            Value::Num(_) => b"number",
            Value::Bool(_) => b"number|bool",
            Value::Input(_) if self.numeric(value.view()).is_some() => b"strnum",
            Value::Text(_) | Value::Input(_) => b"string",
            Value::Regex(_) => b"regexp",
            Value::Array(array) if !array.is_provisional() => b"array",
            Value::Array(_) | Value::Untyped => b"untyped",
        })
    }

    /// `typeof($number)`. A field that is not there compares as an empty string, but is unassigned.
    pub fn field_type(&self, number: i64) -> Str {
        let absent = number > self.nf() || matches!(self.record.kind(number as usize), Kind::Padding);
        self.type_of(&if absent { Value::Unset } else { self.field_view(number).into() })
    }
}
