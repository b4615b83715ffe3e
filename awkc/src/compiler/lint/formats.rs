//! Formats of `printf` and `sprintf` that do not fit their arguments.

use awkrt_syntax::format::Format;

use super::Subject;
use crate::compiler::ast::{Expr, ExprKind, StmtKind};
use crate::compiler::builtins::Builtin;
use crate::compiler::diagnostic::Diagnostic;

pub fn check(subject: &Subject) -> Vec<Diagnostic> {
    let statements = subject.scopes.iter().flat_map(|scope| &scope.statements);
    let bare = statements.clone().filter(|statement| {
        matches!(&statement.kind, StmtKind::Printf { args, .. } if args.is_empty() && !subject.settings.dialect.bare_printf)
    });
    let bare = bare.map(|statement| {
        Diagnostic::warning(statement.span, "`printf` needs a format")
            .hint("this is a fatal error when reached: `print` alone prints the record")
    });
    let printfs = statements.filter_map(|statement| match &statement.kind {
        StmtKind::Printf { args, .. } => Some(args),
        _ => None,
    });
    let sprintfs = subject.expressions().filter_map(|expr| match &expr.kind {
        ExprKind::Builtin(Builtin::Sprintf, args) => Some(args),
        _ => None,
    });
    printfs.chain(sprintfs).filter_map(|args| misfit(args, subject)).chain(bare).collect()
}

fn misfit(args: &[Expr], subject: &Subject) -> Option<Diagnostic> {
    let (format, values) = args.split_first()?;
    let Some(text) = constant(format) else { return input_as_format(format).filter(|_| values.is_empty()) };
    let needed = match Format::parse(&text, subject.settings) {
        Ok(parsed) => parsed.arguments_needed(),
        Err(fault) => return Some(Diagnostic::warning(format.span, fault.to_string())),
    };
    let plural = if needed == 1 { "" } else { "s" };
    let message = format!("the format takes {needed} value{plural}, but is given {}", values.len());
    match values.get(needed) {
        Some(extra) => Some(Diagnostic::warning(extra.span, message).hint("values past the last `%` are not printed")),
        None if values.len() < needed => Some(
            Diagnostic::warning(format.span, message)
                .hint("this is a fatal error when reached: separate the values with commas, and write `%%` for a `%`"),
        ),
        None => None,
    }
}

fn constant(expr: &Expr) -> Option<Vec<u8>> {
    match &expr.kind {
        ExprKind::Str(text) => Some(text.clone()),
        ExprKind::Concat(parts) => parts.iter().map(constant).collect::<Option<Vec<_>>>().map(|parts| parts.concat()),
        _ => None,
    }
}

/// `printf $1`, or `printf "%s" $1` for want of a comma.
fn input_as_format(format: &Expr) -> Option<Diagnostic> {
    let parts = match &format.kind {
        ExprKind::Concat(parts) => parts,
        _ => std::slice::from_ref(format),
    };
    let field = parts.iter().find(|part| matches!(part.kind, ExprKind::Field(_)))?;
    let warning = Diagnostic::warning(field.span, "this field is part of the format, so a `%` in the input is misread");
    Some(warning.hint("put `%s` in the format and the field after a comma, as in `printf \"%s\", $1`"))
}
