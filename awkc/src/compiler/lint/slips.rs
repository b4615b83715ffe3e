//! Slips of punctuation that leave a valid program with another meaning.

use super::Subject;
use super::walk::children;
use crate::compiler::ast::{Expr, ExprKind, Pattern, RedirectKind, Rule, SourceKind, Stmt, StmtKind};
use crate::compiler::builtins::Effect;
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::source::Span;

pub fn check(subject: &Subject) -> Vec<Diagnostic> {
    let rules = &subject.program.rules;
    let mut warnings: Vec<_> = rules.windows(2).filter_map(|pair| parted_action(&pair[0], &pair[1], subject)).collect();
    for scope in &subject.scopes {
        warnings.extend(scope.statements.iter().filter_map(|it| empty_body(it, subject)));
        warnings.extend(scope.statements.iter().filter_map(|it| statement(it)));
        warnings.extend(scope.conditions.iter().filter_map(|it| condition(it, subject)));
        warnings.extend(scope.expressions.iter().filter_map(|it| expression(it, subject)));
    }
    warnings
}

fn warn(span: Span, message: &str, hint: &str) -> Option<Diagnostic> {
    Some(Diagnostic::warning(span, message).hint(hint))
}

/// A pattern alone on its line, with an action alone right below it.
fn parted_action(first: &Rule, second: &Rule, subject: &Subject) -> Option<Diagnostic> {
    let sources = subject.sources;
    let end = Span { start: first.span.end, end: second.span.start };
    let is_parted = first.action.is_none()
        && second.pattern == Pattern::Always
        && sources.file(end).start == sources.file(second.span).start
        && sources.line(end) + 1 == sources.line(second.span)
        && !sources.text(end).trim_ascii_start().starts_with(b";")
        && !matches!(first.pattern, Pattern::Expr(Expr { kind: ExprKind::Num(_), .. }));
    is_parted.then(|| {
        Diagnostic::warning(first.span, "this pattern has no action, so it prints the records that it matches")
            .label(Span { end: second.span.start + 1, ..second.span }, "and this action runs for every record")
            .hint("move the `{` up to the pattern's line; if two rules are meant, end the pattern with `;`")
    })
}

/// `if (test);`, or a loop's `;` with a block after it.
fn empty_body(statement: &Stmt, subject: &Subject) -> Option<Diagnostic> {
    let (header_end, is_if) = match &statement.kind {
        StmtKind::If { branches, otherwise } if otherwise.is_empty() => match &branches[..] {
            [(test, body)] if body.is_empty() => (test.span.end, true),
            _ => return None,
        },
        StmtKind::While { test: last, body } | StmtKind::ForIn { array: last, body, .. } if body.is_empty() => {
            (last.span.end, false)
        }
        StmtKind::For { step: Some(step), body, .. } if body.is_empty() => (step.span.end, false),
        _ => return None,
    };
    let rest = subject.sources.text(Span { start: header_end, end: u32::MAX });
    let after = rest.trim_ascii_start().strip_prefix(b")")?.trim_ascii_start().strip_prefix(b";")?;
    if !is_if && !after.trim_ascii_start().starts_with(b"{") {
        return None;
    }
    let end = header_end + (rest.len() - after.len()) as u32;
    let keyword = String::from_utf8_lossy(subject.sources.text(statement.span));
    warn(Span { start: end - 1, end }, &format!("this `;` is the whole body of the `{keyword}`"), "remove it")
}

fn statement(statement: &Stmt) -> Option<Diagnostic> {
    match &statement.kind {
        StmtKind::Expr(expr) if is_idle(expr) => {
            let hint = match expr.kind {
                ExprKind::Compare(..) => "`=` assigns; to act on a comparison, write `if (...)`",
                ExprKind::Builtin(..) => "the function gives its result, and leaves its arguments alone: assign it",
                ExprKind::Regex(_) | ExprKind::Match { .. } => "inside an action, write `if (...)` for a pattern",
                _ => "assign its value or `print` it; to continue the line above, end that with `\\`",
            };
            warn(expr.span, "this statement has no effect", hint)
        }
        StmtKind::Print { to: Some(to), .. } | StmtKind::Printf { to: Some(to), .. }
            if to.kind == RedirectKind::Write && matches!(to.target.kind, ExprKind::Num(_)) =>
        {
            let hint = "to compare, put the comparison in parentheses; to name a file, use double quotes";
            warn(to.target.span, "`>` sends the output to a file that has this number for a name", hint)
        }
        StmtKind::While {
            test: Expr { kind: ExprKind::Getline { from: Some((SourceKind::File, _)), .. }, span },
            ..
        } => {
            let hint = "`getline` then gives -1, which is true: write `while ((getline ...) > 0)`";
            warn(*span, "this loop never ends if the file cannot be read", hint)
        }
        _ => None,
    }
}

