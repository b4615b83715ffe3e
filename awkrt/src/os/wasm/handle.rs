//! An open file or standard stream.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, PipeReader, PipeWriter, Read, Seek, SeekFrom, Write};
use std::mem::ManuallyDrop;
use std::net::{TcpStream, UdpSocket};
use std::process::Stdio;
use std::time::Duration;

use super::host;
use crate::os::files::FileKind;
use crate::os::{Cause, Standard, lacking};

#[derive(Debug)]
pub struct Handle(Object);

#[derive(Debug)]
enum Object {
    File(File),
    Standard(ManuallyDrop<File>),
    /// What this platform does not have.
    Nothing,
}

impl From<File> for Handle {
    fn from(file: File) -> Self {
        Self(Object::File(file))
    }
}

macro_rules! never_made {
    ($($source:ty),*) => {$(
        impl From<$source> for Handle {
            fn from(_: $source) -> Self {
                Self(Object::Nothing)
            }
        }
    )*};
}

never_made!(PipeReader, PipeWriter, TcpStream, UdpSocket);

impl Handle {
    /// A standard stream, which is never closed.
    pub fn standard(standard: Standard) -> Self {
        Self(host::standard_file(standard).map_or(Object::Nothing, Object::Standard))
    }

    fn file(&self) -> io::Result<&File> {
        match &self.0 {
            Object::File(file) => Ok(file),
            Object::Standard(file) => Ok(file),
            Object::Nothing => Err(lacking("standard streams")),
        }
    }

    pub fn duplicate(&self) -> io::Result<Self> {
        self.file()?.try_clone().map(Self::from)
    }

    pub(in crate::os) fn for_child(&self) -> io::Result<Stdio> {
        Err(lacking("commands"))
    }

    /// What it is, and its length if that is a regular file. Some hosts tell nothing of a standard stream.
    pub fn kind_and_size(&self) -> io::Result<(FileKind, u64)> {
        Ok(match self.file()?.metadata() {
            Ok(metadata) if metadata.is_file() => (FileKind::Regular, metadata.len()),
            Ok(metadata) if metadata.is_dir() => (FileKind::Folder, 0),
            _ => (FileKind::Unknown, 0),
        })
    }

    pub fn is_terminal(&self) -> bool {
        self.file().is_ok_and(File::is_terminal)
    }

    /// Reads once. The result is 0 at the end.
    pub fn read(&self, room: &mut [u8]) -> io::Result<usize> {
        let is_folder = || matches!(self.kind_and_size(), Ok((FileKind::Folder, _)));
        self.file()?.read(room).map_err(|error| if is_folder() { Cause::IsFolder.into() } else { error })
    }

    pub fn read_at(&self, _room: &mut [u8], _position: u64) -> io::Result<usize> {
        Err(lacking("reading at a position"))
    }

    pub fn position(&self) -> io::Result<u64> {
        self.file()?.stream_position()
    }

    pub fn seek(&self, position: u64) -> io::Result<()> {
        self.file()?.seek(SeekFrom::Start(position)).map(drop)
    }

    pub fn size(&self) -> io::Result<u64> {
        self.kind_and_size().map(|(_, size)| size)
    }

    /// Writes all of `bytes`, even if the host has made the stream nonblocking.
    pub fn write_all(&self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.file()?.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => bytes = &bytes[count..],
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    host::wait(self.file()?, true, None);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Waits until a read would not, and returns false if `limit` passes first.
    pub fn wait_readable(&self, limit: Option<Duration>) -> io::Result<bool> {
        Ok(host::wait(self.file()?, false, limit))
    }

    pub fn wait_deserted(&self, _limit: Duration) -> io::Result<bool> {
        Ok(false)
    }

    pub fn unread(&self) -> u64 {
        0
    }

    pub fn widen(&self, _bytes: usize) {}

    pub fn stop_sending(&self) {}

    pub fn close(self) -> io::Result<()> {
        Ok(())
    }
}
