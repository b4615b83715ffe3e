//! What operators work on: constants, variables, fields, groups, prefix operators and `getline`.

use awkrt_syntax::regex;

use super::cursor::{Owner, Parser};
use super::expr::Level;
use super::limits::Node;
use super::{Parse, mistakes};
use crate::compiler::ast::{ArithOp, CompareOp, Expr, ExprKind, SourceKind};
use crate::compiler::builtins::Builtin;
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::lexer::{Keyword, Token};
use crate::compiler::source::Span;

impl Parser<'_, '_> {
    /// Whether an expression can start with the current token.
    pub fn at_expression(&self) -> bool {
        use Token::{Arith, At, Builtin, Call, Dollar, Name, Not, Number, OpenParen, Step};
        match self.token {
            Number(_) | Token::String | Name | Call | Builtin(_) | Dollar | At | OpenParen => true,
            Not | Step(_) | Arith(ArithOp::Add | ArithOp::Sub) | Token::Keyword(Keyword::Getline) => true,
            _ => self.at_regex(),
        }
    }

    pub fn at_regex(&self) -> bool {
        matches!(self.token, Token::Arith(ArithOp::Div) | Token::Assign(Some(ArithOp::Div)))
    }

    pub fn at_typed_regex(&self) -> bool {
        self.token == Token::At && self.lexer.rest().starts_with(b"/")
    }

    /// `operand: primary | target ( '++' | '--' )`
    pub fn operand(&mut self) -> Parse<Node> {
        let primary = self.primary()?;
        self.postfix(primary)
    }

    /// After anything but a target, `++` belongs to the next operand of a concatenation.
    fn postfix(&mut self, target: Node) -> Parse<Node> {
        match self.token {
            Token::Step(op) if target.is_target() => {
                let (span, below) = (target.expr.span.to(self.advance()?), target.height);
                Node::branch(ExprKind::Step { target: target.boxed(), op, prefix: false }, span, below)
            }
            _ => Ok(target),
        }
    }

    /// `primary: number | string | regex | variable | field | group | call | getline | prefix operand`
    pub fn primary(&mut self) -> Parse<Node> {
        let start = self.span;
        match self.token {
            Token::Number(value) => Ok(Node::leaf(ExprKind::Num(value), self.advance()?)),
            Token::String => self.string(),
            Token::Name => self.variable(),
            Token::Dollar => self.field(),
            Token::OpenParen => self.group(),
            Token::Call => self.call(),
            Token::Builtin(builtin) => self.builtin(builtin),
            Token::At => self.indirect_call(),
            Token::Keyword(Keyword::Getline) => self.getline(),
            Token::Not => self.unary(ExprKind::Not),
            Token::Arith(ArithOp::Sub) => self.unary(ExprKind::Negate),
            Token::Arith(ArithOp::Add) => self.unary(ExprKind::Plus),
            Token::Step(op) => {
                self.advance()?;
                let target = self.eat_target()?.ok_or_else(|| self.nothing_to_step(start))?;
                let below = target.height;
                Node::branch(ExprKind::Step { target: target.boxed(), op, prefix: true }, self.since(start), below)
            }
            _ if self.at_regex() => self.regex(),
            _ => Err(self.unexpected("an expression")),
        }
    }

    /// `string: [ '_' ] '"' text '"'`, where the mark asks for a translation.
    fn string(&mut self) -> Parse<Node> {
        let span = self.span;
        let text = Node::leaf(ExprKind::Str(self.expect_string("a string")?), span);
        if !self.lexer.text(span).starts_with(b"_") {
            return Ok(text);
        }
        Node::branch(ExprKind::Builtin(Builtin::Dcgettext, vec![text.expr]), span, text.height)
    }

    /// `!`, `-` and `+` bind less tightly than `^` alone.
    fn unary(&mut self, kind: fn(Box<Expr>) -> ExprKind) -> Parse<Node> {
        let start = self.advance()?;
        let inner = self.nested(|parser| parser.arithmetic(Level::Power))?;
        let below = inner.height;
        Node::branch(kind(inner.boxed()), self.since(start), below)
    }

    /// `target: variable | field`
    fn eat_target(&mut self) -> Parse<Option<Node>> {
        let target = match self.token {
            Token::Name => self.variable()?,
            Token::Dollar => self.field()?,
            _ => return Ok(None),
        };
        if target.is_target() { Ok(Some(target)) } else { Err(self.not_assignable(&target.expr)) }
    }

    /// `variable: name { '[' list ']' }`
    fn variable(&mut self) -> Parse<Node> {
        let start = self.span;
        let mut node = Node::leaf(ExprKind::Var(self.variable_name()?), start);
        while self.token == Token::OpenBracket {
            if node.height > 0 && !self.dialect.gawk_extensions {
                self.unit.has_fatal_error = true;
                return Err(Diagnostic::error(self.span, "this dialect has no arrays of arrays")
                    .hint("write `a[i, j]` for `a[i][j]`"));
            }
            let (subscripts, below) = Node::unzip(self.bracketed(Token::CloseBracket, Self::expression)?);
            let below = below.max(node.height);
            node = Node::branch(ExprKind::Index { array: node.boxed(), subscripts }, self.since(start), below)?;
        }
        Ok(node)
    }

