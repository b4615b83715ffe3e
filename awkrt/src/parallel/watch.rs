//! What generated code tells the runtime, so that it knows when records have stopped being independent.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::printed::Redirections;
use crate::fault::Fault;
use crate::runtime::Runtime;
use crate::runtime::builtins::math;
use crate::value::{Dynamic, Scalar};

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
    pub(super) fn none() -> Self {
        Self(Arc::new(AtomicUsize::new(usize::MAX)))
    }

    pub(super) fn lower_to(&self, block: usize) {
        self.0.fetch_min(block, Ordering::Relaxed);
    }

    #[inline]
    fn excludes(&self, block: usize) -> bool {
        block >= self.0.load(Ordering::Relaxed)
    }
}

/// What has happened since the last reset.
#[derive(Default)]
pub struct Watch {
    /// Whether this run is a worker's copy.
    pub(crate) speculative: bool,
    /// The number of the block that a worker is running, and its session's cutoff.
    pub(super) block: Option<(usize, Cutoff)>,
    /// How sums are shared, while there are workers. Only then do aggregates need checking.
    summing: Option<Summing>,
    dependent: Cell<bool>,
    /// The sum of the magnitudes of what has been added to whole sums.
    mass: Cell<f64>,
    /// For each aggregate, the terms that a worker has listed. An array's journal has those for its elements too.
    pub(super) terms: RefCell<Vec<Vec<f64>>>,
    pub(super) redirections: RefCell<Redirections>,
}

impl Watch {
    pub(super) fn reset(&mut self, summing: Option<Summing>) {
        self.summing = summing;
        self.dependent.set(false);
        self.mass.set(0.0);
    }

    /// Notes something that workers' copies know nothing of.
    #[inline]
    pub(crate) fn depend(&self) {
        self.dependent.set(true);
    }

    pub(super) fn is_independent(&self) -> bool {
        !self.dependent.get()
    }

    pub(super) fn mass(&self) -> f64 {
        self.mass.get()
    }

    /// Notes a term of the aggregate at position `sum` in the plan.
    fn note_term(&self, sum: usize, term: f64) -> Result<(), Fault> {
        if self.summing == Some(Summing::Whole) {
            self.mass.set(self.mass.get() + term.abs());
            if math::int(term) != term {
                self.depend();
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
}

impl Runtime<'_> {
    /// Precedes what only the main thread may do.
    #[inline]
    pub fn serial(&self) -> Result<(), Fault> {
        self.watch.depend();
        if self.watch.speculative { Err(abandon()) } else { Ok(()) }
    }

    /// Stands wherever a record could take for ever, and stops a worker whose block is no longer wanted.
    #[inline]
    pub fn checkpoint(&self) -> Result<(), Fault> {
        match &self.watch.block {
            Some((number, cutoff)) if cutoff.excludes(*number) => Err(abandon()),
            _ => Ok(()),
        }
    }

    /// Whether [`Runtime::serial_unless_same`] needs to be called. It can add nothing once a record is dependent.
    #[inline]
    pub fn checks_constants(&self) -> bool {
        self.watch.is_independent()
    }

    /// Precedes the assignment of a `constant` to a variable that has `held` so far.
    pub fn serial_unless_same(&self, held: &Dynamic, constant: &Dynamic) -> Result<(), Fault> {
        if held.is_identical(constant) { Ok(()) } else { self.serial() }
    }

    /// `amount`, which is about to be added to the aggregate at position `sum` in the plan.
    #[inline]
    pub fn addend(&self, sum: usize, amount: f64) -> Result<f64, Fault> {
        if self.watch.summing.is_some() {
            self.watch.note_term(sum, amount)?;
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
        self.watch.summing.is_some()
    }

    /// Notes a candidate for a minimum or a maximum. Only numbers can be compared in any order.
    pub fn ranked(&self, candidate: Scalar<'_>) {
        if matches!(candidate, Scalar::Unset) || self.numeric(candidate).is_none_or(f64::is_nan) {
            self.watch.depend();
        }
    }
}

#[cold]
pub(super) fn abandon() -> Fault {
    Fault::new("this block must be run by the main thread")
}
