//! Statements that one copy of a run only notes, with the values that they need, for the true run to carry out later.
//!
//! A note is a header, then its values in the order in which the statements take them. Generated code writes and reads
//! the same types in the same order, so only a dynamic value has a tag. Notes are packed tightly, since bytes that one
//! core has written are slow to reach another. For that reason `$0` is not copied: only its place is noted.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::Runtime;
use super::fields::position;
use super::script::Rules;
use crate::array::Dynamic;
use crate::fault::{Fault, Stop};
use crate::text::append::append_part;
use crate::value::Str;

/// Notes beyond this many bytes are refused.
const MOST_BYTES: usize = 16 << 20;
/// A header is the number of an entry, above the number of the record in these bits.
const RECORD_BITS: u32 = 26;
/// The entry of a note that says how much has been printed.
const PRINTED: u32 = u32::MAX >> RECORD_BITS;
/// The byte for a length that follows as a word.
const LONG: u8 = u8::MAX;

/// A run's notes.
#[derive(Default)]
pub struct Notes {
    /// Whether statements are noted instead of being run.
    pub are_taken: bool,
    /// `NR` before the first.
    first_record: i64,
    /// The length of the pending output at the last.
    printed: Cell<usize>,
    pub bytes: RefCell<Vec<u8>>,
    /// How much of them has been read.
    read: Cell<usize>,
}

impl Notes {
    /// Starts afresh after the record `NR`, with no output pending.
    pub fn start(&mut self, nr: i64) {
        (self.first_record, self.printed) = (nr, Cell::new(0));
        self.bytes.get_mut().clear();
    }
}

/// When a note was taken.
#[derive(Default)]
pub struct Moment {
    /// The records since [`Notes::start`].
    pub records: i64,
    /// The length of the pending output.
    pub printed: usize,
}

/// Why a note could not be carried out, and when it was taken.
pub type CarriedOut = Result<(), (Stop, Moment)>;

/// A note that is being written.
pub struct Note<'r, 'a>(&'r Runtime<'a>);

mod tag {
    pub const UNSET: u8 = 0;
    pub const NUM: u8 = 1;
    pub const TEXT: u8 = 2;
    pub const INPUT: u8 = 3;
}

impl Note<'_, '_> {
    #[inline(always)]
    fn put<const N: usize>(self, bytes: [u8; N]) -> Self {
        self.0.notes.bytes.borrow_mut().extend_from_slice(&bytes);
        self
    }

    /// Adds a number.
    #[inline]
    pub fn num(self, number: f64) -> Self {
        self.put(number.to_ne_bytes())
    }

    /// Adds a whole number.
    #[inline]
    pub fn int(self, number: i64) -> Self {
        self.put(number.to_ne_bytes())
    }

    /// Adds a string.
    pub fn text(self, text: &[u8]) -> Self {
        self.part(text, 0..text.len())
    }

    /// Adds `$number` as a string.
    pub fn field(self, number: i64) -> Self {
        let (buffer, part) = self.0.record.locate(position(number));
        self.part(buffer, part)
    }

    #[inline(always)]
    fn part(self, buffer: &[u8], part: Range<usize>) -> Self {
        let mut bytes = self.0.notes.bytes.borrow_mut();
        bytes.push(part.len().min(LONG.into()) as u8);
        if part.len() >= LONG.into() {
            bytes.extend_from_slice(&(part.len() as i64).to_ne_bytes());
        }
        append_part(&mut bytes, buffer, part);
        self
    }

    /// Adds the place of `$0` in the reader's buffer, which must be as it was read.
    #[inline]
    pub fn record(self) -> Self {
        let Range { start, end } = self.0.record.place();
        if u32::try_from(end).is_err() {
            self.0.supervision.report_change();
        }
        self.put((start as u32).to_ne_bytes()).put((end as u32).to_ne_bytes())
    }

