//! The bytes of one input, as they arrive: decoded if the options say so, and subject to the program's timeout.

use std::cell::{Cell, OnceCell, RefCell};
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::hints::Hints;
use super::text::Decoder;
use crate::io::traffic::Traffic;
use crate::io::{Context, ReadOptions, Wait, environment_number};
use crate::os::files::FileKind;
use crate::os::{Cause, Handle, Instant};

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
}

impl Shared {
    /// `watched` says that standard error is a terminal.
    pub fn new(options: ReadOptions, watched: bool) -> Rc<Self> {
        Rc::new(Self {
            options,
            hints: Hints::new(options, watched),
            default_timeout: OnceCell::new(),
            patience: Cell::new(MOMENT),
        })
    }
}

/// Where bytes come from.
pub enum Device<'a> {
    Host(Rc<RefCell<Box<dyn Read + 'a>>>),
    File(Handle),
    Socket(Handle),
    /// The terminal of a coprocess.
    Terminal(Handle),
}

impl Device<'_> {
    fn file(&self) -> Option<&Handle> {
        match self {
            Self::File(file) | Self::Socket(file) | Self::Terminal(file) => Some(file),
            Self::Host(_) => None,
        }
    }

    fn read(&self, room: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Host(reader) => reader.borrow_mut().read(room),
            Self::File(file) | Self::Socket(file) => file.read(room),
            Self::Terminal(file) => file.read_terminal(room),
        }
    }
}

pub struct Source<'a> {
    device: Device<'a>,
    name: Rc<[u8]>,
    /// The device is a regular file, which never keeps us waiting.
    regular: bool,
    /// Another descriptor for that file, with the same position, made when it is first needed.
    duplicate: OnceCell<Option<Arc<Handle>>>,
    decoder: Option<Decoder>,
    /// Nothing has been read yet.
    fresh: bool,
    traffic: Traffic,
    shared: Rc<Shared>,
}

impl<'a> Source<'a> {
    /// Fails if the device is a directory.
    pub fn new(device: Device<'a>, name: Rc<[u8]>, shared: Rc<Shared>) -> io::Result<Self> {
        match device.file().map(Handle::facts).transpose()?.map_or(FileKind::Unknown, |facts| facts.kind) {
            FileKind::Folder => Err(Cause::IsFolder.into()),
            kind => Ok(Self::of_kind(kind, device, name, shared)),
        }
    }

    /// The same for a device whose kind is known.
    pub fn of_kind(kind: FileKind, device: Device<'a>, name: Rc<[u8]>, shared: Rc<Shared>) -> Self {
        Self {
            device,
            name,
            regular: kind == FileKind::Regular,
            duplicate: OnceCell::new(),
            decoder: Decoder::new(shared.options),
            fresh: true,
            traffic: Traffic::default(),
            shared,
        }
    }

    pub fn is_regular(&self) -> bool {
        self.regular
    }

    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// The room that a read needs.
    pub fn least_room(&self) -> usize {
        if matches!(self.device, Device::Socket(_)) { LARGEST_DATAGRAM } else { 1 }
    }

    /// The bytes left in a regular file.
    pub fn remaining(&self) -> Option<u64> {
        let file = self.device.file().filter(|_| self.regular)?;
        Some(file.size().ok()?.saturating_sub(file.position().ok()?))
    }

    /// The regular file, if all that remains of it is to be read just as it is.
    pub fn verbatim_file(&self) -> Option<Arc<Handle>> {
        let verbatim = self.regular && self.decoder.as_ref().is_none_or(Decoder::is_finished);
        let file = self.device.file().filter(|_| verbatim)?;
        self.duplicate.get_or_init(|| file.duplicate().ok().map(Arc::new)).clone()
    }

    /// Whether [`Self::read_once`] is known not to wait, after waiting at most `patience` to find out.
    pub fn is_ready(&self, patience: Duration) -> bool {
        self.regular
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
        let count = self.read_device(room, context)?;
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

    fn read_device(&self, mut room: &mut [u8], context: &dyn Context) -> io::Result<usize> {
        let slow_file = self.device.file().filter(|_| !self.regular);
        if self.regular {
            let size = (room.len() as u64).min(FIRST_READ + 3 * self.traffic.total());
            room = &mut room[..size as usize];
        } else if let Some(file) = slow_file {
            self.await_bytes(file, context)?;
        } else {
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

    /// Waits for as long as a timeout or the delivery of output needs. The read itself does the rest of the waiting.
    fn await_bytes(&self, file: &Handle, context: &dyn Context) -> io::Result<()> {
        let (timeout, patience) = (self.timeout(context), self.shared.patience.get());
        // Such a read of a nonblocking descriptor must return at once.
        let retries = timeout.is_none() && context.procinfo(Some(&self.name), "RETRY").is_some();
        let limit = if retries { Duration::ZERO } else { timeout.map_or(patience, |timeout| timeout.min(patience)) };
        let started = Instant::now();
        let is_ready = file.wait_readable(Some(limit))?;
        self.shared.patience.set(patience.saturating_sub(started.elapsed()));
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
