//! Stacks for deep recursion.

use corosensei::stack::{DefaultStack, Stack};

/// Runs `body` on this thread, but on a stack of `largest` bytes, or of less if that much cannot be reserved. `body` is
/// given the stack's lowest address. The result is `None` if no stack above `least` can be had.
pub fn on_large_stack<T>(least: usize, largest: usize, body: impl FnOnce(usize) -> T) -> Option<T> {
    let sizes = std::iter::successors(Some(largest), |size| Some(size / 2).filter(|size| *size > least));
    // Under a limit on address space, as much again is left for the heap.
    let stack =
        sizes.filter(|size| DefaultStack::new(2 * size).is_ok()).find_map(|size| DefaultStack::new(size).ok())?;
    let lowest = stack.limit().get();
    Some(corosensei::on_stack(stack, || body(lowest)))
}
