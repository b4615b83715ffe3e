//! The supervisor that knows when records have stopped being independent, and what generated code tells it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::printed::Redirections;
use crate::array::Dynamic;
use crate::fault::Fault;
use crate::runtime::Runtime;
use crate::runtime::builtins::math;
use crate::runtime::supervision::{RedirectedPrint, Supervisor};
use crate::value::Scalar;

/// A block that adds more terms than this to one sum is left to the main thread, which need not keep them.
const MOST_TERMS: usize = 1 << 20;

/// How workers add to the aggregates of the kind [`super::Merge::Sum`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Summing {
    /// Each adds up its own block, which is exact while all the terms are whole and small.
    #[default]
    Whole,
    /// They only list the terms, which the main thread adds in their order.
    Ordered,
}

/// The number of a session's first block whose results will not be wanted. Clones share it.
#[derive(Clone)]
pub struct Cutoff(Arc<AtomicUsize>);

impl Cutoff {
    pub fn none() -> Self {
        Self(Arc::new(AtomicUsize::new(usize::MAX)))
    }

    pub fn lower_to(&self, block: usize) {
        self.0.fetch_min(block, Ordering::Relaxed);
    }

    fn excludes(&self, block: usize) -> bool {
        block >= self.0.load(Ordering::Relaxed)
    }
}

/// What has happened in one thread's run since the last reset.
#[derive(Default)]
pub struct Watch {
    /// A worker has that of its session, and the main thread has none.
    cutoff: Option<Cutoff>,
    /// The number of the block that a worker is running.
    pub block: Cell<usize>,
    /// Whether the end of a file leaves workers' copies valid.
    spans_files: bool,
    summing: Cell<Summing>,
    dependent: Cell<bool>,
    /// The sum of the magnitudes of what has been added to whole sums.
    mass: Cell<f64>,
    /// For each aggregate, the terms that a worker has listed. An array's journal has those for its elements too.
    pub terms: RefCell<Vec<Vec<f64>>>,
    pub redirections: RefCell<Redirections>,
}

impl Watch {
    /// Starts to watch the true run.
    pub fn over_main(rt: &mut Runtime<'_>, spans_files: bool) -> Rc<Self> {
        Self { spans_files, ..Self::default() }.attach(rt)
    }

    /// Starts to watch a worker's copy, which is refused whatever the main thread could not do for it afterwards.
    pub fn over_worker(rt: &mut Runtime<'_>, cutoff: &Cutoff) -> Rc<Self> {
        (rt.supervision.cut_off, rt.supervision.hears_loops) = (true, true);
        Self { cutoff: Some(cutoff.clone()), ..Self::default() }.attach(rt)
    }

    fn attach(self, rt: &mut Runtime<'_>) -> Rc<Self> {
        let watch = Rc::new(self);
        rt.supervision.supervisor = Some(watch.clone());
        watch.reset(rt, None);
        watch
    }

    /// `summing` is given while there are workers. Only then do aggregates need checking.
    pub fn reset(&self, rt: &mut Runtime<'_>, summing: Option<Summing>) {
        rt.supervision.hears_change.set(true);
        rt.supervision.hears_operands = summing.is_some();
        self.summing.set(summing.unwrap_or_default());
        self.dependent.set(false);
        self.mass.set(0.0);
    }

    /// Calls `action`, which uses only what workers have no part in. Also returns whether it changed anything.
    pub fn aside<'a, T>(&self, rt: &mut Runtime<'a>, action: impl FnOnce(&mut Runtime<'a>) -> T) -> (T, bool) {
        let hears_operands = std::mem::take(&mut rt.supervision.hears_operands);
        let (hears_change, dependent) = (rt.supervision.hears_change.replace(true), self.dependent.take());
        let result = action(rt);
        rt.supervision.hears_operands = hears_operands;
        rt.supervision.hears_change.set(hears_change);
        (result, self.dependent.replace(dependent))
    }

