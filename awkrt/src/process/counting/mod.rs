//! The `main` of an executable that counts how often each statement runs, for `--coverage`, `run -p` and `verify`.
//!
//! The compiler has put a call of a host function before each statement. No other executable links this module.

mod lcov;
mod profile;

use std::cell::Cell;
use std::fmt::Write;
use std::io;
use std::process::ExitCode;

use awkrt_syntax::arguments::{CommandLine, Flag};

use super::entry::main_with;
use super::options::Defaults;
use super::rescue::FATAL;
use crate::Program;
use crate::array::Dynamic;
use crate::os::{self, Handle, Ledger, Standard};

/// What becomes of the counts.
#[derive(Clone, Copy, Debug)]
pub enum Report {
    /// They are added to the lcov file that `AWKC_COVERAGE` names.
    Coverage,
    /// They are written to that file as they are, one to a line.
    Counts,
    /// They are written beside the script's text, to the file that `-p` names.
    Profile,
}

/// What a program counts.
#[derive(Debug)]
pub struct Counters {
    /// What becomes of the counts.
    pub report: Report,
    /// The line of each counter, when lines are numbered through all the sources.
    pub lines: &'static [u32],
    /// Its texts, in order.
    pub sources: &'static [Source],
}

/// One text of a program.
#[derive(Debug)]
pub struct Source {
    /// It is empty for a text that the report leaves out.
    pub name: &'static str,
    /// The number of its first line among all of them.
    pub first_line: u32,
    /// It is empty unless the report shows it.
    pub text: &'static [u8],
}

/// The counts of one source, by its own lines from the first, and from left to right within a line.
type Lines = Vec<Vec<u64>>;

/// Runs `program` as this process, and then reports its counts.
pub fn main(program: &Program, defaults: &Defaults, counters: &Counters) -> ExitCode {
    // A program that calls a host function runs on one thread.
    let counts = vec![Cell::new(0); counters.lines.len()];
    let count = |_: usize, arguments: &[Dynamic]| {
        if let [Dynamic::Num(index)] = arguments {
            counts[*index as usize].update(|count: u64| count + 1);
        }
        Ok(Dynamic::Num(0.0))
    };
    let words = os::arguments();
    let line = CommandLine::parse(words.get(1..).unwrap_or_default(), defaults.syntax).unwrap_or_default();
    let destination = counters.destination(&line);

    let status = main_with(program, defaults, Some(&count));

    let Some(file) = destination else { return status };
    let counts: Vec<u64> = counts.iter().map(Cell::get).collect();
    let Err(error) = file.update(|old| counters.report(&counts, &line, old)) else { return status };
    let message = format!("cannot write the counts to {}: {}\n", file.0.display(), os::describe(&error));
    let _ = Handle::standard(Standard::Error).write_all(message.as_bytes());
    ExitCode::from(FATAL)
}

fn push(lines: &mut Lines, index: usize, count: u64) {
    while lines.len() <= index {
        lines.push(Vec::new());
    }
    lines[index].push(count);
}

fn greatest(counts: &[u64]) -> Option<u64> {
    counts.iter().copied().max()
}

fn listed(counts: &[u64], separator: &str) -> String {
    let mut list = String::new();
    for count in counts {
        _ = write!(list, "{}{count}", if list.is_empty() { "" } else { separator });
    }
    list
}

impl Counters {
    fn destination(&self, line: &CommandLine<'_>) -> Option<Ledger> {
        let name = match self.report {
            Report::Coverage | Report::Counts => os::variable("AWKC_COVERAGE")?,
            Report::Profile => match line.options.iter().rfind(|given| given.flag == Flag::Profile)?.value {
                b"" => b"awkprof.out".into(),
                name => name.into(),
            },
        };
        Ledger::named(&name)
    }

    /// The report's new text, given its `old` one.
    fn report(&self, counts: &[u64], line: &CommandLine<'_>, old: &[u8]) -> io::Result<Vec<u8>> {
        let mut by_source: Vec<_> = self.sources.iter().map(|source| (source, Lines::new())).collect();
        for (&number, &count) in self.lines.iter().zip(counts) {
            if let Some((source, lines)) = by_source.iter_mut().rfind(|(source, _)| source.first_line <= number) {
                push(lines, (number - source.first_line) as usize, count);
            }
        }
        by_source.retain(|(source, _)| !source.name.is_empty());
        match self.report {
            Report::Coverage => lcov::add(old, &by_source),
            Report::Counts => Ok((listed(counts, "\n") + "\n").into()),
            Report::Profile => Ok(profile::render(&by_source, line)),
        }
    }
}
