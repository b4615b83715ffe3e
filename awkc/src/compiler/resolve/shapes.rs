//! Decides each variable's shape from its uses and from the calls that link it to others.

use std::collections::BTreeMap;

use awkrt_syntax::special::Special;

use super::{Meaning, Names};
use crate::compiler::builtins::Builtin;
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::ir::{Shape, Var};
use crate::compiler::source::Span;

/// A variable anywhere in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Id {
    Global(usize),
    Param(usize, usize),
    Special(Special),
}

impl Id {
    pub fn of(function: Option<usize>, meaning: Meaning) -> Self {
        match meaning {
            Meaning::Var(Var::Global(index)) => Self::Global(index),
            Meaning::Var(Var::Local(index)) => Self::Param(function.unwrap_or_default(), index),
            Meaning::Special(special) => Self::Special(special),
        }
    }
}

/// What a call passes.
#[derive(Clone, Copy, Debug)]
pub enum Argument {
    Variable(Id),
    /// An element of this array, or of an array within it.
    Element(Id),
    /// What can only be a scalar.
    Value,
}

/// What is known of one variable. Facts only ever turn true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fact {
    /// Where it is first used as a scalar.
    pub scalar_use: Option<Span>,
    array_use: Option<Span>,
    /// It may hold a scalar.
    pub scalar: bool,
    /// It may hold an array.
    pub array: bool,
    /// It, or a parameter to which it is passed, is used as an array.
    pub wants_array: bool,
    /// It, or such a parameter, is given to `length`, `isarray` or `typeof`.
    pub probed: bool,
    /// The same for `isarray` and `typeof`, which can tell an array from what is not yet one.
    questioned: bool,
    /// The same for `typeof`, which can tell an untyped variable from an unassigned one.
    inspected: bool,
    /// Its elements may be arrays.
    pub nested: bool,
}

impl Fact {
    fn is_mixed(self) -> bool {
        self.inspected || (self.array && (self.scalar || self.questioned))
    }

    fn shape(self) -> Shape {
        match self {
            _ if self.is_mixed() => Shape::Mixed,
            Self { array: true, nested, .. } => Shape::Array { nested },
            _ => Shape::Scalar,
        }
    }

    /// Lets it be a scalar or an array.
    pub fn mix(&mut self) {
        (self.scalar, self.array, self.nested) = (true, true, true);
    }
}

#[derive(Default)]
pub struct Facts {
    variables: BTreeMap<Id, Fact>,
    passes: Vec<(Argument, Id)>,
    /// The source and the destination of each `asort`.
    copies: Vec<(Id, Id)>,
}

impl Facts {
    pub fn of(&mut self, id: Id) -> &mut Fact {
        self.variables.entry(id).or_insert_with(|| match id {
            Id::Special(special) => Fact {
                scalar: !special.is_array(),
                array: special.is_array(),
                nested: matches!(special, Special::Procinfo | Special::Symtab),
                ..Fact::default()
            },
            _ => Fact::default(),
        })
    }

    /// Whether any array of the program's own may hold arrays.
    pub fn has_subarrays(&self) -> bool {
        self.variables.iter().any(|(id, fact)| fact.nested && fact.array && !matches!(id, Id::Special(_)))
    }

    pub fn used_as_scalar(&mut self, id: Id, span: Span) {
        let fact = self.of(id);
        fact.scalar = true;
        fact.scalar_use.get_or_insert(span);
    }

    pub fn used_as_array(&mut self, id: Id, span: Span) {
        let fact = self.of(id);
        (fact.array, fact.wants_array) = (true, true);
        fact.array_use.get_or_insert(span);
    }

    pub fn probed(&mut self, argument: Argument, by: Builtin) {
        match argument {
            Argument::Variable(id) => {
                let fact = self.of(id);
                fact.probed = true;
                fact.questioned |= by != Builtin::Length;
                fact.inspected |= by == Builtin::Typeof;
            }
            Argument::Element(id) => self.of(id).nested |= by == Builtin::Typeof,
            Argument::Value => {}
        }
    }

    pub fn passed(&mut self, argument: Argument, param: Id) {
        self.passes.push((argument, param));
    }

    pub fn copied(&mut self, source: Id, into: Id) {
        self.copies.push((source, into));
    }

    /// Spreads the facts until nothing changes.
    pub fn settle(&mut self) {
        loop {
            let before = self.variables.clone();
            for fact in self.variables.values_mut() {
                fact.nested |= fact.is_mixed();
            }
            for (argument, param) in self.passes.clone() {
                self.spread(argument, param);
            }
            for (source, into) in self.copies.clone() {
                self.of(into).nested |= self.of(source).nested;
            }
            if self.variables == before {
                return;
            }
        }
    }

    fn spread(&mut self, argument: Argument, param_id: Id) {
        let mut param = *self.of(param_id);
        match argument {
            Argument::Value => param.scalar = true,
            Argument::Element(id) => {
                let array = self.of(id);
                array.nested |= param.wants_array || param.inspected;
                param.scalar = true;
                param.array |= array.nested && (param.probed || param.scalar_use.is_none());
            }
            Argument::Variable(id) => {
                let arg = self.of(id);
                arg.wants_array |= param.wants_array;
                arg.array |= param.wants_array;
                arg.probed |= param.probed;
                arg.questioned |= param.questioned;
                arg.inspected |= param.inspected;
                param.array |= arg.array;
                param.scalar |= arg.scalar;
                if arg.array {
                    // Both sides must agree on how an array is kept.
                    let (mixed, nested) = (arg.is_mixed() || param.is_mixed(), arg.nested || param.nested);
                    for side in [arg, &mut param] {
                        side.scalar |= mixed;
                        side.nested = nested;
                    }
                }
            }
        }
        *self.of(param_id) = param;
    }

    /// Records the shapes, and warns of clashes.
    pub fn apply(&self, names: &mut Names<'_>) {
        for (id, fact) in &self.variables {
            let variable = match *id {
                Id::Global(index) => &mut names.globals[index],
                Id::Param(function, index) => &mut names.functions[function].locals[index],
                Id::Special(special) => {
                    names.nested_specials.extend(fact.nested.then_some(special));
                    continue;
                }
            };
            variable.shape = fact.shape();
            if let (Some(scalar), Some(array), false) = (fact.scalar_use, fact.array_use, fact.questioned) {
                names.warnings.push(
                    Diagnostic::warning(
                        scalar,
                        format!("`{}` is used both as a scalar and as an array", variable.name),
                    )
                    .label(array, "it is an array here")
                    .hint("a run that reaches both uses stops with an error; give one of them another name"),
                );
            }
        }
    }
}
