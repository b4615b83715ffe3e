//! Shell commands: their text goes in, a running child and at last its status come out.
//!
//! A child has default signal handling and none of the handles that the runtime opened.

use std::io::{self, Read};
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};

pub use super::platform::Shell;
use super::{Handle, PLATFORM, lacking, platform};

/// Names and their values.
pub type Environment = Vec<(Vec<u8>, Vec<u8>)>;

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
    pub environment: Option<&'l Environment>,
    /// The run is embedded, so what the command would inherit must be collected instead.
    pub collect: bool,
    /// The file that stands in for standard output during an in-place edit.
    pub diversion: Option<&'l Handle>,
}

/// A command that has started, with our ends of its streams.
pub struct Started {
    pub job: Job,
    pub to: Option<Handle>,
    pub from: Option<Handle>,
}

/// A child that has yet to be reaped.
pub struct Job {
    child: Child,
    /// The child is the command's program itself, with no shell before it.
    bare: bool,
    output: Option<Collector>,
    errors: Option<Collector>,
}

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(unix), allow(dead_code))]
pub enum Termination {
    Exit(i32),
    Signal { number: i32, core_dumped: bool },
}

/// How a command ended, and what was collected from it.
pub struct Ended {
    pub termination: io::Result<Termination>,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}

/// A thread that drains a pipe, so that the command never waits for us while we wait for it.
type Collector = JoinHandle<io::Result<Vec<u8>>>;

impl Launch<'_> {
    pub fn start(&self, shell: &Shell) -> io::Result<Started> {
        if !PLATFORM.has_commands {
            return Err(lacking("commands"));
        }
        // Starting the shell is half the cost of a short command. If the program fails to start, the shell says why.
        if !self.collect
            && self.wiring != Wiring::Terminal
            && let Some(program) = shell.bypass(self.text, self.environment)
            && let Ok(started) = self.spawn(program, true)
        {
            return Ok(started);
        }
        self.spawn(shell.command(self.text, self.environment), false)
    }

    fn spawn(&self, mut command: Command, bare: bool) -> io::Result<Started> {
        let (mut to, mut from, mut output, mut errors) = (None, None, None, None);
        if self.wiring == Wiring::Terminal {
            let ours = platform::attach_terminal(&mut command)?;
            (to, from) = (Some(ours.duplicate()?), Some(ours));
        }
        if matches!(self.wiring, Wiring::Input | Wiring::Both) {
            let (theirs, ours) = io::pipe()?;
            command.stdin(theirs);
            to = Some(ours.into());
        }
        if matches!(self.wiring, Wiring::Output | Wiring::Both) {
            let (ours, theirs) = io::pipe()?;
            command.stdout(theirs);
            from = Some(ours.into());
        }
        if to.is_none() && self.collect {
            command.stdin(Stdio::null());
        }
        match self.diversion {
            _ if from.is_some() => {}
            Some(file) => _ = command.stdout(file.for_child()?),
            None if self.collect => output = Some(collect(|pipe| _ = command.stdout(pipe))?),
            None => {}
        }
        if self.collect {
            errors = Some(collect(|pipe| _ = command.stderr(pipe))?);
        }
        Ok(Started { job: Job { child: command.spawn()?, bare, output, errors }, to, from })
    }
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
    pub fn wait(mut self, shell: &Shell) -> Ended {
        let termination = self.child.wait().map(platform::termination_of);
        let mut termination = termination.map(|own| if self.bare { shell.would_report(own) } else { own });
        let [output, errors] = [self.output, self.errors].map(|collector| {
            let Some(collector) = collector else { return Vec::new() };
            let bytes = collector.join().unwrap_or_else(|_| Err(io::Error::other("a command's output was lost")));
            bytes.unwrap_or_else(|error| {
                termination = Err(error);
                Vec::new()
            })
        });
        Ended { termination, output, errors }
    }
}
