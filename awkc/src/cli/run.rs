//! `awkc run`: takes gawk's command line, finds or builds the executable, and becomes it.
//!
//! The executable gets the same words and reads them again, so that input, signals and the exit status are its own.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::Command;

use awkc::compiler::load::Input;
use awkc::compiler::stack::on_large_stack;
use awkrt_syntax::arguments::{CommandLine, Flag, Syntax};
use awkrt_syntax::dialect::Settings;
use awkrt_syntax::message::quoted;
use clap::ValueEnum;

use super::definition::{DialectName, MessageFormat};
use super::script::{self, Request, Script};
use super::slips;
use crate::driver::builder::{Builder, Profile, Variant};
use crate::driver::cache::Cache;
use crate::driver::entry::{Entry, Report};
use crate::driver::error::{Context, Error, Result};
use crate::driver::progress::Verbosity;
use crate::driver::project::{self, Binary};
use crate::driver::{platform, surroundings};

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
      --dialect AWK          behave as gawk, gawk-5.2, gawk-5.4, posix, traditional or mawk
  -S, --sandbox              make commands, redirections and additions to ARGV fatal errors
  -L, --lint[=LEVEL]         warn of what is dubious or not portable; LEVEL is fatal, invalid or no-ext
  -t, --lint-old             warn of what the original awk lacks
  -M, --bignum               compute with whole numbers of any size, and floats of PREC bits
  -n, --non-decimal-data     read data such as 0x1F and 017 as hexadecimal and octal
  -d, --dump-variables[=FILE]  write the globals' last values to FILE or awkvars.out
  -g, --gen-pot              print the strings that are marked for translation, and run nothing
  -p, --profile[=FILE]       write the script with each line's count to FILE or awkprof.out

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
    let words: Vec<Vec<u8>> = arguments.iter().map(|word| word.as_encoded_bytes().to_vec()).collect();
    if let Some(at) = own_option_of_script(name, &words) {
        return run(name, &[&arguments[..at], &["--".into()], &arguments[at..]].concat());
    }
    let line = CommandLine::parse(&words, Syntax::Awk).map_err(|message| {
        let mut refused =
            arguments.iter().filter_map(|word| word.to_str()).filter(|word| message.contains(&quoted(word.as_bytes())));
        let hint = refused.find_map(|option| slips::in_option("run", option));
        Error::usage(message).better_hint(hint)
    })?;
    if line.has(Flag::Help) {
        return super::print(HELP);
    }
    let dialect = dialect(name, &line)?;
    if line.has(Flag::Version) || line.has(Flag::Copyright) {
        return super::print(version(dialect));
    }
    let request = request(dialect, &line)?;
    if line.has(Flag::GenPot) {
        return on_large_stack(|| script::print_messages(vec![request]));
    }
    let target = env::var("AWKC_TARGET").ok().filter(|target| !target.is_empty());
    let executable = {
        let _lifted = platform::lift_limits();
        on_large_stack(|| {
            let mut script = Script::read(request, |name| line.conceal(name).unwrap_or_else(|| name.to_owned()))?;
            if line.has(Flag::Profile) {
                script.count(Report::Profile);
            }
            executable_of(&script, target.as_deref())
        })?
    };
    let runner = target.and_then(|target| surroundings::target_setting(&target, "RUNNER")).unwrap_or_default();
    if let [program, words @ ..] = split_words(&runner).as_slice() {
        let error = platform::hand_over(Command::new(program).args(words).arg(executable).args(arguments));
        return Err(error).cannot("run", program);
    }
    Err(platform::hand_over(platform::call_as(&mut Command::new(&executable), name.as_ref()).args(arguments)))
        .cannot("run", &executable)
        .map_err(|error| error.hint("if the cache's file system forbids executables, move it with AWKC_CACHE_DIR"))
}

/// Where an option of awkc's stands that the exact release of gawk does not know, and so would hand to the script.
fn own_option_of_script(name: &str, words: &[Vec<u8>]) -> Option<usize> {
    (1..words.len()).find(|&at| {
        let option = words[at].split(|&byte| byte == b'=').next().unwrap_or_default();
        let releases: &[DialectName] = match option {
            b"--jobs" | b"--text" => &[DialectName::Gawk52, DialectName::Gawk54],
            b"--csv" | b"-k" => &[DialectName::Gawk52],
            _ => return false,
        };
        CommandLine::parse(&words[..at], Syntax::Awk).is_ok_and(|before| {
            let has_program = before.has(Flag::File) || before.has(Flag::Source);
            let takes_options = before.operands.is_empty() && words[at - 1] != b"--" && !before.has(Flag::Exec);
            has_program && takes_options && dialect(name, &before).is_ok_and(|chosen| releases.contains(&chosen))
        })
    })
}

