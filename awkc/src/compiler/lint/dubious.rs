//! What `--lint` finds dubious in a program's text, as gawk's does. Correct programs do these things too.

use std::collections::HashSet;

use super::Subject;
use super::slips::is_pure;
use crate::compiler::ast::{ArithOp, Expr, ExprKind, Pattern, Rule, Stmt, StmtKind};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::source::Span;

pub fn check(subject: &Subject) -> Vec<Diagnostic> {
    let mut found = whole_files(subject);
    found.extend(subject.program.rules.iter().flat_map(|rule| outside_records(rule, subject)));
    for scope in &subject.scopes {
        found.extend(scope.statements.iter().filter_map(|it| statement(it, subject)));
        found.extend(scope.expressions.iter().filter_map(|it| expression(it)));
    }
    let mut warnings: Vec<_> = found.into_iter().map(|(span, message)| Diagnostic::warning(span, message)).collect();
    warnings.extend(shadowing(subject));
    warnings
}

type Finding = (Span, &'static str);

fn whole_files(subject: &Subject) -> Vec<Finding> {
    let mut found: Vec<_> =
        subject.program.repeated_includes.iter().map(|&span| (span, "this file is included already")).collect();
    for file in subject.sources.files().iter().filter(|file| file.name != "cmd. line") {
        let end = file.start + file.text.len() as u32;
        if file.text.last().is_some_and(|&last| last != b'\n') {
            found.push((Span { start: end - 1, end }, "the file does not end with a newline"));
        }
    }
    if subject.program.rules.is_empty() && subject.program.functions.is_empty() {
        found.push((Span { start: 0, end: 0 }, "the program is empty"));
    }
    found
}

/// What needs a record, in a rule that has none.
fn outside_records(rule: &Rule, subject: &Subject) -> Vec<Finding> {
    if !matches!(rule.pattern, Pattern::Begin | Pattern::End) {
        return Vec::new();
    }
    let (rules, is_inside) = (&subject.scopes[0], |span: Span| (rule.span.start..rule.span.end).contains(&span.start));
    let prints =
        rules.statements.iter().filter(|it| matches!(&it.kind, StmtKind::Print { args, .. } if args.is_empty()));
    let reads = rules.expressions.iter().filter(|it| matches!(it.kind, ExprKind::Getline { from: None, .. }));
    let prints = prints.map(|it| (it.span, "outside the main rules, `print` alone is probably meant as `print \"\"`"));
    let reads = reads.map(|it| (it.span, "in END, a plain `getline` has no input to read"));
    prints.chain(reads.filter(|_| rule.pattern == Pattern::End)).filter(|(span, _)| is_inside(*span)).collect()
}

fn statement(statement: &Stmt, subject: &Subject) -> Option<Finding> {
    match &statement.kind {
        StmtKind::Expr(expr) if is_pure(expr) && !matches!(expr.kind, ExprKind::Builtin(..)) => {
            Some((expr.span, "this statement has no effect"))
        }
        StmtKind::Print { to: Some(to), .. } | StmtKind::Printf { to: Some(to), .. } => {
            let ExprKind::Concat(parts) = &to.target.kind else { return None };
            let is_bare = parts.first().is_some_and(|first| first.span.start == to.target.span.start);
            (is_bare && !subject.starts_with_parenthesis(&to.target))
                .then_some((to.target.span, "awks differ on a concatenation here: put it in parentheses"))
        }
        _ => None,
    }
}

fn expression(expr: &Expr) -> Option<Finding> {
    let regex = |expr: &Expr, message| matches!(expr.kind, ExprKind::Regex(_)).then_some((expr.span, message));
    match &expr.kind {
        ExprKind::Regex(pattern) if pattern.is_empty() => Some((expr.span, "this is an empty regex, not a comment")),
        ExprKind::Assign { value, .. } => regex(value, "what is assigned is whether `$0` matches this regex"),
        ExprKind::Compare(_, _, right) => regex(right, "what is compared is whether `$0` matches this regex"),
        ExprKind::Match { text, .. } => regex(text, "what is searched is whether `$0` matches this regex"),
        ExprKind::Call(_, args) => {
            args.iter().find_map(|arg| regex(arg, "what is passed is whether `$0` matches this regex"))
        }
        ExprKind::Arith(ArithOp::Div | ArithOp::Mod, _, divisor) if divisor.kind == ExprKind::Num(0.0) => {
            Some((expr.span, "this divides by zero"))
        }
        _ => None,
    }
}

fn shadowing(subject: &Subject) -> Vec<Diagnostic> {
    let mut globals = HashSet::new();
    for scope in &subject.scopes {
        let variables = scope
            .expressions
            .iter()
            .filter_map(|it| if let ExprKind::Var(name) = &it.kind { Some(name) } else { None });
        let keys = scope
            .statements
            .iter()
            .filter_map(|it| if let StmtKind::ForIn { key, .. } = &it.kind { Some(key) } else { None });
        globals.extend(variables.chain(keys).filter(|name| scope.is_global(name)).map(|name| &name.text));
    }
    let params = subject.program.functions.iter().flat_map(|function| &function.params);
    let hiding = params.filter(|param| globals.contains(&param.text));
    hiding
        .map(|param| Diagnostic::warning(param.span, format!("the parameter `{}` hides a global", param.text)))
        .collect()
}
