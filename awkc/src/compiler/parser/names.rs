//! What a word means where it stands, and the rule that no name is both a function and a variable.

use std::collections::HashMap;

use awkrt_syntax::dialect::Dialect;
use awkrt_syntax::special::Special;

use super::Parse;
use super::cursor::{Owner, Parser};
use crate::compiler::ast::{Name, Program};
use crate::compiler::builtins::{Builtin, Origin};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::lexer::{Keyword, Token};
use crate::compiler::source::Span;

/// The variables to which `dialect` gives a meaning.
pub fn special_variables(dialect: &Dialect) -> impl Iterator<Item = &'static str> {
    Special::ALL.iter().filter(|special| special.exists(dialect)).map(|special| special.name())
}

/// Whether `dialect` gives the variable `name` a meaning.
pub fn is_special(name: &str, dialect: &Dialect) -> bool {
    Special::find(name, dialect).is_some()
}

/// One appearance of a global name.
pub(super) enum Use {
    Variable { name: Name, before_parenthesis: bool },
    Call(Name),
}

/// The keyword or built-in function spelt `word`.
pub(super) fn reserved(word: &str, dialect: &Dialect) -> Option<Token> {
    Keyword::find(word, dialect).map(Token::Keyword).or_else(|| Builtin::find(word, dialect, &[]).map(Token::Builtin))
}

/// Whether a reserved word is one that gawk added, and so lets programs use for their own ends in places.
fn is_extension(token: Token) -> bool {
    match token {
        Token::Keyword(keyword) => keyword.is_extension(),
        Token::Builtin(builtin) => builtin.signature().origin != Origin::Posix,
        _ => false,
    }
}

impl Parser<'_, '_> {
    /// The token that the current word is.
    pub(super) fn classify(&self) -> Parse<Token> {
        let word = self.word(self.span);
        let plain = if self.lexer.rest().starts_with(b"(") { Token::Call } else { Token::Name };
        if let Some((space, name)) = word.split_once("::") {
            let is_standard = |part: &&str| reserved(part, self.dialect).is_some_and(|token| !is_extension(token));
            if let Some(part) = [space, name].into_iter().find(is_standard) {
                let message = format!("`{part}` is reserved, and cannot be part of a qualified name");
                return Err(Diagnostic::error(self.span, message));
            }
            return Ok(reserved(name, self.dialect).filter(|_| space == "awk").unwrap_or(plain));
        }
        let is_param = self.owner == Owner::Header || self.params.contains(word);
        Ok(match reserved(word, self.dialect) {
            Some(token) if is_extension(token) && is_param => plain,
            Some(token @ Token::Builtin(_)) if is_extension(token) && self.namespace.is_some() => plain,
            token => token.unwrap_or(plain),
        })
    }

    /// The full name of the word at `span`. Parameters, and words of capital letters alone, are in no namespace.
    pub(super) fn qualify(&self, span: Span) -> Name {
        let word = self.word(span);
        let is_bare = word.contains(':') || self.params.contains(word) || word.bytes().all(|b| b.is_ascii_uppercase());
        let text = match &self.namespace {
            Some(space) if !is_bare => format!("{space}::{word}"),
            _ => word.strip_prefix("awk::").unwrap_or(word).to_owned(),
        };
        Name { text, span }
    }

    /// Takes the current word as the name of a variable.
    pub(super) fn variable_name(&mut self) -> Parse<Name> {
        let span = self.advance()?;
        let name = self.qualify(span);
        if !self.params.contains(name.text.as_str()) {
            let before_parenthesis = self.token == Token::OpenParen;
            self.unit.uses.push(Use::Variable { name: name.clone(), before_parenthesis });
        }
        Ok(name)
    }
}

/// The errors in the names of a whole program.
pub(super) fn check(program: &Program, uses: &[Use], dialect: &Dialect) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let mut functions = HashMap::new();
    for Name { text, span } in program.functions.iter().map(|function| &function.name) {
        let first = *functions.entry(text.as_str()).or_insert(*span);
        if first != *span {
            let error = Diagnostic::error(*span, format!("function `{text}` is defined twice"));
            errors.push(error.label(first, "first defined here"));
        } else if is_special(text, dialect) {
            errors
                .push(Diagnostic::error(*span, format!("`{text}` is a special variable, and cannot name a function")));
        } else if Builtin::find(text, dialect, &program.extensions).is_some() {
            errors.push(Diagnostic::error(*span, format!("function `{text}` is already defined by an extension")));
        }
    }

    let mut variables = HashMap::new();
    for used in uses {
        match used {
            Use::Variable { name, before_parenthesis } => match functions.get(name.text.as_str()) {
                Some(definition) => errors.push(function_as_variable(name, *before_parenthesis, *definition)),
                None => _ = variables.entry(name.text.as_str()).or_insert(name.span),
            },
            Use::Call(name) => {
                if let Some(variable) = variables.get(name.text.as_str()) {
                    errors.push(variable_as_function(name).label(*variable, "used as a variable here"));
                } else if is_special(&name.text, dialect) {
                    errors.push(variable_as_function(name));
                }
            }
        }
    }
    errors
}

fn function_as_variable(Name { text, span }: &Name, before_parenthesis: bool, definition: Span) -> Diagnostic {
    if before_parenthesis {
        return Diagnostic::error(*span, format!("there is a space between the function `{text}` and its `(`"))
            .hint(format!("write `{text}(`: with the space, awk reads a variable joined to what follows"));
    }
    Diagnostic::error(*span, format!("`{text}` is a function, but is used here as a variable"))
        .label(definition, "the function is defined here")
        .hint(format!("call it as `{text}(...)`, or give the variable another name"))
}

pub(super) fn variable_as_function(Name { text, span }: &Name) -> Diagnostic {
    Diagnostic::error(*span, format!("`{text}` is a variable, but is called here as a function"))
        .hint(format!("an element is written `{text}[...]`; to join two values, put a space before the `(`"))
}
