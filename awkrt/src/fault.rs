//! Fatal errors, and the other ways in which awk code is left early.

use std::error::Error;
use std::fmt;

pub use awkrt_syntax::message::quoted;

/// An error from outside the runtime: from the system, or from a stream or a function of the host's.
pub type Cause = Box<dyn Error + Send + Sync>;

/// The cause of a fatal error. It is one pointer wide, so that a `Result` stays in registers.
#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    message: String,
    line: Option<u32>,
    nature: Nature,
    cause: Option<Cause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Nature {
    Failure,
    ClosedStdout,
    Stopped,
}

impl Fault {
    /// A fault with this message, which starts in lower case and has no full stop.
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), line: None, nature: Nature::Failure, cause: None }))
    }

    /// Keeps the error that the message reports, for a host that wants to look into it.
    #[cold]
    pub fn with_source(mut self, cause: impl Into<Cause>) -> Self {
        self.0.cause = Some(cause.into());
        self
    }

    /// What [`Fault::with_source`] was given.
    pub fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(self.0.cause.as_deref()?)
    }

    /// Nobody reads standard output any more. An executable ends quietly on this fault.
    #[cold]
    pub fn closed_stdout() -> Self {
        Self::of_nature(Nature::ClosedStdout, "standard output was closed")
    }

    /// The host wants the run to end.
    #[cold]
    pub fn stopped(message: &str) -> Self {
        Self::of_nature(Nature::Stopped, message)
    }

    fn of_nature(nature: Nature, message: &str) -> Self {
        let mut fault = Self::new(message);
        fault.0.nature = nature;
        fault
    }

    /// Whether this is [`Fault::closed_stdout`].
    pub fn is_closed_stdout(&self) -> bool {
        self.0.nature == Nature::ClosedStdout
    }

    /// Whether this is [`Fault::stopped`].
    pub fn is_stopped(&self) -> bool {
        self.0.nature == Nature::Stopped
    }

    /// The line at fault, counted through all the program's files.
    pub fn line(&self) -> Option<u32> {
        self.0.line
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

/// Why awk code stopped before its end.
#[derive(Debug)]
pub enum Stop {
    /// `next`, inside a function.
    Next,
    /// `nextfile`.
    NextFile,
    /// `exit`. The runtime already holds the status.
    Exit,
    /// A fatal error.
    Fatal(Fault),
}

/// The result of running awk code.
pub type Flow<T = ()> = Result<T, Stop>;

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fatal(fault)
    }
}

/// Gives a failure its place in the awk source.
pub trait At<T> {
    /// Blames `line`, unless a line is blamed already.
    fn at(self, line: u32) -> Flow<T>;
}

impl<T> At<T> for Result<T, Fault> {
    #[inline]
    fn at(self, line: u32) -> Flow<T> {
        match self {
            Ok(value) => Ok(value),
            Err(fault) => Err(Stop::Fatal(blame(fault, line))),
        }
    }
}

impl<T> At<T> for Flow<T> {
    #[inline]
    fn at(self, line: u32) -> Flow<T> {
        match self {
            Err(Stop::Fatal(fault)) => Err(Stop::Fatal(blame(fault, line))),
            other => other,
        }
    }
}

#[cold]
#[inline(never)]
fn blame(mut fault: Fault, line: u32) -> Fault {
    fault.0.line.get_or_insert(line);
    fault
}
