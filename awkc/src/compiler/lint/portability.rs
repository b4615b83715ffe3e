//! What `--lint` says of the parts of a program that other awks, or other releases of gawk, read differently.

use awkrt_syntax::dialect::Dialect;
use awkrt_syntax::escape::decode_unicode;
use awkrt_syntax::lint::LintLevel;
use awkrt_syntax::regex::{Flags, parse};

use super::Subject;
use super::literals::escapes;
use super::walk::children;
use crate::compiler::ast::{ArithOp, Expr, ExprKind, Pattern, StmtKind};
use crate::compiler::builtins::{Builtin, Origin, Param};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::source::Span;

/// The variables that mean something only to gawk, and change what other parts of a program do.
const GAWK_SETTINGS: [&str; 4] = ["BINMODE", "FIELDWIDTHS", "FPAT", "IGNORECASE"];

/// A warning for the first use of each thing that POSIX lacks.
pub fn check(subject: &Subject) -> Vec<Diagnostic> {
    let mut found: Vec<(Span, String)> = Vec::new();
    if subject.settings.lint_level != LintLevel::NoExtensions {
        let uses = extensions(subject).into_iter();
        found.extend(uses.map(|(span, what)| (span, format!("{what} is an extension of gawk's"))));
    }
    found.extend(subject.expressions().filter_map(|expr| Some((expr.span, spelling(expr, subject)?.to_owned()))));
    found.sort_by(|a, b| (&a.1, a.0).cmp(&(&b.1, b.0)));
    found.dedup_by(|later, first| later.1 == first.1);
    found.into_iter().map(|(span, message)| Diagnostic::warning(span, message)).collect()
}

fn extensions(subject: &Subject) -> Vec<(Span, String)> {
    let word = |span| format!("`{}`", String::from_utf8_lossy(subject.sources.text(span)));
    let mut found: Vec<_> = subject.program.directives.iter().map(|&span| (span, word(span))).collect();
    for rule in &subject.program.rules {
        match rule.pattern {
            Pattern::BeginFile => found.push((rule.span, "`BEGINFILE`".into())),
            Pattern::EndFile => found.push((rule.span, "`ENDFILE`".into())),
            _ => {}
        }
    }
    let statements = subject.scopes.iter().flat_map(|scope| &scope.statements);
    found.extend(
        statements.filter(|it| matches!(it.kind, StmtKind::Switch { .. })).map(|it| (it.span, "`switch`".into())),
    );
    found.extend(subject.expressions().filter_map(|expr| Some((expr.span, extension(expr)?))));
    found
}

fn extension(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Builtin(builtin, args) => {
            let signature = builtin.signature();
            if matches!(signature.origin, Origin::Gawk | Origin::Time) {
                return Some(format!("`{}`", signature.name));
            }
            (args.len() > builtin.most_arguments(&Dialect::POSIX))
                .then(|| format!("argument {} of `{}`", args.len(), signature.name))
        }
        ExprKind::Assign { target, .. } => match &target.kind {
            ExprKind::Var(name) if GAWK_SETTINGS.contains(&&*name.text) => Some(format!("`{}`", name.text)),
            _ => None,
        },
        ExprKind::Index { array, .. } if matches!(array.kind, ExprKind::Index { .. }) => {
            Some("an array of arrays".into())
        }
        ExprKind::IndirectCall(..) => Some("an indirect call".into()),
        ExprKind::TypedRegex(_) => Some("a typed regex".into()),
        _ => None,
    }
}

