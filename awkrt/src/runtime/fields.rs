//! The record and its fields, as generated code reads and assigns them. A field number is never negative here.

use super::Runtime;
use crate::array::{Dynamic, Key};
use crate::fault::Fault;
use crate::record::Kind;
use crate::value::{Chars, Scalar, Str};

/// `number`, if a field can have it.
#[inline]
pub fn field_number(number: i64) -> Result<i64, Fault> {
    if number < 0 { Err(negative_field(number)) } else { Ok(number) }
}

#[cold]
fn negative_field(number: i64) -> Fault {
    Fault::new(format!("there is no field {number}"))
}

#[inline]
pub(crate) fn position(number: i64) -> usize {
    usize::try_from(number as u64).unwrap_or(usize::MAX)
}

impl Runtime<'_> {
    /// `$number` as a string.
    #[inline]
    pub fn field(&self, number: i64) -> &[u8] {
        if number == 0 { self.record_text() } else { self.numbered_field(number) }
    }

    #[inline(never)]
    fn record_text(&self) -> &[u8] {
        self.record.text()
    }

    #[inline(never)]
    fn numbered_field(&self, number: i64) -> &[u8] {
        self.record.field(position(number))
    }

    /// `$number` as a string of its own.
    pub fn field_str(&self, number: i64) -> Str {
        self.record.string(position(number))
    }

    /// `$number` with an index of its characters.
    #[inline]
    pub fn field_chars(&self, number: i64) -> Chars<'_> {
        self.record.chars(position(number))
    }

    /// `$number` as a subscript.
    pub fn field_key(&self, number: i64) -> Key<'_> {
        self.record.known_short(position(number)).map_or_else(|| self.find_field_key(number), Key::Owned)
    }

    #[inline(never)]
    fn find_field_key(&self, number: i64) -> Key<'_> {
        let (buffer, part) = self.record.locate(position(number));
        Str::short_part(buffer, part.clone()).map_or_else(|| Key::Text(&buffer[part]), Key::Owned)
    }

    /// `$number` as a number.
    pub fn field_num(&self, number: i64) -> f64 {
        self.record.num(position(number), &self.locale)
    }

    /// `$number` with its type, for a program that assigns to fields.
    pub fn field_view(&self, number: i64) -> Scalar<'_> {
        self.record.view(position(number))
    }

    /// `length($number)`
    #[inline]
    pub fn field_length(&self, number: i64) -> i64 {
        if number == 0 { self.length(self.record.chars(0)) } else { self.numbered_field_length(number) }
    }

    #[inline(never)]
    fn numbered_field_length(&self, number: i64) -> i64 {
        match self.record.known_short(position(number)) {
            Some(short) if short.is_inline_ascii() => short.len() as i64,
            _ => self.any_field_length(number),
        }
    }

    #[inline(never)]
    fn any_field_length(&self, number: i64) -> i64 {
        self.length(self.record.chars(position(number)))
    }

    /// `substr($number, start, length)`
    #[inline]
    pub fn field_substr(&self, number: i64, start: i64, length: i64) -> &[u8] {
        self.substr(self.record.chars(position(number)), start, length)
    }

    /// `NF`
    #[inline]
    pub fn nf(&self) -> i64 {
        self.record.count() as i64
    }

    /// `$number = value`
    pub fn set_field(&mut self, number: i64, value: Dynamic) -> Result<(), Fault> {
        let (text, kind) = (value.text(self), Kind::of(value.view()));
        if number > 0 {
            return self.record.set_field(position(number), &text, kind, &self.specials.ofs);
        }
        let line = self.staged.get_mut();
        line.clear();
        line.extend_from_slice(&text);
        self.record.adopt(line, kind);
        Ok(())
    }

    /// The text that `getline` or a substitution has just made.
    pub fn staged(&self) -> Str {
        Str::from(&self.staged.borrow()[..])
    }

    /// `$0 = ` the text that `getline` has just read.
    pub fn set_record_to_input(&mut self) {
        self.record.adopt(self.staged.get_mut(), Kind::Input);
    }

    /// `$0 = ` the text that a substitution has just made.
    pub fn set_record_to_text(&mut self) {
        self.record.adopt(self.staged.get_mut(), Kind::Text);
    }

    pub(crate) fn stage(&self, text: &[u8]) {
        let mut staged = self.staged.borrow_mut();
        staged.clear();
        staged.extend_from_slice(text);
    }
}
