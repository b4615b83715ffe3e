//! Hints for the likely slips on a command line. Each is worked out only once the command has failed.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use awkc::compiler::load::Input;
use awkrt_syntax::arguments::{CommandLine, Flag, Syntax};
use clap::CommandFactory;
use clap::error::{ContextKind, ErrorKind};

use super::definition::Cli;
use crate::driver::platform;

/// What other tools call our subcommands.
const SYNONYMS: [(&[&str], &str); 9] = [
    (&["compile", "make", "install", "link"], "build"),
    (&["exec", "execute", "eval", "interpret", "awk", "gawk"], "run"),
    (&["lint", "parse", "validate", "vet"], "check"),
    (&["translate", "transpile", "convert", "generate", "expand", "rust"], "emit"),
    (&["compare", "diff", "test"], "verify"),
    (&["clean", "clear", "purge"], "cache clean"),
    (&["help", "usage", "-help", "-?"], "--help"),
    (&["version", "-version"], "--version"),
    (&["manual", "doc", "docs"], "man"),
];

/// For `words`, less the command's name, which clap has refused with `error`.
pub fn in_subcommand(words: &[OsString], error: &clap::Error) -> Option<String> {
    let first = words.first()?;
    let command = Cli::command();
    if command.find_subcommand(first).is_some() {
        let option = error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument)?;
        return in_option(&first.to_string_lossy(), &option.to_string());
    }
    let text = first.to_string_lossy();
    if let Some((_, ours)) = SYNONYMS.iter().find(|(theirs, _)| theirs.contains(&&*text)) {
        return Some(format!("did you mean `awkc {ours}`?"));
    }
    if let Some(place) = words.iter().position(|word| command.find_subcommand(word).is_some())
        && text.starts_with('-')
    {
        let reordered = [&words[place..=place], &words[..place], &words[place + 1..]].concat();
        return Some(format!("the subcommand comes first: `awkc {}`", shell_words(&reordered)));
    }
    if is_script(first.as_ref()) {
        let (script, all) = (shell_word(first), shell_words(words));
        return Some(format!("`awkc run -f {all}` runs it, and `awkc build {script}` makes an executable of it"));
    }
    if is_option_of("build", &text) && !is_awks_option(&text) || words.iter().any(|word| word == "-o") {
        return Some(format!("to make an executable, write `awkc build {}`", shell_words(words)));
    }
    // Clap knows which subcommand a misspelt word is near.
    let is_word = text.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-') && !is_awks_option(&text);
    (!is_word).then(|| format!("to run a program as awk does, write `awkc run {}`", shell_words(words)))
}

/// For an `option` that `subcommand` does not take.
pub fn in_option(subcommand: &str, option: &str) -> Option<String> {
    let name = option.split('=').next()?;
    let words = [name.into(), b"1".to_vec(), b"1".to_vec()];
    let flag = CommandLine::parse(&words, Syntax::Awk).ok().and_then(|line| Some(line.options.first()?.flag));
    let owner = ["build", "emit", "check", "verify"].into_iter().find(|other| is_option_of(other, name));
    Some(match (flag, owner) {
        _ if subcommand == "emit" && matches!(name, "-o" | "--output" | "--out-dir") => {
            "the Rust goes to standard output, and --crate DIR writes a whole crate".into()
        }
        (Some(Flag::Bytes | Flag::Text | Flag::Jobs | Flag::UseLcNumeric), _) if subcommand == "verify" => {
            format!("{name} is one of the executable's arguments, which come after --")
        }
        (Some(Flag::Profile), _) => {
            format!("{name} is an option of `awkc run`; `awkc build --coverage` counts lines too")
        }
        (_, Some(owner)) => format!("{name} is an option of `awkc {owner}`"),
        (Some(Flag::Bytes | Flag::Text | Flag::Jobs | Flag::UseLcNumeric), _) => {
            format!("{name} is chosen at each run: give it to the executable, or to `awkc run`")
        }
        (Some(Flag::Version), _) => "`awkc --version` prints the version".into(),
        _ if matches!(name, "--release" | "--debug" | "--optimize" | "-O") => {
            "programs are optimised, unless AWKC_PROFILE is dev".into()
        }
        (Some(Flag::Refused(what)), _) => format!("awkc does not offer {name}: {what}"),
        _ => return None,
    })
}

