//! The types of expressions and variables, and the ranges that let a number be an `i64`.
//!
//! awk's numbers are doubles. One is given an integer type only where it is certain to be whole, never to be -0, and to
//! stay where doubles are exact. Counters are the one assumption: a number that moves by small steps is taken not to
//! pass 2^48, which would take days of counting and nothing else.

use std::fmt;

use super::ArithOp;

/// No integer type reaches further. It leaves a factor of two below where doubles stop being exact.
const EXACT: i64 = 1 << 52;
/// The bound of a counter. It is odd so that a program's own constants are not mistaken for it.
const COUNTER: i64 = (1 << 48) - 59;
/// The bound of the size of something in memory.
const SIZE: i64 = 1 << 40;
/// The largest step that counts as counting.
const STEP: i64 = 4;

/// The least and the greatest value of a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub min: i64,
    pub max: i64,
}

impl Range {
    /// Whether 0 is in the range.
    pub fn has_zero(self) -> bool {
        self.min <= 0 && self.max >= 0
    }

    /// Whether counting up to it takes no longer than going through something that is in memory.
    pub fn is_modest(self) -> bool {
        self.max <= 1024 || (SIZE - STEP..=SIZE + STEP).contains(&self.max)
    }

    fn is_step(self) -> bool {
        self.min >= -STEP && self.max <= STEP
    }
}

/// What an expression or a variable may be, and the Rust type that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// Nothing yet.
    Never,
    /// Only the unset value: `()`.
    Unset,
    /// 0 or 1: `bool`.
    Bool,
    /// A whole number: `i64`.
    Int(Range),
    /// Any number: `f64`.
    Float,
    /// A number, or unset: `MaybeNum`.
    MaybeNum,
    /// A global's number, unless it is unset or was given from outside: `Tracked<i64>` or `Tracked<f64>`.
    Tracked { whole: bool },
    /// A string that the program made: `Str`.
    Text,
    /// A string from outside, which compares as a number if it looks like one: `Str`.
    Input,
    /// Anything: `Dynamic`.
    Dynamic,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |bound: i64| match bound.abs() {
            COUNTER => format!("{}counter", if bound < 0 { "-" } else { "" }),
            SIZE => format!("{}size", if bound < 0 { "-" } else { "" }),
            _ => bound.to_string(),
        };
        match self {
            Self::Int(range) => write!(f, "Int({}..{})", bound(range.min), bound(range.max)),
            Self::Tracked { whole } => write!(f, "Tracked({})", if *whole { "Int" } else { "Float" }),
            _ => write!(f, "{self:?}"),
        }
    }
}

impl Type {
    /// Any whole number that an `i64` can stand for.
    pub const INT: Self = Self::Int(Range { min: -EXACT, max: EXACT });
    /// The size of something in memory, or a position in it.
    pub const COUNT: Self = Self::Int(Range { min: 0, max: SIZE });
    /// The same in a special variable, which the command line can make negative.
    pub const POSITION: Self = Self::Int(Range { min: -SIZE, max: SIZE });
    /// A number of records, likewise.
    pub const RECORDS: Self = Self::Int(Range { min: -COUNTER, max: COUNTER });

    /// Its bounds, if it is a whole number.
    pub fn range(self) -> Option<Range> {
        match self {
            Self::Bool => Some(Range { min: 0, max: 1 }),
            Self::Int(range) => Some(range),
            _ => None,
        }
    }

    pub fn is_whole(self) -> bool {
        self.range().is_some()
    }

    /// Whether it is a number that Rust's own operators take.
    pub fn is_plain_number(self) -> bool {
        self.is_whole() || self == Self::Float
    }

    /// Whether it compares as a number.
    pub fn is_numeric(self) -> bool {
        self.is_plain_number() || matches!(self, Self::Never | Self::Unset | Self::MaybeNum)
    }

    pub fn is_string(self) -> bool {
        matches!(self, Self::Text | Self::Input)
    }

