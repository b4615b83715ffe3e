//! The public interface: a program, the runs of it, and the values that cross between Rust and awk.

mod error;
mod function;
mod outcome;
mod program;
mod runner;
mod value;

pub use error::{Error, ErrorKind};
pub use function::{Argument, Function, Return};
pub use outcome::Outcome;
pub use program::Program;
pub use runner::Runner;
pub use value::{FromValue, Value};
