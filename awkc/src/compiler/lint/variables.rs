//! Globals that nothing sets, and globals that were meant to be local.

use std::collections::{HashMap, HashSet};

use super::walk::{Scope, root};
use super::{MAX_WARNINGS, Subject, nearest};
use crate::compiler::ast::{Expr, ExprKind, Name, Stmt, StmtKind};
use crate::compiler::builtins::{Builtin, Extension, Param};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::parser::names;

/// The words that awk reads as variables once they are misspelt.
const KEYWORDS: [&str; 12] = [
    "BEGIN",
    "END",
    "BEGINFILE",
    "ENDFILE",
    "print",
    "printf",
    "getline",
    "next",
    "exit",
    "return",
    "length",
    "delete",
];

/// A warning at the first appearance of each global that nothing can give a value.
pub fn never_set(subject: &Subject, declared: &[String]) -> Vec<Diagnostic> {
    let dialect = &subject.settings.dialect;
    let array_params = array_params(subject);
    let mut set: HashSet<&str> = declared.iter().map(|name| name.strip_prefix("awk::").unwrap_or(name)).collect();
    set.extend(names::special_variables(dialect).map(|name| -> &str { name }));
    let mut appearances = Vec::new();
    for scope in &subject.scopes {
        let assigned = assigned(scope).chain(passed_to_fill(scope, &array_params));
        set.extend(assigned.filter(|name| scope.is_global(name)).map(|name| name.text.as_str()));
        appearances.extend(mentioned(scope).filter(|name| scope.is_global(name)).map(|name| (name, scope)));
    }
    if dialect.gawk_extensions && appearances.iter().any(|(name, _)| name.text == "SYMTAB") {
        return Vec::new();
    }

    appearances.retain(|(name, _)| !set.contains(name.text.as_str()) && !is_set_by_extension(&name.text, subject));
    appearances.sort_by_key(|(name, _)| name.span);
    let mut reported = HashSet::new();
    appearances.retain(|(name, _)| reported.insert(&name.text));
    let warning = |(name, scope): (&Name, &Scope)| {
        let params = scope.params().iter().map(|param| param.text.as_str());
        let near = nearest(&name.text, set.iter().copied().chain(params).chain(KEYWORDS));
        Diagnostic::warning(name.span, format!("`{}` is read but never set", name.text))
            .hint(unset_hint(name, near, subject))
    };
    appearances.into_iter().take(MAX_WARNINGS).map(warning).collect()
}

fn unset_hint(Name { text, span }: &Name, near: Option<&str>, subject: &Subject) -> String {
    let line = subject.sources.line_around(*span);
    let (before, from) = subject.sources.text(line).split_at((span.start - line.start) as usize);
    let after = &from[(span.end - span.start) as usize..];
    match (text.as_str(), near) {
        ("true" | "false" | "True" | "False" | "TRUE" | "FALSE", _) => "awk's truth values are `1` and `0`".into(),
        ("and" | "or" | "not" | "AND" | "OR" | "NOT", _) => "the logical operators are `&&`, `||` and `!`".into(),
        ("elif" | "elsif" | "elseif", _) => "write `else if`".into(),
        ("then" | "fi" | "done", _) => "awk groups statements with `{` and `}`".into(),
        (_, Some(near)) => format!("did you mean `{near}`?"),
        _ if before.ends_with(b"$") => format!(
            "`${text}` is a field, not the shell's variable: pass that with `-v {text}=\"${text}\"`, and write `{text}`"
        ),
        _ if after.starts_with(b"[") || before.ends_with(b" in ") => "no element of this array is ever assigned".into(),
        _ => format!("if it is set from outside, declare it with `-v {text}=`; if it is text, put it in double quotes"),
    }
}

fn is_set_by_extension(name: &str, subject: &Subject) -> bool {
    subject.program.extensions.iter().any(|extension| match extension {
        Extension::Fnmatch => matches!(name, "FNM" | "FNM_NOMATCH"),
        Extension::Filefuncs => name.starts_with("FTS_"),
        _ => false,
    })
}

/// Every appearance of a variable in an expression.
fn mentioned<'a>(scope: &Scope<'a>) -> impl Iterator<Item = &'a Name> {
    scope.expressions.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Var(name) | ExprKind::IndirectCall(name, _) => Some(name),
        _ => None,
    })
}

