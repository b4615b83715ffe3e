//! The lints that a script's own way of saying things would draw in Rust. Only those are allowed, and only there.

use std::collections::{BTreeSet, HashMap};
use std::f64::consts;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Body, Generator, names};
use crate::compiler::ir::{
    ArithOp, CompareOp, Expr, Node, Op, Role, Shape, Stmt, StmtKind, Var, contains_jump, diverges, visit,
};

/// clippy's limit, less `self` and `rt`.
const MOST_PARAMETERS: usize = 5;

impl Generator<'_> {
    /// The inner attributes of the module.
    pub(super) fn module_lints(&self) -> TokenStream {
        // Nobody reads an embedded program, and its crate may deny any lint at all.
        if self.options.embedded {
            return quote! {
                #![allow(unused, non_snake_case, unused_comparisons, invalid_nan_comparisons)]
                #![allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            };
        }
        let locals = self.calls.live().flat_map(|function| names::of_locals(self.program, function));
        let mut identifiers = self.globals.iter().chain(self.functions.values()).cloned().chain(locals);
        if identifiers.all(|it| is_snake_case(&it)) { quote!() } else { quote!(#![allow(non_snake_case)]) }
    }
}

fn is_snake_case(identifier: &Ident) -> bool {
    let name = identifier.to_string();
    !name.contains(|c: char| c.is_ascii_uppercase()) && !name.trim_matches('_').contains("__")
}

impl Body<'_> {
    /// The attribute for a method with this `body`.
    pub(super) fn allowed_lints(&self, body: &[Stmt]) -> Option<TokenStream> {
        let function = &self.generator.program.functions[self.function];
        let mut lints = BTreeSet::new();
        visit(body, |node| {
            lints.extend(match node {
                Node::Stmt(stmt) => self.of_stmt(stmt),
                Node::Expr(expr) => of_expr(expr),
            });
        });
        lints.extend((function.arity > MOST_PARAMETERS).then_some("clippy::too_many_arguments"));
        lints.extend(self.has_dead_store().then_some("unused_assignments"));
        let lints = lints.into_iter().filter_map(|lint| lint.parse::<TokenStream>().ok()).collect::<Vec<_>>();
        (!lints.is_empty() && !self.generator.options.embedded).then(|| quote!(#[allow(#(#lints),*)]))
    }

    fn of_stmt(&self, stmt: &Stmt) -> Option<&'static str> {
        let is_bare_if = |body: &[Stmt]| matches!(body, [only] if only.kind.as_when().is_some() && self.generator.plan.checks(only).is_empty());
        let ends_by_order = |test: &Option<Expr>, is_negated: bool| match test.as_ref().map(|test| (test, &test.op)) {
            Some((_, Op::Block(_, value))) => is_partial_order(value),
            Some((test, _)) => is_negated && is_partial_order(test),
            None => false,
        };
        match &stmt.kind {
            StmtKind::Loop { before, after, .. } if ends_by_order(before, false) || ends_by_order(after, true) => {
                Some("clippy::neg_cmp_op_on_partial_ord")
            }
            StmtKind::ForIn { label, body, .. } if super::control::only_turn(*label, body).is_some() => None,
            StmtKind::Loop { label, body, .. } | StmtKind::ForIn { label, body, .. } => {
                (diverges(body) && !contains_jump(body, &StmtKind::Continue(*label))).then_some("clippy::never_loop")
            }
            StmtKind::If { branches, otherwise } if otherwise.is_empty() && is_bare_if(&branches.last()?.body) => {
                Some("clippy::collapsible_if")
            }
            StmtKind::If { .. } => {
                stmt.bodies().windows(2).any(|pair| pair[0] == pair[1]).then_some("clippy::if_same_then_else")
            }
            _ => None,
        }
    }

    /// Whether a local may be given a value that is never read.
    fn has_dead_store(&self) -> bool {
        let function = &self.generator.program.functions[self.function];
        let defined = super::function::defined_locals(&function.body);
        let is_scalar = |index: &usize| {
            function.locals[*index].role == Role::Named && function.locals[*index].shape == Shape::Scalar
        };
        let is_checked = |index: &usize| is_scalar(index) && !self.locals[*index].to_string().starts_with('_');
        (0..function.locals.len()).filter(is_checked).any(|local| {
            let mut stores = Stores { local, ..Stores::default() };
            // The second time, each loop starts with what the first brought to its end.
            for _ in 0..2 {
                (stores.reaching, stores.leaving) = Default::default();
                if !defined.contains(&local) {
                    stores.store(usize::MAX);
                }
                function.body.iter().for_each(|stmt| stores.stmt(stmt));
            }
            stores.is_read.values().any(|is_read| !is_read) || is_assigned_in_expression(&function.body, local)
        })
    }
}

/// [`Stores`] does not follow such a store, as in `while ((child = 2 * at) <= size)`.
fn is_assigned_in_expression(body: &[Stmt], local: usize) -> bool {
    let assigns = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Assign(place, _) if place.is_local(local));
    let mut is_found = false;
    visit(body, |node| {
        is_found |= matches!(node, Node::Expr(Expr { op: Op::Block(inner, _), .. }) if inner.iter().any(assigns))
    });
    is_found
}

/// Whether `test` becomes `<` or its kin in Rust.
fn is_order(test: &Expr) -> bool {
    matches!(&test.op, Op::Compare(op, operands)
        if !matches!(op, CompareOp::Equal | CompareOp::NotEqual) && operands.iter().all(|it| it.ty.is_numeric()))
}

fn is_partial_order(test: &Expr) -> bool {
    is_order(test) && !test.operands().all(|operand| operand.ty.is_whole())
}

fn of_expr(expr: &Expr) -> Option<&'static str> {
    let is_bound = |test: &&Expr| is_order(test) && test.operands().any(|operand| operand.op.is_constant());
    match &expr.op {
        Op::Num(number) if number.is_nan() => Some("invalid_nan_comparisons"),
        Op::Num(number) => {
            let known = [consts::PI, consts::TAU, consts::E, consts::SQRT_2, consts::LN_2, consts::LN_10];
            let is_near =
                |known: f64| [known, 1.0 / known, known / 2.0].iter().any(|it| (number.abs() - it).abs() < 0.002);
            known.into_iter().any(is_near).then_some("clippy::approx_constant")
        }
        Op::Not(test) if is_partial_order(test) => Some("clippy::neg_cmp_op_on_partial_ord"),
        Op::Compare(_, operands) | Op::Arith(ArithOp::Sub | ArithOp::Div, operands) => {
            (operands[0] == operands[1] && operands[0].ty.is_plain_number()).then_some("clippy::eq_op")
        }
        Op::And(tests) | Op::Or(tests) => {
            (tests.iter().filter(is_bound).count() > 1).then_some("clippy::manual_range_contains")
        }
        _ => None,
    }
}

