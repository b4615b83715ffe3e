//! What generated code tells the runtime, so that it knows when records have stopped being independent.

use std::cell::Cell;

use crate::support::builtins::math;
use crate::support::fault::Fault;
use crate::support::runtime::Runtime;
use crate::support::value::Scalar;

/// What has happened since the last reset.
#[derive(Default)]
pub struct Watch {
    /// Whether this run is a worker's copy.
    pub(crate) speculative: bool,
    /// Whether aggregates are being checked, which they need to be only while there are workers.
    checking: Cell<bool>,
    dependent: Cell<bool>,
    /// The sum of the magnitudes of what has been added to sums.
    mass: Cell<f64>,
}

impl Watch {
    pub(super) fn reset(&self, checking: bool) {
        self.checking.set(checking);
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
}

impl Runtime<'_> {
    /// Precedes what only the main thread may do.
    #[inline]
    pub fn serial(&self) -> Result<(), Fault> {
        self.watch.depend();
        if self.watch.speculative { Err(abandon()) } else { Ok(()) }
    }

    /// `amount`, which is about to be added to a sum. Only whole numbers can be added in any order.
    #[inline]
    pub fn addend(&self, amount: f64) -> f64 {
        if self.watch.checking.get() {
            self.watch.mass.set(self.watch.mass.get() + amount.abs());
            if math::int(amount) != amount {
                self.watch.depend();
            }
        }
        amount
    }

    /// Whether [`Runtime::ranked`] needs to be called.
    #[inline]
    pub fn checks_ranks(&self) -> bool {
        self.watch.checking.get()
    }

    /// Notes a candidate for a minimum or a maximum. Only numbers can be compared in any order.
    pub fn ranked(&self, candidate: Scalar<'_>) {
        if matches!(candidate, Scalar::Unset) || self.numeric(candidate).is_none_or(f64::is_nan) {
            self.watch.depend();
        }
    }
}

#[cold]
fn abandon() -> Fault {
    Fault::new("this block must be run by the main thread")
}
