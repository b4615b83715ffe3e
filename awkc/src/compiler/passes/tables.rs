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
/// In a list of at least this many statements, the time to build matters more than that.
const LONG_LIST: usize = 200;
const FEWEST_ROWS_IN_A_LONG_LIST: usize = 5;
/// The most statements that one row may stand for.
const LONGEST_GROUP: usize = 6;

pub fn run(program: &mut Program, _: &Options) {
    Scope::each(program, |scope, body| {
        let mut uses = Uses::default();
        visit(body, |node| uses.note(node, 1));
        rewrite_bodies(body, &mut |body| {
            if body.len() >= LONG_LIST {
                gather_stores(body);
                *body = scope.roll(body, FEWEST_ROWS_IN_A_LONG_LIST, &uses);
            } else if body.len() >= FEWEST_ROWS {
                *body = scope.roll(body, FEWEST_ROWS, &uses);
            }
        });
    });
}

impl Scope<'_> {
    fn roll(&mut self, mut rest: &[Stmt], fewest: usize, uses: &Uses) -> Vec<Stmt> {
        let mut out = Vec::new();
        while let Some(first) = rest.first() {
            let runs = (1..=LONGEST_GROUP).map(|length| (length, rows(rest, length, uses)));
            let (stmt, used) = match runs.into_iter().find(|(_, rows)| rows.len() >= fewest) {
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
                let are_all = |numbers| rows.iter().all(|row| row[position].as_number().is_some() == numbers);
                let name = if are_all(true) {
                    "number"
                } else if are_all(false) {
                    "text"
                } else {
                    "value"
                };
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

/// Brings the stores of constants to each global array together. Their order matters only within one array.
fn gather_stores(body: &mut [Stmt]) {
    let array = |stmt: &Stmt| match &stmt.kind {
        StmtKind::Assign(place, value) if value.op.is_constant() => constant_element(place),
        _ => None,
    };
    for run in body.chunk_by_mut(|one, next| array(one).is_some() && array(next).is_some()) {
        run.sort_by_key(array);
    }
}

/// The global array in which `place` lies, if it is an element whose subscripts are all constants.
fn constant_element(place: &Expr) -> Option<usize> {
    let Op::Element(element) = &place.op else { return None };
    let is_constant = !element.key.any(|op| !op.is_constant() && !matches!(op, Op::Subscripts(_)));
    match &element.array.op {
        Op::Array(Var::Global(index)) if is_constant => Some(*index),
        Op::AsArray(outer) if is_constant => constant_element(outer),
        _ => None,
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
    each_constant(&mut shape, |constant| row.push(std::mem::replace(constant, build::constant(0.0))));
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
