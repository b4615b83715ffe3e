//! The `main` of an executable: arguments and environment in, one run, a message and an exit status out.

use std::io::{self, Write};
use std::os::unix::ffi::OsStringExt;
use std::process::ExitCode;
use std::{env, panic, thread};

use super::arguments::{CommandLine, Flag, Syntax, assignment};
use super::run::run_process;
use super::system;
use crate::Program;
use crate::fault::quoted;
use crate::runtime::run::Invocation;

const FATAL: u8 = 2;

const OPTIONS: &str = "\
Options:
  -F, --field-separator FS   split fields at FS
  -v, --assign NAME=VALUE    set a variable before the program starts
  -b, --characters-as-bytes  count bytes, not characters
      --csv                  read comma-separated values; -F chooses another separator
      --text                 drop a byte-order mark, decode UTF-16, and take CRLF and CR as line ends
      --jobs N               use at most N threads (default: AWK_JOBS, or one for each core)
      --use-lc-numeric       read and write numbers with the locale's decimal point
      --help                 print this text

The first other argument, or --, ends the options. With no file, or for -, standard input is read.
";

/// What was settled about an executable's command line when it was built.
#[derive(Clone, Copy, Debug)]
pub struct Defaults {
    /// Which options it takes.
    pub syntax: Syntax,
    /// Assignments that are made before those of the command line.
    pub assignments: &'static [(&'static str, &'static [u8])],
    /// `-F t` stands for a tab, as in BWK awk.
    pub t_means_tab: bool,
}

/// Runs `program` as this process.
pub fn main(program: &Program, defaults: &Defaults) -> ExitCode {
    let words: Vec<Vec<u8>> = env::args_os().map(OsStringExt::into_vec).collect();
    let path = words.first().map_or(&b"awk"[..], Vec::as_slice);
    let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or(path);
    let shown_name = String::from_utf8_lossy(name).into_owned();
    panic::set_hook(Box::new(|panic| {
        let _ = writeln!(io::stderr(), "internal error, which is a bug in awkc: {panic}");
        system::exit_now(FATAL);
    }));

    let outcome = CommandLine::parse(words.get(1..).unwrap_or_default(), defaults.syntax).and_then(|line| {
        if line.has(Flag::Help) {
            return print_help(&shown_name, defaults);
        }
        let invocation = Invocation { name: name.to_vec(), command_line: words.clone(), ..invoke(&line, defaults)? };
        match run_process(program, invocation) {
            Ok(status) => Ok(status as u8),
            Err(error) if error.fault.is_closed_stdout() => system::end_by_sigpipe(),
            Err(error) => Err(error.to_string()),
        }
    });
    ExitCode::from(outcome.unwrap_or_else(|message| {
        // One write keeps the line whole among those of other processes. If it fails, the status still tells.
        let _ = io::stderr().write_all(format!("{shown_name}: {message}\n").as_bytes());
        FATAL
    }))
}

fn invoke(line: &CommandLine<'_>, defaults: &Defaults) -> Result<Invocation, String> {
    let mut assignments: Vec<_> = defaults.assignments.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    let mut jobs = None;
    for given in &line.options {
        match given.flag {
            Flag::FieldSeparator => {
                let separator = if defaults.t_means_tab && given.value == b"t" { b"\t" } else { given.value };
                assignments.push(("FS".to_owned(), separator.to_vec()));
            }
            Flag::Assign => assignments.push(assignment(given.value)?),
            Flag::Jobs => jobs = Some(count_of_jobs("--jobs", given.value)?),
            _ => {}
        }
    }
    #[allow(clippy::needless_update, reason = "a run has settings that no option reaches")]
    Ok(Invocation {
        operands: line.operands.to_vec(),
        assignments,
        operands_are_files: defaults.syntax == Syntax::Script || line.has(Flag::Exec),
        bytes: line.has(Flag::Bytes),
        csv: line.has(Flag::Csv),
        text: line.has(Flag::Text),
        use_lc_numeric: line.has(Flag::UseLcNumeric),
        jobs: jobs.map_or_else(default_jobs, Ok)?,
        ..Invocation::default()
    })
}

fn default_jobs() -> Result<usize, String> {
    match env::var_os("AWK_JOBS").filter(|text| !text.is_empty()) {
        Some(text) => count_of_jobs("AWK_JOBS", &text.into_vec()),
        None => Ok(thread::available_parallelism().map_or(1, usize::from)),
    }
}

fn count_of_jobs(origin: &str, text: &[u8]) -> Result<usize, String> {
    let count = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
    count.ok_or_else(|| format!("{origin} takes a number of threads, not {}", quoted(text)))
}

fn print_help(name: &str, defaults: &Defaults) -> Result<u8, String> {
    let mut help = format!("Usage: {name} [options] [--] [file | name=value]...\n\n");
    help += "An awk program, compiled by awkc.\n\n";
    help += OPTIONS;
    if !defaults.assignments.is_empty() {
        help += "\nDefaults:\n";
    }
    for (variable, text) in defaults.assignments {
        help += &format!("  {variable}={}\n", quoted(text));
    }
    match io::stdout().write_all(help.as_bytes()) {
        Ok(()) => Ok(0),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => system::end_by_sigpipe(),
        Err(error) => Err(format!("cannot write to standard output: {error}")),
    }
}
