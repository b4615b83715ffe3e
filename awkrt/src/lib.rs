//! The runtime of awk programs compiled by awkc.

mod error;
mod program;
#[doc(hidden)]
pub mod support;

pub use error::Error;
pub use program::Program;
