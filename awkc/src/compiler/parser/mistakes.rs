//! The wording of syntax errors. Each looks around for the likely cause, which is often not the token that failed.

use awkrt_syntax::dialect::Dialect;

use super::cursor::Parser;
use super::{Parse, names};
use crate::compiler::ast::{ArithOp, CompareOp, Expr, ExprKind, Stmt, StmtKind};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::lexer::{Keyword, Token};
use crate::compiler::source::Span;

const SHELL_ATE_IT: &str = "if the program was in double quotes, the shell has replaced each `$1` or `$name` in it: \
                            use single quotes";

impl Parser<'_, '_> {
    /// The error for a current token that is not `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let (found, span) = match self.token {
            Token::Newline => ("the end of the line".into(), self.after_last()),
            Token::EndOfText => ("the end of the program".into(), self.after_last()),
            Token::String => ("a string".into(), self.span),
            _ => (format!("`{}`", self.word(self.span)), self.span),
        };
        Diagnostic { hint: self.guess(), ..Diagnostic::error(span, format!("expected {wanted}, found {found}")) }
    }

    fn after_last(&self) -> Span {
        if self.last.0 == Token::Newline { self.last.1 } else { Span { start: self.last.1.end, ..self.last.1 } }
    }

    /// A hint drawn from the last two tokens.
    fn guess(&self) -> Option<String> {
        use Keyword::{Else, For, If, In, Print, Printf, Switch, While};
        use Token::{Arith, Assign, CloseBrace, CloseBracket, CloseParen, Comma, Compare, Newline, OpenParen};
        let (last, word) = (self.word(self.last.1), self.word(self.span));
        let hint = match (self.last.0, self.token) {
            (Token::Dollar, Token::OpenBrace) => {
                "`${name}` is shell: pass the value with `-v name=\"$name\"`, and write `name`"
            }
            (Assign(None), Token::Match { .. }) => "the match operator is `~`, with no `=`",
            (Assign(None), Compare(CompareOp::Less | CompareOp::Greater)) => "the comparisons are `<=` and `>=`",
            (Compare(CompareOp::Less), Compare(CompareOp::Greater)) => "\"not equal\" is `!=`",
            (Compare(CompareOp::Equal | CompareOp::NotEqual), Assign(None)) => "the comparisons are `==` and `!=`",
            (Arith(ArithOp::Mul), Arith(ArithOp::Mul)) => "the power operator is `^`",
            (Assign(None), Token::OpenBracket | Token::OpenBrace) => {
                "awk has no array literals: set the elements one by one, or use `split(\"a b c\", array)`"
            }
            (Token::OpenBracket, CloseBracket) => {
                "an array needs no declaration; to append, write `array[++n] = value`"
            }
            (Token::Keyword(If | While | For | Switch), _) => {
                return Some(format!("write `{last} (...)`, with parentheses"));
            }
            (Token::Keyword(Print | Printf), Comma) | (Comma, Comma) => SHELL_ATE_IT,
            (Token::OpenBrace | OpenParen | Newline, Compare(_) | Token::Match { .. }) if self.is_one_line() => {
                SHELL_ATE_IT
            }
            (Assign(_) | Compare(_) | Comma, CloseBrace | Token::Semicolon) if self.is_one_line() => SHELL_ATE_IT,
            (Newline, Token::And | Token::Or | Comma | Token::Question | Token::Colon) => {
                return Some(format!("a statement ends with its line: move the `{word}` to the end of the line above"));
            }
            (Arith(_) | Assign(_) | Compare(_) | Token::Match { .. } | OpenParen, Newline) => {
                "to go on in the next line, end this one with `\\`"
            }
            (Token::Not, Token::Keyword(In)) => "\"not in\" is written `!(key in array)`",
            (_, Token::Keyword(Else)) => "put a `;` or a line break before `else`",
            (
                Assign(_) | OpenParen | Token::And | Token::Or | Token::Question | Token::Colon,
                Token::Keyword(Print | Printf),
            ) => {
                return Some(format!("`{word}` is a statement, and has no value; `sprintf(...)` gives formatted text"));
            }
            (_, Token::Keyword(_)) if matches!(self.peek(), Some(Assign(_) | Token::OpenBracket | Token::Step(_))) => {
                return Some(format!("`{word}` is a keyword: give the variable another name"));
            }
            (Token::Keyword(_), Assign(_)) => {
                return Some(format!("`{last}` is a keyword: give the variable another name"));
            }
            (_, Token::Keyword(_)) if self.open_braces == 0 => "statements belong in braces: `pattern { action }`",
            (CloseParen | CloseBracket | Token::Name | Token::String | Token::Number(_), Token::Keyword(_)) => {
                return Some(format!("if `{word}` starts a new statement, put a `;` or a line break before it"));
            }
            _ => return None,
        };
        Some(hint.into())
    }

    /// Whether the text looks typed on a command line, where a shell may have been at it.
    fn is_one_line(&self) -> bool {
        !self.unit.sources.file(self.span).text.trim_ascii().contains(&b'\n')
    }

    /// The error for a current token that should name `what`.
    pub fn not_a_name(&self, what: &str) -> Diagnostic {
        let kind = match self.token {
            Token::Builtin(_) => "a built-in function",
            Token::Keyword(_) => "a keyword",
            _ => return self.unexpected(&format!("the name of {what}")),
        };
        Diagnostic::error(self.span, format!("`{}` is {kind}, and cannot name {what}", self.word(self.span)))
            .hint("choose another name")
    }

    /// The error for a current token that starts no rule.
    pub fn not_an_item(&self) -> Diagnostic {
        let word = self.word(self.span);
        match self.token {
            Token::CloseBrace => Diagnostic::error(self.span, "this `}` closes nothing")
                .hint("remove it, or look above for a missing `{` or a `}` too many"),
            Token::Semicolon => Diagnostic::error(self.span, "this `;` ends no rule").hint("remove it"),
            Token::Keyword(Keyword::If) => Diagnostic::error(self.span, "`if` cannot be used outside an action")
                .hint("put it in braces, `{ if (test) ... }`, or make the test a pattern, `test { ... }`"),
            Token::Keyword(Keyword::Else) => Diagnostic::error(self.span, "`else` cannot be used outside an action")
                .hint("a rule has no `else`: write `{ if (test) ...; else ... }`"),
            Token::Keyword(_) => Diagnostic::error(self.span, format!("`{word}` cannot be used outside an action"))
                .hint(format!(
                    "write `{{ {word} ... }}` to run it for each record, or `BEGIN {{ {word} ... }}` to run it once"
                )),
            _ => self.unexpected("a pattern, `{` or `function`"),
        }
    }

    /// The error for the `BEGIN` or the like at `keyword`, when no `{` follows.
    pub fn missing_action(&self, keyword: Span) -> Diagnostic {
        let word = self.word(keyword);
        Diagnostic::error(keyword, format!("`{word}` must be followed by `{{` on the same line"))
            .hint(format!("write `{word} {{`, and the action after it"))
    }

    /// The error for a current token that is not the `)` or `]` for the bracket at `open`.
    pub fn unclosed_bracket(&self, close: Token, open: Span) -> Diagnostic {
        let wanted = if close == Token::CloseParen { "`)`" } else { "`]`" };
        let mut error = self.unexpected(wanted).label(open, "this is still open");
        if self.token == Token::Newline {
            error = error.hint(format!("add the {wanted}, or end the line with `\\` to go on in the next"));
        } else if matches!(self.token, Token::OpenBrace | Token::CloseBrace | Token::Semicolon | Token::EndOfText) {
            error = error.hint(format!("add the missing {wanted}"));
        }
        error
    }

    /// Takes a `{`.
    pub fn expect_opening_brace(&mut self) -> Parse<Span> {
        let open = self.expect(Token::OpenBrace, "`{`")?;
        self.open_braces += 1;
        Ok(open)
    }

    /// Takes the `}` for the `{` at `open`.
    pub fn expect_closing_brace(&mut self, open: Span) -> Parse<()> {
        if self.token == Token::CloseBrace {
            self.open_braces -= 1;
            if self.suspect_brace.is_none() && self.is_outdented_from(open) {
                self.suspect_brace = Some(open);
            }
            return self.advance().map(drop);
        }
        let word = self.word(self.span);
        if matches!(self.peek(), Some(Token::Assign(_) | Token::OpenBracket)) {
            return Err(self.not_a_name("a variable"));
        }
        if let Token::Keyword(Keyword::Case | Keyword::Default) = self.token {
            return Err(Diagnostic::error(self.span, format!("`{word}` must stand directly inside a `switch`")));
        }
        let mut error = Diagnostic::error(self.suspect_brace.unwrap_or(open), "this `{` is never closed");
        if self.token != Token::EndOfText {
            error = error.label(self.span, format!("`{word}` cannot stand inside braces"));
        }
        Err(error.hint(match self.suspect_brace {
            Some(_) => "add its `}`: going by the indentation, the next one belongs to an outer `{`",
            None => "add the missing `}`",
        }))
    }

    /// Whether the current `}` starts its line, to the left of the statement that has the `{` at `open`.
    fn is_outdented_from(&self, open: Span) -> bool {
        // A line that closes more than it opens only continues a condition, and its indentation says nothing.
        let continues = || {
            let line = self.lexer.text(Span { end: open.start, ..self.unit.sources.line_around(open) });
            line.iter().map(|&byte| i64::from(byte == b')') - i64::from(byte == b'(')).sum::<i64>() > 0
        };
        self.last.0 == Token::Newline && self.indent(self.span) < self.indent(open) && !continues()
    }

    /// The width of the blanks that start the line of `span`.
    fn indent(&self, span: Span) -> usize {
        let line = self.lexer.text(self.unit.sources.line_around(span));
        line.iter().map_while(|byte| [(b' ', 1), (b'\t', 8)].into_iter().find(|(b, _)| b == byte)).map(|(_, w)| w).sum()
    }

    /// The error for an `else` that comes after the statements `before`.
    pub fn stray_else(&self, before: &[Stmt]) -> Diagnostic {
        let error = Diagnostic::error(self.span, "this `else` has no `if`");
        let open_if = before.iter().enumerate().rev().find_map(|(index, statement)| match &statement.kind {
            StmtKind::If { branches, otherwise } if otherwise.is_empty() => {
                Some((index, statement.span, branches.last()?))
            }
            _ => None,
        });
        let Some((index, keyword, (test, body))) = open_if else { return error };
        let semicolon_among = |span: Span, position: fn(&[u8]) -> Option<usize>| {
            let start = span.start + position(self.lexer.text(span))? as u32;
            Some(Span { start, end: start + 1 })
        };
        let between = Span { start: test.span.end, end: self.span.start };
        let (semicolon, hint) = if index + 1 == before.len() {
            (semicolon_among(between, |text| text.iter().rposition(|&byte| byte == b';')), "remove the `;`")
        } else if body.is_empty() {
            (semicolon_among(between, |text| text.iter().position(|&byte| byte == b';')), "remove the `;`")
        } else {
            (None, "put braces around all the statements between `if` and `else`")
        };
        match semicolon {
            Some(semicolon) => error.label(semicolon, "this `;` ends the `if`"),
            None => error.label(keyword, "this `if` governs only one statement"),
        }
        .hint(hint)
    }

    /// The error for a current token that follows `statement` with nothing to part them.
    pub fn unterminated(&self, statement: &Stmt) -> Diagnostic {
        let error = self.unexpected("`;` or the end of the line");
        let first_word = self.lexer.text(statement.span).split(|byte| !byte.is_ascii_alphanumeric()).next();
        let first_word = String::from_utf8_lossy(first_word.unwrap_or_default());
        let at_word = Span { end: statement.span.start + first_word.len() as u32, ..statement.span };
        match (&statement.kind, self.token) {
            (_, Token::CloseParen | Token::CloseBracket) => {
                Diagnostic::error(self.span, format!("this `{}` closes nothing", self.word(self.span)))
                    .hint("remove it, or add the bracket that should open it")
            }
            (StmtKind::Expr(_), _) if matches!(&*first_word, "elif" | "elsif" | "elseif") => {
                Diagnostic::error(at_word, format!("awk has no `{first_word}`")).hint("write `else if`")
            }
            (StmtKind::Expr(_), _) if matches!(&*first_word, "local" | "var" | "let" | "my") => {
                declaration(at_word, &first_word)
            }
            (StmtKind::Expr(_), _)
                if names::reserved(&first_word, &Dialect::GAWK).is_some()
                    && names::reserved(&first_word, self.dialect).is_none() =>
            {
                error.hint(format!("`{first_word}` is a gawk extension, which this dialect does not have"))
            }
            (StmtKind::Expr(_), Token::OpenBrace) => {
                error.hint("patterns stand only outside braces: inside an action, write `if (test) { ... }`")
            }
            (
                StmtKind::Print { to: Some(_), .. } | StmtKind::Printf { to: Some(_), .. },
                Token::Question | Token::Comma,
            ) => error.hint("in a `print`, `>` sends the output to a file: put a comparison in parentheses"),
            (StmtKind::Expr(_), Token::Comma) => {
                error.hint("statements are separated by `;`, and a comma is no operator")
            }
            _ => error,
        }
    }

    /// The error for an assignment to `target`.
    pub fn not_assignable(&self, target: &Expr) -> Diagnostic {
        let error = Diagnostic::error(target.span, "only a variable, a field or an array element can be assigned to");
        match &target.kind {
            ExprKind::Builtin(builtin, args) if args.is_empty() => {
                let name = builtin.signature().name;
                Diagnostic::error(target.span, format!("`{name}` is a built-in function, and cannot be assigned to"))
                    .hint("give the variable another name")
            }
            ExprKind::Concat(parts) => match parts.first().map(|first| &first.kind) {
                Some(ExprKind::Var(name)) if matches!(&*name.text, "local" | "var" | "let" | "my" | "const") => {
                    declaration(name.span, &name.text)
                }
                _ => error.hint("if these are two statements, put a `;` between them"),
            },
            ExprKind::Call(name, _) => error.hint(format!("an array element is written `{}[...]`", name.text)),
            _ => error.hint("to compare two values, write `==`"),
        }
    }

    /// The error for the `++` or `--` at `step`, which has a target on neither side.
    pub fn nothing_to_step(&self, step: Span) -> Diagnostic {
        Diagnostic::error(step, format!("`{}` needs a variable, a field or an array element", self.word(step)))
    }
}

fn declaration(span: Span, word: &str) -> Diagnostic {
    Diagnostic::error(span, format!("awk has no `{word}`")).hint(
        "variables need no declaration; a function's local ones are extra parameters, as in `function f(x,    i)`",
    )
}

/// The error for a regex that the runtime refuses with `message`.
pub fn invalid_regex(pattern: &[u8], span: Span, message: String) -> Diagnostic {
    let count = |wanted: u8| pattern.iter().filter(|&&byte| byte == wanted).count();
    let hint = (count(b'(') > count(b')')).then(|| "a parenthesis that stands for itself is written `\\(`".into());
    Diagnostic { hint, ..Diagnostic::error(span, message) }
}
