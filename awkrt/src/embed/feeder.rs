//! A run that is handed its input piece by piece.

use std::{fmt, mem};

use super::paused::{Event, PausedRun};
use crate::fault::Fault;
use crate::{Error, Outcome};

/// A run that takes its standard input in pieces, as they arrive, and hands back what it prints. It comes from
/// [`Runner::start`](crate::Runner::start).
///
/// The pieces may be cut anywhere. Dropping a feeder ends the run without `END`: its files are flushed and closed, and
/// its commands are waited for. A feeder stays on the thread that started it.
///
/// ```
/// fn relay(program: &awkrt::Program, pieces: &[&[u8]]) -> Result<Vec<u8>, awkrt::Error> {
///     let (mut feeder, mut output) = (program.runner().start()?, Vec::new());
///     for piece in pieces {
///         output.extend(feeder.feed(piece)?);
///     }
///     output.extend(feeder.finish()?.0);
///     Ok(output)
/// }
/// ```
#[must_use = "`END` runs only when `finish` is called"]
pub struct Feeder<'a> {
    run: PausedRun<'a, Outcome>,
    state: State,
    /// What has been printed and not handed over.
    output: Vec<u8>,
}

enum State {
    /// It waits for up to this many bytes.
    Hungry(usize),
    Ended(Outcome),
    Failed,
}

impl<'a> Feeder<'a> {
    pub(crate) fn new(run: PausedRun<'a, Outcome>) -> Result<Self, Error> {
        let mut feeder = Self { run, state: State::Failed, output: Vec::new() };
        feeder.advance().map(|()| feeder)
    }

    /// Runs the program on the records that `piece` completes, and returns what it has printed since the last call, or
    /// since its start. Input is ignored once the program has ended.
    ///
    /// # Errors
    ///
    /// Fails on a fatal error in awk, and ever after. [`Error::output`] has what was printed before it.
    pub fn feed(&mut self, mut piece: &[u8]) -> Result<Vec<u8>, Error> {
        loop {
            match self.state {
                State::Hungry(most) if !piece.is_empty() => {
                    let (now, later) = piece.split_at(most.min(piece.len()));
                    piece = later;
                    self.give(now)?;
                }
                State::Failed => return Err(failed_before()),
                _ => return Ok(mem::take(&mut self.output)),
            }
        }
    }

    /// Whether the program has ended without wanting the rest of its input, as by `exit`.
    pub fn has_ended(&self) -> bool {
        !matches!(self.state, State::Hungry(_))
    }

    /// Ends the input, runs `END`, and returns the rest of the output with the outcome.
    ///
    /// # Errors
    ///
    /// As for [`feed`](Self::feed). No exit status is an error.
    pub fn finish(mut self) -> Result<(Vec<u8>, Outcome), Error> {
        loop {
            match self.state {
                State::Hungry(_) => self.give(&[])?,
                State::Ended(outcome) => return Ok((self.output, outcome)),
                State::Failed => return Err(failed_before()),
            }
        }
    }

    fn give(&mut self, input: &[u8]) -> Result<(), Error> {
        self.run.give(Ok(input.to_vec()));
        self.advance()
    }

    fn advance(&mut self) -> Result<(), Error> {
        // So it stays if a Rust function panics.
        self.state = State::Failed;
        self.state = loop {
            match self.run.advance().ok_or_else(failed_before)? {
                Event::Printed(bytes) if self.output.is_empty() => self.output = bytes,
                Event::Printed(bytes) => self.output.extend(bytes),
                Event::WantsInput(most) => break State::Hungry(most),
                Event::Ended(Ok(outcome)) => break State::Ended(outcome),
                Event::Ended(Err(error)) => return Err(error.with_output(mem::take(&mut self.output))),
            }
        };
        Ok(())
    }
}

fn failed_before() -> Error {
    Error::unplaced(Fault::new("the run has already failed"))
}

impl fmt::Debug for Feeder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feeder").field("has_ended", &self.has_ended()).finish_non_exhaustive()
    }
}
