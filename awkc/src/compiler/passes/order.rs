//! Finds the arrays whose order of keys can be seen. In a dialect that has gawk's order, only those pay for keeping it.
//!
//! A loop shows the order unless its turns commute: each may only count, and read or change the elements under its own
//! key. Even then it passes the order on to any array in which it creates elements.

use std::collections::BTreeSet;

use awkrt_syntax::release::KeyOrder;

use crate::compiler::Options;
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{
    CallGraph, Expr, FunctionKind, Node, Op, Program, Shape, Stmt, StmtKind, Type, Var, any_expr, any_stmt, visit,
};

/// Arrays that may be one another. `None` stands for all that may hold arrays or lie within them.
type Family = Option<usize>;

pub fn run(program: &mut Program, options: &Options) {
    if options.settings.key_order() == KeyOrder::Own {
        return;
    }
    let mut found = Findings::default();
    for function in CallGraph::of(program).live() {
        let site = Site { program, function, may_ignore_order: options.optimise && !options.embedded };
        visit(&program.functions[function].body, |node| site.note(node, &mut found));
    }
    while let Some(position) = found.passed_on.iter().position(|(_, to)| found.shown.contains(to)) {
        found.shown.insert(found.passed_on.swap_remove(position).0);
    }
    for (function, var) in program.variables() {
        let family = Site { program, function, may_ignore_order: false }.family_of(var);
        let variable = program.variable_mut(function, var);
        variable.inferred.shows_order = variable.shape != Shape::Scalar && found.shown.contains(&family);
        variable.inferred.has_input_keys = found.input_keys.contains(&family);
    }
}

#[derive(Default)]
struct Findings {
    shown: BTreeSet<Family>,
    /// A loop over the first creates elements in the second.
    passed_on: Vec<(Family, Family)>,
    input_keys: BTreeSet<Family>,
}

struct Site<'a> {
    program: &'a Program,
    function: usize,
    may_ignore_order: bool,
}

impl Site<'_> {
    fn family_of(&self, var: Var) -> Family {
        let variable = self.program.variable(self.function, var);
        (variable.shape == Shape::Array { nested: false }).then_some(variable.inferred.alias_class)
    }

    fn family(&self, array: &Expr) -> Family {
        if let Op::Array(var) = array.op { self.family_of(var) } else { None }
    }

    fn note(&self, node: Node<'_>, found: &mut Findings) {
        match node {
            Node::Stmt(Stmt { kind: StmtKind::ForIn { array, body, .. }, .. }) => {
                let family = self.family(array);
                match self.arrays_of_commuting_turns(body).filter(|_| self.may_ignore_order) {
                    Some(used) => found.passed_on.extend(used.into_iter().map(|other| (family, other))),
                    None => _ = found.shown.insert(family),
                }
            }
            // Ties keep the order in which they were.
            Node::Expr(Expr { op: Op::Builtin(Builtin::Asort | Builtin::Asorti, args), .. }) => {
                found.shown.insert(self.family(&args[0]));
            }
            Node::Expr(Expr { op: Op::Element(element) | Op::AddTo(element, _), .. }) => {
                let may_be_input = matches!(element.key.ty, Type::Input | Type::Dynamic);
                found.input_keys.extend(may_be_input.then(|| self.family(&element.array)));
            }
            // A subarray may be passed for a parameter that is not known to hold arrays.
            Node::Expr(Expr { op: Op::Call(callee, args), .. }) => {
                for (position, _) in args.iter().enumerate().filter(|(_, arg)| matches!(arg.op, Op::AsArray(_))) {
                    let param = Site { function: *callee, ..*self }.family_of(Var::Local(position));
                    found.passed_on.push((None, param));
                }
            }
            _ => {}
        }
    }

    /// The arrays that a loop with this `body` uses, if the order of its turns cannot matter otherwise.
    fn arrays_of_commuting_turns(&self, body: &[Stmt]) -> Option<Vec<Family>> {
        let (Stmt { kind: StmtKind::Assign(key @ Expr { op: Op::Var(mention), .. }, _), .. }, turn) =
            body.split_first()?
        else {
            return None;
        };
        if !self.is_only_for_loops(mention.var) {
            return None;
        }
        let is_key = |op: &Op| *op == key.op;
        if !any_expr(turn, |op| is_key(op) || op.runs_code()) {
            return Some(Vec::new());
        }
        let (mut used, mut counted, mut mentions, mut commutes) = (Vec::new(), Vec::new(), Vec::new(), true);
        let mut use_element = |element: &crate::compiler::ir::Element| {
            used.push(self.family(&element.array));
            element.key == *key && !element.nested
        };
        visit(turn, |node| {
            commutes &= match node {
                Node::Stmt(stmt) => match (&stmt.kind, stmt.kind.as_addition()) {
                    (StmtKind::Assign(place, _), Some(addition)) => {
                        counted.extend(place.op.variable());
                        addition.amount.ty.range().is_some_and(|range| range.min >= -1024 && range.max <= 1024)
                    }
                    (StmtKind::Assign(place, _), None) => matches!(place.op, Op::Element(_)),
                    (StmtKind::Delete(element), _) => use_element(element),
                    (other, _) => matches!(other, StmtKind::If { .. } | StmtKind::Let(..) | StmtKind::Eval(_)),
                },
                Node::Expr(expr) => match &expr.op {
                    Op::Element(element) | Op::In(element) | Op::AddTo(element, _) => use_element(element),
                    Op::Var(mention) => {
                        mentions.push(mention.var);
                        true
                    }
                    other => !other.may_fail() && !other.sees_keys(),
                },
            };
        });
        // An addition names its variable twice, and any further mention would see how far the count has got.
        let times = |list: &[Var], var: &Var| list.iter().filter(|other| *other == var).count();
        let is_unread = |var: &Var| times(&mentions, var) == 2 * times(&counted, var) && *var != mention.var;
        (commutes && counted.iter().all(is_unread)).then_some(used)
    }

    /// Whether the key that is left in `var` after a loop is never read: it is used only inside loops that bind it, and
    /// none of those can run while another is under way.
    fn is_only_for_loops(&self, var: Var) -> bool {
        let binds = |kind: &StmtKind| {
            matches!(kind, StmtKind::ForIn { body, .. }
                if body.first().and_then(|first| first.kind.target()).is_some_and(|it| it.op.variable() == Some(var)))
        };
        let is_local = matches!(var, Var::Local(_));
        let mut functions = self.program.functions.iter().enumerate();
        let is_in_rules = matches!(self.program.functions[self.function].kind, FunctionKind::Rules(_));
        (is_local || is_in_rules)
            && functions.all(|(number, function)| {
                (is_local && number != self.function)
                    || function.body.iter().all(|stmt| !is_used_outside(Node::Stmt(stmt), var, &binds))
            })
    }
}

fn is_used_outside(node: Node<'_>, var: Var, binds: &dyn Fn(&StmtKind) -> bool) -> bool {
    match node {
        Node::Stmt(Stmt { kind: kind @ StmtKind::ForIn { array, body, .. }, .. }) if binds(kind) => {
            array.mentions(var) || any_stmt(body, binds)
        }
        Node::Expr(expr) if expr.op.variable() == Some(var) => true,
        _ => node.children().into_iter().any(|child| is_used_outside(child, var, binds)),
    }
}
