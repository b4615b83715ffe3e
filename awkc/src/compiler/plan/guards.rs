//! Finds the statements that only the main thread may run, and the loops in which a worker must be stoppable.

use std::collections::{BTreeMap, HashSet};

use awkrt_syntax::special::{Initial, Special};

use super::fresh::Scratch;
use super::{Check, Checks, Merge, global_named};
use crate::compiler::builtins::{Builtin, Effect, Param};
use crate::compiler::ir::{CompareOp, Expr, Node, Op, Program, Role, Shape, Stmt, StmtKind, Var, any_expr, any_stmt};

/// A place where records stop being independent.
#[derive(Clone, Debug)]
pub struct Guard {
    pub line: u32,
    /// What the line does.
    pub reason: String,
}

pub struct Guards<'a> {
    program: &'a Program,
    scratch: &'a Scratch,
    merged: &'a BTreeMap<usize, Merge>,
    /// The ids of the statements that workers pass over.
    noted: HashSet<usize>,
    function: usize,
    pub checks: Checks,
    pub found: Vec<Guard>,
}

impl<'a> Guards<'a> {
    pub fn new(
        program: &'a Program,
        scratch: &'a Scratch,
        merged: &'a BTreeMap<usize, Merge>,
        noted: HashSet<usize>,
    ) -> Self {
        Self { program, scratch, merged, noted, function: 0, checks: Checks::default(), found: Vec::new() }
    }

    pub fn find(&mut self, function: usize) {
        self.function = function;
        self.guard(&self.program.functions[function].body);
    }

    /// The guard that every record reaches, if there is one.
    pub fn unavoidable(&self, body: &[Stmt]) -> Option<Guard> {
        let is_serial = |stmt: &&Stmt| matches!(self.checks.0.get(&stmt.id).map(Vec::as_slice), Some([Check::Serial]));
        let may_skip = |stmt: &Stmt| any_stmt(std::slice::from_ref(stmt), |kind| *kind == StmtKind::Next);
        let guarded = body.iter().find(|stmt| is_serial(stmt) || may_skip(stmt)).filter(is_serial)?;
        self.found.iter().rfind(|found| found.line == guarded.line).cloned()
    }

    /// Guards the statements of `body` that need it, as far as a worker can get.
    fn guard(&mut self, body: &[Stmt]) {
        for stmt in body {
            if self.noted.contains(&stmt.id) {
                continue;
            }
            let Some(reason) = self.reason(Node::Stmt(stmt)) else {
                self.guard_within(stmt);
                continue;
            };
            let check = self.check_for(stmt);
            let stops_workers = matches!(check, Check::Serial);
            let reason = if stops_workers { reason } else { format!("{reason} (unless it has that value already)") };
            self.found.push(Guard { line: stmt.line, reason });
            self.checks.add(stmt, check);
            if stops_workers {
                break;
            }
        }
    }

    /// Scripts often assign a constant for each record, as in `{ OFS = "\t" }`, and after the first that changes nothing.
    fn check_for(&self, stmt: &Stmt) -> Check {
        let StmtKind::Assign(place, constant @ Expr { op: Op::Num(_) | Op::Text(_), .. }) = &stmt.kind else {
            return Check::Serial;
        };
        let variable = match place.op {
            Op::Special(special) if !matches!(special.initial(), Initial::Counter | Initial::Array) => place.clone(),
            Op::Var(mention) if self.program.variable(self.function, mention.var).shape == Shape::Scalar => {
                Expr::var(mention.var)
            }
            _ => return Check::Serial,
        };
        Check::SerialUnlessHeld(variable, constant.clone())
    }

    fn guard_within(&mut self, stmt: &Stmt) {
        // A worker may be given a record that the program never reaches, or reaches in another state.
        if may_run_long(stmt) {
            self.checks.add(stmt, Check::Stoppable);
        }
        Node::Stmt(stmt).operands().for_each(|operand| self.guard_blocks(operand));
        stmt.bodies().into_iter().for_each(|body| self.guard(body));
    }

    fn guard_blocks(&mut self, expr: &Expr) {
        if let Op::Block(body, _) = &expr.op {
            self.guard(body);
        }
        expr.operands().for_each(|operand| self.guard_blocks(operand));
    }

    /// Why a worker must not run `node`, not counting the statements within it.
    fn reason(&self, node: Node<'_>) -> Option<String> {
        let own = match node {
            Node::Expr(expr) => self.expr_reason(expr),
            Node::Stmt(stmt) => self.stmt_reason(stmt),
        };
        own.or_else(|| node.operands().find_map(|operand| self.reason(Node::Expr(operand))))
    }

