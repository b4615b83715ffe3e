//! Numeric storage that remembers when the program has not assigned it.

use super::Dynamic;
use crate::value::Scalar;

/// A global to which the program assigns only numbers, but which it may find unset or given text from outside.
#[derive(Debug, Default)]
pub struct Tracked<T> {
    /// What the program last assigned, or else the number in what was given.
    pub value: T,
    assigned: bool,
    given: Dynamic,
}

/// The numeric types of generated code.
pub trait Number: Copy {
    /// The same number as awk has it.
    fn to_f64(self) -> f64;
}

impl Number for f64 {
    #[inline]
    fn to_f64(self) -> f64 {
        self
    }
}

impl Number for i64 {
    #[inline]
    fn to_f64(self) -> f64 {
        self as f64
    }
}

impl<T: Number> Tracked<T> {
    /// An assignment by the program.
    #[inline]
    pub fn set(&mut self, value: T) {
        (self.value, self.assigned) = (value, true);
    }

    /// An assignment from outside, of `given`, whose number is `value`.
    pub fn give(&mut self, value: T, given: Dynamic) {
        *self = Self { value, assigned: false, given };
    }

    /// Borrows the current value.
    #[inline]
    pub fn view(&self) -> Scalar<'_> {
        if self.assigned { Scalar::Num(self.value.to_f64()) } else { self.given.view() }
    }

    /// The current value.
    pub fn to_value(&self) -> Dynamic {
        if self.assigned { Dynamic::Num(self.value.to_f64()) } else { self.given.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_given_shows_until_the_program_assigns() {
        let (mut whole, mut fraction) = (Tracked::<i64>::default(), Tracked::<f64>::default());
        whole.give(7, Dynamic::from_input(b"07"));
        assert!(matches!((whole.view(), fraction.to_value()), (Scalar::Input(b"07"), Dynamic::Unset)));
        whole.set(8);
        fraction.set(2.5);
        assert!(matches!((whole.view(), fraction.to_value()), (Scalar::Num(8.0), Dynamic::Num(2.5))));
    }
}
