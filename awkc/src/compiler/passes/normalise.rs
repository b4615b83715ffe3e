//! Gives one spelling to conditions, and with [`super::update`] to statements that change a place by its own value.
//!
//! `m = m < x ? x : m`, `if (m < x) m = x` and an inlined `m = max(m, x)` all become `if (x > m) m = x`.

use super::{Scope, Uses};
use crate::compiler::Options;
use crate::compiler::ir::{
    Branch, CompareOp, Expr, Op, Program, Stmt, StmtKind, any_expr, any_stmt, build, diverges, rewrite_bodies, visit,
};

pub fn run(program: &mut Program, _: &Options) {
    Scope::each(program, |scope, body| rewrite_bodies(body, &mut |body| scope.normalise(body)));
}

impl Scope<'_> {
    /// Does this pass to one list of statements, whose inner lists are done.
    pub(super) fn normalise(&mut self, body: &mut Vec<Stmt>) {
        self.forward(body);
        let (mut out, mut uses) = (Vec::new(), Uses::default());
        visit(body, |node| uses.note(node, 1));
        for mut stmt in std::mem::take(body) {
            match std::mem::replace(&mut stmt.kind, StmtKind::Next) {
                _ if diverges(&out) => break,
                StmtKind::Assign(place, value) => self.assign(place, value, &stmt, &uses, &mut out),
                StmtKind::If { branches, otherwise } => self.choose(branches, otherwise, &stmt, &mut out),
                StmtKind::Loop { label, mut before, mut body, step, after } => {
                    if let Some(test) = &mut before {
                        body.splice(..0, self.take_implied(test));
                    }
                    out.push(stmt.beside(StmtKind::Loop { label, before, body, step, after }));
                }
                other => out.push(stmt.beside(other)),
            }
        }
        *body = out;
    }

    /// Adds an `if` to `out`.
    pub(super) fn choose(&mut self, given: Vec<Branch>, mut otherwise: Vec<Stmt>, site: &Stmt, out: &mut Vec<Stmt>) {
        let mut branches: Vec<Branch> = Vec::new();
        for mut branch in given.into_iter().filter(|branch| branch.test.op != Op::Bool(false)) {
            if branch.test.op == Op::Bool(true) {
                otherwise = branch.body;
                break;
            }
            let implied = if branches.is_empty() { self.take_same_test(out, &branch.test) } else { None };
            branch.body.splice(..0, implied.unwrap_or_else(|| self.take_implied(&mut branch.test)));
            match branches.last_mut() {
                Some(last) if is_same_store(&last.body, &branch.body) && !branch.test.any(Op::may_fail) => {
                    last.test = build::any(vec![std::mem::take(&mut last.test), branch.test]);
                }
                _ => branches.push(branch),
            }
        }
        match &mut branches[..] {
            [] => return out.extend(otherwise),
            [only] if only.body.is_empty() && otherwise.is_empty() => {
                return self.discard(std::mem::take(&mut only.test), site, out);
            }
            [only] => {
                fold_else(only, &mut otherwise);
                self.put_place_last(only);
            }
            _ => {}
        }
        out.push(site.beside(StmtKind::If { branches, otherwise }));
    }

    /// `getline` and `sub` assign under the very test that the program then makes. Takes that assignment out of a block.
    fn take_implied(&self, test: &mut Expr) -> Vec<Stmt> {
        let Op::Block(statements, value) = &mut test.op else { return Vec::new() };
        // A later pass changes a variable in place, if it finds the assignment next to the substitution.
        let replaces = |kind: &StmtKind| matches!(kind, StmtKind::Assign(Expr { op: Op::Var(_), .. }, value) if value.op == Op::Staged { input: false });
        if any_stmt(statements, replaces) {
            return Vec::new();
        }
        self.take_same_test(statements, value).unwrap_or_default()
    }

    /// Removes the last of `statements` and gives its body, if that runs exactly when `test` will hold.
    fn take_same_test(&self, statements: &mut Vec<Stmt>, test: &Expr) -> Option<Vec<Stmt>> {
        let (earlier, body) = statements.last()?.kind.as_when()?;
        let Op::Compare(CompareOp::Greater, operands) = &earlier.op else { return None };
        let stores_staged =
            matches!(body, [Stmt { kind: StmtKind::Assign(_, Expr { op: Op::Staged { .. }, .. }), .. }]);
        // Only `getline` can give less than 0.
        let is_count = || !any_expr(body, |op| *op == Op::Staged { input: true });
        let is_same = test == earlier || (matches!(&test.op, Op::Truth(count) if **count == operands[0]) && is_count());
        let body = (stores_staged && self.is_temporary(&operands[0].op) && is_same).then(|| body.to_vec())?;
        statements.pop();
        Some(body)
    }

    /// `if (m < x) m = x` becomes `if (x > m) m = x`.
    fn put_place_last(&self, branch: &mut Branch) {
        let Some(place) = branch.body.iter().find_map(|stmt| stmt.kind.target()) else { return };
        let mut test = &mut branch.test;
        loop {
            test = match &mut test.op {
                Op::And(tests) | Op::Or(tests) => match tests.last_mut() {
                    Some(last) => last,
                    None => return,
                },
                Op::Not(inner) => inner,
                Op::Compare(op, operands) if operands[0] == *place => {
                    if !operands[1].op.is_constant() && !self.overlap(place, &operands[1]) {
                        operands.reverse();
                        *op = mirrored(*op);
                    }
                    return;
                }
                _ => return,
            };
        }
    }
}

/// Whether both are one and the same assignment, which cannot fail and so needs no line of its own.
fn is_same_store(one: &[Stmt], other: &[Stmt]) -> bool {
    matches!(one, [Stmt { kind: StmtKind::Assign(..), .. }]) && one == other && !any_expr(one, Op::may_fail)
}

/// Does without the `else` of an `if` with one branch, where a longer test can say the same.
fn fold_else(branch: &mut Branch, otherwise: &mut Vec<Stmt>) {
    let condition_for = |body: &[Stmt], store: &[Stmt]| match body {
        [only] => only
            .kind
            .as_when()
            .filter(|(test, inner)| is_same_store(inner, store) && !test.any(Op::may_fail))
            .map(|(test, _)| test.clone()),
        _ => None,
    };
    let test = std::mem::take(&mut branch.test);
    branch.test = if let Some(inner) = condition_for(otherwise, &branch.body) {
        otherwise.clear();
        build::any(vec![test, inner])
    } else if let Some(inner) = condition_for(&branch.body, otherwise) {
        branch.body = std::mem::take(otherwise);
        build::any(vec![build::not(test), inner])
    } else if branch.body.is_empty() && !otherwise.is_empty() {
        branch.body = std::mem::take(otherwise);
        build::not(test)
    } else {
        test
    };
}

/// The operator that says the same of the operands in the other order.
fn mirrored(op: CompareOp) -> CompareOp {
    match op {
        CompareOp::Less => CompareOp::Greater,
        CompareOp::LessOrEqual => CompareOp::GreaterOrEqual,
        CompareOp::GreaterOrEqual => CompareOp::LessOrEqual,
        CompareOp::Greater => CompareOp::Less,
        CompareOp::Equal | CompareOp::NotEqual => op,
    }
}
