//! The parser's place in one text: the current token, and what surrounds it.

use std::collections::HashSet;

use awkrt_syntax::dialect::Dialect;

use super::{Parse, Unit};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::lexer::{Keyword, Lexer, Token, literal};
use crate::compiler::source::Span;

/// What the code being parsed belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// A rule for records.
    Rule,
    /// `BEGIN`, `END`, `BEGINFILE` or `ENDFILE`.
    Special(Keyword),
    /// A function's list of parameters.
    Header,
    Function,
}

/// Parses one text into its unit's program.
pub struct Parser<'a, 'u> {
    pub unit: &'a mut Unit<'u>,
    pub dialect: &'u Dialect,
    /// Stands just after `token`.
    pub lexer: Lexer<'a>,
    pub token: Token,
    pub span: Span,
    /// The token before `token`.
    pub last: (Token, Span),
    /// `None` is the `awk` namespace.
    pub namespace: Option<String>,
    pub owner: Owner,
    pub params: HashSet<&'a str>,
    pub can_break: bool,
    pub can_continue: bool,
    /// Among the bare arguments of `print`, where `>` and `|` redirect.
    pub in_print: bool,
    pub nesting: u32,
    pub chain: u32,
    pub open_braces: u32,
    /// The first `{` of this item whose `}` is indented less than its line: the likely one to lack its own.
    pub suspect_brace: Option<Span>,
}

/// A place to which the parser can go back.
pub struct Checkpoint<'a> {
    lexer: Lexer<'a>,
    current: (Token, Span),
    last: (Token, Span),
    errors: usize,
    uses: usize,
}

impl<'a, 'u> Parser<'a, 'u> {
    /// A parser that stands on an imagined newline before `text`.
    pub fn new(unit: &'a mut Unit<'u>, text: &'a [u8], base: u32) -> Self {
        let (dialect, namespace, span) = (unit.dialect, unit.next_namespace.take(), Span { start: base, end: base });
        Self {
            unit,
            dialect,
            lexer: Lexer::new(text, base, dialect),
            token: Token::Newline,
            span,
            last: (Token::Newline, span),
            namespace,
            owner: Owner::Rule,
            params: HashSet::new(),
            can_break: false,
            can_continue: false,
            in_print: false,
            nesting: 0,
            chain: 0,
            open_braces: 0,
            suspect_brace: None,
        }
    }

    /// Moves to the next token, and gives the span of the one that it leaves.
    pub fn advance(&mut self) -> Parse<Span> {
        self.last = (self.token, self.span);
        (self.token, self.span) = self.lexer.token()?;
        let skipped = Span { start: self.last.1.end.min(self.span.start), end: self.span.start };
        let comment = self.lexer.text(skipped).iter().position(|byte| *byte == b'#');
        self.unit.program.comments.extend(comment.map(|at| skipped.start + at as u32));
        if self.token == Token::Name {
            self.token = self.classify()?;
        }
        Ok(self.last.1)
    }

    /// The token after the current one, with any word as a `Name`.
    pub fn peek(&self) -> Option<Token> {
        let mut ahead = self.lexer;
        ahead.token().ok().map(|(token, _)| token)
    }

    pub fn eat(&mut self, token: Token) -> Parse<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn eat_newlines(&mut self) -> Parse<()> {
        while self.eat(Token::Newline)? {}
        Ok(())
    }

    /// Takes `token`, which an error calls `what`.
    pub fn expect(&mut self, token: Token, what: &str) -> Parse<Span> {
        if self.token == token { self.advance() } else { Err(self.unexpected(what)) }
    }

    /// Takes the `)` or `]` that closes the bracket at `open`.
    pub fn expect_closing(&mut self, token: Token, open: Span) -> Parse<Span> {
        if self.token == token { self.advance() } else { Err(self.unclosed_bracket(token, open)) }
    }

    /// Takes a string, and gives its value.
    pub fn expect_string(&mut self, what: &str) -> Parse<Vec<u8>> {
        let span = self.expect(Token::String, what)?;
        Ok(literal::string_value(self.lexer.text(span), self.dialect))
    }

    pub fn at_keyword(&self, keyword: Keyword) -> bool {
        self.token == Token::Keyword(keyword)
    }

    pub fn at_statement_end(&self) -> bool {
        matches!(self.token, Token::Newline | Token::Semicolon | Token::CloseBrace | Token::EndOfText)
    }

    /// The text of a word or an operator.
    pub fn word(&self, span: Span) -> &'a str {
        str::from_utf8(self.lexer.text(span)).unwrap_or_default()
    }

    /// The span from `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.last.1)
    }

    /// Records an error after which the parse can go on.
    pub fn report(&mut self, error: Diagnostic) {
        self.unit.errors.push(error);
    }

    pub fn checkpoint(&self) -> Checkpoint<'a> {
        let (errors, uses) = (self.unit.errors.len(), self.unit.uses.len());
        Checkpoint { lexer: self.lexer, current: (self.token, self.span), last: self.last, errors, uses }
    }

    pub fn rewind(&mut self, to: Checkpoint<'a>) {
        (self.lexer, (self.token, self.span), self.last) = (to.lexer, to.current, to.last);
        self.unit.errors.truncate(to.errors);
        self.unit.uses.truncate(to.uses);
    }
}
