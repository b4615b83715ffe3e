//! Numeric storage that remembers when the program has not assigned it.

use std::num::NonZeroU64;

use super::{Dynamic, Scalar};

/// A number or unset, in one word. `Option<MaybeNum>` is one word too.
///
/// Both spare states are signalling NaNs, which neither arithmetic nor parsing produces.
#[derive(Clone, Copy, Debug)]
pub struct MaybeNum(NonZeroU64);

/// The bits of a number are stored XORed with this NaN, which leaves 0 free for `None`.
const SPARE_NAN: u64 = 0x7ff0_0000_dead_0000;

impl MaybeNum {
    /// The unset value.
    pub const UNSET: Self = Self(NonZeroU64::MIN);

    /// A number.
    #[inline]
    pub fn new(number: f64) -> Self {
        NonZeroU64::new(number.to_bits() ^ SPARE_NAN).map_or(Self::UNSET, Self)
    }

    #[inline]
    fn get(self) -> Option<f64> {
        (self.0 != Self::UNSET.0).then_some(f64::from_bits(self.0.get() ^ SPARE_NAN))
    }

    /// The number, or 0.
    #[inline]
    pub fn num(self) -> f64 {
        self.get().unwrap_or(0.0)
    }

    /// The same as a dynamic scalar.
    #[inline]
    pub fn view(self) -> Scalar<'static> {
        self.get().map_or(Scalar::Unset, Scalar::Num)
    }

    /// The same as a dynamic value.
    #[inline]
    pub fn to_value(self) -> Dynamic {
        self.get().map_or(Dynamic::Unset, Dynamic::Num)
    }
}

impl Default for MaybeNum {
    #[inline]
    fn default() -> Self {
        Self::UNSET
    }
}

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
