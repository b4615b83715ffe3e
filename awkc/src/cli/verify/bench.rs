//! Runs commands on one and the same standard input, and keeps what they print on disk.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::difference::Difference;
use super::input::Replay;
use crate::driver::error::{Context, Result};
use crate::driver::platform;

/// What a run gave.
pub struct Outcome {
    /// Its standard output.
    pub output: File,
    /// The size of that.
    pub bytes: u64,
    /// The last line of its standard error.
    pub complaint: Vec<u8>,
    /// Its exit status, as a shell gives it.
    pub status: i32,
    /// The time that it took.
    pub time: Duration,
}

impl Outcome {
    /// Whether the output and the status are the same.
    pub fn agrees_with(&self, other: &Self) -> Result<bool> {
        let alike = self.status == other.status && self.bytes == other.bytes;
        Ok(alike && Difference::first_offset(&self.output, &other.output)?.is_none())
    }
}

/// Standard input, and a folder for outputs.
pub struct Bench<'a> {
    input: Replay,
    folder: &'a Path,
}

impl<'a> Bench<'a> {
    /// Takes over standard input.
    pub fn new(folder: &'a Path) -> Result<Self> {
        Ok(Self { input: Replay::new(folder).cannot("keep standard input in", folder)?, folder })
    }

    /// Runs `command` to its end.
    pub fn run(&mut self, command: &mut Command) -> Result<Outcome> {
        let new_file = || tempfile::tempfile_in(self.folder).cannot("write in", self.folder);
        let (mut output, mut errors) = (new_file()?, new_file()?);
        command.stdin(self.input.source().cannot("read", "standard input")?);
        // A pipe, since a command that the script starts may open /dev/stdout anew, which would empty a file.
        command.stdout(Stdio::piped()).stderr(errors.try_clone().cannot("write in", self.folder)?);
        let start = Instant::now();
        let mut child = command.spawn().cannot("run", command.get_program())?;
        let (pipe, over) = (child.stdin.take(), AtomicBool::new(false));
        let (copied, status, time, fed) = thread::scope(|scope| {
            let feeder = scope.spawn(|| pipe.map_or(Ok(()), |pipe| self.input.feed(pipe, &over)));
            let copied = child.stdout.take().map_or(Ok(0), |mut pipe| io::copy(&mut pipe, &mut output));
            let (status, time) = (child.wait(), start.elapsed());
            over.store(true, Ordering::Relaxed);
            (copied, status, time, feeder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        fed.cannot("keep standard input in", self.folder)?;
        Ok(Outcome {
            output,
            bytes: copied.cannot("keep the output in", self.folder)?,
            complaint: last_line(&mut errors).cannot("read in", self.folder)?,
            status: platform::status_code(status.cannot("wait for", command.get_program())?),
            time,
        })
    }
}

fn last_line(file: &mut File) -> io::Result<Vec<u8>> {
    const LONGEST: u64 = 400;
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LONGEST)))?;
    file.take(LONGEST).read_to_end(&mut tail)?;
    Ok(tail.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default().to_vec())
}