    /// Adds any scalar. One of a rare kind counts as a change of state, so that the true run meets it for itself.
    pub fn value(self, value: &Dynamic) -> Self {
        match value {
            Dynamic::Num(number) => self.put([tag::NUM]).num(*number),
            Dynamic::Text(text) => self.put([tag::TEXT]).text(text),
            Dynamic::Input(text) => self.put([tag::INPUT]).text(text),
            Dynamic::Unset => self.put([tag::UNSET]),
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

    /// Starts a note for the statements that the program numbers `entry`, which is under 63.
    #[inline]
    pub fn note(&self, entry: u8) -> Result<Note<'_, 'a>, Fault> {
        let records = self.nr() - self.notes.first_record;
        if self.notes.bytes.borrow().len() > MOST_BYTES || records >> RECORD_BITS != 0 {
            return Err(Fault::new("there are too many notes"));
        }
        let printed = self.pending.complete.get();
        if self.notes.printed.replace(printed) != printed {
            Note(self).put((PRINTED << RECORD_BITS).to_ne_bytes()).int(printed as i64);
        }
        Ok(Note(self).put((u32::from(entry) << RECORD_BITS | records as u32).to_ne_bytes()))
    }

    /// Carries out the notes in `bytes`, up to one that fails.
    pub(crate) fn carry_out(&mut self, rules: &mut dyn Rules, bytes: &mut Vec<u8>) -> CarriedOut {
        let end = bytes.len();
        // Slack after the last text lets it be read as a whole vector.
        bytes.extend_from_slice(&[0; 16]);
        std::mem::swap(self.notes.bytes.get_mut(), bytes);
        self.notes.read.set(0);
        let (mut result, mut moment) = (Ok(()), Moment::default());
        while result.is_ok() && self.notes.read.get() < end {
            let header = u32::from_ne_bytes(self.take_noted());
            moment.records = (header % (1 << RECORD_BITS)).into();
            match header >> RECORD_BITS {
                PRINTED => moment.printed = self.noted_int() as usize,
                entry => result = rules.noted(self, entry as u8),
            }
        }
        std::mem::swap(self.notes.bytes.get_mut(), bytes);
        result.map_err(|stop| (stop, moment))
    }

    #[inline(always)]
    fn pass_noted(&self, len: usize) -> Range<usize> {
        let start = self.notes.read.replace(self.notes.read.get() + len);
        start..start + len
    }

    #[inline(always)]
    fn take_noted<const N: usize>(&self) -> [u8; N] {
        let mut taken = [0; N];
        taken.copy_from_slice(&self.notes.bytes.borrow()[self.pass_noted(N)]);
        taken
    }

    /// What [`Note::num`] added.
    #[inline]
    pub fn noted_num(&self) -> f64 {
        f64::from_ne_bytes(self.take_noted())
    }

    /// What [`Note::int`] added.
    #[inline]
    pub fn noted_int(&self) -> i64 {
        i64::from_ne_bytes(self.take_noted())
    }

    /// What [`Note::text`] or [`Note::field`] added.
    #[inline]
    pub fn noted_text(&self) -> Str {
        let len = match self.take_noted() {
            [LONG] => self.noted_int() as usize,
            [short] => short.into(),
        };
        let (part, bytes) = (self.pass_noted(len), self.notes.bytes.borrow());
        Str::short_part(&bytes, part.clone()).unwrap_or_else(|| bytes[part].into())
    }

    /// Makes `$0` what [`Note::record`] added. The reader must hold the same bytes as it did for that.
    #[inline]
    pub fn start_noted_record(&mut self) {
        let [start, end] = [(); 2].map(|()| u32::from_ne_bytes(self.take_noted()) as usize);
        self.record.start(start..end);
    }

    /// What [`Note::value`] added.
    pub fn noted_value(&self) -> Dynamic {
        match self.take_noted::<1>()[0] {
            tag::NUM => Dynamic::Num(self.noted_num()),
            tag::TEXT => Dynamic::Text(self.noted_text()),
            tag::INPUT => Dynamic::Input(self.noted_text()),
            _ => Dynamic::Unset,
        }
    }
}
