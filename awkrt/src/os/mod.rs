//! Every call of the operating system. This is the lowest layer, and nothing above it knows which system it runs on.
//!
//! Names, arguments and variables cross this interface as bytes, and whatever is open as a [`Handle`]. The files of this
//! folder need only the standard library and `platform`, which is one folder for each family of systems. A port supplies
//! what they and the lines below take from `platform`, and answers with [`ErrorKind::Unsupported`] for what it lacks.
//!
//! [`ErrorKind::Unsupported`]: std::io::ErrorKind::Unsupported

mod clock;
pub mod command;
pub mod emergency;
mod environment;
mod error;
pub mod files;
pub mod heap;
mod ledger;
pub mod locale;
pub mod net;
mod replacement;
mod stack;
#[cfg(unix)]
mod unix;

#[cfg(unix)]
use unix as platform;

pub use clock::{Instant, now, sleep};
pub use environment::{arguments, processors, spawn, variable, variables};
pub use error::{Cause, describe, error_number};
pub use ledger::Ledger;
pub use platform::{
    Handle, Inherited, KeyboardShield, address_space_is_limited, c_library, end_by_sigpipe, exit_now, identity,
    is_out_of_handles, lock_exclusive, plug_standard_streams, thread_time,
};
pub use replacement::Replacement;
pub use stack::{Coroutine, Stack};

/// One of the streams that a process starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Input = 0,
    Output = 1,
    Error = 2,
}

/// How far a [`Coroutine`] has got.
pub enum Progress<Question, T> {
    Asks(Question),
    Ended(T),
}
