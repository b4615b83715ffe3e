//! An open file, pipe, terminal or socket.
//!
//! `unsafe` is needed to adopt the standard streams, which are known only by number, and to learn how a `close` went.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, PipeReader, PipeWriter, Read, Seek, SeekFrom, Write};
use std::mem::ManuallyDrop;
use std::net::{TcpStream, UdpSocket};
use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::os::unix::fs::FileExt;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use super::files::kind_of;
use crate::os::Standard;
use crate::os::files::FileKind;

/// Something open. Commands do not inherit it, unless it is a standard stream.
#[derive(Debug)]
pub struct Handle(Ownership);

#[derive(Debug)]
enum Ownership {
    Ours(File),
    Standard(ManuallyDrop<File>),
}

macro_rules! handle_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Handle {
            fn from(source: $source) -> Self {
                Self(Ownership::Ours(OwnedFd::from(source).into()))
            }
        }
    )*};
}

handle_from!(File, OwnedFd, PipeReader, PipeWriter, TcpStream, UdpSocket);

impl Handle {
    /// A standard stream, which is never closed.
    pub fn standard(standard: Standard) -> Self {
        // SAFETY: descriptors 0 to 2 are open for the life of a Rust process, and this file is never dropped.
        Self(Ownership::Standard(ManuallyDrop::new(unsafe { File::from_raw_fd(standard as RawFd) })))
    }

    pub(super) fn file(&self) -> &File {
        match &self.0 {
            Ownership::Ours(file) => file,
            Ownership::Standard(file) => file,
        }
    }

    /// Another handle for the same thing, which shares its position.
    pub fn duplicate(&self) -> io::Result<Self> {
        self.file().try_clone().map(Self::from)
    }

    pub(in crate::os) fn for_child(&self) -> io::Result<Stdio> {
        self.file().try_clone().map(Stdio::from)
    }

    /// What it is, and its length if that is a regular file.
    pub fn kind_and_size(&self) -> io::Result<(FileKind, u64)> {
        let status = rustix::fs::fstat(self.file())?;
        Ok((kind_of(status.st_mode), status.st_size as u64))
    }

    pub fn is_terminal(&self) -> bool {
        self.file().is_terminal()
    }

    /// Reads once. The result is 0 at the end.
    pub fn read(&self, room: &mut [u8]) -> io::Result<usize> {
        self.file().read(room)
    }

    /// Reads once from a place in a regular file, without moving.
    pub fn read_at(&self, room: &mut [u8], position: u64) -> io::Result<usize> {
        self.file().read_at(room, position)
    }

    pub fn position(&self) -> io::Result<u64> {
        self.file().stream_position()
    }

    pub fn seek(&self, position: u64) -> io::Result<()> {
        self.file().seek(SeekFrom::Start(position)).map(drop)
    }

    /// The length of a regular file.
    pub fn size(&self) -> io::Result<u64> {
        self.kind_and_size().map(|(_, size)| size)
    }

    /// Writes all of `bytes` without allocating, through short writes, signals and a nonblocking descriptor.
    pub fn write_all(&self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.file().write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => bytes = &bytes[count..],
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => _ = self.wait(PollFlags::OUT, None)?,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Waits until a read would not, and returns false if `limit` passes first.
    pub fn wait_readable(&self, limit: Option<Duration>) -> io::Result<bool> {
        self.wait(PollFlags::IN, limit)
    }

    /// Waits until nobody holds the other end of this pipe, and returns false if `limit` passes first.
    pub fn wait_deserted(&self, limit: Duration) -> io::Result<bool> {
        self.wait(PollFlags::empty(), Some(limit))
    }

    fn wait(&self, events: PollFlags, limit: Option<Duration>) -> io::Result<bool> {
        // Some systems refuse a longer wait.
        const LONGEST: Duration = Duration::from_millis(i32::MAX as u64);
        let deadline = limit.map(|limit| Instant::now() + limit.min(LONGEST));
        loop {
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let left = left.and_then(|left| Timespec::try_from(left).ok());
            match poll(&mut [PollFd::new(self.file(), events)], left.as_ref()) {
                Err(Errno::INTR) => {}
                result => return Ok(result? > 0),
            }
        }
    }

    /// How many of the bytes written to this pipe are still in it. It is 0 where the system does not tell.
    pub fn unread(&self) -> u64 {
        rustix::io::ioctl_fionread(self.file()).unwrap_or(0)
    }

    /// Lets this hold at least `bytes`, if it is a pipe and the system agrees.
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    pub fn widen(&self, bytes: usize) {
        #[cfg(target_os = "linux")]
        if rustix::pipe::fcntl_getpipe_size(self.file()).is_ok_and(|width| width < bytes) {
            _ = rustix::pipe::fcntl_setpipe_size(self.file(), bytes);
        }
    }

    /// Tells the other end of a socket that nothing more will be sent. If it has gone, there is nobody to tell.
    pub fn stop_sending(&self) {
        _ = rustix::net::shutdown(self.file(), rustix::net::Shutdown::Write);
    }

    /// Closes it, and reports what dropping it would hide: some file systems find a full disk only now.
    pub fn close(self) -> io::Result<()> {
        let Ownership::Ours(file) = self.0 else { return Ok(()) };
        // SAFETY: the descriptor is ours, and `into_raw_fd` keeps it from being closed twice.
        match unsafe { rustix::io::try_close(file.into_raw_fd()) } {
            Err(Errno::INTR) => Ok(()),
            result => Ok(result?),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(target_os = "linux")]
    fn a_pipe_tells_what_its_reader_has_left() {
        let (reader, writer) = io::pipe().unwrap();
        let (reader, writer) = (Handle::from(reader), Handle::from(writer));
        assert!(!reader.wait_readable(Some(Duration::ZERO)).unwrap());
        writer.write_all(b"abc").unwrap();
        assert_eq!((reader.read(&mut [0]).unwrap(), writer.unread()), (1, 2));
        assert!(!writer.wait_deserted(Duration::ZERO).unwrap());
        reader.close().unwrap();
        assert!(writer.wait_deserted(Duration::MAX).unwrap());
        assert_eq!(writer.unread(), 2);
    }
}
