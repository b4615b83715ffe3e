//! Compiles awk to Rust.
//!
//! This crate is the `awkc` command, and [`Build`], with which a build script turns a folder of awk scripts into a Rust
//! module. A build script needs none of the command's dependencies, so turn the default features off. For `awk!` and
//! `include_awk!`, see the crate `awkc-macros`; to run what any of them makes, see the crate `awkrt`.

#![forbid(unsafe_code)]

mod build_script;
#[doc(hidden)]
pub mod compiler;
#[doc(hidden)]
pub mod embed;

pub use build_script::{Build, BuildError, Dialect};
