//! A run's streams by name: what `print >`, `getline <`, `close`, `fflush` and `system` do.
//!
//! This file has the operations that run for each record. `open` and `close` have those that start and end a stream.

mod close;
mod edit;
mod extensions;
mod open;
#[cfg(test)]
mod process_tests;
mod table;
#[cfg(test)]
mod tests;
mod waiting;

use std::cell::RefCell;
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;

pub use self::extensions::MIRROR;
use self::table::{Kind, Table};
use self::waiting::read_record;
use super::input::Shared;
use super::line_ends::LineEnds;
use super::output::Outputs;
use super::sink::Sink;
use super::{Context, Found, Host, OutputId, ReadOptions, Reader, RecordSeparator, is_nonfatal, set_errno};
use crate::fault::{Fault, quoted};
use crate::os::command::Shell;
use crate::os::{Cause, Handle, Replacement, Standard};
use awkrt_syntax::dialect::Settings;

/// The operator that redirects a print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Redirect {
    /// `>`.
    Write,
    /// `>>`.
    Append,
    /// `|`.
    Pipe,
    /// `|&`.
    Coprocess,
}

/// The operator that redirects a `getline`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// `<`.
    File,
    /// `|`.
    Pipe,
    /// `|&`.
    Coprocess,
}

/// The outcome of a redirected `getline`.
#[derive(Debug, PartialEq, Eq)]
pub enum Line<'b> {
    /// A record was read.
    Record {
        /// The record.
        text: &'b [u8],
        /// What ended it, for `RT`.
        terminator: &'b [u8],
    },
    /// The input has no more records.
    End,
    /// `ERRNO` is set, and `getline` returns this: -1, or -2 if it is worth trying again.
    Failed(i32),
}

/// Every stream of one run, but for the main input's current file.
pub struct Streams<'a> {
    outputs: Outputs<'a>,
    table: Table<'a>,
    /// Where in `table` the last print and the last `getline` found their streams.
    last_output: usize,
    last_input: usize,
    settings: Settings,
    /// The standard input of an embedded run. Other runs have none here.
    host_input: Option<Rc<RefCell<Box<dyn Read + 'a>>>>,
    shared: Rc<Shared>,
    spare_reader: Option<Box<Reader<'a>>>,
    /// The number and the text of the last failure to open an input.
    last_failure: (i32, String),
    missed_file: bool,
    shell: Shell,
    /// How many commands have yet to be reaped.
    running: usize,
    /// The name of the file being edited in place, and its replacement.
    edit: Option<(Vec<u8>, Replacement)>,
}

impl<'a> Streams<'a> {
    /// The streams of a new run. `SIGPIPE` must be ignored, as Rust arranges before `main`.
    pub fn new(host: Host<'a>, settings: Settings, options: ReadOptions) -> Self {
        let standard = |standard| Sink::Standard(Handle::standard(standard));
        let (host_input, stdout, stderr) = match host {
            Host::Process => (None, standard(Standard::Output), standard(Standard::Error)),
            Host::Embedded { input, output, errors } => {
                (Some(Rc::new(RefCell::new(input))), Sink::Host(output), Sink::Host(errors))
            }
        };
        Self {
            outputs: Outputs::new(stdout, stderr, settings.lint),
            table: Table::default(),
            last_output: 0,
            last_input: 0,
            settings,
            shared: Shared::new(options, host_input.is_none() && Handle::standard(Standard::Error).is_terminal()),
            spare_reader: None,
            last_failure: (0, String::new()),
            missed_file: false,
            shell: Shell::default(),
            running: 0,
            host_input,
            edit: None,
        }
    }

    /// Turns the warnings of `--lint` on or off.
    pub fn set_lint(&mut self, lint: bool) {
        self.settings.lint = lint;
    }

    /// Makes standard output be written after each print, as it is to a terminal.
    pub fn unbuffer_stdout(&mut self) {
        self.outputs.unbuffer_stdout();
    }

    /// Follows an assignment of `mode` to `BINMODE`, on a platform that translates line ends.
    pub fn set_binmode(&mut self, mode: &[u8], context: &dyn Context) -> Result<(), Fault> {
        let line_ends = LineEnds::for_binmode(mode);
        self.shared.line_ends.set(line_ends);
        self.outputs.set_line_ends(line_ends, context)
    }

    /// Whether the run is a guest in a Rust program.
    pub fn is_embedded(&self) -> bool {
        self.host_input.is_some()
    }

    /// Finds or opens the target of a redirected print. After a failure under `NONFATAL`, what it is given is dropped.
    pub fn open_output(&mut self, redirect: Redirect, name: &[u8], context: &dyn Context) -> Result<OutputId, Fault> {
        let kind = match redirect {
            Redirect::Write | Redirect::Append => Kind::OutputFile,
            Redirect::Pipe => Kind::OutputPipe,
            Redirect::Coprocess => Kind::TwoWay,
        };
        let appends = redirect == Redirect::Append;
        let Some(index) = self.table.find(kind, name, self.last_output) else {
            return self.open_new_output(kind, appends, name, context);
        };
        self.last_output = index;
        let stream = &self.table.streams[index];
        if self.settings.lint && stream.appends != appends {
            warn_of_mixing(name, context);
        }
        match stream.output {
            Some(id) => Ok(id),
            None => closed_end("write to", name, context).map(|()| OutputId::DISCARD),
        }
    }

