//! An open file, pipe, console or socket.
//!
//! `unsafe` is needed to adopt the standard streams, and to look into a pipe without reading it.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, IsTerminal, PipeReader, PipeWriter, Read, Seek, SeekFrom, Write};
use std::mem::ManuallyDrop;
use std::net::{Shutdown, TcpStream, UdpSocket};
use std::os::windows::io::{AsRawHandle, AsRawSocket, FromRawHandle, OwnedHandle};
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{ptr, thread};

use windows_sys::Win32::Foundation::ERROR_PIPE_NOT_CONNECTED;
use windows_sys::Win32::Networking::WinSock::{POLLRDNORM, WSAPOLLFD, WSAPoll};
use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_CHAR, FILE_TYPE_DISK, FILE_TYPE_PIPE, GetFileType};
use windows_sys::Win32::System::Pipes::PeekNamedPipe;

use crate::os::files::FileKind;
use crate::os::{Cause, Standard, lacking};

/// A pipe cannot be waited for, only looked at. A sleep is long enough to stall a busy one, so this comes first.
const SPIN: Duration = Duration::from_micros(300);
const NAP: Duration = Duration::from_millis(1);

/// Something open. Commands do not inherit it, unless it is a standard stream.
#[derive(Debug)]
pub struct Handle(Object);

#[derive(Debug)]
enum Object {
    File(File),
    Redirected(ManuallyDrop<File>),
    /// A standard stream at a console, which speaks UTF-16, or one that the process was not given.
    Console(Standard),
    Tcp(TcpStream),
    Udp(UdpSocket),
}

macro_rules! handle_from {
    ($($source:ty => $object:expr),*) => {$(
        impl From<$source> for Handle {
            fn from(source: $source) -> Self {
                Self($object(source))
            }
        }
    )*};
}

fn file_of(pipe: impl Into<OwnedHandle>) -> Object {
    Object::File(pipe.into().into())
}

handle_from!(File => Object::File, PipeReader => file_of, PipeWriter => file_of, TcpStream => Object::Tcp, UdpSocket => Object::Udp);

impl Handle {
    /// A standard stream, which is never closed.
    pub fn standard(standard: Standard) -> Self {
        let raw = match standard {
            Standard::Input => io::stdin().as_raw_handle(),
            Standard::Output => io::stdout().as_raw_handle(),
            Standard::Error => io::stderr().as_raw_handle(),
        };
        // SAFETY: the handle is open for the life of the process, and this file is never dropped.
        let file = (!raw.is_null()).then(|| ManuallyDrop::new(unsafe { File::from_raw_handle(raw) }));
        let is_console = |file: &File| kind_of(file) == FileKind::CharacterDevice && file.is_terminal();
        Self(file.filter(|file| !is_console(file)).map_or(Object::Console(standard), Object::Redirected))
    }

    fn file(&self) -> io::Result<&File> {
        match &self.0 {
            Object::File(file) => Ok(file),
            Object::Redirected(file) => Ok(file),
            _ => Err(Cause::Invalid.into()),
        }
    }

    /// Another handle for the same thing, which shares its position.
    pub fn duplicate(&self) -> io::Result<Self> {
        match &self.0 {
            Object::Tcp(socket) => socket.try_clone().map(Self::from),
            Object::Udp(socket) => socket.try_clone().map(Self::from),
            _ => self.file()?.try_clone().map(Self::from),
        }
    }

    pub(in crate::os) fn for_child(&self) -> io::Result<Stdio> {
        self.file()?.try_clone().map(Stdio::from)
    }

