//! Bounds on the parser's recursion and on the depth of the tree that it builds.

use super::Parse;
use super::cursor::Parser;
use crate::compiler::ast::{Expr, ExprKind};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::source::Span;

/// How many brackets, statements and prefix operators may lie inside one another.
const MAX_NESTING: u32 = 2000;
/// The height of the tallest expression. Each operator of a chain such as `a + b + c` adds one.
const MAX_HEIGHT: u32 = 20_000;
/// How many files may lie inside one another.
pub const MAX_INCLUDE_DEPTH: usize = 100;
/// How many errors are reported.
pub const MAX_ERRORS: usize = 50;

/// An expression, with what the parser must know of it and the tree does not keep.
pub struct Node {
    pub expr: Expr,
    /// The length of the longest path down from it.
    pub height: u32,
    /// Whether it was written in parentheses.
    pub grouped: bool,
}

impl Node {
    pub fn leaf(kind: ExprKind, span: Span) -> Self {
        Self { expr: Expr { kind, span }, height: 0, grouped: false }
    }

    /// A node whose tallest child has the height `below`.
    pub fn branch(kind: ExprKind, span: Span, below: u32) -> Parse<Self> {
        if below >= MAX_HEIGHT {
            return Err(too_tall(span));
        }
        Ok(Self { height: below + 1, ..Self::leaf(kind, span) })
    }

    /// The node that `kind` makes of two children.
    pub fn pair(left: Self, right: Self, kind: impl FnOnce(Box<Expr>, Box<Expr>) -> ExprKind) -> Parse<Self> {
        let (span, below) = (left.expr.span.to(right.expr.span), left.height.max(right.height));
        Self::branch(kind(left.boxed(), right.boxed()), span, below)
    }

    /// The expressions of `nodes`, and the height of the tallest.
    pub fn unzip(nodes: Vec<Self>) -> (Vec<Expr>, u32) {
        let height = nodes.iter().map(|node| node.height).max().unwrap_or(0);
        (nodes.into_iter().map(|node| node.expr).collect(), height)
    }

    pub fn boxed(self) -> Box<Expr> {
        Box::new(self.expr)
    }

    /// Whether it can be assigned to.
    pub fn is_target(&self) -> bool {
        !self.grouped && matches!(self.expr.kind, ExprKind::Var(_) | ExprKind::Field(_) | ExprKind::Index { .. })
    }
}

impl Parser<'_, '_> {
    /// Parses something that lies inside the construct being parsed.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.nesting >= MAX_NESTING {
            return Err(Diagnostic::error(self.span, format!("this is nested more than {MAX_NESTING} levels deep"))
                .hint("move the inner part into a variable or a function"));
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    /// Parses the rest of a chain that leans right, such as `a ? b : c ? d : e`, whose height is known too late.
    pub fn chained(&mut self, parse: impl FnOnce(&mut Self) -> Parse<Node>) -> Parse<Node> {
        if self.chain >= MAX_HEIGHT {
            return Err(too_tall(self.span));
        }
        self.chain += 1;
        let result = parse(self);
        self.chain -= 1;
        result
    }
}

fn too_tall(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this expression nests more than {MAX_HEIGHT} operators"))
        .hint("split it into several statements")
}