/// Whether evaluating `expr` changes nothing. A lone variable or field is let pass: `$0` or `NF` alone is an idiom.
fn is_idle(expr: &Expr) -> bool {
    !matches!(expr.kind, ExprKind::Var(_) | ExprKind::Field(_) | ExprKind::Index { .. }) && is_pure(expr)
}

pub fn is_pure(expr: &Expr) -> bool {
    use ExprKind::{Assign, Builtin, Call, Getline, IndirectCall, Step};
    match &expr.kind {
        Assign { .. } | Step { .. } | Getline { .. } | Call(..) | IndirectCall(..) => false,
        Builtin(builtin, _) if matches!(builtin.signature().effect, Effect::Assigns | Effect::External) => false,
        _ => children(expr).into_iter().all(is_pure),
    }
}

fn is_literal(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Num(_) | ExprKind::Str(_))
}

fn condition(test: &Expr, subject: &Subject) -> Option<Diagnostic> {
    match &test.kind {
        ExprKind::Assign { op: None, value, .. } if is_literal(value) && !subject.starts_with_parenthesis(test) => {
            warn(test.span, "this condition assigns a constant", "to compare, write `==`")
        }
        ExprKind::Or(left, right) if matches!(left.kind, ExprKind::Compare(..)) && is_literal(right) => {
            let hint = "repeat the comparison, as in `x == \"a\" || x == \"b\"`";
            warn(right.span, "this constant is tested by itself, and not compared with anything", hint)
        }
        ExprKind::And(left, right) | ExprKind::Or(left, right) => {
            condition(left, subject).or_else(|| condition(right, subject))
        }
        _ => None,
    }
}

fn expression(expr: &Expr, subject: &Subject) -> Option<Diagnostic> {
    const REGEX_AS_VALUE: &str = "this regex stands for its match against `$0`, which is 1 or 0";
    let is_regex = |expr: &&Expr| matches!(expr.kind, ExprKind::Regex(_));
    let is_bare_not = |expr: &Expr| matches!(expr.kind, ExprKind::Not(_)) && !subject.starts_with_parenthesis(expr);
    match &expr.kind {
        ExprKind::Compare(_, left, right) if is_regex(&&**right) && !is_regex(&&**left) => {
            warn(right.span, REGEX_AS_VALUE, "to match a value against it, write `~` or `!~`")
        }
        ExprKind::Match { text, .. } if is_regex(&&**text) => {
            warn(text.span, REGEX_AS_VALUE, "the text goes on the left of `~`, and the regex on the right")
        }
        ExprKind::Call(_, args) => {
            warn(args.iter().find(is_regex)?.span, REGEX_AS_VALUE, "to pass the regex itself, write it as a string")
        }
        ExprKind::Match { text, .. } if is_bare_not(text) => {
            warn(text.span, "`!` applies to this operand alone, before the match", "write `text !~ regex`")
        }
        ExprKind::In { subscripts, .. } if subscripts.len() == 1 && is_bare_not(&subscripts[0]) => {
            warn(subscripts[0].span, "`!` applies to the key alone, before `in`", "write `!(key in array)`")
        }
        ExprKind::Concat(parts) => match &parts.first()?.kind {
            ExprKind::Getline { from: Some((SourceKind::File, name)), .. } if name.span.end == parts[0].span.end => {
                warn(name.span, "`getline` takes only this for the file's name", "put the whole name in parentheses")
            }
            _ => None,
        },
        _ => None,
    }
}
