//! Types, and the ranges that let a number be an `i64`.
//!
//! awk's numbers are doubles. One is given an integer type only where it is certain to be whole, never to be -0, and to
//! stay where doubles are exact. Counters are the one assumption: a number that moves by small steps is taken not to
//! pass 2^48, which would take days of counting and nothing else.

use crate::compiler::ir::ArithOp;

/// No integer type reaches further. It leaves a factor of two below where doubles stop being exact.
const EXACT: i64 = 1 << 52;
/// The bound of a counter. It is odd so that a program's own constants are not mistaken for it.
const COUNTER: i64 = (1 << 48) - 59;
/// The largest step that counts as counting.
const STEP: i64 = 4;

/// The least and the greatest value of a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Range {
    pub min: i64,
    pub max: i64,
}

impl Range {
    /// Whether 0 is in the range.
    pub fn has_zero(self) -> bool {
        self.min <= 0 && self.max >= 0
    }

    fn is_step(self) -> bool {
        self.min >= -STEP && self.max <= STEP
    }
}

/// What an expression or a variable may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    /// Nothing yet.
    Never,
    /// Only the unset value.
    Unset,
    /// A whole number.
    Int(Range),
    /// Any number.
    Float,
    /// A number, or unset.
    MaybeNum,
    /// A string that the program made.
    Text,
    /// A string from outside.
    Input,
    /// Anything.
    Value,
}

impl Ty {
    /// 0 or 1.
    pub const TRUTH: Self = Self::Int(Range { min: 0, max: 1 });
    /// The size of something in memory, or a position in it.
    pub const COUNT: Self = Self::Int(Range { min: 0, max: 1 << 40 });
    /// A count, or a small negative status.
    pub const COUNT_OR_STATUS: Self = Self::Int(Range { min: -2, max: 1 << 40 });
    /// A number of records.
    pub const COUNTER: Self = Self::Int(Range { min: 0, max: COUNTER });

    /// The type of a constant.
    pub fn of_number(number: f64) -> Self {
        let whole = number as i64;
        if (whole as f64).to_bits() == number.to_bits() {
            Self::between(whole.into(), whole.into())
        } else {
            Self::Float
        }
    }

    /// A whole number from `min` to `max`, if those are small enough.
    pub fn between(min: i128, max: i128) -> Self {
        if min >= (-EXACT).into() && max <= EXACT.into() {
            Self::Int(Range { min: min as i64, max: max as i64 })
        } else {
            Self::Float
        }
    }

    /// The least type that holds both.
    pub fn join(self, other: Self) -> Self {
        use Ty::*;
        match (self, other) {
            (Int(a), Int(b)) => Int(Range { min: a.min.min(b.min), max: a.max.max(b.max) }),
            (Never, ty) | (ty, Never) => ty,
            _ if self == other => self,
            (Int(_) | Float, Int(_) | Float) => Float,
            (Unset | Int(_) | Float | MaybeNum, Unset | Int(_) | Float | MaybeNum) => MaybeNum,
            _ => Value,
        }
    }

    /// Moves each bound that has grown since `old` to the next of a few, so that inference ends.
    pub fn widen(self, old: Self) -> Self {
        let (Self::Int(new), Self::Int(old)) = (self, old) else { return self };
        let next = |bound: i64| {
            if bound <= 0 {
                0
            } else if bound <= COUNTER / 2 || bound == COUNTER {
                COUNTER
            } else {
                EXACT
            }
        };
        let min = if new.min < old.min { -next(-new.min) } else { new.min };
        Self::Int(Range { min, max: if new.max > old.max { next(new.max) } else { new.max } })
    }

    /// The type after conversion to a number.
    pub fn numeric(self) -> Self {
        match self {
            Self::Never | Self::Int(_) => self,
            Self::Unset => Self::of_number(0.0),
            _ => Self::Float,
        }
    }

    /// The type of `-self`.
    pub fn negated(self) -> Self {
        match self.numeric() {
            Self::Int(range) if !range.has_zero() => Self::Int(Range { min: -range.max, max: -range.min }),
            Self::Never => self,
            _ => Self::Float,
        }
    }

    /// The type of `self op other`.
    pub fn arith(self, op: ArithOp, other: Self) -> Self {
        let (left, right) = match (self.numeric(), other.numeric()) {
            (Self::Int(left), Self::Int(right)) => (left, right),
            (Self::Never, _) | (_, Self::Never) => return Self::Never,
            _ => return Self::Float,
        };
        match op {
            ArithOp::Add => sum(left, right),
            ArithOp::Sub => sum(left, Range { min: -right.max, max: -right.min }),
            // 0 times a negative number is -0, and so is a negative number's remainder of 0.
            ArithOp::Mul if !(left.has_zero() && right.min < 0 || right.has_zero() && left.min < 0) => {
                let products =
                    [left.min, left.max].map(|a| [right.min, right.max].map(|b| i128::from(a) * i128::from(b)));
                let products = products.as_flattened().iter().copied();
                Self::between(products.clone().min().unwrap_or(0), products.max().unwrap_or(0))
            }
            ArithOp::Mod if left.min >= 0 => Self::between(0, (right.max.max(-right.min) - 1).max(0).into()),
            _ => Self::Float,
        }
    }
}

fn sum(left: Range, right: Range) -> Ty {
    let (base, step) = if left.is_step() { (right, left) } else { (left, right) };
    let bound = |base: i64, by: i64| i128::from(if base.abs() == COUNTER && step.is_step() { base } else { base + by });
    Ty::between(bound(base.min, step.min), bound(base.max, step.max))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fixed_point(start: f64, next: impl Fn(Ty) -> Ty) -> Ty {
        (0..10).fold(Ty::of_number(start), |ty, _| ty.join(next(ty)).widen(ty))
    }

    #[test]
    fn counting_stays_whole_but_faster_growth_does_not() {
        let by = |op, number| move |ty: Ty| ty.arith(op, Ty::of_number(number));
        assert_eq!(fixed_point(0.0, by(ArithOp::Add, 1.0)), Ty::COUNTER);
        assert_eq!(fixed_point(0.0, by(ArithOp::Add, 1e9)), Ty::Float);
        assert_eq!(fixed_point(1.0, by(ArithOp::Mul, 2.0)), Ty::Float);
        assert_eq!(fixed_point(4e15, by(ArithOp::Add, 1.0)), Ty::Float);
    }

    #[test]
    fn what_could_be_negative_zero_is_a_float() {
        assert_eq!(Ty::of_number(-0.0), Ty::Float);
        assert_eq!(Ty::TRUTH.negated(), Ty::Float);
        assert_eq!(Ty::TRUTH.arith(ArithOp::Mul, Ty::of_number(-1.0)), Ty::Float);
        assert_eq!(Ty::of_number(-4.0).arith(ArithOp::Mod, Ty::of_number(2.0)), Ty::Float);
    }
}
