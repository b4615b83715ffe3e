//! Marks the statements that only the main thread may run.

use std::collections::BTreeMap;

use super::Merge;
use awkrt_syntax::special::{Initial, Special};

use super::fresh::Scratch;
use super::global_named;
use crate::compiler::analysis::Analysis;
use crate::compiler::builtins::{Builtin, Effect, Param};
use crate::compiler::ir::{Expr, Node, NodeMut, Program, Role, Shape, Stmt, StmtKind, Var};

/// A place where records stop being independent.
#[derive(Clone, Debug)]
pub struct Guard {
    pub line: u32,
    /// What the line does.
    pub reason: String,
}

pub struct Guards<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    scratch: &'a Scratch,
    merged: &'a BTreeMap<usize, Merge>,
    function: usize,
    pub found: Vec<Guard>,
}

impl<'a> Guards<'a> {
    pub fn new(
        program: &'a Program,
        analysis: &'a Analysis,
        scratch: &'a Scratch,
        merged: &'a BTreeMap<usize, Merge>,
    ) -> Self {
        Self { program, analysis, scratch, merged, function: 0, found: Vec::new() }
    }

    pub fn insert(&mut self, function: usize, body: &mut Vec<Stmt>) {
        self.function = function;
        self.guard(body);
    }

    /// The guard that every record reaches, if there is one.
    pub fn unavoidable(&self, body: &[Stmt]) -> Option<Guard> {
        let may_skip = |stmt: &Stmt| {
            let mut found = false;
            Node::Stmt(stmt).walk(&mut |node| found |= matches!(node, Node::Stmt(Stmt { kind: StmtKind::Next, .. })));
            found
        };
        let guard = body.iter().take_while(|stmt| !may_skip(stmt)).find(|stmt| stmt.kind == StmtKind::Serial)?;
        self.found.iter().rfind(|found| found.line == guard.line).cloned()
    }

    /// Guards the statements of `body` that need it, as far as a worker can get.
    fn guard(&mut self, body: &mut Vec<Stmt>) {
        let mut statements = std::mem::take(body).into_iter();
        for mut stmt in statements.by_ref() {
            let Some(reason) = self.reason(Node::Stmt(&stmt)) else {
                self.guard_within(NodeMut::Stmt(&mut stmt));
                body.push(stmt);
                continue;
            };
            let (line, kind) = (stmt.line, self.guard_for(&stmt));
            let stops_workers = kind == StmtKind::Serial;
            let reason = if stops_workers { reason } else { format!("{reason} (unless it has that value already)") };
            self.found.push(Guard { line, reason });
            body.extend([Stmt { kind, line }, stmt]);
            if stops_workers {
                break;
            }
        }
        body.extend(statements);
    }

    /// Scripts often assign a constant for each record, as in `{ OFS = "\t" }`, and after the first that changes nothing.
    fn guard_for(&self, stmt: &Stmt) -> StmtKind {
        let StmtKind::Assign(place, constant @ (Expr::Num(_) | Expr::Text(_))) = &stmt.kind else {
            return StmtKind::Serial;
        };
        let variable = match place {
            Expr::Special(special) if !matches!(special.initial(), Initial::Counter | Initial::Array) => place.clone(),
            Expr::Var(mention) if self.program.variable(self.function, mention.var).shape == Shape::Scalar => {
                Expr::var(mention.var)
            }
            _ => return StmtKind::Serial,
        };
        StmtKind::SerialUnlessHeld(variable, constant.clone())
    }

    fn guard_within(&mut self, mut node: NodeMut<'_>) {
        match &mut node {
            NodeMut::Expr(Expr::Block(body, value)) => {
                // The value is one more statement, as far as guards go.
                let line = body.first().map_or(0, |first| first.line);
                body.push(Stmt { kind: StmtKind::Eval(std::mem::replace(value, Expr::Unset)), line });
                self.guard(body);
                if let Some(Stmt { kind: StmtKind::Eval(guarded), .. }) = body.pop() {
                    **value = guarded;
                }
                return;
            }
            NodeMut::Stmt(stmt) => match &mut stmt.kind {
                StmtKind::If { branches, otherwise } => {
                    branches
                        .iter_mut()
                        .map(|branch| &mut branch.body)
                        .chain([otherwise])
                        .for_each(|body| self.guard(body));
                }
                StmtKind::Loop { body, step, .. } => [body, step].into_iter().for_each(|body| self.guard(body)),
                StmtKind::ForIn { body, .. } | StmtKind::Breakable { body, .. } => self.guard(body),
                _ => {}
            },
            NodeMut::Expr(_) => {}
        }
        node.children()
            .into_iter()
            .filter(|child| matches!(child, NodeMut::Expr(_)))
            .for_each(|child| self.guard_within(child));
    }

    /// Why a worker must not run `node`, not counting the statements within it.
    fn reason(&self, node: Node<'_>) -> Option<String> {
        let own = match node {
            Node::Expr(Expr::Block(..)) => return None,
            Node::Expr(expr) => self.expr_reason(expr),
            Node::Stmt(stmt) => self.stmt_reason(stmt),
        };
        own.or_else(|| {
            node.children()
                .into_iter()
                .filter(|child| matches!(child, Node::Expr(_)))
                .find_map(|child| self.reason(child))
        })
    }

    fn stmt_reason(&self, stmt: &Stmt) -> Option<String> {
        match &stmt.kind {
            StmtKind::Assign(place, _) | StmtKind::Append(place, _) | StmtKind::Clear(place) => self.change(place),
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
        match expr {
            Expr::AddTo(element, _) => self.change(&element.array),
            Expr::Getline(_) => Some("uses getline".to_owned()),
            Expr::CallByName(_) | Expr::CallHost(..) => Some("calls a function that could do anything".to_owned()),
            Expr::Symbols => Some("keeps its variables in SYMTAB".to_owned()),
            Expr::Special(special @ (Special::Argv | Special::Environ))
                if !self.program.nested_specials.contains(special) =>
            {
                None
            }
            Expr::Special(special) if special.is_array() => Some(format!("uses {}", special.name())),
            Expr::Builtin(builtin, args) => {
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
        let global = match place {
            Expr::Element(element) => return self.change(&element.array),
            Expr::Special(Special::Nf) => return None,
            Expr::Special(special) => return Some(format!("changes {}", special.name())),
            Expr::Array(param @ Var::Local(index)) if *index < self.program.functions[self.function].arity => {
                if self.analysis.types.may_be_special(self.function, *param) {
                    return Some("changes an array that may be ARGV or ENVIRON".to_owned());
                }
                let aliases =
                    |index: &usize| self.analysis.types.may_alias((self.function, *param), (0, Var::Global(*index)));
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