/// What is not portable in the way that `expr` is written.
fn spelling(expr: &Expr, subject: &Subject) -> Option<&'static str> {
    let text = subject.sources.text(expr.span);
    let bare = text.strip_prefix(b"(").unwrap_or(text);
    match &expr.kind {
        ExprKind::Num(value) if *value > 7.0 && subject.settings.dialect.gawk_extensions => match bare {
            [b'0', b'x' | b'X', ..] => Some("only gawk reads this number as hexadecimal"),
            [b'0', rest @ ..] if rest.iter().all(|digit| matches!(digit, b'0'..=b'7' | b')')) => {
                Some("only gawk reads this number as octal")
            }
            _ => None,
        },
        ExprKind::Str(_) | ExprKind::Regex(_) if escapes(text).any(|(_, rest)| rest.starts_with(b"x")) => {
            Some("POSIX has no `\\x` escapes")
        }
        ExprKind::Builtin(Builtin::Length, _) if text == b"length" => {
            Some("`length` without parentheses is not portable")
        }
        ExprKind::Arith(ArithOp::Pow, left, right)
        | ExprKind::Assign { target: left, op: Some(ArithOp::Pow), value: right } => {
            let operator = subject.sources.text(Span { start: left.span.end, end: right.span.start });
            operator.trim_ascii().starts_with(b"**").then_some("POSIX has `^`, and no `**`")
        }
        _ => None,
    }
}

/// A warning for each string, regex or number that gawk 5.4 gives another meaning.
pub fn changed_meanings(subject: &Subject) -> Vec<Diagnostic> {
    let dialect = &subject.settings.dialect;
    if dialect.release.lazy_repeats || !dialect.gawk_extensions {
        return Vec::new();
    }
    let mut found = Vec::new();
    for expr in subject.expressions() {
        let (span, text) = (expr.span, subject.sources.text(expr.span));
        if let ExprKind::Str(_) | ExprKind::Regex(_) | ExprKind::TypedRegex(_) = expr.kind
            && let Some((offset, _)) =
                escapes(text).find(|(_, rest)| decode_unicode(rest, &Dialect::GAWK_5_4).is_some())
        {
            let start = span.start + offset as u32;
            found.push((
                Span { start, end: start + 2 },
                "`\\u` is a plain `u` here, and starts a character's code in gawk 5.4",
            ));
        }
        if let (ExprKind::Num(_), [b'0', b'x' | b'X', ..]) = (&expr.kind, text)
            && let [b'.' | b'p' | b'P', b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F' | b'+' | b'-', ..] =
                subject.sources.text(Span { start: span.end, end: u32::MAX })
        {
            found.push((span, "the number ends here, and goes on as a hexadecimal float in gawk 5.4"));
        }
        let lazy = regexes(expr).into_iter().filter(|(_, pattern)| has_lazy_repeat(pattern));
        found.extend(lazy.map(|(span, _)| (span, "`?` after a repeat makes it optional here, and lazy in gawk 5.4")));
    }
    let hint = "for that meaning, use `--dialect=gawk-5.4`";
    found.into_iter().map(|(span, message)| Diagnostic::warning(span, message).hint(hint)).collect()
}

/// The constants that `expr` is, or uses, as regexes.
fn regexes(expr: &Expr) -> Vec<(Span, &[u8])> {
    let is_regex = |position: usize| match &expr.kind {
        ExprKind::Match { .. } => position == 1,
        ExprKind::Builtin(builtin, _) => matches!(builtin.signature().param(position), Param::Regex | Param::Separator),
        ExprKind::Assign { target, .. } => {
            matches!(&target.kind, ExprKind::Var(name) if ["FS", "RS", "FPAT"].contains(&&*name.text))
        }
        _ => false,
    };
    if let ExprKind::Regex(pattern) | ExprKind::TypedRegex(pattern) = &expr.kind {
        return vec![(expr.span, pattern)];
    }
    let operands = children(expr).into_iter().enumerate().filter(|(position, _)| is_regex(*position));
    operands
        .filter_map(|(_, it)| if let ExprKind::Str(text) = &it.kind { Some((it.span, &text[..])) } else { None })
        .collect()
}

fn has_lazy_repeat(pattern: &[u8]) -> bool {
    parse(pattern, Flags { utf8: false, ignore_case: false, dialect: Dialect::GAWK_5_4 }, None)
        .is_ok_and(|tree| tree.has_lazy)
}
