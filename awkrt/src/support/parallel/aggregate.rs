//! The life of an aggregate: whether it can be split, how a worker starts its part, and how the part is merged.

use super::Merge;
use super::packed::{Item, Packed};
use crate::support::builtins::math;
use crate::support::fault::Fault;
use crate::support::runtime::Runtime;
use crate::support::script::Global;
use crate::support::value::{Str, Value};

/// What a variable holds until a block assigns it: a signalling NaN, which no program can make. A variable that can
/// hold only strings gets a text instead, which is told from an equal one by its address.
const BLANK_NUMBER: u64 = 0x7ff0_0000_b1a4_0000;
static BLANK_TEXT: [u8; 1] = [0];

impl Merge {
    fn beats(self, candidate: f64, holder: f64) -> bool {
        if matches!(self, Self::Max | Self::FirstOrMax) { candidate > holder } else { candidate < holder }
    }

    /// Whether workers start from a copy of the true value, rather than from nothing.
    pub(super) fn starts_from_copy(self, global: &dyn Global) -> bool {
        !matches!(self, Self::Last | Self::Sum) && global.as_array().is_none()
    }

    /// The magnitude of the largest sum in `global`, or `None` if merging parts into it might not be exact.
    pub(super) fn survey(self, global: &dyn Global, rt: &Runtime<'_>) -> Option<f64> {
        let mut largest = Some(0.0);
        let mut look = |value: &Value, is_element: bool| {
            let (sum, rank) = (value.num(rt), rt.numeric(value.view()).filter(|rank| !rank.is_nan()));
            let suits = match self {
                Self::Last => true,
                Self::Sum => math::int(sum) == sum && sum.to_bits() != (-0.0f64).to_bits(),
                // A worker's elements start unset, and so ignore what does not beat 0.
                Self::Max | Self::Min if is_element => rank.is_some_and(|rank| !self.beats(0.0, rank)),
                _ => rank.is_some() && (is_element || !matches!(value, Value::Unset)),
            };
            let magnitude = if self == Self::Sum { sum.abs() } else { 0.0 };
            largest = largest.filter(|_| suits).map(|largest| magnitude.max(largest));
        };
        match global.as_array() {
            Some(_) if self == Self::Last => {}
            Some(array) => array.for_each(&mut |_, value| look(value, true)),
            None => look(&global.load(), false),
        }
        largest
    }

    /// Readies a worker's `global` for a block.
    pub(super) fn clear(self, global: &mut dyn Global, rt: &Runtime<'_>) -> Result<(), Fault> {
        if let Some(array) = global.as_array() {
            array.empty();
        } else if self == Self::Sum {
            global.store(Value::Unset, rt)?;
        } else if self == Self::Last {
            global.store(Value::Num(f64::from_bits(BLANK_NUMBER)), rt)?;
            if let Value::Text(_) = global.load() {
                global.store(Value::Text(Str::literal(&BLANK_TEXT)), rt)?;
            }
        }
        Ok(())
    }

    /// What a block has contributed to a worker's `global`.
    pub(super) fn part(self, global: &dyn Global) -> Packed {
        let is_blank = || match global.load() {
            Value::Num(number) => number.to_bits() == BLANK_NUMBER,
            Value::Text(text) => text.as_ptr() == BLANK_TEXT.as_ptr(),
            _ => false,
        };
        if global.as_array().is_none() && is_blank() { Packed::default() } else { Packed::of(global) }
    }

    /// Merges `part` into the true `global`.
    pub(super) fn merge(self, part: &Packed, global: &mut dyn Global, rt: &Runtime<'_>) -> Result<(), Fault> {
        let Some(array) = global.as_array() else {
            let mut value = global.load();
            part.iter().for_each(|(_, item)| self.join(&mut value, item, false, rt));
            return global.store(value, rt);
        };
        for (key, item) in part.iter() {
            let is_first = matches!(self, Self::FirstOrMax | Self::FirstOrMin) && !array.holds(key);
            array.update(key, &mut |element| self.join(element, item, is_first, rt));
        }
        Ok(())
    }

    fn join(self, value: &mut Value, item: &Item, is_first: bool, rt: &Runtime<'_>) {
        match (self, item) {
            (Self::Last, _) => *value = item.to_value(),
            (_, Item::Unset) => {}
            (Self::Sum, _) => *value = Value::Num(value.num(rt) + item.to_value().num(rt)),
            _ if is_first || self.beats(item.to_value().num(rt), value.num(rt)) => *value = item.to_value(),
            _ => {}
        }
    }
}
