//! The bytes of one input, as they arrive: decoded if the options say so, and subject to the program's timeout.

use std::cell::{Cell, OnceCell, RefCell};
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::hints::Hints;
use super::text::Decoder;
use crate::io::line_ends::{LineEnds, ReturnDropper};
use crate::io::traffic::Traffic;
use crate::io::{Context, ReadOptions, Wait, environment_number};
use crate::os::files::FileKind;
use crate::os::{Cause, Handle, Instant, PLATFORM};

/// A read with less room than this could cut a datagram short.
const LARGEST_DATAGRAM: usize = 64 * 1024;
/// Output is delivered whenever inputs have kept the run waiting for this long in all, so that a trickle counts too.
const MOMENT: Duration = Duration::from_millis(100);
/// Reads of a regular file start at this size and grow, as a program may want only its first line.
const FIRST_READ: u64 = 4 * 1024;

/// What the inputs of one run have in common.
pub struct Shared {
    options: ReadOptions,
    hints: Hints,
    /// `GAWK_READ_TIMEOUT`, looked up when it is first needed.
    default_timeout: OnceCell<Option<u64>>,
    /// What is left of the [`MOMENT`].
    patience: Cell<Duration>,
    /// Counts the deeds of the run that might let a file grow.
    deeds: Cell<u64>,
    pub(in crate::io) line_ends: Cell<LineEnds>,
}

impl Shared {
    /// `watched` says that standard error is a terminal.
    pub fn new(options: ReadOptions, watched: bool) -> Rc<Self> {
        Rc::new(Self {
            deeds: Cell::new(0),
            line_ends: Cell::default(),
            options,
            hints: Hints::new(options, watched),
            default_timeout: OnceCell::new(),
            patience: Cell::new(MOMENT),
        })
    }

    /// Notes that the run opens an output, starts a command or sleeps.
    pub fn note_deed(&self) {
        self.deeds.set(self.deeds.get() + 1);
    }
}

/// A record with its terminator, and the length of that.
pub type WholeRecord = (Vec<u8>, usize);

/// Where bytes come from.
pub enum Device<'a> {
    Host(Rc<RefCell<Box<dyn Read + 'a>>>),
    File(Handle),
    /// What [`crate::os::files::open_promptly`] gave. A read tells whether it has to be waited for.
    Prompt(Handle),
    Socket(Handle),
    /// The terminal of a coprocess.
    Terminal(Handle),
    /// An extension, which gives whole records and no bytes.
    Records(Box<dyn FnMut() -> Option<WholeRecord>>),
}

impl Device<'_> {
    fn file(&self) -> Option<&Handle> {
        match self {
            Self::File(file) | Self::Prompt(file) | Self::Socket(file) | Self::Terminal(file) => Some(file),
            Self::Host(_) | Self::Records(_) => None,
        }
    }

    fn read(&self, room: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Host(reader) => reader.borrow_mut().read(room),
            Self::File(file) | Self::Prompt(file) | Self::Socket(file) => file.read(room),
            Self::Terminal(file) => file.read_terminal(room),
            Self::Records(_) => Ok(0),
        }
    }
}

pub struct Source<'a> {
    device: Device<'a>,
    name: Rc<[u8]>,
    /// It is looked up when it first matters. Programs open many short files, so each system call counts.
    kind: OnceCell<FileKind>,
    /// The size of a short regular file, which is trusted until [`Shared::deeds`] leaves this count.
    settled_size: Option<(u64, u64)>,
    /// Another descriptor for that file, with the same position, made when it is first needed.
    duplicate: OnceCell<Option<Arc<Handle>>>,
    decoder: Option<Decoder>,
    returns: Option<ReturnDropper>,
    /// Nothing has been read yet.
    fresh: bool,
    traffic: Traffic,
    shared: Rc<Shared>,
}