    /// `array: variable`
    pub fn array(&mut self) -> Parse<Node> {
        if self.token == Token::Name { self.variable() } else { Err(self.not_a_name("an array")) }
    }

    /// `field: '$' primary [ '++' | '--' ]`
    ///
    /// The step goes to the innermost field: `$i++` is `($i)++`, and `$$i++` is `$($i++)`.
    fn field(&mut self) -> Parse<Node> {
        let start = self.advance()?;
        let index = self.nested(Self::primary)?;
        if !index.grouped && matches!(index.expr.kind, ExprKind::Getline { .. } | ExprKind::In { .. }) {
            return Err(Diagnostic::error(index.expr.span, "after `$`, this needs parentheses around it"));
        }
        let below = index.height;
        let field = Node::branch(ExprKind::Field(index.boxed()), self.since(start), below)?;
        self.postfix(field)
    }

    /// `group: '(' expr ')' | '(' list ')' 'in' array`
    fn group(&mut self) -> Parse<Node> {
        let start = self.span;
        let items = self.bracketed(Token::CloseParen, Self::expression)?;
        let span = self.since(start);
        let mut inner = match <[Node; 1]>::try_from(items) {
            Ok([inner]) => inner,
            Err(items) if self.at_keyword(Keyword::In) => return self.membership(start, items),
            Err(_) => {
                return Err(Diagnostic::error(span, "a list in parentheses is not a value")
                    .hint("such a list comes before `in`, or holds all the arguments of a `print` or a call"));
            }
        };
        // In parentheses a regex is its match against the record, even where a regex is wanted.
        if let ExprKind::Regex(_) = inner.expr.kind {
            let record = Node::branch(ExprKind::Field(Node::leaf(ExprKind::Num(0.0), span).boxed()), span, 0)?;
            inner = Node::pair(record, inner, |text, regex| ExprKind::Match { negated: false, text, regex })?;
        }
        inner.expr.span = span;
        Ok(Node { grouped: true, ..inner })
    }

    /// `'in' array`, after subscripts that began at `start`.
    pub fn membership(&mut self, start: Span, subscripts: Vec<Node>) -> Parse<Node> {
        self.advance()?;
        let array = self.array()?;
        let (subscripts, below) = Node::unzip(subscripts);
        let below = below.max(array.height);
        Node::branch(ExprKind::In { subscripts, array: array.boxed() }, self.since(start), below)
    }

    /// `regex: '/' text '/'`
    pub fn regex(&mut self) -> Parse<Node> {
        let pattern = self.regex_text()?;
        Ok(Node::leaf(ExprKind::Regex(pattern), self.last.1))
    }

    /// `typed_regex: '@' regex`
    pub fn typed_regex(&mut self) -> Parse<Node> {
        let start = self.advance()?;
        let pattern = self.regex_text()?;
        Ok(Node::leaf(ExprKind::TypedRegex(pattern), self.since(start)))
    }

    fn regex_text(&mut self) -> Parse<Vec<u8>> {
        let (pattern, span) = self.lexer.regex(self.span)?;
        self.span = span;
        if let Err(fault) = regex::check(&pattern, self.dialect) {
            self.report(mistakes::invalid_regex(&pattern, span, fault.to_string()));
        }
        self.advance()?;
        Ok(pattern)
    }

    /// `getline: 'getline' [ target ] [ '<' arithmetic ]`
    ///
    /// The file's name is no concatenation: `getline < dir "/" name` reads from `dir`.
    fn getline(&mut self) -> Parse<Node> {
        let start = self.advance()?;
        let target = self.eat_target()?;
        let mut from = None;
        if self.eat(Token::Compare(CompareOp::Less))? {
            from = Some((SourceKind::File, self.nested(|parser| parser.arithmetic(Level::Sum))?));
        } else if let Owner::Special(Keyword::BeginFile | Keyword::EndFile) = self.owner {
            let error = Diagnostic::error(start, "`getline` cannot read the main input in `BEGINFILE` or `ENDFILE`");
            self.report(error.hint("name a file to read from, as in `getline line < FILENAME`"));
        }
        getline_node(target, from, self.since(start))
    }

    /// `( '|' | '|&' ) 'getline' [ target ]`, after `command`.
    pub fn piped_getline(&mut self, kind: SourceKind, command: Node) -> Parse<Node> {
        let pipe = self.advance()?;
        if !self.eat(Token::Keyword(Keyword::Getline))? {
            return Err(Diagnostic::error(pipe, "a pipe must follow a `print` or lead to `getline`")
                .hint("logical or is `||`; a command is read with `\"command\" | getline line`"));
        }
        let target = self.eat_target()?;
        let span = self.since(command.expr.span);
        getline_node(target, Some((kind, command)), span)
    }
}

fn getline_node(target: Option<Node>, from: Option<(SourceKind, Node)>, span: Span) -> Parse<Node> {
    let below = target.iter().chain(from.as_ref().map(|(_, name)| name)).map(|node| node.height).max().unwrap_or(0);
    let from = from.map(|(kind, name)| (kind, name.boxed()));
    Node::branch(ExprKind::Getline { target: target.map(Node::boxed), from }, span, below)
}
