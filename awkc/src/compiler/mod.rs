//! The compiler proper: awk text in, Rust tokens or diagnostics out. It is not a stable interface.

pub mod ast;
pub mod builtins;
pub mod diagnostic;
pub mod source;
