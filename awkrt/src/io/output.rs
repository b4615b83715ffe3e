//! Output buffers, and when they are written out.
//!
//! A print appends to a buffer, which is written out whole once it reaches its threshold, so a write never ends in the
//! middle of a print. When descriptors run out, regular files give theirs up and are reopened at their next write.

use std::io::{self, ErrorKind};
use std::mem;
use std::rc::Rc;
use std::time::Duration;

use super::line_ends::{LineEnds, write_with_returns};
use super::sink::Sink;
use super::traffic::Traffic;
use super::{Context, describe, is_nonfatal, set_errno};
use crate::fault::{Fault, quoted};
use crate::os::{self, Handle, Instant, PLATFORM, files};

/// [`Outputs::flush_stdout_soon`] writes at most once in this time.
const SOON: Duration = Duration::from_millis(10);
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

/// When a buffer is written out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cadence {
    EachPrint,
    Blocks,
}

struct Output<'a> {
    buffer: Vec<u8>,
    threshold: usize,
    sink: Sink<'a>,
    name: Rc<[u8]>,
    traffic: Traffic,
    /// Each newline is written as CRLF.
    adds_returns: bool,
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
            adds_returns: false,
            incomplete: false,
            listed: false,
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &self.sink {
            Sink::Standard(file) => self.traffic.count(file, bytes.len()),
            Sink::Pipe(feed) => self.traffic.count(&feed.pipe, bytes.len()),
            _ => {}
        }
        if PLATFORM.ends_lines_with_crlf && self.adds_returns {
            return write_with_returns(bytes, |piece| self.sink.write(piece));
        }
        self.sink.write(bytes)
    }

    /// A socket's bytes and a Rust host's text are never changed.
    fn translate(&mut self, line_ends: LineEnds) {
        self.adds_returns = line_ends.on_output && !matches!(self.sink, Sink::Host(_) | Sink::Socket(_));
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
    /// The bytes of standard output's buffer that count as flushed, and when that last was really so.
    promised: usize,
    kept_promise: Option<Instant>,
    warn_of_limit: bool,
    line_ends: LineEnds,
}

impl<'a> Outputs<'a> {
    pub fn new(stdout: Sink<'a>, stderr: Sink<'a>, lint: bool) -> Self {
        let interactive = matches!(&stdout, Sink::Standard(file) if file.is_terminal());
        let mut slots = vec![
            Output::new(b"/dev/stdout"[..].into(), stdout, if interactive { 0 } else { BLOCK }),
            Output::new(b"/dev/stderr"[..].into(), stderr, 0),
            Output::new(Rc::default(), Sink::Nowhere, 0),
        ];
        let line_ends = LineEnds::default();
        slots.iter_mut().for_each(|output| output.translate(line_ends));
        let (vacant, pipes, holders, late_failures) = Default::default();
        Self {
            slots,
            vacant,
            pipes,
            holders,
            late_failures,
            diverted: None,
            promised: 0,
            kept_promise: None,
            warn_of_limit: lint,
            line_ends,
        }
    }

    /// Makes standard output be written after each print.
    pub fn unbuffer_stdout(&mut self) {
        self.slots[OutputId::STDOUT.0].threshold = 0;
    }

    /// Chooses the line ends of the standard outputs from here on, and of others that are opened later.
    pub fn set_line_ends(&mut self, line_ends: LineEnds, context: &dyn Context) -> Result<(), Fault> {
        self.line_ends = line_ends;
        for id in [OutputId::STDOUT, OutputId::STDERR] {
            self.flush(id, context)?;
            self.slots[id.0].translate(line_ends);
        }
        Ok(())
    }

