//! Which Rust function answers each of a program's calls in one run.

use super::function::{self, Borrowed, conclude};
use crate::array::Dynamic;
use crate::fault::Fault;
use crate::{Error, Program};

enum Binding<'a> {
    Shared(&'a function::Shared),
    Borrowed(Borrowed<'a>),
}

/// Each function's name and binding, by its number.
pub struct Bindings<'a>(Vec<(&'static str, Binding<'a>)>);

impl<'a> Bindings<'a> {
    /// The last of the `given` functions with a name is taken, and otherwise the program's own.
    pub fn new(program: &'a Program, mut given: Vec<(String, Borrowed<'a>)>) -> Result<Self, Error> {
        let names = program.embedding.map_or(&[][..], |embedding| embedding.functions);
        if let Some((unknown, _)) = given.iter().find(|(name, _)| !names.contains(&name.as_str())) {
            return Err(Error::value(format_args!("cannot bind {unknown}: it is not among the program's `functions`")));
        }
        let bind = |(number, name): (usize, &&'static str)| {
            let borrowed = given.iter().rposition(|(given, _)| given == name).map(|at| given.remove(at).1);
            let shared = || program.functions.iter().find(|(own, _)| *own == number).map(|(_, shared)| shared);
            let binding = borrowed.map(Binding::Borrowed).or_else(|| shared().map(Binding::Shared));
            let unbound =
                || Error::value(format_args!("the function {name} is not bound: give it to `Runner::function`"));
            Ok((*name, binding.ok_or_else(unbound)?))
        };
        names.iter().enumerate().map(bind).collect::<Result<_, _>>().map(Self)
    }

    pub fn call(&mut self, number: usize, arguments: &[Dynamic]) -> Result<Dynamic, Fault> {
        match &mut self.0[number] {
            (name, Binding::Shared(function)) => conclude(name, function(arguments)),
            (name, Binding::Borrowed(function)) => conclude(name, function(arguments)),
        }
    }
}
