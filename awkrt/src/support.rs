//! What generated code and the fuzzers call, gathered from the layers. None of it is a stable interface.
#![allow(missing_docs)]

pub use crate::embed::{Embedding, Offer};
pub use awkrt_syntax::dialect;

/// The names that generated code uses.
pub mod prelude {
    pub use awkrt_syntax::dialect::{Dialect, Settings};
    pub use awkrt_syntax::lint::LintLevel;
    pub use awkrt_syntax::release::KeyOrder;
    pub use awkrt_syntax::special::Special;

    pub use crate::Program;
    pub use crate::array::{AnyArray, Array, Dynamic, Key, Keys, Tracked, Variable};
    pub use crate::fault::{At, Flow, Stop};
    pub use crate::format::Spec;
    pub use crate::io::{Origin, Redirect};
    pub use crate::parallel::{Merge, Plan, Sharing};
    pub use crate::runtime::builtins::{Occurrences, Separator, SortBy, math};
    pub use crate::runtime::script::{Description, Global, KeyPart, Lookup, Rules};
    pub use crate::runtime::{Pattern, Runtime, field_number};
    pub use crate::value::{Chars, MaybeNum, Scalar, Str};
}

/// What a generated `main` calls.
pub mod process {
    pub use crate::process::*;
}

// The rest is for the fuzzers, and for the test that shares its code with one.

pub mod format {
    pub use crate::format::{Arguments, NumberFormat, Template};
}

pub mod io {
    pub use crate::io::{Context, Host, ReadOptions, RecordSeparator, Streams};
}

pub mod locale {
    pub use crate::text::locale::Locale;
}

pub mod number {
    pub use crate::number::{as_number, to_number};
}

pub mod record {
    pub use crate::record::{Mark, Record, Splitter, Tools};
    pub use crate::text::scan::Scanner;
}

pub mod regex {
    pub use crate::regex::{Flags, Regex};
}
