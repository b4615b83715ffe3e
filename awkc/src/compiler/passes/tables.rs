//! Turns a long run of statements that differ only in their constants into a loop over a table.
//!
//! Scripts fill arrays with thousands of such lines. As data they cost rustc almost nothing.

use super::{Scope, Uses};
use crate::compiler::Options;
use crate::compiler::ir::{
    Expr, NodeMut, Op, Program, Role, Stmt, StmtKind, Var, any_expr, build, rewrite_bodies, visit, visit_mut,
};

/// A shorter run reads better as it was written.
const FEWEST_ROWS: usize = 32;
/// The most statements that one row may stand for.
const LONGEST_GROUP: usize = 6;

pub fn run(program: &mut Program, _: &Options) {
    Scope::each(program, |scope, body| {
        let mut uses = Uses::default();
        visit(body, |node| uses.note(node, 1));
        rewrite_bodies(body, &mut |body| {
            if body.len() >= FEWEST_ROWS {
                *body = scope.roll(body, &uses);
            }
        });
    });
}

impl Scope<'_> {
    fn roll(&mut self, mut rest: &[Stmt], uses: &Uses) -> Vec<Stmt> {
        let mut out = Vec::new();
        while let Some(first) = rest.first() {
            let runs = (1..=LONGEST_GROUP).map(|length| (length, rows(rest, length, uses)));
            let (stmt, used) = match runs.into_iter().find(|(_, rows)| rows.len() >= FEWEST_ROWS) {
                Some((length, rows)) => (self.table(&rest[..length], &rows), length * rows.len()),
                None => (first.clone(), 1),
            };
            out.push(stmt);
            rest = &rest[used..];
        }
        out
    }

    /// The loop that does `group` with the constants of each row.
    fn table(&mut self, group: &[Stmt], rows: &[Vec<Expr>]) -> Stmt {
        let (mut body, mut positions, mut varying, mut columns) = (group.to_vec(), 0.., Vec::new(), Vec::new());
        each_constant(&mut body, |constant| {
            let position = positions.next().unwrap_or_default();
            if rows.iter().any(|row| row[position] != *constant) {
                let name = if matches!(constant.op, Op::Num(_)) { "number" } else { "text" };
                let column = self.function.add_temporary(name, Role::Shared);
                *constant = Expr::local(column);
                columns.push(column);
                varying.push(position);
            }
        });
        let rows = rows.iter().map(|row| varying.iter().map(|position| row[*position].clone()).collect()).collect();
        group[0].beside(StmtKind::ForRows { columns, rows, body })
    }
}

/// The constants of each group of `length` statements from the start of `body`, while the groups are alike otherwise.
fn rows(body: &[Stmt], length: usize, uses: &Uses) -> Vec<Vec<Expr>> {
    let mut groups = body.chunks_exact(length).map_while(|group| without_constants(group, uses));
    let Some((shape, first)) = groups.next() else { return Vec::new() };
    [first].into_iter().chain(groups.map_while(|(other, row)| (other == shape).then_some(row))).collect()
}

/// `group` with its constants taken out and its temporaries numbered afresh, unless it cannot be a row.
fn without_constants(group: &[Stmt], uses: &Uses) -> Option<(Vec<Stmt>, Vec<Expr>)> {
    let is_simple = |stmt: &Stmt| {
        use StmtKind::{Assign, Eval, Extend, Let, Print};
        matches!(stmt.kind, Let(..) | Assign(..) | Extend { .. } | Eval(_) | Print { .. })
    };
    // All the rows share one line, so nothing that a user would have to look up may fail in them.
    let needs_line = |op: &Op| op.may_fail() && !matches!(op, Op::Call(..) | Op::Element(_) | Op::AsArray(_));
    if !group.iter().all(is_simple) || any_expr(group, |op| needs_line(op) || matches!(op, Op::Field(_))) {
        return None;
    }
    let (mut shape, mut row, mut defined, mut inside) = (group.to_vec(), Vec::new(), Vec::new(), Uses::default());
    visit(group, |node| inside.note(node, 1));
    each_constant(&mut shape, |constant| {
        let blank = if matches!(constant.op, Op::Num(_)) { build::constant(0.0) } else { build::literal("") };
        row.push(std::mem::replace(constant, blank));
    });
    visit_mut(&mut shape, |node| match node {
        NodeMut::Stmt(Stmt { kind: StmtKind::Let(local, _), .. }) => {
            defined.push(*local);
            *local = usize::MAX - (defined.len() - 1);
        }
        NodeMut::Expr(Expr { op: Op::Var(mention), .. }) => {
            let position = defined.iter().position(|local| Var::Local(*local) == mention.var);
            mention.var = position.map_or(mention.var, |position| Var::Local(usize::MAX - position));
        }
        _ => {}
    });
    defined.iter().all(|local| inside.of(*local) == uses.of(*local)).then_some((shape, row))
}

fn each_constant(body: &mut [Stmt], mut action: impl FnMut(&mut Expr)) {
    visit_mut(body, |node| {
        if let NodeMut::Expr(constant @ Expr { op: Op::Num(_) | Op::Text(_), .. }) = node {
            action(constant);
        }
    });
}
