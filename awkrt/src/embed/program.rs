//! A compiled program.

use std::fmt;

use super::embedding::Embedding;
use super::function;
use crate::runtime::script::Description;
use crate::{AnyThread, Error, Runner};

/// A compiled awk program. Each run starts afresh, so one program can run many times and on many threads at once.
///
/// Making or cloning one is cheap: it is a pointer to compiled code, and a shared handle to each Rust function. One that
/// holds no Rust function can be a `static`.
#[derive(Clone)]
pub struct Program {
    pub(crate) description: &'static Description,
    pub(crate) embedding: Option<&'static Embedding>,
    /// The Rust functions that it holds, with their numbers.
    pub(crate) functions: Vec<(usize, function::Shared)>,
}

impl Program {
    #[doc(hidden)]
    pub const fn new(description: &'static Description) -> Self {
        Self { description, embedding: None, functions: Vec::new() }
    }

    #[doc(hidden)]
    pub const fn embedded(mut self, embedding: &'static Embedding) -> Self {
        self.embedding = Some(embedding);
        self
    }

    #[doc(hidden)]
    pub fn with_function(mut self, number: usize, function: function::Shared) -> Self {
        self.functions.push((number, function));
        self
    }

    /// Runs the program on `input`, and returns what it prints.
    ///
    /// # Errors
    ///
    /// Fails on a fatal error in awk, if the exit status is not 0, or if the output is not UTF-8. In each case
    /// [`Error::output`] has the bytes that were printed.
    pub fn run_str(&self, input: &str) -> Result<String, Error> {
        self.runner().run_str(input)
    }

    /// Starts to describe a run that has variables, files or streams of its own.
    pub fn runner(&self) -> Runner<'_> {
        Runner::new(self)
    }

    /// Like [`runner`](Self::runner), but the runner is `Send`, and takes only streams and functions that are.
    pub fn sendable_runner(&self) -> Runner<'_, AnyThread> {
        Runner::new(self)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<&str> = self.description.files.iter().map(|(name, _)| *name).collect();
        f.debug_struct("Program").field("files", &files).finish_non_exhaustive()
    }
}