/// The words of a command that white space parts.
pub fn split_words(command: &OsStr) -> Vec<OsString> {
    let words = command.as_encoded_bytes().split(u8::is_ascii_whitespace);
    words.filter(|word| !word.is_empty()).map(platform::os_string).collect()
}

/// The dialect that the last `--dialect` names, or else the command's name, or else `AWKC_DIALECT`.
fn dialect(name: &str, line: &CommandLine<'_>) -> Result<DialectName> {
    let option = line.options.iter().rfind(|given| given.flag == Flag::Dialect).map(|given| given.value);
    let variable = env::var_os("AWKC_DIALECT").filter(|value| !value.is_empty());
    let by_name = (name == "mawk").then_some(&b"mawk"[..]);
    let chosen = option.or(by_name).or(variable.as_deref().map(OsStr::as_encoded_bytes)).unwrap_or(b"gawk");
    DialectName::from_str(&String::from_utf8_lossy(chosen), false).map_err(|_| {
        Error::usage(format!("there is no dialect {}", quoted(chosen)))
            .hint("the dialects are gawk, gawk-5.2, gawk-5.4, posix, traditional and mawk")
    })
}

fn version(dialect: DialectName) -> String {
    let model = match dialect {
        DialectName::Mawk => "mawk 1.3.4".into(),
        _ => format!("GNU Awk {}", dialect.with(false, false).release.version),
    };
    let (version, licence) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_LICENSE"));
    format!("awkc {version} (compatible with {model})\nLicensed under {licence}.\n")
}

/// The script's executable in the cache, for this machine unless `target` names another.
pub fn executable_of(script: &Script, target: Option<&str>) -> Result<PathBuf> {
    let profile = Profile::from_environment()?;
    let (cache, key) = (Cache::open()?, script.key(&(profile, target, surroundings::machine(false))));
    if let Some(executable) = cache.find(&key) {
        return Ok(executable);
    }
    let workshop = cache.workshop()?;
    let mut executables = workshop.provide(&[key], |_, folder| {
        let rust = script::rust(&script.translate()?)?;
        let features = project::features(script.request.settings.bignum);
        let variant = Variant { target: target.map(Into::into), features, ..Variant::default() };
        let builder = Builder::new(&workshop, variant, Verbosity::Normal)?;
        builder.compile(&[Binary::among_others(&rust, &script.request.entry)], profile, folder)
    })?;
    Ok(executables.swap_remove(0))
}

fn request(chosen: DialectName, line: &CommandLine<'_>) -> Result<Request> {
    let (mut inputs, mut settings, mut dump_variables) = (Vec::new(), Settings::DEFAULT, None);
    for given in &line.options {
        let path = || PathBuf::from(platform::os_string(given.value));
        let text = String::from_utf8_lossy(given.value);
        match given.flag {
            Flag::File | Flag::Exec => inputs.push(Input::File(path())),
            Flag::Source => inputs.push(script::text(given.value)),
            Flag::Include => inputs.push(Input::Include(path())),
            Flag::Load => inputs.push(Input::Load(text.into_owned())),
            Flag::Assign if !given.value.contains(&b'=') => {
                return Err(Error::usage(format!("-v takes name=value, not {}", quoted(given.value)))
                    .hint("write both in one word, with no space around the ="));
            }
            Flag::Lint => (settings.lint, settings.lint_level) = (true, script::lint_level(given.value)?),
            Flag::LintOld => settings.lint_old = true,
            Flag::Bignum => settings.bignum = true,
            Flag::NonDecimalData => settings.non_decimal_data = true,
            Flag::Sandbox => settings.sandbox = true,
            Flag::DumpVariables => dump_variables = Some(script::dump_file(given.value)),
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
    let is_gawk = matches!(chosen, DialectName::Gawk | DialectName::Gawk52 | DialectName::Gawk54);
    // `--dialect=gawk` is the way to overrule the variable; a release of gawk obeys it, as that release does.
    let overruled = chosen == DialectName::Gawk && line.has(Flag::Dialect);
    let posix = line.has(Flag::Posix) || is_gawk && !overruled && env::var_os("POSIXLY_CORRECT").is_some();
    let dialect = chosen.with(posix, line.has(Flag::Traditional));
    Ok(Request {
        inputs,
        main_file: None,
        settings: Settings { dialect, ..settings },
        dump_variables,
        entry: Entry::plain(Syntax::Awk, dialect == dialect.to_traditional()),
        format: MessageFormat::Human,
    })
}
