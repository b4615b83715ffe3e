//! A run from its first assignment to its last flush.

use std::rc::Rc;

use crate::fault::{Fault, Flow, Stop};
use crate::io::Host;
use crate::process::memory::with_rescue;
use crate::runtime::Runtime;
use crate::runtime::script::Rules;
use crate::runtime::stack::on_deep_stack;
use crate::{Error, Program};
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
    /// `--use-lc-numeric`
    pub use_lc_numeric: bool,
    /// The most threads to run the rules on. 0 is the same as 1.
    pub jobs: usize,
    /// `PROCINFO["argv"]`
    pub command_line: Vec<Vec<u8>>,
}

/// Runs `program` on the standard streams of the process, which is about to end, and returns the exit status.
pub fn run_process(program: &Program, invocation: Invocation) -> Result<i32, Error> {
    on_suitable_stack(program, |floor| {
        let mut rt = Runtime::new(program, &invocation, Host::Process);
        let mut rules = (program.description.new)();
        rt.depth.floor = floor;
        let output = Rc::clone(&rt.pending);
        let result = with_rescue(&|| output.rescue(), || run(&mut rt, &mut *rules));
        // Freeing every element takes time, and the system is about to do it at once.
        std::mem::forget((rt, rules));
        result
    })
}

/// Calls `body` with the floor for its depth of calls, on a stack that is large enough for `program`.
pub(crate) fn on_suitable_stack<T>(
    program: &Program,
    body: impl FnOnce(usize) -> Result<T, Error>,
) -> Result<T, Error> {
    if program.description.needs_deep_stack { on_deep_stack(body).map_err(Error::unplaced)? } else { body(0) }
}

/// Runs all the rules, delivers all output, and returns the exit status.
pub(crate) fn run(rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Result<i32, Error> {
    let ran = run_rules(rt, rules).map_err(|fault| describe(rt, fault));
    let finished = rt.finish().map_err(Error::unplaced);
    ran.and(finished).map(|()| rt.status)
}

fn run_rules(rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Result<(), Fault> {
    rt.assign_options(rules)?;
    let begun = rules.begin(rt);
    settle(if begun.is_ok() && rt.description().reads_input { rt.run_records(rules) } else { begun }, "BEGIN")?;
    rt.depth.unwind();
    settle(rules.end(rt), "END")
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

fn describe(rt: &Runtime<'_>, fault: Fault) -> Error {
    let place = fault.line().and_then(|line| rt.description().place(line));
    let file = String::from_utf8_lossy(&rt.special(Special::Filename).text(rt)).into_owned();
    Error::new(fault, place, (rt.fnr() > 0).then(|| (file, rt.fnr() as u64)))
}
