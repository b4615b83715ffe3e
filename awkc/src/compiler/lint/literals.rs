//! Strings and regexes that do not mean what they seem to.

use awkrt_syntax::escape::{decode_in_string, decode_unicode};

use super::Subject;
use crate::compiler::ast::{Expr, ExprKind};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::source::Span;

pub fn check(subject: &Subject) -> Vec<Diagnostic> {
    let check = |expr: &Expr| match &expr.kind {
        ExprKind::Str(_) if !subject.settings.dialect.keeps_stray_backslash => lost_backslash(expr.span, subject),
        ExprKind::Regex(pattern) | ExprKind::TypedRegex(pattern) => {
            [c_comment, perl_class, bare_class].iter().find_map(|check| check(pattern, expr.span))
        }
        _ => None,
    };
    subject.expressions().filter_map(check).collect()
}

/// Each backslash that starts an escape in `text`: its offset, and what follows it.
pub fn escapes(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut escaped = false;
    text.iter().enumerate().filter_map(move |(offset, &byte)| {
        escaped = byte == b'\\' && !escaped;
        escaped.then(|| (offset, &text[offset + 1..]))
    })
}

/// `"\."`, which is the same as `"."`. Only what a regex or `sub` would have taken differently is reported.
fn lost_backslash(span: Span, subject: &Subject) -> Option<Diagnostic> {
    let (offset, c) = escapes(subject.sources.text(span)).find_map(|(offset, rest)| {
        let &next = rest.first()?;
        let matters = next.is_ascii_alphabetic() || b".[]()*+?{}|^$&".contains(&next);
        let dialect = &subject.settings.dialect;
        let is_escape = decode_in_string(rest, dialect).is_some() || decode_unicode(rest, dialect).is_some();
        (matters && !is_escape).then_some((offset, char::from(next)))
    })?;
    let start = span.start + offset as u32;
    let warning = Diagnostic::warning(Span { start, end: start + 2 }, format!("in a string, `\\{c}` is a plain `{c}`"));
    Some(warning.hint(format!("to keep the backslash, as a regex needs it, write `\\\\{c}`")))
}

fn c_comment(pattern: &[u8], span: Span) -> Option<Diagnostic> {
    let warning = || Diagnostic::warning(span, "this is a regex, not a comment").hint("a comment starts with `#`");
    matches!(pattern, [b'*', .., b'*']).then(warning)
}

fn perl_class(pattern: &[u8], span: Span) -> Option<Diagnostic> {
    escapes(pattern).find_map(|(_, rest)| {
        let (letter, class) = match rest.first()? {
            b'd' => ('d', "[0-9]"),
            b'D' => ('D', "[^0-9]"),
            _ => return None,
        };
        let message = format!("in awk's regexes, `\\{letter}` is the letter `{letter}`");
        Some(Diagnostic::warning(span, message).hint(format!("write `{class}`")))
    })
}

/// `/[:digit:]/`, which is a list of the characters in `:digit:`.
fn bare_class(pattern: &[u8], span: Span) -> Option<Diagnostic> {
    let open = pattern.iter().position(|&byte| byte == b'[')?;
    let rest = pattern[open..].strip_prefix(b"[:")?;
    let (name, after) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_lowercase()).count());
    if name.is_empty() || !after.starts_with(b":]") {
        return None;
    }
    let name = String::from_utf8_lossy(name);
    let message = format!("`[:{name}:]` is a class only inside a bracket expression");
    Some(Diagnostic::warning(span, message).hint(format!("write `[[:{name}:]]`")))
}
