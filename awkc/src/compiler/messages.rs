//! `--gen-pot`: the strings that a program marks for translation, as a template for GNU gettext in gawk's layout.

use awkrt_syntax::escape::write_quoted;

use super::ast::{Expr, ExprKind, Program};
use super::builtins::Builtin;
use super::lint::walk;
use super::source::Sources;

/// A longer string goes on in another pair of quotes.
const LINE_WIDTH: usize = 70;

/// The template, with an entry for each `_"text"` and each constant that is given to `dcgettext` or `dcngettext`.
pub fn template(program: &Program, sources: &Sources) -> Vec<u8> {
    let mut calls: Vec<&Expr> = walk::scopes(program).into_iter().flat_map(|scope| scope.expressions).collect();
    calls.sort_by_key(|call| call.span.end);
    let mut out = Vec::new();
    for call in calls {
        let ExprKind::Builtin(builtin, args) = &call.kind else { continue };
        let constant = |position| match args.get(position) {
            Some(Expr { kind: ExprKind::Str(text), .. }) => Some(text),
            _ => None,
        };
        let (text, plural) = match (builtin, constant(0), constant(1)) {
            (Builtin::Dcgettext, Some(text), _) => (text, None),
            (Builtin::Dcngettext, Some(text), Some(plural)) => (text, Some(plural)),
            _ => continue,
        };
        let (file, line, _) = sources.locate(call.span);
        if file != "cmd. line" {
            out.extend(format!("#: {file}:{line}\n").bytes());
        }
        write_entry(&mut out, "msgid", text);
        match plural {
            Some(plural) => {
                write_entry(&mut out, "msgid_plural", plural);
                out.extend(b"msgstr[0] \"\"\nmsgstr[1] \"\"\n\n");
            }
            None => out.extend(b"msgstr \"\"\n\n"),
        }
    }
    out
}

fn write_entry(out: &mut Vec<u8>, keyword: &str, text: &[u8]) {
    out.extend(keyword.bytes().chain([b' ']));
    let (mut start, mut width) = (0, 1);
    for (at, byte) in text.iter().enumerate() {
        if width >= LINE_WIDTH {
            write_quoted(out, &text[start..at]);
            out.push(b'\n');
            (start, width) = (at, 0);
        }
        let mut quoted = Vec::new();
        write_quoted(&mut quoted, &[*byte]);
        width += quoted.len() - 2;
    }
    write_quoted(out, &text[start..]);
    out.push(b'\n');
}
