//! A number that may be unset.

use std::num::NonZeroU64;

use super::Scalar;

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

    /// The number, unless it is unset.
    #[inline]
    pub(crate) fn get(self) -> Option<f64> {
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
}

impl Default for MaybeNum {
    #[inline]
    fn default() -> Self {
        Self::UNSET
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_keeps_its_bits_and_only_unset_has_none() {
        for number in [0.0, -0.0, 1.0, -2.5, f64::MAX, f64::NEG_INFINITY, f64::NAN, f64::from_bits(1)] {
            assert_eq!(MaybeNum::new(number).get().map(f64::to_bits), Some(number.to_bits()));
            assert_eq!(MaybeNum::new(number).num().to_bits(), number.to_bits());
        }
        assert_eq!((MaybeNum::default().get(), MaybeNum::UNSET.num()), (None, 0.0));
    }
}
