//! Statements that one copy of a run only notes, with the values that they need, for the true run to carry out later.
//!
//! A note is a header, then its values in the order in which the statements take them. Generated code writes and reads
//! the same types in the same order, so only a dynamic value has a tag.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::Runtime;
use super::fields::position;
use super::script::Rules;
use crate::array::Dynamic;
use crate::fault::{Fault, Stop};
use crate::text::append::{append, append_part};
use crate::value::Str;

/// Notes beyond this many bytes are refused.
const MOST_BYTES: usize = 16 << 20;
/// The bits that a header has for each number in a [`Moment`].
const MOMENT_BITS: u32 = 28;
const MOMENT_MASK: u64 = (1 << MOMENT_BITS) - 1;

/// A run's notes.
#[derive(Default)]
pub struct Notes {
    /// Whether statements are noted instead of being run.
    pub are_taken: bool,
    /// `NR` before the first.
    pub first_record: i64,
    pub bytes: RefCell<Vec<u8>>,
    /// How much of them has been read.
    read: Cell<usize>,
}

/// When a note was taken.
pub struct Moment {
    /// The records since [`Notes::first_record`].
    pub records: i64,
    /// The length of the pending output.
    pub printed: usize,
}

/// A note that is being written.
pub struct Note<'r, 'a>(&'r Runtime<'a>);

mod tag {
    pub const UNSET: u64 = 0;
    pub const NUM: u64 = 1;
    pub const TEXT: u64 = 2;
    pub const INPUT: u64 = 3;
}

impl Note<'_, '_> {
    #[inline(always)]
    fn word(self, word: u64) -> Self {
        self.0.notes.bytes.borrow_mut().extend_from_slice(&word.to_ne_bytes());
        self
    }

    /// Adds a number.
    #[inline]
    pub fn num(self, number: f64) -> Self {
        self.word(number.to_bits())
    }

    /// Adds a whole number.
    #[inline]
    pub fn int(self, number: i64) -> Self {
        self.word(number as u64)
    }

    /// Adds a string.
    pub fn text(self, text: &[u8]) -> Self {
        let note = self.word(text.len() as u64);
        append(&mut note.0.notes.bytes.borrow_mut(), text);
        note
    }

    /// Adds `$number` as a string.
    pub fn field(self, number: i64) -> Self {
        let (buffer, part) = self.0.record.locate(position(number));
        let note = self.word(part.len() as u64);
        append_part(&mut note.0.notes.bytes.borrow_mut(), buffer, part);
        note
    }

    /// Adds any scalar. One of a rare kind counts as a change of state, so that the true run meets it for itself.
    pub fn value(self, value: &Dynamic) -> Self {
        match value {
            Dynamic::Num(number) => self.word(tag::NUM).num(*number),
            Dynamic::Text(text) => self.word(tag::TEXT).text(text),
            Dynamic::Input(text) => self.word(tag::INPUT).text(text),
            Dynamic::Unset => self.word(tag::UNSET),
            _ => {
                self.0.supervision.report_change();
                self
            }
        }
    }
}

impl<'a> Runtime<'a> {
    /// Whether to call [`Self::note`] in place of the statements.
    #[inline]
    pub fn takes_notes(&self) -> bool {
        self.notes.are_taken
    }

    /// Starts a note for the statements that the program numbers `entry`.
    #[inline]
    pub fn note(&self, entry: u8) -> Result<Note<'_, 'a>, Fault> {
        let (records, printed) = ((self.nr() - self.notes.first_record) as u64, self.pending.complete.get() as u64);
        if self.notes.bytes.borrow().len() > MOST_BYTES || records | printed > MOMENT_MASK {
            return Err(Fault::new("there are too many notes"));
        }
        Ok(Note(self).word((u64::from(entry) << MOMENT_BITS | records) << MOMENT_BITS | printed))
    }

    /// Carries out the notes in `bytes`, up to one that fails.
    pub(crate) fn carry_out(&mut self, rules: &mut dyn Rules, bytes: &mut Vec<u8>) -> Result<(), (Stop, Moment)> {
        let end = bytes.len();
        // Slack after the last text lets it be read as a whole vector.
        bytes.extend_from_slice(&[0; 16]);
        std::mem::swap(self.notes.bytes.get_mut(), bytes);
        self.notes.read.set(0);
        let mut result = Ok(());
        while result.is_ok() && self.notes.read.get() < end {
            let header = self.noted_word();
            let moment = || Moment {
                records: (header >> MOMENT_BITS & MOMENT_MASK) as i64,
                printed: (header & MOMENT_MASK) as usize,
            };
            result = rules.noted(self, (header >> (2 * MOMENT_BITS)) as u8).map_err(|stop| (stop, moment()));
        }
        std::mem::swap(self.notes.bytes.get_mut(), bytes);
        result
    }

    #[inline(always)]
    fn take_noted(&self, len: usize) -> Range<usize> {
        let start = self.notes.read.replace(self.notes.read.get() + len);
        start..start + len
    }

    #[inline(always)]
    fn noted_word(&self) -> u64 {
        let mut word = [0; 8];
        word.copy_from_slice(&self.notes.bytes.borrow()[self.take_noted(8)]);
        u64::from_ne_bytes(word)
    }

    /// What [`Note::num`] added.
    #[inline]
    pub fn noted_num(&self) -> f64 {
        f64::from_bits(self.noted_word())
    }

    /// What [`Note::int`] added.
    #[inline]
    pub fn noted_int(&self) -> i64 {
        self.noted_word() as i64
    }

    /// What [`Note::text`] or [`Note::field`] added.
    pub fn noted_text(&self) -> Str {
        let (part, bytes) = (self.take_noted(self.noted_word() as usize), self.notes.bytes.borrow());
        Str::short_part(&bytes, part.clone()).unwrap_or_else(|| bytes[part].into())
    }

    /// What [`Note::value`] added.
    pub fn noted_value(&self) -> Dynamic {
        match self.noted_word() {
            tag::NUM => Dynamic::Num(self.noted_num()),
            tag::TEXT => Dynamic::Text(self.noted_text()),
            tag::INPUT => Dynamic::Input(self.noted_text()),
            _ => Dynamic::Unset,
        }
    }
}
