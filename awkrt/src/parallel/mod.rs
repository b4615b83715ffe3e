//! Runs the main rules on several threads, with exactly the result of running them on one.
//!
//! Workers *speculate*. Each has a copy of the globals and is given blocks of records; the main thread accepts their
//! output and their partial aggregates in input order. Whatever a copy cannot do (change other state, read a stream,
//! exit, fail) spoils its block. That block and those after it go back to the reader, and the main thread carries on
//! alone until the program has again been independent for a while.
//!
//! Where most records change some state, workers can still *relay*: they do all else, and note the statements that use
//! that state for the main thread to carry out in order. Failing that, a *scout* splits the main thread's records for it.

mod aggregate;
mod blocks;
mod frozen;
mod journal;
mod packed;
mod printed;
mod schedule;
mod scout;
mod session;
mod snapshot;
mod speedometer;
mod watch;
mod worker;

use crate::runtime::Runtime;
use crate::runtime::script::Rules;

/// What other threads can do for a program. It is that program's [`Schedule`](crate::runtime::supervision::Schedule).
#[derive(Debug)]
pub struct Sharing {
    /// How workers can run its main rules, if they can.
    pub workers: Option<&'static Plan>,
    /// How they can while they only take notes of some statements.
    pub relay: Option<&'static Plan>,
    /// How many fields a scout may find ahead of them. With 0 there is no scout.
    pub fields_ahead: usize,
}

/// What the compiler has proved of the globals that the main rules use.
#[derive(Debug)]
pub struct Plan {
    /// Those that workers need a copy of. Each change to one is preceded by [`Runtime::serial`].
    pub shared: &'static [&'static str],
    /// The arrays among them in which an element that a lookup has created could be noticed.
    pub counted: &'static [&'static str],
    /// The arrays among them in which the rules only look elements up, so that one copy can serve all workers.
    pub consulted: &'static [&'static str],
    /// Those that only noted statements use. A plan that has any is a relay.
    pub kept: &'static [&'static str],
    /// Those to which each block contributes.
    pub merged: &'static [(&'static str, Merge)],
    /// Whether noted statements read `$0`, for which the main thread then reads each block too.
    pub notes_records: bool,
    /// Whether the rules read `NR` or `FNR`.
    pub numbered: bool,
    /// Whether the end of a file leaves workers' copies valid.
    pub spans_files: bool,
}

impl Plan {
    /// One for rules that use no globals.
    pub const EMPTY: Self = Self {
        shared: &[],
        counted: &[],
        consulted: &[],
        kept: &[],
        merged: &[],
        notes_records: false,
        numbered: false,
        spans_files: false,
    };

    fn is_relay(&self) -> bool {
        !self.kept.is_empty()
    }

    /// The aggregates that are not kept, each with its number in the program.
    fn aggregates(&self) -> impl Iterator<Item = (usize, &'static str, Merge)> {
        let all = self.merged.iter().enumerate().map(|(number, (name, merge))| (number, *name, *merge));
        all.filter(|(_, name, _)| !self.kept.contains(name))
    }

    /// The number of elements in the arrays where one that a lookup has created could be noticed.
    fn counted_elements(&self, rt: &Runtime<'_>, rules: &mut dyn Rules) -> usize {
        elements(rules, self.counted.iter().copied()) + (rt.environ().length() + rt.argv().length()) as usize
    }
}

/// How a block's value of a variable, or of each element, joins the true one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// It replaces it, if it was assigned.
    Last,
    /// It is added, and was reached in small whole steps.
    Count,
    /// It is added, or its terms are, one by one. See [`Runtime::addend`].
    Sum,
    /// It is appended.
    Append,
    /// It replaces it if it is greater. See [`Runtime::ranked`].
    Max,
    /// It replaces it if it is less.
    Min,
    /// Like `Max`, but an element's first value is taken whatever it is.
    FirstOrMax,
    /// Like `Min`, likewise.
    FirstOrMin,
    /// Like `Max`, but it also replaces its equal.
    LateMax,
    /// Like `Min`, likewise.
    LateMin,
    /// Like `FirstOrMax`, likewise.
    FirstOrLateMax,
    /// Like `FirstOrMin`, likewise.
    FirstOrLateMin,
}

/// The number of elements in those of the globals that are arrays.
fn elements<'n>(rules: &mut dyn Rules, names: impl Iterator<Item = &'n str>) -> usize {
    names.filter_map(|name| Some(rules.global(name)?.as_array()?.size())).sum()
}
