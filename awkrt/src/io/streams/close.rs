//! Flushing and closing streams, in the order that gawk does.

use super::Streams;
use super::open::standard_output;
use super::table::{Kind, Stream};
use crate::fault::{Fault, quoted};
use crate::io::{Context, OutputId, set_errno};
use crate::os::Standard;
use crate::os::command::{Job, Termination};
use awkrt_syntax::dialect::SystemStatus;

/// The part of a stream to close.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ends {
    To,
    From,
    Both,
}

impl<'a> Streams<'a> {
    /// `close`: returns a command's status, 0 for anything else that closes, and -1 with `ERRNO` set for a failure.
    pub fn close(&mut self, name: &[u8], how: Option<&[u8]>, context: &dyn Context) -> Result<f64, Fault> {
        let mut ends = match how {
            None => Ends::Both,
            Some(how) if how.eq_ignore_ascii_case(b"to") => Ends::To,
            Some(how) if how.eq_ignore_ascii_case(b"from") => Ends::From,
            Some(how) => {
                let how = quoted(how);
                return Err(Fault::new(format!(
                    "the second argument of `close` must be \"to\" or \"from\", not {how}"
                )));
            }
        };
        let Some(index) = self.table.newest(name, |_| true) else {
            self.lint(context, || format!("close: {} is not an open file, pipe or coprocess", quoted(name)));
            context.set_errno(0, "close of redirection that was never opened");
            return Ok(-1.0);
        };
        if ends != Ends::Both && self.table.streams[index].kind != Kind::TwoWay {
            self.lint(context, || format!("close: {} is not two-way, so the second argument is ignored", quoted(name)));
            ends = Ends::Both;
        }
        if self.running == 0 && !self.is_embedded() && self.table.streams[index].is_plain_file {
            self.outputs.flush_stdout_soon(context)?;
        } else {
            self.outputs.flush(OutputId::STDOUT, context)?;
        }
        let mut stream = self.table.remove(index);
        let status = self.close_ends(&mut stream, ends, context);
        if stream.output.is_some() || stream.reader.is_some() {
            self.table.put_back(stream);
        }
        let status = status?;
        if status != 0.0 {
            self.lint(context, || format!("close: {} ended with the status {status}", quoted(name)));
        }
        Ok(if self.settings.dialect.close_returns_status { status } else { status.min(0.0) })
    }

    /// Closes `ends` and reaps the command, even if a write fails on the way.
    fn close_ends(&mut self, stream: &mut Stream<'a>, ends: Ends, context: &dyn Context) -> Result<f64, Fault> {
        let output = stream.output.take_if(|_| ends != Ends::From);
        let delivered = output.map_or(Ok(true), |id| self.outputs.close(id, context));
        let reader = stream.reader.take_if(|_| ends != Ends::To);
        let read_to_end = reader.as_ref().is_some_and(|reader| reader.has_ended());
        if let Some(mut reader) = reader {
            reader.retire();
            self.spare_reader = Some(reader);
        }
        if let Some(descriptor) = stream.inherited {
            descriptor.close();
        }
        // A command that can still be written to, and has not ended its own output, may be waiting for us.
        let done = stream.reader.is_none() && (stream.output.is_none() || read_to_end);
        if let Some(job) = stream.job.take_if(|_| done) {
            let others = self.outputs.flush_pipes(context);
            stream.status = self.reap(*job, SystemStatus::Decoded, context)?;
            others?;
        }
        Ok(if delivered? || stream.status != 0.0 { stream.status } else { -1.0 })
    }

    /// Waits for a command, passes on what was collected from it, and returns its status.
    pub(super) fn reap(&mut self, job: Job, style: SystemStatus, context: &dyn Context) -> Result<f64, Fault> {
        let ended = job.wait(&self.shell);
        self.running -= 1;
        self.outputs.write_ahead(OutputId::STDOUT, &ended.output, context)?;
        self.outputs.write_ahead(OutputId::STDERR, &ended.errors, context)?;
        Ok(ended.termination.map(|termination| status_value(termination, style)).unwrap_or_else(|error| {
            set_errno(context, &error);
            -1.0
        }))
    }