impl<'a> Source<'a> {
    /// Fails if the device is a directory.
    pub fn new(device: Device<'a>, name: Rc<[u8]>, shared: Rc<Shared>) -> io::Result<Self> {
        let found = device.file().map(Handle::kind_and_size).transpose()?;
        let (kind, size) = found.unwrap_or((FileKind::Unknown, 0));
        if kind == FileKind::Folder {
            return Err(Cause::IsFolder.into());
        }
        let is_short =
            kind == FileKind::Regular && matches!(device, Device::Prompt(_)) && (1..FIRST_READ).contains(&size);
        let settled_size = is_short.then(|| (size, shared.deeds.get()));
        Ok(Self { kind: kind.into(), settled_size, ..Self::unexamined(device, name, shared) })
    }

    /// The same without a look at the device. If it is a directory, reading it fails.
    pub fn unexamined(device: Device<'a>, name: Rc<[u8]>, shared: Rc<Shared>) -> Self {
        let kind = if matches!(device, Device::Socket(_) | Device::Terminal(_)) {
            FileKind::Pipe.into()
        } else {
            OnceCell::new()
        };
        // `--text` sees to line ends itself, once it knows the encoding.
        let drops_returns =
            shared.line_ends.get().on_input && !shared.options.text && matches!(device, Device::File(_));
        Self {
            returns: drops_returns.then(ReturnDropper::default),
            device,
            name,
            kind,
            settled_size: None,
            duplicate: OnceCell::new(),
            decoder: Decoder::new(shared.options),
            fresh: true,
            traffic: Traffic::default(),
            shared,
        }
    }

    /// Makes it look for the end of the input by reading, as the run has outputs or commands that might add to it.
    pub fn expect_growth(&mut self) {
        self.settled_size = None;
    }

    fn kind(&self) -> FileKind {
        let look = || Some(self.device.file()?.kind_and_size().ok()?.0);
        *self.kind.get_or_init(|| look().unwrap_or(FileKind::Unknown))
    }

    /// Whether the device is a regular file, which never keeps us waiting.
    fn is_regular(&self) -> bool {
        self.kind() == FileKind::Regular
    }

    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// If the device gives whole records, its next one or `None`.
    pub fn whole_record(&mut self) -> Option<Option<WholeRecord>> {
        if let Device::Records(next) = &mut self.device { Some(next()) } else { None }
    }

    /// The room that a read needs.
    pub fn least_room(&self) -> usize {
        if matches!(self.device, Device::Socket(_)) { LARGEST_DATAGRAM } else { 1 }
    }

    /// The bytes left in a regular file.
    pub fn remaining(&self) -> Option<u64> {
        let file = self.device.file().filter(|_| self.is_regular())?;
        Some(file.size().ok()?.saturating_sub(file.position().ok()?))
    }

    /// The regular file, if all that remains of it is to be read just as it is.
    pub fn verbatim_file(&self) -> Option<Arc<Handle>> {
        let verbatim =
            PLATFORM.reads_at_positions && self.is_regular() && self.decoder.as_ref().is_none_or(Decoder::is_finished);
        let file = self.device.file().filter(|_| verbatim)?;
        self.duplicate.get_or_init(|| file.duplicate().ok().map(Arc::new)).clone()
    }

    /// Whether [`Self::read_once`] is known not to wait, after waiting at most `patience` to find out.
    pub fn is_ready(&self, patience: Duration) -> bool {
        self.is_regular()
            || self.returns.as_ref().is_some_and(|returns| returns.ahead.is_some())
            || self.decoder.as_ref().is_some_and(Decoder::has_output)
            || self.device.file().is_some_and(|file| file.wait_readable(Some(patience)).unwrap_or(false))
    }

    /// Reads at least one byte, or none at the end of the input.
    pub fn read(&mut self, room: &mut [u8], context: &dyn Context) -> io::Result<usize> {
        loop {
            if let Some(count) = self.read_once(room, context)? {
                return Ok(count);
            }
        }
    }

