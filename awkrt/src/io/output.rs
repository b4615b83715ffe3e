//! Output buffers and the places that they drain to.
//!
//! A print appends to a buffer, which is written out whole once it reaches its threshold, so a write never ends in the
//! middle of a print. When descriptors run out, regular files give theirs up and are reopened at their next write.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::mem;
use std::rc::Rc;

use super::sys::{self, Standard};
use super::traffic::Traffic;
use super::{Context, describe, is_nonfatal, names, set_errno};
use crate::fault::{Fault, quoted};

/// The threshold of standard output and of pipes: as much as a pipe holds.
const BLOCK: usize = 64 * 1024;

/// An open output. It is good until the program next closes a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputId(usize);

impl OutputId {
    /// Standard output.
    pub const STDOUT: Self = Self(0);
    /// Standard error.
    pub const STDERR: Self = Self(1);
    /// Where prints go when their target could not be opened and the program chose to carry on.
    pub(super) const DISCARD: Self = Self(2);

    fn is_permanent(self) -> bool {
        self.0 <= Self::DISCARD.0
    }
}

/// Where bytes go.
pub enum Sink<'a> {
    Nowhere,
    Standard(Standard),
    Host(Box<dyn Write + 'a>),
    /// A regular file that its name will open again, and so may be without a descriptor.
    Reopenable(Option<File>),
    /// Any other file, or the pipe to a coprocess.
    File(File),
    /// The pipe to a command, and whether it has ever been flushed.
    Pipe {
        file: File,
        flushed: bool,
    },
    Socket(File),
    /// The terminal of a coprocess, and whether a line has been left unfinished on it.
    Terminal {
        file: File,
        mid_line: bool,
    },
}

impl Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Nowhere => Ok(()),
            Self::Standard(standard) => sys::write_all(&standard.file(), bytes),
            Self::Host(writer) => writer.write_all(bytes).and_then(|()| writer.flush()),
            Self::Reopenable(None) => Err(io::Error::from_raw_os_error(libc::EBADF)),
            Self::Reopenable(Some(file)) | Self::File(file) | Self::Socket(file) => sys::write_all(file, bytes),
            Self::Pipe { file, flushed } => {
                // Unbuffered, these bytes would have been in the pipe before a command that reads nothing had ended.
                let early = !mem::replace(flushed, true) && bytes.len() < BLOCK;
                sys::write_all(file, bytes).or_else(|error| match error.kind() {
                    ErrorKind::BrokenPipe if early => Ok(()),
                    _ => Err(error),
                })
            }
            Self::Terminal { file, mid_line } => {
                *mid_line = !bytes.ends_with(b"\n");
                sys::write_all(file, bytes)
            }
        }
    }

    fn close(self) -> io::Result<()> {
        match self {
            Self::Reopenable(Some(file)) | Self::File(file) => return sys::close(file),
            Self::Socket(socket) => sys::stop_sending(&socket),
            // The first key only ends an unfinished line. If the command has gone, it needs no telling.
            Self::Terminal { file, mid_line } => {
                _ = sys::write_all(&file, &[sys::END_OF_INPUT; 2][..1 + usize::from(mid_line)]);
            }
            _ => {}
        }
        Ok(())
    }
}

/// When a buffer is written out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    EachPrint,
    Blocks,
}

struct Output<'a> {
    buffer: Vec<u8>,
    threshold: usize,
    sink: Sink<'a>,
    name: Rc<[u8]>,
    traffic: Traffic,
    /// Some bytes never arrived, and the program chose to carry on.
    incomplete: bool,
    /// This slot is in [`Outputs::holders`].
    listed: bool,
}

impl<'a> Output<'a> {
    fn new(name: Rc<[u8]>, sink: Sink<'a>, threshold: usize) -> Self {
        Self {
            buffer: Vec::new(),
            threshold,
            sink,
            name,
            traffic: Traffic::default(),
            incomplete: false,
            listed: false,
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &self.sink {
            Sink::Standard(standard) => self.traffic.count(&standard.file(), bytes.len()),
            Sink::Pipe { file, .. } => self.traffic.count(file, bytes.len()),
            _ => {}
        }
        self.sink.write(bytes)
    }
}

/// Every output of a run.
pub struct Outputs<'a> {
    slots: Vec<Output<'a>>,
    vacant: Vec<OutputId>,
    pipes: Vec<OutputId>,
    /// The slots that may hold the descriptor of a reopenable file, each once.
    holders: Vec<OutputId>,
    /// A failure found as a descriptor was given up, to be reported when that output is closed.
    late_failures: Vec<(OutputId, io::Error)>,
    /// The real standard output, while a file stands in for it.
    diverted: Option<Output<'a>>,
    warn_of_limit: bool,
}

