//! Expressions: the dispatch over all of them, and those that choose, join and match.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::code::{Binding, Code, Form};
use super::{Body, variant};
use crate::compiler::analysis::{Storage, Ty};
use crate::compiler::ir::{Expr, Stmt};

impl Body<'_> {
    pub(super) fn expr(&self, expr: &Expr) -> Code {
        match expr {
            Expr::Unset => Code::new(quote!(()), Form::Unset),
            Expr::Bool(truth) => Code::new(quote!(#truth), Form::Bool),
            Expr::Num(number) if matches!(self.ty(expr), Ty::Int(_)) => Code::int_literal(*number as i64),
            Expr::Num(number) => Code::float_literal(*number),
            Expr::Text(text) | Expr::Pattern(text) => Code::literal(text),
            Expr::TypedRegex(source) => {
                let source = Code::literal(source).string();
                Code::new(quote!(Dynamic::Regex(#source)), Form::VALUE)
            }
            Expr::Var(mention) => self.variable(mention),
            Expr::Special(special) => self.special(*special),
            Expr::Field(number) => self.field(expr, number),
            Expr::Element(element) => self.element(element),
            Expr::Reference(place) => self.reference(place),
            Expr::Array(_) | Expr::AsArray(_) | Expr::Symbols => Code::new(self.array(expr), Form::Unset),
            Expr::ToNum(operand) => self.number(operand),
            Expr::ToText(operand) => self.text(operand),
            Expr::Truth(operand) => self.expr(operand).truth(),
            Expr::Negate(operand) => self.negate(expr, operand),
            Expr::Not(operand) => self.not(operand),
            Expr::Arith(op, operands) => self.arith(expr, *op, operands),
            Expr::Compare(op, operands) => self.compare(*op, operands),
            Expr::And(operands) => self.logical(Binding::And, quote!(&&), operands),
            Expr::Or(operands) => self.logical(Binding::Or, quote!(||), operands),
            Expr::Conditional(parts) => self.conditional(expr, parts),
            Expr::FirstTrue(tests) => {
                let (count, positions) =
                    (Literal::i64_suffixed(tests.len() as i64), (0..).map(Literal::usize_unsuffixed));
                let arms = tests.iter().zip(positions).map(|(test, at)| (self.expr(test).truth(), at));
                let arms = arms.map(|(test, position)| quote!(if #test { #position } else));
                Code::binding(Binding::Loose, quote!(#(#arms)* { #count }), Form::Int)
            }
            Expr::Concat(parts) => {
                let parts = parts.iter().map(|part| self.expr(part).bytes());
                Code::new(quote!(Str::concat(&[#(#parts),*])), Form::TEXT)
            }
            Expr::Subscripts(parts) => self.subscripts(parts),
            Expr::In(element) => {
                let (array, key) = (self.array(&element.array), self.expr(&element.key).key());
                Code::new(quote!(#array.contains(#key)), Form::Bool)
            }
            Expr::Matches(operands) => {
                let (text, pattern) = (self.expr(&operands[0]).bytes(), self.pattern(&operands[1]));
                self.fallible(quote!(rt.matches(#text, #pattern)), Form::Bool)
            }
            Expr::Builtin(builtin, args) => self.builtin(expr, *builtin, args),
            Expr::Staged { input } => Code::new(quote!(rt.staged()), Form::Str { input: *input, in_place: false }),
            Expr::Term { sum, subtracted, amount } => {
                let method = if *subtracted { quote!(subtrahend) } else { quote!(addend) };
                let (sum, amount) = (Literal::usize_unsuffixed(*sum), self.expr(amount).float());
                Code::new(quote!(rt.#method(#sum, #amount)?), Form::Float)
            }
            Expr::AddTo(element, amount) => self.add_to(element, amount),
            Expr::Getline(None) => self.fallible(quote!(rt.getline(self)), Form::Int),
            Expr::Getline(Some((origin, name))) => {
                let (origin, name) = (variant(origin), self.expr(name).bytes());
                self.fallible(quote!(rt.getline_from(Origin::#origin, #name)), Form::Int)
            }
            Expr::Call(callee, args) => self.call(*callee, args),
            Expr::CallByName(operands) => self.call_by_name(operands),
            Expr::CallHost(function, args) => {
                let args = args.iter().map(|arg| self.expr(arg).value());
                self.fallible(quote!(rt.call_host(#function, &[#(#args),*])), Form::VALUE)
            }
            Expr::Block(statements, value) => self.block(statements, value),
        }
    }

    pub(super) fn number(&self, operand: &Expr) -> Code {
        if let Expr::Field(number) = operand {
            let number = self.field_number(number);
            return Code::new(quote!(rt.field_num(#number)), Form::Float);
        }
        let code = self.converted_element(operand, quote!(num), Form::Float).unwrap_or_else(|| self.expr(operand));
        if code.form.is_whole() { code.int() } else { code.float() }
    }

    pub(super) fn text(&self, operand: &Expr) -> Code {
        if let Expr::Field(number) = operand {
            return Code::field(&self.field_number(number), false);
        }
        self.converted_element(operand, quote!(text), Form::TEXT).unwrap_or_else(|| self.expr(operand).text())
    }

    fn subscripts(&self, parts: &[Expr]) -> Code {
        let whole = |part: &Expr| match part {
            Expr::ToText(operand) if matches!(self.ty(operand), Ty::Int(_)) => Some(self.expr(operand).int()),
            _ => None,
        };
        if let [first, second] = parts
            && let (Some(first), Some(second)) = (whole(first), whole(second))
        {
            return Code::new(quote!(rt.int_subscripts(#first, #second)), Form::TEXT);
        }
        let parts = parts.iter().map(|part| self.expr(part).bytes());
        Code::new(quote!(rt.subscripts(&[#(#parts),*])), Form::TEXT)
    }

    /// A `Pattern`.
    pub(super) fn pattern(&self, regex: &Expr) -> TokenStream {
        let text = self.expr(regex).bytes();
        let Expr::Pattern(source) = regex else { return quote!(Pattern::Dynamic(#text)) };
        let mut known = self.generator.regexes.borrow_mut();
        let number = known.iter().position(|other| other == source).unwrap_or_else(|| {
            known.push(source.clone());
            known.len() - 1
        });
        let number = Literal::usize_unsuffixed(number);
        quote!(Pattern::Literal(#number, #text))
    }

    fn logical(&self, binding: Binding, operator: TokenStream, operands: &[Expr; 2]) -> Code {
        let [left, right] = operands.each_ref().map(|operand| self.expr(operand).truth().within(binding));
        Code::binding(binding, quote!(#left #operator #right), Form::Bool)
    }

    /// What an expression becomes where it must not borrow anything.
    fn owned(&self, expr: &Expr, code: Code) -> Code {
        if code.form == Form::Bool { code } else { code.stored(Storage::of(self.ty(expr))).typed() }
    }

    fn block(&self, statements: &[Stmt], value: &Expr) -> Code {
        let statements = self.statements(statements);
        let value = self.owned(value, self.expr(value));
        Code::binding(Binding::Loose, quote!({ #statements #value }), value.form)
    }

    fn conditional(&self, whole: &Expr, [test, then, otherwise]: &[Expr; 3]) -> Code {
        let (test, branches) = (self.expr(test).truth(), [self.expr(then), self.expr(otherwise)]);
        let storage = Storage::of(self.ty(whole));
        let lasts = |code: &Code| {
            matches!(code.form, Form::Literal | Form::Bytes { lasting: true, .. } | Form::Str { in_place: true, .. })
        };
        let [then, otherwise] = match storage {
            _ if branches.iter().all(|branch| branch.form == Form::Bool) => branches,
            Storage::Text { input } if branches.iter().all(lasts) => branches.map(|branch| {
                let slice = if matches!(branch.form, Form::Bytes { .. }) {
                    quote!(#branch)
                } else {
                    let whole = branch.within(Binding::Tight);
                    quote!(&#whole[..])
                };
                Code::new(slice, Form::Bytes { input, lasting: true })
            }),
            _ => branches.map(|branch| branch.stored(storage).typed()),
        };
        Code::binding(Binding::Loose, quote!(if #test { #then } else { #otherwise }), then.form)
    }
}