    /// What it is, and its length if that is a regular file.
    pub fn kind_and_size(&self) -> io::Result<(FileKind, u64)> {
        match self.file().map_or(FileKind::Unknown, kind_of) {
            // Some devices pass for files, until they are asked their size.
            FileKind::Regular => Ok(self.size().map_or((FileKind::Unknown, 0), |size| (FileKind::Regular, size))),
            kind => Ok((kind, 0)),
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.file().map_or(matches!(self.0, Object::Console(_)), File::is_terminal)
    }

    /// Reads once. The result is 0 at the end.
    pub fn read(&self, room: &mut [u8]) -> io::Result<usize> {
        match &self.0 {
            Object::Console(Standard::Input) => io::stdin().read(room),
            Object::Tcp(socket) => (&*socket).read(room),
            Object::Udp(socket) => socket.recv(room),
            _ => self.file()?.read(room),
        }
    }

    /// Such a read would move the position that every duplicate shares.
    pub fn read_at(&self, _room: &mut [u8], _position: u64) -> io::Result<usize> {
        Err(lacking("reading at a position"))
    }

    pub fn position(&self) -> io::Result<u64> {
        self.file()?.stream_position()
    }

    pub fn seek(&self, position: u64) -> io::Result<()> {
        self.file()?.seek(SeekFrom::Start(position)).map(drop)
    }

    /// The length of a regular file.
    pub fn size(&self) -> io::Result<u64> {
        self.file()?.metadata().map(|metadata| metadata.len())
    }

    pub fn write_all(&self, bytes: &[u8]) -> io::Result<()> {
        match &self.0 {
            Object::Console(Standard::Output) => write_to_console(&mut io::stdout(), bytes),
            Object::Console(Standard::Error) => write_to_console(&mut io::stderr(), bytes),
            Object::Tcp(socket) => (&*socket).write_all(bytes),
            Object::Udp(socket) => socket.send(bytes).map(drop),
            _ => self.file()?.write_all(bytes).map_err(|error| match error.raw_os_error() {
                Some(number) if number == ERROR_PIPE_NOT_CONNECTED as i32 => Cause::NoReader.into(),
                _ => error,
            }),
        }
    }

    /// Waits until a read would not, and returns false if `limit` passes first. A console tells nothing before the
    /// end of a line, so it never counts as ready.
    pub fn wait_readable(&self, limit: Option<Duration>) -> io::Result<bool> {
        let socket = match &self.0 {
            Object::Tcp(socket) => socket.as_raw_socket(),
            Object::Udp(socket) => socket.as_raw_socket(),
            Object::Console(_) => return Ok(limit.is_none() || wait_until(limit, || false)),
            _ => return self.file().map(|file| wait_until(limit, || has_bytes_or_end(file))),
        };
        let milliseconds = limit.map_or(-1, |limit| limit.as_micros().div_ceil(1000).try_into().unwrap_or(i32::MAX));
        let mut request = WSAPOLLFD { fd: socket as _, events: POLLRDNORM, revents: 0 };
        // SAFETY: `request` is one valid entry, for a socket that is open.
        match unsafe { WSAPoll(&mut request, 1, milliseconds) } {
            ..0 => Err(io::Error::last_os_error()),
            ready => Ok(ready > 0),
        }
    }

    /// The writing end of a pipe tells nothing of the other.
    pub fn wait_deserted(&self, _limit: Duration) -> io::Result<bool> {
        Ok(false)
    }

    pub fn unread(&self) -> u64 {
        0
    }

    pub fn widen(&self, _bytes: usize) {}

    /// Tells the other end of a socket that nothing more will be sent. If it has gone, there is nobody to tell.
    pub fn stop_sending(&self) {
        if let Object::Tcp(socket) = &self.0 {
            _ = socket.shutdown(Shutdown::Write);
        }
    }

    pub fn close(self) -> io::Result<()> {
        Ok(())
    }
}

fn kind_of(file: &File) -> FileKind {
    // SAFETY: the handle is open.
    match unsafe { GetFileType(file.as_raw_handle()) } {
        FILE_TYPE_DISK => FileKind::Regular,
        FILE_TYPE_PIPE => FileKind::Pipe,
        FILE_TYPE_CHAR => FileKind::CharacterDevice,
        _ => FileKind::Unknown,
    }
}

/// The look fails at the end of a pipe, and on anything that is not one. A read then does not wait.
fn has_bytes_or_end(file: &File) -> bool {
    let (mut waiting, none) = (0, ptr::null_mut());
    // SAFETY: the handle is open, `waiting` outlives the call, and the other pointers may be null.
    unsafe { PeekNamedPipe(file.as_raw_handle(), ptr::null_mut(), 0, none, &mut waiting, none) == 0 || waiting > 0 }
}

fn wait_until(limit: Option<Duration>, is_ready: impl Fn() -> bool) -> bool {
    let started = Instant::now();
    while !is_ready() {
        match started.elapsed() {
            waited if limit.is_some_and(|limit| waited >= limit) => return false,
            waited if waited < SPIN => thread::yield_now(),
            _ => thread::sleep(NAP),
        }
    }
    true
}

/// A console takes only characters, so it is shown U+FFFD for other bytes.
fn write_to_console(console: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    for chunk in bytes.utf8_chunks() {
        console.write_all(chunk.valid().as_bytes())?;
        if !chunk.invalid().is_empty() {
            console.write_all("\u{fffd}".as_bytes())?;
        }
    }
    console.flush()
}
