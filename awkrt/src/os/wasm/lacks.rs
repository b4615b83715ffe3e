//! What [`PLATFORM`](super::PLATFORM) says is missing. Callers ask it first, so little of this is ever reached.

use std::io;
use std::net::SocketAddr;
use std::process::{Command, ExitStatus};

use super::Handle;
use crate::os::command::{Environment, Termination};
use crate::os::lacking;
use crate::os::net::Protocol;

pub struct KeyboardShield(());

impl KeyboardShield {
    pub fn raise() -> Self {
        Self(())
    }
}

#[derive(Default)]
pub struct Shell(());

impl Shell {
    pub(in crate::os) fn command(&self, _text: &[u8], _environment: Option<&Environment>) -> Command {
        Command::new("sh")
    }

    pub(in crate::os) fn bypass(&self, _text: &[u8], _environment: Option<&Environment>) -> Option<Command> {
        None
    }

    pub(in crate::os) fn would_report(&self, own: Termination) -> Termination {
        own
    }
}

pub fn termination_of(status: ExitStatus) -> Termination {
    Termination::Exit(status.code().unwrap_or(-1))
}

pub fn attach_terminal(_command: &mut Command) -> io::Result<Handle> {
    Err(lacking("terminals for coprocesses"))
}

pub fn service_port(_service: &str, _protocol: Protocol) -> Option<u16> {
    None
}

pub fn connect_from(_local: SocketAddr, _remote: SocketAddr) -> io::Result<Handle> {
    Err(lacking("sockets"))
}

pub fn file_system_numbers(_name: &[u8]) -> io::Result<[(&'static str, u64); 11]> {
    Err(lacking("statvfs"))
}
