//! The top level of a text: rules, functions and `@` directives.

use std::path::PathBuf;

use super::cursor::{Owner, Parser};
use super::limits::MAX_INCLUDE_DEPTH;
use super::{Parse, Stop, names};
use crate::compiler::ast::{Function, Name, Pattern, Rule};
use crate::compiler::diagnostic::{Diagnostic, Topic};
use crate::compiler::lexer::{self, Keyword, Token};
use crate::compiler::source::Span;

impl Parser<'_, '_> {
    /// `items: { function | directive | rule }`
    pub fn items(&mut self) -> Parse<()> {
        loop {
            self.eat_newlines()?;
            self.suspect_brace = None;
            match self.token {
                Token::EndOfText => return Ok(()),
                Token::Keyword(Keyword::Function) => self.function()?,
                Token::At if self.at_directive() => self.directive()?,
                _ => self.rule()?,
            }
        }
    }

    /// `rule: pattern action | pattern terminator | action`
    fn rule(&mut self) -> Parse<()> {
        let start = self.span;
        let pattern = self.pattern()?;
        let action = match self.token {
            Token::OpenBrace => Some(self.block()?),
            _ if self.owner != Owner::Rule => return Err(self.missing_action(start)),
            _ => None,
        };
        let span = self.since(start);
        match action {
            Some(_) => self.end_action()?,
            None => self.expect_item_end("`{` or the end of the line")?,
        }
        self.unit.program.rules.push(Rule { pattern, action, span });
        Ok(())
    }

    /// `pattern: [ BEGIN | END | BEGINFILE | ENDFILE | expr [ ',' expr ] ]`
    fn pattern(&mut self) -> Parse<Pattern> {
        let (keyword, pattern) = match self.token {
            Token::Keyword(keyword @ Keyword::Begin) => (keyword, Pattern::Begin),
            Token::Keyword(keyword @ Keyword::End) => (keyword, Pattern::End),
            Token::Keyword(keyword @ Keyword::BeginFile) => (keyword, Pattern::BeginFile),
            Token::Keyword(keyword @ Keyword::EndFile) => (keyword, Pattern::EndFile),
            Token::OpenBrace => return Ok(Pattern::Always),
            _ if !self.at_expression() => return Err(self.not_an_item()),
            _ => {
                let first = self.expr()?;
                if !self.eat(Token::Comma)? {
                    return Ok(Pattern::Expr(first));
                }
                self.eat_newlines()?;
                return Ok(Pattern::Range(first, self.expr()?));
            }
        };
        self.owner = Owner::Special(keyword);
        self.advance()?;
        Ok(pattern)
    }

    /// Leaves a rule's or a function's braces, after which one `;` may come.
    fn end_action(&mut self) -> Parse<()> {
        self.owner = Owner::Rule;
        self.params.clear();
        // A word right after the `}` was read with the parameters still in scope.
        if self.token == Token::Name {
            self.token = self.classify()?;
        }
        self.eat_newlines()?;
        self.eat(Token::Semicolon)?;
        Ok(())
    }

    fn expect_item_end(&mut self, what: &str) -> Parse<()> {
        match self.token {
            Token::Newline | Token::Semicolon => self.advance().map(drop),
            Token::EndOfText => Ok(()),
            Token::CloseBrace => Err(self.not_an_item()),
            _ => Err(self.unexpected(what)),
        }
    }

    /// `function: 'function' name '(' [ name { ',' name } ] ')' block`
    fn function(&mut self) -> Parse<()> {
        self.advance()?;
        if !matches!(self.token, Token::Name | Token::Call) {
            return Err(self.not_a_name("a function"));
        }
        let name = self.qualify(self.span);
        self.advance()?;
        self.owner = Owner::Header;
        let open = self.expect(Token::OpenParen, "`(` and the function's parameters")?;
        let mut params = Vec::new();
        let mut more = self.token != Token::CloseParen;
        while more {
            params.push(self.param(&name)?);
            more = self.eat(Token::Comma)?;
            if more {
                self.eat_newlines()?;
            }
        }
        self.owner = Owner::Function;
        self.expect_closing(Token::CloseParen, open)?;
        self.eat_newlines()?;
        let body = self.block()?;
        self.unit.program.functions.push(Function { name, params, body });
        self.end_action()
    }

