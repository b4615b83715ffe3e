//! The life of an aggregate: whether it can be split, how a worker starts its part, and how the part is merged.

use super::Merge;
use super::packed::Packed;
use crate::array::Dynamic;
use crate::fault::Fault;
use crate::runtime::Runtime;
use crate::runtime::builtins::math;
use crate::runtime::script::Global;
use crate::value::Str;

/// What a variable holds until a block assigns it: a signalling NaN, which no program can make. A variable that can
/// hold only strings gets a text instead, which is told from an equal one by its address.
const BLANK_NUMBER: u64 = 0x7ff0_0000_b1a4_0000;
static BLANK_TEXT: [u8; 1] = [0];

/// Sums of whole numbers are the same in any order while they stay below this.
pub const EXACT: f64 = (1u64 << 52) as f64;

/// Once a block has assigned to more elements than this, listing assignments is cheaper than looking their keys up.
const MANY_KEYS: usize = 1024;
/// So little, for each block, that copying it does not matter.
const FEW_BYTES: usize = 16 << 10;

/// What a block has contributed to one aggregate.
#[derive(Default)]
pub struct Part {
    /// What to merge with the variable, or with each element. Keys repeat if the order of terms matters.
    values: Packed,
    /// What to add to a variable, in this order.
    pub terms: Vec<f64>,
}

impl Part {
    /// Its size in bytes.
    pub fn size(&self) -> usize {
        self.values.size() + size_of_val(&self.terms[..])
    }

    /// Whether the main thread should take this from a block of `size` bytes. Elements that are assigned one long string
    /// share it, but their copies would not.
    pub fn is_acceptable(&self, merge: Merge, size: usize) -> bool {
        !self.values.has_overflowed() && (merge != Merge::Last || self.values.long_texts() <= 2 * size + FEW_BYTES)
    }
}

impl Merge {
    fn seeks_greatest(self) -> bool {
        matches!(self, Self::Max | Self::FirstOrMax | Self::LateMax | Self::FirstOrLateMax)
    }

    fn takes_first(self) -> bool {
        matches!(self, Self::FirstOrMax | Self::FirstOrMin | Self::FirstOrLateMax | Self::FirstOrLateMin)
    }

    fn takes_ties(self) -> bool {
        matches!(self, Self::LateMax | Self::LateMin | Self::FirstOrLateMax | Self::FirstOrLateMin)
    }

    fn beats(self, candidate: f64, holder: f64) -> bool {
        let is_better = if self.seeks_greatest() { candidate > holder } else { candidate < holder };
        is_better || self.takes_ties() && candidate == holder
    }

    fn adds(self) -> bool {
        matches!(self, Self::Count | Self::Sum)
    }

    /// Whether workers start from a copy of the true value, rather than from nothing.
    pub(super) fn starts_from_copy(self, global: &dyn Global) -> bool {
        matches!(self, Self::Max | Self::Min) && global.as_array().is_none()
    }

    /// The magnitude of the largest sum in `global`, which is infinite if one is not whole. `None` means that merging
    /// parts into it might give another result than running the records would.
    pub(super) fn survey(self, global: &dyn Global, rt: &Runtime<'_>) -> Option<f64> {
        let mut largest = Some(0.0);
        let mut look = |value: &Dynamic, is_element: bool| {
            let rank = || rt.numeric(value.view()).filter(|rank| !rank.is_nan());
            let suits = match self {
                // A worker's sums start from 0, and so lose the sign of -0.
                Self::Count | Self::Sum => value.num(rt).to_bits() != (-0.0f64).to_bits(),
                // Its elements start unset, and so ignore what does not beat 0.
                Self::Max | Self::Min | Self::LateMax | Self::LateMin if is_element => {
                    rank().is_some_and(|rank| rank == 0.0 || !self.beats(0.0, rank))
                }
                _ => rank().is_some() && (is_element || !matches!(value, Dynamic::Unset)),
            };
            let sum = if self.adds() { value.num(rt) } else { 0.0 };
            let magnitude = if math::int(sum) == sum { sum.abs() } else { f64::INFINITY };
            largest = largest.filter(|_| suits).map(|largest| magnitude.max(largest));
        };
        match global.as_array() {
            _ if matches!(self, Self::Last | Self::Append) => {}
            Some(array) => array.survey(&mut |value, _| look(value, true)),
            None => look(&global.load(), false),
        }
        // What a block starts from must lose to the true value, if no record replaces it.
        if self.takes_ties() && global.as_array().is_none() && global.load().num(rt).is_infinite() {
            return None;
        }
        largest
    }

