//! Shapes the typed program as one would write it in Rust, and as rustc can take it however long its chains are.

use super::Scope;
use super::forward::{Way, remove_definitions};
use crate::compiler::Options;
use crate::compiler::ir::{
    Branch, CompareOp, Expr, Label, Node, NodeMut, Op, Program, Role, Shape, Stmt, StmtKind, Type, Var, any_expr,
    any_stmt, contains_jump, diverges, rewrite_bodies, rewrite_exprs, size, visit,
};

/// rustc recurses along a chain of `else if`, so a longer one becomes a list of tests that each leave a block.
const LONGEST_CHAIN: usize = 100;
/// So does one with more tests than this that need statements of their own, each of which would nest the rest.
const MOST_NESTED_TESTS: usize = 3;
/// A value with more nodes than this keeps its name.
const LARGEST_MERGED: usize = 30;

pub fn run(program: &mut Program, options: &Options) {
    Scope::each(program, |scope, body| {
        let mut last_label = last_label(body);
        rewrite_bodies(body, &mut |body| {
            if options.optimise {
                body.retain(|stmt| !scope.keeps_value(stmt));
                scope.replace_in_place(body);
                remove_definitions(
                    body,
                    |definition, uses, later| scope.may_merge(definition, uses, later),
                    substitute,
                );
            }
        });
        rewrite_bodies(body, &mut |body| {
            std::mem::take(body).into_iter().for_each(|stmt| reshape(stmt, &mut last_label, body));
        });
        for local in scope.function.arity..scope.function.locals.len() {
            let variable = &scope.function.locals[local];
            if variable.role == Role::Named && variable.shape == Shape::Scalar {
                scope.declare_at_first_use(local, body, false);
            }
        }
    });
}

fn last_label(body: &[Stmt]) -> Label {
    let mut last = 0;
    visit(body, |node| {
        if let Node::Stmt(stmt) = node
            && let StmtKind::Loop { label, .. } | StmtKind::ForIn { label, .. } | StmtKind::Breakable { label, .. } =
                stmt.kind
        {
            last = last.max(label);
        }
    });
    last
}

fn substitute(stmt: &mut Stmt, local: usize, value: &Expr) {
    rewrite_exprs(NodeMut::Stmt(stmt), &mut |expr| {
        if expr.is_local(local) {
            expr.clone_from(value);
        }
    });
}

/// Adds `stmt` to `out` without a block that nothing leaves, and with no test but the first made of statements.
fn reshape(mut stmt: Stmt, last_label: &mut Label, out: &mut Vec<Stmt>) {
    match &mut stmt.kind {
        _ if diverges(out) => {}
        StmtKind::Breakable { label, body } if !contains_jump(body, &StmtKind::Break(*label)) => out.append(body),
        StmtKind::If { branches, otherwise } => {
            let (mut branches, mut otherwise) = (std::mem::take(branches), std::mem::take(otherwise));
            let is_block = |branch: &Branch| matches!(branch.test.op, Op::Block(..));
            if branches.len() > LONGEST_CHAIN || branches.iter().filter(|it| is_block(it)).count() > MOST_NESTED_TESTS {
                *last_label += 1;
                let (label, mut body) = (*last_label, Vec::new());
                for mut branch in branches {
                    let site = Stmt { home: branch.line, ..stmt.beside(StmtKind::Break(label)) };
                    branch.body.extend((!diverges(&branch.body)).then(|| site.clone()));
                    let test = site.beside(StmtKind::If { branches: vec![branch], otherwise: Vec::new() });
                    reshape(test, last_label, &mut body);
                }
                body.extend(otherwise);
                return reshape(stmt.beside(StmtKind::Breakable { label, body }), last_label, out);
            }
            if let Some(nested) = branches.iter().skip(1).position(is_block) {
                let rest = StmtKind::If {
                    branches: branches.split_off(nested + 1),
                    otherwise: std::mem::take(&mut otherwise),
                };
                reshape(stmt.beside(rest), last_label, &mut otherwise);
            }
            if let Op::Block(statements, value) = &mut branches[0].test.op {
                out.append(statements);
                branches[0].test = std::mem::take(value);
            }
            out.push(stmt.beside(StmtKind::If { branches, otherwise }));
        }
        _ => out.push(stmt),
    }
}

