//! Calls of built-in functions. Most follow their row of the table; the common ones are given cheaper forms.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::{Binding, Code, Form};
use super::{Body, ident};
use crate::compiler::builtins::{Builtin, Effect, Param, Returns};
use crate::compiler::ir::Expr;

/// The field, if `text` is one converted to a string.
fn as_field(text: &Expr) -> Option<&Expr> {
    let Expr::ToText(operand) = text else { return None };
    if let Expr::Field(number) = &**operand { Some(number) } else { None }
}

impl Body<'_> {
    pub(super) fn builtin(&self, whole: &Expr, builtin: Builtin, args: &[Expr]) -> Code {
        use Builtin::*;
        match (builtin, args) {
            (Int, [operand]) => self.truncate(whole, operand),
            (Atan2 | Cos | Exp | Log | Sin | Sqrt, _) => {
                let (name, args) = (ident(builtin.signature().name), args.iter().map(|arg| self.expr(arg).float()));
                Code::new(quote!(math::#name(#(#args),*)), Form::Float)
            }
            (Length, [operand]) => Code::new(self.length(operand), Form::Int),
            (Substr, [text, start, length @ ..]) => self.substr(text, start, length.first()),
            (Tolower, [text]) if as_field(text).is_some() => {
                let number = as_field(text).map(|number| self.field_number(number));
                Code::new(quote!(rt.field_tolower(#number)), Form::TEXT)
            }
            (Sprintf, _) => self.sprintf(args),
            (Sub | Gsub, [pattern, with, text]) => {
                let (pattern, with, text) = (self.pattern(pattern), self.expr(with).bytes(), self.expr(text).bytes());
                let which = if builtin == Gsub { quote!(All) } else { quote!(Only(1)) };
                self.fallible(quote!(rt.substitute(#pattern, #with, #text, Occurrences::#which)), Form::Int)
            }
            (Asort | Asorti, [source, rest @ ..]) => self.sort(builtin, source, rest),
            (Typeof, [Expr::Field(number)]) => {
                let number = self.field_number(number);
                Code::new(quote!(rt.field_type(#number)), Form::TEXT)
            }
            (Typeof, [operand]) => {
                let value = self.expr(operand).value_ref();
                Code::new(quote!(rt.type_of(#value)), Form::TEXT)
            }
            _ => self.by_signature(builtin, args),
        }
    }

    fn by_signature(&self, builtin: Builtin, args: &[Expr]) -> Code {
        let signature = builtin.signature();
        let argument = |position: usize| {
            let (param, arg) = (signature.param(position), args.get(position));
            match (arg.map(|arg| self.argument(param, arg)), position < signature.required || signature.variadic) {
                (None, _) if param == Param::Separator => quote!(Separator::Default),
                (None, _) => quote!(None),
                (Some(arg), false) if param != Param::Separator && builtin != Builtin::Gensub => quote!(Some(#arg)),
                (Some(arg), _) => arg,
            }
        };
        let args = (0..if signature.variadic { args.len() } else { signature.params.len() }).map(argument);
        let args = if signature.variadic { quote!(&[#(#args),*]) } else { quote!(#(#args),*) };
        let method = ident(&match builtin {
            Builtin::Match => "find".to_owned(),
            _ => signature.name.replace("::", "_"),
        });
        let form = match signature.returns {
            Returns::Count => Form::Int,
            Returns::Num => Form::Float,
            Returns::Text => Form::TEXT,
            Returns::Scalar => Form::VALUE,
        };
        let call = quote!(rt.#method(#args));
        if signature.effect == Effect::Pure { Code::new(call, form) } else { self.fallible(call, form) }
    }

    fn argument(&self, param: Param, arg: &Expr) -> TokenStream {
        match param {
            Param::Num => self.expr(arg).float().into_token_stream(),
            Param::Text | Param::Target => self.expr(arg).bytes(),
            Param::Scalar => self.expr(arg).scalar().into_token_stream(),
            Param::Regex => self.pattern(arg),
            Param::Any => self.expr(arg).value_ref(),
            Param::Array => {
                let array = self.array(arg);
                quote!(&#array)
            }
            Param::Separator => self.separator(arg),
        }
    }

    fn separator(&self, separator: &Expr) -> TokenStream {
        let (variant, payload) = match separator {
            Expr::Pattern(_) => (quote!(Regex), self.pattern(separator)),
            Expr::Text(text) if text.len() == 1 && text != b" " && self.generator.options.optimise => {
                (quote!(Byte), proc_macro2::Literal::byte_character(text[0]).into_token_stream())
            }
            _ => (quote!(Like), self.expr(separator).value_ref()),
        };
        quote!(Separator::#variant(#payload))
    }

    /// `text` as `Chars`, and whether that outlives the expression.
    fn chars(&self, text: &Expr) -> (TokenStream, bool) {
        let text = self.expr(text).text();
        match text.form {
            Form::Str { in_place, .. } => (text.dot(quote!(chars()), Form::Unset).into_token_stream(), in_place),
            form => (quote!(Chars::of(#text)), !matches!(form, Form::Bytes { lasting: false, .. })),
        }
    }

    fn length(&self, operand: &Expr) -> TokenStream {
        match (operand, as_field(operand)) {
            (_, Some(number)) => {
                let number = self.field_number(number);
                quote!(rt.field_length(#number))
            }
            (Expr::Array(_) | Expr::Special(_), _) => {
                let array = self.array(operand);
                quote!(#array.length())
            }
            _ if self.ty(operand) == crate::compiler::analysis::Ty::Value => {
                let value = self.expr(operand).value_ref();
                quote!(rt.any_length(#value))
            }
            _ => {
                let (chars, _) = self.chars(operand);
                quote!(rt.length(#chars))
            }
        }
    }

    fn substr(&self, text: &Expr, start: &Expr, length: Option<&Expr>) -> Code {
        let (method, (subject, lasting)) = match as_field(text) {
            Some(number) => (quote!(field_substr), (self.field_number(number).into_token_stream(), true)),
            None => (quote!(substr), self.chars(text)),
        };
        let start = self.expr(start).int();
        let length = length.map_or(quote!(i64::MAX), |length| self.expr(length).int().into_token_stream());
        Code::new(quote!(rt.#method(#subject, #start, #length)), Form::Bytes { input: false, lasting })
    }

    /// A sort may call the program's functions, so its operands are taken out of the globals first.
    fn sort(&self, builtin: Builtin, source: &Expr, rest: &[Expr]) -> Code {
        let by = if builtin == Builtin::Asort { quote!(Values) } else { quote!(Keys) };
        let (into, source) = (self.array(rest.first().unwrap_or(source)), self.array(source));
        let order = self.expr(rest.get(1).unwrap_or(&Expr::Unset)).string();
        let call = self.fallible(quote!(rt.sort(self, SortBy::#by, &result.0, &result.1, &result.2)), Form::Int);
        Code::binding(
            Binding::Loose,
            quote!({ let result = (#source.clone(), #into.clone(), #order); #call }),
            Form::Int,
        )
    }
}