    /// For `revoutput`: whether the output file `name` is written backwards. That is
    /// settled by `is_wanted` at its first print.
    pub fn is_reversed(&mut self, name: &[u8], is_wanted: bool) -> bool {
        let index = self.table.find(Kind::OutputFile, name, self.last_output);
        index.is_some_and(|index| *self.table.streams[index].is_reversed.get_or_insert(is_wanted))
    }

    /// The bytes waiting to go to an output. A print appends to them and then calls [`Self::printed`].
    #[inline]
    pub fn buffer(&mut self, id: OutputId) -> &mut Vec<u8> {
        self.outputs.buffer(id)
    }

    /// The length at which an output's buffer is written out.
    #[inline]
    pub fn threshold(&self, id: OutputId) -> usize {
        self.outputs.threshold(id)
    }

    /// Ends a print, and writes out the buffer if it is due.
    #[inline]
    pub fn printed(&mut self, id: OutputId, context: &dyn Context) -> Result<(), Fault> {
        if self.outputs.is_due(id) { self.outputs.reach_threshold(id, context) } else { Ok(()) }
    }

    /// Writes a large block to standard output, after what is buffered, without copying it.
    pub fn write_through(&mut self, bytes: &[u8], context: &dyn Context) -> Result<(), Fault> {
        self.outputs.flush(OutputId::STDOUT, context)?;
        self.outputs.write_ahead(OutputId::STDOUT, bytes, context)
    }

    /// Writes out all that has been printed, before a pause.
    pub fn deliver(&mut self, context: &dyn Context) -> Result<(), Fault> {
        self.shared.note_deed();
        self.outputs.flush_all(context).map(drop)
    }

    /// [`Reader::next`] for the main input. What has been printed is delivered if that keeps the run waiting.
    pub fn read_main(
        &mut self,
        reader: &mut Reader<'a>,
        separator: &RecordSeparator,
        context: &dyn Context,
    ) -> Result<io::Result<Option<Found>>, Fault> {
        read_record(reader, separator, &mut self.outputs, context)
    }

    /// Reads a record from a file, a command or a socket, which is opened if need be.
    pub fn getline(
        &mut self,
        origin: Origin,
        name: &[u8],
        separator: &RecordSeparator,
        context: &dyn Context,
    ) -> Result<Line<'_>, Fault> {
        let kind = match origin {
            Origin::File => Kind::InputFile,
            Origin::Pipe => Kind::InputPipe,
            Origin::Coprocess => Kind::TwoWay,
        };
        self.last_input = match self.table.find(kind, name, self.last_input) {
            Some(index) => index,
            None => match self.open_new_input(kind, name, context)? {
                Some(index) => index,
                None => return Ok(Line::Failed(-1)),
            },
        };
        let Some(reader) = &mut self.table.streams[self.last_input].reader else {
            return closed_end("read from", name, context).map(|()| Line::Failed(-1));
        };
        let Found { start, end, terminator_end } = match reader.next_buffered(separator) {
            Some(found) => found,
            None => match read_record(reader, separator, &mut self.outputs, context)? {
                Ok(Some(found)) => found,
                Ok(None) => return Ok(Line::End),
                Err(error) if may_retry(&error, name, context) => return Ok(Line::Failed(-2)),
                Err(error) => {
                    reader.abandon();
                    // A directory counts as never having been opened.
                    if error.kind() == ErrorKind::IsADirectory {
                        self.table.remove(self.last_input);
                    }
                    return Ok(Line::Failed(-1));
                }
            },
        };
        let buffer = self.table.streams[self.last_input].reader.as_deref().map_or(&[][..], Reader::buffer);
        Ok(Line::Record { text: &buffer[start..end], terminator: &buffer[end..terminator_end] })
    }
}

/// Sets `ERRNO` after a failed read, and says whether the program has asked to try again after such a failure.
#[cold]
fn may_retry(error: &io::Error, name: &[u8], context: &dyn Context) -> bool {
    set_errno(context, error);
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock)
        && context.procinfo(Some(name), "RETRY").is_some()
}

#[cold]
fn warn_of_mixing(name: &[u8], context: &dyn Context) {
    context.warn(&format!("`>` and `>>` are both used for {}; only the first to run counts", quoted(name)));
}

/// The use of a two-way pipe's closed end, which is fatal unless the program has asked otherwise.
#[cold]
fn closed_end(action: &str, name: &[u8], context: &dyn Context) -> Result<(), Fault> {
    if !is_nonfatal(context, name) {
        return Err(Fault::new(format!("cannot {action} {}: that end of the two-way pipe is closed", quoted(name))));
    }
    set_errno(context, &Cause::NotOpen.into());
    Ok(())
}
