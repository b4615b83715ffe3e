//! Decides whether a second thread may split records ahead of rules that have to run in order.

use std::collections::BTreeSet;

use awkrt_syntax::special::Special;

use crate::compiler::analysis::Analysis;
use crate::compiler::ir::{Expr, Node, Program, StmtKind, visit};

/// How many fields of each record it should find: 0 if it would not help or must not run, `usize::MAX` for all.
pub fn fields(program: &Program, analysis: &Analysis, region: &BTreeSet<usize>) -> usize {
    let named = analysis.calls.live().filter(|function| program.functions[*function].is_called_by_name());
    let indirect = named.flat_map(|function| analysis.calls.reached_from(function).chain([function]));
    let (mut wanted, mut moves_input) = (0, false);
    for function in indirect.chain(region.iter().copied()) {
        visit(&program.functions[function].body, |node| match node {
            Node::Expr(Expr::Field(number)) => {
                wanted = wanted.max(if let Expr::Num(number) = **number { number as u32 as usize } else { usize::MAX });
            }
            Node::Expr(Expr::Special(Special::Nf)) => wanted = usize::MAX,
            // Even a redirected one may share its place in the file, as `getline < "-"` does.
            Node::Expr(Expr::Getline(_)) => moves_input = true,
            Node::Stmt(stmt) => moves_input |= stmt.kind == StmtKind::NextFile,
            Node::Expr(_) => {}
        });
    }
    match wanted {
        _ if moves_input => 0,
        // Assigning to a field splits the whole record.
        1.. if !program.assigned_fields.is_empty() => usize::MAX,
        _ => wanted,
    }
}
