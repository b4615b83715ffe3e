//! The runtime of awk programs compiled by awkc.
//!
//! A [`Program`] comes from `awk!` or `include_awk!` in the crate `awkc-macros`, or from `awkc::Build` in a build
//! script. [`Program::run_str`] is the short way to run it. [`Program::runner`] is the full way: a [`Runner`] takes
//! variables and streams, and gives an [`Outcome`] with the exit status and the globals. Data crosses in both
//! directions as a [`Value`], and awk can call any Rust [`Function`]. For input that arrives in pieces there is a
//! [`Feeder`], and for output that is wanted lazily, [`Lines`].
//!
//! ```
//! use std::collections::BTreeMap;
//!
//! /// `program` is `awk! { $2 >= least { total[$1] += $2 } }`.
//! fn totals(program: &awkrt::Program, sales: &str) -> Result<BTreeMap<String, f64>, awkrt::Error> {
//!     program.runner().set("least", 10).input(sales.as_bytes()).run()?.get("total")
//! }
//! ```
//!
//! No run affects another, and a run never ends the process. It leaves the host's signals, environment, locale
//! and working folder alone.

mod array;
mod embed;
mod fault;
mod format;
mod io;
mod number;
mod os;
mod parallel;
mod process;
mod record;
mod regex;
mod runtime;
#[doc(hidden)]
pub mod support;
mod text;
mod time;
mod value;

pub use embed::{
    AnyThread, Argument, Error, ErrorKind, Feeder, FromValue, Function, FunctionMut, Lines, Outcome, Program, Return,
    Runner, StopHandle, ThisThread, Value,
};
