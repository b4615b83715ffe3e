//! The public interface: a program, the runs of it, and the values that cross between Rust and awk.

mod bignum;
mod bindings;
mod embedding;
mod error;
mod feeder;
mod function;
mod job;
mod lines;
mod outcome;
mod paused;
mod program;
mod runner;
mod threads;
mod value;

pub use embedding::Embedding;
pub use error::{Error, ErrorKind};
pub use feeder::Feeder;
pub use function::{Argument, Function, FunctionMut, Offer, Return};
pub use lines::Lines;
pub use outcome::Outcome;
pub use program::Program;
pub use runner::Runner;
pub use threads::{AnyThread, ThisThread};
pub use value::{FromValue, Value};

pub use crate::runtime::interruption::StopHandle;