    pub fn add(&mut self, name: Rc<[u8]>, sink: Sink<'a>, cadence: Cadence) -> OutputId {
        // The more outputs there are, the less each may hold.
        let threshold = match (cadence, self.slots.len() - self.vacant.len()) {
            (Cadence::EachPrint, _) => 0,
            (Cadence::Blocks, ..16) => BLOCK,
            (Cadence::Blocks, ..256) => BLOCK / 4,
            (Cadence::Blocks, ..2048) => BLOCK / 16,
            (Cadence::Blocks, _) => BLOCK / 64,
        };
        let mut output = Output::new(name, sink, threshold);
        output.translate(self.line_ends);
        let id = self.vacant.pop().unwrap_or(OutputId(self.slots.len()));
        match self.slots.get_mut(id.0) {
            Some(slot) => *slot = Output { listed: slot.listed, ..output },
            None => self.slots.push(output),
        }
        match self.slots[id.0].sink {
            Sink::Reopenable(_) => self.list_holder(id),
            Sink::Pipe(_) => self.pipes.push(id),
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

    /// Ends a print that has brought a buffer to its threshold.
    #[inline(never)]
    pub fn reach_threshold(&mut self, id: OutputId, context: &dyn Context) -> Result<(), Fault> {
        let output = &mut self.slots[id.0];
        if let Sink::Pipe(feed) = &mut output.sink {
            let is_due = feed.count_print(output.buffer.len() >= BLOCK || output.threshold > 0);
            output.threshold = if feed.is_counting() { 0 } else { BLOCK };
            if !is_due {
                return Ok(());
            }
        }
        self.empty(id, true, context).map(drop)
    }

    /// Writes out a buffer. The result is false after a failure that the program chose to survive.
    pub fn flush(&mut self, id: OutputId, context: &dyn Context) -> Result<bool, Fault> {
        self.empty(id, false, context)
    }

    /// Flushes standard output, as far as any other stream or command can tell. A loop that closes a file on each pass
    /// would otherwise spend much of its time on this.
    pub fn flush_stdout_soon(&mut self, context: &dyn Context) -> Result<(), Fault> {
        self.promised = self.buffer(OutputId::STDOUT).len();
        if self.promised > 0 && self.kept_promise.is_none_or(|kept| kept.elapsed() >= SOON) {
            self.keep_promise(context)?;
            self.kept_promise = Some(Instant::now());
        }
        Ok(())
    }

    /// Writes what [`Self::flush_stdout_soon`] has put off.
    pub fn keep_promise(&mut self, context: &dyn Context) -> Result<(), Fault> {
        let promised = mem::take(&mut self.promised);
        let bytes: Vec<u8> = self.buffer(OutputId::STDOUT).drain(..promised).collect();
        if !bytes.is_empty() {
            self.write(OutputId::STDOUT, &bytes, context)?;
        }
        Ok(())
    }

    fn empty(&mut self, id: OutputId, by_print: bool, context: &dyn Context) -> Result<bool, Fault> {
        let output = &mut self.slots[id.0];
        if let Sink::Pipe(feed) = &mut output.sink {
            feed.emptied(by_print);
        }
        if output.buffer.is_empty() {
            return Ok(true);
        }
        if id == OutputId::STDOUT {
            self.promised = 0;
        } else if self.promised > 0 && !matches!(output.sink, Sink::Reopenable(_)) {
            self.keep_promise(context)?;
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
            Err(error) => self.fail(id, error, context).map(|()| false),
        }
    }

    /// Makes a fault of a failed write, or sets `ERRNO` if the program has asked for that instead.
    #[cold]
    fn fail(&mut self, id: OutputId, error: io::Error, context: &dyn Context) -> Result<(), Fault> {
        let standard = id.is_permanent() && (id != OutputId::STDOUT || self.diverted.is_none());
        let output = &mut self.slots[id.0];
        output.incomplete = true;
        let as_dash = id == OutputId::STDOUT && is_nonfatal(context, b"-");
        if as_dash || is_nonfatal(context, &output.name) {
            set_errno(context, &error);
            return Ok(());
        }
        let target = match id {
            _ if !standard => quoted(&output.name),
            _ if error.kind() == ErrorKind::BrokenPipe => return Err(Fault::closed_stdout().with_source(error)),
            OutputId::STDOUT => "standard output".to_owned(),
            _ => "standard error".to_owned(),
        };
        Err(Fault::new(format!("cannot write to {target}: {}", describe(&error))).with_source(error))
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

    /// Whether any buffer holds bytes, or there are too many to look through.
    pub fn may_hold_any(&self) -> bool {
        self.slots.len() > 16 || self.slots.iter().any(|output| !output.buffer.is_empty())
    }

    /// Whether any output is open besides the standard ones.
    pub fn has_redirections(&self) -> bool {
        self.slots.len() - self.vacant.len() > OutputId::DISCARD.0 + 1
    }

    pub fn has_pipes(&self) -> bool {
        !self.pipes.is_empty()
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
        if matches!(output.sink, Sink::Pipe(_)) {
            self.pipes.retain(|&pipe| pipe != id);
        }
        let mut closed = mem::replace(&mut output.sink, Sink::Nowhere).close();
        for (_, error) in self.late_failures.extract_if(.., |(failed, _)| *failed == id) {
            closed = Err(error);
        }
        self.vacant.push(id);
        let flushed = flushed?;
        closed.map(|()| flushed).or_else(|error| self.fail(id, error, context).map(|()| false))
    }

    /// Runs `open`, and if descriptors have run out, frees some and runs it again.
    pub fn with_descriptors<T>(
        &mut self,
        context: &dyn Context,
        mut open: impl FnMut(&Self) -> io::Result<T>,
    ) -> io::Result<T> {
        match open(self) {
            Err(error) if os::is_out_of_handles(&error) => {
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
                && let Some(Err(error)) = file.take().map(Handle::close)
            {
                self.late_failures.push((id, error));
            }
        }
    }

    fn reopen(&mut self, id: OutputId, context: &dyn Context) -> io::Result<()> {
        if let Sink::Reopenable(None) = self.slots[id.0].sink {
            let file = self.with_descriptors(context, |outputs| files::append(&outputs.slots[id.0].name))?;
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
    pub fn divert(&mut self, name: &[u8], file: Handle) {
        let mut stand_in = Output::new(name.into(), Sink::File(file), BLOCK);
        stand_in.translate(self.line_ends);
        self.diverted = Some(mem::replace(&mut self.slots[OutputId::STDOUT.0], stand_in));
    }

    /// The file that stands in for standard output.
    pub fn diversion(&self) -> Option<&Handle> {
        match &self.slots[OutputId::STDOUT.0].sink {
            Sink::File(file) => Some(file),
            _ => None,
        }
    }

    /// Brings back the real standard output, dropping what is buffered. Fails if the stand-in missed any other byte.
    pub fn restore(&mut self) -> io::Result<()> {
        let Some(real) = self.diverted.take() else { return Ok(()) };
        let stand_in = mem::replace(&mut self.slots[OutputId::STDOUT.0], real);
        self.promised = 0;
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
                    *file = files::append(&output.name).ok();
                }
                if !output.buffer.is_empty() {
                    let buffer = mem::take(&mut output.buffer);
                    _ = output.write(&buffer);
                }
                if let Sink::Reopenable(file) = &mut output.sink {
                    *file = None;
                }
            }
        }
        _ = self.slots[OutputId::STDOUT.0].write(printed);
    }
}
