//! The syntax tree: a program as it was written, with `@include`s in place and names qualified by their namespace.

#![allow(missing_docs, reason = "the names are those of awk's grammar")]

use std::collections::BTreeSet;

use super::builtins::{Builtin, Extension};
use super::source::Span;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub rules: Vec<Rule>,
    pub functions: Vec<Function>,
    /// What `@load` and `-l` asked for.
    pub extensions: Vec<Extension>,
    /// The offset of each comment's `#`.
    pub comments: BTreeSet<u32>,
    /// Each `@include`, `@load` and their kin.
    pub directives: Vec<Span>,
    /// The names in those which include a file that is there already.
    pub repeated_includes: Vec<Span>,
}

/// `space::name`, or plain `name` for a parameter and in the `awk` namespace.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub pattern: Pattern,
    /// `None` prints the record.
    pub action: Option<Vec<Stmt>>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Begin,
    End,
    BeginFile,
    EndFile,
    Always,
    Expr(Expr),
    Range(Expr, Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// Braces and empty statements leave no trace: every body is a flat list.
#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    Expr(Expr),
    Print {
        args: Vec<Expr>,
        to: Option<Redirect>,
    },
    /// `args` starts with the format.
    Printf {
        args: Vec<Expr>,
        to: Option<Redirect>,
    },
    /// A chain of `else if` is one node, so that its length is not depth.
    If {
        branches: Vec<(Expr, Vec<Stmt>)>,
        otherwise: Vec<Stmt>,
    },
    While {
        test: Expr,
        body: Vec<Stmt>,
    },
    DoWhile {
        body: Vec<Stmt>,
        test: Expr,
    },
    For {
        init: Option<Box<Stmt>>,
        test: Option<Expr>,
        step: Option<Box<Stmt>>,
        body: Vec<Stmt>,
    },
    /// `array` is a `Var` or an `Index`, here and wherever a field has that name.
    ForIn {
        key: Name,
        array: Expr,
        body: Vec<Stmt>,
    },
    Switch {
        subject: Expr,
        cases: Vec<Case>,
    },
    /// Of a `Var` (all its elements) or an `Index`.
    Delete(Expr),
    Break,
    Continue,
    Next,
    NextFile,
    Exit(Option<Expr>),
    Return(Option<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// A `Num`, `Str`, `Regex` or `TypedRegex`; `None` for `default`.
    pub label: Option<Expr>,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Redirect {
    pub kind: RedirectKind,
    pub target: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RedirectKind {
    Write,
    Append,
    Pipe,
    Coprocess,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    File,
    Pipe,
    Coprocess,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// Parentheses leave no trace. A `target` is a `Var`, a `Field` or an `Index`.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Num(f64),
    /// With its escapes decoded.
    Str(Vec<u8>),
    /// The text between the slashes, with its escapes as they were written.
    Regex(Vec<u8>),
    /// `@/.../`
    TypedRegex(Vec<u8>),
    Var(Name),
    Field(Box<Expr>),
    Index {
        array: Box<Expr>,
        subscripts: Vec<Expr>,
    },
    In {
        subscripts: Vec<Expr>,
        array: Box<Expr>,
    },
    /// `target = value`, or `target op= value`.
    Assign {
        target: Box<Expr>,
        op: Option<ArithOp>,
        value: Box<Expr>,
    },
    /// `++` (`op` is `Add`) or `--` (`Sub`).
    Step {
        target: Box<Expr>,
        op: ArithOp,
        prefix: bool,
    },
    Negate(Box<Expr>),
    Plus(Box<Expr>),
    Not(Box<Expr>),
    Arith(ArithOp, Box<Expr>, Box<Expr>),
    Compare(CompareOp, Box<Expr>, Box<Expr>),
    Match {
        negated: bool,
        text: Box<Expr>,
        regex: Box<Expr>,
    },
    /// Two or more operands.
    Concat(Vec<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Conditional {
        test: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Getline {
        target: Option<Box<Expr>>,
        from: Option<(SourceKind, Box<Expr>)>,
    },
    /// A builtin of the dialect, with a number of arguments that it takes. Those of extensions parse as `Call`.
    Builtin(Builtin, Vec<Expr>),
    Call(Name, Vec<Expr>),
    /// `@name(...)`
    IndirectCall(Name, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithOp {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Pow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompareOp {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    GreaterOrEqual,
    Greater,
}
