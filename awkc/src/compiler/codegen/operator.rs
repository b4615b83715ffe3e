//! Arithmetic and comparisons.

use proc_macro2::TokenStream;
use quote::quote;

use super::Body;
use super::code::{Binding, Code, Form};
use crate::compiler::analysis::Ty;
use crate::compiler::ir::{ArithOp, CompareOp, Expr};

/// `left operator right`, for an operator that associates to the left.
fn infix(binding: Binding, left: Code, operator: TokenStream, right: &Code) -> Code {
    let tighter = if binding == Binding::Sum { Binding::Product } else { Binding::Cast };
    let left = if right.constant.is_some() { left.typed() } else { left };
    let (form, left, right) = (left.form, left.within(binding), right.within(tighter));
    Code::binding(binding, quote!(#left #operator #right), form)
}

impl Body<'_> {
    fn is_int(&self, expr: &Expr) -> bool {
        matches!(self.ty(expr), Ty::Int(_))
    }

    pub(super) fn negate(&self, whole: &Expr, operand: &Expr) -> Code {
        let operand = if self.is_int(whole) { self.expr(operand).int() } else { self.expr(operand).float() };
        let inner = operand.within(Binding::Tight);
        Code::binding(Binding::Prefix, quote!(-#inner), operand.form)
    }

    pub(super) fn not(&self, operand: &Expr) -> Code {
        let operand = self.expr(operand).truth().within(Binding::Prefix);
        Code::binding(Binding::Prefix, quote!(!#operand), Form::Bool)
    }

    pub(super) fn arith(&self, whole: &Expr, op: ArithOp, operands: &[Expr; 2]) -> Code {
        let int = self.is_int(whole);
        let [left, right] =
            operands.each_ref().map(|operand| if int { self.expr(operand).int() } else { self.expr(operand).float() });
        let nonzero = right.constant.is_some_and(|divisor| divisor != 0.0)
            || matches!(self.ty(&operands[1]), Ty::Int(range) if !range.has_zero());
        match op {
            ArithOp::Add => infix(Binding::Sum, left, quote!(+), &right),
            ArithOp::Sub => infix(Binding::Sum, left, quote!(-), &right),
            ArithOp::Mul => infix(Binding::Product, left, quote!(*), &right),
            ArithOp::Div if nonzero => infix(Binding::Product, left, quote!(/), &right),
            ArithOp::Div => self.fallible(quote!(math::divide(#left, #right)), Form::Float),
            ArithOp::Mod if int && nonzero => infix(Binding::Product, left, quote!(%), &right),
            ArithOp::Mod if int => self.fallible(quote!(math::int_modulo(#left, #right)), Form::Int),
            ArithOp::Mod if nonzero => Code::new(quote!(math::rem(#left, #right)), Form::Float),
            ArithOp::Mod => self.fallible(quote!(math::modulo(#left, #right)), Form::Float),
            ArithOp::Pow => Code::new(quote!(math::power(#left, #right)), Form::Float),
        }
    }

    /// `int(operand)`
    pub(super) fn truncate(&self, whole: &Expr, operand: &Expr) -> Code {
        match operand {
            Expr::Arith(ArithOp::Div, operands) if self.is_int(whole) => {
                infix(Binding::Product, self.expr(&operands[0]).int(), quote!(/), &self.expr(&operands[1]).int())
            }
            _ if self.is_int(whole) => self.expr(operand).int(),
            _ => {
                let operand = self.expr(operand).float();
                Code::new(quote!(math::int(#operand)), Form::Float)
            }
        }
    }

    pub(super) fn compare(&self, op: CompareOp, operands: &[Expr; 2]) -> Code {
        let (operator, method) = match op {
            CompareOp::Less => (quote!(<), quote!(lt)),
            CompareOp::LessOrEqual => (quote!(<=), quote!(le)),
            CompareOp::Equal => (quote!(==), quote!(eq)),
            CompareOp::NotEqual => (quote!(!=), quote!(ne)),
            CompareOp::GreaterOrEqual => (quote!(>=), quote!(ge)),
            CompareOp::Greater => (quote!(>), quote!(gt)),
        };
        let [left, right] = operands.each_ref().map(|operand| self.expr(operand));
        if left.form.is_number() && right.form.is_number() {
            let whole = left.form.is_whole() && right.form.is_whole();
            let [left, right] = [left, right].map(|side| if whole { side.int() } else { side.float() });
            let left = if right.constant.is_some() { left.typed() } else { left };
            // After a cast, rustc takes `<` for the start of generic arguments.
            let ends_in_cast = op == CompareOp::Less && left.ends_in_cast();
            let left = left.within(if ends_in_cast { Binding::Tight } else { Binding::Sum });
            let right = right.within(Binding::Sum);
            return Code::binding(Binding::Compare, quote!(#left #operator #right), Form::Bool);
        }
        if left.form.input() == Some(false) || right.form.input() == Some(false) {
            let (left, right) = (left.bytes(), right.bytes());
            return match op {
                CompareOp::Equal => Code::new(quote!(rt.same(#left, #right)), Form::Bool),
                CompareOp::NotEqual => Code::binding(Binding::Prefix, quote!(!rt.same(#left, #right)), Form::Bool),
                _ => {
                    let test = super::ident(&format!("is_{method}"));
                    Code::new(quote!(rt.text_order(#left, #right).#test()), Form::Bool)
                }
            };
        }
        let (left, right) = (left.scalar(), right.scalar());
        Code::new(quote!(rt.#method(#left, #right)), Form::Bool)
    }
}
