//! From the IR to Rust.
//!
//! A program becomes a struct of its globals, with a method for each function and for each kind of rule. Every method
//! takes the run as `rt`. Expressions borrow both only to read, which is why any IR passes the borrow checker.

mod builtin;
mod call;
mod code;
mod expr;
mod function;
mod interface;
mod names;
mod operator;
mod place;
mod print;
mod stmt;

use std::cell::{Cell, RefCell};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use self::code::{Code, Form};
use self::names::Scope;
use super::Options;
use super::analysis::{Analysis, Storage, Ty};
use super::builtins::Extension;
use super::ir::{Expr, FunctionKind, Phase, Program, Shape, Var};
use super::parallel::Threading;
use super::source::Sources;

/// What all the code of one program shares.
pub struct Generator<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    options: &'a Options,
    threading: &'a Threading,
    globals: Vec<Ident>,
    functions: Vec<Ident>,
    methods: RefCell<Scope>,
    /// The constant regexes, by number.
    regexes: RefCell<Vec<Vec<u8>>>,
}

/// The items of a module that defines `pub fn program() -> awkrt::Program`, after its inner attributes.
pub fn generate(
    program: &Program,
    analysis: &Analysis,
    threading: &Threading,
    sources: &Sources,
    extensions: &[Extension],
    options: &Options,
) -> TokenStream {
    let (mut fields, mut methods) = (Scope::new(""), Scope::new(names::METHODS));
    let function_name = |function: &super::ir::Function| match function.kind {
        FunctionKind::Rules(phase) => Ident::new(rules_method(phase), proc_macro2::Span::call_site()),
        _ => methods.add(&function.name),
    };
    let generator = Generator {
        program,
        analysis,
        options,
        threading,
        globals: program.globals.iter().map(|global| fields.add(&global.name)).collect(),
        functions: program.functions.iter().map(function_name).collect(),
        methods: RefCell::new(methods),
        regexes: RefCell::default(),
    };
    let (mut rules, mut helpers) = (TokenStream::new(), TokenStream::new());
    for number in analysis.calls.live() {
        Body::new(&generator, number).define(&mut rules, &mut helpers);
    }
    let helpers = (!helpers.is_empty()).then(|| quote!(impl Script { #helpers }));
    let (state, calls, globals) = (generator.state(), generator.calls_by_name(), generator.globals_by_name());
    let entry = generator.entry(sources, extensions);
    quote! {
        #![allow(unused, non_snake_case, unused_comparisons, unconditional_recursion, invalid_nan_comparisons)]
        #![allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]

        use ::awkrt::support::prelude::*;

        #state
        impl Rules for Script { #rules #calls #globals }
        #helpers
        #entry
    }
}

fn rules_method(phase: Phase) -> &'static str {
    match phase {
        Phase::Begin => "begin",
        Phase::BeginFile => "begin_file",
        Phase::Record => "record",
        Phase::EndFile => "end_file",
        Phase::End => "end",
    }
}

impl Generator<'_> {
    /// The Rust type of a variable of `function`.
    fn variable_type(&self, function: usize, var: Var) -> TokenStream {
        match self.program.variable(function, var).shape {
            Shape::Scalar => code::rust_type(self.analysis.types.storage(function, var)),
            Shape::Mixed => quote!(Variable),
            Shape::Array { .. } => {
                let element = code::rust_type(self.analysis.types.element_storage(function, &Expr::Array(var)));
                quote!(Array<#element>)
            }
        }
    }

    /// How a function's result is kept, unless it never gives one.
    fn result(&self, function: usize) -> Option<Storage> {
        Some(self.analysis.types.result(function)).filter(|ty| !matches!(ty, Ty::Never | Ty::Unset)).map(Storage::of)
    }
}

/// Writes the code of one function.
struct Body<'a> {
    generator: &'a Generator<'a>,
    function: usize,
    locals: Vec<Ident>,
    /// The line of the statement or test that is being written.
    line: Cell<u32>,
}

impl Body<'_> {
    fn ty(&self, expr: &Expr) -> Ty {
        self.generator.analysis.types.of(self.function, expr)
    }

    /// A call that returns a `Result`, with its failure blamed on the current line.
    fn fallible(&self, call: TokenStream, form: Form) -> Code {
        let line = Literal::u32_unsuffixed(self.line.get());
        Code::new(quote!(#call.at(#line)?), form)
    }
}

/// The identifier of a variant or a method of the runtime.
fn ident(name: &str) -> Ident {
    Ident::new(name, proc_macro2::Span::call_site())
}

/// The identifier of the variant that `value` is, in an enum whose variants have no fields.
fn variant(value: impl std::fmt::Debug) -> Ident {
    ident(&format!("{value:?}"))
}
