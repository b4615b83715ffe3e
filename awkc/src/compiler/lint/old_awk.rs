//! What `--lint-old` says: the parts of a program that the awk of Version 7 Unix lacks.

use super::Subject;
use super::literals::escapes;
use crate::compiler::ast::{ArithOp, Expr, ExprKind, Pattern, StmtKind};
use crate::compiler::builtins::Builtin;
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::source::Span;

pub fn check(subject: &Subject) -> Vec<Diagnostic> {
    let program = subject.program;
    let mut found: Vec<(Span, String)> =
        program.functions.iter().map(|it| (it.name.span, "functions".into())).collect();
    for (pattern, name) in [(Pattern::Begin, "BEGIN"), (Pattern::End, "END")] {
        let later = program.rules.iter().filter(|rule| rule.pattern == pattern).skip(1);
        found.extend(later.map(|rule| (rule.span, format!("second `{name}`"))));
    }
    for statement in subject.scopes.iter().flat_map(|scope| &scope.statements) {
        match statement.kind {
            StmtKind::Delete(_) => found.push((statement.span, "`delete`".into())),
            StmtKind::DoWhile { .. } => found.push((statement.span, "`do`".into())),
            _ => {}
        }
    }
    found.extend(subject.expressions().filter_map(|expr| Some((expr.span, novelty(expr, subject)?))));
    found.into_iter().map(|(span, what)| Diagnostic::warning(span, format!("the original awk has no {what}"))).collect()
}

fn novelty(expr: &Expr, subject: &Subject) -> Option<String> {
    use Builtin::*;
    Some(match &expr.kind {
        ExprKind::In { .. } => "`in` outside a `for`".into(),
        ExprKind::Index { subscripts, .. } if subscripts.len() > 1 => "lists of subscripts".into(),
        ExprKind::Arith(ArithOp::Pow, ..) | ExprKind::Assign { op: Some(ArithOp::Pow), .. } => "powers".into(),
        ExprKind::Conditional { .. } => "`?:`".into(),
        ExprKind::Getline { .. } => "`getline`".into(),
        ExprKind::Builtin(builtin, _)
            if !matches!(builtin, Exp | Index | Int | Length | Log | Split | Sprintf | Sqrt | Substr) =>
        {
            format!("`{}`", builtin.signature().name)
        }
        ExprKind::Assign { target, value, .. } => match (&target.kind, &value.kind) {
            (ExprKind::Var(name), ExprKind::Str(text)) if name.text == "FS" && text.len() > 1 => "regex in `FS`".into(),
            _ => return None,
        },
        ExprKind::Str(_) => {
            let mut letters = escapes(subject.sources.text(expr.span)).filter_map(|(_, rest)| rest.first());
            format!("`\\{}`", char::from(*letters.find(|letter| b"abfrv".contains(letter))?))
        }
        _ => return None,
    })
}