/// For a program of which one of `inputs` cannot be read.
pub fn in_file_names(inputs: &[Input], syntax: Syntax) -> Option<String> {
    let text = inputs.iter().find_map(|input| match input {
        Input::File(path) if is_program_text(path) => Some(shell_word(path.as_os_str())),
        _ => None,
    })?;
    Some(match syntax {
        Syntax::Awk => format!("-f takes a file; a program's text stands alone, or after -e: `-e {text}`"),
        _ => format!("a program's text goes after -e: `-e {text}`"),
    })
}

/// For a program that has a syntax error in the source called `at_fault`.
pub fn in_program(inputs: &[Input], syntax: Syntax, at_fault: &str) -> Option<String> {
    let file_as_text = inputs.iter().find_map(|input| match input {
        Input::Text { text, .. } => {
            Some(PathBuf::from(platform::os_string(text))).filter(|it| is_script(it) || it.is_file())
        }
        _ => None,
    });
    match (file_as_text, inputs) {
        (Some(file), _) => {
            let name = shell_word(file.as_os_str());
            let hint =
                format!("{name} was taken as the program's text; to read the program from it, write `-f {name}`");
            Some(if is_script(&file) { hint } else { hint + "; input files come after the program" })
        }
        (_, [_, .., Input::File(last)]) if syntax != Syntax::Awk && last == Path::new(at_fault) && !is_script(last) => {
            Some(input_file_hint(last))
        }
        _ => None,
    }
}

/// For `scripts` that are several where one is expected.
pub fn in_scripts(scripts: &[impl AsRef<Path>]) -> Option<String> {
    let mut scripts = scripts.iter().map(AsRef::as_ref);
    let first = scripts.next()?;
    if is_program_text(first) {
        return in_file_names(&[Input::File(first.into())], Syntax::Executable);
    }
    let stray = scripts.find(|path| !is_script(path)).filter(|_| is_script(first))?;
    Some(if stray.is_file() {
        input_file_hint(stray)
    } else {
        format!("an executable is named with -o: `awkc build -o {}`", shell_word(stray.as_os_str()))
    })
}

fn input_file_hint(file: &Path) -> String {
    let name = shell_word(file.as_os_str());
    format!("{name} was taken as a script; input files are given to the executable, or to `awkc run`")
}

fn is_option_of(subcommand: &str, word: &str) -> bool {
    let is_word = |option: &clap::Arg| {
        option.get_long().is_some_and(|long| word.split('=').next() == Some(&format!("--{long}")))
            || option.get_short().is_some_and(|short| word == format!("-{short}"))
    };
    Cli::command().find_subcommand(subcommand).is_some_and(|command| command.get_arguments().any(is_word))
}

fn is_awks_option(word: &str) -> bool {
    let words = [word.into(), b"posix".to_vec(), b"1".to_vec()];
    CommandLine::parse(&words, Syntax::Awk).is_ok_and(|line| !line.options.is_empty())
}

/// Whether `path` is named like an awk file, or starts like one.
fn is_script(path: &Path) -> bool {
    let names_awk = |line: &[u8]| line.starts_with(b"#!") && line.windows(3).any(|word| word == b"awk");
    let start = || {
        let mut start = [0; 64];
        let length = File::open(path).ok()?.read(&mut start).ok()?;
        Some(start[..length].to_vec())
    };
    path.extension().is_some_and(|it| it.as_encoded_bytes().ends_with(b"awk")) && !is_program_text(path)
        || path.is_file() && start().is_some_and(|start| names_awk(&start))
}

fn is_program_text(path: &Path) -> bool {
    let text = path.as_os_str().as_encoded_bytes();
    let is_regex = text.len() > 2 && text.ends_with(b"/") && (text.starts_with(b"/") || text.starts_with(b"!"));
    !path.exists() && (is_regex || text.iter().any(|byte| b"{}$=<>\"\n".contains(byte)))
}

fn shell_words(words: &[OsString]) -> String {
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}

/// `word` as a shell needs it, or a stand-in if it is too long for a hint.
fn shell_word(word: &OsStr) -> String {
    let text = word.to_string_lossy();
    if text.len() > 100 || text.contains(char::is_control) {
        "'...'".into()
    } else if !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_./:,=+@%".contains(c)) {
        text.into_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