    fn stmt_reason(&self, stmt: &Stmt) -> Option<String> {
        match &stmt.kind {
            StmtKind::Assign(place, _) | StmtKind::Extend { place, .. } | StmtKind::Clear(place) => self.change(place),
            StmtKind::Delete(element) => self.change(&element.array),
            StmtKind::Print { to: Some(_), .. } if self.program.mentions(Special::Procinfo) => {
                Some("redirects its output, and PROCINFO may make a failure set ERRNO".to_owned())
            }
            StmtKind::Exit(_) => Some("exits".to_owned()),
            StmtKind::NextFile => Some("skips to the next file".to_owned()),
            StmtKind::ForIn { .. } if self.program.mentions(Special::Procinfo) => {
                Some("may sort by PROCINFO".to_owned())
            }
            _ => None,
        }
    }

    fn expr_reason(&self, expr: &Expr) -> Option<String> {
        match &expr.op {
            Op::AddTo(element, _) => self.change(&element.array),
            Op::Replace(_, operands) => self.change(&operands[2]),
            Op::Getline(_) => Some("uses getline".to_owned()),
            Op::CallByName(_) | Op::CallHost(..) => Some("calls a function that could do anything".to_owned()),
            Op::Symbols => Some("keeps its variables in SYMTAB".to_owned()),
            Op::Special(special @ (Special::Argv | Special::Environ))
                if !self.program.nested_specials.contains(special) =>
            {
                None
            }
            Op::Special(special) if special.is_array() => Some(format!("uses {}", special.name())),
            Op::Builtin(builtin, args) => {
                let signature = builtin.signature();
                let depends = match builtin {
                    Builtin::Match => !self.scratch.match_extent,
                    Builtin::Strftime => args.len() < 2,
                    Builtin::Asort | Builtin::Asorti => args.len() > 2,
                    _ => signature.effect == Effect::External,
                };
                let mut filled =
                    args.iter().enumerate().filter(|(position, _)| signature.param(*position) == Param::Array);
                depends
                    .then(|| format!("calls {}", signature.name))
                    .or_else(|| filled.find_map(|(_, array)| self.change(array)))
            }
            _ => {
                let global = &self.program.globals[global_named(expr)?];
                matches!(global.shape, Shape::Mixed | Shape::Array { nested: true })
                    .then(|| format!("uses `{}`, which may hold arrays", global.name))
            }
        }
    }

    /// Why a worker must not change `place`, which may be a whole array.
    fn change(&self, place: &Expr) -> Option<String> {
        let is_carried = |index: &usize| !self.scratch.globals.contains(index) && !self.merged.contains_key(index);
        let global = match &place.op {
            Op::Element(element) => return self.change(&element.array),
            Op::Special(Special::Nf) => return None,
            Op::Special(special) => return Some(format!("changes {}", special.name())),
            Op::Array(param @ Var::Local(index)) if *index < self.program.functions[self.function].arity => {
                let param = &self.program.variable(self.function, *param).inferred;
                if param.may_be_special {
                    return Some("changes an array that may be ARGV or ENVIRON".to_owned());
                }
                let aliases = |index: &usize| self.program.globals[*index].inferred.alias_class == param.alias_class;
                (0..self.program.globals.len()).filter(aliases).find(is_carried)
            }
            _ => global_named(place).filter(is_carried),
        };
        global.map(|index| match &self.program.globals[index] {
            global if global.role == Role::Range => "is within a range".to_owned(),
            global => format!("changes `{}`, and a later record may depend on that", global.name),
        })
    }
}

/// Whether `stmt` is a loop that may take much longer than it takes to go through a record.
fn may_run_long(stmt: &Stmt) -> bool {
    let StmtKind::Loop { before, body, step, .. } = &stmt.kind else { return false };
    let (Some(Expr { op: Op::Compare(op, operands), .. }), [step]) = (before, &step[..]) else { return true };
    let (Some(addition), Some(counter), Some(bound)) =
        (step.kind.as_addition(), operands[0].ty.range(), operands[1].ty.range())
    else {
        return true;
    };
    let is_short = match op {
        CompareOp::Less | CompareOp::LessOrEqual => !addition.subtracts && counter.min >= -1024 && bound.is_modest(),
        CompareOp::Greater | CompareOp::GreaterOrEqual => {
            addition.subtracts && bound.min >= -1024 && counter.is_modest()
        }
        CompareOp::Equal | CompareOp::NotEqual => false,
    };
    let is_moved =
        |kind: &StmtKind| kind.target().is_some_and(|place| operands.iter().any(|it| it.any(|op| *op == place.op)));
    let counts = *addition.owner == operands[0] && addition.amount.as_number().is_some_and(|amount| amount >= 1.0);
    let is_local = matches!(addition.owner.op.variable(), Some(Var::Local(_)));
    let may_be_moved = any_stmt(body, is_moved) || (!is_local && any_expr(body, Op::runs_code));
    !counts || may_be_moved || !is_short
}
