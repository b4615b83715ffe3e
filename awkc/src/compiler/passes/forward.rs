//! Opens up blocks, and puts the value of a temporary where it is used wherever nothing could tell.

use super::{Scope, Uses};
use crate::compiler::Options;
use crate::compiler::ir::{
    Branch, Expr, Node, NodeMut, Op, Program, Stmt, StmtKind, Var, build, diverges, rewrite_bodies, rewrite_exprs,
};

/// A value that nests more deeply than this keeps its statement.
const TALLEST_MOVED: usize = 40;

pub fn run(program: &mut Program, _: &Options) {
    Scope::each(program, |scope, body| rewrite_bodies(body, &mut |body| scope.forward(body)));
}

/// What lies between the start of a statement and its first use of a local.
pub struct Way<'a> {
    /// What is evaluated before it.
    pub passed: Vec<&'a Expr>,
    /// The expressions around it, outermost first.
    pub around: Vec<&'a Expr>,
    /// Whether it is evaluated whenever the statement is.
    pub is_certain: bool,
}

impl<'a> Way<'a> {
    /// `None` unless the use is in what the statement evaluates once and first, where any operand may stand.
    pub fn to(local: usize, stmt: &'a Stmt) -> Option<Self> {
        let heads = match &stmt.kind {
            StmtKind::If { branches, .. } => vec![&branches.first()?.test],
            StmtKind::Assign(place, value) => place.operands().chain([value]).collect(),
            StmtKind::Loop { .. } | StmtKind::Extend { .. } => return None,
            _ => Node::Stmt(stmt).operands().collect(),
        };
        Self { passed: Vec::new(), around: Vec::new(), is_certain: true }.among(local, heads, usize::MAX)
    }

    fn among(mut self, local: usize, operands: Vec<&'a Expr>, certain: usize) -> Option<Self> {
        let position = operands.iter().position(|operand| operand.mentions(Var::Local(local)))?;
        self.passed.extend(operands[..position].iter().filter(|operand| !matches!(operand.op, Op::Array(_))));
        self.is_certain &= position < certain;
        let operand = operands[position];
        match operand.op {
            Op::Var(_) => Some(self),
            Op::Block(..) | Op::CallByName(_) => None,
            _ => {
                self.around.push(operand);
                self.among(local, operand.operands().collect(), operand.op.certain_operands())
            }
        }
    }
}

/// Goes backwards through `body`. For each definition of a local, `reach` is given the number of its uses and the
/// statements after it, nearest last. It says in how many of those `replace` is to put the value for the local.
pub fn remove_definitions(
    body: &mut Vec<Stmt>,
    reach: impl Fn(&Stmt, usize, &[Stmt]) -> Option<usize>,
    replace: fn(&mut Stmt, usize, &Expr),
) {
    let (mut later, mut uses): (Vec<Stmt>, _) = (Vec::new(), Uses::default());
    for stmt in std::mem::take(body).into_iter().rev() {
        if let StmtKind::Let(local, value) = &stmt.kind
            && let Some(count) = reach(&stmt, uses.of(*local), &later)
        {
            later.iter_mut().rev().take(count).for_each(|user| replace(user, *local, value));
            uses.add(Node::Expr(value), uses.of(*local));
        } else {
            uses.add(Node::Stmt(&stmt), 1);
            later.push(stmt);
        }
    }
    later.reverse();
    *body = later;
}

fn substitute(stmt: &mut Stmt, local: usize, value: &Expr) {
    rewrite_exprs(NodeMut::Stmt(stmt), &mut |expr| {
        *expr = if expr.is_local(local) { value.clone() } else { build::refold(std::mem::take(expr)) };
    });
}

