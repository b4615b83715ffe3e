//! The `intdiv` extension.

use crate::array::{Array, Dynamic};
use crate::fault::Fault;
use crate::runtime::Runtime;

impl Runtime<'_> {
    /// `intdiv(numerator, denominator, result)`: 0, or -1 for a division by zero.
    pub fn intdiv(&self, numerator: f64, denominator: f64, result: &Array<Dynamic>) -> Result<f64, Fault> {
        let (numerator, denominator) = (numerator.trunc(), denominator.trunc());
        result.clear();
        if denominator == 0.0 {
            self.warn("intdiv: division by zero");
            return Ok(-1.0);
        }
        // Adding zero takes the sign off a zero.
        result.set(b"quotient", Dynamic::Num((numerator / denominator).trunc() + 0.0));
        result.set(b"remainder", Dynamic::Num(numerator % denominator + 0.0));
        Ok(0.0)
    }
}
