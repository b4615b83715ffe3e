//! Functions and rules as methods.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;

use super::code::{Access, rust_type};
use super::{Body, Generator, ident, item_notes, names, variable_type};
use crate::compiler::comments::{Holder, Note};
use crate::compiler::ir::{
    Expr, FunctionKind, Node, Op, Phase, Role, Shape, Stmt, StmtKind, Type, Var, any_expr, any_stmt, diverges, size,
    visit,
};

/// Rules are cut into methods of about this many nodes, since the optimiser's time grows faster than a function does.
const PART_SIZE: usize = 400;

impl<'a> Body<'a> {
    pub(super) fn new(generator: &'a Generator<'a>, number: usize) -> Self {
        let function = &generator.program.functions[number];
        Self {
            generator,
            function: number,
            locals: names::of_locals(generator.program, number),
            line: Cell::new(0),
            notes: Cell::new(generator.comments.held_by(&Holder::of(function.kind, &function.name))),
            frames: RefCell::default(),
            returns_to_input: Cell::new(false),
        }
    }

    /// Adds the function to the methods of `Rules`, or to the struct's own.
    pub(super) fn define(&self, rules: &mut TokenStream, helpers: &mut TokenStream) {
        let function = &self.generator.program.functions[self.function];
        let name = &self.generator.functions[&self.function];
        let FunctionKind::Rules(phase) = function.kind else { return helpers.extend(self.function_method(name)) };
        let asks_first = phase == Phase::Record && self.generator.options.stoppable;
        let mut body = if asks_first { quote!(rt.checkpoint()?;) } else { quote!() };
        let parts = parts(&function.body);
        if parts.len() == 1 {
            self.returns_to_input.set(phase == Phase::Record);
            body.extend(self.method_body(&function.body, true));
            let allowed = self.allowed_lints(&function.body);
            return rules.extend(method(quote!(#allowed), name, &[], None, body));
        }
        for (number, part) in (1..).zip(&parts) {
            let part_name = self.generator.methods.borrow_mut().add(&format!("{name}_part_{number}"));
            // What runs once is not worth the time that optimising it takes.
            let runs_once = matches!(phase, Phase::Begin | Phase::End) && !any_stmt(part, StmtKind::is_loop);
            let (allowed, cold) = (self.allowed_lints(part), runs_once.then(|| quote!(#[cold])));
            let part = self.method_body(part, number == parts.len());
            helpers.extend(method(quote!(#allowed #cold #[inline(never)]), &part_name, &[], None, part));
            body.extend(quote!(self.#part_name(rt)?;));
        }
        rules.extend(method(quote!(), name, &[], None, quote!(#body Ok(()))));
    }

    fn function_method(&self, name: &Ident) -> TokenStream {
        let function = &self.generator.program.functions[self.function];
        let (defined, mentions) = (defined_locals(&function.body), names::count_reads(&function.body));
        let (mut params, mut body) = (Vec::new(), TokenStream::new());
        for (index, local) in function.locals.iter().enumerate().filter(|(_, local)| local.role == Role::Named) {
            let (name, ty, mutable) = (&self.locals[index], variable_type(local), self.mutable(index));
            let reference = matches!(local.shape, Shape::Array { .. }).then(|| quote!(&));
            if index < function.arity {
                params.push(quote!(#mutable #name: #reference #ty));
            } else if !defined.contains(&index) && mentions.contains_key(&Var::Local(index)) {
                let initial = self.generator.initial_value(local);
                body.extend(quote!(let #mutable #name: #reference #ty = #reference #initial;));
            }
        }
        body.extend(self.method_body(&function.body, true));
        let heading = self.generator.comments.held_by(&Holder::Heading(function.name.clone()));
        let (heading, allowed) = (item_notes(heading.iter().copied()), self.allowed_lints(&function.body));
        let cold = matches!(function.kind, FunctionKind::Builtin(_)).then(|| quote!(#[cold]));
        method(quote!(#heading #allowed #cold), name, &params, result_type(function.result), body)
    }

    /// `mut`, if the local needs it.
    pub(super) fn mutable(&self, local: usize) -> Option<TokenStream> {
        let function = &self.generator.program.functions[self.function];
        let variable = &function.locals[local];
        let assigns = |kind: &StmtKind| kind.target().is_some_and(|place| place.is_local(local));
        let replaces = |op: &Op| matches!(op, Op::Replace(_, operands) if operands[2].is_local(local));
        let is_changed = || any_stmt(&function.body, assigns) || any_expr(&function.body, replaces);
        (variable.role == Role::Named && variable.shape == Shape::Scalar && is_changed()).then(|| quote!(mut))
    }

    /// `is_last` says that no more of the function follows, and so that the remaining comments belong here.
    fn method_body(&self, body: &'a [Stmt], is_last: bool) -> TokenStream {
        let closing_notes = || {
            let has_text = self.notes.get().iter().any(|note| self.generator.comments.has_text(*note));
            (is_last && has_text).then(|| self.notes_until(u32::MAX))
        };
        let Some((last, before)) = body.split_last().filter(|_| diverges(body)) else {
            let (statements, notes) = (self.statements(body), closing_notes());
            return quote!(#statements #notes Ok(()));
        };
        let (statements, ends_at_once) = (self.statements(before), last.bodies().is_empty());
        let is_later = |note: &Note| !any_stmt_from(last, note.line) && self.generator.comments.has_text(*note);
        if ends_at_once || !self.notes.get().iter().any(is_later) {
            let notes = if ends_at_once { closing_notes() } else { None };
            let tail = self.tail(std::slice::from_ref(last));
            return quote!(#statements #notes #tail);
        }
        let (last, notes) = (self.statements(std::slice::from_ref(last)), closing_notes());
        quote!(#statements #last #notes)
    }

    /// A `body` that ends its method, and so needs no `return` at its own end.
    pub(super) fn tail(&self, body: &'a [Stmt]) -> TokenStream {
        let Some((last, before)) = body.split_last() else { return quote!() };
        let statements = self.statements(before);
        let is_result = matches!(last.kind, StmtKind::If { .. }) || (last.bodies().is_empty() && diverges(body));
        let last = if is_result { self.last_statement(last) } else { self.statements(std::slice::from_ref(last)) };
        quote!(#statements #last)
    }

    /// The function's `Result` for `value`.
    pub(super) fn returned(&self, value: &'a Expr) -> TokenStream {
        match (result_type(self.generator.program.functions[self.function].result), &value.op) {
            (Some(ty), _) => {
                let mut code = self.expr(value);
                // A local is not needed again.
                if code.access == Access::InPlace && matches!(value.unconverted().op.variable(), Some(Var::Local(_))) {
                    code.access = Access::Owned;
                }
                let stored = code.stored(ty);
                stored.flow.clone().unwrap_or_else(|| quote!(Ok(#stored)))
            }
            (None, Op::Unset) => quote!(Ok(())),
            (None, _) => {
                let code = self.expr(value);
                quote!({ let _ = #code; Ok(()) })
            }
        }
    }
}

/// Whether `stmt`, or one within it, starts on `line` or later.
fn any_stmt_from(stmt: &Stmt, line: u32) -> bool {
    Node::Stmt(stmt).any(&|node| matches!(node, Node::Stmt(inner) if inner.home >= line))
}

/// The type that a function with this `result` returns, unless it never gives a value.
pub fn result_type(result: Type) -> Option<Type> {
    (!matches!(result, Type::Never | Type::Unset)).then_some(result)
}

fn method(
    attributes: TokenStream,
    name: &Ident,
    params: &[TokenStream],
    result: Option<Type>,
    body: TokenStream,
) -> TokenStream {
    let rt = ident(if uses_runtime(body.clone()) { "rt" } else { "_rt" });
    let result = result.map(rust_type).map(|ty| quote!(<#ty>));
    quote!(#attributes fn #name(&mut self, #rt: &mut Runtime<'_> #(, #params)*) -> Flow #result { #body })
}

fn uses_runtime(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(name) => name == "rt",
        TokenTree::Group(group) => uses_runtime(group.stream()),
        _ => false,
    })
}

/// The locals that a statement of `body` defines.
pub fn defined_locals(body: &[Stmt]) -> HashSet<usize> {
    let mut defined = HashSet::new();
    visit(body, |node| {
        if let Node::Stmt(Stmt { kind: StmtKind::Let(local, _) | StmtKind::ForIn { key: local, .. }, .. }) = node {
            defined.insert(*local);
        }
    });
    defined
}

/// Cuts the body of a rule where no temporary is in use.
fn parts(body: &[Stmt]) -> Vec<&[Stmt]> {
    let mut last_uses = HashMap::new();
    for (position, stmt) in body.iter().enumerate() {
        Node::Stmt(stmt).walk(&mut |node| {
            if let Node::Expr(Expr { op: Op::Var(mention), .. }) = node {
                last_uses.insert(mention.var, position);
            }
        });
    }
    let (mut parts, mut start, mut nodes, mut busy_until) = (Vec::new(), 0, 0, 0);
    for (position, stmt) in body.iter().enumerate() {
        nodes += size(std::slice::from_ref(stmt));
        if let StmtKind::Let(local, _) = stmt.kind {
            busy_until = busy_until.max(last_uses.get(&Var::Local(local)).copied().unwrap_or(0));
        }
        if position + 1 == body.len() || (nodes >= PART_SIZE && busy_until <= position && position + 2 < body.len()) {
            parts.push(&body[start..=position]);
            (start, nodes) = (position + 1, 0);
        }
    }
    parts
}
