//! Operators, by precedence climbing.
//!
//! As in gawk there are two tiers. Above concatenation come the logical operators and comparisons, any operand of
//! which may be an assignment: `a && b = c` is `a && (b = c)`. Below it comes arithmetic, where none may.

use std::mem;

use super::Parse;
use super::cursor::Parser;
use super::limits::Node;
use crate::compiler::ast::{ArithOp, CompareOp, Expr, ExprKind, SourceKind};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::lexer::{Keyword, Token};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Conditional,
    Or,
    And,
    In,
    Match,
    Compare,
    Concat,
    Sum,
    Product,
    Power,
}

impl Parser<'_, '_> {
    /// An expression that no other contains.
    pub fn expr(&mut self) -> Parse<Expr> {
        Ok(self.expression()?.expr)
    }

    pub fn expression(&mut self) -> Parse<Node> {
        self.logic(Level::Conditional)
    }

    /// `list: item { ',' item }`
    pub fn list(&mut self, item: fn(&mut Self) -> Parse<Node>) -> Parse<Vec<Node>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma)? {
            self.eat_newlines()?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list between the current token and `close`. In there `>` and `|` do not redirect.
    pub fn bracketed(&mut self, close: Token, item: fn(&mut Self) -> Parse<Node>) -> Parse<Vec<Node>> {
        let open = self.advance()?;
        let in_print = mem::take(&mut self.in_print);
        let items = self.nested(|parser| parser.list(item))?;
        self.in_print = in_print;
        self.expect_closing(close, open)?;
        Ok(items)
    }

    /// `logic: assignment { '?' expr ':' logic | ( '||' | '&&' | '~' | '!~' | comparison ) logic | 'in' array }`,
    /// with no operator looser than `loosest`.
    fn logic(&mut self, loosest: Level) -> Parse<Node> {
        let mut left = self.assignment()?;
        loop {
            left = match self.token {
                Token::Question if loosest <= Level::Conditional => self.conditional(left)?,
                Token::Or if loosest <= Level::Or => Node::pair(left, self.after_logical(Level::And)?, ExprKind::Or)?,
                Token::And if loosest <= Level::And => Node::pair(left, self.after_logical(Level::In)?, ExprKind::And)?,
                Token::Keyword(Keyword::In) if loosest <= Level::In => self.membership(left.expr.span, vec![left])?,
                Token::Match { negated } if loosest <= Level::Match => {
                    self.advance()?;
                    let regex = if self.at_typed_regex() { self.typed_regex()? } else { self.logic(Level::Compare)? };
                    Node::pair(left, regex, |text, regex| ExprKind::Match { negated, text, regex })?
                }
                _ => match self.comparison_operator() {
                    Some(op) if loosest <= Level::Compare => self.comparison(left, op)?,
                    _ => return Ok(left),
                },
            };
        }
    }

    fn after_logical(&mut self, loosest: Level) -> Parse<Node> {
        self.advance()?;
        self.eat_newlines()?;
        self.logic(loosest)
    }

    fn conditional(&mut self, test: Node) -> Parse<Node> {
        let branch = |parser: &mut Self| {
            if parser.dialect.common_extensions {
                parser.eat_newlines()?;
            }
            parser.expression()
        };
        self.advance()?;
        let then = self.nested(branch)?;
        self.expect(Token::Colon, "the `:` of `test ? this : that`")?;
        let otherwise = self.chained(branch)?;
        let (span, below) = (self.since(test.expr.span), test.height.max(then.height).max(otherwise.height));
        let kind = ExprKind::Conditional { test: test.boxed(), then: then.boxed(), otherwise: otherwise.boxed() };
        Node::branch(kind, span, below)
    }

    fn comparison_operator(&self) -> Option<CompareOp> {
        match self.token {
            Token::Compare(op) if !(self.in_print && op == CompareOp::Greater) => Some(op),
            _ => None,
        }
    }

    fn comparison(&mut self, left: Node, op: CompareOp) -> Parse<Node> {
        self.advance()?;
        let right = self.logic(Level::Concat)?;
        if self.comparison_operator().is_some() {
            return Err(Diagnostic::error(self.span, "comparisons cannot be chained")
                .hint("join two of them with `&&`, as in `a < b && b < c`"));
        }
        Node::pair(left, right, |left, right| ExprKind::Compare(op, left, right))
    }

    /// `assignment: target ( '=' | '+=' | ... ) expr | target '=' typed_regex | concatenation`
    fn assignment(&mut self) -> Parse<Node> {
        let target = self.concatenation()?;
        let Token::Assign(op) = self.token else { return Ok(target) };
        if !target.is_target() {
            return Err(self.not_assignable(&target.expr));
        }
        self.advance()?;
        let typed = op.is_none() && self.at_typed_regex();
        let value = if typed { self.typed_regex()? } else { self.chained(Self::expression)? };
        Node::pair(target, value, |target, value| ExprKind::Assign { target, op, value })
    }

    /// `concatenation: arithmetic { arithmetic | ( '|' | '|&' ) 'getline' [ target ] }`
    ///
    /// All that stands before a `|` is the command, and arithmetic may go on from the `getline`.
    pub fn concatenation(&mut self) -> Parse<Node> {
        let mut first = self.arithmetic(Level::Sum)?;
        loop {
            // After a lone target `/=` assigns. Anywhere else it opens a regex.
            if first.is_target() && self.token == Token::Assign(Some(ArithOp::Div)) {
                return Ok(first);
            }
            if self.at_expression() {
                let start = first.expr.span;
                let mut parts = vec![first];
                while self.at_expression() {
                    parts.push(self.arithmetic(Level::Sum)?);
                }
                let (parts, below) = Node::unzip(parts);
                first = Node::branch(ExprKind::Concat(parts), self.since(start), below)?;
            }
            let kind = match self.token {
                Token::Pipe if !self.in_print => SourceKind::Pipe,
                Token::Coprocess if !self.in_print => SourceKind::Coprocess,
                _ => return Ok(first),
            };
            let getline = self.piped_getline(kind, first)?;
            first = self.arithmetic_from(getline, Level::Sum)?;
        }
    }

    /// `arithmetic: operand { ( '+' | '-' | '*' | '/' | '%' | '^' ) operand }`, with no operator looser than `loosest`.
    pub fn arithmetic(&mut self, loosest: Level) -> Parse<Node> {
        let first = self.operand()?;
        self.arithmetic_from(first, loosest)
    }

    fn arithmetic_from(&mut self, mut left: Node, loosest: Level) -> Parse<Node> {
        while let Token::Arith(op) = self.token {
            let (level, right_level) = match op {
                ArithOp::Add | ArithOp::Sub => (Level::Sum, Level::Product),
                ArithOp::Mul | ArithOp::Div | ArithOp::Mod => (Level::Product, Level::Power),
                ArithOp::Pow => (Level::Power, Level::Power),
            };
            if level < loosest {
                break;
            }
            self.advance()?;
            let right = self.chained(|parser| parser.arithmetic(right_level))?;
            // gawk 5.2 lets a divisor in parentheses pass, to fail when it is reached.
            let checks_divisor = self.dialect.release.refuses_division_by_zero && !right.grouped;
            if matches!(op, ArithOp::Div | ArithOp::Mod) && checks_divisor && constant(&right.expr) == Some(0.0) {
                self.report(Diagnostic::error(right.expr.span, "division by zero"));
            }
            left = Node::pair(left, right, |left, right| ExprKind::Arith(op, left, right))?;
        }
        Ok(left)
    }
}

/// The value of a divisor made of numbers alone, with no parentheses.
fn constant(expr: &Expr) -> Option<f64> {
    match &expr.kind {
        ExprKind::Num(value) => Some(*value),
        ExprKind::Negate(inner) => constant(inner).map(|value| -value),
        ExprKind::Plus(inner) => constant(inner),
        ExprKind::Not(inner) => constant(inner).map(|value| f64::from(value == 0.0)),
        ExprKind::Arith(ArithOp::Pow, base, exponent) => Some(constant(base)?.powf(constant(exponent)?)),
        _ => None,
    }
}
