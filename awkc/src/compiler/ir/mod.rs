//! The intermediate representation: awk with its order of evaluation and its conversions made explicit.
//!
//! An expression changes nothing that another could be borrowing. Those that do ([`Expr::has_effect`]) stand alone,
//! as the whole value of a statement or a test. Types are kept beside the tree, by [`super::analysis`].

#![allow(missing_docs, reason = "most names are those of awk's grammar")]

mod walk;

use awkrt_syntax::special::Special;
pub use walk::{Node, NodeMut, visit, visit_mut};

pub use super::ast::{ArithOp, CompareOp, RedirectKind, SourceKind};
use super::builtins::{Builtin, Effect};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub globals: Vec<Variable>,
    /// The program's functions, then one for each kind of rule that it has.
    pub functions: Vec<Function>,
    /// The special variables that it mentions.
    pub specials: Vec<Special>,
    /// The special arrays whose elements may be arrays.
    pub nested_specials: Vec<Special>,
    /// The special variables to which it assigns.
    pub assigned_specials: Vec<Special>,
    /// Whether it assigns to `$0`.
    pub assigns_record: bool,
    /// The numbers of the other fields to which it assigns; `None` stands for one that is computed.
    pub assigned_fields: Vec<Option<i64>>,
}

impl Program {
    pub fn mentions(&self, special: Special) -> bool {
        self.specials.contains(&special) || self.specials.contains(&Special::Symtab)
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    pub body: Vec<Stmt>,
}

impl Function {
    pub fn is_called_by_name(&self) -> bool {
        matches!(self.kind, FunctionKind::Named | FunctionKind::Builtin(_))
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub shape: Shape,
    pub role: Role,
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
    /// Defined by one `Let`, and read any number of times.
    Shared,
    /// Defined by one `Let` and read once, so that its value can be moved.
    Once,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Var {
    Global(usize),
    Local(usize),
}

/// What is wanted of a variable or an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// The value with its type.
    Any,
    Num,
    Text,
    Truth,
    /// Nothing: it is being assigned, deleted or looked for.
    Place,
}

/// A mention of a scalar or mixed variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Use {
    pub var: Var,
    pub context: Context,
    /// Whether the value is certainly one that the program assigned, and neither unset nor given from outside.
    pub assigned: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub array: Expr,
    pub key: Expr,
    pub nested: bool,
    pub context: Context,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Unset,
    Bool(bool),
    Num(f64),
    Text(Vec<u8>),
    TypedRegex(Vec<u8>),
    /// A constant regex, where a regex is expected.
    Pattern(Vec<u8>),

    Var(Use),
    /// A scalar or an array.
    Special(Special),
    Field(Box<Expr>),
    Element(Box<Element>),

    /// A variable that is always an array.
    Array(Var),
    /// A mixed variable or a nested element, used as an array.
    AsArray(Box<Expr>),
    /// The array in which a program that uses `SYMTAB` keeps its globals.
    Symbols,
    /// A mixed variable, a nested element or a special array, passed to what may take it for a scalar or an array.
    Reference(Box<Expr>),

    ToNum(Box<Expr>),
    ToText(Box<Expr>),
    Truth(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Arith(ArithOp, Box<[Expr; 2]>),
    Compare(CompareOp, Box<[Expr; 2]>),
    And(Box<[Expr; 2]>),
    Or(Box<[Expr; 2]>),
    /// The test, and the two values.
    Conditional(Box<[Expr; 3]>),
    /// The position of the first test that holds, or the number of tests.
    FirstTrue(Vec<Expr>),
    Concat(Vec<Expr>),
    /// Strings joined by `SUBSEP`.
    Subscripts(Vec<Expr>),
    In(Box<Element>),
    /// The text and the regex.
    Matches(Box<[Expr; 2]>),
    /// `sub` and `gsub` only stage their result.
    Builtin(Builtin, Vec<Expr>),
    /// The text that `getline` (`input`) or a substitution has just made.
    Staged {
        input: bool,
    },

    /// A number that is added to, or subtracted from, the aggregate at position `sum` in the plan for several threads.
    Term {
        sum: usize,
        subtracted: bool,
        amount: Box<Expr>,
    },

    /// Adds to an element, and gives the number that it held.
    AddTo(Box<Element>, Box<Expr>),
    /// Stages a record.
    Getline(Option<(SourceKind, Box<Expr>)>),
    Call(usize, Vec<Expr>),
    /// The name, then the arguments.
    CallByName(Vec<Expr>),
    CallHost(usize, Vec<Expr>),
    /// Statements that are run only when, and each time, the value is needed.
    Block(Vec<Stmt>, Box<Expr>),
}

impl Expr {
    pub fn var(var: Var) -> Self {
        Self::Var(Use { var, context: Context::Any, assigned: false })
    }

