//! Definite assignment: marks the reads that can only see what the program itself has assigned.
//!
//! Any global can be set from the command line before a rule runs, and during a plain `getline`, which may pass
//! `name=value` operands. So those are the points at which nothing is known.

use std::collections::HashMap;

use crate::compiler::ir::{Expr, FunctionKind, Label, Node, NodeMut, Op, Program, Role, Stmt, StmtKind, Var, any_expr};

/// Which variables are assigned, globals first; `None` where nothing can reach.
type Known = Option<Vec<bool>>;

fn meet(into: &mut Known, other: &Known) {
    match (into.as_mut(), other) {
        (Some(known), Some(other)) => known.iter_mut().zip(other).for_each(|(known, other)| *known &= other),
        (None, _) => into.clone_from(other),
        (_, None) => {}
    }
}

/// Sets [`crate::compiler::ir::Mention::assigned`] throughout `program`.
pub fn mark(program: &mut Program) {
    let globals = program.globals.len();
    let mut callable = program.functions.iter().filter(|function| !matches!(function.kind, FunctionKind::Rules(_)));
    let calls_may_read = callable.any(|function| any_expr(&function.body, |op| *op == Op::Getline(None)));
    let entry = |kind: FunctionKind| (kind != FunctionKind::Direct).then(|| vec![false; globals]);
    let mut entries: Vec<Known> = program.functions.iter().map(|function| entry(function.kind)).collect();
    let mut done: Vec<Known> = vec![None; entries.len()];
    while let Some(number) = (0..entries.len()).rfind(|number| entries[*number] != done[*number]) {
        done[number].clone_from(&entries[number]);
        let function = &mut program.functions[number];
        let locals =
            function.locals.iter().enumerate().map(|(at, local)| at < function.arity || local.role != Role::Named);
        let state = entries[number].clone().map(|known| known.into_iter().chain(locals).collect());
        Walk { state, globals, calls_may_read, entries: &mut entries, jumps: HashMap::new() }.body(&mut function.body);
    }
}

struct Walk<'a> {
    state: Known,
    globals: usize,
    /// Whether some function has a plain `getline`.
    calls_may_read: bool,
    /// For each function, what is known of the globals at all its calls.
    entries: &'a mut [Known],
    /// What is known at all the breaks (true) or continues of a label.
    jumps: HashMap<(Label, bool), Known>,
}

impl Walk<'_> {
    fn body(&mut self, body: &mut [Stmt]) {
        body.iter_mut().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        if stmt.kind.is_loop() {
            let may_sort = self.calls_may_read && matches!(stmt.kind, StmtKind::ForIn { .. });
            let reads = |node: Node<'_>| matches!(node, Node::Expr(expr) if self.may_read_operands(expr));
            self.forget_globals_if(may_sort || Node::Stmt(stmt).any(&reads));
        }
        match &mut stmt.kind {
            StmtKind::If { branches, otherwise } => {
                let mut joined = None;
                for branch in branches {
                    self.expr(&mut branch.test);
                    let untaken = self.state.clone();
                    self.body(&mut branch.body);
                    meet(&mut joined, &std::mem::replace(&mut self.state, untaken));
                }
                self.body(otherwise);
                meet(&mut self.state, &joined);
            }
            StmtKind::Loop { label, before, body, step, after } => {
                self.loop_test(*label, before);
                self.body(body);
                self.land(*label, false);
                self.body(step);
                self.loop_test(*label, after);
                self.state = None;
                self.land(*label, true);
            }
            StmtKind::ForIn { label, array, body, .. } => {
                self.expr(array);
                let untaken = self.state.clone();
                self.body(body);
                self.land(*label, true);
                meet(&mut self.state, &untaken);
            }
            StmtKind::Breakable { label, body } => {
                self.body(body);
                self.land(*label, true);
            }
            _ => self.simple_stmt(stmt),
        }
    }

    fn simple_stmt(&mut self, stmt: &mut Stmt) {
        self.children(NodeMut::Stmt(stmt));
        if let StmtKind::Assign(Expr { op: Op::Var(place), .. }, _) = &mut stmt.kind {
            place.assigned = true;
        }
        if let Some(slot) = stmt.kind.target().and_then(|place| place.op.variable()).map(|var| self.slot(var)) {
            self.state.iter_mut().for_each(|known| known[slot] = true);
        }
        match &stmt.kind {
            StmtKind::Break(label) | StmtKind::Continue(label) => {
                let target = self.jumps.entry((*label, matches!(stmt.kind, StmtKind::Break(_)))).or_default();
                meet(target, &self.state.take());
            }
            StmtKind::Next | StmtKind::NextFile | StmtKind::Exit(_) | StmtKind::Return(_) => self.state = None,
            _ => {}
        }
    }

    fn loop_test(&mut self, label: Label, test: &mut Option<Expr>) {
        if let Some(test) = test {
            self.expr(test);
            meet(self.jumps.entry((label, true)).or_default(), &self.state);
        }
    }

    fn land(&mut self, label: Label, breaks: bool) {
        meet(&mut self.state, &self.jumps.remove(&(label, breaks)).flatten());
    }

    fn children(&mut self, node: NodeMut<'_>) {
        for child in node.children() {
            match child {
                NodeMut::Stmt(stmt) => self.stmt(stmt),
                NodeMut::Expr(expr) => self.expr(expr),
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.op {
            Op::Var(mention) => {
                mention.assigned = self.state.as_ref().is_none_or(|known| known[self.slot(mention.var)])
            }
            Op::And(tests) | Op::Or(tests) => self.first_then_maybe(tests),
            Op::Conditional(parts) => self.first_then_maybe(&mut parts[..]),
            _ => self.children(NodeMut::Expr(expr)),
        }
        if let Op::Call(callee, _) = &expr.op {
            meet(&mut self.entries[*callee], &self.state.as_ref().map(|known| known[..self.globals].to_vec()));
        }
        self.forget_globals_if(self.may_read_operands(expr));
    }

    /// Operands of which only the first is certain to be evaluated.
    fn first_then_maybe(&mut self, operands: &mut [Expr]) {
        for (position, operand) in operands.iter_mut().enumerate() {
            let skipped = if position > 0 && operand.has_effects() { self.state.clone() } else { None };
            self.expr(operand);
            meet(&mut self.state, &skipped);
        }
    }

    fn may_read_operands(&self, expr: &Expr) -> bool {
        expr.op == Op::Getline(None) || (self.calls_may_read && expr.op.runs_code())
    }

    fn forget_globals_if(&mut self, forget: bool) {
        if let (true, Some(known)) = (forget, &mut self.state) {
            known[..self.globals].fill(false);
        }
    }

    fn slot(&self, var: Var) -> usize {
        match var {
            Var::Global(index) => index,
            Var::Local(index) => self.globals + index,
        }
    }
}
