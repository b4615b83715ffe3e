//! Cuts one text into tokens, one at a time. Blanks, comments and continued lines leave no trace.
//!
//! Only the grammar can tell whether a `/` divides or opens a regex, so the lexer always gives the operator, and the
//! parser calls [`Lexer::regex`] where an operand is due. A lexer is a position: copy it to look ahead.

pub mod literal;
mod stray;
mod token;

use awkrt_syntax::dialect::Dialect;

pub use self::token::{Keyword, Token};
use super::ast::{ArithOp, CompareOp};
use super::diagnostic::Diagnostic;
use super::source::Span;

/// A position in a text.
#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    text: &'a [u8],
    /// The offset of the text in the sources.
    base: u32,
    at: usize,
    dialect: &'a Dialect,
}

impl<'a> Lexer<'a> {
    /// A lexer at the start of `text`, which lies at offset `base` in the sources.
    pub fn new(text: &'a [u8], base: u32, dialect: &'a Dialect) -> Self {
        let mark = "\u{feff}".as_bytes();
        Self { text, base, at: if text.starts_with(mark) { mark.len() } else { 0 }, dialect }
    }

    /// The bytes of a span of this text.
    pub fn text(&self, span: Span) -> &'a [u8] {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }

    /// The text that has not been read yet.
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// The next token.
    pub fn token(&mut self) -> Result<(Token, Span), Diagnostic> {
        let follows_dollar = self.text[..self.at].ends_with(b"$");
        self.skip_blanks();
        let start = self.at;
        let token = match self.rest() {
            [] => Token::EndOfText,
            [b'"', ..] => self.string()?,
            [b'_', b'"', ..] if self.dialect.gawk_extensions && !follows_dollar => self.string()?,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number()?,
            [first, ..] if starts_name(*first) => self.name()?,
            _ => self.operator().ok_or_else(|| self.stray())?,
        };
        Ok((token, self.span(start, self.at)))
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.base + start as u32, end: self.base + end as u32 }
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn skip_blanks(&mut self) {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\r' | b'\x0b' | b'\x0c', ..] => self.at += 1,
                [b'#', ..] => self.skip_while(|byte| byte != b'\n'),
                rest => match continuation(rest) {
                    Some(length) => self.at += length,
                    None => return,
                },
            }
        }
    }

    /// `name` or `space::name`.
    fn name(&mut self) -> Result<Token, Diagnostic> {
        let start = self.at;
        self.skip_while(continues_name);
        if self.dialect.gawk_extensions && self.rest().starts_with(b"::") {
            self.at += 2;
            let named = self.rest().first().copied().is_some_and(starts_name);
            self.skip_while(continues_name);
            if !named || self.rest().starts_with(b"::") {
                return Err(Diagnostic::error(self.span(start, self.at), "this qualified name is badly formed")
                    .hint("write `space::name`, with one `::` and no blanks"));
            }
        }
        Ok(Token::Name)
    }

    fn operator(&mut self) -> Option<Token> {
        let (token, length) = match self.rest() {
            [b'*', b'*', ..] if self.dialect.common_extensions => self.arithmetic(ArithOp::Pow, 2),
            [b'|', b'&', ..] if self.dialect.gawk_extensions => (Token::Coprocess, 2),
            [b'@', ..] if self.dialect.gawk_extensions => (Token::At, 1),
            [b'+', b'+', ..] => (Token::Step(ArithOp::Add), 2),
            [b'-', b'-', ..] => (Token::Step(ArithOp::Sub), 2),
            [b'=', b'=', ..] => (Token::Compare(CompareOp::Equal), 2),
            [b'!', b'=', ..] => (Token::Compare(CompareOp::NotEqual), 2),
            [b'<', b'=', ..] => (Token::Compare(CompareOp::LessOrEqual), 2),
            [b'>', b'=', ..] => (Token::Compare(CompareOp::GreaterOrEqual), 2),
            [b'!', b'~', ..] => (Token::Match { negated: true }, 2),
            [b'>', b'>', ..] => (Token::Append, 2),
            [b'&', b'&', ..] => (Token::And, 2),
            [b'|', b'|', ..] => (Token::Or, 2),
            [b'+', ..] => self.arithmetic(ArithOp::Add, 1),
            [b'-', ..] => self.arithmetic(ArithOp::Sub, 1),
            [b'*', ..] => self.arithmetic(ArithOp::Mul, 1),
            [b'/', ..] => self.arithmetic(ArithOp::Div, 1),
            [b'%', ..] => self.arithmetic(ArithOp::Mod, 1),
            [b'^', ..] => self.arithmetic(ArithOp::Pow, 1),
            rest => (punctuation(*rest.first()?)?, 1),
        };
        self.at += length;
        Some(token)
    }

    /// The operator that takes the next `length` bytes, or its assignment if `=` follows them.
    fn arithmetic(&self, op: ArithOp, length: usize) -> (Token, usize) {
        match self.rest().get(length) {
            Some(b'=') => (Token::Assign(Some(op)), length + 1),
            _ => (Token::Arith(op), length),
        }
    }
}

fn punctuation(byte: u8) -> Option<Token> {
    Some(match byte {
        b'=' => Token::Assign(None),
        b'<' => Token::Compare(CompareOp::Less),
        b'>' => Token::Compare(CompareOp::Greater),
        b'~' => Token::Match { negated: false },
        b'!' => Token::Not,
        b'?' => Token::Question,
        b':' => Token::Colon,
        b'|' => Token::Pipe,
        b'$' => Token::Dollar,
        b',' => Token::Comma,
        b';' => Token::Semicolon,
        b'(' => Token::OpenParen,
        b')' => Token::CloseParen,
        b'[' => Token::OpenBracket,
        b']' => Token::CloseBracket,
        b'{' => Token::OpenBrace,
        b'}' => Token::CloseBrace,
        b'\n' => Token::Newline,
        _ => return None,
    })
}

/// The length of the backslash and line end that start `text`, if they do.
fn continuation(text: &[u8]) -> Option<usize> {
    match text {
        [b'\\', b'\n', ..] => Some(2),
        [b'\\', b'\r', b'\n', ..] => Some(3),
        _ => None,
    }
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether `text` is a name with no namespace.
pub fn is_name(text: &[u8]) -> bool {
    text.first().copied().is_some_and(starts_name) && text.iter().copied().all(continues_name)
}
