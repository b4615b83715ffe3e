//! The bytes of one input, as they arrive: decoded if the options say so, and subject to the program's timeout.

use std::cell::{OnceCell, RefCell};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::hints::Hints;
use super::text::Decoder;
use crate::io::traffic::Traffic;
use crate::io::{Context, ReadOptions, environment_number, sys};

/// A read with less room than this could cut a datagram short.
const LARGEST_DATAGRAM: usize = 64 * 1024;

/// What the inputs of one run have in common.
pub struct Shared {
    options: ReadOptions,
    hints: Hints,
    /// `GAWK_READ_TIMEOUT`, looked up when it is first needed.
    default_timeout: OnceCell<Option<u64>>,
}

impl Shared {
    /// `watched` says that standard error is a terminal.
    pub fn new(options: ReadOptions, watched: bool) -> Rc<Self> {
        Rc::new(Self { options, hints: Hints::new(options, watched), default_timeout: OnceCell::new() })
    }
}

/// Where bytes come from.
pub enum Device<'a> {
    Standard(ManuallyDrop<File>),
    Host(Rc<RefCell<Box<dyn Read + 'a>>>),
    File(File),
    Socket(File),
    /// The terminal of a coprocess.
    Terminal(File),
}

impl Device<'_> {
    fn file(&self) -> Option<&File> {
        match self {
            Self::Standard(file) => Some(file),
            Self::File(file) | Self::Socket(file) | Self::Terminal(file) => Some(file),
            Self::Host(_) => None,
        }
    }

    fn read(&self, room: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Host(reader) => reader.borrow_mut().read(room),
            Self::Standard(file) => (&**file).read(room),
            Self::File(file) | Self::Socket(file) => (&*file).read(room),
            // This error is how Linux says that the command has closed its side.
            Self::Terminal(file) => (&*file)
                .read(room)
                .or_else(|error| if error.raw_os_error() == Some(libc::EIO) { Ok(0) } else { Err(error) }),
        }
    }
}

pub struct Source<'a> {
    device: Device<'a>,
    name: Rc<[u8]>,
    /// The device is a regular file, which never keeps us waiting.
    regular: bool,
    /// Another descriptor for that file, with the same position, made when it is first needed.
    duplicate: OnceCell<Option<Arc<File>>>,
    decoder: Option<Decoder>,
    /// Nothing has been read yet.
    fresh: bool,
    traffic: Traffic,
    shared: Rc<Shared>,
}

impl<'a> Source<'a> {
    /// Fails if the device is a directory.
    pub fn new(device: Device<'a>, name: Rc<[u8]>, shared: Rc<Shared>) -> io::Result<Self> {
        let kind = device.file().map(File::metadata).transpose()?.map(|metadata| metadata.file_type());
        if kind.is_some_and(|kind| kind.is_dir()) {
            return Err(io::Error::from_raw_os_error(libc::EISDIR));
        }
        let regular = kind.is_some_and(|kind| kind.is_file());
        let decoder = Decoder::new(shared.options);
        Ok(Self {
            device,
            name,
            regular,
            duplicate: OnceCell::new(),
            decoder,
            fresh: true,
            traffic: Traffic::default(),
            shared,
        })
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
        let mut file = self.device.file().filter(|_| self.regular)?;
        Some(file.metadata().ok()?.len().saturating_sub(file.stream_position().ok()?))
    }

    /// The regular file, if all that remains of it is to be read just as it is.
    pub fn verbatim_file(&self) -> Option<Arc<File>> {
        let verbatim = self.regular && self.decoder.as_ref().is_none_or(Decoder::is_finished);
        let file = self.device.file().filter(|_| verbatim)?;
        self.duplicate.get_or_init(|| file.try_clone().ok().map(Arc::new)).clone()
    }

    /// Whether [`Self::read_once`] is known not to wait, after waiting at most `patience` to find out.
    pub fn is_ready(&self, patience: Duration) -> bool {
        self.regular
            || self.decoder.as_ref().is_some_and(Decoder::has_output)
            || self.device.file().is_some_and(|file| sys::wait_readable(file, Some(patience)).unwrap_or(false))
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

    fn read_device(&self, room: &mut [u8], context: &dyn Context) -> io::Result<usize> {
        let slow_file = self.device.file().filter(|_| !self.regular);
        if let Some(file) = slow_file
            && let Some(timeout) = self.timeout(context)
            && !sys::wait_readable(file, Some(timeout))?
        {
            return Err(io::Error::from_raw_os_error(libc::ETIMEDOUT));
        }
        loop {
            match (self.device.read(room), slow_file) {
                (Err(error), _) if error.kind() == ErrorKind::Interrupted => {}
                (Err(error), Some(file))
                    if error.kind() == ErrorKind::WouldBlock
                        && context.procinfo(Some(&self.name), "RETRY").is_none() =>
                {
                    sys::wait_readable(file, None)?;
                }
                (result, _) => return result,
            }
        }
    }

    fn timeout(&self, context: &dyn Context) -> Option<Duration> {
        let default = || *self.shared.default_timeout.get_or_init(|| environment_number(context, "GAWK_READ_TIMEOUT"));
        let chosen = context.procinfo(Some(&self.name), "READ_TIMEOUT").map(|milliseconds| milliseconds as u64);
        chosen.or_else(default).filter(|&milliseconds| milliseconds > 0).map(Duration::from_millis)
    }
}
