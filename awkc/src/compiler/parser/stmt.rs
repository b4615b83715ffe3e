//! Statements.

use std::collections::HashMap;
use std::mem;

use super::Parse;
use super::cursor::{Owner, Parser};
use super::limits::Node;
use crate::compiler::ast::{ArithOp, Case, CompareOp, Expr, ExprKind, Redirect, RedirectKind, Stmt, StmtKind};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::lexer::{Keyword, Token};
use crate::compiler::source::Span;

impl Parser<'_, '_> {
    /// `block: '{' statements '}'`
    pub fn block(&mut self) -> Parse<Vec<Stmt>> {
        let open = self.expect_opening_brace()?;
        let body = self.statements()?;
        self.expect_closing_brace(open)?;
        Ok(body)
    }

    /// `statements: { statement }`, up to a token that none starts with and that may end a block or a case.
    fn statements(&mut self) -> Parse<Vec<Stmt>> {
        use Keyword::{Begin, BeginFile, Case, Default, End, EndFile, Function};
        let mut body = Vec::new();
        loop {
            self.eat_newlines()?;
            match self.token {
                Token::CloseBrace | Token::EndOfText => return Ok(body),
                Token::Keyword(Case | Default | Begin | End | BeginFile | EndFile | Function) => return Ok(body),
                Token::Keyword(Keyword::Else) => return Err(self.stray_else(&body)),
                _ => body.append(&mut self.statement()?),
            }
        }
    }

    /// `statement: ';' | block | if | while | do | for | switch | terminable terminator`
    ///
    /// Takes the newlines on both sides, so that an `else` is seen. A block gives its statements.
    fn statement(&mut self) -> Parse<Vec<Stmt>> {
        self.eat_newlines()?;
        let start = self.span;
        let body = match self.token {
            Token::Semicolon => self.advance().map(|_| Vec::new())?,
            Token::OpenBrace => self.nested(Self::block)?,
            Token::Keyword(Keyword::If) => self.compound(Self::if_chain)?,
            Token::Keyword(Keyword::While) => self.compound(Self::while_loop)?,
            Token::Keyword(Keyword::Do) => self.compound(Self::do_loop)?,
            Token::Keyword(Keyword::For) => self.compound(Self::for_loop)?,
            Token::Keyword(Keyword::Switch) => self.compound(Self::switch)?,
            _ => {
                let statement = Stmt { kind: self.terminable()?, span: self.since(start) };
                if !self.at_statement_end() {
                    return Err(self.unterminated(&statement));
                }
                self.eat(Token::Semicolon)?;
                vec![statement]
            }
        };
        self.eat_newlines()?;
        Ok(body)
    }

    /// A statement that holds others. `parse` starts after the keyword, and that is all the statement's span covers.
    fn compound(&mut self, parse: fn(&mut Self) -> Parse<StmtKind>) -> Parse<Vec<Stmt>> {
        let span = self.advance()?;
        Ok(vec![Stmt { kind: self.nested(parse)?, span }])
    }

    /// The statement that another governs. Its braces are no further level of nesting.
    fn body(&mut self) -> Parse<Vec<Stmt>> {
        self.eat_newlines()?;
        let body = if self.token == Token::OpenBrace { self.block()? } else { self.statement()? };
        self.eat_newlines()?;
        Ok(body)
    }

    fn loop_body(&mut self) -> Parse<Vec<Stmt>> {
        let outer = (mem::replace(&mut self.can_break, true), mem::replace(&mut self.can_continue, true));
        let body = self.body();
        (self.can_break, self.can_continue) = outer;
        body
    }

    /// `condition: '(' expr ')'`
    fn condition(&mut self) -> Parse<Expr> {
        let open = self.expect(Token::OpenParen, "`(`")?;
        let test = self.expr()?;
        self.expect_closing(Token::CloseParen, open)?;
        Ok(test)
    }

