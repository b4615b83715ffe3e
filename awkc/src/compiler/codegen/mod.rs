//! From the typed IR and its plan to Rust. Nothing is decided here but how to spell them.
//!
//! A program becomes a struct of its globals, with a method for each function and for each kind of rule. Every method
//! takes the run as `rt`. Expressions borrow both only to read, which is why any IR passes the borrow checker.

mod builtin;
mod call;
mod code;
mod control;
mod description;
mod expr;
mod function;
mod interface;
mod lints;
mod names;
mod operator;
mod place;
mod print;
mod relay;
mod stmt;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use self::code::Code;
use self::control::Frame;
use self::names::Identifiers;
use super::Options;
use super::builtins::Extension;
use super::comments::{Comments, Note};
use super::ir::{CallGraph, Program, Shape, Type, Variable};
use super::plan::Plan;
use super::source::Sources;

/// What is to be written as Rust.
pub struct Subject<'a> {
    pub program: &'a Program,
    pub plan: &'a Plan,
    pub comments: &'a Comments,
    pub sources: &'a Sources,
    pub extensions: &'a [Extension],
}

/// What all the code of one program shares.
struct Generator<'a> {
    program: &'a Program,
    plan: &'a Plan,
    comments: &'a Comments,
    options: &'a Options,
    calls: CallGraph,
    globals: Vec<Ident>,
    /// The methods of the functions that may run.
    functions: HashMap<usize, Ident>,
    methods: RefCell<Identifiers>,
    /// The numbers of the constant regexes.
    regexes: RefCell<HashMap<Vec<u8>, usize>>,
}

/// The items of a module that defines `pub const fn program() -> awkrt::Program`, after its inner attributes.
pub fn generate(subject: &Subject<'_>, options: &Options) -> TokenStream {
    let Subject { program, plan, comments, .. } = *subject;
    let calls = CallGraph::of(program);
    let written: Vec<usize> = calls.live().chain(plan.outlined()).collect();
    let (mut fields, mut methods) = (Identifiers::new(""), Identifiers::new(names::METHODS));
    let generator = Generator {
        program,
        plan,
        comments,
        options,
        globals: program.globals.iter().map(|global| fields.add(&global.name)).collect(),
        functions: names::of_functions(program, &written, &mut methods),
        calls,
        methods: RefCell::new(methods),
        regexes: RefCell::default(),
    };
    let (mut rules, mut helpers) = (TokenStream::new(), TokenStream::new());
    for number in written {
        Body::new(&generator, number).define(&mut rules, &mut helpers);
    }
    rules.extend(generator.noted_method());
    let helpers = (!helpers.is_empty()).then(|| quote!(impl Script { #helpers }));
    let (state, calls, globals) = (generator.state(), generator.calls_by_name(), generator.globals_by_name());
    let (allowed, entry) = (generator.module_lints(), generator.entry(subject));
    quote! {
        #allowed

        use ::awkrt::support::prelude::*;

        #state
        impl Rules for Script { #rules #calls #globals }
        #helpers
        #entry
    }
}

/// The Rust type of a variable.
fn variable_type(variable: &Variable) -> TokenStream {
    let ty = code::rust_type(variable.ty);
    match variable.shape {
        Shape::Scalar => ty,
        Shape::Array { .. } => quote!(Array<#ty>),
        Shape::Mixed => quote!(Variable),
    }
}

/// Writes the code of one function.
struct Body<'a> {
    generator: &'a Generator<'a>,
    function: usize,
    locals: Vec<Ident>,
    /// The line of the statement or test that is being written.
    line: Cell<u32>,
    /// The comments that have not been written yet.
    notes: Cell<&'a [Note]>,
    /// The loops and labelled blocks around the statement that is being written, outermost first.
    frames: RefCell<Vec<Frame<'a>>>,
    /// Whether to return is to go on to the next record.
    returns_to_input: Cell<bool>,
}

impl Body<'_> {
    /// A call that returns a `Result`, with its failure blamed on the current line.
    fn fallible(&self, call: TokenStream, ty: Type) -> Code {
        let line = Literal::u32_unsuffixed(self.line.get());
        Code::tried(quote!(#call.at(#line)), ty)
    }

    /// The markers of the comments that stand before the end of `line`.
    fn notes_until(&self, line: u32) -> TokenStream {
        let notes = self.notes.get();
        let (due, later) = notes.split_at(notes.iter().take_while(|note| note.line <= line).count());
        self.notes.set(later);
        let markers = due.iter().map(|note| format_ident!("note_{}", note.number));
        quote!(#(comment::#markers;)*)
    }
}

/// The markers of `notes`, to go before an item.
fn item_notes(notes: impl IntoIterator<Item = Note>) -> TokenStream {
    let numbers = notes.into_iter().map(|note| Literal::usize_unsuffixed(note.number));
    quote!(#(#[comment(#numbers)])*)
}

/// The identifier of a variant or a method of the runtime.
fn ident(name: &str) -> Ident {
    Ident::new(name, proc_macro2::Span::call_site())
}

/// The identifier of the variant that `value` is, in an enum whose variants have no fields.
fn variant(value: impl std::fmt::Debug) -> Ident {
    ident(&format!("{value:?}"))
}
