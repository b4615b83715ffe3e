//! Long fields that a program uses again and again. Each is copied once, and its characters are indexed once.

use std::cell::{Cell, OnceCell};

use super::Record;
use crate::value::{CharIndex, Chars, Str};

/// A shorter text is copied or scanned about as quickly as it would be found here.
const LONG: usize = 48;
/// The uses of long fields in one record that are not yet taken for a loop.
const FEW_USES: usize = 4;
/// Each further use pays for the slots of this many fields.
const SLOTS_FOR_A_USE: usize = 16;

/// What has been derived from the long fields of the current record.
#[derive(Default)]
pub struct LongFields {
    /// The index of `$0`.
    line_index: CharIndex,
    /// The index of the first long field that needed one, and its number or 0.
    field_index: CharIndex,
    indexed_field: Cell<usize>,
    /// While this is 0, only `line_index` has anything to forget.
    uses: Cell<usize>,
    line: OnceCell<Str>,
    fields: OnceCell<Box<[OnceCell<Str>]>>,
}

impl LongFields {
    #[inline]
    pub fn forget_all(&mut self) {
        self.line_index.clear();
        if self.uses.get() > 0 {
            self.forget_copies();
        }
    }

    fn forget_copies(&mut self) {
        (self.uses, self.indexed_field, self.line, self.fields) = Default::default();
    }

    /// Forgets `$0`, and the field `number`, which is at least 1.
    #[inline]
    pub fn forget(&mut self, number: usize) {
        self.line_index.clear();
        if self.uses.get() > 0 {
            self.line.take();
            self.fields.get_mut().and_then(|fields| fields.get_mut(number - 1)).map(OnceCell::take);
            self.indexed_field.set(Some(self.indexed_field.get()).filter(|indexed| *indexed != number).unwrap_or(0));
        }
    }
}

impl Record<'_> {
    /// `$number` as a string of its own.
    #[inline(always)]
    pub fn string(&self, number: usize) -> Str {
        self.known_short(number).unwrap_or_else(|| self.find_string(number))
    }

    /// `$number`, if it is [known](Self::known) and can be inline.
    #[inline(always)]
    pub fn known_short(&self, number: usize) -> Option<Str> {
        self.known(number).and_then(|(buffer, part)| Str::short_part(buffer, part))
    }

    #[inline(never)]
    fn find_string(&self, number: usize) -> Str {
        let (buffer, part) = self.locate(number);
        Str::short_part(buffer, part.clone()).unwrap_or_else(|| self.long_string(number, &buffer[part]))
    }

    fn long_string(&self, number: usize, text: &[u8]) -> Str {
        self.shared_copy(number, text).map_or_else(|| text.into(), Str::clone)
    }

    /// `$number` with an index of its characters.
    #[inline]
    pub fn chars(&self, number: usize) -> Chars<'_> {
        if number == 0 { Chars::new(self.text(), Some(&self.long.line_index)) } else { self.field_chars(number) }
    }

    fn field_chars(&self, number: usize) -> Chars<'_> {
        let (text, long) = (self.field(number), &self.long);
        if long.indexed_field.get() == 0 && text.len() >= LONG {
            long.uses.set(long.uses.get() + 1);
            long.indexed_field.set(number);
            long.field_index.clear();
        }
        if long.indexed_field.get() == number {
            return Chars::new(text, Some(&long.field_index));
        }
        self.shared_copy(number, text).map_or(Chars::of(text), Str::chars)
    }

    /// Counts a use of `$number`, which is `text`, and returns the one copy of it if that is worth having.
    #[inline]
    fn shared_copy(&self, number: usize, text: &[u8]) -> Option<&Str> {
        if text.len() < LONG {
            return None;
        }
        let long = &self.long;
        let beyond_few = long.uses.replace(long.uses.get().saturating_add(1)).checked_sub(FEW_USES)?;
        let slot = match number.checked_sub(1) {
            None => &long.line,
            Some(_) if beyond_few < self.count() / SLOTS_FOR_A_USE => return None,
            Some(position) => long.fields.get_or_init(|| vec![OnceCell::new(); self.count()].into()).get(position)?,
        };
        Some(slot.get_or_init(|| text.into()))
    }
}
