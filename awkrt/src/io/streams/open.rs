//! Opening streams. Every redirection and command starts here, so this is where the sandbox is enforced.

use std::io;

use super::Streams;
use super::extensions::{MIRROR, listing, mirror};
use super::table::{Kind, Stream};
use crate::fault::{Fault, quoted};
use crate::io::feed::Feed;
use crate::io::input::{Device, Source};
use crate::io::names::Place;
use crate::io::output::Cadence;
use crate::io::sink::Sink;
use crate::io::{Context, OutputId, Reader, describe, is_nonfatal, set_errno};
use crate::os::command::{Launch, Started, Wiring};
use crate::os::files::{self, FileKind};
use crate::os::{Cause, Handle, Inherited, KeyboardShield, Standard, error_number, is_lacking};

/// The outer error is always fatal. The caller judges the inner one.
type Attempt<T> = Result<io::Result<T>, Fault>;

impl<'a> Streams<'a> {
    /// Opens an operand of the main input, in a `reader` that has none. A directory is an error of the kind
    /// [`io::ErrorKind::IsADirectory`].
    pub fn open_main_in(&mut self, reader: &mut Reader<'a>, name: &[u8], context: &dyn Context) -> Attempt<()> {
        let place = self.place(name, Standard::Input);
        if self.settings.sandbox && matches!(place, Place::Network(_)) {
            return Ok(Err(io::Error::new(io::ErrorKind::PermissionDenied, "--sandbox forbids network connections")));
        }
        let source =
            self.open_device(&place, context)?.and_then(|it| Source::new(it, name.into(), self.shared.clone()));
        Ok(source.map(|mut source| {
            if self.running > 0 || self.outputs.has_redirections() {
                source.expect_growth();
            }
            reader.restart(source);
        }))
    }