    fn param(&mut self, function: &Name) -> Parse<Name> {
        if self.token != Token::Name {
            return Err(self.not_a_name("a parameter"));
        }
        let (word, span) = (self.word(self.span), self.span);
        let fault = if word.contains(':') {
            Some("has a namespace")
        } else if self.qualify(span).text == function.text {
            Some("has the name of its function")
        } else if names::is_special(word, self.dialect) && !matches!(word, "SYMTAB" | "FUNCTAB") {
            Some("has the name of a special variable")
        } else if !self.params.insert(word) {
            Some("is listed twice")
        } else {
            None
        };
        if let Some(fault) = fault {
            self.report(Diagnostic::error(span, format!("parameter `{word}` {fault}")).hint("give it another name"));
        }
        self.advance()?;
        Ok(Name { text: word.to_owned(), span })
    }

    /// Whether the current `@` starts a directive rather than an indirect call.
    fn at_directive(&self) -> bool {
        let mut ahead = self.lexer;
        let Ok((Token::Name, span)) = ahead.token() else { return false };
        match self.word(span) {
            "nsinclude" => self.dialect.release.nsinclude && matches!(ahead.token(), Ok((Token::String, _))),
            word => matches!(word, "include" | "load" | "namespace"),
        }
    }

    /// `directive: '@' ( 'include' | 'nsinclude' | 'load' | 'namespace' ) string terminator`
    fn directive(&mut self) -> Parse<()> {
        let at = self.advance()?;
        let directive = self.advance()?;
        self.unit.program.directives.push(Span { start: at.start, ..directive });
        let span = self.span;
        let argument = self.expect_string("a name in double quotes")?;
        let outcome = match self.word(directive) {
            "include" => self.include(argument, span, None),
            "nsinclude" => self.include(argument, span, self.namespace.clone()),
            "load" => self.unit.load(&String::from_utf8_lossy(&argument)),
            _ => self.enter_namespace(&argument, span).map_err(Stop::Syntax),
        };
        match outcome {
            Ok(()) => self.expect_item_end("the end of the line"),
            Err(Stop::Syntax(error)) => Err(error),
            Err(Stop::Unavailable(why)) => Err(Diagnostic::error(span, why)),
        }
    }

    /// Parses the file called `name`, which starts in `namespace`.
    fn include(&mut self, name: Vec<u8>, span: Span, namespace: Option<String>) -> Result<(), Stop> {
        if name.is_empty() {
            return Ok(());
        }
        if self.unit.include_depth >= MAX_INCLUDE_DEPTH {
            return Err(Stop::Unavailable(format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep")));
        }
        self.unit.include_depth += 1;
        let files = self.unit.sources.files().len();
        self.unit.next_namespace = namespace;
        let outcome = self.unit.include(&path(name));
        self.unit.next_namespace = None;
        if self.unit.sources.files().len() == files {
            self.unit.program.repeated_includes.push(span);
        }
        self.unit.include_depth -= 1;
        outcome.map_err(|stop| match stop {
            Stop::Unavailable(why) => Stop::Syntax(
                Diagnostic::error(span, why)
                    .hint(
                        "a name without a `/` is looked for in the folders of `AWKPATH`, and any name beside this file",
                    )
                    .about(Topic::MissingInclude),
            ),
            syntax => syntax,
        })
    }

    fn enter_namespace(&mut self, name: &[u8], span: Span) -> Parse<()> {
        let text = String::from_utf8_lossy(name);
        if !lexer::is_name(name) || names::reserved(&text, self.dialect).is_some() {
            return Err(Diagnostic::error(span, format!("`{text}` cannot name a namespace"))
                .hint("use a name that a variable could have"));
        }
        self.namespace = (text != "awk").then(|| text.into_owned());
        Ok(())
    }
}

#[cfg(unix)]
fn path(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn path(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}
