//! A run from its first assignment to its last flush.

use std::fmt;

use crate::fault::{Fault, Flow, Stop};
use crate::runtime::Runtime;
use crate::runtime::script::Rules;
use awkrt_syntax::special::Special;

/// What one run is given, besides its streams.
#[derive(Clone, Debug, Default)]
pub struct Invocation {
    /// `ARGV[0]`.
    pub name: Vec<u8>,
    /// The rest of `ARGV`.
    pub operands: Vec<Vec<u8>>,
    /// `-v` and `-F` in order, with their escapes not yet decoded.
    pub assignments: Vec<(String, Vec<u8>)>,
    /// `-E`: no operand is an assignment.
    pub operands_are_files: bool,
    /// `-b`
    pub bytes: bool,
    /// Text is UTF-8 whatever the locale.
    pub utf8: bool,
    /// `--csv`
    pub csv: bool,
    /// `--text`
    pub text: bool,
    /// Standard output is written after each print.
    pub line_buffered: bool,
    /// `--use-lc-numeric`
    pub use_lc_numeric: bool,
    /// `--jobs`, for the program's schedule. 0 is the same as 1.
    pub jobs: usize,
    /// `PROCINFO["argv"]`
    pub command_line: Vec<Vec<u8>>,
}

/// A fatal error, and where the run was.
#[derive(Debug)]
pub struct Failure {
    pub fault: Fault,
    /// The awk file and line.
    pub place: Option<String>,
    /// The input file, and the number in it of the record that was read last.
    pub record: Option<(String, u64)>,
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self { fault, place: None, record: None }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        write!(f, "{}", self.fault)?;
        match &self.record {
            Some((file, number)) if file == "-" => write!(f, " (at record {number} of standard input)"),
            Some((file, number)) => write!(f, " (at record {number} of {file})"),
            None => Ok(()),
        }
    }
}

/// Runs all the rules, delivers all output, and returns the exit status.
pub fn run(rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Result<i32, Failure> {
    let ran = run_rules(rt, rules).map_err(|fault| locate(rt, fault));
    if ran.is_ok() {
        rt.dump_variables();
    }
    let finished = rt.finish().map_err(Failure::from);
    ran.and(finished).map(|()| rt.status)
}

fn run_rules(rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Result<(), Fault> {
    rt.assign_options(rules)?;
    let begun = rules.begin(rt);
    settle(if begun.is_ok() && rt.description().reads_input { run_input(rt, rules) } else { begun }, "BEGIN")?;
    rt.depth.unwind();
    settle(rules.end(rt), "END")
}

fn run_input(rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
    match rt.description().schedule {
        Some(schedule) => schedule.run(rt, rules),
        None => rt.run_all_records(rules),
    }
}

/// What is left of a stop once its rules are over.
fn settle(flow: Flow, rule: &str) -> Result<(), Fault> {
    match flow {
        Ok(()) | Err(Stop::Exit) => Ok(()),
        Err(Stop::Next) => Err(Fault::new(format!("`next` is used in a function called from {rule}"))),
        Err(Stop::NextFile) => Err(Fault::new(format!("`nextfile` is used in a function called from {rule}"))),
        Err(Stop::Fatal(fault)) => Err(fault),
    }
}

fn locate(rt: &Runtime<'_>, fault: Fault) -> Failure {
    let place = fault.line().and_then(|line| rt.description().place(line));
    let file = String::from_utf8_lossy(&rt.special(Special::Filename).text(rt)).into_owned();
    Failure { fault, place, record: (rt.fnr() > 0).then(|| (file, rt.fnr() as u64)) }
}
