//! Arithmetic and comparisons.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Binding, Code};
use super::{Body, ident};
use crate::compiler::ir::{ArithOp, CompareOp, Expr, Op, Type};

/// `left operator right`, for an operator that associates to the left.
fn infix(binding: Binding, left: Code, operator: TokenStream, right: &Code) -> Code {
    let tighter = if binding == Binding::Sum { Binding::Product } else { Binding::Cast };
    let left = if right.constant.is_some() { left.typed() } else { left };
    let (ty, left, right) = (left.ty, left.within(binding), right.within(tighter));
    Code::binding(binding, quote!(#left #operator #right), ty)
}

/// `code` as an `i64` or an `f64`.
fn plain(code: Code, whole: bool) -> Code {
    if whole { code.int() } else { code.float() }
}

/// Rust's operator for `op`, if that does all that awk's does with this `right` operand.
pub fn native_operator(op: ArithOp, whole: bool, right: &Expr) -> Option<(Binding, &'static str)> {
    match op {
        ArithOp::Add => Some((Binding::Sum, "+")),
        ArithOp::Sub => Some((Binding::Sum, "-")),
        ArithOp::Mul => Some((Binding::Product, "*")),
        ArithOp::Div if right.is_nonzero() => Some((Binding::Product, "/")),
        ArithOp::Mod if whole && right.is_nonzero() => Some((Binding::Product, "%")),
        _ => None,
    }
}

impl<'a> Body<'a> {
    pub(super) fn negate(&self, ty: Type, operand: &'a Expr) -> Code {
        let operand = plain(self.expr(operand), ty.is_whole());
        // It stays a literal, since Rust would take a cast of it for that of an `i32`.
        if let (Type::Int(_), Some(number)) = (operand.ty, operand.constant) {
            return Code::int_literal(-number as i64);
        }
        let inner = operand.within(Binding::Tight);
        Code::binding(Binding::Prefix, quote!(-#inner), operand.ty)
    }

    /// The opposite of `test`.
    pub(super) fn not(&self, test: &'a Expr) -> Code {
        match &test.op {
            Op::Truth(operand) => self.expr(operand).truth_is(false),
            Op::Not(inner) => self.expr(inner).truth(),
            Op::Compare(op, operands) => match opposite(*op, operands) {
                Some(op) => self.compare(op, operands),
                None => self.expr(test).truth_is(false),
            },
            _ => self.expr(test).truth_is(false),
        }
    }

    /// `right` is the code for the second operand.
    pub(super) fn arith(&self, ty: Type, op: ArithOp, operands: &'a [Expr; 2], right: Code) -> Code {
        let (left, right) = (plain(self.expr(&operands[0]), ty.is_whole()), plain(right, ty.is_whole()));
        if let Some((binding, operator)) = native_operator(op, ty.is_whole(), &operands[1]) {
            return infix(binding, left, operator.parse().unwrap_or_default(), &right);
        }
        match op {
            ArithOp::Div => self.fallible(quote!(math::divide(#left, #right)), Type::Float),
            ArithOp::Mod if ty.is_whole() => self.fallible(quote!(math::int_modulo(#left, #right)), Type::INT),
            ArithOp::Mod if operands[1].is_nonzero() => Code::new(quote!(math::rem(#left, #right)), Type::Float),
            ArithOp::Mod => self.fallible(quote!(math::modulo(#left, #right)), Type::Float),
            _ => Code::new(quote!(math::power(#left, #right)), Type::Float),
        }
    }

    pub(super) fn compare(&self, op: CompareOp, operands: &'a [Expr; 2]) -> Code {
        let (operator, method) = match op {
            CompareOp::Less => (quote!(<), "lt"),
            CompareOp::LessOrEqual => (quote!(<=), "le"),
            CompareOp::Equal => (quote!(==), "eq"),
            CompareOp::NotEqual => (quote!(!=), "ne"),
            CompareOp::GreaterOrEqual => (quote!(>=), "ge"),
            CompareOp::Greater => (quote!(>), "gt"),
        };
        let [left, right] = operands.each_ref().map(|operand| self.expr(operand));
        if operands.iter().all(|operand| operand.ty.is_numeric()) {
            let whole = left.ty.is_whole() && right.ty.is_whole();
            let [left, right] = [left, right].map(|side| plain(side, whole));
            let left = if right.constant.is_some() { left.typed() } else { left };
            // After a cast, rustc takes `<` for the start of generic arguments.
            let ends_in_cast = op == CompareOp::Less && left.ends_in_cast();
            let left = left.within(if ends_in_cast { Binding::Tight } else { Binding::Sum });
            let right = right.within(Binding::Sum);
            return Code::binding(Binding::Compare, quote!(#left #operator #right), Type::Bool);
        }
        if matches!(op, CompareOp::Equal | CompareOp::NotEqual) && operands[1].is_empty_text() {
            return left.text().truth_is(op == CompareOp::NotEqual);
        }
        if operands.iter().any(|operand| operand.ty == Type::Text) {
            let (left, right, test) = (left.bytes(), right.bytes(), ident(&format!("is_{method}")));
            return match op {
                CompareOp::Equal | CompareOp::NotEqual => {
                    Code::new(quote!(rt.same(#left, #right)), Type::Bool).truth_is(op == CompareOp::Equal)
                }
                _ => Code::new(quote!(rt.text_order(#left, #right).#test()), Type::Bool),
            };
        }
        let (method, left, right) = (ident(method), left.scalar(), right.scalar());
        Code::new(quote!(rt.#method(#left, #right)), Type::Bool)
    }
}

/// The comparison that holds exactly when `op` does not. There is none for an order that NaN may take part in.
fn opposite(op: CompareOp, operands: &[Expr; 2]) -> Option<CompareOp> {
    let is_total = operands.iter().all(|it| it.ty.is_whole()) || operands.iter().any(|it| it.ty == Type::Text);
    match op {
        CompareOp::Equal => Some(CompareOp::NotEqual),
        CompareOp::NotEqual => Some(CompareOp::Equal),
        _ if !is_total => None,
        CompareOp::Less => Some(CompareOp::GreaterOrEqual),
        CompareOp::LessOrEqual => Some(CompareOp::Greater),
        CompareOp::GreaterOrEqual => Some(CompareOp::Less),
        CompareOp::Greater => Some(CompareOp::LessOrEqual),
    }
}
