//! The mathematical functions. `dashu` gives their first bits, cut short, and the context rounds those.

use std::cmp::Ordering;
use std::f64::consts::FRAC_PI_4;

use dashu_float::round::mode::Zero;
use dashu_float::{FBig, FpError, FpResult, Repr};
use dashu_int::ops::{SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, Sign};

use super::arithmetic::at_edge;
use super::{Big, Context, width};

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names are awk's")]
pub enum Function {
    Cos,
    Exp,
    Log,
    Sin,
    Sqrt,
}

fn repr((digits, exponent): (&IBig, isize)) -> Repr<2> {
    Repr::new(digits.clone(), exponent)
}

impl Context {
    fn cutting(&self) -> dashu_float::Context<Zero> {
        dashu_float::Context::new(self.precision as usize + 2)
    }

    fn finish(&self, result: FpResult<FBig<Zero, 2>>) -> Big {
        match result {
            Ok(cut) => {
                let is_exact = cut.error_ref().is_none();
                let (digits, exponent) = cut.value().into_repr().into_parts();
                self.round_cut(digits, exponent.clamp(-2 * Self::RANGE, 2 * Self::RANGE), is_exact)
            }
            Err(FpError::Overflow(sign)) => self.beyond_range(sign, true),
            Err(FpError::Underflow(sign)) => self.beyond_range(sign, false),
            Err(_) => Big::Edge(f64::NAN),
        }
    }

    /// `function(number)`. As in gawk, the result has no fewer bits than `number`, and a whole number has at least 64.
    pub fn apply(&self, function: Function, number: &Big) -> Big {
        let significant =
            number.parts().map_or(0, |(digits, _)| width(digits) - digits.trailing_zeros().unwrap_or(0) as isize);
        let least = if let Big::Whole(_) = number { significant.max(64) } else { significant };
        self.with_at_least(least).apply_plainly(function, number)
    }

    fn apply_plainly(&self, function: Function, number: &Big) -> Big {
        let Some(parts) = number.parts() else {
            let at_edge = |apply: fn(f64, f64) -> f64| at_edge(number, number, apply);
            return match function {
                Function::Cos => at_edge(|edge, _| edge.cos()),
                Function::Exp => at_edge(|edge, _| edge.exp()),
                Function::Log => at_edge(|edge, _| edge.ln()),
                Function::Sin => at_edge(|edge, _| edge.sin()),
                Function::Sqrt => at_edge(|edge, _| edge.sqrt()),
            };
        };
        let is_negative = parts.0.sign() == Sign::Negative;
        self.finish(match function {
            Function::Log | Function::Sqrt if is_negative => return Big::Edge(f64::NAN),
            Function::Exp if width(parts.0) + parts.1 > 31 => return self.beyond_range(Sign::Positive, !is_negative),
            Function::Sqrt => return self.square_root(parts),
            Function::Cos => self.cutting().cos(&repr(parts), None),
            Function::Exp => self.cutting().exp(&repr(parts), None),
            Function::Log => self.cutting().ln(&repr(parts), None),
            Function::Sin => self.cutting().sin(&repr(parts), None),
        })
    }

    fn square_root(&self, (digits, exponent): (&IBig, isize)) -> Big {
        let least = (2 * (self.precision + 2) - width(digits)).max(0);
        let shift = least + (exponent - least).rem_euclid(2);
        let (root, remainder) = (digits.unsigned_abs() << shift as usize).sqrt_rem();
        self.round_cut(root.into(), (exponent - shift) / 2, remainder.is_zero())
    }

    /// `atan2(y, x)`
    pub fn atan2(&self, y: &Big, x: &Big) -> Big {
        let is_diagonal = || y.compare(x) == Some(Ordering::Equal) || y.compare(&x.opposite()) == Some(Ordering::Equal);
        if let Some((y, x)) = y.parts().zip(x.parts()).filter(|_| !is_diagonal()) {
            return self.finish(self.cutting().atan2(&repr(y), &repr(x), None));
        }
        let angle = at_edge(y, x, f64::atan2);
        if angle.parts().is_none() {
            return angle;
        }
        // The angle is a multiple of a quarter of pi. The spare bits cover the error of that product.
        let pi = Self::of_precision(self.precision + 64).cutting().pi::<2>(None);
        let (digits, exponent) = pi.value().into_repr().into_parts();
        self.round_cut(digits * (angle.approximate() / FRAC_PI_4).round() as i8, exponent - 2, false)
    }

    pub(super) fn float_power(&self, base: &Big, exponent: &Big) -> Big {
        let (Some(first), Some(second)) = (base.parts(), exponent.parts()) else {
            return at_edge(base, exponent, f64::powf);
        };
        let is_odd = second.1 == 0 && second.0.trailing_zeros() == Some(0);
        let sign = if is_odd { first.0.sign() } else { Sign::Positive };
        if second.1 < 0 && first.0.sign() == Sign::Positive {
            // The library would work for ever on a power that is exact, so square roots are taken while they are.
            let (is_one, shift) = (first.0.is_one() && first.1 == 0, first.1.rem_euclid(2));
            let (root, remainder) = (first.0.unsigned_abs() << shift as usize).sqrt_rem();
            if is_one {
                return Big::float(1.0);
            } else if remainder.is_zero() {
                let root = Big::Real(root.into(), (first.1 - shift) / 2);
                return self.float_power(&root, &Big::Real(second.0.clone(), second.1 + 1));
            }
        }
        let magnitude = (&first.0.unsigned_abs().into(), first.1);
        let roughly = Self::PLAIN.apply_plainly(Function::Log, &Big::Real(IBig::clone(magnitude.0), first.1));
        let bits = roughly.approximate() * exponent.approximate() * std::f64::consts::LOG2_E;
        let result = match exponent {
            _ if first.0.sign() == Sign::Negative && !exponent.is_integral() => return Big::Edge(f64::NAN),
            _ if bits.abs() > 1.5 * Self::RANGE as f64 => return self.beyond_range(sign, bits > 0.0),
            _ if exponent.is_integral() && width(second.0) + second.1 < 64 => {
                self.cutting().powi(&repr(magnitude), second.0 << second.1 as usize)
            }
            _ => self.cutting().powf(&repr(magnitude), &repr(second), None),
        };
        self.finish(result.map(|cut| cut.map(|power| if sign == Sign::Negative { -power } else { power })))
    }
}
