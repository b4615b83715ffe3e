//! A compiled program.

use std::fmt;

use crate::embed::function::{self, Function};
use crate::runtime::script::{Code, Description};
use crate::{Error, Runner};

/// A compiled awk program. Each run starts afresh, so one program can run many times and on many threads at once.
///
/// Making or cloning one is cheap: it is a pointer to compiled code, and a shared handle to each Rust function.
#[derive(Clone)]
pub struct Program {
    pub(crate) code: Code,
}

impl Program {
    #[doc(hidden)]
    pub const fn new(description: &'static Description) -> Self {
        Self { code: Code { description, functions: Vec::new() } }
    }

    /// Supplies the next of the Rust functions that the compiler was told of.
    #[doc(hidden)]
    pub fn with_function<Arguments>(mut self, name: &'static str, function: impl Function<Arguments>) -> Self {
        self.code.functions.push(function::erase(name, function));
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
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<&str> = self.code.description.files.iter().map(|(name, _)| *name).collect();
        f.debug_struct("Program").field("files", &files).finish_non_exhaustive()
    }
}
