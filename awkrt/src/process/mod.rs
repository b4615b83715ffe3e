//! The process of an executable: its arguments, descriptors, allocator, messages and end.
//!
//! Only a generated `main` comes here. A program that is embedded in a Rust host leaves the process alone.

pub mod arguments;
mod entry;
pub mod memory;
pub mod system;

pub use arguments::Syntax;
pub use entry::{Defaults, main};
