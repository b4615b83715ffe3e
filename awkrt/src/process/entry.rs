//! The `main` of an executable: arguments and environment in, one run, a message and an exit status out.

use std::io::ErrorKind;
use std::process::ExitCode;

use super::arguments::{CommandLine, Flag, assignment};
use super::options::Defaults;
use super::rescue::{FATAL, take_over_panics};
use super::run::run_process;
use crate::Program;
use crate::os::{self, Handle, Standard};
use crate::runtime::run::Invocation;
use crate::runtime::script::{Description, HostFunctions};

/// The status for a mistake that is found before the program starts.
const REFUSED: u8 = 1;

/// Runs `program` as this process.
pub fn main(program: &Program, defaults: &Defaults) -> ExitCode {
    main_with(program, defaults, None)
}

/// The same for a program that calls Rust functions.
pub(super) fn main_with(program: &Program, defaults: &Defaults, host: Option<&HostFunctions<'_>>) -> ExitCode {
    take_over_panics();
    let words = os::arguments();
    let path = words.first().map_or(&b"awk"[..], Vec::as_slice);
    let name = os::command_name(path);
    let shown_name = String::from_utf8_lossy(name).into_owned();

    let mut failure = FATAL;
    let outcome = CommandLine::parse(words.get(1..).unwrap_or_default(), defaults.syntax).and_then(|line| {
        if let Some(answer) = defaults.answer(&line, &shown_name) {
            return print(&answer);
        }
        let mut assigned = line.options.iter().filter(|given| given.flag == Flag::Assign).map(|given| given.value);
        if program.description.settings.dialect.release.fatal_refusals && assigned.any(misuses_colons) {
            failure = REFUSED;
        }
        let invocation = Invocation { name: name.to_vec(), command_line: words.clone(), ..defaults.invocation(&line)? };
        match run_process(&with_source_names(program, &line), invocation, host) {
            Ok(status) => Ok(status as u8),
            Err(error) if error.fault.is_closed_stdout() => os::end_by_sigpipe(),
            Err(error) => Err(error.to_string()),
        }
    });
    ExitCode::from(outcome.unwrap_or_else(|message| {
        // One write keeps the line whole among those of other processes. If it fails, the status still tells.
        let _ = Handle::standard(Standard::Error).write_all(format!("{shown_name}: {message}\n").as_bytes());
        failure
    }))
}

/// gawk ends as it does for a syntax error if the name in a `-v` has colons in the wrong places.
fn misuses_colons(word: &[u8]) -> bool {
    assignment(word).is_err() && word.iter().take_while(|byte| **byte != b'=').any(|byte| *byte == b':')
}

/// `program` with its sources named as on this command line, where `awkc run` has left them nameless.
fn with_source_names(program: &Program, line: &CommandLine<'_>) -> Program {
    let reveal =
        |&(name, first_line): &(&'static str, u32)| (line.reveal(name).map_or(name, |it| it.leak()), first_line);
    let files = program.description.files.iter().map(reveal).collect::<Vec<_>>().leak();
    let mut renamed = program.clone();
    renamed.description = Box::leak(Box::new(Description { files, ..*program.description }));
    renamed
}

fn print(text: &[u8]) -> Result<u8, String> {
    match Handle::standard(Standard::Output).write_all(text) {
        Ok(()) => Ok(0),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => os::end_by_sigpipe(),
        Err(error) => Err(format!("cannot write to standard output: {error}")),
    }
}
