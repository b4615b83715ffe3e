//! `print`, `printf` and `sprintf`, as chains of calls that each add a piece to a line.

use awkrt_syntax::format::{Format, Plain, Spec};
use awkrt_syntax::special::Special;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::code::{Code, Form};
use super::{Body, ident, variant};
use crate::compiler::ir::{Expr, RedirectKind};

impl Body<'_> {
    pub(super) fn print(&self, formatted: bool, args: &[Expr], to: Option<&(RedirectKind, Expr)>) -> TokenStream {
        let line = if formatted {
            self.formatted(args)
        } else {
            let items = args.iter().map(|arg| self.item(arg));
            let items = items.reduce(|before, item| quote!(#before.ofs() #item));
            quote!(rt.line() #items)
        };
        let name = if formatted { "printf" } else { "print" };
        let Some((kind, target)) = to else {
            let end = ident(name);
            let call = self.fallible(quote!(#line.#end()), Form::Unset);
            return quote!(#call;);
        };
        // A worker only notes the print, and with it the line to blame if it fails later.
        let (end, kind, target) = (ident(&format!("{name}_to")), variant(kind), self.expr(target).bytes());
        let blamed = Literal::u32_unsuffixed(self.line.get());
        quote!(#line.#end(Redirect::#kind, #target, #blamed)?;)
    }

    pub(super) fn sprintf(&self, args: &[Expr]) -> Code {
        let line = self.formatted(args);
        Code::new(quote!(#line.into_text()), Form::TEXT)
    }

    fn item(&self, arg: &Expr) -> TokenStream {
        if let Expr::Concat(_) = arg {
            return self.string_item(arg);
        }
        let code = self.expr(arg);
        let (method, operand) = match code.form {
            Form::Bool | Form::Int => (quote!(int), code.int()),
            Form::Float => (quote!(num), code),
            form if form.input().is_some() => return text_piece(code),
            _ => (quote!(scalar), code.scalar()),
        };
        quote!(.#method(#operand))
    }

    /// Adds `arg` as a string. The parts of a concatenation are added one by one.
    fn string_item(&self, arg: &Expr) -> TokenStream {
        match arg {
            Expr::Concat(parts) => parts.iter().map(|part| self.string_item(part)).collect(),
            Expr::ToText(operand) => self.string_item(operand),
            Expr::Field(_) | Expr::Element(_) => text_piece(self.text(arg)),
            _ => match self.expr(arg) {
                code if code.form == Form::Int => quote!(.int(#code)),
                code => text_piece(code),
            },
        }
    }

    /// A line with the format `args[0]` applied to the rest.
    fn formatted(&self, args: &[Expr]) -> TokenStream {
        let (format, args) = (&args[0], &args[1..]);
        self.specialised(format, args).unwrap_or_else(|| {
            let (format, args) = (self.expr(format).bytes(), args.iter().map(|arg| self.expr(arg).scalar()));
            let line = self.fallible(quote!(rt.line().format(#format, &[#(#args),*])), Form::Unset);
            quote!(#line)
        })
    }

    /// Straight-line calls, for a constant format that takes each argument once and in order.
    fn specialised(&self, format: &Expr, args: &[Expr]) -> Option<TokenStream> {
        let options = self.generator.options;
        let lints = options.settings.lint || self.generator.program.assigned_specials.contains(&Special::Lint);
        let (Expr::Text(text), true) = (format, options.optimise && !lints) else { return None };
        let format = Format::parse(text, &options.settings).ok()?;
        let (mut line, mut unused) = (quote!(rt.line()), args.iter().enumerate());
        for piece in format.plain_pieces()? {
            line.extend(match piece {
                Plain::Text(text) => text_piece(Code::literal(text)),
                Plain::Convert { spec, argument } => {
                    self.conversion(spec, unused.next().filter(|(at, _)| *at == argument)?.1)
                }
            });
        }
        unused.next().is_none().then_some(line)
    }

    fn conversion(&self, spec: Spec, arg: &Expr) -> TokenStream {
        let plain = spec == Spec::new(spec.letter);
        let (method, operand) = match spec.letter {
            b's' if plain => return self.string_item(arg),
            b's' => (quote!(padded), self.text(arg).bytes()),
            b'c' => (quote!(character), self.expr(arg).scalar().within(super::code::Binding::Loose)),
            letter => {
                let number = self.number(arg);
                if plain && matches!(letter, b'd' | b'i') && number.form == Form::Int {
                    return quote!(.int(#number));
                }
                let number = number.float();
                (if b"diouxX".contains(&letter) { quote!(integer) } else { quote!(float) }, quote!(#number))
            }
        };
        let spec = spec_code(spec);
        quote!(.#method(#spec, #operand))
    }
}

fn text_piece(code: Code) -> TokenStream {
    if let Some(number) = code.field {
        return quote!(.field(#number));
    }
    let bytes = code.bytes();
    quote!(.text(#bytes))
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
