//! The type of an operation, given those of its operands and of the variables.

use awkrt_syntax::special::Special;

use super::Inference;
use crate::compiler::builtins::{Builtin, Returns};
use crate::compiler::ir::{ArithOp, Expr, Mention, Op, Type};

impl Inference {
    /// The type of `op`, which stands in `function`.
    pub(super) fn type_of(&self, function: usize, op: &Op) -> Type {
        match self.precise_type(function, op) {
            Type::Int(_) if !self.optimise => Type::Float,
            ty => ty,
        }
    }

    fn precise_type(&self, function: usize, op: &Op) -> Type {
        match op {
            Op::Unset => Type::Unset,
            Op::Num(number) => Type::of_number(*number),
            Op::Text(_) | Op::ToText(_) | Op::Formatted(..) | Op::Concat(_) | Op::Subscripts(_) => Type::Text,
            Op::Staged { input: false } => Type::Text,
            Op::Staged { input: true } => Type::Input,
            Op::Bool(_) | Op::Truth(_) | Op::Not(_) | Op::Compare(..) | Op::Spells(..) => Type::Bool,
            Op::And(_) | Op::Or(_) | Op::In(_) | Op::Matches(_) => Type::Bool,
            Op::Var(mention) => self.of_variable(function, mention, Type::Unset),
            Op::Special(special) => self.of_special(*special),
            Op::Field(number) => self.of_field(number.ty),
            Op::Element(element) => match element.array.op {
                Op::Array(var) => self.slot(function, var).element_type(),
                _ => Type::Dynamic,
            },
            Op::ToNum(operand) => match &operand.op {
                Op::Var(mention) => self.of_variable(function, mention, Type::Unset.numeric()).numeric(),
                _ => operand.ty.numeric(),
            },
            Op::Negate(operand) => operand.ty.negated(),
            Op::Arith(op, operands) => operands[0].ty.arith(*op, operands[1].ty),
            Op::Conditional(parts) => parts[1].ty.join(parts[2].ty),
            Op::FirstTrue(tests) => Type::between(0, tests.len() as i128),
            Op::Block(_, value) => value.ty,
            Op::AddTo(..) => Type::Float,
            Op::Replace(..) => Type::COUNT,
            Op::Getline(_) => Type::between(-2, 1),
            Op::Call(callee, _) => self.slots[self.bases[*callee]].ty,
            Op::Builtin(builtin, args) => of_builtin(*builtin, args),
            Op::TypedRegex(_) | Op::Pattern(_) | Op::Array(_) | Op::AsArray(_) | Op::Symbols => Type::Dynamic,
            Op::Reference(_) | Op::CallByName(_) | Op::CallHost(..) => Type::Dynamic,
        }
    }

    /// `unset` is what the use makes of the unset value.
    fn of_variable(&self, function: usize, mention: &Mention, unset: Type) -> Type {
        match self.slot(function, mention.var) {
            slot if mention.assigned => slot.ty,
            slot if slot.external => Type::Dynamic,
            slot => slot.ty.join(unset),
        }
    }

    /// A field is input unless it may be one that the program assigns.
    fn of_field(&self, number: Type) -> Type {
        let may_be = |assigned: &Option<i64>| match (number.range(), assigned) {
            (Some(range), Some(assigned)) => (range.min..=range.max).contains(assigned),
            _ => true,
        };
        match number {
            Type::Never => Type::Never,
            _ if !self.optimise || self.assigned_fields.iter().any(may_be) => Type::Dynamic,
            _ => Type::Input,
        }
    }

    fn of_special(&self, special: Special) -> Type {
        let counted = match special {
            Special::Nr | Special::Fnr => Type::RECORDS,
            Special::Nf => return Type::COUNT,
            Special::Rstart | Special::Rlength => Type::POSITION,
            _ => return Type::Dynamic,
        };
        if self.assigned_specials.contains(&special) { Type::Float } else { counted }
    }
}

fn of_builtin(builtin: Builtin, args: &[Expr]) -> Type {
    match (builtin, builtin.signature().returns) {
        (Builtin::Int, _) => of_truncation(&args[0]),
        // Without a match it gives its target back, which may be a number from input.
        (Builtin::Gensub, _) if matches!(args[3].ty, Type::Input | Type::Dynamic) => Type::Dynamic,
        (_, Returns::Count) => Type::COUNT,
        (_, Returns::Num) => Type::Float,
        (_, Returns::Text) => Type::Text,
        (_, Returns::Scalar) => Type::Dynamic,
    }
}

/// `int(a / b)` is integer division when neither is negative.
fn of_truncation(operand: &Expr) -> Type {
    let Op::Arith(ArithOp::Div, operands) = &operand.op else { return operand.ty.numeric() };
    match operands.each_ref().map(|operand| operand.ty.numeric()) {
        [Type::Int(left), Type::Int(right)] if left.min >= 0 && right.min > 0 => {
            Type::between(0, (left.max / right.min).into())
        }
        [Type::Never, _] | [_, Type::Never] => Type::Never,
        _ => Type::Float,
    }
}
