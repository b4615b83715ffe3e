//! The subcommands: arguments in; files, messages and an exit status out.
//!
//! Each reads its program through [`script`], and leaves building to the [driver](crate::driver).

mod build;
mod counters;
mod definition;
mod depfile;
mod effects;
mod inspect;
mod manual;
mod run;
mod script;
mod slips;
mod verify;

use std::env;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use awkc::compiler::stack::on_large_stack;
use clap::{CommandFactory, FromArgMatches};

use self::definition::{Build, CacheAction, Check, Cli, Command, Emit, Verify};
use crate::driver::cache::Cache;
use crate::driver::error::{Error, Result};
use crate::driver::platform;

/// Runs the command that this process was started with.
pub fn main() -> ExitCode {
    let words: Vec<OsString> = env::args_os().collect();
    let called = words.first().and_then(|path| Path::new(path).file_name()?.to_str());
    let called = called.map(|name| name.strip_suffix(env::consts::EXE_SUFFIX).unwrap_or(name));
    // gawk's arguments are not clap's to read.
    let outcome = match (called, words.as_slice()) {
        (Some(name @ ("awk" | "gawk" | "nawk" | "mawk")), [_, rest @ ..]) => run::run(name, rest),
        (_, [_, first, rest @ ..]) if first == "run" => run::run("awk", rest),
        _ => {
            let _lifted = platform::lift_limits();
            on_large_stack(|| dispatch(words))
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    match &error {
        Error::Rejected | Error::Reported(_) => {}
        Error::Usage { message, hint } => {
            let hint = hint.as_deref().unwrap_or("`awkc run --help` lists the options");
            tell(&format!("awkc: error: {message}\nhelp: {hint}\n"));
        }
        Error::Failed { message, hint: None } => tell(&format!("awkc: error: {message}\n")),
        Error::Failed { message, hint: Some(hint) } => tell(&format!("awkc: error: {message}\nhelp: {hint}\n")),
    }
    ExitCode::from(error.status())
}

fn dispatch(words: Vec<OsString>) -> Result {
    let matches = Cli::command().try_get_matches_from(&words).map_err(|error| explain(&words, &error))?;
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let matches = matches.subcommand().map_or(&matches, |(_, inner)| inner);
    if let Command::Build(Build { program, .. })
    | Command::Emit(Emit { program, .. })
    | Command::Check(Check { program, .. })
    | Command::Verify(Verify { program, .. }) = &cli.command
        && program.gen_pot
    {
        return script::print_messages(program.requests(matches)?);
    }
    match cli.command {
        Command::Build(arguments) => build::build(&arguments, matches),
        Command::Run { arguments } => run::run("awk", &arguments),
        Command::Emit(arguments) => inspect::emit(&arguments, matches),
        Command::Check(arguments) => inspect::check(&arguments, matches),
        Command::Verify(arguments) => verify::verify(&arguments, matches),
        Command::Cache { action: CacheAction::Dir } => {
            print([Cache::open()?.root().as_os_str().as_encoded_bytes(), b"\n"].concat())
        }
        Command::Cache { action: CacheAction::Clean } => Cache::open()?.clean(),
        Command::Completions { shell } => print(manual::completions(shell)),
        Command::Man => print(manual::page()?),
    }
}

/// Our own error for a slip that we recognise. For any other, and for `--help`, clap speaks and ends the process.
fn explain(words: &[OsString], error: &clap::Error) -> Error {
    let hint = words.get(1..).filter(|_| error.use_stderr()).and_then(|words| slips::in_subcommand(words, error));
    let (Some(hint), text) = (hint, error.to_string()) else { error.exit() };
    Error::new(text.lines().next().unwrap_or_default().trim_start_matches("error: ")).hint(hint)
}

/// Writes to standard output, and ends quietly if its reader has gone.
fn print(text: impl AsRef<[u8]>) -> Result {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => awkrt::support::process::system::end_by_sigpipe(),
        other => other.map_err(|error| Error::new(format!("cannot write to standard output: {error}"))),
    }
}

/// Writes to standard error. There is nowhere to report a failure to do so.
fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
