//! A run inside a Rust program. All of the run's own state is made, used and dropped on a stack of its own, and only
//! owned copies come out.

use std::ops::Range;

use awkrt_syntax::special::Special;

use super::embedding::{Embedding, Spare};
use crate::fault::Fault;
use crate::io::Host;
use crate::os::Stack;
use crate::runtime::interruption::Interruption;
use crate::runtime::run::{Invocation, run};
use crate::runtime::script::{Description, HostFunctions, Rules};
use crate::runtime::stack::{Depth, reserve_stack};
use crate::runtime::{CompiledLiterals, Runtime};
use crate::{Error, Program, Value};

/// Makes the result of a run from its exit status and its last state.
pub type Conclude<T> = fn(u8, &Runtime<'_>, &mut dyn Rules) -> T;

/// What a run is given, apart from what it borrows.
pub struct Job {
    description: &'static Description,
    embedding: Option<&'static Embedding>,
    pub invocation: Invocation,
    pub variables: Vec<(String, Value)>,
    pub environment: Vec<(Vec<u8>, Value)>,
    pub interruption: Interruption,
    regexes: Option<CompiledLiterals>,
}

/// A job that has been done.
pub struct Done<T> {
    result: Result<T, Error>,
    embedding: Option<&'static Embedding>,
    regexes: CompiledLiterals,
    /// Whether its stack still takes little memory.
    stayed_shallow: bool,
}

impl Job {
    pub fn new(program: &Program) -> Self {
        Self {
            description: program.description,
            embedding: program.embedding,
            invocation: Invocation { name: b"awk".into(), ..Invocation::default() },
            variables: Vec::new(),
            environment: Vec::new(),
            interruption: Interruption::default(),
            regexes: None,
        }
    }

    /// Refuses what cannot work, and otherwise returns the stack to [run](Self::run) it on.
    pub fn prepare(&mut self) -> Result<Stack, Error> {
        // awk skips an empty operand, and would then quietly read standard input instead.
        if self.invocation.operands.iter().any(Vec::is_empty) {
            return Err(Error::unplaced(Fault::new("cannot read a file whose name is empty")));
        }
        if self.interruption.is_possible() && !self.embedding.is_some_and(|embedding| embedding.stoppable) {
            return Err(Error::value("the run could not be stopped: compile the program with `stoppable = true`"));
        }
        let Spare { stack, regexes } = self.embedding.and_then(Embedding::take_spare).unwrap_or_default();
        self.regexes = regexes;
        stack.map_or_else(|| reserve_stack(self.description).map_err(Error::unplaced), Ok)
    }

    /// Call this on the stack that has these `addresses`.
    pub fn run<T>(
        self,
        addresses: Range<usize>,
        host: Host<'_>,
        functions: &HostFunctions<'_>,
        conclude: Conclude<T>,
    ) -> Done<T> {
        let Self { description, embedding, invocation, variables, environment, interruption, regexes } = self;
        let mut rt = Runtime::new(description, &invocation, host);
        let mut rules = (description.new)();
        (rt.depth, rt.host_functions) = (Depth::on(addresses), Some(functions));
        rt.supervision.hears_loops = interruption.is_possible();
        rt.supervision.interruption = interruption;
        regexes.into_iter().for_each(|regexes| rt.adopt_literals(regexes));
        for (name, value) in environment {
            rt.environ().set(&name[..], value.to_stored());
        }
        let result = variables
            .iter()
            .try_for_each(|(name, value)| assign(&mut rt, &mut *rules, name, value))
            .and_then(|()| rt.supervision.interruption.check().map_err(Error::unplaced))
            .and_then(|()| run(&mut rt, &mut *rules).map_err(Error::fatal))
            .map(|status| conclude(status as u8, &rt, &mut *rules));
        Done { result, embedding, regexes: rt.take_literals(), stayed_shallow: rt.depth.has_stayed_shallow() }
    }
}

impl<T> Done<T> {
    /// Leaves the `stack` and the compiled regexes for the program's next run.
    pub fn into_result(self, stack: Stack) -> Result<T, Error> {
        if let Some(embedding) = self.embedding {
            embedding.keep_spare(Spare { stack: self.stayed_shallow.then_some(stack), regexes: Some(self.regexes) });
        }
        self.result
    }
}

fn assign(rt: &mut Runtime<'_>, rules: &mut dyn Rules, name: &str, value: &Value) -> Result<(), Error> {
    let (description, name) = (rt.description(), name.strip_prefix("awk::").unwrap_or(name));
    let refusal = match Special::find(name, &description.settings.dialect) {
        Some(special) if special.is_array() => "a special array cannot be replaced",
        Some(_) if matches!(value, Value::Array(_)) => "it is a scalar",
        // Through `SYMTAB`, a program can see a variable that it never mentions.
        None if !description.uses_symtab && !description.names_symbols && !description.globals.contains(&name) => {
            "the program has no such variable"
        }
        _ => return rt.assign(rules, name, value.to_stored()).map_err(Error::value),
    };
    Err(Error::value(format_args!("cannot set {name}: {refusal}")))
}
