//! Copies of values that can cross to another thread, as strings that count their owners cannot.
//!
//! They are packed tightly, since each cache line that crosses costs about what a lookup does.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use super::frozen::{Consulted, Frozen};
use super::journal::Journal;
use crate::array::{Address, AnyArray, Array, BATCH, BEYOND_CACHE, Dynamic, Element, Name, Table, Typed};
use crate::text::append::append;
use crate::value::{INLINE, MaybeNum};

/// Each key and each value starts with one of these bytes. One or two words follow it, or a length and a text, or nothing.
mod tag {
    pub const UNSET: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const NUM: u8 = 3;
    pub const TEXT: u8 = 4;
    pub const INPUT: u8 = 5;
    pub const REGEX: u8 = 6;
    pub const INDEX: u8 = 7;
    pub const SHORT: u8 = 8;
    pub const NEGATIVE: u8 = 9;
}

/// The byte for a length that follows as a word.
const LONG: u8 = u8::MAX;

/// Keys and their values, none of them an array. A scalar is one value under the key 0.
#[derive(Debug)]
pub struct Packed {
    bytes: Vec<u8>,
    /// Once it is larger than this, it takes nothing more and must not be read.
    limit: usize,
    /// The bytes in those values that will each need memory of their own, where the originals may have shared it.
    long_texts: usize,
    /// It has at least this many different keys that are not integers.
    names: usize,
}

impl Default for Packed {
    /// An empty one, with room for what a block of records can reasonably contribute.
    fn default() -> Self {
        Self { bytes: Vec::new(), limit: 16 << 20, long_texts: 0, names: 0 }
    }
}

impl Packed {
    /// A copy of a scalar.
    pub fn of_scalar(value: &Dynamic) -> Self {
        let mut packed = Self { limit: usize::MAX, ..Self::default() };
        packed.push_key(Address::Index(0));
        packed.push_value(value);
        packed
    }

    /// A copy of an array.
    pub fn of_array(array: &dyn AnyArray) -> Self {
        let mut packed = Self { limit: usize::MAX, ..Self::default() };
        array.pack(&mut packed);
        packed
    }

    /// Its size in bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Whether it has had to leave something out.
    #[inline]
    pub fn has_overflowed(&self) -> bool {
        self.bytes.len() > self.limit
    }

    /// The bytes in the strings among its values that are too long to be inline.
    pub fn long_texts(&self) -> usize {
        self.long_texts
    }

    /// Adds a key, whose value must come next.
    #[inline(always)]
    pub(super) fn push_key(&mut self, key: Address<'_>) {
        match key {
            _ if self.has_overflowed() => {}
            Address::Index(index) => self.push_word(tag::INDEX, index),
            Address::Negative(magnitude) => self.push_word(tag::NEGATIVE, magnitude),
            Address::Name(Name::Long(text, _)) => self.push_text(tag::TEXT, text),
            Address::Name(Name::Short(head, tail)) => {
                self.push_word(tag::SHORT, head);
                self.bytes.extend_from_slice(&tail.to_ne_bytes());
            }
        }
    }

    #[inline(always)]
    pub(super) fn push_value(&mut self, value: &Dynamic) {
        match value {
            _ if self.has_overflowed() => {}
            Dynamic::Unset | Dynamic::Untyped | Dynamic::Array(_) => self.bytes.push(tag::UNSET),
            Dynamic::Bool(truth) => self.bytes.push(if *truth { tag::TRUE } else { tag::FALSE }),
            Dynamic::Num(number) => self.push_word(tag::NUM, number.to_bits()),
            // A program that has these has no workers.
            #[cfg(feature = "bignum")]
            Dynamic::Big(number) => self.push_word(tag::NUM, number.approximate().to_bits()),
            Dynamic::Text(text) => self.push_string(tag::TEXT, text),
            Dynamic::Input(text) => self.push_string(tag::INPUT, text),
            Dynamic::Regex(text) => self.push_string(tag::REGEX, text),
        }
    }

    #[inline]
    fn push_string(&mut self, tag: u8, text: &[u8]) {
        self.long_texts += if text.len() > INLINE { text.len() } else { 0 };
        self.push_text(tag, text);
    }

