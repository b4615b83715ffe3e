//! Finds the scratch state: what each record sets afresh before it uses it, and nothing needs afterwards.

use std::collections::BTreeSet;

use awkrt_syntax::special::Special;

use super::{global_named, mentioned_globals};
use crate::compiler::Options;
use crate::compiler::analysis::Analysis;
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{Expr, FunctionKind, Node, Phase, Program, Role, Shape, Stmt, StmtKind, Var};

pub struct Scratch {
    pub globals: BTreeSet<usize>,
    /// Whether `RSTART` and `RLENGTH` are scratch.
    pub match_extent: bool,
}

/// What can be set afresh as a whole. For scalars, definite assignment has already found out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Array(usize),
    MatchExtent,
}

pub fn scratch(
    program: &Program,
    analysis: &Analysis,
    main: usize,
    region: &BTreeSet<usize>,
    options: &Options,
) -> Scratch {
    let mut walk = Walk { fresh: Vec::new(), stale: BTreeSet::new() };
    // A function is taken to start with nothing fresh. What only `BEGIN` does is over before any worker starts.
    for function in
        analysis.calls.live().filter(|number| program.functions[*number].kind != FunctionKind::Rules(Phase::Begin))
    {
        walk.body(&program.functions[function].body);
    }
    let is_scratch = |index: &usize| match program.globals[*index].shape {
        Shape::Scalar => {
            program.globals[*index].role == Role::Named
                && analysis.types.slot(main, Var::Global(*index)).early_reads.only(&[])
        }
        Shape::Array { nested: false } => !options.embedded && !walk.stale.contains(&State::Array(*index)),
        _ => false,
    };
    Scratch {
        globals: mentioned_globals(program, region).into_iter().filter(is_scratch).collect(),
        match_extent: !options.embedded
            && !walk.stale.contains(&State::MatchExtent)
            && !program.mentions(Special::Symtab),
    }
}

struct Walk {
    /// What has certainly been set on the way here.
    fresh: Vec<State>,
    /// What is used somewhere without that.
    stale: BTreeSet<State>,
}

impl Walk {
    /// Statements that may not be run.
    fn body(&mut self, body: &[Stmt]) {
        let known = self.fresh.len();
        body.iter().for_each(|stmt| self.stmt(stmt));
        self.fresh.truncate(known);
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Clear(Expr::Array(Var::Global(index))) => self.fresh.push(State::Array(*index)),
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
                self.test(before.as_ref().unwrap_or(&Expr::Unset), body);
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
    fn test(&mut self, mut test: &Expr, body: &[Stmt]) {
        let mut later = Vec::new();
        while let Expr::And(operands) = test {
            later.push(&operands[1]);
            test = &operands[0];
        }
        self.expr(test);
        let known = self.fresh.len();
        later.into_iter().rev().for_each(|operand| self.expr(operand));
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
        match expr {
            Expr::Array(Var::Global(index)) => self.used(State::Array(*index)),
            Expr::Special(Special::Rstart | Special::Rlength) => self.used(State::MatchExtent),
            Expr::And(operands) | Expr::Or(operands) => {
                self.expr(&operands[0]);
                self.maybe(&operands[1..]);
            }
            Expr::Conditional(parts) => {
                self.expr(&parts[0]);
                self.maybe(&parts[1..]);
            }
            Expr::Builtin(builtin @ (Builtin::Split | Builtin::Patsplit | Builtin::Match), args) => {
                let (filled, read): (Vec<&Expr>, Vec<&Expr>) =
                    args.iter().partition(|arg| matches!(arg, Expr::Array(_)));
                read.into_iter().for_each(|arg| self.expr(arg));
                self.fresh.extend(filled.into_iter().filter_map(global_named).map(State::Array));
                self.fresh.extend((*builtin == Builtin::Match).then_some(State::MatchExtent));
            }
            _ => self.children(Node::Expr(expr)),
        }
    }

    fn used(&mut self, state: State) {
        if !self.fresh.contains(&state) {
            self.stale.insert(state);
        }
    }
}
