//! The part of [`super::tidy`] that lets `sub` and `gsub` change a variable where it is, with no staged copy.

use super::{Scope, Uses};
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{Expr, Op, Stmt, StmtKind, Type, visit};

impl Scope<'_> {
    /// Finds `let count = sub(..., text(x))`, followed by a test of that count whose branch starts with `x = staged`.
    pub(super) fn replace_in_place(&self, body: &mut Vec<Stmt>) {
        let mut changed = false;
        for position in 1..body.len() {
            let (earlier, later) = body.split_at_mut(position);
            changed |= self.join_store(&mut earlier[position - 1], &mut later[0]).is_some();
        }
        if !changed {
            return;
        }
        body.retain(|stmt| !stmt.kind.as_when().is_some_and(|(test, inner)| inner.is_empty() && self.is_inert(test)));
        let mut uses = Uses::default();
        visit(body, |node| uses.note(node, 1));
        for stmt in body {
            if let StmtKind::Let(local, call @ Expr { op: Op::Replace(..), .. }) = &mut stmt.kind
                && uses.of(*local) == 0
            {
                stmt.kind = StmtKind::Eval(std::mem::take(call));
            }
        }
    }

    fn join_store(&self, definition: &mut Stmt, next: &mut Stmt) -> Option<()> {
        let (StmtKind::Let(count, call), StmtKind::If { branches, .. }) = (&mut definition.kind, &mut next.kind) else {
            return None;
        };
        let Op::Builtin(builtin @ (Builtin::Sub | Builtin::Gsub), args) = &call.op else { return None };
        let (branch, [pattern, with, target]) = (branches.first_mut()?, &args[..]) else { return None };
        let StmtKind::Assign(place, value) = &branch.body.first()?.kind else { return None };
        let var = place.op.variable().filter(|_| self.is_scalar_variable(place) && target.unconverted() == place)?;
        let ty = self.variable(var).ty;
        let fits = branch.test.operands().next()?.is_local(*count)
            && value.any(|op| matches!(op, Op::Staged { .. }))
            && (ty.is_string() || ty == Type::Dynamic)
            && !pattern.mentions(var)
            && !with.mentions(var);
        if !fits {
            return None;
        }
        call.op = Op::Replace(*builtin, Box::new([pattern.clone(), with.clone(), target.unconverted().clone()]));
        branch.body.remove(0);
        Some(())
    }
}
