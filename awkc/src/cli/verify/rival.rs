//! The awk that a program is compared with, and the command line that asks the same of it.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use awkc::compiler::load::Input;
use awkrt_syntax::arguments::{CommandLine, Flag};

use crate::cli::definition::{DialectName, Verify};
use crate::cli::run::split_words;
use crate::cli::script::Request;
use crate::driver::error::{Context, Error, Result};
use crate::driver::{files, platform, toolchain};

/// Another awk.
pub struct Rival {
    /// What the user calls it.
    pub name: String,
    /// Its command, and the words that always follow that.
    program: PathBuf,
    own_words: Vec<OsString>,
    /// The words for this comparison.
    words: Vec<OsString>,
}

impl Rival {
    /// Finds the awk. Program text is saved in `folder`, as few awks have `-e`.
    pub fn new(arguments: &Verify, request: &Request, folder: &Path) -> Result<Self> {
        let against = &arguments.against;
        let mut own_words = if Path::new(against).is_file() { vec![against.clone()] } else { split_words(against) };
        if own_words.is_empty() {
            return Err(Error::new("--against names no awk").hint("write, for instance, --against gawk"));
        }
        let program = find(&own_words.remove(0))?;
        Ok(Self {
            name: against.to_string_lossy().into(),
            program,
            own_words,
            words: words(arguments, request, folder)?,
        })
    }

    /// The name that it has in `ARGV[0]`.
    pub fn called(&self) -> &OsStr {
        self.program.file_name().unwrap_or_default()
    }

    /// A run of the script.
    pub fn command(&self) -> Command {
        let mut command = self.bare_command();
        command.args(&self.words);
        command
    }

    fn bare_command(&self) -> Command {
        let mut command = Command::new(&self.program);
        platform::call_as(&mut command, self.called()).args(&self.own_words);
        command
    }

    /// The dialects that may give its answers, from the likeliest.
    pub fn likely_dialects(&self) -> Vec<DialectName> {
        use DialectName::{Gawk, Gawk52, Gawk54, Mawk, Posix, Traditional};
        let question = r#"BEGIN { print PROCINFO["version"] }"#;
        let answer = self.bare_command().arg(question).stdin(Stdio::null()).output().map(|it| it.stdout);
        let version = String::from_utf8_lossy(&answer.unwrap_or_default()).into_owned();
        match version.split('.').map_while(|part| part.parse().ok()).collect::<Vec<u32>>() {
            version if version.is_empty() => vec![Mawk, Traditional, Posix, Gawk],
            version if version < vec![5, 3] => vec![Gawk52, Gawk54],
            _ => vec![Gawk54, Gawk52],
        }
    }
}

fn find(name: &OsStr) -> Result<PathBuf> {
    let is_path = Path::new(name).components().count() > 1;
    let found =
        if is_path { Some(name.into()).filter(|it: &PathBuf| it.is_file()) } else { toolchain::find_tool(name).ok() };
    let missing = || Error::new(format!("cannot find {}", name.display())).hint("--against takes a command or a path");
    let program = found.ok_or_else(missing)?;
    if env::current_exe().is_ok_and(|itself| files::are_same(&itself, &program)) {
        return Err(Error::new(format!("{} is awkc itself", program.display())).hint("give the other awk's full path"));
    }
    Ok(program)
}

fn words(arguments: &Verify, request: &Request, folder: &Path) -> Result<Vec<OsString>> {
    let program = &arguments.program;
    let switches = [
        (program.posix, "--posix"),
        (program.traditional, "--traditional"),
        (program.sandbox, "--sandbox"),
        (program.bignum, "--bignum"),
        (program.non_decimal_data, "--non-decimal-data"),
        (program.csv, "--csv"),
    ];
    let mut words: Vec<OsString> = switches.into_iter().filter(|(on, _)| *on).map(|(_, word)| word.into()).collect();
    words.extend(program.lint.iter().map(|level| format!("--lint={level}").trim_end_matches('=').into()));
    words.extend(program.field_separator.iter().flat_map(|text| ["-F".into(), text.clone()]));
    words.extend(program.assign.iter().flat_map(|text| ["-v".into(), text.clone()]));

    let given: Vec<_> = arguments.arguments.iter().map(|word| word.as_encoded_bytes().to_vec()).collect();
    let line = CommandLine::parse(&given, request.entry.syntax).map_err(Error::new)?;
    for option in &line.options {
        match option.flag {
            Flag::FieldSeparator => words.extend(["-F".into(), platform::os_string(option.value)]),
            Flag::Assign => words.extend(["-v".into(), platform::os_string(option.value)]),
            Flag::Bytes => words.push("-b".into()),
            Flag::Csv => words.push("--csv".into()),
            Flag::UseLcNumeric => words.push("--use-lc-numeric".into()),
            // The others, such as --jobs, are awkc's own.
            _ => {}
        }
    }

    for (index, input) in request.inputs.iter().enumerate() {
        let is_last = index + 1 == request.inputs.len();
        let (option, value): (_, OsString) = match input {
            Input::File(path) => (if is_last && program.exec.is_some() { "-E" } else { "-f" }, path.into()),
            Input::Include(path) => ("-i", path.into()),
            Input::Load(name) => ("-l", name.into()),
            Input::Text { text, .. } => {
                let path = folder.join(format!("part-{index}.awk"));
                fs::write(&path, [text, &b"\n"[..]].concat()).cannot("write", &path)?;
                ("-f", path.into())
            }
        };
        words.extend([option.into(), value]);
    }
    words.extend(program.exec.is_none().then(|| "--".into()));
    words.extend(line.operands.iter().map(|word| platform::os_string(word)));
    Ok(words)
}