    /// Like [`Self::read`], but asks the device only once, and gives `None` if its answer decoded to nothing yet.
    pub fn read_once(&mut self, room: &mut [u8], context: &dyn Context) -> io::Result<Option<usize>> {
        if let Some(count) = self.decoder.as_mut().and_then(|decoder| decoder.drain(room)) {
            return Ok(Some(count));
        }
        let count = match self.returns.take() {
            Some(mut returns) => {
                let read = returns.read(room, |room| self.read_device(room, context));
                self.returns = Some(returns);
                read?
            }
            None => self.read_device(room, context)?,
        };
        if let Some(file) = self.device.file() {
            self.traffic.count(file, count);
        }
        if std::mem::take(&mut self.fresh) {
            self.shared.hints.inspect(&room[..count], &self.name, context);
        }
        Ok(match &mut self.decoder {
            Some(decoder) => decoder.decode(room, count),
            None => Some(count),
        })
    }

    fn read_device(&self, room: &mut [u8], context: &dyn Context) -> io::Result<usize> {
        if let Device::Prompt(file) = &self.device {
            return self.read_promptly(file, room, context);
        }
        let slow_file = self.device.file().filter(|_| !self.is_regular());
        if let Some(file) = slow_file {
            self.await_bytes(file, context)?;
        } else if let Device::Host(_) = self.device {
            context.before_waiting(Wait::Host)?;
        }
        loop {
            match (self.device.read(room), slow_file) {
                (Err(error), _) if error.kind() == ErrorKind::Interrupted => {}
                (Err(error), Some(file))
                    if error.kind() == ErrorKind::WouldBlock
                        && context.procinfo(Some(&self.name), "RETRY").is_none() =>
                {
                    file.wait_readable(None)?;
                }
                (result, _) => return result,
            }
        }
    }

    fn read_promptly(&self, file: &Handle, room: &mut [u8], context: &dyn Context) -> io::Result<usize> {
        // Whoever has the duplicate may have moved the position.
        if self.duplicate.get().is_none() && self.settled_size == Some((self.traffic.total(), self.shared.deeds.get()))
        {
            return Ok(0);
        }
        let size = (room.len() as u64).min(FIRST_READ + 3 * self.traffic.total()) as usize;
        let mut may_lack_writer = self.fresh;
        loop {
            match file.read(&mut room[..size]) {
                Ok(0) if std::mem::take(&mut may_lack_writer) && self.kind() == FileKind::Pipe => {}
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                result => return result,
            }
            self.await_bytes(file, context)?;
            file.wait_readable(None)?;
        }
    }

    /// Waits for as long as a timeout or the delivery of output needs. The read itself does the rest of the waiting.
    fn await_bytes(&self, file: &Handle, context: &dyn Context) -> io::Result<()> {
        let (timeout, patience) = (self.timeout(context), self.shared.patience.get());
        if timeout.is_none() && !context.holds_output() {
            return Ok(());
        }
        // Such a read of a nonblocking descriptor must return at once.
        let retries = timeout.is_none() && context.procinfo(Some(&self.name), "RETRY").is_some();
        let limit = if retries { Duration::ZERO } else { timeout.map_or(patience, |timeout| timeout.min(patience)) };
        let started = Instant::now();
        let is_ready = file.wait_readable(Some(limit))?;
        // A coarse timer may end a little early by our clock.
        let waited = if is_ready { started.elapsed() } else { limit };
        self.shared.patience.set(patience.saturating_sub(waited));
        if is_ready {
            return Ok(());
        }
        if retries || self.shared.patience.get().is_zero() {
            context.before_waiting(Wait::Silence)?;
            self.shared.patience.set(MOMENT);
        }
        match timeout {
            Some(timeout) if !file.wait_readable(Some(timeout - limit))? => Err(Cause::TimedOut.into()),
            _ => Ok(()),
        }
    }

    fn timeout(&self, context: &dyn Context) -> Option<Duration> {
        let default = || *self.shared.default_timeout.get_or_init(|| environment_number(context, "GAWK_READ_TIMEOUT"));
        let chosen = context.procinfo(Some(&self.name), "READ_TIMEOUT").map(|milliseconds| milliseconds as u64);
        chosen.or_else(default).filter(|&milliseconds| milliseconds > 0).map(Duration::from_millis)
    }
}