    /// The same in a new reader.
    pub fn open_main(&mut self, name: &[u8], context: &dyn Context) -> io::Result<Reader<'a>> {
        let mut reader = Reader::empty();
        self.open_main_in(&mut reader, name, context).map_err(|fault| io::Error::other(fault.to_string()))??;
        Ok(reader)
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
            Err(error) => Err(cannot_open(kind, name, "writing", error)),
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
            Err(error) if kind == Kind::InputPipe => Err(cannot_open(kind, name, "reading", error)),
            Err(error) => {
                // A program that probes for files meets one error again and again, and wording it is slow.
                let number = error_number(&error);
                if number == 0 || self.last_failure.0 != number {
                    self.last_failure = (number, describe(&error));
                }
                context.set_errno(number, &self.last_failure.1);
                Ok(None)
            }
        }
    }

    /// Adds a stream to the table.
    fn open(&mut self, kind: Kind, appends: bool, name: &[u8], context: &dyn Context) -> Attempt<usize> {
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
        if !matches!(kind, Kind::OutputFile | Kind::InputFile) {
            self.outputs.keep_promise(context)?;
        }
        if kind != Kind::InputFile && matches!(self.place(name, Standard::Input), Place::Network(it) if it.is_server())
        {
            self.outputs.flush_all(context)?;
        }
        if kind != Kind::InputFile {
            self.shared.note_deed();
        }
        let mut stream = Stream::new(kind, name);
        stream.appends = appends;
        let opened = match kind {
            Kind::OutputFile => self.open_output_file(&mut stream, context),
            Kind::InputFile => self.open_input_file(&mut stream, context)?,
            Kind::OutputPipe => self.open_command(&mut stream, Wiring::Input, context),
            Kind::InputPipe => self.open_command(&mut stream, Wiring::Output, context),
            Kind::TwoWay => self.open_two_way(&mut stream, context),
        };
        match opened {
            Err(error) if is_lacking(&error) => Err(cannot("open", name, error)),
            opened => Ok(opened.map(|()| self.table.add(stream))),
        }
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
            Place::Descriptor(_) if self.is_embedded() => Place::Path(name),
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
            Place::Standard(_) if embedded => Err(Cause::NotOpen.into()),
            Place::Standard(standard) => Inherited(*standard as i32).copy(true),
            Place::Descriptor(descriptor) => descriptor.copy(true),
            Place::Network(endpoint) => endpoint.open(context),
            Place::Path(path) if stream.appends => files::append(path),
            Place::Path(path) => files::create(path),
        })?;
        let (sink, cadence) = match place {
            Place::Network(_) => (Sink::Socket(file), Cadence::EachPrint),
            Place::Path(_) if file.kind_and_size()?.0 == FileKind::Regular => {
                (Sink::Reopenable(Some(file)), Cadence::Blocks)
            }
            _ if file.is_terminal() => (Sink::File(file), Cadence::EachPrint),
            _ => (Sink::File(file), Cadence::Blocks),
        };
        if let Place::Descriptor(descriptor) = place {
            stream.inherited = Some(descriptor);
        }
        stream.is_plain_file = matches!(sink, Sink::Reopenable(_));
        stream.output = Some(self.outputs.add(stream.name.clone(), sink, cadence));
        Ok(())
    }

    fn open_input_file(&mut self, stream: &mut Stream<'a>, context: &dyn Context) -> Attempt<()> {
        let place = self.place(&stream.name, Standard::Input);
        let device = self.open_device(&place, context)?;
        if let Place::Descriptor(descriptor) = place {
            stream.inherited = Some(descriptor);
        }
        stream.is_plain_file = matches!(place, Place::Path(_));
        Ok(device.map(|device| self.attach_reader(stream, device)))
    }

    fn open_device(&mut self, place: &Place, context: &dyn Context) -> Attempt<Device<'a>> {
        if matches!(place, Place::Network(endpoint) if endpoint.is_server()) {
            self.outputs.flush_all(context)?;
        }
        // Where one file was missing the next often is, and looking for it costs less than trying to open it.
        if let Place::Path(path) = place
            && std::mem::take(&mut self.missed_file)
            && let Err(error) = files::facts(path)
        {
            self.missed_file = true;
            return Ok(Err(error));
        }
        let opened = self.outputs.with_descriptors(context, |_| match (place, &self.host_input) {
            (Place::Standard(Standard::Input), Some(input)) => Ok(Device::Host(input.clone())),
            (Place::Standard(_), Some(_)) => Err(Cause::NotOpen.into()),
            (Place::Standard(standard), None) => Ok(Device::File(Handle::standard(*standard))),
            (Place::Descriptor(descriptor), _) => descriptor.copy(false).map(Device::File),
            (Place::Network(endpoint), _) => endpoint.open(context).map(Device::Socket),
            (Place::Path(path), _) if context.has_loaded("readdir") && files::is_folder(path) => listing(path),
            (Place::Path(path), _) => match files::open_promptly(path)? {
                Some(file) => Ok(Device::Prompt(file)),
                None => files::open(path).map(Device::File),
            },
        });
        Ok(opened.inspect_err(|error| self.missed_file = error.kind() == io::ErrorKind::NotFound))
    }

    /// Makes `stream` read from `device`, with the memory of the reader that was closed last.
    fn attach_reader(&mut self, stream: &mut Stream<'a>, device: Device<'a>) {
        let source = Source::unexamined(device, stream.name.clone(), self.shared.clone());
        match &mut self.spare_reader {
            Some(reader) => reader.restart(source),
            none => *none = Some(Box::new(Reader::new(source))),
        }
        stream.reader = self.spare_reader.take();
    }

    fn open_two_way(&mut self, stream: &mut Stream<'a>, context: &dyn Context) -> io::Result<()> {
        if *stream.name == *MIRROR && context.has_loaded("revtwoway") {
            let (sink, device) = mirror();
            self.attach_reader(stream, device);
            stream.output = Some(self.outputs.add(stream.name.clone(), sink, Cadence::EachPrint));
            return Ok(());
        }
        let Place::Network(endpoint) = self.place(&stream.name, Standard::Input) else {
            let pty = context.procinfo(Some(&stream.name), "pty").is_some_and(|wanted| wanted != 0.0);
            return self.open_command(stream, if pty { Wiring::Terminal } else { Wiring::Both }, context);
        };
        let from = self.outputs.with_descriptors(context, |_| endpoint.open(context))?;
        let to = self.outputs.with_descriptors(context, |_| from.duplicate())?;
        self.attach_reader(stream, Device::Socket(from));
        stream.output = Some(self.outputs.add(stream.name.clone(), Sink::Socket(to), Cadence::EachPrint));
        Ok(())
    }

    fn open_command(&mut self, stream: &mut Stream<'a>, wiring: Wiring, context: &dyn Context) -> io::Result<()> {
        let Started { job, to, from } = self.start(&stream.name, wiring, context)?;
        stream.job = Some(Box::new(job));
        if let Some(file) = from {
            let device = if wiring == Wiring::Terminal { Device::Terminal(file) } else { Device::File(file) };
            self.attach_reader(stream, device);
        }
        if let Some(file) = to {
            let (sink, cadence) = match wiring {
                Wiring::Terminal => (Sink::Terminal { file, mid_line: false }, Cadence::EachPrint),
                Wiring::Both => (Sink::File(file), Cadence::EachPrint),
                _ => (Sink::Pipe(Feed::new(file)), Cadence::EachPrint),
            };
            stream.output = Some(self.outputs.add(stream.name.clone(), sink, cadence));
        }
        Ok(())
    }

    fn start(&mut self, text: &[u8], wiring: Wiring, context: &dyn Context) -> io::Result<Started> {
        let (exports, collect) = (self.settings.dialect.exports_environ, self.is_embedded());
        let environment = exports.then(|| context.environment());
        let started = self.outputs.with_descriptors(context, |outputs| {
            let (environment, diversion) = (environment.as_ref(), outputs.diversion());
            Launch { text, wiring, environment, collect, diversion }.start(&self.shell)
        });
        started.inspect(|_| self.running += 1)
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
        self.shared.note_deed();
        let _shield = (!self.is_embedded()).then(KeyboardShield::raise);
        match self.start(command, Wiring::Neither, context) {
            Ok(started) => self.reap(started.job, self.settings.dialect.system_status, context),
            Err(error) if is_lacking(&error) => Err(cannot("run", command, error)),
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

fn cannot_open(kind: Kind, name: &[u8], purpose: &str, error: io::Error) -> Fault {
    Fault::new(format!("cannot open the {} {} for {purpose}: {}", kind.noun(), quoted(name), describe(&error)))
        .with_source(error)
}

fn cannot(action: &str, name: &[u8], error: io::Error) -> Fault {
    Fault::new(format!("cannot {action} {}: {error}", quoted(name))).with_source(error)
}
