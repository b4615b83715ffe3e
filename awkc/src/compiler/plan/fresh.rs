//! Finds the scratch state: what each record sets afresh before it uses it, and nothing needs afterwards.

use std::collections::BTreeSet;

use awkrt_syntax::special::Special;

use super::{global_named, mentioned_globals};
use crate::compiler::Options;
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{CallGraph, Expr, FunctionKind, Node, Op, Phase, Program, Role, Shape, Stmt, StmtKind, Var};

pub struct Scratch {
    pub globals: BTreeSet<usize>,
    /// Whether `RSTART` and `RLENGTH` are scratch.
    pub match_extent: bool,
}

/// What can be set afresh as a whole. For scalars, definite assignment has already found out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Resettable {
    Array(usize),
    MatchExtent,
}

pub fn scratch(program: &Program, calls: &CallGraph, region: &BTreeSet<usize>, options: &Options) -> Scratch {
    let mut walk = Freshness { fresh: Vec::new(), stale: BTreeSet::new() };
    // A function is taken to start with nothing fresh. What only `BEGIN` does is over before any worker starts.
    for function in calls.live().filter(|number| program.functions[*number].kind != FunctionKind::Rules(Phase::Begin)) {
        walk.body(&program.functions[function].body);
    }
    let is_scratch = |index: &usize| match program.globals[*index].shape {
        Shape::Scalar => program.globals[*index].role == Role::Named && !program.globals[*index].inferred.read_early,
        Shape::Array { nested: false } => !options.embedded && !walk.stale.contains(&Resettable::Array(*index)),
        _ => false,
    };
    Scratch {
        globals: mentioned_globals(program, region).into_iter().filter(is_scratch).collect(),
        match_extent: !options.embedded
            && !walk.stale.contains(&Resettable::MatchExtent)
            && !program.specials.contains(&Special::Symtab),
    }
}

struct Freshness {
    /// What has certainly been set on the way here.
    fresh: Vec<Resettable>,
    /// What is used somewhere without that.
    stale: BTreeSet<Resettable>,
}

impl Freshness {
    /// Statements that may not be run.
    fn body(&mut self, body: &[Stmt]) {
        let known = self.fresh.len();
        body.iter().for_each(|stmt| self.stmt(stmt));
        self.fresh.truncate(known);
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Clear(Expr { op: Op::Array(Var::Global(index)), .. }) => {
                self.fresh.push(Resettable::Array(*index))
            }
            StmtKind::If { branches, otherwise } => {
                let mut after_first_test = None;
                for branch in branches {
                    self.test(&branch.test, &branch.body);
                    after_first_test.get_or_insert(self.fresh.len());
                }
                self.body(otherwise);
                self.fresh.truncate(after_first_test.unwrap_or(usize::MAX));
            }
            StmtKind::Loop { before, body, step, after, .. } => {
                self.test(before.as_ref().unwrap_or(&Expr::default()), body);
                self.body(step);
                self.maybe(after);
            }
            StmtKind::ForIn { array, body, .. } => {
                self.expr(array);
                self.body(body);
            }
            StmtKind::Breakable { body, .. } => self.body(body),
            _ => self.children(Node::Stmt(stmt)),
        }
    }

    /// A test, and the body that runs if it holds: then both sides of each `&&` have been evaluated.
    fn test(&mut self, test: &Expr, body: &[Stmt]) {
        let (first, later) = if let Op::And(tests) = &test.op { (&tests[0], &tests[1..]) } else { (test, &[][..]) };
        self.expr(first);
        let known = self.fresh.len();
        later.iter().for_each(|operand| self.expr(operand));
        self.body(body);
        self.fresh.truncate(known);
    }

    fn maybe<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr>) {
        for operand in operands {
            let known = self.fresh.len();
            self.expr(operand);
            self.fresh.truncate(known);
        }
    }

    fn children(&mut self, node: Node<'_>) {
        for child in node.children() {
            match child {
                Node::Stmt(stmt) => self.stmt(stmt),
                Node::Expr(expr) => self.expr(expr),
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.op {
            Op::Array(Var::Global(index)) => self.used(Resettable::Array(*index)),
            Op::Special(Special::Rstart | Special::Rlength) => self.used(Resettable::MatchExtent),
            Op::And(operands) | Op::Or(operands) => {
                self.expr(&operands[0]);
                self.maybe(&operands[1..]);
            }
            Op::Conditional(parts) => {
                self.expr(&parts[0]);
                self.maybe(&parts[1..]);
            }
            Op::Builtin(builtin @ (Builtin::Split | Builtin::Patsplit | Builtin::Match), args) => {
                let (filled, read): (Vec<&Expr>, Vec<&Expr>) =
                    args.iter().partition(|arg| matches!(arg.op, Op::Array(_)));
                read.into_iter().for_each(|arg| self.expr(arg));
                self.fresh.extend(filled.into_iter().filter_map(global_named).map(Resettable::Array));
                self.fresh.extend((*builtin == Builtin::Match).then_some(Resettable::MatchExtent));
            }
            _ => self.children(Node::Expr(expr)),
        }
    }

    fn used(&mut self, state: Resettable) {
        if !self.fresh.contains(&state) {
            self.stale.insert(state);
        }
    }
}
