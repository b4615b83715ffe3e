//! Functions and rules as methods.

use std::cell::Cell;
use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::code::rust_type;
use super::names::{self, Scope};
use super::{Body, Generator};
use crate::compiler::analysis::Storage;
use crate::compiler::ir::{Expr, FunctionKind, Node, Phase, Role, Shape, Stmt, StmtKind, Var, visit};

/// Rules are cut into methods of about this many nodes, since the optimiser's time grows faster than a function does.
const PART_SIZE: usize = 400;

impl<'a> Body<'a> {
    pub(super) fn new(generator: &'a Generator<'a>, number: usize) -> Self {
        let function = &generator.program.functions[number];
        let mut defined = HashSet::new();
        visit(&function.body, |node| {
            if let Node::Stmt(Stmt { kind: StmtKind::Let(local, _) | StmtKind::ForIn { key: local, .. }, .. }) = node {
                defined.insert(*local);
            }
        });
        let (mut scope, mut temporaries) = (Scope::new(names::LOCALS), 0);
        let name = |(index, local): (usize, &crate::compiler::ir::Variable)| match local.role {
            Role::Named => scope.add(&local.name),
            _ if !defined.contains(&index) => super::ident("unused"),
            _ => {
                temporaries += 1;
                scope.add(&format!("t{temporaries}"))
            }
        };
        Self {
            generator,
            function: number,
            locals: function.locals.iter().enumerate().map(name).collect(),
            line: Cell::new(0),
        }
    }

    /// Adds the function to the methods of `Rules`, or to the struct's own.
    pub(super) fn define(&self, rules: &mut TokenStream, helpers: &mut TokenStream) {
        let function = &self.generator.program.functions[self.function];
        let name = &self.generator.functions[self.function];
        let FunctionKind::Rules(phase) = function.kind else { return helpers.extend(self.method(name)) };
        let parts = parts(&function.body);
        if parts.len() == 1 {
            return rules.extend(self.method(name));
        }
        let mut calls = TokenStream::new();
        for (number, part) in (1..).zip(parts) {
            let part_name = self.generator.methods.borrow_mut().add(&format!("{name}_part_{number}"));
            let body = self.function_body(part);
            // What runs once is not worth the time that inlining into it takes.
            let cold = (matches!(phase, Phase::Begin | Phase::End) && !has_loop(part)).then(|| quote!(#[cold]));
            helpers.extend(
                quote!(#cold #[inline(never)] fn #part_name(&mut self, rt: &mut Runtime<'_>) -> Flow { #body }),
            );
            calls.extend(quote!(self.#part_name(rt)?;));
        }
        rules.extend(quote!(fn #name(&mut self, rt: &mut Runtime<'_>) -> Flow { #calls Ok(()) }));
    }

    fn method(&self, name: &Ident) -> TokenStream {
        let function = &self.generator.program.functions[self.function];
        let (mut params, mut locals) = (Vec::new(), Vec::new());
        for (index, local) in function.locals.iter().enumerate().filter(|(_, local)| local.role == Role::Named) {
            let (var, name) = (Var::Local(index), &self.locals[index]);
            let ty = self.generator.variable_type(self.function, var);
            let mutable = (local.shape == Shape::Scalar && assigns(&function.body, var)).then(|| quote!(mut));
            let reference = matches!(local.shape, Shape::Array { .. }).then(|| quote!(&));
            let initial = match (local.shape, self.storage(var)) {
                (Shape::Scalar, Storage::Int) => quote!(0),
                (Shape::Scalar, Storage::Float) => quote!(0.0),
                _ => quote!(#reference Default::default()),
            };
            if index < function.arity {
                params.push(quote!(#mutable #name: #reference #ty));
            } else {
                locals.push(quote!(let #mutable #name: #reference #ty = #initial;));
            }
        }
        let result = self.generator.result(self.function).map(rust_type).map(|ty| quote!(<#ty>));
        let cold = matches!(function.kind, FunctionKind::Builtin(_)).then(|| quote!(#[cold]));
        let body = self.function_body(&function.body);
        quote! {
            #cold
            fn #name(&mut self, rt: &mut Runtime<'_> #(, #params)*) -> Flow #result { #(#locals)* #body }
        }
    }

    fn function_body(&self, body: &[Stmt]) -> TokenStream {
        let (statements, tail) = match body.split_last() {
            Some((Stmt { kind: StmtKind::Return(value), line }, before)) => {
                let statements = self.statements(before);
                self.line.set(*line);
                (statements, self.returned(value))
            }
            _ if crate::compiler::ir::diverges(body) => (self.statements(body), quote!()),
            _ => (self.statements(body), quote!(Ok(()))),
        };
        quote!(#statements #tail)
    }

    /// The function's `Result` for `value`.
    pub(super) fn returned(&self, value: &Expr) -> TokenStream {
        let code = self.expr(value);
        match self.generator.result(self.function) {
            Some(storage) => {
                let stored = code.stored(storage);
                quote!(Ok(#stored))
            }
            None if matches!(value, Expr::Unset | Expr::Var(_)) => quote!(Ok(())),
            None => quote!({ let _ = #code; Ok(()) }),
        }
    }
}

fn assigns(body: &[Stmt], var: Var) -> bool {
    let mut found = false;
    visit(body, |node| {
        found |= matches!(node, Node::Stmt(Stmt { kind: StmtKind::Assign(Expr::Var(place), _) | StmtKind::Append(Expr::Var(place), _), .. }) if place.var == var);
    });
    found
}

fn has_loop(body: &[Stmt]) -> bool {
    let mut found = false;
    visit(body, |node| {
        found |= matches!(node, Node::Stmt(Stmt { kind: StmtKind::Loop { .. } | StmtKind::ForIn { .. }, .. }))
    });
    found
}

/// Cuts the body of a rule where no temporary is in use.
fn parts(body: &[Stmt]) -> Vec<&[Stmt]> {
    let mut last_uses = std::collections::HashMap::new();
    for (position, stmt) in body.iter().enumerate() {
        Node::Stmt(stmt).walk(&mut |node| {
            if let Node::Expr(Expr::Var(mention)) = node {
                last_uses.insert(mention.var, position);
            }
        });
    }
    let (mut parts, mut start, mut size, mut busy_until) = (Vec::new(), 0, 0, 0);
    for (position, stmt) in body.iter().enumerate() {
        Node::Stmt(stmt).walk(&mut |_| size += 1);
        if let StmtKind::Let(local, _) = stmt.kind {
            busy_until = busy_until.max(last_uses.get(&Var::Local(local)).copied().unwrap_or(0));
        }
        if position + 1 == body.len() || (size >= PART_SIZE && busy_until <= position && position + 2 < body.len()) {
            parts.push(&body[start..=position]);
            (start, size) = (position + 1, 0);
        }
    }
    parts
}
