//! What an executable's options, its defaults and its environment ask of a run.

use awkrt_syntax::arguments::{CommandLine, Flag, Syntax, assignment};
use awkrt_syntax::message::quoted;

use crate::os;
use crate::runtime::run::Invocation;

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
    /// Input is comma-separated values, with no need of `--csv`.
    pub csv: bool,
    /// Each line of output is written at once.
    pub interactive: bool,
    /// What `--version` prints. Without it, that word is the script's.
    pub version: Option<&'static [u8]>,
}

impl Defaults {
    /// The run that `line` asks for.
    pub(super) fn invocation(&self, line: &CommandLine<'_>) -> Result<Invocation, String> {
        let mut assignments: Vec<_> = self.assignments.iter().map(|&(name, text)| (name.into(), text.into())).collect();
        let mut jobs = None;
        for given in &line.options {
            match given.flag {
                Flag::FieldSeparator => {
                    let separator = if self.t_means_tab && given.value == b"t" { b"\t" } else { given.value };
                    assignments.push(("FS".to_owned(), separator.to_vec()));
                }
                Flag::Assign => assignments.push(assignment(given.value)?),
                Flag::Jobs => jobs = Some(count_of_jobs("--jobs", given.value)?),
                _ => {}
            }
        }
        Ok(Invocation {
            operands: line.operands.to_vec(),
            assignments,
            operands_are_files: self.syntax == Syntax::Script || line.has(Flag::Exec),
            bytes: line.has(Flag::Bytes),
            csv: self.csv || line.has(Flag::Csv),
            text: line.has(Flag::Text),
            line_buffered: self.interactive || line.has(Flag::Interactive) || stdbuf_asks_for_lines(),
            use_lc_numeric: line.has(Flag::UseLcNumeric),
            jobs: jobs.map_or_else(default_jobs, Ok)?,
            ..Invocation::default()
        })
    }

    /// What to print instead of running, if `line` only asks about the executable, which is called `name`.
    pub(super) fn answer(&self, line: &CommandLine<'_>, name: &str) -> Option<Vec<u8>> {
        if line.has(Flag::Help) {
            return Some(self.help(name).into());
        }
        self.version.filter(|_| line.unknown == Some(b"--version")).map(|version| [version, b"\n"].concat())
    }

    /// What `--help` prints for the executable called `name`.
    fn help(&self, name: &str) -> String {
        let mut help = format!("Usage: {name} [options] [--] [file | name=value]...\n\n");
        help += "An awk program, compiled by awkc.\n\n";
        help += OPTIONS;
        help.extend(self.version.map(|_| "      --version              print the version\n"));
        help +=
            "\nThe first other argument, or --, ends the options. With no file, or for -, standard input is read.\n";
        let switches = [(self.csv, "  --csv\n"), (self.interactive, "  -W interactive\n")];
        let mut defaults: String = switches.into_iter().filter(|(on, _)| *on).map(|(_, text)| text).collect();
        for (variable, text) in self.assignments {
            defaults += &format!("  {variable}={}\n", quoted(text));
        }
        if defaults.is_empty() { help } else { help + "\nDefaults:\n" + &defaults }
    }
}

/// `stdbuf -oL` and `stdbuf -o0` leave their mode in this variable, for a library that sets C's buffers.
fn stdbuf_asks_for_lines() -> bool {
    matches!(os::variable("_STDBUF_O").as_deref(), Some(b"L" | b"0"))
}

fn default_jobs() -> Result<usize, String> {
    match os::variable("AWK_JOBS").filter(|text| !text.is_empty()) {
        Some(text) => count_of_jobs("AWK_JOBS", &text),
        None => Ok(os::processors()),
    }
}

fn count_of_jobs(origin: &str, text: &[u8]) -> Result<usize, String> {
    let count = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
    count.ok_or_else(|| format!("{origin} takes a number of threads, not {}", quoted(text)))
}
