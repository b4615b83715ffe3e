//! Calls of built-in functions. Most follow their row of the table; the common ones are given cheaper forms.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::{Access, Binding, Code};
use super::{Body, ident};
use crate::compiler::builtins::{Builtin, Effect, Param, Returns};
use crate::compiler::ir::{Expr, Op, Type};

/// A substring of at most this many characters is too short to be worth sharing.
const SHORT: i64 = 15;

impl<'a> Body<'a> {
    pub(super) fn builtin(&self, whole: &'a Expr, builtin: Builtin, args: &'a [Expr]) -> Code {
        use Builtin::*;
        match (builtin, args) {
            (Atan2 | Cos | Exp | Int | Log | Sin | Sqrt, _) => {
                let (name, args) = (ident(builtin.signature().name), args.iter().map(|arg| self.expr(arg).float()));
                Code::new(quote!(math::#name(#(#args),*)), Type::Float)
            }
            (Length, [operand]) => Code::new(self.length(operand), Type::INT),
            (Substr, [text, bounds @ ..]) => self.substr(text, bounds),
            (Tolower, [text]) if text.as_field().is_some() => {
                let number = text.as_field().map(|number| self.field_number(number));
                Code::new(quote!(rt.field_tolower(#number)), Type::Text)
            }
            (Sprintf, _) => self.built_text(whole),
            (Sub | Gsub, [pattern, with, text]) => {
                let (pattern, with, text) = (self.pattern(pattern), self.expr(with).bytes(), self.expr(text).bytes());
                let which = occurrences(builtin);
                self.fallible(quote!(rt.substitute(#pattern, #with, #text, #which)), Type::INT)
            }
            (Gensub, [pattern, with, how, target]) => {
                let (pattern, with, how) = (self.pattern(pattern), self.expr(with).bytes(), self.expr(how).scalar());
                let (method, target) = match whole.ty {
                    Type::Text => (quote!(gensub), self.text(target).bytes()),
                    _ => (quote!(gensub_value), self.expr(target).scalar().into_token_stream()),
                };
                self.fallible(quote!(rt.#method(#pattern, #with, #how, #target)), whole.ty)
            }
            (Asort | Asorti, [source, rest @ ..]) => self.sort(builtin, source, rest),
            (Typeof, [Expr { op: Op::Field(number), .. }]) => {
                let number = self.field_number(number);
                Code::new(quote!(rt.field_type(#number)), Type::Text)
            }
            (Typeof, [operand]) => {
                let value = self.expr(operand).dynamic_ref();
                Code::new(quote!(rt.type_of(#value)), Type::Text)
            }
            _ => self.by_signature(builtin, args),
        }
    }

    pub(super) fn replace(&self, builtin: Builtin, [pattern, with, target]: &'a [Expr; 3]) -> Code {
        let (pattern, with, target) = (self.pattern(pattern), self.expr(with).bytes(), self.expr(target));
        let method = if target.ty == Type::Dynamic { quote!(substitute_in_value) } else { quote!(substitute_in) };
        let which = occurrences(builtin);
        self.fallible(quote!(rt.#method(#pattern, #with, &mut #target, #which)), Type::INT)
    }

    fn by_signature(&self, builtin: Builtin, args: &'a [Expr]) -> Code {
        let signature = builtin.signature();
        let argument = |position: usize| {
            let (param, arg) = (signature.param(position), args.get(position));
            match (arg.map(|arg| self.argument(param, arg)), position < signature.required || signature.variadic) {
                (None, _) if param == Param::Separator => quote!(Separator::Default),
                (None, _) => quote!(None),
                (Some(arg), false) if param != Param::Separator => quote!(Some(#arg)),
                (Some(arg), _) => arg,
            }
        };
        let args = (0..if signature.variadic { args.len() } else { signature.params.len() }).map(argument);
        let args = if signature.variadic { quote!(&[#(#args),*]) } else { quote!(#(#args),*) };
        let method = ident(&match builtin {
            Builtin::Match => "find".to_owned(),
            _ => signature.name.replace("::", "_"),
        });
        let ty = match signature.returns {
            Returns::Count => Type::INT,
            Returns::Num => Type::Float,
            Returns::Text => Type::Text,
            Returns::Scalar => Type::Dynamic,
        };
        let call = quote!(rt.#method(#args));
        if signature.effect == Effect::Pure { Code::new(call, ty) } else { self.fallible(call, ty) }
    }

    fn argument(&self, param: Param, arg: &'a Expr) -> TokenStream {
        match param {
            Param::Num => self.expr(arg).float().into_token_stream(),
            Param::Text | Param::Target => self.expr(arg).bytes(),
            Param::Scalar => self.expr(arg).scalar().into_token_stream(),
            Param::Regex => self.pattern(arg),
            Param::Any => self.expr(arg).dynamic_ref(),
            Param::Array => self.array_ref(arg),
            Param::Separator => self.separator(arg),
        }
    }

    /// A reference to an array.
    fn array_ref(&self, array: &'a Expr) -> TokenStream {
        let is_reference =
            matches!(array.op, Op::Array(crate::compiler::ir::Var::Local(_)) | Op::Special(_) | Op::Symbols);
        let (reference, array) = ((!is_reference).then(|| quote!(&)), self.array(array));
        quote!(#reference #array)
    }

    fn separator(&self, separator: &'a Expr) -> TokenStream {
        let (variant, payload) = match &separator.op {
            Op::Pattern(_) => (quote!(Regex), self.pattern(separator)),
            Op::Text(text) if text.len() == 1 && text != b" " && self.generator.options.optimise => {
                (quote!(Byte), proc_macro2::Literal::byte_character(text[0]).into_token_stream())
            }
            _ => (quote!(Like), self.expr(separator).dynamic_ref()),
        };
        quote!(Separator::#variant(#payload))
    }

    /// `text` as `Chars`, and whether that outlives the expression.
    pub(super) fn chars(&self, text: &'a Expr) -> (TokenStream, bool) {
        if let Some(number) = text.as_field().map(|number| self.field_number(number)) {
            return (quote!(rt.field_chars(#number)), true);
        }
        if let Op::Builtin(Builtin::Substr, args) = &text.unconverted().op {
            let ((chars, lasting), (start, length)) = (self.chars(&args[0]), self.substr_bounds(&args[1..]));
            return (quote!(rt.substr_chars(#chars, #start, #length)), lasting);
        }
        let text = self.expr(text).text();
        let chars = if text.is_held() {
            text.dot(quote!(chars()), Type::Unset).into_token_stream()
        } else {
            quote!(Chars::of(#text))
        };
        (chars, text.lasts())
    }

    fn length(&self, operand: &'a Expr) -> TokenStream {
        match (&operand.op, operand.as_field()) {
            (_, Some(number)) => {
                let number = self.field_number(number);
                quote!(rt.field_length(#number))
            }
            (Op::Array(_) | Op::Special(_), _) => {
                let array = self.searched_array(operand);
                quote!(#array.length())
            }
            (Op::Reference(_), _) => {
                let value = self.expr(operand).dynamic_ref();
                quote!(rt.any_length(#value))
            }
            _ => {
                let (chars, _) = self.chars(operand);
                quote!(rt.length(#chars))
            }
        }
    }

    /// The start and the length that the arguments of `substr` after the first give.
    pub(super) fn substr_bounds(&self, bounds: &'a [Expr]) -> (Code, TokenStream) {
        let length = bounds.get(1).map_or(quote!(i64::MAX), |length| self.expr(length).int().into_token_stream());
        (self.expr(&bounds[0]).int(), length)
    }

    fn substr(&self, text: &'a Expr, bounds: &'a [Expr]) -> Code {
        let (start, length) = self.substr_bounds(bounds);
        if let Some(number) = text.as_field().map(|number| self.field_number(number)) {
            return Code::lasting(quote!(rt.field_substr(#number, #start, #length)), Type::Text);
        }
        let (chars, lasting) = self.chars(text);
        let mut code = Code::new(quote!(rt.substr(#chars, #start, #length)), Type::Text);
        let is_short = bounds.get(1).and_then(|length| length.ty.range()).is_some_and(|range| range.max <= SHORT);
        if !is_short && matches!(text.unconverted().op, Op::Var(_) | Op::Element(_)) {
            let whole = Some(self.expr(text)).filter(Code::is_held).map(Code::bytes);
            code.shared = whole.map(|whole| quote!(rt.substr_str(#whole, #start, #length)));
        }
        code.with_access(Access::Borrowed { lasting })
    }

    /// A sort may call the program's functions, so its operands are taken out of the globals first.
    fn sort(&self, builtin: Builtin, source: &'a Expr, rest: &'a [Expr]) -> Code {
        let by = if builtin == Builtin::Asort { quote!(Values) } else { quote!(Keys) };
        let (into, source) = (self.array(rest.first().unwrap_or(source)), self.array(source));
        let order = rest.get(1).map_or_else(Code::unset, |order| self.expr(order)).string();
        let call = self.fallible(quote!(rt.sort(self, SortBy::#by, &source, &into, &order)), Type::INT);
        let tokens = quote!({ let (source, into, order) = (#source.clone(), #into.clone(), #order); #call });
        Code::binding(Binding::Loose, tokens, Type::INT)
    }
}

/// Which matches `sub` or `gsub` replaces.
fn occurrences(builtin: Builtin) -> TokenStream {
    if builtin == Builtin::Gsub { quote!(Occurrences::All) } else { quote!(Occurrences::Only(1)) }
}
