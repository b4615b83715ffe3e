//! The two ways to take part in a run from outside: by choosing which records it runs, and by hearing what they do.
//!
//! A run that has neither pays one test of a flag wherever it would have told something.

use std::cell::Cell;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::rc::Rc;

use super::Runtime;
use super::interruption::Interruption;
use super::script::Rules;
use crate::fault::{Fault, Flow};
use crate::io::Redirect;

/// The passes of loops and calls between two looks at whether the run may go on.
const PASSES: u32 = 64;

/// Sees to it that the main rules have their effect on each remaining record, in a way of its own.
pub trait Schedule: Debug + Sync + RefUnwindSafe {
    /// Does so.
    fn run(&'static self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow;
}

/// Hears what the rules are about to do. An error stops them.
pub trait Supervisor {
    /// Something will change that later records could notice.
    fn change_of_state(&self) -> Result<(), Fault>;
    /// An input file has ended.
    fn end_of_file(&self);
    /// `term` will be added to the sum that the program numbers `sum`.
    fn addition(&self, sum: usize, term: f64) -> Result<(), Fault>;
    /// A redirected print has been put among the pending standard output, in a run that is cut off from its streams.
    fn redirected_print(&self, print: RedirectedPrint<'_>) -> Result<(), Fault>;
    /// The rules have been looping for a while.
    fn may_go_on(&self) -> Result<(), Fault>;
}

/// Where a part of the pending output was meant to go.
pub struct RedirectedPrint<'a> {
    pub part: std::ops::Range<usize>,
    pub redirect: Redirect,
    pub name: &'a [u8],
    /// The line of the program.
    pub line: u32,
    /// `NR`
    pub record: i64,
}

/// A run's supervisor, and what it wants to hear.
#[derive(Default)]
pub struct Supervision {
    pub supervisor: Option<Rc<dyn Supervisor>>,
    /// Whether the next change of state is told. It is cleared by one that the supervisor allows.
    pub hears_change: Cell<bool>,
    /// Whether additions and other operands of aggregates are told.
    pub hears_operands: bool,
    /// It is checked in long loops, and after each use of the streams.
    pub interruption: Interruption,
    /// Whether long loops are told.
    pub hears_loops: bool,
    /// Whether any use of a stream counts as a change of state, and redirected prints are only told.
    pub cut_off: bool,
    passes: Cell<u32>,
}

impl Supervision {
    pub fn tell(&self, news: impl FnOnce(&dyn Supervisor) -> Result<(), Fault>) -> Result<(), Fault> {
        self.supervisor.as_deref().map_or(Ok(()), news)
    }

    /// Precedes a change that later records could notice.
    #[inline]
    pub fn announce_change(&self) -> Result<(), Fault> {
        if self.hears_change.get() { self.tell_change() } else { Ok(()) }
    }

    /// The same where it is too late to refuse. The supervisor remembers.
    #[inline]
    pub fn report_change(&self) {
        let _ = self.announce_change();
    }

    #[cold]
    fn tell_change(&self) -> Result<(), Fault> {
        self.tell(|supervisor| supervisor.change_of_state()).inspect(|()| self.hears_change.set(false))
    }

    /// Counts a pass of a loop, or a call that may recurse.
    #[inline]
    pub fn count_pass(&self) -> Result<(), Fault> {
        if !self.hears_loops {
            return Ok(());
        }
        self.passes.set(self.passes.get().wrapping_add(1));
        if self.passes.get().is_multiple_of(PASSES) { self.tell_loop() } else { Ok(()) }
    }

    #[cold]
    fn tell_loop(&self) -> Result<(), Fault> {
        self.interruption.check()?;
        self.tell(|supervisor| supervisor.may_go_on())
    }
}
