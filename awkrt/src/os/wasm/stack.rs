//! WebAssembly has one stack, which the linker has laid out, and code cannot leave it. `unsafe` is needed to name its ends.
#![allow(unsafe_code)]

use std::convert::Infallible;
use std::marker::PhantomData;
use std::ops::Range;

use super::Progress;

unsafe extern "C" {
    static __stack_low: u8;
    static __stack_high: u8;
}

pub struct Stack(());

impl Stack {
    /// Each call also takes room on the engine's own stack, which cannot be seen from here and may have only 512 KB.
    pub const MOST_CALLS: usize = 2048;
    /// What is kept for the frames below the last check.
    pub const RESERVE: usize = 128 << 10;

    pub fn reserve(_least: usize, _largest: usize) -> Option<Self> {
        Some(Self(()))
    }

    /// Frames start at the end of these.
    pub fn addresses(&self) -> Range<usize> {
        (&raw const __stack_low).addr()..(&raw const __stack_high).addr()
    }

    pub fn run<T>(&mut self, body: impl FnOnce() -> T) -> T {
        body()
    }
}

/// There can be none.
pub struct Coroutine<Question, Answer, T>(Infallible, PhantomData<*mut (Question, Answer, T)>);

impl<Question, Answer, T> Coroutine<Question, Answer, T> {
    pub fn new(_stack: Stack, _body: impl FnOnce(&dyn Fn(Question) -> Answer) -> T) -> Option<Self> {
        None
    }

    pub fn answer(&mut self, _answer: Answer) -> Progress<Question, T> {
        match self.0 {}
    }

    pub fn has_ended(&self) -> bool {
        match self.0 {}
    }

    pub fn into_stack(self) -> Stack {
        match self.0 {}
    }
}
