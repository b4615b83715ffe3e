//! Decides whether a second thread may split records ahead of rules that have to run in order.

use std::collections::BTreeSet;

use awkrt_syntax::special::Special;

use crate::compiler::ir::{CallGraph, Node, Op, Program, StmtKind, visit};

/// How many fields of each record it should find: 0 if it would not help or must not run, `usize::MAX` for all.
pub fn fields(program: &Program, calls: &CallGraph, region: &BTreeSet<usize>) -> usize {
    let named = calls.live().filter(|function| program.functions[*function].is_called_by_name());
    let (mut wanted, mut moves_input) = (0, false);
    for function in named.flat_map(|function| calls.region(function)).chain(region.iter().copied()) {
        visit(&program.functions[function].body, |node| match node {
            Node::Stmt(stmt) => moves_input |= stmt.kind == StmtKind::NextFile,
            Node::Expr(expr) => match &expr.op {
                Op::Field(number) => {
                    wanted = wanted.max(number.as_number().map_or(usize::MAX, |it| it as u32 as usize))
                }
                Op::Special(Special::Nf) => wanted = usize::MAX,
                // Even a redirected one may share its place in the file, as `getline < "-"` does.
                Op::Getline(_) => moves_input = true,
                _ => {}
            },
        });
    }
    match wanted {
        _ if moves_input => 0,
        // Assigning to a field splits the whole record.
        1.. if !program.assigned_fields.is_empty() => usize::MAX,
        _ => wanted,
    }
}
