//! The places that output drains to.

use std::io::{self, Write};

use super::feed::Feed;
use crate::os::{Cause, Handle};

/// Where bytes go.
pub enum Sink<'a> {
    Nowhere,
    Standard(Handle),
    Host(Box<dyn Write + 'a>),
    /// A regular file that its name will open again, and so may be without a descriptor.
    Reopenable(Option<Handle>),
    /// Any other file, or the pipe to a coprocess.
    File(Handle),
    /// The pipe to a command.
    Pipe(Feed),
    Socket(Handle),
    /// The terminal of a coprocess, and whether a line has been left unfinished on it.
    Terminal {
        file: Handle,
        mid_line: bool,
    },
}

impl Sink<'_> {
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Nowhere => Ok(()),
            Self::Host(writer) => writer.write_all(bytes).and_then(|()| writer.flush()),
            Self::Reopenable(None) => Err(Cause::NotOpen.into()),
            Self::Standard(file) | Self::Reopenable(Some(file)) | Self::File(file) | Self::Socket(file) => {
                file.write_all(bytes)
            }
            Self::Pipe(feed) => feed.write(bytes),
            Self::Terminal { file, mid_line } => {
                *mid_line = !bytes.ends_with(b"\n");
                file.write_all(bytes)
            }
        }
    }

    pub fn close(self) -> io::Result<()> {
        match self {
            Self::Reopenable(Some(file)) | Self::File(file) => return file.close(),
            Self::Pipe(feed) => return feed.close(),
            Self::Socket(socket) => socket.stop_sending(),
            Self::Terminal { file, mid_line } => file.end_terminal_input(mid_line),
            _ => {}
        }
        Ok(())
    }
}
