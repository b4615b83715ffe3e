//! The compiler proper: awk text in, Rust tokens or diagnostics out. It is not a stable interface.

pub mod ast;
pub mod builtins;
pub mod diagnostic;
pub mod lexer;
pub mod lint;
pub mod load;
pub mod messages;
pub mod parser;
pub mod report;
pub mod source;
pub mod stack;

mod codegen;
mod comments;
mod explain;
mod ir;
mod lower;
mod passes;
mod plan;
mod resolve;
mod translate;

pub use translate::{Options, Translation, intermediate, translate};