    #[inline]
    fn push_word(&mut self, tag: u8, word: u64) {
        self.bytes.push(tag);
        self.bytes.extend_from_slice(&word.to_ne_bytes());
    }

    #[inline]
    fn push_text(&mut self, tag: u8, text: &[u8]) {
        self.bytes.push(tag);
        match u8::try_from(text.len()) {
            Ok(len) if len != LONG => self.bytes.push(len),
            _ => self.push_word(LONG, text.len() as u64),
        }
        append(&mut self.bytes, text);
    }

    /// The value of a scalar, if there is one.
    pub fn scalar(&self) -> Option<Dynamic> {
        let mut cursor = self.cursor_at(0);
        cursor.key().and_then(|_| cursor.value())
    }

    /// Makes `array` a copy.
    pub fn fill(&self, array: &dyn AnyArray) {
        array.empty();
        array.absorb(self, &mut |element, _, value| *element = value);
    }

    #[inline(always)]
    pub(super) fn cursor_at(&self, at: usize) -> Cursor<'_> {
        Cursor { bytes: &self.bytes, at }
    }
}

/// Evaluates `$body` with the array's table, whichever its type.
macro_rules! with_table {
    ($array:expr, |$table:ident| $body:expr) => {
        match $array.typed() {
            Typed::Numbers(array) => with_table!(@ array, $table, $body),
            Typed::Values(array) => with_table!(@ array, $table, $body),
        }
    };
    (@ $array:ident, $table:ident, $body:expr) => {{
        let $table = &mut *$array.table();
        $body
    }};
}

impl dyn AnyArray + '_ {
    /// Replaces `packed` with a copy of the elements, or moves the entries of its journal there.
    pub(super) fn pack(&self, packed: &mut Packed) {
        with_table!(self, |table| packed.copy(table));
    }

    /// Calls `join` with each element that `packed` names, whether it has just been created, and the packed value.
    /// `join` touches no array, and leaves a value that this one can hold.
    pub(super) fn absorb(&self, packed: &Packed, join: &mut dyn FnMut(&mut Dynamic, bool, Dynamic)) {
        with_table!(self, |table| packed.join_each(table, |element, is_new, cursor| {
            element.update(|element| join(element, is_new, cursor.value().unwrap_or_default()));
        }));
    }

    /// Empties it, and from now on lists its changes rather than making them.
    pub(super) fn keep_journal(&self) {
        self.empty();
        with_table!(self, |table| table.diversion = Some(Box::new(Journal::default())));
    }

    /// Makes it, which is empty, answer lookups from `frozen`.
    pub(super) fn consult(&self, frozen: &Arc<Frozen>) {
        with_table!(self, |table| table.diversion = Some(Box::new(Consulted::new(frozen))));
    }

    /// Itself, if it holds only numbers.
    pub(super) fn as_numbers(&self) -> Option<&Array<MaybeNum>> {
        if let Typed::Numbers(numbers) = self.typed() { Some(numbers) } else { None }
    }
}

impl Array<MaybeNum> {
    /// Adds each packed number to the element with its key. Any other value only creates that element.
    pub(super) fn add_all(&self, packed: &Packed) {
        packed.join_each(&mut self.table(), |element, _, cursor| {
            if let Some(amount) = cursor.number() {
                *element = MaybeNum::new(element.num() + amount);
            }
        });
    }
}