impl Scope<'_> {
    /// The result of a call borrows nothing, so it can stand wherever Rust's own operators are all that is applied to it.
    fn may_merge(&self, definition: &Stmt, uses: usize, later: &[Stmt]) -> Option<usize> {
        let (StmtKind::Let(local, value), next, 1) = (&definition.kind, later.last()?, uses) else { return None };
        let way = Way::to(*local, next)?;
        let has_block = |expr: &Expr| expr.any(|op| matches!(op, Op::Block(..)));
        let changes_locals = |expr: &Expr| expr.any(|op| matches!(op, Op::Block(..) | Op::Replace(..)));
        let is_local = |expr: &Expr| {
            !expr.any(|op| match op {
                Op::Var(mention) => {
                    matches!(mention.var, Var::Global(_)) || self.variable(mention.var).shape != Shape::Scalar
                }
                _ => !op.is_constant() && !matches!(op, Op::ToNum(_) | Op::Arith(..) | Op::Negate(_)) || op.may_fail(),
            })
        };
        let commutes = way
            .passed
            .iter()
            .all(|passed| (is_local(passed) && !changes_locals(value)) || (is_local(value) && !changes_locals(passed)));
        let needs_no_runtime = |expr: &&Expr| match &expr.op {
            Op::And(_) | Op::Or(_) => true,
            Op::ToText(operand) if operand.ty.is_string() => true,
            Op::Truth(operand) if operand.ty == Type::Text => true,
            Op::Compare(CompareOp::Equal | CompareOp::NotEqual, operands) if operands[1].is_empty_text() => true,
            Op::ToNum(_) | Op::Truth(_) | Op::Not(_) | Op::Negate(_) | Op::Arith(..) | Op::Compare(..) => {
                expr.operands().all(|operand| operand.ty.is_plain_number())
            }
            _ => false,
        };
        let takes_effects = match &next.kind {
            StmtKind::Assign(place, _) => self.is_scalar_variable(place),
            other => matches!(other, StmtKind::If { .. } | StmtKind::Let(..) | StmtKind::Return(_)),
        };
        let is_returned = matches!(next.kind, StmtKind::Return(_)) && way.around.is_empty();
        let fits = if is_returned {
            !matches!(value.ty, Type::Never | Type::Unset)
        } else {
            let is_owned = value.ty.is_plain_number() || (value.ty == Type::Text && matches!(value.op, Op::Call(..)));
            is_owned && way.around.iter().all(needs_no_runtime) && !has_block(value)
        };
        let line = if let StmtKind::If { branches, .. } = &next.kind { branches[0].line } else { next.line };
        // Converting between a number and a string borrows the runtime too.
        let converts =
            |to: Type| (to.is_numeric() && !value.ty.is_numeric()) || (to.is_string() && !value.ty.is_string());
        let destination = match &next.kind {
            _ if !way.around.is_empty() => None,
            StmtKind::Assign(place, _) => place.op.variable().map(|var| self.variable(var).ty),
            StmtKind::Let(other, _) => Some(self.function.locals[*other].ty),
            _ => is_returned.then_some(self.function.result),
        };
        let fits = fits && !destination.into_iter().chain([self.function.locals[*local].ty]).any(converts);
        let is_plain = line == definition.line && size(std::slice::from_ref(definition)) <= LARGEST_MERGED;
        (takes_effects && fits && way.is_certain && commutes && is_plain).then_some(1)
    }

    /// Whether `stmt` converts a variable to what it is already, as `n = int(n)` may.
    fn keeps_value(&self, stmt: &Stmt) -> bool {
        let StmtKind::Assign(place, value) = &stmt.kind else { return false };
        let is_kept =
            |ty: Type| ty.is_held_like(value.ty) && (ty.is_plain_number() || ty.is_string()) && value.height() <= 1;
        value.unconverted() == place && place.op.variable().is_some_and(|var| is_kept(self.variable(var).ty))
    }

    /// Makes the first assignment to `local` its definition, if every use lies after that in the same body.
    fn declare_at_first_use(&self, local: usize, body: &mut [Stmt], in_loop: bool) {
        let mentions = |stmt: &Stmt| Node::Stmt(stmt).any(&|node| matches!(node, Node::Expr(it) if it.is_local(local)));
        let mut users = body.iter_mut().filter(|stmt| mentions(stmt));
        let Some(first) = users.next() else { return };
        let variable = &self.function.locals[local];
        if let StmtKind::Assign(place, value) = &mut first.kind {
            // A string that outlives a turn of the loop keeps its memory for the next.
            let loses_memory = in_loop && !variable.ty.is_numeric() && !self.is_temporary(&value.op);
            if place.is_local(local) && !value.mentions(Var::Local(local)) && !loses_memory {
                first.kind = StmtKind::Let(local, std::mem::take(value));
            }
        } else if users.next().is_none() && !Node::Stmt(first).operands().any(|it| it.mentions(Var::Local(local))) {
            let in_loop = in_loop || first.kind.is_loop();
            let mut inner = first.bodies_mut();
            inner.retain(|body| body.iter().any(mentions));
            if let [only] = &mut inner[..] {
                self.declare_at_first_use(local, only, in_loop);
            }
            name_key(first, local, variable.ty);
        }
    }
}

/// Lets a loop over an array bind `local` itself, if that only takes the key.
fn name_key(stmt: &mut Stmt, local: usize, ty: Type) {
    let StmtKind::ForIn { key, body, .. } = &mut stmt.kind else { return };
    let takes_key = body.first().is_some_and(|first| first.kind == StmtKind::Let(local, Expr::local(*key)));
    let is_changed = any_stmt(body, |kind| kind.target().is_some_and(|it| it.is_local(local)))
        || any_expr(body, |op| matches!(op, Op::Replace(..)));
    if takes_key && ty == Type::Text && !is_changed {
        body.remove(0);
        *key = local;
    }
}
