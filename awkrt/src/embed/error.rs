//! The error that ends a run or a conversion.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::fault::Fault;
use crate::runtime::run::Failure;

/// Why a run failed, or why a value could not cross between awk and Rust.
pub struct Error {
    kind: ErrorKind,
    failure: Failure,
    output: Box<[u8]>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A fatal error in awk, such as a division by zero, a file that cannot be read, recursion without end or the
    /// failure of a Rust function. An executable would end with status 2.
    Fatal,
    /// The program ended with this status, which is not 0. Only `run_str` and `lines` count that as an error.
    Exit(u8),
    /// The run does not fit the program: a name is unknown, a function is unbound, or a value does not fit the variable
    /// or the Rust type that it is meant for.
    Value,
    /// The run passed its [deadline](crate::Runner::deadline), or its [handle](crate::StopHandle) was triggered.
    Stopped,
}

impl Error {
    pub(crate) fn fatal(failure: Failure) -> Self {
        let kind = if failure.fault.is_stopped() { ErrorKind::Stopped } else { ErrorKind::Fatal };
        Self { kind, failure, output: Box::default() }
    }

    pub(crate) fn unplaced(fault: Fault) -> Self {
        Self::fatal(fault.into())
    }

    pub(crate) fn exit(status: u8) -> Self {
        let fault = Fault::new(format!("the program ended with status {status}"));
        Self { kind: ErrorKind::Exit(status), ..Self::unplaced(fault) }
    }

    pub(crate) fn with_output(self, output: Vec<u8>) -> Self {
        Self { output: output.into(), ..self }
    }

    /// An error of the kind [`ErrorKind::Value`], for your own implementations of [`FromValue`](crate::FromValue).
    pub fn value(message: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::Value, ..Self::unplaced(Fault::new(message.to_string())) }
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What the program had printed, and has not been handed over, if the error is from `run_str` or a
    /// [`Feeder`](crate::Feeder). Otherwise it is empty.
    pub fn output(&self) -> &[u8] {
        &self.output
    }

    /// The cause, without the place.
    pub fn message(&self) -> String {
        self.failure.fault.to_string()
    }

    /// The awk file and line at fault, as `report.awk:12`.
    pub fn place(&self) -> Option<&str> {
        self.failure.place.as_deref()
    }

    /// The name of the input file and the number in it of the record that was read last.
    pub fn record(&self) -> Option<(&str, u64)> {
        self.failure.record.as_ref().map(|(file, number)| (file.as_str(), *number))
    }

    /// Whether the run ended because nobody read its output any more.
    pub fn is_closed_output(&self) -> bool {
        self.failure.fault.is_closed_stdout()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failure.fmt(f)
    }
}

/// The output is left out: it may be long, and `unwrap` would bury the cause under it.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error").field("kind", &self.kind).field("message", &self.to_string()).finish_non_exhaustive()
    }
}

/// The source is the [`std::io::Error`] of a stream that failed, or the error that a Rust function returned.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.failure.fault.source()
    }
}

// The source is only ever read.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}