impl Scope<'_> {
    /// Does this pass to one list of statements.
    pub(super) fn forward(&self, body: &mut Vec<Stmt>) {
        let mut flat = Vec::new();
        std::mem::take(body).into_iter().for_each(|stmt| self.open(stmt, &mut flat));
        remove_definitions(&mut flat, |definition, uses, later| self.reach(definition, uses, later), substitute);
        *body = flat;
    }

    /// Adds `stmt` to `out`, after the statements of the block that it starts with.
    fn open(&self, mut stmt: Stmt, out: &mut Vec<Stmt>) {
        let first = match &mut stmt.kind {
            StmtKind::Let(_, value) | StmtKind::Eval(value) | StmtKind::Return(value) => Some(value),
            StmtKind::Assign(Expr { op: Op::Var(_), .. }, value) => Some(value),
            StmtKind::If { branches, .. } => branches.first_mut().map(|branch| &mut branch.test),
            _ => None,
        };
        if let Some(first) = first {
            while let Some(statements) = take_leading_block(first) {
                statements.into_iter().for_each(|inner| self.open(inner, out));
            }
        }
        match &mut stmt.kind {
            _ if diverges(out) => {}
            StmtKind::Eval(value) => self.discard(std::mem::take(value), &stmt, out),
            _ => out.push(stmt),
        }
    }

    /// Adds to `out` what is left of evaluating `value` for nothing, as in `seen[$0]++ || n++`.
    pub(super) fn discard(&self, value: Expr, site: &Stmt, out: &mut Vec<Stmt>) {
        let arm = |value: Expr| {
            let mut body = vec![site.beside(StmtKind::Eval(value))];
            self.forward(&mut body);
            body
        };
        let (test, body, otherwise) = match value.op {
            _ if self.is_inert(&value) => return,
            Op::ToNum(operand) | Op::Truth(operand) | Op::Not(operand) => return self.discard(*operand, site, out),
            Op::Conditional(parts) => {
                let [test, then, otherwise] = *parts;
                (test, arm(then), arm(otherwise))
            }
            Op::And(mut tests) => {
                let last = arm(tests.pop().unwrap_or_default());
                (build::all(tests), last, Vec::new())
            }
            Op::Or(mut tests) => {
                let last = arm(tests.pop().unwrap_or_default());
                (build::any(tests), Vec::new(), last)
            }
            _ => return out.push(site.beside(StmtKind::Eval(value))),
        };
        out.push(site.beside(StmtKind::If { branches: vec![Branch { test, line: site.line, body }], otherwise }));
    }

    fn reach(&self, definition: &Stmt, uses: usize, later: &[Stmt]) -> Option<usize> {
        let StmtKind::Let(local, value) = &definition.kind else { return None };
        if uses == 0 {
            return self.is_inert(value).then_some(0);
        }
        if value.has_effects() || self.settles_shapes(value) || value.height() > TALLEST_MOVED {
            return None;
        }
        let next = later.last()?;
        let may_fail = value.any(Op::may_fail);
        if may_fail && next.line != definition.line {
            return None;
        }
        if uses == 1 && Way::to(*local, next).is_some_and(|way| self.may_follow(value, &way, next)) {
            return Some(1);
        }
        self.reach_of_cheap(*local, value, uses, later).or_else(|| self.reach_of_updated(*local, value, uses, later))
    }

    /// Whether `value` may be evaluated at the end of `way` through `user`, rather than before `user`.
    fn may_follow(&self, value: &Expr, way: &Way<'_>, user: &Stmt) -> bool {
        // In `a[b[i]] = a[b[i]] x`, finding the place only does what the value would have begun with.
        let starts_at_place = matches!(&user.kind, StmtKind::Assign(place @ Expr { op: Op::Element(element), .. }, _)
            if way.around.is_empty() && place.is_repeatable() && value.first_element() == Some(&**element));
        let commutes = |passed: &&Expr| !passed.has_effects() && (starts_at_place || !self.overlap(passed, value));
        (way.is_certain || self.is_inert(value)) && way.passed.iter().all(commutes)
    }

    /// A constant, a variable or a field is read again wherever it is needed, until something may change it.
    fn reach_of_cheap(&self, local: usize, value: &Expr, uses: usize, later: &[Stmt]) -> Option<usize> {
        let is_field = matches!(&value.op, Op::Field(number) if number.is_natural());
        if !is_field && !value.op.is_constant() && !self.is_scalar_variable(value) {
            return None;
        }
        let mut reading = Rereading { local, value, unseen: uses, is_stale: false };
        for (count, stmt) in (1..).zip(later.iter().rev()) {
            reading.pass(Node::Stmt(stmt))?;
            if reading.unseen == 0 {
                return Some(count);
            }
        }
        None
    }

    /// So is an element, if the statement that uses it assigns to it: `a[k] = max(a[k], x)` then shows as an update.
    fn reach_of_updated(&self, local: usize, value: &Expr, uses: usize, later: &[Stmt]) -> Option<usize> {
        let is_unrelated = |stmt: &&Stmt| {
            matches!(&stmt.kind, StmtKind::Let(_, other)
                if !other.has_effects() && !self.overlap(other, value) && !other.mentions(Var::Local(local)))
        };
        let between = later.iter().rev().take_while(is_unrelated).count();
        let user = later.iter().rev().nth(between)?;
        let StmtKind::Assign(place, assigned) = &user.kind else { return None };
        let mut here = Uses::default();
        here.add(Node::Expr(assigned), 1);
        let way = Way::to(local, user)?;
        let is_first =
            way.passed.iter().all(|passed| !self.overlap(passed, value) || place.operands().any(|it| it == *passed));
        let is_update = matches!(place.op, Op::Element(_)) && place == value && place.is_repeatable();
        (is_update && here.of(local) == uses && way.is_certain && is_first && !assigned.has_effects())
            .then_some(between + 1)
    }
}