    /// Readies a worker's `global` for a block.
    pub(super) fn clear(self, global: &mut dyn Global, rt: &Runtime<'_>) -> Result<(), Fault> {
        if let Some(array) = global.as_array() {
            array.empty();
        } else if self.adds() || self == Self::Append {
            global.store(Dynamic::Unset, rt)?;
        } else if self.takes_ties() {
            // An old copy of the true value would win a tie with a newer one.
            global.store(Dynamic::Num(if self.seeks_greatest() { f64::NEG_INFINITY } else { f64::INFINITY }), rt)?;
        } else if self == Self::Last {
            global.store(Dynamic::Num(f64::from_bits(BLANK_NUMBER)), rt)?;
            if let Dynamic::Text(_) = global.load() {
                global.store(Dynamic::Text(Str::literal(&BLANK_TEXT)), rt)?;
            }
        }
        Ok(())
    }

    /// Puts in `part` what a block has contributed to a worker's `global`, unless `part` has that as terms. Returns
    /// the magnitude of the largest count in it.
    pub(super) fn collect(self, global: &dyn Global, part: &mut Part, rt: &Runtime<'_>) -> f64 {
        let largest = if self == Self::Count { self.survey(global, rt).unwrap_or(f64::INFINITY) } else { 0.0 };
        let Some(array) = global.as_array() else {
            let value = Some(global.load()).filter(|value| part.terms.is_empty() && !is_blank(value));
            part.values = value.as_ref().map(Packed::of_scalar).unwrap_or_default();
            return largest;
        };
        array.pack(&mut part.values);
        if self == Self::Last && array.size() > MANY_KEYS {
            array.keep_journal();
        }
        largest
    }

    /// Merges `part` into the true `global`.
    pub(super) fn merge(self, part: &Part, global: &mut dyn Global, rt: &Runtime<'_>) -> Result<(), Fault> {
        let Some(array) = global.as_array() else {
            let mut value = global.load();
            // With its other owner gone, a string can grow in place.
            global.store(Dynamic::Unset, rt)?;
            part.values.scalar().into_iter().for_each(|given| self.join(&mut value, given, false, rt));
            if !part.terms.is_empty() {
                value = Dynamic::Num(part.terms.iter().fold(value.num(rt), |sum, term| sum + term));
            }
            return global.store(value, rt);
        };
        match array.as_numbers().filter(|_| self.adds()) {
            Some(sums) => sums.add_all(&part.values),
            None => array.absorb(&part.values, &mut |element, is_new, given| {
                self.join(element, given, self.takes_first() && is_new, rt);
            }),
        }
        Ok(())
    }

    fn join(self, value: &mut Dynamic, given: Dynamic, is_first: bool, rt: &Runtime<'_>) {
        match (self, &given) {
            (Self::Last, _) => *value = given,
            (_, Dynamic::Unset) => {}
            (Self::Count | Self::Sum, _) => *value = Dynamic::Num(value.num(rt) + given.num(rt)),
            (Self::Append, _) => value.append(rt, &[&given.text(rt)]),
            _ if is_first || self.beats(given.num(rt), value.num(rt)) => *value = given,
            _ => {}
        }
    }
}

fn is_blank(value: &Dynamic) -> bool {
    match value {
        Dynamic::Num(number) => number.to_bits() == BLANK_NUMBER,
        Dynamic::Text(text) => text.as_ptr() == BLANK_TEXT.as_ptr(),
        _ => false,
    }
}
