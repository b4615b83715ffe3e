//! The program's state, and the ways in which the runtime reaches its globals and functions by name.

use std::collections::HashMap;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::code::Code;
use super::function::result_type;
use super::{Generator, item_notes, names, variable_type, variant};
use crate::compiler::comments::Holder;
use crate::compiler::ir::{FunctionKind, Role, Shape, SymtabUse, Type, Var, Variable};

impl Generator<'_> {
    /// The globals that may be fields of the struct, which they are not if they are kept in `SYMTAB`.
    fn fields(&self) -> impl Iterator<Item = usize> {
        let in_symtab = self.program.symtab == SymtabUse::Whole;
        (0..self.globals.len()).filter(move |index| !in_symtab || self.program.globals[*index].role != Role::Named)
    }

    /// The struct of globals, under the comments of the functions that have no method.
    pub(super) fn state(&self) -> TokenStream {
        let mut reads: HashMap<Var, usize> = HashMap::new();
        for (var, count) in self.calls.live().flat_map(|it| names::count_reads(&self.program.functions[it].body)) {
            *reads.entry(var).or_default() += count;
        }
        let fields = self.fields().filter_map(|index| {
            let (name, global) = (&self.globals[index], &self.program.globals[index]);
            let is_read =
                self.is_visible(index) || *reads.get(&Var::Global(index))? > 0 || global.shape == Shape::Mixed;
            let (allowed, ty) = ((!is_read).then(|| quote!(#[allow(dead_code)])), variable_type(global));
            let initial = self.initial_value(global);
            Some((quote!(#allowed #name: #ty), quote!(#name: #initial)))
        });
        let (fields, initials): (Vec<_>, Vec<_>) = fields.unzip();
        let notes = self.orphaned_notes();
        if !self.program.globals.iter().any(|global| global.inferred.shows_order) {
            return quote!(#notes #[derive(Default)] struct Script { #(#fields,)* });
        }
        quote! {
            #notes
            struct Script { #(#fields,)* }
            impl Default for Script {
                fn default() -> Self { Self { #(#initials,)* } }
            }
        }
    }

    /// The comments of the functions that are inlined wherever they are called, or are not called at all.
    fn orphaned_notes(&self) -> TokenStream {
        let has_method = |name: &String| self.functions.keys().any(|live| self.program.functions[*live].name == *name);
        let mut orphans: Vec<&String> = self.program.functions.iter().map(|function| &function.name).collect();
        orphans.retain(|name| !has_method(name));
        let holders =
            orphans.into_iter().flat_map(|name| [Holder::Heading(name.clone()), Holder::Function(name.clone())]);
        let mut notes: Vec<_> = holders.flat_map(|holder| self.comments.held_by(&holder)).copied().collect();
        notes.sort_by_key(|note| note.number);
        notes.dedup_by_key(|note| note.number);
        item_notes(notes)
    }

    /// What a variable holds before it is assigned.
    pub(super) fn initial_value(&self, variable: &Variable) -> TokenStream {
        let order = variant(self.options.settings.key_order());
        match (variable.shape, variable.ty) {
            (Shape::Array { .. }, _) if variable.inferred.shows_order => quote!(Array::in_order(KeyOrder::#order)),
            (Shape::Mixed, _) if variable.inferred.shows_order => quote!(Variable::in_order(KeyOrder::#order)),
            (_, Type::Tracked { .. }) => quote!(Tracked::default()),
            (Shape::Array { .. }, _) => quote!(Array::default()),
            (Shape::Mixed, _) => quote!(Variable::default()),
            (_, Type::Bool) => quote!(false),
            (_, Type::Text | Type::Input) => quote!(Str::new()),
            (_, ty) => Code::unset().stored(ty).into_token_stream(),
        }
    }

    /// The name by which the runtime asks for a global. No awk variable can have that of a range's state.
    pub(super) fn key(&self, index: usize) -> String {
        let global = &self.program.globals[index];
        if global.role == Role::Named { global.name.clone() } else { format!("range {index}") }
    }

    /// Whether it matters what the runtime stores in a global, or finds there.
    fn is_visible(&self, index: usize) -> bool {
        let global = &self.program.globals[index];
        let is_shared = self.plan.all_workers().any(|workers| workers.shared.contains(&index));
        is_shared || global.role == Role::Named && (global.shape != Shape::Scalar || global.inferred.read_early)
    }

    pub(super) fn globals_by_name(&self) -> Option<TokenStream> {
        let visible = self.fields().filter(|index| self.is_visible(*index));
        let (names, fields): (Vec<_>, Vec<_>) = visible.map(|index| (self.key(index), &self.globals[index])).unzip();
        (!names.is_empty()).then(|| {
            quote! {
                fn global(&mut self, name: &str) -> Option<&mut dyn Global> {
                    match name { #(#names => Some(&mut self.#fields),)* _ => None }
                }
            }
        })
    }

    pub(super) fn calls_by_name(&self) -> Option<TokenStream> {
        let functions = self.program.functions.iter().enumerate().filter(|(_, function)| function.is_called_by_name());
        let takes_any = functions.clone().any(|(_, function)| function.arity > 0);
        let arg = takes_any.then(|| quote!(let arg = |at: usize| args.get(at).cloned().unwrap_or(Dynamic::Untyped);));
        let arms: Vec<TokenStream> = functions.map(|(number, _)| self.call_arm(number)).collect();
        (!arms.is_empty()).then(|| {
            quote! {
                fn call(&mut self, rt: &mut Runtime<'_>, name: &[u8], args: &[Dynamic]) -> Flow<Option<Dynamic>> {
                    #arg
                    Ok(Some(match (name, args.len()) { #(#arms)* _ => return Ok(None) }))
                }
            }
        })
    }

    fn call_arm(&self, number: usize) -> TokenStream {
        let function = &self.program.functions[number];
        let args = function.locals[..function.arity].iter().enumerate().map(|(position, param)| {
            let position = Literal::usize_unsuffixed(position);
            if param.shape == Shape::Mixed {
                quote!(Variable::new(arg(#position)))
            } else {
                quote!(arg(#position).to_scalar()?)
            }
        });
        let count = match function.kind {
            FunctionKind::Builtin(count) => Literal::usize_unsuffixed(count).into_token_stream(),
            _ => quote!(_),
        };
        let (name, method) = (Literal::byte_string(function.name.as_bytes()), &self.functions[&number]);
        let call =
            Code::new(quote!(self.#method(rt #(, #args)*)?), result_type(function.result).unwrap_or(Type::Unset));
        let result =
            if call.ty == Type::Unset { quote!({ #call; Dynamic::Unset }) } else { call.dynamic().into_token_stream() };
        quote!((#name, #count) => #result,)
    }
}