/// Takes the statements out of the block that is evaluated first in `expr`, if there is one.
fn take_leading_block(expr: &mut Expr) -> Option<Vec<Stmt>> {
    match &mut expr.op {
        Op::Block(statements, value) => {
            let statements = std::mem::take(statements);
            *expr = std::mem::take(value);
            Some(statements)
        }
        Op::And(tests) | Op::Or(tests) => take_leading_block(tests.first_mut()?),
        Op::Conditional(parts) => take_leading_block(&mut parts[0]),
        _ => None,
    }
}

/// A search for the uses of a local, which must all come before its value could change.
struct Rereading<'a> {
    local: usize,
    value: &'a Expr,
    unseen: usize,
    is_stale: bool,
}

impl Rereading<'_> {
    /// `None` if `node` has a use that comes too late.
    fn pass(&mut self, node: Node<'_>) -> Option<()> {
        let changes = self.changes(node);
        // These change, or lend out, what their own operands would read.
        self.is_stale |= match node {
            Node::Stmt(stmt) => changes && !matches!(stmt.kind, StmtKind::Assign(..)),
            Node::Expr(expr) => changes && matches!(expr.op, Op::CallByName(_)),
        };
        if matches!(node, Node::Expr(expr) if expr.is_local(self.local)) {
            self.unseen = self.unseen.checked_sub(1).filter(|_| !self.is_stale)?;
        }
        node.children().into_iter().try_for_each(|child| self.pass(child))?;
        self.is_stale |= changes;
        Some(())
    }

    fn changes(&self, node: Node<'_>) -> bool {
        let (is_field, is_local) =
            (matches!(self.value.op, Op::Field(_)), matches!(self.value.op.variable(), Some(Var::Local(_))));
        match node {
            _ if self.value.op.is_constant() => false,
            Node::Stmt(stmt) => {
                let assigns = |place: &Expr| match &place.op {
                    Op::Var(_) => place == self.value,
                    Op::Element(element) => is_field && matches!(element.array.op, Op::Special(_)),
                    _ => is_field,
                };
                stmt.kind.is_loop() || stmt.kind.target().is_some_and(assigns)
            }
            Node::Expr(expr) => !is_local && expr.op.runs_code(),
        }
    }
}
