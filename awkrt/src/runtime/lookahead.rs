//! Asks for the memory that the next records' lookups will need, as in `$4 in name` or `!seen[$0]++`.
//!
//! In a large array each lookup waits for memory two or three times. Those of a batch can wait together, which is worth
//! finding its fields twice. This only warms the cache, so a wrong guess changes no result.

use super::Runtime;
use crate::array::BATCH;
use crate::io::RecordSeparator;
use crate::os::{Instant, PLATFORM};
use crate::record::Bounds;
use crate::runtime::script::{KeyPart, Lookup, Rules};
use crate::text::append::{append, append_part};

/// An array with fewer elements is near enough in the caches.
const LARGE: usize = 1 << 16;

/// The batches that are left alone after one whose elements were in the caches already.
const REST: u32 = 32;

#[derive(Default)]
pub struct Lookahead {
    resting: u32,
    fields: Bounds,
    keys: Vec<u8>,
    key_ends: Vec<usize>,
}

impl Runtime<'_> {
    /// Call this for each record.
    #[inline]
    pub(super) fn look_ahead(&mut self, rules: &mut dyn Rules) {
        if PLATFORM.has_clock && !self.description().lookups.is_empty() && self.nr() % BATCH as i64 == 0 {
            self.warm_large_arrays(rules);
        }
    }

    /// Whether one of these arrays has grown so large that its lookups are slow without this.
    pub(crate) fn looks_ahead_in(&self, rules: &mut dyn Rules, names: &[&str]) -> bool {
        let mut arrays =
            self.description().lookups.iter().map(|lookup| lookup.array).filter(|name| names.contains(name));
        arrays.any(|name| {
            rules.global(name).and_then(|global| global.as_array()).is_some_and(|it| it.size() >= 4 * LARGE)
        })
    }

    #[inline(never)]
    fn warm_large_arrays(&mut self, rules: &mut dyn Rules) {
        if self.lookahead.resting > 0 {
            self.lookahead.resting -= 1;
            return;
        }
        let mut helped = false;
        for lookup in self.description().lookups {
            let array = rules.global(lookup.array).and_then(|global| global.as_array());
            if let Some(array) = array.filter(|array| array.size() >= LARGE) {
                let started = Instant::now();
                self.find_next_keys(lookup);
                let found = Instant::now();
                array.warm(&self.lookahead.keys, &self.lookahead.key_ends);
                // A large array may be used in few places. Only the time that this took can tell.
                helped |= found.elapsed() > (found - started) / 3;
            }
        }
        self.lookahead.resting = if helped { 0 } else { REST };
    }

    fn find_next_keys(&mut self, lookup: &Lookup) {
        let Lookahead { fields, keys, key_ends, .. } = &mut self.lookahead;
        keys.clear();
        key_ends.clear();
        let RecordSeparator::Byte(separator) = self.specials.record_separator else { return };
        let (buffer, wanted) =
            (self.record.reader.buffer(), lookup.key.iter().filter_map(|part| part.field()).max().unwrap_or(0));
        for line in self.record.reader.peek(separator).take(BATCH) {
            if wanted > 0 && !self.record.split_cheaply(line.clone(), wanted, fields) {
                return;
            }
            for part in lookup.key {
                let start = keys.len();
                if let Some(number) = part.field() {
                    let field = number.checked_sub(1).map_or(Some(line.clone()), |position| fields.get(position));
                    append_part(keys, buffer, field.unwrap_or_default());
                }
                match part {
                    KeyPart::Field(_) => {}
                    KeyPart::Lower(_) => keys[start..].make_ascii_lowercase(),
                    KeyPart::Upper(_) => keys[start..].make_ascii_uppercase(),
                    KeyPart::Text(text) => append(keys, text),
                    KeyPart::Subsep => append(keys, &self.specials.subsep),
                }
            }
            key_ends.push(keys.len());
        }
    }
}
