//! Runs a command to its end, or stops it and all that it started.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};

/// The output of `command`, which gets no input.
///
/// # Errors
/// If it does not start, or still holds its output open after `patience`.
pub fn output(command: &mut Command, patience: Duration) -> io::Result<Output> {
    let child = command.process_group(0).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let group = Pid::from_child(&child);
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait_with_output()));
    receiver.recv_timeout(patience).unwrap_or_else(|_| {
        kill_process_group(group, Signal::KILL)?;
        Err(io::Error::other(format!("no answer in {} s", patience.as_secs())))
    })
}