impl Packed {
    /// Calls `join` with each element of `table` that this names, whether it is new, and the cursor at its packed value.
    ///
    /// All the keys are known beforehand, so the memory for a batch of them is asked for at once.
    #[inline(always)]
    fn join_each<V: Element>(&self, table: &mut Table<V>, mut join: impl FnMut(&mut V, bool, &mut Cursor<'_>)) {
        table.named().reserve(self.names);
        let mut cursor = self.cursor_at(0);
        while cursor.at < self.bytes.len() {
            if table.named().len() >= BEYOND_CACHE {
                let mut ahead = cursor.clone();
                let keys = std::iter::from_fn(|| ahead.key().inspect(|_| ahead.skip_value())).take(BATCH);
                table
                    .named()
                    .warm(keys.filter_map(|key| if let Address::Name(name) = key { Some(name) } else { None }));
            }
            for _ in 0..BATCH {
                let Some(key) = cursor.key() else { return };
                let mut is_new = false;
                let element = table.slot(key, || {
                    is_new = true;
                    V::default()
                });
                join(element, is_new, &mut cursor);
            }
        }
    }

    fn copy<V: Element>(&mut self, table: &mut Table<V>) {
        self.bytes.clear();
        (self.long_texts, self.names) = (0, 0);
        let diversion = table.diversion.as_deref_mut().map(|diversion| diversion as &mut dyn Any);
        if let Some(journal) = diversion.and_then(|diversion| diversion.downcast_mut::<Journal<V>>()) {
            return journal.swap(self);
        }
        self.names = table.named().len();
        table.for_each(|key, element| {
            self.push_key(key);
            element.inspect(|value| self.push_value(value));
        });
    }
}

#[derive(Clone)]
pub(super) struct Cursor<'p> {
    bytes: &'p [u8],
    at: usize,
}

impl<'p> Cursor<'p> {
    pub fn offset(&self) -> usize {
        self.at
    }

    #[inline(always)]
    pub fn byte(&mut self) -> Option<u8> {
        self.bytes.get(self.at).copied().inspect(|_| self.at += 1)
    }

    #[inline(always)]
    fn word(&mut self) -> Option<u64> {
        let word = self.bytes.get(self.at..)?.first_chunk()?;
        self.at += word.len();
        Some(u64::from_ne_bytes(*word))
    }

    #[inline(always)]
    fn text(&mut self) -> Option<Range<usize>> {
        let len = match self.byte()? {
            LONG => self.word()? as usize,
            short => short.into(),
        };
        self.at += len;
        Some(self.at - len..self.at)
    }

    #[inline(always)]
    pub fn key(&mut self) -> Option<Address<'p>> {
        Some(match self.byte()? {
            tag::INDEX => Address::Index(self.word()?),
            tag::NEGATIVE => Address::Negative(self.word()?),
            tag::SHORT => Address::Name(Name::Short(self.word()?, self.word()?)),
            _ => Address::Name(Name::Long(&self.bytes[self.text()?], None)),
        })
    }

    #[inline(always)]
    pub fn skip_value(&mut self) {
        self.number();
    }

    /// Passes a value, and gives it if it is a number.
    #[inline(always)]
    fn number(&mut self) -> Option<f64> {
        match self.byte()? {
            tag::NUM => self.word().map(f64::from_bits),
            tag::TEXT | tag::INPUT | tag::REGEX => self.text().and(None),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn value(&mut self) -> Option<Dynamic> {
        Some(match self.byte()? {
            tag::NUM => Dynamic::Num(f64::from_bits(self.word()?)),
            tag::TEXT => Dynamic::Text(self.bytes[self.text()?].into()),
            tag::INPUT => Dynamic::Input(self.bytes[self.text()?].into()),
            tag::REGEX => Dynamic::Regex(self.bytes[self.text()?].into()),
            truth @ (tag::FALSE | tag::TRUE) => Dynamic::Bool(truth == tag::TRUE),
            _ => Dynamic::Unset,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_key_and_value_survives() {
        let (original, copy) = (Array::<Dynamic>::new(), Array::<Dynamic>::new());
        for (index, value) in
            (-2..).zip([Dynamic::Unset, Dynamic::Bool(true), Dynamic::Bool(false), Dynamic::Num(-0.0)])
        {
            original.set(index * 1000, value);
        }
        for len in [0, 1, 15, 16, 254, 255, 256, 70_000] {
            for (byte, kind) in (b'a'..).zip([Dynamic::Text, Dynamic::Input, Dynamic::Regex]) {
                original.set(&vec![byte; len][..], kind(vec![0xff; len][..].into()));
            }
        }
        copy.set(b"stale", Dynamic::Unset);
        Packed::of_array(&original).fill(&copy);
        assert!(format!("{:?}", (copy.keys(), copy.values())) == format!("{:?}", (original.keys(), original.values())));
    }
}
