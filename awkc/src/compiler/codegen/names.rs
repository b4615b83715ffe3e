//! Rust identifiers for awk's names.
//!
//! A name is kept as it is, with `::` written as `__`. While the result is a Rust keyword, one of the few names that
//! generated code needs for itself, or already taken in its scope, it gains an underscore: `type` becomes `type_`, `_`
//! becomes `__`, and the second copy of a function `min` is `min_`. Temporaries are `t1`, `t2` and so on, and give way
//! to the program's own names.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};

const KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";
/// Variables of generated code, and what a `let` would take for a pattern.
pub const LOCALS: &str = "rt result Some None Ok Err Array Variable MaybeNum Tracked field_number program DESCRIPTION";
/// Methods that the struct of globals has from its traits.
pub const METHODS: &str = "begin begin_file record end_file end call global default into try_into";

/// The identifiers of one scope.
pub struct Scope(HashSet<String>);

impl Scope {
    /// A scope in which the words of `reserved` are taken.
    pub fn new(reserved: &str) -> Self {
        Self(KEYWORDS.split_whitespace().chain(reserved.split_whitespace()).map(str::to_owned).collect())
    }

    /// A new identifier for `name`.
    pub fn add(&mut self, name: &str) -> Ident {
        let mut text = name.replace("::", "__");
        while !self.0.insert(text.clone()) {
            text.push('_');
        }
        Ident::new(&text, Span::call_site())
    }
}