    /// Whether the same Rust type holds both.
    pub fn is_held_like(self, other: Self) -> bool {
        self == other
            || matches!((self, other), (Self::Int(_), Self::Int(_)))
            || (self.is_string() && other.is_string())
    }

    /// The type of a variable that can hold this.
    pub fn storable(self) -> Self {
        if matches!(self, Self::Never | Self::Unset) { Self::MaybeNum } else { self }
    }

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
        use Type::*;
        match (self, other) {
            (Never, ty) | (ty, Never) => ty,
            _ if self == other => self,
            (Bool, ty) | (ty, Bool) => Bool.numeric().join(ty),
            (Int(a), Int(b)) => Int(Range { min: a.min.min(b.min), max: a.max.max(b.max) }),
            (Int(_) | Float, Int(_) | Float) => Float,
            _ if self.is_numeric() && other.is_numeric() => MaybeNum,
            _ => Dynamic,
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
            Self::Bool => Self::between(0, 1),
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
                product(left, right)
            }
            ArithOp::Mod if left.min >= 0 => remainder(left, right),
            _ => Self::Float,
        }
    }

    /// The same for a result whose use cannot tell -0 from 0.
    pub fn arith_without_negative_zero(self, op: ArithOp, other: Self) -> Self {
        match (op, self.range(), other.range()) {
            (ArithOp::Mul, Some(left), Some(right)) => product(left, right),
            (ArithOp::Mod, Some(left), Some(right)) => remainder(left, right),
            _ => self.arith(op, other),
        }
    }
}

fn sum(left: Range, right: Range) -> Type {
    let (base, step) = if left.is_step() { (right, left) } else { (left, right) };
    let bound = |base: i64, by: i64| i128::from(if base.abs() == COUNTER && step.is_step() { base } else { base + by });
    Type::between(bound(base.min, step.min), bound(base.max, step.max))
}

fn product(left: Range, right: Range) -> Type {
    let products = [left.min, left.max].map(|a| [right.min, right.max].map(|b| i128::from(a) * i128::from(b)));
    let products = products.as_flattened().iter().copied();
    Type::between(products.clone().min().unwrap_or(0), products.max().unwrap_or(0))
}

fn remainder(left: Range, right: Range) -> Type {
    let largest = i128::from((right.max.max(-right.min) - 1).max(0));
    Type::between(if left.min < 0 { -largest } else { 0 }, largest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fixed_point(start: f64, next: impl Fn(Type) -> Type) -> Type {
        (0..10).fold(Type::of_number(start), |ty, _| ty.join(next(ty)).widen(ty))
    }

    #[test]
    fn counting_stays_whole_but_faster_growth_does_not() {
        let by = |op, number| move |ty: Type| ty.arith(op, Type::of_number(number));
        assert_eq!(fixed_point(0.0, by(ArithOp::Add, 1.0)), Type::between(0, COUNTER.into()));
        assert_eq!(fixed_point(0.0, by(ArithOp::Add, 1e9)), Type::Float);
        assert_eq!(fixed_point(1.0, by(ArithOp::Mul, 2.0)), Type::Float);
        assert_eq!(fixed_point(4e15, by(ArithOp::Add, 1.0)), Type::Float);
    }

    #[test]
    fn only_ranges_and_the_origin_of_a_string_are_lost_on_rust() {
        assert!(Type::COUNT.is_held_like(Type::INT) && Type::Text.is_held_like(Type::Input));
        assert!(!Type::Bool.is_held_like(Type::INT) && !Type::Text.is_held_like(Type::Dynamic));
    }

    #[test]
    fn what_could_be_negative_zero_is_a_float() {
        assert_eq!(Type::of_number(-0.0), Type::Float);
        assert_eq!(Type::Bool.negated(), Type::Float);
        assert_eq!(Type::Bool.arith(ArithOp::Mul, Type::of_number(-1.0)), Type::Float);
        assert_eq!(Type::of_number(-4.0).arith(ArithOp::Mod, Type::of_number(2.0)), Type::Float);
    }
}
