//! The tokens of awk. A token holds no text: its span says where to find that.

#![allow(missing_docs, reason = "the names are those of awk's grammar")]

use awkrt_syntax::dialect::Dialect;

use crate::compiler::ast::{ArithOp, CompareOp};
use crate::compiler::builtins::Builtin;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    String,
    /// Any word. The parser, which knows what is in scope, makes it a `Keyword`, a `Builtin` or a `Call`.
    Name,
    /// A name that touches a `(`.
    Call,
    Keyword(Keyword),
    Builtin(Builtin),
    Arith(ArithOp),
    Compare(CompareOp),
    /// `=`, or `op=`.
    Assign(Option<ArithOp>),
    /// `++` or `--`.
    Step(ArithOp),
    Match {
        negated: bool,
    },
    Not,
    And,
    Or,
    Question,
    Colon,
    Append,
    Pipe,
    Coprocess,
    Dollar,
    At,
    Comma,
    Semicolon,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Newline,
    EndOfText,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Begin,
    BeginFile,
    Break,
    Case,
    Continue,
    Default,
    Delete,
    Do,
    Else,
    End,
    EndFile,
    Exit,
    For,
    Function,
    Getline,
    If,
    In,
    Next,
    NextFile,
    Print,
    Printf,
    Return,
    Switch,
    While,
}

impl Keyword {
    /// The keyword spelt `word` in `dialect`.
    pub fn find(word: &str, dialect: &Dialect) -> Option<Self> {
        let keyword = match word {
            "BEGIN" => Self::Begin,
            "BEGINFILE" => Self::BeginFile,
            "END" => Self::End,
            "ENDFILE" => Self::EndFile,
            "break" => Self::Break,
            "case" => Self::Case,
            "continue" => Self::Continue,
            "default" => Self::Default,
            "delete" => Self::Delete,
            "do" => Self::Do,
            "else" => Self::Else,
            "exit" => Self::Exit,
            "for" => Self::For,
            "func" if dialect.func_keyword => Self::Function,
            "function" => Self::Function,
            "getline" => Self::Getline,
            "if" => Self::If,
            "in" => Self::In,
            "next" => Self::Next,
            "nextfile" => Self::NextFile,
            "print" => Self::Print,
            "printf" => Self::Printf,
            "return" => Self::Return,
            "switch" => Self::Switch,
            "while" => Self::While,
            _ => return None,
        };
        (dialect.gawk_extensions || !keyword.is_extension()).then_some(keyword)
    }

    /// Whether gawk alone has it.
    pub fn is_extension(self) -> bool {
        matches!(self, Self::BeginFile | Self::EndFile | Self::Switch | Self::Case | Self::Default)
    }
}