/// Follows the stores to one local, by the ids of their statements.
#[derive(Default)]
struct Stores {
    local: usize,
    is_read: HashMap<usize, bool>,
    /// Those whose value it may hold here.
    reaching: BTreeSet<usize>,
    /// Those whose value it may hold at a `break` or a `continue`.
    leaving: BTreeSet<usize>,
    /// For each loop, those that have reached its end.
    returning: HashMap<usize, BTreeSet<usize>>,
}

impl Stores {
    fn store(&mut self, id: usize) {
        self.is_read.entry(id).or_insert(false);
        self.reaching = BTreeSet::from([id]);
    }

    fn read_in(&mut self, operand: &Expr) {
        if operand.mentions(Var::Local(self.local)) {
            self.is_read.extend(self.reaching.iter().map(|id| (*id, true)));
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(local, value) if *local == self.local => self.assign(value, stmt.id),
            StmtKind::Assign(place, value) if place.is_local(self.local) => self.assign(value, stmt.id),
            StmtKind::Break(_) | StmtKind::Continue(_) => self.leaving.append(&mut self.reaching),
            kind => {
                self.reaching.extend(self.returning.get(&stmt.id).into_iter().flatten());
                Node::Stmt(stmt).operands().for_each(|operand| self.read_in(operand));
                let (entry, is_if) = (self.reaching.clone(), matches!(kind, StmtKind::If { .. }));
                let mut ends = if kind.is_loop() { entry.clone() } else { BTreeSet::new() };
                for body in stmt.bodies() {
                    if is_if {
                        self.reaching.clone_from(&entry);
                    }
                    body.iter().for_each(|inner| self.stmt(inner));
                    if diverges(body) {
                        self.reaching.clear();
                    }
                    self.reaching.extend(self.leaving.iter().filter(|_| !is_if));
                    ends.extend(&self.reaching);
                }
                self.reaching.extend(ends);
                self.returning.extend(kind.is_loop().then(|| (stmt.id, self.reaching.clone())));
            }
        }
    }

    fn assign(&mut self, value: &Expr, id: usize) {
        self.read_in(value);
        self.store(id);
    }
}
