//! Calls of the program's own functions.
//!
//! A call borrows the globals and the run for itself, so its result is named before anything but Rust's own operators
//! is applied to it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Body;
use super::code::Code;
use super::function::result_type;
use crate::compiler::ir::{Expr, Op, Shape, Type, Var};

impl<'a> Body<'a> {
    pub(super) fn call(&self, callee: usize, args: &'a [Expr]) -> Code {
        let function = &self.generator.program.functions[callee];
        let args = function.locals[..function.arity].iter().enumerate().map(|(position, param)| {
            match (param.shape, args.get(position)) {
                (Shape::Scalar, arg) => {
                    arg.map_or_else(Code::unset, |arg| self.expr(arg)).stored(param.ty).into_token_stream()
                }
                (Shape::Array { .. }, Some(local @ Expr { op: Op::Array(Var::Local(_)), .. })) => self.array(local),
                (Shape::Array { .. }, Some(array)) => {
                    let array = self.array(array);
                    quote!(&#array.clone())
                }
                (Shape::Mixed, Some(arg)) => {
                    let value = self.expr(arg).dynamic();
                    quote!(Variable::new(#value))
                }
                (shape, None) => {
                    let (reference, initial) =
                        ((shape != Shape::Mixed).then(|| quote!(&)), self.generator.initial_value(param));
                    quote!(#reference #initial)
                }
            }
        });
        let name = &self.generator.functions[&callee];
        let call = quote!(self.#name(rt #(, #args)*));
        let ty = result_type(function.result).unwrap_or(Type::Unset);
        let recurses = self.generator.calls.reaches(callee, self.function);
        if recurses { self.fallible(quote!(rt.recurse(|rt| #call)), ty) } else { Code::tried(call, ty) }
    }

    pub(super) fn call_by_name(&self, operands: &'a [Expr]) -> Code {
        let (name, args) = (self.expr(&operands[0]).bytes(), operands[1..].iter().map(|arg| self.expr(arg).dynamic()));
        self.fallible(quote!(rt.call_by_name(self, #name, &[#(#args),*])), Type::Dynamic)
    }

    /// The statement that `finish` makes of `value` as `ty`. `borrows_early` says that it borrows its variable before
    /// it has the value.
    pub(super) fn storing(
        &self,
        value: &'a Expr,
        ty: Type,
        borrows_early: bool,
        finish: impl FnOnce(Code) -> TokenStream,
    ) -> TokenStream {
        let code = self.expr(value);
        let converts_by_itself = code.ty.is_held_like(ty) || (code.ty.is_plain_number() && !ty.is_string());
        if !(value.any(Op::runs_code) || borrows_early && value.has_effects()) || (converts_by_itself && !borrows_early)
        {
            finish(code.stored(ty))
        } else if code.ty == Type::Unset {
            let statement = finish(Code::unset().stored(ty));
            quote!(#code; #statement)
        } else {
            let statement = finish(Code::new(quote!(returned), code.ty).with_access(code.access).stored(ty));
            quote!(let returned = #code; #statement)
        }
    }
}
