//! The braces that bare awk needs before options, mistaken for those of an action.

use awkrt_syntax::dialect::Dialect;
use awkrt_syntax::special::Special;

use crate::compiler::ast::{Expr, ExprKind, Pattern, Program};
use crate::compiler::diagnostic::Diagnostic;

pub const ADVICE: &str = "the outer braces only set the program apart from its options, so an action needs its own: \
                          `{ { ... } }`";

/// A warning if `program`, which stood in such braces, has no action, and a pattern that nobody would mean as a test.
pub fn lost_action(program: &Program) -> Option<Diagnostic> {
    if !program.functions.is_empty() || program.rules.iter().any(|rule| rule.action.is_some()) {
        return None;
    }
    program.rules.iter().find_map(|rule| match &rule.pattern {
        Pattern::Expr(pattern) if is_for_effect(pattern) => {
            let message = "this is a pattern, so each record for which it is true gets printed";
            Some(Diagnostic::warning(pattern.span, message).hint(ADVICE))
        }
        _ => None,
    })
}

/// `$1 = $1`, `NF--`, `ORS = ...` and `seen[$0]++` are idioms as patterns, and are not.
fn is_for_effect(pattern: &Expr) -> bool {
    let is_own_variable = |target: &Expr| matches!(&target.kind, ExprKind::Var(name) if Special::find(&name.text, &Dialect::GAWK).is_none());
    let is_element = |target: &Expr| matches!(target.kind, ExprKind::Index { .. });
    match &pattern.kind {
        ExprKind::Assign { target, .. } | ExprKind::Step { target, prefix: true, .. } => {
            is_own_variable(target) || is_element(target)
        }
        ExprKind::Step { target, .. } => is_own_variable(target),
        _ => false,
    }
}

/// Whether `word`, at which the parser has stumbled, could only have been meant inside an action.
pub fn starts_statement(word: &[u8]) -> bool {
    ["print", "printf", "if", "for", "while", "do", "switch", "delete", "next", "exit"]
        .iter()
        .any(|it| it.as_bytes() == word)
}
