//! The type of an expression, given the types of the variables.

use awkrt_syntax::special::Special;

use super::{Storage, Ty, Types};
use crate::compiler::builtins::{Builtin, Returns};
use crate::compiler::ir::{ArithOp, Context, Expr, Use};

impl Types {
    /// The type of `expr`, which stands in `function`.
    pub fn of(&self, function: usize, expr: &Expr) -> Ty {
        match self.precisely(function, expr) {
            Ty::Int(_) if !self.optimise => Ty::Float,
            ty => ty,
        }
    }

    fn precisely(&self, function: usize, expr: &Expr) -> Ty {
        let of = |expr: &Expr| self.of(function, expr);
        match expr {
            Expr::Unset => Ty::Unset,
            Expr::Num(number) => Ty::of_number(*number),
            Expr::Text(_) | Expr::ToText(_) | Expr::Concat(_) | Expr::Subscripts(_) => Ty::Text,
            Expr::Staged { input } => {
                if *input {
                    Ty::Input
                } else {
                    Ty::Text
                }
            }
            Expr::Bool(_) | Expr::Truth(_) | Expr::Not(_) | Expr::Compare(..) | Expr::And(_) | Expr::Or(_) => Ty::TRUTH,
            Expr::In(_) | Expr::Matches(_) => Ty::TRUTH,
            Expr::Var(mention) => self.of_variable(function, mention),
            Expr::Special(special) => self.of_special(*special),
            Expr::Field(number) => self.of_field(of(number)),
            Expr::Element(element) => match self.element_storage(function, &element.array) {
                Storage::MaybeNum => Ty::MaybeNum,
                _ => Ty::Value,
            },
            Expr::ToNum(operand) => of(operand).numeric(),
            Expr::Negate(operand) => of(operand).negated(),
            Expr::Arith(op, operands) => of(&operands[0]).arith(*op, of(&operands[1])),
            Expr::Conditional(parts) => of(&parts[1]).join(of(&parts[2])),
            Expr::FirstTrue(tests) => Ty::between(0, tests.len() as i128),
            Expr::Block(_, value) => of(value),
            Expr::AddTo(..) | Expr::Term { .. } => Ty::Float,
            Expr::Getline(_) => Ty::between(-2, 1),
            Expr::Call(callee, _) => self.result(*callee),
            Expr::Builtin(Builtin::Int, args) => self.of_truncation(function, &args[0]),
            Expr::Builtin(builtin, _) => match builtin.signature().returns {
                Returns::Count => Ty::COUNT,
                Returns::Num => Ty::Float,
                Returns::Text => Ty::Text,
                Returns::Scalar => Ty::Value,
            },
            Expr::TypedRegex(_) | Expr::Pattern(_) | Expr::Array(_) | Expr::AsArray(_) | Expr::Symbols => Ty::Value,
            Expr::Reference(_) | Expr::CallByName(_) | Expr::CallHost(..) => Ty::Value,
        }
    }

    fn of_variable(&self, function: usize, mention: &Use) -> Ty {
        let slot = self.slot(function, mention.var);
        match mention.context {
            _ if mention.assigned => slot.ty,
            _ if slot.external => Ty::Value,
            Context::Num => slot.ty.numeric().join(Ty::Unset.numeric()),
            _ => slot.ty.join(Ty::Unset),
        }
    }

    /// A field is input unless it may be one that the program assigns.
    fn of_field(&self, number: Ty) -> Ty {
        let may_be = |assigned: &Option<i64>| match (number, assigned) {
            (Ty::Int(range), Some(assigned)) => (range.min..=range.max).contains(assigned),
            _ => true,
        };
        match number {
            Ty::Never => Ty::Never,
            _ if !self.optimise || self.assigned_fields.iter().any(may_be) => Ty::Value,
            _ => Ty::Input,
        }
    }

    fn of_special(&self, special: Special) -> Ty {
        let counted = match special {
            Special::Nr | Special::Fnr => Ty::COUNTER,
            Special::Nf => return Ty::COUNT,
            Special::Rstart => Ty::COUNT,
            Special::Rlength => Ty::COUNT_OR_STATUS,
            _ => return Ty::Value,
        };
        if self.assigned_specials.contains(&special) { Ty::Float } else { counted }
    }

    /// `int(a / b)` is integer division when neither is negative.
    fn of_truncation(&self, function: usize, operand: &Expr) -> Ty {
        let Expr::Arith(ArithOp::Div, operands) = operand else { return self.of(function, operand).numeric() };
        match operands.each_ref().map(|operand| self.of(function, operand).numeric()) {
            [Ty::Int(left), Ty::Int(right)] if left.min >= 0 && right.min > 0 => {
                Ty::between(0, (left.max / right.min).into())
            }
            [Ty::Never, _] | [_, Ty::Never] => Ty::Never,
            _ => Ty::Float,
        }
    }
}