    #[inline]
    pub fn is_independent(&self) -> bool {
        !self.dependent.get()
    }

    pub fn mass(&self) -> f64 {
        self.mass.get()
    }
}

impl Supervisor for Watch {
    fn change_of_state(&self) -> Result<(), Fault> {
        self.dependent.set(true);
        if self.cutoff.is_some() { Err(abandon()) } else { Ok(()) }
    }

    fn end_of_file(&self) {
        self.dependent.set(self.dependent.get() || !self.spans_files);
    }

    fn addition(&self, sum: usize, term: f64) -> Result<(), Fault> {
        if self.summing.get() == Summing::Whole {
            self.mass.set(self.mass.get() + term.abs());
            if math::int(term) != term {
                self.dependent.set(true);
            }
        } else if let Some(terms) = self.terms.borrow_mut().get_mut(sum) {
            // The sign of a NaN depends on the very instruction that adds it.
            if term.is_nan() || terms.len() == MOST_TERMS {
                return Err(abandon());
            }
            terms.push(term);
        }
        Ok(())
    }

    fn redirected_print(&self, print: RedirectedPrint<'_>) -> Result<(), Fault> {
        self.redirections.borrow_mut().note(print)
    }

    fn may_go_on(&self) -> Result<(), Fault> {
        if self.cutoff.as_ref().is_some_and(|cutoff| cutoff.excludes(self.block.get())) {
            Err(abandon())
        } else {
            Ok(())
        }
    }
}

impl Runtime<'_> {
    /// Precedes what only the main thread may do.
    #[inline]
    pub fn serial(&self) -> Result<(), Fault> {
        self.supervision.announce_change()
    }

    /// Stands wherever a record could take for ever, and stops a worker whose block is no longer wanted.
    #[inline]
    pub fn checkpoint(&self) -> Result<(), Fault> {
        self.supervision.count_pass()
    }

    /// Precedes the assignment of a constant. `values` gives what the variable has held so far, and the constant.
    #[inline]
    pub fn serial_unless_held(&self, values: impl FnOnce() -> (Dynamic, Dynamic)) -> Result<(), Fault> {
        // Nothing can be added once a record is dependent.
        if !self.supervision.hears_change.get() {
            return Ok(());
        }
        let (held, constant) = values();
        if held.is_identical(&constant) { Ok(()) } else { self.serial() }
    }

    /// Notes a candidate for a minimum or a maximum. Only numbers can be compared in any order.
    #[inline]
    pub fn rank<'s>(&self, candidate: impl FnOnce() -> Scalar<'s>) {
        if self.supervision.hears_operands {
            self.ranked(candidate());
        }
    }

    /// `amount`, which is about to be added to the aggregate at position `sum` in the plan.
    #[inline]
    pub fn addend(&self, sum: usize, amount: f64) -> Result<f64, Fault> {
        if self.supervision.hears_operands {
            self.supervision.tell(|supervisor| supervisor.addition(sum, amount))?;
        }
        Ok(amount)
    }

    /// The same for an amount that is about to be subtracted.
    #[inline]
    pub fn subtrahend(&self, sum: usize, amount: f64) -> Result<f64, Fault> {
        self.addend(sum, -amount).map(|_| amount)
    }

    /// Whether [`Runtime::ranked`] needs to be called.
    #[inline]
    pub fn checks_ranks(&self) -> bool {
        self.supervision.hears_operands
    }

    /// Notes a candidate for a minimum or a maximum. Only numbers can be compared in any order.
    pub fn ranked(&self, candidate: Scalar<'_>) {
        if matches!(candidate, Scalar::Unset) || self.numeric(candidate).is_none_or(f64::is_nan) {
            self.supervision.report_change();
        }
    }
}

#[cold]
pub(super) fn abandon() -> Fault {
    Fault::new("this block must be run by the main thread")
}
