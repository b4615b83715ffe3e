//! The places where a script changes something outside itself, and so should not be run twice unasked.

use awkc::compiler::ast::{Expr, ExprKind, Redirect, RedirectKind, SourceKind, Stmt, StmtKind};
use awkc::compiler::builtins::{Builtin, Extension};
use awkc::compiler::diagnostic::Diagnostic;
use awkc::compiler::lint::walk;
use awkc::compiler::source::Span;

use crate::cli::script::Script;

const HARMLESS_FILES: [&str; 7] =
    ["-", "/dev/stdout", "/dev/stderr", "/dev/null", "/dev/fd/1", "/dev/fd/2", "/dev/tty"];
const RUNS: &str = "runs a command";
const WRITES: &str = "writes a file";
/// Functions that are called by name, and what they do. All but the first belong to extensions.
const FUNCTIONS: [(&str, &str); 4] =
    [("system", RUNS), ("writea", WRITES), ("writeall", WRITES), ("fork", "starts a process")];

/// An error for each such place, in the order of the source.
pub fn refusals(script: &Script) -> Vec<Diagnostic> {
    // The sandbox stops all of them, in the other awk too.
    if script.request.settings.sandbox {
        return Vec::new();
    }
    let scopes = walk::scopes(&script.tree);
    let expressions = || scopes.iter().flat_map(|scope| scope.expressions.iter().copied());
    let by_name = FUNCTIONS.into_iter().find(|(name, _)| expressions().any(|it| text_of(it) == Some(name.as_bytes())));
    let is_defined = |name: &str| script.tree.functions.iter().any(|function| function.name.text == name);
    let of_expression = |expression: &Expr| match &expression.kind {
        ExprKind::Builtin(Builtin::System, _) => Some(RUNS),
        ExprKind::Getline { from: Some((SourceKind::Pipe | SourceKind::Coprocess, _)), .. } => Some(RUNS),
        ExprKind::Getline { from: Some((_, file)), .. } if is_network(file) => Some("uses the network"),
        ExprKind::Call(name, _) if !is_defined(&name.text) => {
            FUNCTIONS.into_iter().find(|(known, _)| *known == name.text).map(|(_, effect)| effect)
        }
        ExprKind::IndirectCall(..) => by_name.map(|(_, effect)| effect),
        _ => None,
    };

    let statements = scopes.iter().flat_map(|scope| &scope.statements);
    let mut effects: Vec<_> = statements.filter_map(|it| Some((it.span, of_statement(it)?))).collect();
    effects.extend(expressions().filter_map(|it| Some((it.span, of_expression(it)?))));
    if script.tree.extensions.contains(&Extension::Inplace) {
        effects.push((place_of("inplace", script), "edits its input in place"));
    }
    effects.sort();
    let refuse = |(span, effect)| {
        Diagnostic::error(span, format!("the script {effect}, and verify runs it several times"))
            .hint("if that does no harm, add --allow-effects")
    };
    effects.into_iter().map(refuse).collect()
}

fn of_statement(statement: &Stmt) -> Option<&'static str> {
    let (StmtKind::Print { to, .. } | StmtKind::Printf { to, .. }) = &statement.kind else { return None };
    let Redirect { kind, target } = to.as_ref()?;
    match kind {
        RedirectKind::Pipe | RedirectKind::Coprocess => Some(RUNS),
        _ if HARMLESS_FILES.iter().any(|file| text_of(target) == Some(file.as_bytes())) => None,
        _ => Some(WRITES),
    }
}

fn text_of(expression: &Expr) -> Option<&[u8]> {
    if let ExprKind::Str(text) = &expression.kind { Some(text) } else { None }
}

fn is_network(file: &Expr) -> bool {
    match &file.kind {
        ExprKind::Concat(parts) => parts.first().is_some_and(is_network),
        _ => text_of(file).is_some_and(|name| name.starts_with(b"/inet")),
    }
}

/// Where `word` first stands in the program, or else the program's start.
fn place_of(word: &str, script: &Script) -> Span {
    let in_file =
        script.sources.files().iter().find_map(|file| {
            Some(file.start + file.text.windows(word.len()).position(|it| it == word.as_bytes())? as u32)
        });
    in_file.map_or_else(Span::default, |start| Span { start, end: start + word.len() as u32 })
}
