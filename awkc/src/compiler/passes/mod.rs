//! The passes, each from IR to IR. Those that are not required only make the program cheaper.
//!
//! Those before `infer` give one spelling to what can be written in several, so that nothing later need know the others.

mod constants;
mod forward;
mod infer;
mod inline;
mod narrow;
mod normalise;
mod order;
mod replace;
mod specialise;
mod symbols;
mod tables;
mod tidy;
mod update;

use std::collections::HashMap;

use super::Options;
use super::ir::{Aliases, Expr, Function, Node, NodeMut, Op, Program, Role, Shape, Var, Variable, visit, visit_mut};

/// One step from the general translation to the cheapest.
pub struct Pass {
    /// What tests call it.
    pub name: &'static str,
    /// Whether it runs even with the analyses off.
    pub is_required: bool,
    run: fn(&mut Program, &Options),
}

/// The passes in their order.
pub const PASSES: [Pass; 11] = [
    Pass { name: "symbols", is_required: true, run: symbols::run },
    Pass { name: "inline", is_required: false, run: inline::run },
    Pass { name: "forward", is_required: false, run: forward::run },
    Pass { name: "constants", is_required: false, run: constants::run },
    Pass { name: "normalise", is_required: false, run: normalise::run },
    Pass { name: "tables", is_required: false, run: tables::run },
    Pass { name: "specialise", is_required: false, run: specialise::run },
    Pass { name: "infer", is_required: true, run: infer::run },
    Pass { name: "order", is_required: true, run: order::run },
    Pass { name: "narrow", is_required: false, run: narrow::run },
    Pass { name: "tidy", is_required: true, run: tidy::run },
];

/// Runs the passes that are `chosen`.
pub fn run(program: &mut Program, options: &Options, chosen: impl Fn(&Pass) -> bool) {
    PASSES.iter().filter(|pass| chosen(pass)).for_each(|pass| (pass.run)(program, options));
    let mut ids = 0..;
    for function in &mut program.functions {
        find_movable_temporaries(function);
        visit_mut(&mut function.body, |node| {
            if let NodeMut::Stmt(stmt) = node {
                stmt.id = ids.next().unwrap_or_default();
            }
        });
    }
}

/// No pass puts the use of a temporary in a loop that its definition is outside, so one mention is one read.
fn find_movable_temporaries(function: &mut Function) {
    let mut uses = Uses::default();
    visit(&function.body, |node| uses.note(node, 1));
    for (index, local) in function.locals.iter_mut().enumerate().filter(|(_, local)| local.is_temporary()) {
        local.role = if uses.of(index) == 1 { Role::Once } else { Role::Shared };
    }
}

/// How often locals are mentioned.
#[derive(Default)]
struct Uses(HashMap<usize, usize>);

impl Uses {
    fn of(&self, local: usize) -> usize {
        self.0.get(&local).copied().unwrap_or(0)
    }

    fn note(&mut self, node: Node<'_>, times: usize) {
        if let Node::Expr(expr) = node
            && let Some(Var::Local(local)) = expr.op.variable()
        {
            *self.0.entry(local).or_default() += times;
        }
    }

    /// Counts each mention within `node`, `times` over.
    fn add(&mut self, node: Node<'_>, times: usize) {
        node.walk(&mut |inner| self.note(inner, times));
    }
}

/// The variables that the body of one function can name, while a pass has that body out of it.
struct Scope<'a> {
    globals: &'a [Variable],
    function: &'a mut Function,
}

impl Scope<'_> {
    /// Lets `rewrite` change the body of each function.
    fn each(program: &mut Program, mut rewrite: impl FnMut(&mut Scope<'_>, &mut Vec<super::ir::Stmt>)) {
        for function in &mut program.functions {
            let mut body = std::mem::take(&mut function.body);
            rewrite(&mut Scope { globals: &program.globals, function }, &mut body);
            function.body = body;
        }
    }

    fn variable(&self, var: Var) -> &Variable {
        match var {
            Var::Global(index) => &self.globals[index],
            Var::Local(index) => &self.function.locals[index],
        }
    }

    fn is_scalar_variable(&self, expr: &Expr) -> bool {
        matches!(expr.op, Op::Var(mention) if self.variable(mention.var).shape == Shape::Scalar)
    }

    fn is_temporary(&self, op: &Op) -> bool {
        op.variable().is_some_and(|var| self.variable(var).is_temporary())
    }

    /// Whether the two may use the same array.
    fn overlap(&self, left: &Expr, right: &Expr) -> bool {
        Aliases { arity: self.function.arity }.overlap(left, right)
    }

    /// Whether evaluating `expr` may decide that something is a scalar or an array.
    fn settles_shapes(&self, expr: &Expr) -> bool {
        expr.any(|op| match op {
            Op::Var(mention) => self.variable(mention.var).shape == Shape::Mixed,
            _ => matches!(op, Op::Reference(_)),
        })
    }

    /// Whether nothing could tell that `expr` has been evaluated.
    fn is_inert(&self, expr: &Expr) -> bool {
        !self.settles_shapes(expr) && !expr.any(|op| op.has_effect() || op.may_fail() || matches!(op, Op::Element(_)))
    }
}
