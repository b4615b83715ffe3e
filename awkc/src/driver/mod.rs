//! From generated Rust to an executable in the cache.
//!
//! The [`builder`] writes the crate that `awkc emit --crate` would ([`project`]) into a new folder, and runs [`cargo`]
//! there. Cargo locks its target folder, so each build gets one of its own, which starts as a copy of one in which the
//! [`runtime`] is already built. Everything in the [`cache`] appears by rename and is checked before use.

pub mod builder;
pub mod cache;
mod cargo;
pub mod entry;
pub mod error;
mod eviction;
pub mod files;
mod linker;
pub mod platform;
pub mod progress;
pub mod project;
mod runtime;
pub mod surroundings;
pub mod toolchain;
