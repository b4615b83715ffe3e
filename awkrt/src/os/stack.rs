//! Stacks of our own: for deep recursion, and for code that pauses in the middle.

use std::ops::Range;

use corosensei::stack::{DefaultStack, Stack as _};
use corosensei::{CoroutineResult, Yielder};

use super::Progress;

/// Address space for frames. Only the pages that are used take memory.
pub struct Stack(DefaultStack);

impl Stack {
    /// The deepest that calls may nest.
    pub const MOST_CALLS: usize = 2_500_000;
    /// What is kept for the frames below the last check: a large function's, and the runtime's own.
    pub const RESERVE: usize = 4 << 20;

    /// One of `largest` bytes, or of less if that much cannot be reserved, but of more than `least`.
    pub fn reserve(least: usize, largest: usize) -> Option<Self> {
        let sizes = std::iter::successors(Some(largest), |size| Some(size / 2).filter(|size| *size > least));
        // Under a limit on address space, as much again is left for the heap.
        let mut possible = sizes.filter(|size| DefaultStack::new(2 * size).is_ok());
        possible.find_map(|size| DefaultStack::new(size).ok()).map(Self)
    }

    /// Frames start at the end of these.
    pub fn addresses(&self) -> Range<usize> {
        self.0.limit().get()..self.0.base().get()
    }

    /// Runs `body` on this thread, but on this stack.
    pub fn run<T>(&mut self, body: impl FnOnce() -> T) -> T {
        corosensei::on_stack(&mut self.0, body)
    }
}

/// Code that pauses whenever it has a question.
pub struct Coroutine<Question, Answer, T>(corosensei::Coroutine<Answer, Question, T>);

impl<Question: 'static, Answer: 'static, T: 'static> Coroutine<Question, Answer, T> {
    /// `body` is given the means to ask. It starts at the first answer, which it never sees. The result is `None` on a
    /// platform where code cannot pause.
    pub fn new(stack: Stack, body: impl FnOnce(&dyn Fn(Question) -> Answer) -> T + 'static) -> Option<Self> {
        let body = |yielder: &Yielder<Answer, Question>, _| body(&|question| yielder.suspend(question));
        Some(Self(corosensei::Coroutine::with_stack(stack.0, body)))
    }

    /// Runs it up to its next question. It must not have ended.
    pub fn answer(&mut self, answer: Answer) -> Progress<Question, T> {
        match self.0.resume(answer) {
            CoroutineResult::Yield(question) => Progress::Asks(question),
            CoroutineResult::Return(result) => Progress::Ended(result),
        }
    }

    /// Whether it has returned or panicked.
    pub fn has_ended(&self) -> bool {
        self.0.done()
    }

    /// Its stack, once it has ended.
    pub fn into_stack(self) -> Stack {
        Stack(self.0.into_stack())
    }
}
