//! Room for deep recursion, and an error rather than a crash when it runs out.

use std::ops::Range;

use super::script::Description;
use crate::fault::Fault;
use crate::os::Stack;

/// Only the pages that are used take memory. Less is taken where this much cannot be reserved.
const LARGEST_STACK: usize = 1 << 30;
/// Enough for a program that never recurses, and for the Rust functions that it calls.
const PLAIN_STACK: usize = 64 << 20;
/// A stack of which no more than this was used is worth keeping for another run.
const SHALLOW: usize = 256 << 10;

/// How deep the calls that may recurse have gone.
#[derive(Default)]
pub struct Depth {
    calls: usize,
    /// The lowest address that a frame may have without a closer look.
    floor: usize,
    /// The lowest that it may have at all.
    bottom: usize,
}

impl Depth {
    /// For calls on the stack that has these `addresses`.
    pub fn on(addresses: Range<usize>) -> Self {
        let bottom = addresses.start + Stack::RESERVE;
        Self { calls: 0, floor: addresses.end.saturating_sub(SHALLOW).max(bottom), bottom }
    }

    /// Whether the calls have touched little of their stack.
    pub fn has_stayed_shallow(&self) -> bool {
        self.floor > self.bottom
    }

    /// Counts a call.
    #[inline]
    pub fn enter(&mut self) -> Result<(), Fault> {
        let marker = 0u8;
        self.calls += 1;
        let address = (&raw const marker).addr();
        if self.calls > Stack::MOST_CALLS || address < self.floor { self.go_deep(address) } else { Ok(()) }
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
    fn go_deep(&mut self, address: usize) -> Result<(), Fault> {
        self.floor = self.bottom;
        if self.calls > Stack::MOST_CALLS || address < self.bottom {
            return Err(Fault::new(format!("recursion is too deep: {} calls have not returned", self.calls - 1)));
        }
        Ok(())
    }
}

/// A stack that is large enough for the program.
pub fn reserve_stack(description: &Description) -> Result<Stack, Fault> {
    Stack::reserve(Stack::RESERVE, if description.needs_deep_stack { LARGEST_STACK } else { PLAIN_STACK })
        .ok_or_else(|| Fault::new("out of memory: there is no room for a stack"))
}

/// Calls `body` on this thread: on its own stack, unless the program may recurse.
pub fn on_suitable_stack<T>(description: &Description, body: impl FnOnce(Depth) -> T) -> Result<T, Fault> {
    if !description.needs_deep_stack {
        return Ok(body(Depth::default()));
    }
    let mut stack = reserve_stack(description)?;
    let depth = Depth::on(stack.addresses());
    Ok(stack.run(|| body(depth)))
}
