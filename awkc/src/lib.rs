//! Compiles awk to Rust.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod compiler;
