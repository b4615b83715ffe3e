//! The names that generated code uses.

pub use super::array::{AnyArray, Array, Key};
pub use super::builtins::{Occurrences, Separator, SortBy, math};
pub use super::dialect::{Dialect, Settings};
pub use super::fault::{At, Flow, Stop};
pub use super::format::Spec;
pub use super::io::{Origin, Redirect};
pub use super::parallel::{Merge, Plan};
pub use super::runtime::{Pattern, Runtime, field_number};
pub use super::script::{Description, Global, Lookup, Rules};
pub use super::special::Special;
pub use super::value::{Chars, MaybeNum, Scalar, Str, Tracked, Value, Variable};
pub use crate::Program;
