//! Opening streams. Every redirection and command starts here, so this is where the sandbox is enforced.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::rc::Rc;

use super::Streams;
use super::table::{Kind, Stream};
use crate::fault::{Fault, quoted};
use crate::io::command::{Launch, Started, Wiring};
use crate::io::input::{Device, Source};
use crate::io::names::{self, Place};
use crate::io::output::{Pace, Sink};
use crate::io::sys::{self, Standard};
use crate::io::{Context, OutputId, Reader, describe, is_nonfatal, set_errno};

impl<'a> Streams<'a> {
    /// Opens an operand of the main input. A directory is an error of the kind [`io::ErrorKind::IsADirectory`].
    pub fn open_main(&mut self, name: &[u8], context: &dyn Context) -> io::Result<Reader<'a>> {
        let place = self.place(name, Standard::Input);
        if self.settings.sandbox && matches!(place, Place::Network(_)) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "--sandbox forbids network connections"));
        }
        let device = self.open_device(&place, context)?;
        self.reader(device, name.into())
    }

    /// Closes the output files that can be reopened, for a caller that has run out of descriptors.
    pub fn release_descriptors(&mut self) {
        self.outputs.release_descriptors();
    }

    #[cold]
    pub(super) fn open_new_output(
        &mut self,
        kind: Kind,
        appends: bool,
        name: &[u8],
        context: &dyn Context,
    ) -> Result<OutputId, Fault> {
        match self.open(kind, appends, name, context)? {
            Ok(index) => Ok(self.table.streams[index].output.unwrap_or(OutputId::DISCARD)),
            Err(error) if is_nonfatal(context, name) => {
                set_errno(context, &error);
                Ok(OutputId::DISCARD)
            }
            Err(error) => Err(cannot_open(kind, name, "writing", &error)),
        }
    }

    /// The index of the new stream, or `None` with `ERRNO` set.
    #[cold]
    pub(super) fn open_new_input(
        &mut self,
        kind: Kind,
        name: &[u8],
        context: &dyn Context,
    ) -> Result<Option<usize>, Fault> {
        match self.open(kind, false, name, context)? {
            Ok(index) => Ok(Some(index)),
            Err(error) if kind == Kind::InputPipe => Err(cannot_open(kind, name, "reading", &error)),
            Err(error) => {
                set_errno(context, &error);
                Ok(None)
            }
        }
    }

    /// Adds a stream to the table. The outer error is always fatal; the caller judges the inner one.
    fn open(
        &mut self,
        kind: Kind,
        appends: bool,
        name: &[u8],
        context: &dyn Context,
    ) -> Result<io::Result<usize>, Fault> {
        if self.settings.sandbox {
            return Err(Fault::new(format!("--sandbox forbids redirection, here of {}", quoted(name))));
        }
        if name.is_empty() {
            let missing = if matches!(kind, Kind::OutputFile | Kind::InputFile) { "file name" } else { "command" };
            return Err(Fault::new(format!("the {missing} in a redirection is empty")));
        }
        if self.settings.lint {
            self.lint_name(name, context);
        }
        if kind == Kind::OutputPipe {
            self.outputs.flush_all(context)?;
        } else {
            // Opening a named pipe waits for its other end, which may be a command that waits for us.
            self.outputs.flush_pipes(context)?;
        }
        let mut stream = Stream::new(kind, name);
        stream.appends = appends;
        let opened = match kind {
            Kind::OutputFile => self.open_output_file(&mut stream, context),
            Kind::InputFile => self.open_input_file(&mut stream, context),
            Kind::OutputPipe => self.open_command(&mut stream, Wiring::Input, context),
            Kind::InputPipe => self.open_command(&mut stream, Wiring::Output, context),
            Kind::TwoWay => self.open_two_way(&mut stream, context),
        };
        Ok(opened.map(|()| self.table.add(stream)))
    }

    fn lint_name(&self, name: &[u8], context: &dyn Context) {
        if matches!(name, b"0" | b"1") {
            context.warn(&format!("the redirection of {} may be the result of a comparison or a regex", quoted(name)));
        }
        if let Some(index) = self.table.newest(name, |_| true) {
            let noun = self.table.streams[index].kind.noun();
            context.warn(&format!("{} is already open in another way, as a {noun}", quoted(name)));
        }
    }

    pub(super) fn place<'n>(&self, name: &'n [u8], dash: Standard) -> Place<'n> {
        match Place::of(name, dash, &self.settings.dialect) {
            // The host's descriptors are not ours to take over or close.
            Place::Descriptor(_) if self.is_embedded() => Place::Path(names::path(name)),
            place => place,
        }
    }

    fn open_output_file(&mut self, stream: &mut Stream<'a>, context: &dyn Context) -> io::Result<()> {
        let place = self.place(&stream.name, Standard::Output);
        if let Some(id) = standard_output(&place) {
            stream.output = Some(id);
            return Ok(());
        }
        let embedded = self.is_embedded();
        let file = self.outputs.with_descriptors(context, |_| match &place {
            Place::Standard(_) if embedded => Err(io::Error::from_raw_os_error(libc::EBADF)),
            Place::Standard(standard) => sys::copy_inherited(*standard as i32, true),
            Place::Descriptor(number) => sys::copy_inherited(*number, true),
            Place::Network(endpoint) => endpoint.open(context),
            Place::Path(path) if stream.appends => File::options().append(true).create(true).open(path),
            Place::Path(path) => File::create(path),
        })?;
        let (sink, pace) = match place {
            Place::Network(_) => (Sink::Socket(file), Pace::EachPrint),
            Place::Path(_) if file.metadata()?.is_file() => (Sink::Reopenable(Some(file)), Pace::Blocks),
            _ if file.is_terminal() => (Sink::File(file), Pace::EachPrint),
            _ => (Sink::File(file), Pace::Blocks),
        };
        if let Place::Descriptor(number) = place {
            stream.inherited = Some(number);
        }
        stream.output = Some(self.outputs.add(stream.name.clone(), sink, pace));
        Ok(())
    }

    fn open_input_file(&mut self, stream: &mut Stream<'a>, context: &dyn Context) -> io::Result<()> {
        let place = self.place(&stream.name, Standard::Input);
        let device = self.open_device(&place, context)?;
        if let Place::Descriptor(number) = place {
            stream.inherited = Some(number);
        }
        stream.reader = Some(Box::new(self.reader(device, stream.name.clone())?));
        Ok(())
    }

    fn open_device(&mut self, place: &Place, context: &dyn Context) -> io::Result<Device<'a>> {
        self.outputs.with_descriptors(context, |_| match (place, &self.host_input) {
            (Place::Standard(Standard::Input), Some(input)) => Ok(Device::Host(input.clone())),
            (Place::Standard(_), Some(_)) => Err(io::Error::from_raw_os_error(libc::EBADF)),
            (Place::Standard(standard), None) => Ok(Device::Standard(standard.file())),
            (Place::Descriptor(number), _) => sys::copy_inherited(*number, false).map(Device::File),
            (Place::Network(endpoint), _) => endpoint.open(context).map(Device::Socket),
            (Place::Path(path), _) => File::open(path).map(Device::File),
        })
    }

    fn reader(&self, device: Device<'a>, name: Rc<[u8]>) -> io::Result<Reader<'a>> {
        Source::new(device, name, self.shared.clone()).map(Reader::new)
    }

    fn open_two_way(&mut self, stream: &mut Stream<'a>, context: &dyn Context) -> io::Result<()> {
        let Place::Network(endpoint) = self.place(&stream.name, Standard::Input) else {
            let pty = context.procinfo(Some(&stream.name), "pty").is_some_and(|wanted| wanted != 0.0);
            return self.open_command(stream, if pty { Wiring::Terminal } else { Wiring::Both }, context);
        };
        let from = self.outputs.with_descriptors(context, |_| endpoint.open(context))?;
        let to = self.outputs.with_descriptors(context, |_| from.try_clone())?;
        stream.reader = Some(Box::new(self.reader(Device::Socket(from), stream.name.clone())?));
        stream.output = Some(self.outputs.add(stream.name.clone(), Sink::Socket(to), Pace::EachPrint));
        Ok(())
    }

    fn open_command(&mut self, stream: &mut Stream<'a>, wiring: Wiring, context: &dyn Context) -> io::Result<()> {
        let Started { job, to, from } = self.start(&stream.name, wiring, context)?;
        stream.job = Some(Box::new(job));
        if let Some(file) = from {
            let device = if wiring == Wiring::Terminal { Device::Terminal(file) } else { Device::File(file) };
            stream.reader = Some(Box::new(self.reader(device, stream.name.clone())?));
        }
        if let Some(file) = to {
            let (sink, pace) = match wiring {
                Wiring::Terminal => (Sink::Terminal { file, mid_line: false }, Pace::EachPrint),
                Wiring::Both => (Sink::File(file), Pace::EachPrint),
                _ => (Sink::Pipe { file, flushed: false }, Pace::Blocks),
            };
            stream.output = Some(self.outputs.add(stream.name.clone(), sink, pace));
        }
        Ok(())
    }

    fn start(&mut self, text: &[u8], wiring: Wiring, context: &dyn Context) -> io::Result<Started> {
        let (exports, collect) = (self.settings.dialect.exports_environ, self.is_embedded());
        self.outputs.with_descriptors(context, |outputs| {
            let environment = exports.then(|| context.environment());
            Launch { text, wiring, environment, collect, diversion: outputs.diversion() }.start()
        })
    }

    /// `system`: flushes every output, runs a command, and returns its status.
    pub fn system(&mut self, command: &[u8], context: &dyn Context) -> Result<f64, Fault> {
        if self.settings.sandbox {
            return Err(Fault::new("--sandbox forbids `system`"));
        }
        self.outputs.flush_all(context)?;
        if command.is_empty() {
            return Ok(0.0);
        }
        let _shield = (!self.is_embedded()).then(sys::KeyboardShield::raise);
        match self.start(command, Wiring::Neither, context) {
            Ok(started) => self.reap(started.job, self.settings.dialect.system_status, context),
            Err(error) => {
                set_errno(context, &error);
                Ok(-1.0)
            }
        }
    }
}

/// The output that `place` stands for, if it is one that is always open.
pub(super) fn standard_output(place: &Place) -> Option<OutputId> {
    match place {
        Place::Standard(Standard::Output) => Some(OutputId::STDOUT),
        Place::Standard(Standard::Error) => Some(OutputId::STDERR),
        _ => None,
    }
}

fn cannot_open(kind: Kind, name: &[u8], purpose: &str, error: &io::Error) -> Fault {
    Fault::new(format!("cannot open the {} {} for {purpose}: {}", kind.noun(), quoted(name), describe(error)))
}