impl<'a> Outputs<'a> {
    pub fn new(stdout: Sink<'a>, stderr: Sink<'a>, lint: bool) -> Self {
        let interactive = matches!(stdout, Sink::Standard(standard) if standard.file().is_terminal());
        let slots = vec![
            Output::new(b"/dev/stdout"[..].into(), stdout, if interactive { 0 } else { BLOCK }),
            Output::new(b"/dev/stderr"[..].into(), stderr, 0),
            Output::new(Rc::default(), Sink::Nowhere, 0),
        ];
        let (vacant, pipes, holders, late_failures) = Default::default();
        Self { slots, vacant, pipes, holders, late_failures, diverted: None, warn_of_limit: lint }
    }

    pub fn add(&mut self, name: Rc<[u8]>, sink: Sink<'a>, pace: Pace) -> OutputId {
        // The more outputs there are, the less each may hold.
        let threshold = match (pace, self.slots.len() - self.vacant.len()) {
            (Pace::EachPrint, _) => 0,
            (Pace::Blocks, ..16) => BLOCK,
            (Pace::Blocks, ..256) => BLOCK / 4,
            (Pace::Blocks, ..2048) => BLOCK / 16,
            (Pace::Blocks, _) => BLOCK / 64,
        };
        let output = Output::new(name, sink, threshold);
        let id = self.vacant.pop().unwrap_or(OutputId(self.slots.len()));
        match self.slots.get_mut(id.0) {
            Some(slot) => *slot = Output { listed: slot.listed, ..output },
            None => self.slots.push(output),
        }
        match self.slots[id.0].sink {
            Sink::Reopenable(_) => self.list_holder(id),
            Sink::Pipe { .. } => self.pipes.push(id),
            _ => {}
        }
        id
    }

    #[inline]
    pub fn buffer(&mut self, id: OutputId) -> &mut Vec<u8> {
        &mut self.slots[id.0].buffer
    }

    #[inline]
    pub fn threshold(&self, id: OutputId) -> usize {
        self.slots[id.0].threshold
    }

    #[inline]
    pub fn is_due(&self, id: OutputId) -> bool {
        let output = &self.slots[id.0];
        output.buffer.len() >= output.threshold
    }

    /// Writes out a buffer. The result is false after a failure that the program chose to survive.
    #[inline(never)]
    pub fn flush(&mut self, id: OutputId, context: &dyn Context) -> Result<bool, Fault> {
        let output = &mut self.slots[id.0];
        if output.buffer.is_empty() {
            if let Sink::Pipe { flushed, .. } = &mut output.sink {
                *flushed = true;
            }
            return Ok(true);
        }
        let mut buffer = mem::take(self.buffer(id));
        let result = self.write(id, &buffer, context);
        buffer.clear();
        // One huge print should not keep its memory for the rest of the run.
        buffer.shrink_to(16 * BLOCK);
        *self.buffer(id) = buffer;
        result
    }

    /// Writes `bytes` at once, ahead of anything that is buffered.
    pub fn write_ahead(&mut self, id: OutputId, bytes: &[u8], context: &dyn Context) -> Result<(), Fault> {
        if !bytes.is_empty() {
            self.write(id, bytes, context)?;
        }
        Ok(())
    }

    fn write(&mut self, id: OutputId, bytes: &[u8], context: &dyn Context) -> Result<bool, Fault> {
        match self.reopen(id, context).and_then(|()| self.slots[id.0].write(bytes)) {
            Ok(()) => Ok(true),
            Err(error) => self.fail(id, &error, context).map(|()| false),
        }
    }

    /// Makes a fault of a failed write, or sets `ERRNO` if the program has asked for that instead.
    #[cold]
    fn fail(&mut self, id: OutputId, error: &io::Error, context: &dyn Context) -> Result<(), Fault> {
        let standard = id.is_permanent() && (id != OutputId::STDOUT || self.diverted.is_none());
        let output = &mut self.slots[id.0];
        output.incomplete = true;
        let as_dash = id == OutputId::STDOUT && is_nonfatal(context, b"-");
        if as_dash || is_nonfatal(context, &output.name) {
            set_errno(context, error);
            return Ok(());
        }
        let target = match id {
            _ if !standard => quoted(&output.name),
            _ if error.kind() == ErrorKind::BrokenPipe => return Err(Fault::closed_stdout()),
            OutputId::STDOUT => "standard output".to_owned(),
            _ => "standard error".to_owned(),
        };
        Err(Fault::new(format!("cannot write to {target}: {}", describe(error))))
    }

    /// Flushes every output, and warns of each failure that the program chose to survive.
    pub fn flush_all(&mut self, context: &dyn Context) -> Result<bool, Fault> {
        let mut complete = true;
        for id in (0..self.slots.len()).map(OutputId) {
            if !self.flush(id, context)? {
                context.warn(&format!("cannot flush {}", quoted(&self.slots[id.0].name)));
                complete = false;
            }
        }
        Ok(complete)
    }

