//! Simple statements, and the checks that the plan puts on a statement.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Body;
use super::code::{Binding, Code, rust_type};
use crate::compiler::ir::{Addition, Expr, Op, Role, Stmt, StmtKind, Type, Var};
use crate::compiler::plan::Check;

impl<'a> Body<'a> {
    pub(super) fn statements(&self, body: &'a [Stmt]) -> TokenStream {
        let outer = self.line.get();
        let mut statements = TokenStream::new();
        let entry = |stmt: &Stmt| self.generator.entry_of(stmt);
        for group in body.chunk_by(|one, next| entry(one) == entry(next)) {
            statements.extend(self.notes_until(group[0].home));
            let written = group.iter().flat_map(|stmt| {
                let comments = self.notes_until(stmt.home);
                self.line.set(stmt.line);
                [comments, self.checks(stmt), self.statement(stmt)]
            });
            statements.extend(self.unless_noted(&group[0], written.collect()));
        }
        self.line.set(outer);
        statements
    }

    /// What must come before `stmt` for the sake of threads.
    pub(super) fn checks(&self, stmt: &Stmt) -> TokenStream {
        let check = |check: &'a Check| match check {
            Check::Serial => quote!(rt.serial()?;),
            Check::SerialUnlessHeld(variable, constant) => {
                let [held, constant] = [variable, constant].map(|operand| self.expr(operand).dynamic());
                quote!(rt.serial_unless_held(|| (#held, #constant))?;)
            }
            Check::Rank { conditions, candidate } => {
                // A closure can neither fail for its caller nor return a view of a temporary.
                let code = self.expr(candidate);
                let is_plain =
                    conditions.is_empty() && !candidate.any(Op::may_fail) && (code.ty.is_numeric() || code.lasts());
                let conditions = conditions.iter().map(|test| self.expr(test).truth().within(Binding::And));
                let candidate = code.scalar();
                if is_plain {
                    quote!(rt.rank(|| #candidate);)
                } else {
                    quote!(if rt.checks_ranks() #(&& #conditions)* { rt.ranked(#candidate); })
                }
            }
            Check::Stoppable | Check::Term(_) | Check::Noted(_) => quote!(),
        };
        self.generator.plan.checks(stmt).iter().map(check).collect()
    }

    fn statement(&self, stmt: &'a Stmt) -> TokenStream {
        if let Some(addition) = stmt.kind.as_addition().and_then(|addition| self.addition(stmt, &addition)) {
            return addition;
        }
        match &stmt.kind {
            StmtKind::Let(local, value) => self.definition(*local, value),
            StmtKind::Assign(place, value) => self.assignment(place, value),
            StmtKind::Extend { place, before, after } => self.extend(place, before, after),
            StmtKind::Eval(expr) => {
                let code = self.expr(expr);
                let is_call = expr.op.has_effect() || matches!(expr.op, Op::Element(_));
                if is_call && code.binding == Binding::Tight { quote!(#code;) } else { quote!(let _ = #code;) }
            }
            StmtKind::Print { raw, args, to } => self.print(*raw, args, to.as_ref()),
            StmtKind::Delete(element) => {
                let (array, key) = (self.array(&element.array), self.expr(&element.key).key());
                quote!(#array.remove(#key);)
            }
            StmtKind::Clear(array) => {
                let array = self.array(array);
                quote!(#array.clear();)
            }
            StmtKind::If { branches, otherwise } => self.if_chain(branches, otherwise, Self::statements),
            StmtKind::Loop { .. } | StmtKind::ForIn { .. } | StmtKind::ForRows { .. } => self.repeat(stmt),
            StmtKind::Breakable { label, body } => self.breakable(*label, body),
            StmtKind::Break(label) => self.leave(*label),
            StmtKind::Continue(label) => self.go_on(*label),
            StmtKind::Next | StmtKind::NextFile | StmtKind::Exit(_) | StmtKind::Return(_) => {
                let result = self.result(&stmt.kind);
                quote!(return #result;)
            }
            StmtKind::Fail(message) => {
                let failure = self.fallible(quote!(rt.fail(#message)), Type::Unset);
                quote!(#failure;)
            }
        }
    }

    /// An `if` or a jump as the value of its method.
    pub(super) fn last_statement(&self, stmt: &'a Stmt) -> TokenStream {
        let notes = self.notes_until(stmt.home);
        self.line.set(stmt.line);
        let (checks, value) = (
            self.checks(stmt),
            match &stmt.kind {
                StmtKind::If { branches, otherwise } => self.if_chain(branches, otherwise, Self::tail),
                jump => self.result(jump),
            },
        );
        quote!(#notes #checks #value)
    }

    /// What a method gives back for a `jump` out of it.
    fn result(&self, jump: &'a StmtKind) -> TokenStream {
        match jump {
            StmtKind::Return(value) => self.returned(value),
            StmtKind::Next if self.returns_to_input.get() => quote!(Ok(())),
            StmtKind::Next => quote!(Err(Stop::Next)),
            StmtKind::NextFile => quote!(Err(Stop::NextFile)),
            StmtKind::Exit(Some(status)) => {
                let status = self.expr(status).float();
                quote!(Err(rt.exit(#status)))
            }
            _ => quote!(Err(Stop::Exit)),
        }
    }

    fn definition(&self, local: usize, value: &'a Expr) -> TokenStream {
        let (name, mutable, variable) = (&self.locals[local], self.mutable(local), self.declaration(Var::Local(local)));
        self.storing(value, variable.ty, false, |value| {
            let is_shown = variable.role == Role::Named || value.constant.is_some();
            let ty = is_shown.then(|| rust_type(variable.ty)).into_iter();
            quote!(let #mutable #name #(: #ty)* = #value;)
        })
    }

    /// A statement that adds to an element, or to a sum that threads share.
    fn addition(&self, stmt: &'a Stmt, addition: &Addition<'a>) -> Option<TokenStream> {
        let sum = self.generator.plan.checks(stmt).iter().find_map(|check| match check {
            Check::Term(sum) => Some(Literal::usize_unsuffixed(*sum)),
            _ => None,
        });
        let amount = || {
            let amount = self.expr(addition.amount).float();
            let method = if addition.subtracts { quote!(subtrahend) } else { quote!(addend) };
            sum.as_ref().map_or(amount.clone(), |sum| Code::new(quote!(rt.#method(#sum, #amount)?), Type::Float))
        };
        match &stmt.kind {
            StmtKind::Eval(Expr { op: Op::AddTo(element, _), .. }) if self.element_type(element) == Type::MaybeNum => {
                let ((array, key), amount) = (self.address(element), amount());
                Some(quote!(#array.tally(#key, #amount);))
            }
            StmtKind::Eval(Expr { op: Op::AddTo(element, _), .. }) => {
                let call = self.add_to(element, amount());
                Some(quote!(#call;))
            }
            StmtKind::Assign(place, value @ Expr { op: Op::Arith(op, operands), .. }) if sum.is_some() => {
                let var = place.op.variable()?;
                self.compound_assignment(var, value, amount).or_else(|| {
                    let total = self.arith(Type::Float, *op, operands, amount());
                    Some(self.store(var, &total.stored(self.declaration(var).ty)))
                })
            }
            _ => None,
        }
    }
}