    /// `fflush`: returns 0, or -1 if `name` is not open for output or a write failed under `NONFATAL`.
    pub fn fflush(&mut self, name: Option<&[u8]>, context: &dyn Context) -> Result<f64, Fault> {
        let flushed = match name {
            None if !self.settings.dialect.fflush_flushes_all => self.outputs.flush(OutputId::STDOUT, context)?,
            None | Some(b"") => self.outputs.flush_all(context)?,
            Some(name) => match self.output_named(name) {
                Ok(id) => self.outputs.flush(id, context)?,
                Err(reason) => {
                    context.warn(&format!("fflush: {} {reason}", quoted(name)));
                    false
                }
            },
        };
        Ok(if flushed { 0.0 } else { -1.0 })
    }

    /// The output called `name`, or the reason that there is none.
    fn output_named(&self, name: &[u8]) -> Result<OutputId, &'static str> {
        let writing = self.table.newest(name, |stream| stream.output.is_some());
        let output = writing.and_then(|index| self.table.streams[index].output);
        output.or_else(|| standard_output(&self.place(name, Standard::Input))).ok_or_else(|| {
            match self.table.newest(name, |_| true).map(|index| self.table.streams[index].kind) {
                None => "is not an open file, pipe or coprocess",
                Some(Kind::TwoWay) => "has had its writing end closed",
                Some(_) => "is open for reading, not writing",
            }
        })
    }

    /// Ends the run: closes every stream, newest first, commits an edit that is still open, and flushes standard
    /// output last. A failure does not stop the rest from being delivered, and the first one is returned.
    pub fn finish(&mut self, context: &dyn Context) -> Result<(), Fault> {
        let mut faults = Vec::new();
        for mut stream in self.table.drain() {
            if standard_output(&self.place(&stream.name, Standard::Output)).is_some() && stream.kind == Kind::OutputFile
            {
                continue;
            }
            self.lint(context, || format!("the {} {} was never closed", stream.kind.noun(), quoted(&stream.name)));
            faults.extend(self.close_ends(&mut stream, Ends::Both, context).err());
        }
        self.abandon_inplace();
        for id in [OutputId::STDOUT, OutputId::STDERR] {
            faults.extend(self.outputs.flush(id, context).err());
        }
        // A closed standard output ends a run quietly, so it must not hide a real failure.
        faults.into_iter().min_by_key(Fault::is_closed_stdout).map_or(Ok(()), Err)
    }

    /// Writes out whatever is buffered, and then `printed` to standard output, as well as can be done without memory.
    /// An in-place edit is abandoned.
    pub fn rescue(&mut self, printed: &[u8]) {
        let editing = self.outputs.diversion().is_some();
        self.abandon_inplace();
        self.outputs.rescue(if editing { b"" } else { printed });
    }

    fn lint(&self, context: &dyn Context, message: impl FnOnce() -> String) {
        if self.settings.lint {
            context.warn(&message());
        }
    }
}

/// The number by which a program learns how a command ended.
fn status_value(termination: Termination, style: SystemStatus) -> f64 {
    let (decoded, raw) = match termination {
        Termination::Exit(status) => (f64::from(status), f64::from(status) * 256.0),
        Termination::Signal { number, core_dumped: false } => (f64::from(256 + number), f64::from(number)),
        Termination::Signal { number, core_dumped: true } => (f64::from(512 + number), f64::from(128 + number)),
    };
    match style {
        SystemStatus::Decoded => decoded,
        SystemStatus::Raw => raw,
        SystemStatus::Divided => raw / 256.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statuses_tell_exits_signals_and_core_dumps_apart() {
        let signal = |number, core_dumped| Termination::Signal { number, core_dumped };
        let endings = [Termination::Exit(0), Termination::Exit(5), signal(15, false), signal(11, true)];
        let values = |style| endings.map(|ending| status_value(ending, style));
        assert_eq!(values(SystemStatus::Decoded), [0.0, 5.0, 271.0, 523.0]);
        assert_eq!(values(SystemStatus::Raw), [0.0, 1280.0, 15.0, 139.0]);
        assert_eq!(values(SystemStatus::Divided), [0.0, 5.0, 15.0 / 256.0, 139.0 / 256.0]);
    }
}
