//! Functions that nothing calls, and calls that fit no function.

use std::collections::{HashMap, HashSet};

use awkrt_syntax::dialect::Dialect;

use super::{MAX_WARNINGS, Subject, nearest};
use crate::compiler::ast::{ExprKind, Function, Name};
use crate::compiler::builtins::{Builtin, Extension, Origin};
use crate::compiler::diagnostic::{Diagnostic, Topic};

/// A warning for each function that only itself names. A program with no rules is a library, and gets none.
pub fn unused(subject: &Subject) -> Vec<Diagnostic> {
    if subject.program.rules.is_empty() {
        return Vec::new();
    }
    let mut named: HashSet<&[u8]> = HashSet::new();
    for scope in &subject.scopes {
        for expr in &scope.expressions {
            match &expr.kind {
                ExprKind::IndirectCall(..) => return Vec::new(),
                ExprKind::Call(name, _) if scope.function.is_none_or(|caller| caller.name.text != name.text) => {
                    named.insert(name.text.as_bytes());
                }
                // `asort` and `PROCINFO["sorted_in"]` take a function by its name.
                ExprKind::Str(text) => _ = named.insert(text.strip_prefix(b"awk::").unwrap_or(text)),
                _ => {}
            }
        }
    }
    let names = subject.program.functions.iter().map(|function| &function.name);
    let unused = names.filter(|name| !named.contains(name.text.as_bytes()));
    unused.map(|name| Diagnostic::warning(name.span, format!("function `{}` is never called", name.text))).collect()
}

/// A warning for the first call of each undefined function, and for each call with too many arguments.
pub fn bad_calls(subject: &Subject, host_functions: &[String]) -> Vec<Diagnostic> {
    let (program, dialect) = (subject.program, &subject.settings.dialect);
    let defined: HashMap<&str, &Function> = program.functions.iter().map(|it| (it.name.text.as_str(), it)).collect();
    let mut undefined = HashSet::new();
    let mut warnings = Vec::new();
    for expr in subject.expressions() {
        let ExprKind::Call(name @ Name { text, span }, args) = &expr.kind else { continue };
        if let Some(function) = defined.get(text.as_str()) {
            if let Some(extra) = args.get(function.params.len()) {
                let message = format!("`{text}` has no parameter for this argument");
                warnings.push(Diagnostic::warning(extra.span, message).label(function.name.span, "it is defined here"));
            }
        } else if !host_functions.contains(text)
            && Builtin::find(text, dialect, &program.extensions).is_none()
            && undefined.len() < MAX_WARNINGS
            && undefined.insert(text)
        {
            let known = defined.keys().copied().chain(host_functions.iter().map(String::as_str));
            let warning = Diagnostic::warning(*span, format!("function `{text}` is not defined"));
            warnings.push(warning.hint(undefined_hint(name, known, subject)).about(Topic::UndefinedFunction));
        }
    }
    warnings
}

fn undefined_hint<'a>(name: &Name, known: impl Iterator<Item = &'a str>, subject: &Subject) -> String {
    let dialect = &subject.settings.dialect;
    let word = name.text.rsplit(':').next().unwrap_or_default();
    let everything = Extension::ALL.map(|(_, extension)| extension);
    if let Some(builtin) = Builtin::find(word, &Dialect::GAWK, &everything) {
        let is_source = |(_, extension): &(_, _)| builtin.signature().origin == Origin::Loaded(*extension);
        return match Extension::ALL.into_iter().find(is_source) {
            _ if !dialect.gawk_extensions => "it is a gawk extension, which this dialect does not have".into(),
            Some((library, extension)) if !subject.program.extensions.contains(&extension) => {
                format!("add `@load \"{library}\"` to the top of the program")
            }
            _ => format!("inside a namespace, gawk's own function is `awk::{word}`"),
        };
    }
    let builtins = Builtin::ALL.iter().filter(|builtin| builtin.exists(dialect, &subject.program.extensions));
    let builtins = builtins.map(|builtin| builtin.signature().name).chain(["print", "printf", "getline"]);
    match (counterpart(word), nearest(&name.text, known.chain(builtins.map(|name| -> &str { name })))) {
        (Some(counterpart), _) => format!("in awk that is {counterpart}"),
        (None, Some(near)) => format!("did you mean `{near}`?"),
        (None, None) => "the program will stop with an error if it reaches this call".into(),
    }
}

/// What awk has for a function of other languages.
fn counterpart(word: &str) -> Option<&'static str> {
    Some(match word {
        "len" | "strlen" | "size" | "count" => "`length(x)`",
        "upper" | "uc" | "uppercase" => "`toupper(text)`",
        "lower" | "lc" | "lowercase" => "`tolower(text)`",
        "substring" | "slice" => "`substr(text, start, length)`",
        "replace" => "`gsub(regex, replacement, target)`",
        "trim" | "strip" => "`gsub(/^[ \\t]+|[ \\t]+$/, \"\", target)`",
        "abs" => "`(x < 0 ? -x : x)`",
        "min" => "`(a < b ? a : b)`",
        "max" => "`(a > b ? a : b)`",
        "pow" => "`x ^ y`",
        "round" => "`sprintf(\"%.0f\", x)`",
        "println" | "echo" | "puts" => "`print`",
        "elif" | "elsif" | "elseif" => "`else if`",
        _ => return None,
    })
}