    /// Whether this node, not counting its operands, changes anything.
    pub fn has_effect(&self) -> bool {
        match self {
            Self::Builtin(builtin, _) => matches!(builtin.signature().effect, Effect::Assigns | Effect::External),
            Self::AddTo(..) | Self::Getline(_) | Self::Block(..) => true,
            _ => self.runs_code(),
        }
    }

    /// Whether this node may run other awk code.
    pub fn runs_code(&self) -> bool {
        matches!(
            self,
            Self::Call(..)
                | Self::CallByName(_)
                | Self::CallHost(..)
                | Self::Getline(None)
                | Self::Builtin(Builtin::Asort | Builtin::Asorti, _)
        )
    }

    pub fn is_constant(&self) -> bool {
        matches!(
            self,
            Self::Unset | Self::Bool(_) | Self::Num(_) | Self::Text(_) | Self::TypedRegex(_) | Self::Pattern(_)
        )
    }

    /// Whether `test` holds for this or for any expression within it.
    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        Node::Expr(self).walk(&mut |node| found |= matches!(node, Node::Expr(expr) if test(expr)));
        found
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.any(|expr| matches!(expr, Expr::Var(mention) if mention.var == var))
    }

    pub fn touches_arrays(&self) -> bool {
        self.any(|expr| {
            matches!(expr, Expr::Array(_) | Expr::Element(_) | Expr::In(_) | Expr::Reference(_) | Expr::Special(_))
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    /// Counted through all the source files.
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    pub test: Expr,
    pub line: u32,
    pub body: Vec<Stmt>,
}

/// The number of a loop or a switch.
pub type Label = usize;

#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    /// Defines a temporary.
    Let(usize, Expr),
    Assign(Expr, Expr),
    /// Appends to a variable or an element, which the parts do not mention.
    Append(Expr, Vec<Expr>),
    Eval(Expr),
    /// `args` starts with the format, if there is one.
    Print {
        formatted: bool,
        args: Vec<Expr>,
        to: Option<(RedirectKind, Expr)>,
    },
    Delete(Box<Element>),
    Clear(Expr),
    If {
        branches: Vec<Branch>,
        otherwise: Vec<Stmt>,
    },
    /// `before` is tested ahead of each turn, and `after` at the end of each.
    Loop {
        label: Label,
        before: Option<Expr>,
        body: Vec<Stmt>,
        step: Vec<Stmt>,
        after: Option<Expr>,
    },
    /// `key` is a temporary.
    ForIn {
        label: Label,
        key: usize,
        array: Expr,
        body: Vec<Stmt>,
    },
    Breakable {
        label: Label,
        body: Vec<Stmt>,
    },
    Break(Label),
    Continue(Label),
    Next,
    NextFile,
    Exit(Option<Expr>),
    Return(Expr),
    /// What follows must not be run by a worker thread.
    Serial,
    /// The same, unless this variable already holds this constant.
    SerialUnlessHeld(Expr, Expr),
    /// A worker stops here if its block is no longer wanted.
    Checkpoint,
    /// A candidate for a minimum or a maximum that several threads may share.
    Ranked(Expr),
    /// A fatal error.
    Fail(String),
}

/// Whether `body` has this `Break` or `Continue`.
pub fn contains_jump(body: &[Stmt], jump: &StmtKind) -> bool {
    let mut found = false;
    visit(body, |node| found |= matches!(node, Node::Stmt(stmt) if stmt.kind == *jump));
    found
}

/// Whether the end of `body` is never reached. This claims no more than rustc can see for itself.
pub fn diverges(body: &[Stmt]) -> bool {
    body.last().is_some_and(|last| match &last.kind {
        StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Next | StmtKind::NextFile => true,
        StmtKind::Exit(_) | StmtKind::Return(_) => true,
        StmtKind::If { branches, otherwise } => {
            diverges(otherwise) && branches.iter().all(|branch| diverges(&branch.body))
        }
        StmtKind::Loop { label, before: None, after: None, body, .. } => !contains_jump(body, &StmtKind::Break(*label)),
        _ => false,
    })
}
