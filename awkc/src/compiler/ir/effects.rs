//! What evaluating an expression can change, depend on or fail at. Passes ask this before they move one.
//!
//! Reading an element creates it. That is no effect in the sense of [`Op::has_effect`], as nothing borrows an array's
//! keys, but it shows in `in`, in `length` and in the order of a loop. So [`Aliases`] keeps such reads in their order.

use super::{ArithOp, Element, Expr, Node, Op, Var};
use crate::compiler::builtins::{Builtin, Effect};

impl Op {
    /// Whether this node, not counting its operands, changes anything.
    pub fn has_effect(&self) -> bool {
        match self {
            Self::Builtin(builtin, _) => matches!(builtin.signature().effect, Effect::Assigns | Effect::External),
            Self::AddTo(..) | Self::Replace(..) | Self::Getline(_) | Self::Block(..) => true,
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

    /// Whether this node may end the program with an error. The use of a mixed variable is not counted.
    pub fn may_fail(&self) -> bool {
        match self {
            Self::Arith(ArithOp::Div | ArithOp::Mod, operands) => !operands[1].is_nonzero(),
            Self::Field(number) => !number.is_natural(),
            Self::Matches(operands) => !operands[1].op.is_constant(),
            Self::Element(element) | Self::AddTo(element, _) => element.nested,
            Self::Builtin(builtin, _) => builtin.signature().effect != Effect::Pure,
            Self::AsArray(_) => true,
            _ => self.has_effect(),
        }
    }

    /// Whether this node's value depends on which elements an array has.
    pub fn sees_keys(&self) -> bool {
        match self {
            Self::Builtin(Builtin::Length, args) => !args.iter().all(Expr::is_text),
            _ => matches!(self, Self::In(_)),
        }
    }

    /// How many of its operands are evaluated whenever this is.
    pub fn certain_operands(&self) -> usize {
        match self {
            Self::And(_) | Self::Or(_) | Self::Conditional(_) | Self::FirstTrue(_) => 1,
            Self::Block(..) => 0,
            _ => usize::MAX,
        }
    }
}

impl Expr {
    pub fn has_effects(&self) -> bool {
        self.any(Op::has_effect)
    }

    /// Whether naming this place a second time finds the same one. The first may have created an element.
    pub fn is_repeatable(&self) -> bool {
        !self.any(Op::sees_keys)
    }

    /// The first element that this is certain to read or look for, if it has used no array but on the way there.
    pub fn first_element(&self) -> Option<&Element> {
        if let Op::Element(element) | Op::In(element) = &self.op {
            return Some(element);
        }
        let mut operands = self.operands().take(self.op.certain_operands());
        operands.find(|operand| !arrays_in(operand).is_empty())?.first_element()
    }
}

/// Tells which arrays of one function may be the same.
#[derive(Clone, Copy)]
pub struct Aliases {
    /// How many of its locals are given by the caller.
    pub arity: usize,
}

impl Aliases {
    /// Whether the two may use the same array, so that their order could be seen.
    pub fn overlap(self, left: &Expr, right: &Expr) -> bool {
        let is_given = |array: &Option<Var>| matches!(array, Some(Var::Local(index)) if *index < self.arity);
        let left = arrays_in(left);
        !left.is_empty()
            && arrays_in(right).iter().any(|right| is_given(right) || left.iter().any(|it| it == right || is_given(it)))
    }
}

/// The variables through which `expr` uses arrays; `None` stands for the special arrays.
fn arrays_in(expr: &Expr) -> Vec<Option<Var>> {
    let mut found = Vec::new();
    Node::Expr(expr).walk(&mut |node| match node {
        Node::Expr(Expr { op: Op::Array(var), .. }) => found.push(Some(*var)),
        Node::Expr(Expr { op: Op::AsArray(place) | Op::Reference(place), .. }) => {
            found.extend(place.op.variable().map(Some));
        }
        Node::Expr(Expr { op: Op::Special(special), .. }) if special.is_array() => found.push(None),
        Node::Expr(Expr { op: Op::Symbols, .. }) => found.push(None),
        _ => {}
    });
    found
}
