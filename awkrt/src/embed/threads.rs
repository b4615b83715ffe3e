//! Whether a runner may move to another thread.
//!
//! A runner's streams are trait objects, so that its type stays the same as they are set. `unsafe` is needed to say that
//! those of one kind of runner are all `Send`.

#![allow(unsafe_code)]

use crate::Runner;

/// Marks a [`Runner`] that takes any stream or function, and stays on its thread.
#[derive(Debug)]
pub enum ThisThread {}

/// Marks a [`Runner`] that is `Send`. See [`Program::sendable_runner`](crate::Program::sendable_runner).
#[derive(Debug)]
pub enum AnyThread {}

/// What a runner with the mark `Threads` may hold. No other crate can name this.
#[diagnostic::on_unimplemented(message = "a sendable runner cannot hold `{Self}`, which is not `Send`")]
pub trait Suits<Threads> {}

impl<T> Suits<ThisThread> for T {}
impl<T: Send> Suits<AnyThread> for T {}

// SAFETY: all that is not `Send` in a runner is its streams and its borrowed functions. They start as the standard
// streams, and each method that replaces one demands `Suits`.
unsafe impl Send for Runner<'_, AnyThread> {}
