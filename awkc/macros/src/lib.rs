//! awk programs inside Rust code, translated when the crate is compiled.
//!
//! [`awk!`] and [`include_awk!`] each give an `awkrt::Program`, so depend on the crate `awkrt` too.
//!
//! ```
//! use awkc_macros::awk;
//!
//! let total = awk! { { sum += $2 } END { print sum } };
//! assert_eq!(total.run_str("apples 3\npears 4\n")?, "7\n");
//! # Ok::<(), awkrt::Error>(())
//! ```
//!
//! A run can also take variables and streams, and give back the program's globals:
//!
//! ```
//! use std::collections::BTreeMap;
//!
//! let program = awkc_macros::awk! { $2 >= least { total[$1] += $2 } };
//! let outcome = program.runner().set("least", 2).input("a 1\nb 2\nb 3\n".as_bytes()).run()?;
//! let total: BTreeMap<String, u32> = outcome.get("total")?;
//! assert_eq!(total, BTreeMap::from([("b".into(), 5)]));
//! # Ok::<(), awkrt::Error>(())
//! ```

#![forbid(unsafe_code)]

use std::env;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use awkc::embed::{self, Position, Site};
use proc_macro::{Span, TokenStream};

/// Compiles an awk program into an `awkrt::Program`.
///
/// A string literal takes any program:
///
/// ```
/// let program = awkc_macros::awk!(r#"/\.rs$/ { print "source:", $0 }"#);
/// assert_eq!(program.run_str("main.rs\nmars\n")?, "source: main.rs\n");
/// # Ok::<(), awkrt::Error>(())
/// ```
///
/// Bare awk lets rustc underline a mistake exactly, but has to pass Rust's tokenizer first. rustc refuses a backslash
/// outside a string (`/a\.b/`), an escape that Rust lacks (`"\&"`), and a bracket or quote without its partner (`/[(]/`).
/// The macro refuses `//` and `/*`, which Rust takes for comments, and bare awk that another macro has put together.
///
/// ```
/// let program = awkc_macros::awk! {
///     !seen[$0]++ { print NR ": " $0 }
/// };
/// assert_eq!(program.run_str("a\na\nb\n")?, "1: a\n3: b\n");
/// # Ok::<(), awkrt::Error>(())
/// ```
///
/// # Options
///
/// Options follow the program. Bare awk then goes in braces of its own.
///
/// | Option | Meaning |
/// |---|---|
/// | `dialect = "gawk"` | The default. The others are `"gawk-5.2"`, `"gawk-5.4"`, `"posix"`, `"traditional"` and `"mawk"`. |
/// | `sandbox = true` | Commands, redirections and additions to `ARGV` are fatal errors. |
/// | `lint = true` | Dubious operations get a warning at run time. |
/// | `bignum = true` | Numbers may be of any size, as with `-M`. It needs the feature `bignum` of `awkrt`. |
/// | `stoppable = true` | A run can be given a deadline, or a handle that stops it. |
/// | `warnings = true` | All the warnings of `awkc check` are given. With `false`, none is. |
/// | `variables = [least, most]` | Variables that Rust will set, so that reading them draws no warning. |
/// | `functions = { name: closure, other, later: _ }` | Rust functions that awk can call. Each run binds one given as `_`. |
///
/// ```
/// let program = awkc_macros::awk!(
///     { { print reverse($1), hypot($2, $3) } },
///     sandbox = true,
///     functions = {
///         reverse: |text: &str| text.chars().rev().collect::<String>(),
///         hypot: f64::hypot,
///     },
/// );
/// assert_eq!(program.run_str("stressed 3 4\n")?, "desserts 5\n");
/// # Ok::<(), awkrt::Error>(())
/// ```
#[proc_macro]
pub fn awk(tokens: TokenStream) -> TokenStream {
    expand(|site| embed::awk(tokens.into(), site).into())
}

/// Compiles an awk file into an `awkrt::Program`. It takes the [options](awk!#options) of [`awk!`].
///
/// The file is sought beside the Rust file that holds the call, and then beside the crate's `Cargo.toml`. `@include`
/// looks beside the awk file, and then in those two folders. The crate is rebuilt when any of the files changes.
///
/// ```
/// let program = awkc_macros::include_awk!("examples/count-words.awk", dialect = "posix");
/// assert!(program.run_str("to be or not to be\n")?.contains("be 2\n"));
/// # Ok::<(), awkrt::Error>(())
/// ```
#[proc_macro]
pub fn include_awk(tokens: TokenStream) -> TokenStream {
    expand(|site| embed::include_awk(tokens.into(), site).into())
}

fn expand(expansion: impl FnOnce(&Site) -> TokenStream) -> TokenStream {
    // An expansion switches `proc_macro2` for the whole process, and an editor may run several at once.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    expansion(&Site {
        crate_folder: env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from),
        file: Span::call_site().local_file(),
        locate: |span| {
            let span = span.unwrap();
            Position { file: span.file(), line: span.line(), column: span.column() }
        },
    })
}

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Guide;
