//! Room for deep recursion, and an error rather than a crash when it runs out.

use crate::fault::Fault;
use crate::os;

/// The deepest that calls may nest.
const MOST_CALLS: usize = 2_500_000;
/// Only the pages that are used take memory. Less is taken where this much cannot be reserved.
const LARGEST_STACK: usize = 1 << 30;
/// What is kept for the frames below the last check: a large function's, and the runtime's own.
const RESERVE: usize = 4 << 20;

/// How deep the calls that may recurse have gone.
#[derive(Default)]
pub struct Depth {
    calls: usize,
    /// The lowest address that a frame may have.
    pub floor: usize,
}

impl Depth {
    /// Counts a call.
    #[inline]
    pub fn enter(&mut self) -> Result<(), Fault> {
        let marker = 0u8;
        self.calls += 1;
        if self.calls > MOST_CALLS || (&raw const marker).addr() < self.floor { Err(self.too_deep()) } else { Ok(()) }
    }

    /// Counts a return.
    #[inline]
    pub fn leave(&mut self) {
        self.calls -= 1;
    }

    /// Counts the returns that `next` or `exit` has skipped.
    #[inline]
    pub fn unwind(&mut self) {
        self.calls = 0;
    }

    #[cold]
    fn too_deep(&self) -> Fault {
        Fault::new(format!("recursion is too deep: {} calls have not returned", self.calls - 1))
    }
}

/// Runs `body` on this thread, but on a large stack. `body` is given the floor for its [`Depth`].
pub fn on_deep_stack<T>(body: impl FnOnce(usize) -> T) -> Result<T, Fault> {
    os::on_large_stack(RESERVE, LARGEST_STACK, |lowest| body(lowest + RESERVE))
        .ok_or_else(|| Fault::new("out of memory: there is no room for a stack"))
}
