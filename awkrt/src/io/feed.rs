//! The pipe to a command. It is buffered, and yet a command that is missing or gone is noticed as if it were not.
//!
//! Unbuffered, a print fails if the command has ended by then. So a quick handful of rows may go unread without a
//! failure, as when they are sent to `head -1`, but not rows that come later, and not a great many.

use std::io::{self, ErrorKind};
use std::time::Duration;

use crate::os::{Cause, Handle, Instant};

/// About as many prints as can be written one by one while a shell starts.
const HANDFUL: usize = 500;
/// A print that comes within this time of a write is taken to have found the command as the write did.
const GRACE: Duration = Duration::from_millis(50);
/// How long a command is given to show whether it reads at all, and how often it is looked at meanwhile.
const TRIAL: Duration = Duration::from_millis(25);
const GLANCE: Duration = Duration::from_micros(200);

pub struct Feed {
    pub pipe: Handle,
    prints: usize,
    /// The bytes that the pipe has taken, or 0 once it has refused some.
    sent: u64,
    /// When a print was last written at once, unless there has been a flush since.
    probed: Option<Instant>,
    /// Whether it is a failure if nobody is there to read what is buffered.
    is_strict: bool,
}

impl Feed {
    pub fn new(pipe: Handle) -> Self {
        Self { pipe, prints: 0, sent: 0, probed: None, is_strict: false }
    }

    /// Whether [`Self::count_print`] has to hear of every print.
    pub fn is_counting(&self) -> bool {
        self.prints <= HANDFUL
    }

    /// Notes a print, and returns whether it must be written at once. `is_full` says that the buffer is.
    pub fn count_print(&mut self, is_full: bool) -> bool {
        self.prints = if is_full { HANDFUL + 1 } else { self.prints + 1 };
        let is_due = is_full || self.probed.is_none_or(|probed| probed.elapsed() > GRACE);
        self.is_strict = !self.is_counting() || (is_due && self.prints > 1);
        is_due
    }

    /// Notes that the buffer has been written out, by a print or else by a flush.
    pub fn emptied(&mut self, by_print: bool) {
        self.probed = by_print.then(Instant::now);
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let written = self.pipe.write_all(bytes);
        self.sent = if written.is_ok() { self.sent + bytes.len() as u64 } else { 0 };
        written
            .or_else(|error| if error.kind() == ErrorKind::BrokenPipe && !self.is_strict { Ok(()) } else { Err(error) })
    }

    /// Fails if the command ends without a look at many rows, which the pipe took while it was starting.
    pub fn close(self) -> io::Result<()> {
        let is_untouched = || self.sent > 0 && self.pipe.unread() == self.sent;
        let started = Instant::now();
        while !self.is_counting() && is_untouched() && started.elapsed() < TRIAL {
            if self.pipe.wait_deserted(GLANCE)? && is_untouched() {
                return Err(Cause::NoReader.into());
            }
        }
        Ok(())
    }
}
