//! What the macro or a build script adds to a compiled program, and what that program keeps from one run for the next.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::os::Stack;
use crate::runtime::CompiledLiterals;

/// The most runs at once whose spares are kept.
const MOST_SPARES: usize = 64;

/// There is one in a `static` beside each embedded program.
pub struct Embedding {
    /// The Rust functions that it calls, in the order in which the compiler numbered them.
    pub(crate) functions: &'static [&'static str],
    /// Whether its loops look for a reason to stop.
    pub(crate) stoppable: bool,
    spares: Mutex<Vec<Spare>>,
}

/// What is dear to make, and has no effect on any result.
#[derive(Default)]
pub struct Spare {
    pub stack: Option<Stack>,
    pub regexes: Option<CompiledLiterals>,
}

impl Embedding {
    /// One with no spares yet.
    pub const fn new(functions: &'static [&'static str], stoppable: bool) -> Self {
        Self { functions, stoppable, spares: Mutex::new(Vec::new()) }
    }

    fn spares(&self) -> MutexGuard<'_, Vec<Spare>> {
        self.spares.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn take_spare(&self) -> Option<Spare> {
        self.spares().pop()
    }

    pub(crate) fn keep_spare(&self, spare: Spare) {
        let mut spares = self.spares();
        if spares.len() < MOST_SPARES {
            spares.push(spare);
        }
    }
}
