//! `cmd.exe`, which runs every command.

use std::os::windows::process::CommandExt;
use std::process::{Command, ExitStatus};
use std::{env, io};

use super::Handle;
use crate::os::command::{Environment, Termination};
use crate::os::lacking;

#[derive(Default)]
pub struct Shell(());

impl Shell {
    pub(in crate::os) fn command(&self, text: &[u8], environment: Option<&Environment>) -> Command {
        let text_of = |bytes: &[u8]| String::from_utf8_lossy(bytes).split('\0').next().unwrap_or_default().to_owned();
        let mut command = Command::new(env::var_os("ComSpec").unwrap_or_else(|| "cmd.exe".into()));
        // With /s it takes off just the outer quotes, and with /d it runs nothing from the registry first.
        command.raw_arg(format!("/d /s /c \"{}\"", String::from_utf8_lossy(text)));
        if let Some(environment) = environment {
            command.env_clear().envs(environment.iter().map(|(name, value)| (text_of(name), text_of(value))));
        }
        command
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
