//! Standard input, kept so that every run reads the same bytes.
//!
//! A pipe is read only as fast as a run takes it, since it may never end and the script may never look at it.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{ChildStdin, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::driver::platform;

const CHUNK: usize = 64 << 10;

/// Where each run's input comes from.
pub enum Replay {
    /// A file, from this offset.
    File(File, u64),
    /// What has been read of a stream, and the rest of it.
    Stream(File, Receiver<io::Result<Vec<u8>>>),
}

impl Replay {
    /// Takes over standard input. A stream is saved in `folder`.
    pub fn new(folder: &Path) -> io::Result<Self> {
        let mut input = platform::standard_input()?;
        if input.metadata().is_ok_and(|file| file.is_file()) {
            let start = input.stream_position()?;
            return Ok(Self::File(input, start));
        }
        let (sender, receiver) = mpsc::sync_channel(0);
        // One that is closed, or that `nohup` has opened for writing, is no trouble to a script that reads files.
        if input.read(&mut []).is_err() {
            return Ok(Self::Stream(tempfile::tempfile_in(folder)?, receiver));
        }
        // It may be waiting for input when the process ends.
        thread::spawn(move || while read_chunk(&mut input).is_some_and(|chunk| sender.send(chunk).is_ok()) {});
        Ok(Self::Stream(tempfile::tempfile_in(folder)?, receiver))
    }

    /// The standard input of the next run. If that is a pipe, [`feed`](Self::feed) fills it.
    pub fn source(&mut self) -> io::Result<Stdio> {
        let Self::File(file, start) = self else { return Ok(Stdio::piped()) };
        file.seek(SeekFrom::Start(*start))?;
        Ok(file.try_clone()?.into())
    }

    /// Writes the input to a run until it ends, the run stops reading, or the run is `over`.
    pub fn feed(&mut self, mut pipe: ChildStdin, over: &AtomicBool) -> io::Result<()> {
        let Self::Stream(saved, rest) = self else { return Ok(()) };
        saved.rewind()?;
        while let Some(chunk) = read_chunk(saved) {
            if pipe.write_all(&chunk?).is_err() {
                return Ok(());
            }
        }
        while !over.load(Ordering::Relaxed) {
            let chunk = match rest.recv_timeout(Duration::from_millis(10)) {
                Ok(chunk) => chunk?,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => break,
            };
            saved.write_all(&chunk)?;
            if pipe.write_all(&chunk).is_err() {
                break;
            }
        }
        Ok(())
    }
}

/// The next bytes of `file`, unless it has ended.
fn read_chunk(file: &mut File) -> Option<io::Result<Vec<u8>>> {
    let mut chunk = vec![0; CHUNK];
    loop {
        match file.read(&mut chunk) {
            Ok(0) => return None,
            Ok(length) => chunk.truncate(length),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Some(Err(error)),
        }
        return Some(Ok(chunk));
    }
}