/// The variables that `scope` itself changes, or asks the type of.
fn assigned<'a>(scope: &Scope<'a>) -> impl Iterator<Item = &'a Name> {
    let by_statements = scope.statements.iter().filter_map(|statement| match &statement.kind {
        StmtKind::ForIn { key, .. } => Some(key),
        // To name an element is to create it.
        StmtKind::Delete(target) | StmtKind::Expr(target @ Expr { kind: ExprKind::Index { .. }, .. }) => root(target),
        _ => None,
    });
    let targets = scope.expressions.iter().flat_map(|expr| match &expr.kind {
        ExprKind::Assign { target, .. }
        | ExprKind::Step { target, .. }
        | ExprKind::Getline { target: Some(target), .. } => vec![&**target],
        ExprKind::Builtin(Builtin::Typeof | Builtin::Isarray, args) => args.iter().collect(),
        ExprKind::Builtin(builtin, args) => {
            let changes = |position| matches!(builtin.signature().param(position), Param::Array | Param::Target);
            args.iter().enumerate().filter(|(position, _)| changes(*position)).map(|(_, arg)| arg).collect()
        }
        _ => Vec::new(),
    });
    by_statements.chain(targets.filter_map(root))
}

/// For each function, which of its parameters it may fill, itself or through another.
fn array_params<'a>(subject: &Subject<'a>) -> HashMap<&'a str, Vec<bool>> {
    let none_known = HashMap::new();
    let functions = subject.scopes.iter().filter_map(|scope| {
        let changed: HashSet<&str> =
            assigned(scope).chain(passed_to_fill(scope, &none_known)).map(|name| name.text.as_str()).collect();
        let fills = scope.params().iter().map(|param| changed.contains(param.text.as_str())).collect();
        Some((scope.function?.name.text.as_str(), fills))
    });
    functions.collect()
}

/// The variables that `scope` hands to a function which may fill them. One that `array_params` lacks may fill any.
fn passed_to_fill<'a>(scope: &Scope<'a>, array_params: &HashMap<&str, Vec<bool>>) -> Vec<&'a Name> {
    let mut passed = Vec::new();
    for expr in &scope.expressions {
        let (fills, args) = match &expr.kind {
            ExprKind::Call(name, args) => (array_params.get(name.text.as_str()), args),
            ExprKind::IndirectCall(_, args) => (None, args),
            _ => continue,
        };
        let may_fill = |position| fills.is_none_or(|fills| fills.get(position) == Some(&true));
        passed.extend(
            args.iter().enumerate().filter(|(position, _)| may_fill(*position)).filter_map(|(_, arg)| root(arg)),
        );
    }
    passed
}

/// A warning for each global that a function counts with, unless other code looks to be after its value.
pub fn global_loop_counters(subject: &Subject) -> Vec<Diagnostic> {
    let mut shared = HashSet::new();
    for scope in &subject.scopes {
        let own: HashSet<&str> = assigned(scope).map(|name| name.text.as_str()).collect();
        let globals = mentioned(scope).filter(|name| scope.is_global(name)).map(|name| name.text.as_str());
        shared.extend(globals.filter(|name| !own.contains(name)));
    }
    let mut warnings = Vec::new();
    for scope in &subject.scopes {
        let Some(function) = scope.function else { continue };
        let mut reported = HashSet::new();
        for name @ Name { text, span } in scope.statements.iter().filter_map(|statement| loop_counter(statement)) {
            let is_private = !shared.contains(text.as_str()) && !names::is_special(text, &subject.settings.dialect);
            if scope.is_global(name) && is_private && reported.insert(text) {
                let message = format!(
                    "the loop variable `{text}` is global, so `{}` changes it for its callers",
                    function.name.text
                );
                let local = text.rsplit(':').next().unwrap_or(text);
                let hint = format!("make it local by adding `{local}` to the end of the function's parameters");
                warnings.push(Diagnostic::warning(*span, message).hint(hint));
            }
        }
    }
    warnings
}

fn loop_counter(statement: &Stmt) -> Option<&Name> {
    match &statement.kind {
        StmtKind::ForIn { key, .. } => Some(key),
        StmtKind::For { init: Some(init), .. } => match &init.kind {
            StmtKind::Expr(Expr { kind: ExprKind::Assign { target, op: None, .. }, .. }) => match &target.kind {
                ExprKind::Var(name) => Some(name),
                _ => None,
            },
            _ => None,
        },
        _ => None,
    }
}
