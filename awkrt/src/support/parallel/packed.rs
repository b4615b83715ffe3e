//! Copies of values that can cross to another thread, as strings that count their owners cannot.
//!
//! They are packed tightly, since each cache line that crosses costs about what a lookup does.

use std::ops::Range;

use crate::support::append::append;
use crate::support::array::{AnyArray, Key};
use crate::support::fault::Fault;
use crate::support::runtime::Runtime;
use crate::support::script::Global;
use crate::support::value::{Str, Value};

/// Each key and each value starts with one of these bytes. A word follows it, or a length and a text, or nothing.
mod tag {
    pub const UNSET: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const NUM: u8 = 3;
    pub const INT: u8 = 4;
    pub const TEXT: u8 = 5;
    pub const INPUT: u8 = 6;
    pub const REGEX: u8 = 7;
}

/// The byte for a length that follows as a word.
const LONG: u8 = u8::MAX;

/// Keys and their values, none of them an array. A scalar is one value under the key 0.
#[derive(Debug, Default)]
pub struct Packed {
    bytes: Vec<u8>,
}

impl Packed {
    pub fn of(global: &dyn Global) -> Self {
        global.as_array().map_or_else(|| Self::of_scalar(&global.load()), Self::of_array)
    }

    pub fn of_scalar(value: &Value) -> Self {
        let mut packed = Self::default();
        packed.push(&Key::Int(0), value);
        packed
    }

    pub fn of_array(array: &dyn AnyArray) -> Self {
        let mut packed = Self::default();
        array.for_each(&mut |key, value| packed.push(key, value));
        packed
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
    }

    #[inline]
    pub fn push(&mut self, key: &Key<'_>, value: &Value) {
        match key {
            Key::Int(number) => self.push_word(tag::INT, *number as u64),
            Key::Text(text) => self.push_text(tag::TEXT, text),
            Key::Shared(text) => self.push_text(tag::TEXT, text),
            Key::Owned(text) => self.push_text(tag::TEXT, text),
        }
        match value {
            Value::Unset | Value::Untyped | Value::Array(_) => self.bytes.push(tag::UNSET),
            Value::Bool(truth) => self.bytes.push(if *truth { tag::TRUE } else { tag::FALSE }),
            Value::Num(number) => self.push_word(tag::NUM, number.to_bits()),
            Value::Text(text) => self.push_text(tag::TEXT, text),
            Value::Input(text) => self.push_text(tag::INPUT, text),
            Value::Regex(text) => self.push_text(tag::REGEX, text),
        }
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

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Key<'_>, Value)> {
        let mut cursor = Cursor { bytes: &self.bytes, at: 0 };
        std::iter::from_fn(move || Some((cursor.key()?, cursor.value()?)))
    }

    /// The value of a scalar.
    pub fn scalar(&self) -> Value {
        self.iter().next().map(|(_, value)| value).unwrap_or_default()
    }

    /// Makes `global` a copy.
    pub fn unpack(&self, global: &mut dyn Global, rt: &Runtime<'_>) -> Result<(), Fault> {
        let Some(array) = global.as_array() else { return global.store(self.scalar(), rt) };
        self.fill(array);
        Ok(())
    }

    pub fn fill(&self, array: &dyn AnyArray) {
        array.empty();
        for (key, mut value) in self.iter() {
            array.update(key, &mut |element| *element = std::mem::take(&mut value));
        }
    }
}

struct Cursor<'p> {
    bytes: &'p [u8],
    at: usize,
}

impl<'p> Cursor<'p> {
    #[inline(always)]
    fn byte(&mut self) -> Option<u8> {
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
    fn key(&mut self) -> Option<Key<'p>> {
        if self.byte()? == tag::INT {
            return Some(Key::Int(self.word()? as i64));
        }
        let text = self.text()?;
        Some(Str::short_part(self.bytes, text.clone()).map_or_else(|| Key::Text(&self.bytes[text]), Key::Owned))
    }

    #[inline(always)]
    fn value(&mut self) -> Option<Value> {
        Some(match self.byte()? {
            tag::NUM => Value::Num(f64::from_bits(self.word()?)),
            tag::TEXT => Value::Text(self.bytes[self.text()?].into()),
            tag::INPUT => Value::Input(self.bytes[self.text()?].into()),
            tag::REGEX => Value::Regex(self.bytes[self.text()?].into()),
            truth @ (tag::FALSE | tag::TRUE) => Value::Bool(truth == tag::TRUE),
            _ => Value::Unset,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::array::Array;

    #[test]
    fn every_kind_of_key_and_value_survives() {
        let (original, copy) = (Array::<Value>::new(), Array::<Value>::new());
        for (index, value) in (-2..).zip([Value::Unset, Value::Bool(true), Value::Bool(false), Value::Num(-0.0)]) {
            original.set(index * 1000, value);
        }
        for len in [0, 1, 15, 16, 254, 255, 256, 70_000] {
            for (byte, kind) in (b'a'..).zip([Value::Text, Value::Input, Value::Regex]) {
                original.set(&vec![byte; len][..], kind(vec![0xff; len][..].into()));
            }
        }
        copy.set(b"stale", Value::Unset);
        Packed::of_array(&original).fill(&copy);
        assert!(format!("{:?}", (copy.keys(), copy.values())) == format!("{:?}", (original.keys(), original.values())));
    }
}
