//! What generated code and the fuzzers call, gathered from the layers. None of it is a stable interface.
#![allow(missing_docs)]

pub use crate::embed::{Embedding, Offer};
pub use awkrt_syntax::{dialect, escape, special, utf8};

/// The names that generated code uses.
pub mod prelude {
    pub use awkrt_syntax::dialect::{Dialect, Settings};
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

pub mod builtins {
    pub use crate::runtime::builtins::*;
}

pub mod fault {
    pub use crate::fault::*;
}

pub mod format {
    pub use crate::format::*;
}

pub mod io {
    pub use crate::io::*;
}

pub mod locale {
    pub use crate::text::locale::*;
}

pub mod number {
    pub use crate::number::*;
}

pub mod parallel {
    pub use crate::parallel::*;
}

pub mod process {
    pub use crate::process::*;
}

pub mod record {
    pub use crate::record::*;
    pub use crate::text::scan::Scanner;
}

pub mod regex {
    pub use crate::regex::*;
}
