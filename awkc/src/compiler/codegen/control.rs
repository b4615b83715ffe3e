//! Conditions, loops and the jumps out of them. Only a jump that Rust could not place by itself gets a label.

use awkrt_syntax::special::Special;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Lifetime;

use super::Body;
use super::code::{Access, Code};
use crate::compiler::ir::{Branch, Expr, Label, Op, Stmt, StmtKind, Type, Var, contains_jump, diverges, size};
use crate::compiler::plan::Check;

/// A step of at most this many nodes is repeated before each `continue`.
const SHORT_STEP: usize = 8;

/// A loop or a labelled block that is being written.
pub struct Frame<'a> {
    label: Label,
    kind: FrameKind<'a>,
    /// Whether a jump has named it.
    is_named: bool,
}

#[derive(Clone, Copy)]
enum FrameKind<'a> {
    /// A loop, with what to do before a `continue`.
    Loop(&'a [Stmt]),
    /// The body of a loop, which `continue` leaves so as to reach a long step or a test.
    Turn,
    Block,
}

impl Frame<'_> {
    fn name(&self) -> Lifetime {
        let word = match self.kind {
            FrameKind::Loop(_) => "loop",
            FrameKind::Turn => "turn",
            FrameKind::Block => "choice",
        };
        Lifetime::new(&format!("'{word}_{}", self.label), Span::call_site())
    }
}

