//! The process of an executable: its arguments, descriptors, allocator, messages and end.
//!
//! Only a generated `main` comes here. A program that is embedded in a Rust host leaves the process alone.

pub mod counting;
mod entry;
pub mod memory;
mod options;
mod rescue;
mod run;
pub mod system;

pub use awkrt_syntax::arguments::{self, Syntax};
pub use entry::main;
pub use options::Defaults;
