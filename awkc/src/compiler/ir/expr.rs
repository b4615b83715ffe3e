//! Expressions.

use awkrt_syntax::format::Spec;
use awkrt_syntax::special::Special;

use super::{ArithOp, CompareOp, Node, SourceKind, Stmt, Type, Var};
use crate::compiler::builtins::Builtin;

/// An operation with the type of its result. Two are equal if they say the same, whatever is known of them.
#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Unset,
    Bool(bool),
    Num(f64),
    Text(Vec<u8>),
    TypedRegex(Vec<u8>),
    /// A constant regex, where a regex is expected.
    Pattern(Vec<u8>),

    Var(Mention),
    /// A scalar or an array.
    Special(Special),
    Field(Box<Expr>),
    Element(Box<Element>),

    /// A variable that is always an array.
    Array(Var),
    /// A mixed variable or a nested element, used as an array.
    AsArray(Box<Expr>),
    /// The array in which a program that uses the whole of `SYMTAB` keeps its globals.
    Symbols,
    /// A mixed variable, a nested element or a special array, passed to what may take it for a scalar or an array.
    Reference(Box<Expr>),

    ToNum(Box<Expr>),
    ToText(Box<Expr>),
    Truth(Box<Expr>),
    /// One conversion of a constant format.
    Formatted(Spec, Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// A division whose type is `Int` drops the remainder.
    Arith(ArithOp, Box<[Expr; 2]>),
    Compare(CompareOp, Box<[Expr; 2]>),
    /// Whether a string has exactly these bytes, whatever `IGNORECASE` says.
    Spells(Box<Expr>, String),
    /// Two or more tests.
    And(Vec<Expr>),
    Or(Vec<Expr>),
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

    /// Adds to an element, and gives the number that it held.
    AddTo(Box<Element>, Box<Expr>),
    /// `sub` or `gsub` that changes a variable where it is: the regex, the replacement and the variable.
    Replace(Builtin, Box<[Expr; 3]>),
    /// Stages a record.
    Getline(Option<(SourceKind, Box<Expr>)>),
    Call(usize, Vec<Expr>),
    /// The name, then the arguments.
    CallByName(Vec<Expr>),
    CallHost(usize, Vec<Expr>),
    /// Statements that are run only when, and each time, the value is needed.
    Block(Vec<Stmt>, Box<Expr>),
}

/// A mention of a scalar or mixed variable.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub var: Var,
    /// Whether the value is certainly one that the program assigned, and neither unset nor given from outside.
    pub assigned: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub array: Expr,
    pub key: Expr,
    /// Whether the array's elements may be arrays.
    pub nested: bool,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        match (&self.op, &other.op) {
            (Op::Num(left), Op::Num(right)) => left.to_bits() == right.to_bits(),
            (left, right) => left == right,
        }
    }
}

impl PartialEq for Mention {
    fn eq(&self, other: &Self) -> bool {
        self.var == other.var
    }
}

impl From<Op> for Expr {
    fn from(op: Op) -> Self {
        Self { op, ty: Type::Dynamic }
    }
}

impl Default for Expr {
    fn default() -> Self {
        Op::Unset.into()
    }
}

impl Op {
    pub fn is_constant(&self) -> bool {
        use Op::*;
        matches!(self, Unset | Bool(_) | Num(_) | Text(_) | TypedRegex(_) | Pattern(_))
    }

    /// The variable that this reads, or the array that it names.
    pub fn variable(&self) -> Option<Var> {
        match self {
            Self::Var(Mention { var, .. }) | Self::Array(var) => Some(*var),
            _ => None,
        }
    }
}

impl Expr {
    pub fn var(var: Var) -> Self {
        Op::Var(Mention { var, assigned: false }).into()
    }

    pub fn local(index: usize) -> Self {
        Self::var(Var::Local(index))
    }

    pub fn is_local(&self, index: usize) -> bool {
        self.op.variable() == Some(Var::Local(index))
    }

    /// Whether `test` holds for this or for any expression within it.
    pub fn any(&self, test: impl Fn(&Op) -> bool) -> bool {
        Node::Expr(self).any(&|node| matches!(node, Node::Expr(expr) if test(&expr.op)))
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.any(|op| op.variable() == Some(var))
    }

    /// The expressions directly within this one, in their order of evaluation.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        Node::Expr(self).operands()
    }

    /// The length of the longest way down through its operands.
    pub fn height(&self) -> usize {
        self.operands().map(|operand| operand.height() + 1).max().unwrap_or(0)
    }

    /// What this converts to a number, a string or a truth; itself if it is no conversion.
    pub fn unconverted(&self) -> &Self {
        match &self.op {
            Op::ToNum(operand) | Op::ToText(operand) | Op::Truth(operand) => operand.unconverted(),
            _ => self,
        }
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Op::Num(number) = self.op { Some(number) } else { None }
    }

    pub fn is_empty_text(&self) -> bool {
        matches!(&self.op, Op::Text(text) if text.is_empty())
    }

    /// The number of the field that this is, converted or not.
    pub fn as_field(&self) -> Option<&Self> {
        if let Op::Field(number) = &self.unconverted().op { Some(number) } else { None }
    }

    /// Whether this number is certain not to be 0.
    pub fn is_nonzero(&self) -> bool {
        self.as_number().is_some_and(|number| number != 0.0) || self.ty.range().is_some_and(|range| !range.has_zero())
    }

    /// Whether this number is certain not to be negative.
    pub fn is_natural(&self) -> bool {
        self.as_number().is_some_and(|number| number >= 0.0) || self.ty.range().is_some_and(|range| range.min >= 0)
    }

    /// Whether this is certain to be a string that the program made, even before there are types.
    pub fn is_text(&self) -> bool {
        matches!(self.op, Op::Text(_) | Op::ToText(_) | Op::Concat(_) | Op::Subscripts(_) | Op::Formatted(..))
    }
}