    /// `if: 'if' condition statement [ 'else' statement ]`
    fn if_chain(&mut self) -> Parse<StmtKind> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.condition()?, self.body()?));
            if !self.eat(Token::Keyword(Keyword::Else))? {
                return Ok(StmtKind::If { branches, otherwise: Vec::new() });
            }
            self.eat_newlines()?;
            if !self.eat(Token::Keyword(Keyword::If))? {
                return Ok(StmtKind::If { branches, otherwise: self.body()? });
            }
        }
    }

    /// `while: 'while' condition statement`
    fn while_loop(&mut self) -> Parse<StmtKind> {
        Ok(StmtKind::While { test: self.condition()?, body: self.loop_body()? })
    }

    /// `do: 'do' statement 'while' condition`
    fn do_loop(&mut self) -> Parse<StmtKind> {
        let body = self.loop_body()?;
        self.expect(Token::Keyword(Keyword::While), "the `while` of this `do`")?;
        Ok(StmtKind::DoWhile { body, test: self.condition()? })
    }

    /// `for: 'for' '(' ( name 'in' array | [ simple ] ';' [ expr ] ';' [ simple ] ) ')' statement`
    fn for_loop(&mut self) -> Parse<StmtKind> {
        let open = self.expect(Token::OpenParen, "`(`")?;
        if self.token == Token::Name {
            let start = self.checkpoint();
            let key = self.variable_name()?;
            if self.eat(Token::Keyword(Keyword::In))? {
                let array = self.array()?.expr;
                self.expect_closing(Token::CloseParen, open)?;
                return Ok(StmtKind::ForIn { key, array, body: self.loop_body()? });
            }
            self.rewind(start);
        }
        let init = self.loop_clause(Token::Semicolon)?;
        self.expect_loop_semicolon()?;
        let test = if self.token == Token::Semicolon { None } else { Some(self.expr()?) };
        self.expect_loop_semicolon()?;
        let step = self.loop_clause(Token::CloseParen)?;
        self.expect_closing(Token::CloseParen, open)?;
        Ok(StmtKind::For { init, test, step, body: self.loop_body()? })
    }

    fn loop_clause(&mut self, end: Token) -> Parse<Option<Box<Stmt>>> {
        let start = self.span;
        if self.token == end {
            return Ok(None);
        }
        Ok(Some(Box::new(Stmt { kind: self.simple()?, span: self.since(start) })))
    }

    fn expect_loop_semicolon(&mut self) -> Parse<()> {
        if !self.eat(Token::Semicolon)? {
            let hint = "a loop is `for (start; test; step)`, with one expression in each part, or `for (key in array)`";
            return Err(self.unexpected("`;`").hint(hint));
        }
        self.eat_newlines()
    }

    /// `switch: 'switch' condition '{' { ( 'case' label | 'default' ) ':' statements } '}'`
    fn switch(&mut self) -> Parse<StmtKind> {
        let subject = self.condition()?;
        self.eat_newlines()?;
        let open = self.expect_opening_brace()?;
        self.eat_newlines()?;
        let could_break = mem::replace(&mut self.can_break, true);
        let mut cases = Vec::new();
        let mut seen = HashMap::new();
        while let Token::Keyword(keyword @ (Keyword::Case | Keyword::Default)) = self.token {
            let start = self.advance()?;
            let label = if keyword == Keyword::Case { Some(self.case_label()?) } else { None };
            self.check_repeated(label.as_ref(), self.since(start), &mut seen);
            self.expect(Token::Colon, "`:`")?;
            cases.push(Case { label, body: self.statements()? });
        }
        self.can_break = could_break;
        if cases.is_empty() && self.token != Token::CloseBrace {
            return Err(self.unexpected("`case` or `default`"));
        }
        self.expect_closing_brace(open)?;
        Ok(StmtKind::Switch { subject, cases })
    }

    /// `label: [ '+' | '-' ] number | string | regex | typed_regex`
    fn case_label(&mut self) -> Parse<Expr> {
        let start = self.span;
        let negative = self.eat(Token::Arith(ArithOp::Sub))?;
        let signed = negative || self.eat(Token::Arith(ArithOp::Add))?;
        match self.token {
            Token::Number(value) => {
                let span = start.to(self.advance()?);
                Ok(Expr { kind: ExprKind::Num(if negative { -value } else { value }), span })
            }
            Token::String if !signed => Ok(self.primary()?.expr),
            _ if !signed && self.at_regex() => Ok(self.regex()?.expr),
            _ if !signed && self.at_typed_regex() => Ok(self.typed_regex()?.expr),
            _ => Err(self.unexpected("a number, a string or a regex").hint("to compare with a variable, use `if`")),
        }
    }

    /// Labels are compared as text, so `1` repeats `"1"`. A regex may repeat.
    fn check_repeated(&mut self, label: Option<&Expr>, span: Span, seen: &mut HashMap<Option<Vec<u8>>, Span>) {
        let text = match label.map(|label| &label.kind) {
            None => None,
            // Under `-M`, numbers that share a double can differ.
            Some(ExprKind::Num(value)) if value.abs() >= 2f64.powi(53) => {
                label.map(|label| self.unit.sources.text(label.span).to_vec())
            }
            Some(ExprKind::Num(value)) => Some(value.to_string().into_bytes()),
            Some(ExprKind::Str(text)) => Some(text.clone()),
            Some(_) => return,
        };
        if let Some(first) = seen.insert(text, span) {
            self.report(Diagnostic::error(span, "the switch already has this case").label(first, "it is here"));
        }
    }

    /// `terminable: 'break' | 'continue' | 'next' | 'nextfile' | ( 'exit' | 'return' ) [ expr ] | simple`
    fn terminable(&mut self) -> Parse<StmtKind> {
        use Keyword::{Break, Continue, Exit, Next, NextFile, Return};
        let Token::Keyword(keyword @ (Break | Continue | Next | NextFile | Exit | Return)) = self.token else {
            return self.simple();
        };
        self.check_jump(keyword);
        self.advance()?;
        let mut value = || if self.at_statement_end() { Ok(None) } else { self.expr().map(Some) };
        Ok(match keyword {
            Break => StmtKind::Break,
            Continue => StmtKind::Continue,
            Next => StmtKind::Next,
            NextFile => StmtKind::NextFile,
            Exit => StmtKind::Exit(value()?),
            _ => StmtKind::Return(value()?),
        })
    }

    fn check_jump(&mut self, keyword: Keyword) {
        const TO_SKIP: &str = "`next` goes on to the next record, and `exit` ends the program";
        let (place, hint) = match (keyword, self.owner) {
            (Keyword::Break, _) if !self.can_break => ("outside a loop or a switch", TO_SKIP),
            (Keyword::Continue, _) if !self.can_continue => ("outside a loop", TO_SKIP),
            (Keyword::Return, Owner::Rule | Owner::Special(_)) => ("outside a function", TO_SKIP),
            (Keyword::NextFile, Owner::Special(Keyword::BeginFile)) => return,
            (Keyword::Next | Keyword::NextFile, Owner::Special(rule)) => (
                match rule {
                    Keyword::Begin => "in `BEGIN`",
                    Keyword::End => "in `END`",
                    Keyword::BeginFile => "in `BEGINFILE`",
                    _ => "in `ENDFILE`",
                },
                "no record is being read here; to skip a first line, write the rule `FNR == 1 { next }`",
            ),
            _ => return,
        };
        let message = format!("`{}` cannot be used {place}", self.word(self.span));
        self.report(Diagnostic::error(self.span, message).hint(hint));
    }

    /// `simple: print | 'delete' array | 'delete' '(' name ')' | expr`
    fn simple(&mut self) -> Parse<StmtKind> {
        match self.token {
            Token::Keyword(Keyword::Print | Keyword::Printf) => self.print(),
            Token::Keyword(Keyword::Delete) => {
                self.advance()?;
                let open = self.span;
                let grouped = self.eat(Token::OpenParen)?;
                let target = self.array()?.expr;
                if grouped {
                    self.expect_closing(Token::CloseParen, open)?;
                }
                Ok(StmtKind::Delete(target))
            }
            _ if self.at_expression() => Ok(StmtKind::Expr(self.expr()?)),
            _ => Err(self.unexpected("a statement")),
        }
    }

    /// `print: ( 'print' | 'printf' ) [ list | '(' list ')' ] [ ( '>' | '>>' | '|' | '|&' ) concatenation ]`
    fn print(&mut self) -> Parse<StmtKind> {
        let formatted = self.at_keyword(Keyword::Printf);
        self.advance()?;
        let (args, _) = Node::unzip(self.print_arguments()?);
        let mut to = None;
        if let Some(kind) = self.redirection() {
            self.advance()?;
            to = Some(Redirect { kind, target: self.concatenation()?.expr });
        }
        Ok(if formatted { StmtKind::Printf { args, to } } else { StmtKind::Print { args, to } })
    }

    fn print_arguments(&mut self) -> Parse<Vec<Node>> {
        if self.at_statement_end() || self.token == Token::CloseParen || self.redirection().is_some() {
            return Ok(Vec::new());
        }
        // Only what follows the `)` tells `print (a, b)` from `print (a) b` and `print (a, b) in c`.
        if self.token == Token::OpenParen {
            let start = self.checkpoint();
            let list = self.bracketed(Token::CloseParen, Self::expression)?;
            if list.len() > 1 && !self.at_keyword(Keyword::In) {
                return Ok(list);
            }
            self.rewind(start);
        }
        self.in_print = true;
        let list = self.list(Self::expression);
        self.in_print = false;
        list
    }

    fn redirection(&self) -> Option<RedirectKind> {
        match self.token {
            Token::Compare(CompareOp::Greater) => Some(RedirectKind::Write),
            Token::Append => Some(RedirectKind::Append),
            Token::Pipe => Some(RedirectKind::Pipe),
            Token::Coprocess => Some(RedirectKind::Coprocess),
            _ => None,
        }
    }
}