impl<'a> Body<'a> {
    /// What `inside` writes within a frame, and the frame's `'name:` if that needs one.
    fn framed(
        &self,
        label: Label,
        kind: FrameKind<'a>,
        inside: impl FnOnce() -> TokenStream,
    ) -> (Option<TokenStream>, TokenStream) {
        self.frames.borrow_mut().push(Frame { label, kind, is_named: false });
        let inside = inside();
        let name = self.frames.borrow_mut().pop().filter(|frame| frame.is_named).map(|frame| frame.name());
        (name.map(|name| quote!(#name:)), inside)
    }

    /// The innermost frame that `fits`, with its name unless it is the innermost of all and a loop.
    fn target(&self, fits: impl Fn(&Frame<'_>) -> bool) -> (Option<Lifetime>, FrameKind<'a>) {
        let mut frames = self.frames.borrow_mut();
        let Some((depth, frame)) = frames.iter_mut().rev().enumerate().find(|(_, frame)| fits(frame)) else {
            return (None, FrameKind::Block);
        };
        let needs_name = depth > 0 || !matches!(frame.kind, FrameKind::Loop(_));
        frame.is_named |= needs_name;
        (needs_name.then(|| frame.name()), frame.kind)
    }

    /// `break`
    pub(super) fn leave(&self, label: Label) -> TokenStream {
        let (name, _) = self.target(|frame| frame.label == label && !matches!(frame.kind, FrameKind::Turn));
        quote!(break #name;)
    }

    /// `continue`
    pub(super) fn go_on(&self, label: Label) -> TokenStream {
        match self.target(|frame| frame.label == label) {
            (name, FrameKind::Loop(step)) => {
                let step = self.statements(step);
                quote!(#step continue #name;)
            }
            (name, _) => quote!(break #name;),
        }
    }

    pub(super) fn breakable(&self, label: Label, body: &'a [Stmt]) -> TokenStream {
        let (name, body) = self.framed(label, FrameKind::Block, || self.statements(body));
        quote!(#name { #body })
    }

    /// `write` writes each body.
    pub(super) fn if_chain(
        &self,
        branches: &'a [Branch],
        otherwise: &'a [Stmt],
        write: fn(&Self, &'a [Stmt]) -> TokenStream,
    ) -> TokenStream {
        let mut chain = TokenStream::new();
        for (position, branch) in branches.iter().enumerate() {
            self.line.set(branch.line);
            let (test, body) = (self.expr(&branch.test).truth(), write(self, &branch.body));
            let keyword = (position > 0).then(|| quote!(else));
            chain.extend(quote!(#keyword if #test { #body }));
        }
        match otherwise {
            [] => chain,
            [only @ Stmt { kind: StmtKind::If { branches, otherwise }, .. }]
                if self.generator.plan.checks(only).is_empty() =>
            {
                let rest = self.if_chain(branches, otherwise, write);
                quote!(#chain else #rest)
            }
            _ => {
                let body = write(self, otherwise);
                quote!(#chain else { #body })
            }
        }
    }

    /// Any kind of loop.
    pub(super) fn repeat(&self, stmt: &'a Stmt) -> TokenStream {
        let is_stoppable = self.generator.plan.checks(stmt).iter().any(|check| matches!(check, Check::Stoppable));
        let checkpoint = is_stoppable.then(|| quote!(rt.checkpoint()?;));
        match &stmt.kind {
            StmtKind::Loop { label, before, body, step, after } => {
                let simple_test = before.as_ref().filter(|test| !matches!(test.op, Op::Block(..)));
                let head = simple_test.map(|test| self.expr(test).truth()).map_or(quote!(loop), |it| quote!(while #it));
                let (name, inside) = self.framed(*label, FrameKind::Loop(step), || {
                    let before = before.as_ref().filter(|_| simple_test.is_none()).map(|test| self.leave_unless(test));
                    let continues = contains_jump(body, &StmtKind::Continue(*label));
                    let needs_turn = continues && (after.is_some() || size(step) > SHORT_STEP);
                    let turn = if needs_turn { self.turn(*label, body) } else { self.statements(body) };
                    let is_reached = needs_turn || !diverges(body);
                    let step = is_reached.then(|| self.statements(step));
                    // rustc must see that the loop can end, as the IR says that it can.
                    let after = after.as_ref().map(|test| self.leave_unless(test));
                    quote!(#checkpoint #before #turn #step #after)
                });
                quote!(#name #head { #inside })
            }
            StmtKind::ForIn { label, key, array, body } => {
                let ((setup, keys), converted) = (self.keys(array), self.loop_key(*key, array));
                if let Some(once) = only_turn(*label, body) {
                    // The iterator is gone before the body runs, so a change to the array need not copy its keys.
                    let (key, body) = (&self.locals[*key], self.statements(once));
                    return quote!(#setup let first = #keys.next(); if let Some(#key) = first { #converted #body });
                }
                let ((name, body), key) =
                    (self.framed(*label, FrameKind::Loop(&[]), || self.statements(body)), &self.locals[*key]);
                quote!(#setup #name for #key in #keys { #checkpoint #converted #body })
            }
            StmtKind::ForRows { columns, rows, body } => self.for_rows(columns, rows, body),
            _ => quote!(),
        }
    }

    fn turn(&self, label: Label, body: &'a [Stmt]) -> TokenStream {
        let (name, body) = self.framed(label, FrameKind::Turn, || self.statements(body));
        quote!(#name { #body })
    }

    /// Leaves the innermost loop unless `test` holds.
    fn leave_unless(&self, test: &'a Expr) -> TokenStream {
        let (setup, test) = match &test.op {
            Op::Block(setup, value) => (self.statements(setup), &**value),
            _ => (quote!(), test),
        };
        let done = self.not(test);
        if test.op == Op::Bool(false) { quote!(#setup break;) } else { quote!(#setup if #done { break; }) }
    }

    /// What must come before a loop over `array`, and the iterator.
    fn keys(&self, array: &'a Expr) -> (TokenStream, TokenStream) {
        let (array, may_sort) = (self.array(array), self.generator.program.mentions(Special::Procinfo));
        if !may_sort && !self.generator.options.keys_keep_their_nature() {
            return (quote!(), quote!(#array.each_key()));
        }
        let ordered = self.fallible(quote!(rt.ordered_keys(self, &walked)), Type::Unset);
        (
            quote!(let walked = #array.clone();),
            if may_sort { ordered.into_token_stream() } else { quote!(walked.each_key()) },
        )
    }

    /// What makes the local `key` of the key that a loop over `array` has bound to its name.
    fn loop_key(&self, key: usize, array: &Expr) -> Option<TokenStream> {
        let name = &self.locals[key];
        if !self.generator.options.keys_keep_their_nature() {
            return self.converted_local(key, Code::new(name.to_token_stream(), Type::Text));
        }
        let mut root = array;
        while let (None, Some(outer)) = (root.op.variable(), root.operands().next()) {
            root = outer;
        }
        let from_input = root.op.variable().is_some_and(|var| self.declaration(var).inferred.has_input_keys);
        let has_integers = self.generator.options.settings.key_order().has_integers();
        let value = Code::new(quote!(walked.loop_variable(#name, #from_input, #has_integers)), Type::Dynamic);
        let value = value.stored(self.declaration(Var::Local(key)).ty);
        Some(quote!(let #name = #value;))
    }

    /// Gives `local` its own type, if a loop has bound it as `bound`.
    fn converted_local(&self, local: usize, bound: Code) -> Option<TokenStream> {
        let (name, ty) = (&self.locals[local], self.declaration(Var::Local(local)).ty);
        (!bound.ty.is_held_like(ty) || !bound.is_held())
            .then(|| bound.stored(ty))
            .map(|value| quote!(let #name = #value;))
    }

    fn for_rows(&self, columns: &[usize], rows: &'a [Vec<Expr>], body: &'a [Stmt]) -> TokenStream {
        let column_type = |position: usize| {
            let numbers = rows.iter().filter(|row| row[position].as_number().is_some()).count();
            match self.declaration(Var::Local(columns[position])).ty {
                _ if numbers == 0 => (Type::Text, Access::Literal, quote!(&[u8])),
                _ if numbers < rows.len() => (Type::Dynamic, Access::Borrowed { lasting: true }, quote!(Scalar<'_>)),
                Type::Int(_) => (Type::INT, Access::Owned, quote!(i64)),
                _ => (Type::Float, Access::Owned, quote!(f64)),
            }
        };
        let types: Vec<(Type, Access, TokenStream)> = (0..columns.len()).map(column_type).collect();
        let rows = rows.iter().map(|row| {
            let cells = row.iter().zip(&types).map(|(cell, (ty, ..))| match ty {
                Type::Text => self.expr(cell),
                Type::Dynamic => self.expr(cell).scalar(),
                _ => self.expr(cell).stored(*ty),
            });
            quote!((#(#cells,)*))
        });
        let conversions = columns.iter().zip(&types).map(|(column, (ty, access, _))| {
            self.converted_local(*column, Code::new(self.locals[*column].to_token_stream(), *ty).with_access(*access))
        });
        let rust_types = types.iter().map(|(.., rust)| rust);
        let (names, body) = (columns.iter().map(|column| &self.locals[*column]), self.statements(body));
        quote! {
            let rows: &[(#(#rust_types,)*)] = &[#(#rows),*];
            for &(#(#names,)*) in rows { #(#conversions)* #body }
        }
    }
}

/// What the `body` of the loop `label` does, if it never takes a second turn and need not jump to avoid one.
pub fn only_turn(label: Label, body: &[Stmt]) -> Option<&[Stmt]> {
    let once = body.split_last().filter(|(last, _)| last.kind == StmtKind::Break(label)).map_or(body, |(_, rest)| rest);
    let jumps = contains_jump(once, &StmtKind::Break(label)) || contains_jump(once, &StmtKind::Continue(label));
    (diverges(body) && !jumps).then_some(once)
}
