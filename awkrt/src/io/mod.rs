//! Files, commands and sockets: records come in through a [`Reader`], printed bytes go out through [`Streams`].
//!
//! This layer knows nothing of awk's values. What it needs of `PROCINFO`, `ENVIRON` and `ERRNO` it asks of a
//! [`Context`]. Printed bytes either reach their destination or cause a fault, unless the program has asked for
//! `NONFATAL`, and records never depend on where a read happened to end.

mod feed;
mod input;
mod line_ends;
mod names;
mod net;
mod output;
mod sink;
mod streams;
#[cfg(test)]
mod testing;
mod traffic;

use std::io::{self, Read, Write};

pub use input::{Block, CSV_QUOTING_ADVICE, Found, PADDING, Reader, RecordSeparator, input_name};
pub use output::OutputId;
pub use streams::{Line, MIRROR, Origin, Redirect, Streams};

pub use crate::os::describe;
use crate::os::error_number;

/// Where a run's standard streams lead.
pub enum Host<'a> {
    /// The run is the whole process, and uses descriptors 0, 1 and 2.
    Process,
    /// The run is a guest in a Rust program, whose descriptors, signals and environment it leaves alone.
    Embedded {
        /// Standard input.
        input: Box<dyn Read + 'a>,
        /// Standard output, which also receives that of commands when they end.
        output: Box<dyn Write + 'a>,
        /// Standard error, which also receives that of commands when they end.
        errors: Box<dyn Write + 'a>,
    },
}

/// The command-line options that bear on every input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    /// `--text`: drop a byte-order mark, decode UTF-16, and read CRLF and CR as newlines.
    pub text: bool,
    /// `-b`: the input is meant as bytes, so its encoding draws no warning.
    pub bytes: bool,
    /// `--csv`: drop a byte-order mark.
    pub csv: bool,
}

/// The parts of the running program that streams consult.
pub trait Context {
    /// `PROCINFO[stream, key]`, or `PROCINFO[key]` without a stream, if that very element exists.
    fn procinfo(&self, stream: Option<&[u8]>, key: &str) -> Option<f64>;
    /// The whole environment for a command.
    fn environment(&self) -> Vec<(Vec<u8>, Vec<u8>)>;
    /// Sets `ERRNO` and `PROCINFO["errno"]`.
    fn set_errno(&self, code: i32, message: &str);
    /// Queues a warning for standard error.
    fn warn(&self, message: &str);
    /// Whether the program has loaded this extension.
    fn has_loaded(&self, _extension: &str) -> bool {
        false
    }
    /// Whether [`Self::before_waiting`] may have anything to do.
    fn holds_output(&self) -> bool {
        false
    }
    /// Hears that a read is about to keep the run waiting. An error calls the read off.
    fn before_waiting(&self, _wait: Wait) -> io::Result<()> {
        Ok(())
    }
}

/// What is known of a wait for input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    /// The input has been silent for a moment.
    Silence,
    /// The host of an embedded run will be asked, which may take any time.
    Host,
}

fn set_errno(context: &dyn Context, error: &io::Error) {
    context.set_errno(error_number(error), &describe(error));
}

/// Whether the program has asked to survive failures of the stream `name`.
fn is_nonfatal(context: &dyn Context, name: &[u8]) -> bool {
    context.procinfo(None, "NONFATAL").is_some() || context.procinfo(Some(name), "NONFATAL").is_some()
}

/// The whole number that the environment variable `name` holds.
fn environment_number(context: &dyn Context, name: &str) -> Option<u64> {
    let (_, value) = context.environment().into_iter().find(|(key, _)| key == name.as_bytes())?;
    str::from_utf8(&value).ok()?.trim().parse().ok()
}
