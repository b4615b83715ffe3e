//! A run's output as an iterator.

use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;

use super::paused::{Event, PausedRun};
use crate::Error;

/// The lines that a run prints, without their newlines. It comes from [`Runner::lines`](crate::Runner::lines).
///
/// A fatal error, or an exit status other than 0, comes after the last line. A line that is not UTF-8 is an error whose
/// [`output`](Error::output) has its bytes, and the lines go on after it.
///
/// The program runs ahead of the lines by at most a buffer of input or of output. Dropping them ends it without `END`:
/// its files are flushed and closed, and its commands are waited for.
#[must_use = "nothing runs until a line is asked for"]
pub struct Lines<'a> {
    run: Option<PausedRun<'a, u8>>,
    input: Box<dyn Read + 'a>,
    /// `output[taken..]` has not been handed over, and there is no newline in `output[taken..searched]`.
    output: Vec<u8>,
    taken: usize,
    searched: usize,
    failure: Option<Error>,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(run: Result<PausedRun<'a, u8>, Error>, input: Box<dyn Read + 'a>) -> Self {
        let (run, failure) = run.map_or_else(|error| (None, Some(error)), |run| (Some(run), None));
        Self { run, input, output: Vec::new(), taken: 0, searched: 0, failure }
    }

    /// Runs until more has been printed, or returns `None` if nothing more will be.
    fn print_more(&mut self) -> Option<()> {
        let run = self.run.as_mut()?;
        loop {
            match run.advance()? {
                Event::WantsInput(most) => {
                    let mut room = vec![0; most];
                    let count = self.input.read(&mut room);
                    room.truncate(*count.as_ref().unwrap_or(&0));
                    run.give(count.map(|_| room));
                }
                Event::Printed(bytes) => {
                    self.output.drain(..self.taken);
                    (self.taken, self.searched) = (0, self.output.len());
                    self.output.extend(bytes);
                    return Some(());
                }
                Event::Ended(Ok(0)) => {}
                Event::Ended(status) => self.failure = Some(status.map_or_else(|error| error, Error::exit)),
            }
        }
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let end = loop {
            match memchr::memchr(b'\n', &self.output[self.searched..]) {
                Some(distance) => break self.searched + distance,
                None if self.print_more().is_some() => {}
                None if self.taken < self.output.len() => break self.output.len(),
                None => return self.failure.take().map(Err),
            }
        };
        let line = String::from_utf8(self.output[self.taken..end].to_vec());
        self.taken = self.output.len().min(end + 1);
        self.searched = self.taken;
        Some(line.map_err(|error| Error::value("a line of the output is not UTF-8").with_output(error.into_bytes())))
    }
}

impl FusedIterator for Lines<'_> {}

impl fmt::Debug for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lines").finish_non_exhaustive()
    }
}
