//! The operators.

use dashu_int::ops::DivRem;
use dashu_int::{IBig, Sign};

use super::{Big, Context, Rounding, width};
use crate::fault::Fault;

/// No whole number may need more bits than this: 512 MiB.
const MOST_BITS: usize = u32::MAX as usize;

impl Big {
    /// Fails if a whole number of so many bits would be too large to make.
    pub fn expect_room(bits: Option<usize>) -> Result<(), Fault> {
        let too_large = || Fault::new(format!("a whole number would have more than {MOST_BITS} bits"));
        bits.filter(|bits| *bits <= MOST_BITS).map(drop).ok_or_else(too_large)
    }

    pub(super) fn opposite(&self) -> Self {
        match self {
            Self::Whole(whole) => Self::Whole(-whole),
            Self::Real(digits, exponent) => Self::Real(-digits, *exponent),
            Self::Edge(edge) => Self::Edge(-edge),
        }
    }

    fn expect_divisor(&self) -> Result<(), Fault> {
        if self.parts().is_none() && self.approximate() == 0.0 { Err(Fault::new("division by zero")) } else { Ok(()) }
    }
}

/// The result of an operation on doubles, where an operand is 0, infinite or NaN and the size of the other is no matter.
pub(super) fn at_edge(left: &Big, right: &Big, operation: fn(f64, f64) -> f64) -> Big {
    let (left, right) = (left.approximate(), right.approximate());
    let given_nan = || [left, right].into_iter().find(|operand| operand.is_nan()).unwrap_or(f64::NAN);
    Big::float(Some(operation(left, right)).filter(|result| !result.is_nan()).unwrap_or_else(given_nan))
}

impl Context {
    /// `-number`
    pub fn negate(&self, number: &Big) -> Big {
        match number {
            Big::Whole(whole) if whole.is_zero() => Big::Edge(-0.0),
            _ => self.plus(&number.opposite()),
        }
    }

    /// `+number`
    pub fn plus(&self, number: &Big) -> Big {
        if let Big::Whole(_) = number { number.clone() } else { self.float(number) }
    }

    /// `left + right`
    pub fn add(&self, left: &Big, right: &Big) -> Big {
        if let (Big::Whole(left), Big::Whole(right)) = (left, right) {
            return Big::Whole(left + right);
        }
        let (Some(first), Some(second)) = (left.parts(), right.parts()) else {
            let other = [(left, right), (right, left)]
                .into_iter()
                .find(|(zero, other)| zero.approximate() == 0.0 && other.parts().is_some());
            return other
                .map_or_else(|| at_edge(left, right, |left, right| left + right), |(_, other)| self.float(other));
        };
        let top = |(digits, exponent): (&IBig, isize)| width(digits) + exponent;
        let (large, small) = if top(first) < top(second) { (second, first) } else { (first, second) };
        // Far below the last bit that is kept, only the sign of a number counts.
        let (floor, unit) = (large.1.min(top(large) - self.precision) - 3, small.0.signum());
        let small = if top(small) < floor { (&unit, floor) } else { small };
        let (coarse, (fine, exponent)) = if large.1 < small.1 { (small, large) } else { (large, small) };
        match (coarse.0 << (coarse.1 - exponent) as usize) + fine {
            sum if sum.is_zero() && self.rounding == Rounding::Down => Big::Edge(-0.0),
            sum => self.round(sum, exponent),
        }
    }

    /// `left - right`
    pub fn subtract(&self, left: &Big, right: &Big) -> Big {
        match (left, right) {
            (Big::Whole(left), Big::Whole(right)) => Big::Whole(left - right),
            _ => self.add(left, &right.opposite()),
        }
    }

    /// `left * right`
    pub fn multiply(&self, left: &Big, right: &Big) -> Result<Big, Fault> {
        Ok(match (left, right, left.parts().zip(right.parts())) {
            (Big::Whole(left), Big::Whole(right), _) => {
                Big::expect_room((width(left) as usize).checked_add(width(right) as usize))?;
                Big::Whole(left * right)
            }
            (.., Some((left, right))) => self.round(left.0 * right.0, left.1 + right.1),
            _ => at_edge(left, right, |left, right| left * right),
        })
    }

    /// `left / right`
    pub fn divide(&self, left: &Big, right: &Big) -> Result<Big, Fault> {
        right.expect_divisor()?;
        if let (Big::Whole(left), Big::Whole(right)) = (left, right)
            && let (quotient, remainder) = left.div_rem(right)
            && remainder.is_zero()
        {
            return Ok(Big::Whole(quotient));
        }
        let parts = left.parts().zip(right.parts());
        Ok(parts.map_or_else(
            || at_edge(left, right, |left, right| left / right),
            |(left, right)| self.quotient(left, right),
        ))
    }

    pub(super) fn quotient(&self, left: (&IBig, isize), right: (&IBig, isize)) -> Big {
        let shift = (self.precision + 2 + width(right.0) - width(left.0)).max(0);
        let (quotient, remainder) = (left.0 << shift as usize).div_rem(right.0);
        self.round_cut(quotient, left.1 - right.1 - shift, remainder.is_zero())
    }

    /// `left % right`
    pub fn remainder(&self, left: &Big, right: &Big) -> Result<Big, Fault> {
        right.expect_divisor()?;
        Ok(match (left, right, left.parts().zip(right.parts())) {
            (Big::Whole(left), Big::Whole(right), _) => Big::Whole(left % right),
            (.., Some((first, second))) if width(first.0) + first.1 >= width(second.0) + second.1 => {
                let exponent = first.1.min(second.1);
                match (first.0 << (first.1 - exponent) as usize) % (second.0 << (second.1 - exponent) as usize) {
                    remainder if remainder.is_zero() && first.0.sign() == Sign::Negative => Big::Edge(-0.0),
                    remainder => self.round(remainder, exponent),
                }
            }
            _ if left.parts().is_some() && !right.approximate().is_nan() => self.float(left),
            _ => at_edge(left, right, |left, right| left % right),
        })
    }

    /// `base ^ exponent`
    pub fn power(&self, base: &Big, exponent: &Big) -> Result<Big, Fault> {
        let (Big::Whole(whole), Big::Whole(times)) = (base, exponent) else {
            return Ok(self.float_power(base, exponent));
        };
        if times.sign() == Sign::Negative {
            return Ok(self.float_power(base, exponent));
        }
        // A power of 0, 1 or -1 depends only on whether the exponent is 0, odd or even.
        let times = if width(whole) <= 1 && !times.is_zero() {
            Some(2 - usize::from(times % 2u8 == 1))
        } else {
            times.try_into().ok()
        };
        Big::expect_room(times.and_then(|times| times.checked_mul(width(whole).max(1) as usize - 1)))?;
        Ok(Big::Whole(whole.pow(times.unwrap_or(0))))
    }
}
