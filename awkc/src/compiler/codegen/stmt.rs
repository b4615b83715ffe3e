//! Statements and control flow.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::Body;
use super::code::{Binding, Form, rust_type};
use crate::compiler::analysis::Storage;
use crate::compiler::ir::{Branch, Expr, Label, Stmt, StmtKind, Var, contains_jump};

fn label(prefix: &str, number: Label) -> Lifetime {
    Lifetime::new(&format!("'{prefix}{number}"), Span::call_site())
}

/// `'name: `, if `body` makes the jump to it.
fn declaration(name: Lifetime, body: &[Stmt], jump: StmtKind) -> Option<TokenStream> {
    contains_jump(body, &jump).then(|| quote!(#name:))
}

impl Body<'_> {
    pub(super) fn statements(&self, body: &[Stmt]) -> TokenStream {
        let outer = self.line.get();
        let statements = body.iter().map(|stmt| self.statement(stmt)).collect();
        self.line.set(outer);
        statements
    }

    fn statement(&self, stmt: &Stmt) -> TokenStream {
        self.line.set(stmt.line);
        match &stmt.kind {
            StmtKind::Let(local, value) => {
                let (name, storage) = (&self.locals[*local], self.storage(Var::Local(*local)));
                let ty = rust_type(storage);
                self.with_result(value, storage, |value| quote!(let #name: #ty = #value;))
            }
            StmtKind::Assign(place, value) => self.assignment(place, value),
            StmtKind::Append(place, parts) => self.append(place, parts),
            StmtKind::Eval(Expr::AddTo(element, amount)) if self.element_storage(element) == Storage::MaybeNum => {
                let (array, key) = (self.array(&element.array), self.expr(&element.key).key());
                let amount = self.expr(amount).float();
                quote!(#array.tally(#key, #amount);)
            }
            StmtKind::Eval(expr) => {
                let code = self.expr(expr);
                let plain = expr.has_effect() && code.binding == Binding::Tight;
                if plain { quote!(#code;) } else { quote!(let _ = #code;) }
            }
            StmtKind::Print { formatted, args, to } => self.print(*formatted, args, to.as_ref()),
            StmtKind::Delete(element) => {
                let (array, key) = (self.array(&element.array), self.expr(&element.key).key());
                quote!(#array.remove(#key);)
            }
            StmtKind::Clear(array) => {
                let array = self.array(array);
                quote!(#array.clear();)
            }
            StmtKind::If { branches, otherwise } => self.if_chain(branches, otherwise),
            StmtKind::Loop { label, before, body, step, after } => {
                self.repeat(*label, before.as_ref(), body, step, after.as_ref())
            }
            StmtKind::ForIn { label, key, array, body } => self.for_in(*label, *key, array, body),
            StmtKind::Breakable { label: number, body } => {
                let name = declaration(label("exit", *number), body, StmtKind::Break(*number));
                let body = self.statements(body);
                quote!(#name { #body })
            }
            StmtKind::Break(number) => {
                let name = label("exit", *number);
                quote!(break #name;)
            }
            StmtKind::Continue(number) => {
                let name = label("turn", *number);
                quote!(break #name;)
            }
            StmtKind::Next => quote!(return Err(Stop::Next);),
            StmtKind::NextFile => quote!(return Err(Stop::NextFile);),
            StmtKind::Exit(None) => quote!(return Err(Stop::Exit);),
            StmtKind::Exit(Some(status)) => {
                let status = self.expr(status).float();
                quote!(return Err(rt.exit(#status));)
            }
            StmtKind::Return(value) => {
                let result = self.returned(value);
                quote!(return #result;)
            }
            StmtKind::Serial => quote!(rt.serial()?;),
            StmtKind::Checkpoint => quote!(rt.checkpoint()?;),
            StmtKind::SerialUnlessHeld(variable, constant) => {
                let [held, constant] = [variable, constant].map(|operand| self.expr(operand).value_ref());
                quote!(if rt.checks_constants() { rt.serial_unless_same(#held, #constant)?; })
            }
            StmtKind::Ranked(candidate) => {
                let candidate = self.expr(candidate).scalar();
                quote!(if rt.checks_ranks() { rt.ranked(#candidate); })
            }
            StmtKind::Fail(message) => {
                let failure = self.fallible(quote!(rt.fail(#message)), Form::Unset);
                quote!(#failure;)
            }
        }
    }

    fn if_chain(&self, branches: &[Branch], otherwise: &[Stmt]) -> TokenStream {
        let mut chain = TokenStream::new();
        for (position, branch) in branches.iter().enumerate() {
            self.line.set(branch.line);
            let test = match &branch.test {
                Expr::Block(setup, test) if position == 0 => {
                    chain.extend(self.statements(setup));
                    test
                }
                test => test,
            };
            let (test, body) = (self.expr(test).truth(), self.statements(&branch.body));
            let keyword = (position > 0).then(|| quote!(else));
            chain.extend(quote!(#keyword if #test { #body }));
        }
        if !otherwise.is_empty() {
            let body = self.statements(otherwise);
            chain.extend(quote!(else { #body }));
        }
        chain
    }

    /// The body of a loop. `continue` leaves a block, since the step must still run.
    fn turn(&self, number: Label, body: &[Stmt]) -> TokenStream {
        let statements = self.statements(body);
        match declaration(label("turn", number), body, StmtKind::Continue(number)) {
            Some(name) => quote!(#name { #statements }),
            None => statements,
        }
    }

    fn repeat(
        &self,
        number: Label,
        before: Option<&Expr>,
        body: &[Stmt],
        step: &[Stmt],
        after: Option<&Expr>,
    ) -> TokenStream {
        let name = label("exit", number);
        let head = before.map_or(quote!(loop), |test| {
            let test = self.expr(test).truth();
            quote!(while #test)
        });
        let (turn, step) = (self.turn(number, body), self.statements(step));
        match after.map(|test| self.not(test)) {
            Some(done) => quote!(#name: #head { #turn #step if #done { break #name; } }),
            None => {
                let name = declaration(name, body, StmtKind::Break(number));
                quote!(#name #head { #turn #step })
            }
        }
    }

    fn for_in(&self, number: Label, key: usize, array: &Expr, body: &[Stmt]) -> TokenStream {
        let array = self.array(array);
        let keys = if self.generator.program.mentions(awkrt_syntax::special::Special::Procinfo) {
            let ordered = self.fallible(quote!(rt.ordered_keys(self, &result)), Form::Unset);
            quote!({ let result = #array.clone(); #ordered })
        } else {
            quote!(#array.keys())
        };
        let (key_name, storage) = (&self.locals[key], self.storage(Var::Local(key)));
        let converted = (Form::of(storage, false) != Form::TEXT).then(|| {
            let converted = super::Code::new(quote!(#key_name), Form::TEXT).stored(storage);
            quote!(let #key_name = #converted;)
        });
        let (name, turn) = (declaration(label("exit", number), body, StmtKind::Break(number)), self.turn(number, body));
        quote!(#name for #key_name in #keys { #converted #turn })
    }
}
