//! The statements that workers note, and the method that carries their notes out.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::{Body, Generator};
use crate::compiler::ir::{Stmt, Type};
use crate::compiler::plan::Check;

impl Generator<'_> {
    /// The number of the entry to which `stmt` belongs.
    pub(super) fn entry_of(&self, stmt: &Stmt) -> Option<usize> {
        self.plan
            .checks(stmt)
            .iter()
            .find_map(|check| if let Check::Noted(entry) = check { Some(*entry) } else { None })
    }

    pub(super) fn noted_method(&self) -> Option<TokenStream> {
        let arms = self.plan.relay.as_ref()?.entries.iter().enumerate().map(|(number, entry)| {
            let (function, method) = (&self.program.functions[entry.function], &self.functions[&entry.function]);
            let inputs = function.locals[..function.arity].iter().map(|param| match param.ty {
                Type::Bool => quote!(rt.noted_int() != 0),
                Type::Int(_) => quote!(rt.noted_int()),
                Type::Float => quote!(rt.noted_num()),
                Type::Text | Type::Input => quote!(rt.noted_text()),
                _ => quote!(rt.noted_value()),
            });
            let number = Literal::usize_unsuffixed(number);
            let call = quote!(self.#method(rt #(, #inputs)*));
            if entry.reads_record {
                quote!(#number => { rt.start_noted_record(); #call })
            } else {
                quote!(#number => #call,)
            }
        });
        Some(quote! {
            /// With several threads, the updates that must stay in order come here.
            fn noted(&mut self, rt: &mut Runtime<'_>, entry: u8) -> Flow {
                match entry { #(#arms)* _ => Ok(()) }
            }
        })
    }
}

impl<'a> Body<'a> {
    /// `statements`, which start with `first`, unless the run only takes notes.
    pub(super) fn unless_noted(&self, first: &Stmt, statements: TokenStream) -> TokenStream {
        let Generator { plan, program, .. } = self.generator;
        let Some((number, relay)) = self.generator.entry_of(first).zip(plan.relay.as_ref()) else { return statements };
        let entry = &relay.entries[number];
        // Long rules are cut into several methods, wherever that falls.
        if entry.first != first.id {
            return quote!(if !rt.takes_notes() { #statements });
        }
        let inputs = entry.inputs.iter().zip(&program.functions[entry.function].locals).map(|(input, param)| {
            let code = self.expr(input);
            let (method, value) = match (param.ty, code.field.clone()) {
                (Type::Bool, _) => (quote!(int), code.truth().int().into_token_stream()),
                (Type::Int(_), _) => (quote!(int), code.int().into_token_stream()),
                (Type::Float, _) => (quote!(num), code.float().into_token_stream()),
                (Type::Text | Type::Input, Some(number)) => (quote!(field), number),
                (Type::Text | Type::Input, None) => (quote!(text), code.bytes()),
                _ => (quote!(value), code.dynamic_ref()),
            };
            quote!(.#method(#value))
        });
        let (number, record) = (Literal::usize_unsuffixed(number), entry.reads_record.then(|| quote!(.record())));
        quote!(if rt.takes_notes() { rt.note(#number)? #record #(#inputs)*; } else { #statements })
    }
}
