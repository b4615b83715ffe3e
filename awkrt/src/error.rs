//! The error that ends a run.

use std::fmt;

use crate::support::fault::Fault;

/// A fatal error in an awk program, such as a division by zero or a file that cannot be written.
#[derive(Debug)]
pub struct Error {
    fault: Fault,
    place: Option<String>,
    record: Option<(String, u64)>,
}

impl Error {
    pub(crate) fn new(fault: Fault, place: Option<String>, record: Option<(String, u64)>) -> Self {
        Self { fault, place, record }
    }

    pub(crate) fn unplaced(fault: Fault) -> Self {
        Self::new(fault, None, None)
    }

    /// The cause, without the place.
    pub fn message(&self) -> String {
        self.fault.to_string()
    }

    /// The awk file and line at fault, as `report.awk:12`.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// The name of the input file and the number in it of the record that was read last.
    pub fn record(&self) -> Option<(&str, u64)> {
        self.record.as_ref().map(|(file, number)| (file.as_str(), *number))
    }

    /// Whether the run ended because nobody read its output any more.
    pub fn is_closed_output(&self) -> bool {
        self.fault.is_closed_stdout()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        write!(f, "{}", self.fault)?;
        match self.record() {
            Some(("-", number)) => write!(f, " (at record {number} of standard input)"),
            Some((file, number)) => write!(f, " (at record {number} of {file})"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}
