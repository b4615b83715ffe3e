//! `awkc run`: takes gawk's command line, finds or builds the executable, and becomes it.
//!
//! The executable gets the same words and reads them again, so that input, signals and the exit status are its own.

use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use awkc::compiler::load::Input;
use awkc::compiler::stack::on_large_stack;
use awkrt_syntax::arguments::{CommandLine, Flag, Syntax};
use awkrt_syntax::dialect::{Dialect, Settings};
use awkrt_syntax::message::quoted;
use clap::ValueEnum;

use super::definition::{DialectName, MessageFormat, VERSION};
use super::script::{self, Request, Script};
use super::slips;
use crate::driver::builder::{Builder, Profile, Variant};
use crate::driver::cache::Cache;
use crate::driver::error::{Context, Error, Result};
use crate::driver::progress::Verbosity;
use crate::driver::project::{Binary, Defaults};
use crate::driver::{limits, surroundings};

/// What `awkc run --help` prints.
pub const HELP: &str = "\
Usage: awkc run [options] [--] 'program' [file | name=value]...
       awkc run [options] -f program.awk [--] [file | name=value]...

The program:
  -f, --file FILE            read part of it from a file
  -e, --source TEXT          take part of it from this text
  -E, --exec FILE            as -f, and hand every later argument to the program
  -i, --include FILE         include a library, as @include does
  -l, --load NAME            load one of gawk's bundled extensions, as @load does

Chosen when it is compiled:
  -P, --posix                behave as gawk --posix
  -c, --traditional          behave as gawk --traditional
      --dialect AWK          behave as gawk, posix, traditional or mawk
  -S, --sandbox              make commands, redirections and additions to ARGV fatal errors
  -L, --lint                 warn of dubious operations at run time

Chosen for each run, with no new build:
  -F, --field-separator FS   split fields at FS
  -v, --assign NAME=VALUE    set a variable before the program starts
  -b, --characters-as-bytes  count bytes, not characters
  -N, --use-lc-numeric       read and write numbers with the locale's decimal point
  -k, --csv                  read comma-separated values; -F chooses another separator
      --text                 drop a byte-order mark, decode UTF-16, and take CRLF and CR as line ends
      --jobs N               use at most N threads (default: AWK_JOBS, or one for each core)
  -W interactive             write each line of output at once
";

/// Runs as the awk called `name`. It returns only on failure, or if no program is to be run.
pub fn run(name: &str, arguments: &[OsString]) -> Result {
    let words: Vec<Vec<u8>> = arguments.iter().map(|word| word.as_bytes().to_vec()).collect();
    let line = CommandLine::parse(&words, Syntax::Awk).map_err(|message| {
        let mut refused =
            arguments.iter().filter_map(|word| word.to_str()).filter(|word| message.contains(&quoted(word.as_bytes())));
        let hint = refused.find_map(|option| slips::in_option("run", option));
        Error::usage(message).better_hint(hint)
    })?;
    if line.has(Flag::Help) {
        return super::print(HELP);
    }
    if line.has(Flag::Version) || line.has(Flag::Copyright) {
        return super::print(version(name));
    }
    let request = request(name, &line)?;
    let executable = {
        let _lifted = limits::lift();
        on_large_stack(|| provide(request, &line))?
    };
    Err(Command::new(&executable).arg0(name).args(arguments).exec())
        .cannot("run", &executable)
        .map_err(|error| error.hint("if the cache's file system forbids executables, move it with AWKC_CACHE_DIR"))
}

fn version(name: &str) -> String {
    let as_mawk = concat!(env!("CARGO_PKG_VERSION"), " (compatible with mawk 1.3.4)");
    let version = if name == "mawk" { as_mawk } else { VERSION };
    format!("awkc {version}\nLicensed under {}.\n", env!("CARGO_PKG_LICENSE"))
}

fn provide(request: Request, line: &CommandLine<'_>) -> Result<PathBuf> {
    let script = Script::read(request, |name| line.conceal(name).unwrap_or_else(|| name.to_owned()))?;
    let profile = Profile::from_environment()?;
    let (cache, key) = (Cache::open()?, script.key(&(profile, surroundings::machine(false))));
    if let Some(executable) = cache.find(&key) {
        return Ok(executable);
    }
    let workshop = cache.workshop()?;
    let mut executables = workshop.provide(&[key], |_, folder| {
        let rust = script::rust(&script.translate()?)?;
        let builder = Builder::new(&workshop, Variant::default(), Verbosity::Normal)?;
        builder.compile(&[Binary::among_others(&rust, &script.request.defaults)], profile, folder)
    })?;
    Ok(executables.swap_remove(0))
}

fn request(name: &str, line: &CommandLine<'_>) -> Result<Request> {
    let mut inputs = Vec::new();
    let mut chosen = if name == "mawk" { Some(DialectName::Mawk) } else { None };
    for given in &line.options {
        let path = || PathBuf::from(OsStr::from_bytes(given.value));
        let text = String::from_utf8_lossy(given.value);
        match given.flag {
            Flag::File | Flag::Exec => inputs.push(Input::File(path())),
            Flag::Source => inputs.push(script::text(given.value)),
            Flag::Include => inputs.push(Input::Include(path())),
            Flag::Load => inputs.push(Input::Load(text.into_owned())),
            Flag::Dialect => {
                let unknown = |_| Error::usage(format!("there is no dialect {}", quoted(given.value)));
                chosen = Some(DialectName::from_str(&text, false).map_err(unknown)?);
            }
            Flag::Assign if !given.value.contains(&b'=') => {
                return Err(Error::usage(format!("-v takes name=value, not {}", quoted(given.value)))
                    .hint("write both in one word, with no space around the ="));
            }
            Flag::Lint if !text.is_empty() => {
                return Err(Error::new(format!("awkc does not offer --lint={text}"))
                    .hint("use --lint, or `awkc check --deny-warnings`"));
            }
            Flag::Refused(what) => {
                let hint = given.name().starts_with("-o").then(|| "`awkc build -o FILE` writes an executable".into());
                return Err(Error::new(format!("awkc does not offer {}: {what}", given.name())).better_hint(hint));
            }
            _ => {}
        }
    }
    inputs.extend(line.program.map(script::text));
    if inputs.iter().all(|input| matches!(input, Input::Include(_) | Input::Load(_))) {
        return Err(Error::usage("no program was given"));
    }
    let posix = line.has(Flag::Posix) || chosen.is_none() && env::var_os("POSIXLY_CORRECT").is_some();
    let dialect = chosen.unwrap_or(DialectName::Gawk).with(posix, line.has(Flag::Traditional));
    Ok(Request {
        inputs,
        main_file: None,
        settings: Settings { dialect, sandbox: line.has(Flag::Sandbox), lint: line.has(Flag::Lint) },
        defaults: Defaults {
            syntax: Syntax::Awk,
            assignments: Vec::new(),
            t_means_tab: dialect == Dialect::TRADITIONAL,
            csv: false,
            interactive: false,
        },
        format: MessageFormat::Human,
    })
}
