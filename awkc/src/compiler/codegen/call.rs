//! Calls of the program's own functions.
//!
//! A call borrows the globals and the run for itself, so its result is named before anything else is done with it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::{Code, Form};
use super::{Body, Generator};
use crate::compiler::analysis::Storage;
use crate::compiler::ir::{Expr, Shape, Var};

impl Generator<'_> {
    /// The form of a call of `function`.
    pub(super) fn result_form(&self, function: usize) -> Form {
        self.result(function).map_or(Form::Unset, |storage| Form::of(storage, false))
    }
}

impl Body<'_> {
    pub(super) fn call(&self, callee: usize, args: &[Expr]) -> Code {
        let function = &self.generator.program.functions[callee];
        let args = function.locals[..function.arity].iter().enumerate().map(|(position, param)| {
            match (param.shape, args.get(position)) {
                (Shape::Scalar, arg) => {
                    let storage = self.generator.analysis.types.storage(callee, Var::Local(position));
                    self.expr(arg.unwrap_or(&Expr::Unset)).stored(storage).into_token_stream()
                }
                (Shape::Array { .. }, Some(local @ Expr::Array(Var::Local(_)))) => self.array(local),
                (Shape::Array { .. }, Some(array)) => {
                    let array = self.array(array);
                    quote!(&#array.clone())
                }
                (Shape::Array { .. }, None) => quote!(&Array::default()),
                (Shape::Mixed, Some(arg)) => {
                    let value = self.expr(arg).value();
                    quote!(Variable::new(#value))
                }
                (Shape::Mixed, None) => quote!(Variable::default()),
            }
        });
        let name = &self.generator.functions[callee];
        let (call, form) = (quote!(self.#name(rt #(, #args)*)), self.generator.result_form(callee));
        if self.generator.analysis.calls.reaches(callee, self.function) {
            self.fallible(quote!(rt.recurse(|rt| #call)), form)
        } else {
            Code::new(quote!(#call?), form)
        }
    }

    pub(super) fn call_by_name(&self, operands: &[Expr]) -> Code {
        let (name, args) = (self.expr(&operands[0]).bytes(), operands[1..].iter().map(|arg| self.expr(arg).value()));
        self.fallible(quote!(rt.call_by_name(self, #name, &[#(#args),*])), Form::VALUE)
    }

    /// The statement that `finish` makes of `value` as `storage`, where `finish` borrows nothing until it has the value.
    pub(super) fn with_result(
        &self,
        value: &Expr,
        storage: Storage,
        finish: impl FnOnce(Code) -> TokenStream,
    ) -> TokenStream {
        let code = self.expr(value);
        if code.form == Form::of(storage, false) || !value.any(Expr::runs_code) {
            finish(code.stored(storage))
        } else {
            self.through_result(code, storage, finish)
        }
    }

    /// The same for any `finish`.
    pub(super) fn with_value(
        &self,
        value: &Expr,
        storage: Storage,
        finish: impl FnOnce(Code) -> TokenStream,
    ) -> TokenStream {
        let code = self.expr(value);
        if value.any(Expr::has_effect) {
            self.through_result(code, storage, finish)
        } else {
            finish(code.stored(storage))
        }
    }

    fn through_result(&self, code: Code, storage: Storage, finish: impl FnOnce(Code) -> TokenStream) -> TokenStream {
        let statement = finish(Code::new(quote!(result), code.form).stored(storage));
        quote!(let result = #code; #statement)
    }
}
