//! Shell commands: their text goes in, a running child and at last its status come out.
//!
//! A child has default signal handling and none of the descriptors that the runtime opened.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::{self, JoinHandle};

use super::sys;
use awkrt_syntax::dialect::SystemStatus;

/// Which of a command's standard streams lead to the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wiring {
    Neither,
    Input,
    Output,
    Both,
    /// Both, through a terminal.
    Terminal,
}

/// What a command needs to know of the run that starts it.
pub struct Launch<'l> {
    pub text: &'l [u8],
    pub wiring: Wiring,
    /// `None` passes on the environment of the process.
    pub environment: Option<Vec<(Vec<u8>, Vec<u8>)>>,
    /// The run is embedded, so what the command would inherit must be collected instead.
    pub collect: bool,
    /// The file that stands in for standard output during an in-place edit.
    pub diversion: Option<&'l File>,
}

/// A command that has started, with our ends of its streams.
pub struct Started {
    pub job: Job,
    pub to: Option<File>,
    pub from: Option<File>,
}

/// A child that has yet to be reaped.
pub struct Job {
    child: Child,
    output: Option<Collector>,
    errors: Option<Collector>,
}

/// How a command ended, and what was collected from it.
pub struct Ended {
    pub status: io::Result<ExitStatus>,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}

/// A thread that drains a pipe, so that the command never waits for us while we wait for it.
type Collector = JoinHandle<io::Result<Vec<u8>>>;

impl Launch<'_> {
    pub fn start(&self) -> io::Result<Started> {
        let mut command = self.shell();
        let (mut to, mut from, mut output, mut errors) = (None, None, None, None);
        if self.wiring == Wiring::Terminal {
            let (ours, theirs) = sys::open_pty()?;
            command.stdin(theirs.try_clone()?).stdout(theirs);
            sys::adopt_terminal(&mut command);
            (to, from) = (Some(ours.try_clone()?), Some(ours));
        }
        if matches!(self.wiring, Wiring::Input | Wiring::Both) {
            let (theirs, ours) = io::pipe()?;
            command.stdin(theirs);
            to = Some(OwnedFd::from(ours).into());
        }
        if matches!(self.wiring, Wiring::Output | Wiring::Both) {
            let (ours, theirs) = io::pipe()?;
            command.stdout(theirs);
            from = Some(OwnedFd::from(ours).into());
        }
        if to.is_none() && self.collect {
            command.stdin(Stdio::null());
        }
        match self.diversion {
            _ if from.is_some() => {}
            Some(file) => _ = command.stdout(file.try_clone()?),
            None if self.collect => output = Some(collect(|pipe| _ = command.stdout(pipe))?),
            None => {}
        }
        if self.collect {
            errors = Some(collect(|pipe| _ = command.stderr(pipe))?);
        }
        Ok(Started { job: Job { child: command.spawn()?, output, errors }, to, from })
    }

    fn shell(&self) -> Command {
        let mut command = Command::new("/bin/sh");
        command.arg0("sh").arg("-c").arg(OsStr::from_bytes(self.text));
        if let Some(environment) = &self.environment {
            command.env_clear().envs(environment.iter().map(|(name, value)| (before_nul(name), before_nul(value))));
        }
        command
    }
}

/// As much of `text` as an environment can hold.
fn before_nul(text: &[u8]) -> &OsStr {
    OsStr::from_bytes(&text[..memchr::memchr(0, text).unwrap_or(text.len())])
}

fn collect(attach: impl FnOnce(io::PipeWriter)) -> io::Result<Collector> {
    let (mut ours, theirs) = io::pipe()?;
    attach(theirs);
    thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        ours.read_to_end(&mut bytes).map(|_| bytes)
    })
}

impl Job {
    /// Waits for the command to end.
    pub fn wait(mut self) -> Ended {
        let mut status = self.child.wait();
        let [output, errors] = [self.output, self.errors].map(|collector| {
            let Some(collector) = collector else { return Vec::new() };
            let bytes = collector.join().unwrap_or_else(|_| Err(io::Error::other("a command's output was lost")));
            bytes.unwrap_or_else(|error| {
                status = Err(error);
                Vec::new()
            })
        });
        Ended { status, output, errors }
    }
}

/// The number by which a program learns of `status`.
pub fn status_value(status: ExitStatus, style: SystemStatus) -> f64 {
    match (style, status.signal()) {
        (SystemStatus::Raw, _) => f64::from(status.into_raw()),
        (SystemStatus::Divided, _) => f64::from(status.into_raw()) / 256.0,
        (SystemStatus::Decoded, Some(signal)) => f64::from(signal + if status.core_dumped() { 512 } else { 256 }),
        (SystemStatus::Decoded, None) => f64::from(status.code().unwrap_or(-1)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statuses_tell_exits_signals_and_core_dumps_apart() {
        const CORE_DUMPED: i32 = 0x80;
        let statuses = [0, 5 << 8, libc::SIGTERM, libc::SIGSEGV | CORE_DUMPED].map(ExitStatus::from_raw);
        let values = |style| statuses.map(|status| status_value(status, style));
        assert_eq!(values(SystemStatus::Decoded), [0.0, 5.0, 271.0, 523.0]);
        assert_eq!(values(SystemStatus::Raw), [0.0, 1280.0, 15.0, 139.0]);
        assert_eq!(values(SystemStatus::Divided), [0.0, 5.0, 15.0 / 256.0, 139.0 / 256.0]);
    }
}
