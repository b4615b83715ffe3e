//! gawk's bit functions, on unsigned 64-bit integers.

use crate::fault::Fault;
use crate::runtime::Runtime;

fn operand(function: &str, number: f64) -> Result<u64, Fault> {
    if number < 0.0 {
        Err(Fault::new(format!("{function} cannot take the negative number {number}")))
    } else {
        Ok(number as u64)
    }
}

/// A double has 53 bits. As in gawk, those are counted from the lowest one that is set, and higher ones are dropped.
fn result(bits: u64) -> f64 {
    let zeros = bits.trailing_zeros() % u64::BITS;
    ((bits >> zeros & ((1 << f64::MANTISSA_DIGITS) - 1)) << zeros) as f64
}

fn combine(function: &str, numbers: &[f64], start: u64, operation: impl Fn(u64, u64) -> u64) -> Result<f64, Fault> {
    numbers.iter().try_fold(start, |bits, number| Ok(operation(bits, operand(function, *number)?))).map(result)
}

impl Runtime<'_> {
    /// `and(...)`
    pub fn and(&self, numbers: &[f64]) -> Result<f64, Fault> {
        combine("and", numbers, u64::MAX, |a, b| a & b)
    }

    /// `or(...)`
    pub fn or(&self, numbers: &[f64]) -> Result<f64, Fault> {
        combine("or", numbers, 0, |a, b| a | b)
    }

    /// `xor(...)`
    pub fn xor(&self, numbers: &[f64]) -> Result<f64, Fault> {
        combine("xor", numbers, 0, |a, b| a ^ b)
    }

    /// `compl(number)`
    pub fn compl(&self, number: f64) -> Result<f64, Fault> {
        Ok(result(!operand("compl", number)?))
    }

    /// `lshift(number, count)`
    pub fn lshift(&self, number: f64, count: f64) -> Result<f64, Fault> {
        self.shift("lshift", number, count, u64::wrapping_shl)
    }

    /// `rshift(number, count)`
    pub fn rshift(&self, number: f64, count: f64) -> Result<f64, Fault> {
        self.shift("rshift", number, count, u64::wrapping_shr)
    }

    #[inline]
    fn shift(&self, function: &str, number: f64, count: f64, shift: fn(u64, u32) -> u64) -> Result<f64, Fault> {
        let (bits, count) = (operand(function, number)?, operand(function, count)?);
        let is_gone = count >= u64::BITS.into() && self.locale.settings.dialect.release.long_shifts_give_zero;
        Ok(if is_gone { 0.0 } else { result(shift(bits, count as u32)) })
    }
}
