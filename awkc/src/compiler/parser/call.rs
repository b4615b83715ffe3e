//! Calls of built-in functions, of the program's own, and through a variable.

use super::Parse;
use super::cursor::Parser;
use super::limits::Node;
use super::names::{self, Use};
use crate::compiler::ast::{Expr, ExprKind};
use crate::compiler::builtins::{Builtin, Param};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::lexer::Token;
use crate::compiler::source::Span;

impl Parser<'_, '_> {
    /// `call: name arguments`, with no blank between them.
    pub fn call(&mut self) -> Parse<Node> {
        let start = self.advance()?;
        let name = self.qualify(start);
        if self.params.contains(name.text.as_str()) {
            self.report(names::variable_as_function(&name));
        } else {
            self.unit.uses.push(Use::Call(name.clone()));
        }
        let (args, below) = Node::unzip(self.arguments()?);
        Node::branch(ExprKind::Call(name, args), self.since(start), below)
    }

    /// `indirect_call: '@' name arguments`
    pub fn indirect_call(&mut self) -> Parse<Node> {
        if self.at_typed_regex() {
            return Err(Diagnostic::error(self.span, "a typed regex cannot stand here")
                .hint("`@/.../` goes by itself after `=`, `~`, `!~` or `case`, or as an argument"));
        }
        let start = self.advance()?;
        if self.token != Token::Call {
            let hint = "`@` starts a call `@name(...)`, or outside any braces `@include`, `@load` or `@namespace`";
            return Err(Diagnostic::error(start.to(self.span), "unexpected `@`").hint(hint));
        }
        let mut name = self.qualify(self.span);
        if names::is_special(&name.text, self.dialect) {
            let message = format!("the special variable `{}` cannot hold the name of a function to call", name.text);
            self.report(Diagnostic::error(name.span, message));
        }
        if !self.params.contains(name.text.as_str()) {
            self.unit.uses.push(Use::Variable { name: name.clone(), before_parenthesis: false });
        }
        name.span = self.advance()?;
        let (args, below) = Node::unzip(self.arguments()?);
        Node::branch(ExprKind::IndirectCall(name, args), self.since(start), below)
    }

    /// `builtin: name arguments | 'length'`
    pub fn builtin(&mut self, builtin: Builtin) -> Parse<Node> {
        let start = self.advance()?;
        let args = match self.token {
            Token::OpenParen => self.arguments()?,
            _ if builtin == Builtin::Length => Vec::new(),
            _ => {
                let name = builtin.signature().name;
                return Err(Diagnostic::error(start, format!("`{name}` is a built-in function, not a variable"))
                    .hint(format!("call it as `{name}(...)`, or give the variable another name")));
            }
        };
        let span = self.since(start);
        self.check_count(builtin, args.len(), span);
        self.check_arguments(builtin, &args);
        let (args, below) = Node::unzip(args);
        Node::branch(ExprKind::Builtin(builtin, args), span, below)
    }

    /// `arguments: '(' [ argument { ',' argument } ] ')'`, where `argument: expr | typed_regex`
    fn arguments(&mut self) -> Parse<Vec<Node>> {
        if self.peek() == Some(Token::CloseParen) {
            self.advance()?;
            self.advance()?;
            return Ok(Vec::new());
        }
        let argument =
            |parser: &mut Self| if parser.at_typed_regex() { parser.typed_regex() } else { parser.expression() };
        self.bracketed(Token::CloseParen, argument)
    }

    fn check_count(&mut self, builtin: Builtin, given: usize, span: Span) {
        let signature = builtin.signature();
        let (least, most) = (signature.required, builtin.most_arguments(self.dialect));
        if (least..=most).contains(&given) {
            return;
        }
        let arguments = |count| if count == 1 { "1 argument".to_owned() } else { format!("{count} arguments") };
        let wanted = match most - least {
            0 => arguments(most),
            1 => format!("{least} or {most} arguments"),
            _ if signature.variadic => format!("at least {}", arguments(least)),
            _ => format!("{least} to {most} arguments"),
        };
        let mut error = Diagnostic::error(span, format!("`{}` takes {wanted}, but is given {given}", signature.name));
        error.hint = match usage(builtin) {
            _ if given > most && given <= signature.params.len() => Some("the last one is a gawk extension".into()),
            usage => usage.map(|usage| format!("it is called as `{}({usage})`", signature.name)),
        };
        self.report(error);
    }

    fn check_arguments(&mut self, builtin: Builtin, args: &[Node]) {
        let signature = builtin.signature();
        for (arg, param) in args.iter().zip(signature.params) {
            if *param == Param::Target && !arg.is_target() && !is_constant(&arg.expr) {
                let message = format!("`{}` changes its third argument, but this cannot be changed", signature.name);
                let hint = "put the text in a variable first, and pass that";
                self.report(Diagnostic::error(arg.expr.span, message).hint(hint));
            }
        }
        if let (Builtin::Index, [_, needle]) = (builtin, args)
            && matches!(needle.expr.kind, ExprKind::Regex(_) | ExprKind::TypedRegex(_))
            && self.dialect.gawk_extensions
        {
            let error = Diagnostic::error(needle.expr.span, "`index` looks for a string, not a regex");
            self.report(error.hint("`match(text, /regex/)` gives the position of a regex"));
        }
    }
}

/// gawk lets `sub` count the matches in a constant.
fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Num(_) | ExprKind::Str(_) | ExprKind::TypedRegex(_) => true,
        ExprKind::Negate(inner) => is_constant(inner),
        ExprKind::Concat(parts) => parts.iter().all(is_constant),
        _ => false,
    }
}

/// The parameters of the functions whose order people forget.
fn usage(builtin: Builtin) -> Option<&'static str> {
    Some(match builtin {
        Builtin::Substr => "text, start [, length]",
        Builtin::Index => "text, part",
        Builtin::Match => "text, regex",
        Builtin::Split => "text, array [, separator]",
        Builtin::Patsplit => "text, array [, regex [, separators]]",
        Builtin::Sub | Builtin::Gsub => "regex, replacement [, target]",
        Builtin::Gensub => "regex, replacement, \"g\" or a number [, text]",
        Builtin::Sprintf => "format, values...",
        Builtin::Strftime => "format [, seconds [, utc]]",
        Builtin::Mktime => "\"YYYY MM DD HH MM SS\" [, utc]",
        _ => return None,
    })
}