    /// Hands commands what has been printed to them.
    pub fn flush_pipes(&mut self, context: &dyn Context) -> Result<(), Fault> {
        (0..self.pipes.len()).try_for_each(|index| self.flush(self.pipes[index], context).map(drop))
    }

    /// Flushes and closes an output, with a result like that of [`Self::flush`]. The standard ones stay open.
    pub fn close(&mut self, id: OutputId, context: &dyn Context) -> Result<bool, Fault> {
        let flushed = self.flush(id, context);
        if id.is_permanent() {
            return flushed;
        }
        let output = &mut self.slots[id.0];
        output.buffer = Vec::new();
        if matches!(output.sink, Sink::Pipe { .. }) {
            self.pipes.retain(|&pipe| pipe != id);
        }
        let mut closed = mem::replace(&mut output.sink, Sink::Nowhere).close();
        for (_, error) in self.late_failures.extract_if(.., |(failed, _)| *failed == id) {
            closed = Err(error);
        }
        self.vacant.push(id);
        let flushed = flushed?;
        closed.map(|()| flushed).or_else(|error| self.fail(id, &error, context).map(|()| false))
    }

    /// Runs `open`, and if descriptors have run out, frees some and runs it again.
    pub fn with_descriptors<T>(
        &mut self,
        context: &dyn Context,
        mut open: impl FnMut(&Self) -> io::Result<T>,
    ) -> io::Result<T> {
        match open(self) {
            Err(error) if matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE)) => {
                if mem::take(&mut self.warn_of_limit) {
                    context.warn("too many files are open, so output files will be closed and reopened as needed");
                }
                self.release_descriptors();
                open(self)
            }
            result => result,
        }
    }

    /// Closes every reopenable file. Their buffers stay, so only a write, not a print, costs a reopening.
    pub fn release_descriptors(&mut self) {
        while let Some(id) = self.holders.pop() {
            let output = &mut self.slots[id.0];
            output.listed = false;
            if let Sink::Reopenable(file) = &mut output.sink
                && let Some(Err(error)) = file.take().map(sys::close)
            {
                self.late_failures.push((id, error));
            }
        }
    }

    fn reopen(&mut self, id: OutputId, context: &dyn Context) -> io::Result<()> {
        if let Sink::Reopenable(None) = self.slots[id.0].sink {
            let file = self.with_descriptors(context, |outputs| open_again(&outputs.slots[id.0].name))?;
            self.slots[id.0].sink = Sink::Reopenable(Some(file));
            self.list_holder(id);
        }
        Ok(())
    }

    fn list_holder(&mut self, id: OutputId) {
        if !mem::replace(&mut self.slots[id.0].listed, true) {
            self.holders.push(id);
        }
    }

    /// Sends standard output to `file`, which messages call `name`.
    pub fn divert(&mut self, name: &[u8], file: File) {
        let stand_in = Output::new(name.into(), Sink::File(file), BLOCK);
        self.diverted = Some(mem::replace(&mut self.slots[OutputId::STDOUT.0], stand_in));
    }

    /// The file that stands in for standard output.
    pub fn diversion(&self) -> Option<&File> {
        match &self.slots[OutputId::STDOUT.0].sink {
            Sink::File(file) => Some(file),
            _ => None,
        }
    }

    /// Brings back the real standard output, dropping what is buffered. Fails if the stand-in missed any other byte.
    pub fn restore(&mut self) -> io::Result<()> {
        let Some(real) = self.diverted.take() else { return Ok(()) };
        let stand_in = mem::replace(&mut self.slots[OutputId::STDOUT.0], real);
        if stand_in.incomplete { Err(ErrorKind::WriteZero.into()) } else { stand_in.sink.close() }
    }

    /// Writes out every buffer and then `printed`, ignoring failures. Only the reopening of a very long name allocates.
    pub fn rescue(&mut self, printed: &[u8]) {
        // Files that hold descriptors go first and give them up, which leaves room for those that hold none.
        for reopening in [false, true] {
            for output in self.slots.iter_mut().rev() {
                if let Sink::Reopenable(file @ None) = &mut output.sink {
                    if !reopening || output.buffer.is_empty() {
                        continue;
                    }
                    *file = open_again(&output.name).ok();
                }
                if !output.buffer.is_empty() {
                    _ = output.sink.write(&output.buffer);
                    output.buffer.clear();
                }
                if let Sink::Reopenable(file) = &mut output.sink {
                    *file = None;
                }
            }
        }
        _ = self.slots[OutputId::STDOUT.0].sink.write(printed);
    }
}

fn open_again(name: &[u8]) -> io::Result<File> {
    File::options().append(true).create(true).open(names::path(name))
}
