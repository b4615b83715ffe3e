//! What a script asks of the system, as far as its text shows: `verify` must not repeat it, and a platform may lack it.

use awkc::compiler::ast::{Expr, ExprKind, Redirect, RedirectKind, SourceKind, Stmt, StmtKind};
use awkc::compiler::builtins::{Builtin, Extension};
use awkc::compiler::diagnostic::Diagnostic;
use awkc::compiler::lint::walk;
use awkc::compiler::source::Span;

use super::script::Script;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Command,
    Write,
    InPlace,
    Network,
    Fork,
    Terminal,
    Descriptor,
}

const HARMLESS_FILES: [&str; 7] =
    ["-", "/dev/stdout", "/dev/stderr", "/dev/null", "/dev/fd/1", "/dev/fd/2", "/dev/tty"];
/// Functions that are called by name. All but the first belong to extensions.
const FUNCTIONS: [(&str, Effect); 4] =
    [("system", Effect::Command), ("writea", Effect::Write), ("writeall", Effect::Write), ("fork", Effect::Fork)];

/// An error for each place where the script changes something outside itself.
pub fn unrepeatable(script: &Script) -> Vec<Diagnostic> {
    // The sandbox stops all of them, in the other awk too.
    let effects = find(script).into_iter().filter(|_| !script.request.settings.sandbox);
    let refuse = |(span, effect)| {
        let deed = match effect {
            Effect::Command => "runs a command",
            Effect::Write => "writes a file",
            Effect::InPlace => "edits its input in place",
            Effect::Network => "uses the network",
            Effect::Fork => "starts a process",
            Effect::Terminal | Effect::Descriptor => return None,
        };
        let error = Diagnostic::error(span, format!("the script {deed}, and verify runs it several times"));
        Some(error.hint("if that does no harm, add --allow-effects"))
    };
    effects.filter_map(refuse).collect()
}

/// A warning for each place that asks for what `target`, or else this machine, cannot do.
pub fn unsupported(script: &Script, target: Option<&str>) -> Vec<Diagnostic> {
    let is_wasm = target.is_some_and(|target| target.starts_with("wasm"));
    if !is_wasm && !target.map_or(cfg!(windows), |target| target.contains("-windows")) {
        return Vec::new();
    }
    let warn = |(span, effect)| {
        let lack = match effect {
            Effect::Command if is_wasm => "commands",
            Effect::Network if is_wasm => "sockets",
            Effect::Terminal if !is_wasm => "pseudo-terminals",
            Effect::Fork => "`fork`",
            Effect::Descriptor => "descriptors above 2",
            _ => return None,
        };
        let platform = if is_wasm { "WebAssembly" } else { "Windows" };
        let warning = Diagnostic::warning(span, format!("{platform} has no {lack}"));
        Some(warning.hint("the program stops with an error if it needs that"))
    };
    find(script).into_iter().filter_map(warn).collect()
}

/// The effects, in the order of the source.
fn find(script: &Script) -> Vec<(Span, Effect)> {
    let scopes = walk::scopes(&script.tree);
    let expressions = || scopes.iter().flat_map(|scope| scope.expressions.iter().copied());
    let by_name = FUNCTIONS.into_iter().find(|(name, _)| expressions().any(|it| text_of(it) == Some(name.as_bytes())));
    let is_defined = |name: &str| script.tree.functions.iter().any(|function| function.name.text == name);
    let of_expression = |expression: &Expr| match &expression.kind {
        ExprKind::Builtin(Builtin::System, _) => Some(Effect::Command),
        ExprKind::Getline { from: Some((_, name)), .. } if is_network(name) => Some(Effect::Network),
        ExprKind::Getline { from: Some((SourceKind::Pipe | SourceKind::Coprocess, _)), .. } => Some(Effect::Command),
        ExprKind::Call(name, _) if !is_defined(&name.text) => {
            FUNCTIONS.into_iter().find(|(known, _)| *known == name.text).map(|(_, effect)| effect)
        }
        ExprKind::IndirectCall(..) => by_name.map(|(_, effect)| effect),
        ExprKind::Assign { target, .. } if asks_for_terminal(target) => Some(Effect::Terminal),
        ExprKind::Str(text)
            if matches!(text.strip_prefix(b"/dev/fd/"), Some([b'3'..=b'9'] | [b'1'..=b'9', b'0'..=b'9'])) =>
        {
            Some(Effect::Descriptor)
        }
        _ => None,
    };

    let statements = scopes.iter().flat_map(|scope| &scope.statements);
    let mut effects: Vec<_> = statements.filter_map(|it| Some((it.span, of_statement(it)?))).collect();
    effects.extend(expressions().filter_map(|it| Some((it.span, of_expression(it)?))));
    if script.tree.extensions.contains(&Extension::Inplace) {
        effects.push((place_of("inplace", script), Effect::InPlace));
    }
    effects.sort();
    effects
}

fn of_statement(statement: &Stmt) -> Option<Effect> {
    let (StmtKind::Print { to, .. } | StmtKind::Printf { to, .. }) = &statement.kind else { return None };
    let Redirect { kind, target } = to.as_ref()?;
    match kind {
        _ if is_network(target) => Some(Effect::Network),
        RedirectKind::Pipe | RedirectKind::Coprocess => Some(Effect::Command),
        _ if HARMLESS_FILES.iter().any(|file| text_of(target) == Some(file.as_bytes())) => None,
        _ => Some(Effect::Write),
    }
}

fn asks_for_terminal(target: &Expr) -> bool {
    let ExprKind::Index { subscripts, .. } = &target.kind else { return false };
    walk::root(target).is_some_and(|array| array.text == "PROCINFO")
        && subscripts.last().and_then(text_of) == Some(b"pty")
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
