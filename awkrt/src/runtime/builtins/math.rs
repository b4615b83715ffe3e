//! Arithmetic that Rust's operators do not do as awk does.

use crate::fault::Fault;

/// From here on every double is a whole number.
const ALL_WHOLE: f64 = 4_503_599_627_370_496.0;

#[cold]
fn by_zero() -> Fault {
    Fault::new("division by zero")
}

/// `left / right`
#[inline]
pub fn divide(left: f64, right: f64) -> Result<f64, Fault> {
    if right == 0.0 { Err(by_zero()) } else { Ok(left / right) }
}

/// `left % right`
#[inline]
pub fn modulo(left: f64, right: f64) -> Result<f64, Fault> {
    if right == 0.0 { Err(by_zero()) } else { Ok(rem(left, right)) }
}

/// `left % right`, for a `right` that is not 0. Whole numbers avoid `fmod`, which is slow.
#[inline]
pub fn rem(left: f64, right: f64) -> f64 {
    let (whole_left, whole_right) = (left as i64, right as i64);
    if whole_left as f64 == left
        && whole_right as f64 == right
        && whole_left != i64::MAX
        && right < ALL_WHOLE
        && whole_right > 0
    {
        ((whole_left % whole_right) as f64).copysign(left)
    } else {
        left % right
    }
}

/// `left % right`, for whole numbers.
#[inline]
pub fn int_modulo(left: i64, right: i64) -> Result<i64, Fault> {
    left.checked_rem(right).ok_or_else(by_zero)
}

/// `base ^ exponent`. A whole exponent is done by squaring, which rounds as gawk does.
#[inline]
pub fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { any_power(base, exponent) }
}

fn any_power(mut base: f64, exponent: f64) -> f64 {
    let whole = exponent as i64;
    if whole as f64 != exponent || whole == i64::MAX {
        // The optimiser makes `^ 0.5` a square root with no sign, which a NaN would show.
        let power = base.powf(exponent);
        return if power.is_nan() && base < 0.0 && !exponent.is_nan() { -f64::NAN } else { power };
    }
    let (mut product, mut remaining) = (1.0, whole.unsigned_abs());
    while remaining > 0 {
        if remaining % 2 == 1 {
            product *= base;
        }
        base *= base;
        remaining /= 2;
    }
    // Were the optimiser to see an infinity, it would fold what follows into a NaN with another sign than the processor's.
    std::hint::black_box(if whole < 0 { 1.0 / product } else { product })
}

/// `int(number)`. `f64::trunc` is a call on processors without SSE4.
#[inline]
pub fn int(number: f64) -> f64 {
    if number.abs() < ALL_WHOLE { (number as i64 as f64).copysign(number) } else { number }
}

/// `log(number)`
#[inline]
pub fn log(number: f64) -> f64 {
    // The infinity is hidden from the optimiser as in `any_power`.
    if number <= 0.0 {
        std::hint::black_box(if number == 0.0 { f64::NEG_INFINITY } else { -f64::NAN })
    } else {
        number.ln()
    }
}

/// `sqrt(number)`
#[inline]
pub fn sqrt(number: f64) -> f64 {
    if number < 0.0 { -f64::NAN } else { number.sqrt() }
}

/// `exp(number)`
#[inline]
pub fn exp(number: f64) -> f64 {
    number.exp()
}

/// `sin(number)`
#[inline]
pub fn sin(number: f64) -> f64 {
    number.sin()
}

/// `cos(number)`
#[inline]
pub fn cos(number: f64) -> f64 {
    number.cos()
}

/// `atan2(y, x)`
#[inline]
pub fn atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcuts_give_the_same_bits_as_the_c_library() {
        let magnitudes = [0.0, 0.5, 1.0, 3.0, 7.25, 12.0, 1e15, ALL_WHOLE, i64::MAX as f64, 1e30];
        let numbers = || magnitudes.into_iter().flat_map(|number| [number, -number]);
        for left in numbers() {
            assert_eq!(int(left).to_bits(), left.trunc().to_bits());
            for right in numbers().filter(|right| *right != 0.0) {
                assert_eq!(rem(left, right).to_bits(), (left % right).to_bits(), "{left} % {right}");
            }
        }
    }
}
