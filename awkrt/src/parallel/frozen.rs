//! A large array that the rules only consult, in one packed copy that all workers read.

use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;
use std::sync::Arc;

use foldhash::quality::RandomState;

use super::packed::{Cursor, Packed};
use crate::array::{Address, AnyArray, BATCH, Diversion, Element, Key, Name};

pub struct Frozen {
    elements: Packed,
    len: usize,
    /// Probed linearly, and at most half full. A slot is 0, or an element's offset plus 1 under the top half of its hash.
    slots: Box<[u64]>,
    hasher: RandomState,
}

const OFFSET_MASK: u64 = u32::MAX as u64;

impl Frozen {
    /// A copy of `array`, unless that is too large.
    pub fn of(array: &dyn AnyArray) -> Option<Arc<Self>> {
        let (elements, len, hasher) = (Packed::of_array(array), array.size(), RandomState::default());
        if elements.size() as u64 >= OFFSET_MASK {
            return None;
        }
        let mut slots: Box<[u64]> = vec![0; (2 * len + 1).next_power_of_two()].into();
        let (mask, mut cursor) = (slots.len() - 1, elements.cursor_at(0));
        while let (offset, Some(key)) = (cursor.offset(), cursor.key()) {
            let hash = hash(&hasher, key);
            let mut at = hash as usize & mask;
            while slots[at] != 0 {
                at = (at + 1) & mask;
            }
            slots[at] = hash & !OFFSET_MASK | (offset as u64 + 1);
            cursor.skip_value();
        }
        Some(Arc::new(Self { elements, len, slots, hasher }))
    }

    /// The cursor at the value for `key`.
    #[inline(always)]
    fn find(&self, key: Address<'_>) -> Option<Cursor<'_>> {
        let (hash, mask) = (hash(&self.hasher, key), self.slots.len() - 1);
        let mut at = hash as usize & mask;
        while let slot @ 1.. = self.slots[at] {
            let mut cursor = self.elements.cursor_at((slot & OFFSET_MASK) as usize - 1);
            if (slot ^ hash) & !OFFSET_MASK == 0 && cursor.key().is_some_and(|found| is_same(found, key)) {
                return Some(cursor);
            }
            at = (at + 1) & mask;
        }
        None
    }
}

#[inline(always)]
fn hash(hasher: &RandomState, key: Address<'_>) -> u64 {
    let mut hasher = hasher.build_hasher();
    match key {
        Address::Index(number) | Address::Negative(number) => hasher.write_u64(number),
        Address::Name(Name::Short(head, tail)) => hasher.write_u128(u128::from(head) << 64 | u128::from(tail)),
        Address::Name(Name::Long(text, _)) => hasher.write(text),
    }
    hasher.finish()
}

#[inline(always)]
fn is_same(one: Address<'_>, other: Address<'_>) -> bool {
    match (one, other) {
        (Address::Index(a), Address::Index(b)) | (Address::Negative(a), Address::Negative(b)) => a == b,
        (Address::Name(Name::Short(a, b)), Address::Name(Name::Short(c, d))) => (a, b) == (c, d),
        (Address::Name(Name::Long(a, _)), Address::Name(Name::Long(b, _))) => a == b,
        _ => false,
    }
}

/// One worker's view of it.
pub struct Consulted<V> {
    frozen: Arc<Frozen>,
    /// A copy of the element that was read last.
    element: V,
    /// How many reads would have created an element. Where a program could notice one, that spoils the block.
    created: usize,
}

impl<V: Element> Consulted<V> {
    pub fn new(frozen: &Arc<Frozen>) -> Self {
        Self { frozen: Arc::clone(frozen), element: V::default(), created: 0 }
    }
}

impl<V: Element> Diversion<V> for Consulted<V> {
    fn element(&mut self, key: &Key<'_>) -> &mut V {
        let value = key.locate(|address| self.frozen.find(address)?.value());
        self.created += usize::from(value.is_none());
        self.element.update(|element| *element = value.unwrap_or_default());
        &mut self.element
    }

    fn contains(&mut self, key: &Key<'_>) -> bool {
        key.locate(|address| self.frozen.find(address).is_some())
    }

    fn len(&self) -> usize {
        self.frozen.len + self.created
    }

    /// No read depends on a branch, so they all wait for memory together.
    fn warm(&self, keys: &[u8], ends: &[usize]) {
        let Frozen { elements, slots, hasher, .. } = &*self.frozen;
        let texts = ends.iter().scan(0, |start, end| Some(&keys[std::mem::replace(start, *end)..*end]));
        let mut homes = [0; BATCH];
        homes.iter_mut().zip(texts).for_each(|(home, text)| *home = hash(hasher, Address::of_text(text)));
        homes.iter_mut().for_each(|home| *home = slots[*home as usize & (slots.len() - 1)] & OFFSET_MASK);
        black_box(homes.iter().fold(0, |sum, offset| sum ^ elements.cursor_at(*offset as usize).byte().unwrap_or(0)));
    }
}
