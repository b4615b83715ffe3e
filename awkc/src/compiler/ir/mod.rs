//! The intermediate representation: awk with its order of evaluation and its conversions made explicit.
//!
//! An expression changes nothing that another could be borrowing. Those that do ([`Op::has_effect`]) stand alone, as
//! the whole value of a statement or a test, or among plain numbers. Every expression and variable has a [`Type`], which
//! is `Dynamic` until a pass has proved better.

#![allow(missing_docs, reason = "most names are those of awk's grammar")]

pub mod build;
mod calls;
mod effects;
mod expr;
mod print;
mod stmt;
mod types;
mod walk;

use awkrt_syntax::special::Special;

pub use self::calls::CallGraph;
pub use self::effects::Aliases;
pub use self::expr::{Element, Expr, Mention, Op};
pub use self::stmt::{Addition, Branch, Label, Stmt, StmtKind, contains_jump, diverges, size};
pub use self::types::Type;
pub use self::walk::{Node, NodeMut, any_expr, any_stmt, rewrite_bodies, rewrite_exprs, visit, visit_mut};
pub use super::ast::{ArithOp, CompareOp, RedirectKind, SourceKind};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub globals: Vec<Variable>,
    /// The program's functions, then one for each kind of rule that it has, then the copies that passes have made.
    pub functions: Vec<Function>,
    /// The special variables that it mentions.
    pub specials: Vec<Special>,
    /// The special arrays whose elements may be arrays.
    pub nested_specials: Vec<Special>,
    /// The special variables to which it may assign.
    pub assigned_specials: Vec<Special>,
    /// Whether it assigns to `$0`.
    pub assigns_record: bool,
    /// The numbers of the other fields to which it assigns; `None` stands for one that is computed.
    pub assigned_fields: Vec<Option<i64>>,
    pub symtab: SymtabUse,
}

/// What a program does with `SYMTAB`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SymtabUse {
    #[default]
    None,
    /// It only reads, assigns and looks for scalars in it, so the globals can stay where they are.
    Scalars,
    /// Anything else. The globals are kept in it.
    Whole,
}

impl Program {
    /// Whether it can reach `special`, by name or through `SYMTAB`.
    pub fn mentions(&self, special: Special) -> bool {
        self.specials.contains(&special)
            || self.symtab == SymtabUse::Whole
            || (self.symtab == SymtabUse::Scalars && !special.is_array())
    }

    pub fn rules(&self, phase: Phase) -> Option<usize> {
        self.functions.iter().position(|function| function.kind == FunctionKind::Rules(phase))
    }

    pub fn variable(&self, function: usize, var: Var) -> &Variable {
        match var {
            Var::Global(index) => &self.globals[index],
            Var::Local(index) => &self.functions[function].locals[index],
        }
    }

    pub fn variable_mut(&mut self, function: usize, var: Var) -> &mut Variable {
        match var {
            Var::Global(index) => &mut self.globals[index],
            Var::Local(index) => &mut self.functions[function].locals[index],
        }
    }

    /// Every variable, each with its function. That of a global is 0.
    pub fn variables(&self) -> Vec<(usize, Var)> {
        let globals = (0..self.globals.len()).map(|index| (0, Var::Global(index)));
        let locals = (0..)
            .zip(&self.functions)
            .flat_map(|(number, function)| (0..function.locals.len()).map(move |index| (number, Var::Local(index))));
        globals.chain(locals).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Begin,
    BeginFile,
    Record,
    EndFile,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    /// All the rules of one kind.
    Rules(Phase),
    /// A function that is only called directly.
    Direct,
    /// A function that may also be called by a name that is known only at run time.
    Named,
    /// What calls a builtin with this many arguments, by name.
    Builtin(usize),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub kind: FunctionKind,
    /// The parameters, then the temporaries.
    pub locals: Vec<Variable>,
    /// How many parameters any call supplies. The others are plain local variables.
    pub arity: usize,
    pub result: Type,
    pub body: Vec<Stmt>,
}

impl Function {
    /// One without a body.
    pub fn new(name: String, kind: FunctionKind, locals: Vec<Variable>) -> Self {
        Self { name, kind, locals, arity: 0, result: Type::Dynamic, body: Vec::new() }
    }

    pub fn is_called_by_name(&self) -> bool {
        matches!(self.kind, FunctionKind::Named | FunctionKind::Builtin(_))
    }

    /// Adds a temporary. An empty `name` leaves it to be named after its value.
    pub fn add_temporary(&mut self, name: &str, role: Role) -> usize {
        self.locals.push(Variable::scalar(name, role));
        self.locals.len() - 1
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub shape: Shape,
    pub role: Role,
    /// The type in which it is kept, or in which its elements are.
    pub ty: Type,
    pub inferred: Inferred,
}

impl Variable {
    pub fn scalar(name: &str, role: Role) -> Self {
        Self { name: name.to_owned(), shape: Shape::Scalar, role, ty: Type::Dynamic, inferred: Inferred::default() }
    }

    pub fn is_temporary(&self) -> bool {
        matches!(self.role, Role::Shared | Role::Once)
    }
}

/// What inference finds out about a variable besides its type.
#[derive(Clone, Debug, Default)]
pub struct Inferred {
    /// Whether a scalar may be read before the program has assigned it.
    pub read_early: bool,
    /// Arrays with different numbers here are never the same array.
    pub alias_class: usize,
    /// Whether an array parameter may be one of the special arrays.
    pub may_be_special: bool,
    /// Whether the order of an array's keys can be seen. This is only worked out for a dialect that has gawk's.
    pub shows_order: bool,
    /// Whether any of an array's keys may be a number from input, likewise.
    pub has_input_keys: bool,
    /// Each type that widened it, with the line that stores that. Line 0 stands for a built-in function.
    pub stores: Vec<(Type, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    /// An array, whose elements may be arrays if it is `nested`.
    Array {
        nested: bool,
    },
    /// Only the run can tell.
    Mixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The program names it.
    Named,
    /// The state of a range pattern.
    Range,
    /// A temporary that is read any number of times.
    Shared,
    /// A temporary that is read once, so that its value can be moved.
    Once,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    Global(usize),
    Local(usize),
}
