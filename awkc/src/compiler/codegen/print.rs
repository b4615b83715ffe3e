//! `print`, `printf` and `sprintf`, as chains of calls that each add a piece to a line.

use awkrt_syntax::format::Spec;
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::code::Code;
use super::expr::LONGEST_CHAIN;
use super::{Body, ident, variant};
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{Expr, Op, RedirectKind, Type};

impl<'a> Body<'a> {
    pub(super) fn print(&self, raw: bool, args: &'a [Expr], to: Option<&'a (RedirectKind, Expr)>) -> TokenStream {
        let items: Vec<Vec<TokenStream>> = args.iter().map(|arg| self.item(arg)).collect();
        let (line, name) = (chain(&items.join(&quote!(.ofs()))), if raw { "printf" } else { "print" });
        let Some((kind, target)) = to else {
            let end = ident(name);
            let call = self.fallible(quote!(#line.#end()), Type::Unset);
            return quote!(#call;);
        };
        // A worker only notes the print, and with it the line to blame if it fails later.
        let (end, kind, target) = (ident(&format!("{name}_to")), variant(kind), self.expr(target).bytes());
        let blamed = Literal::u32_unsuffixed(self.line.get());
        quote!(#line.#end(Redirect::#kind, #target, #blamed)?;)
    }

    /// A string that is made as a line would be.
    pub(super) fn built_text(&self, text: &'a Expr) -> Code {
        let line = chain(&self.pieces(text));
        Code::new(quote!(#line.into_text()), Type::Text)
    }

    /// Adds an argument of `print`.
    fn item(&self, arg: &'a Expr) -> Vec<TokenStream> {
        if arg.ty.is_string() {
            return self.pieces(arg);
        }
        let code = self.expr(arg);
        let (method, operand) = match code.ty {
            Type::Bool | Type::Int(_) => (quote!(int), code.int()),
            Type::Float => (quote!(num), code),
            _ => (quote!(scalar), code.scalar()),
        };
        vec![quote!(.#method(#operand))]
    }

    /// Adds a string. The parts of a concatenation are added one by one.
    fn pieces(&self, text: &'a Expr) -> Vec<TokenStream> {
        let piece = match &text.op {
            Op::Concat(parts) => return parts.iter().flat_map(|part| self.pieces(part)).collect(),
            Op::ToText(operand) if operand.ty.is_string() => return self.pieces(operand),
            Op::ToText(operand) if operand.ty.is_whole() => {
                let number = self.expr(operand).int();
                quote!(.int(#number))
            }
            Op::Formatted(spec, operand) => self.conversion(*spec, operand),
            Op::Builtin(Builtin::Sprintf, args) => {
                let (format, args) = (self.expr(&args[0]).bytes(), args[1..].iter().map(|arg| self.expr(arg).scalar()));
                self.fallible(quote!(.format(#format, &[#(#args),*])), Type::Unset).into_token_stream()
            }
            _ => match self.expr(text) {
                Code { field: Some(number), .. } => quote!(.field(#number)),
                code => {
                    let bytes = code.bytes();
                    quote!(.text(#bytes))
                }
            },
        };
        vec![piece]
    }

    fn conversion(&self, spec: Spec, operand: &'a Expr) -> TokenStream {
        let code = self.expr(operand);
        let (method, operand) = match spec.letter {
            b's' => (quote!(padded), code.bytes()),
            b'c' => (quote!(character), code.scalar().into_token_stream()),
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => (quote!(integer), code.float().into_token_stream()),
            _ => (quote!(float), code.float().into_token_stream()),
        };
        let spec = spec_code(spec);
        quote!(.#method(#spec, #operand))
    }
}

/// A line with these pieces.
fn chain(pieces: &[TokenStream]) -> TokenStream {
    if pieces.len() <= LONGEST_CHAIN {
        return quote!(rt.line() #(#pieces)*);
    }
    let steps = pieces.chunks(LONGEST_CHAIN).map(|pieces| quote!(so_far = so_far #(#pieces)*;));
    quote!(({ let mut so_far = rt.line(); #(#steps)* so_far }))
}

fn spec_code(spec: Spec) -> TokenStream {
    let letter = Literal::byte_character(spec.letter);
    let flags = [
        (spec.left, "left"),
        (spec.plus, "plus"),
        (spec.space, "space"),
        (spec.alternate, "alternate"),
        (spec.zero, "zero"),
        (spec.group, "group"),
    ];
    let flags = flags.into_iter().filter(|(set, _)| *set).map(|(_, name)| ident(name));
    let width = (spec.width > 0).then(|| Literal::usize_unsuffixed(spec.width)).into_iter();
    let precision = spec.precision.map(Literal::usize_unsuffixed).into_iter();
    quote!(Spec::new(#letter) #(.#flags())* #(.width(#width))* #(.precision(#precision))*)
}
