//! From generated Rust to an executable in the cache.
//!
//! Cargo builds the runtime once for each toolchain and target ([`cargo`]). Its libraries are then kept in a folder
//! that never changes ([`runtime`]), and each program is one call of rustc against that folder ([`rustc`]). So any
//! number of programs compile at once, with none of cargo's locks or checks between them. Everything in the
//! [`cache`] appears by rename and is checked before use.

pub mod cache;
mod cargo;
pub mod error;
mod eviction;
pub mod files;
pub mod limits;
pub mod progress;
pub mod project;
pub mod runtime;
pub mod rustc;
mod toolchain;
