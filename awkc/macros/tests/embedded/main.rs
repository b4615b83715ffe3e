//! Programs that the macros compile, and their runs. Where output is expected, it is what gawk prints.

#![forbid(unsafe_code)]
#![allow(clippy::unwrap_used, reason = "these are tests")]

mod build_script;
mod forms;
mod functions;
mod host;
mod lending;
mod pausing;
mod released;
mod runner;
mod stopping;
