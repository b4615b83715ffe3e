//! The current record and its fields.
//!
//! Both are slices of one buffer: the reader's own until the program changes something, then a private copy to which
//! new field texts are appended. Fields are found when one is first asked for, and `$0` is rejoined when it is.

mod bounds;
pub mod csv;
mod edit;
mod long;
mod marks;
mod presplit;
mod splitter;
#[cfg(test)]
mod tests;

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;

pub use bounds::Bounds;
pub use csv::unquote;
pub use marks::{Mark, WINDOW};
pub use presplit::Presplit;
pub use splitter::{Splitter, Tools};

use self::long::LongFields;
use crate::io::{PADDING, Reader};
use crate::number::{short_number_in, to_number};
use crate::regex::Regex;
use crate::text::locale::Locale;
use crate::value::{Scalar, Str};

/// The type of `$0` or of a field, and its number if it was assigned one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    /// Read from the input, or split from `$0`.
    #[default]
    Input,
    /// Assigned a string.
    Text,
    /// Assigned a number.
    Num(f64),
    /// Assigned the unset value.
    Unset,
    /// Never given a value: the gap before a later field, or `$0` before the first record.
    Padding,
}

impl Kind {
    /// The kind that an assignment of `scalar` gives.
    pub fn of(scalar: Scalar<'_>) -> Self {
        match scalar {
            Scalar::Unset => Self::Unset,
            Scalar::Num(number) => Self::Num(number),
            Scalar::Text(_) => Self::Text,
            Scalar::Input(_) => Self::Input,
        }
    }
}

#[derive(Default)]
struct Fields {
    bounds: Bounds,
    /// Whether `bounds` has them all.
    complete: bool,
}

/// `$0`, its fields, and the main input that it comes from.
pub struct Record<'a> {
    /// Whoever makes this refill calls [`Record::detach`] first, or replaces the record after.
    pub reader: Reader<'a>,
    own: Vec<u8>,
    /// Whether offsets refer to `own` rather than to the reader's buffer.
    detached: bool,
    line: Range<usize>,
    kind: Kind,
    fields: RefCell<Fields>,
    splitter: Splitter,
    /// What the splitter works with.
    pub tools: Tools,
    /// The highest field that the program is known to use.
    fields_wanted: usize,
    /// Set once a field or `NF` has been assigned, to the `OFS` that then joins the fields into `$0`.
    joiner: Option<Str>,
    /// The kind of each field while there is a `joiner`.
    kinds: Vec<Kind>,
    joined: OnceCell<Vec<u8>>,
    spare: Cell<Vec<u8>>,
    /// The length of `own` at which replaced texts are swept out of it.
    sweep_at: usize,
    long: LongFields,
    /// The numbers in the first fields, each once its bit is set in `parsed`.
    numbers: [Cell<f64>; u32::BITS as usize],
    parsed: Cell<u32>,
}

impl Record<'_> {
    /// An empty record. Splitting first stops after `fields_wanted` fields.
    pub fn new(tools: Tools, fields_wanted: usize) -> Self {
        Self {
            reader: Reader::empty(),
            own: Vec::new(),
            detached: true,
            line: 0..0,
            kind: Kind::Padding,
            fields: RefCell::default(),
            splitter: Splitter::Marks(Mark::Blanks),
            tools,
            fields_wanted,
            joiner: None,
            kinds: Vec::new(),
            joined: OnceCell::new(),
            spare: Cell::default(),
            sweep_at: 0,
            long: LongFields::default(),
            numbers: Default::default(),
            parsed: Cell::new(0),
        }
    }

    /// Makes `line` of the reader's buffer the record.
    #[inline]
    pub fn start(&mut self, line: Range<usize>) {
        self.detached = false;
        self.reset(line, Kind::Input);
    }

    /// What [`Self::start`] was given, unless the record has been changed or detached since.
    #[inline]
    pub fn place(&self) -> Range<usize> {
        self.line.clone()
    }

    /// Makes `text` the record, and leaves in it a vector to reuse.
    pub fn adopt(&mut self, text: &mut Vec<u8>, kind: Kind) {
        std::mem::swap(&mut self.own, text);
        self.detached = true;
        let line = 0..self.own.len();
        self.own.extend_from_slice(&[0; PADDING]);
        self.reset(line, kind);
    }

    #[inline]
    fn reset(&mut self, line: Range<usize>, kind: Kind) {
        let fields = self.fields.get_mut();
        fields.bounds.truncate(0);
        fields.complete = false;
        self.reset_with_fields(line, kind);
    }

    #[inline]
    fn reset_with_fields(&mut self, line: Range<usize>, kind: Kind) {
        (self.line, self.kind) = (line, kind);
        self.forget_what_was_derived();
        if self.joiner.is_some() || matches!(self.splitter, Splitter::Csv(_)) {
            self.finish_reset();
        }
    }

    fn finish_reset(&mut self) {
        self.joiner = None;
        // Unquoting writes to the buffer, so it cannot wait until a field is read.
        if matches!(self.splitter, Splitter::Csv(_)) && memchr::memchr(b'"', self.text()).is_some() {
            self.detach();
            self.count();
            let bounds = &mut self.fields.get_mut().bounds;
            for position in 0..bounds.count() {
                let field = unquote(&mut self.own, bounds.get(position).unwrap_or_default());
                bounds.set(position, field);
            }
        }
    }

    #[inline]
    fn forget_what_was_derived(&mut self) {
        self.long.forget_all();
        self.parsed.set(0);
    }

    /// Copies the record out of the reader's buffer.
    #[inline]
    pub fn detach(&mut self) {
        if !self.detached {
            // What follows the line comes too, so that fields can still be read a vector at a time.
            let buffer = self.reader.buffer();
            self.own.clear();
            self.own.extend_from_slice(&buffer[self.line.start..buffer.len().min(self.line.end + PADDING)]);
            self.fields.get_mut().bounds.shift_back(self.line.start);
            self.line = 0..self.line.len();
            self.detached = true;
        }
    }

    /// Changes how later records are split. This one keeps its fields.
    pub fn set_splitter(&mut self, splitter: Splitter) {
        self.count();
        self.splitter = splitter;
    }

    #[inline]
    fn buffer(&self) -> &[u8] {
        if self.detached { &self.own } else { self.reader.buffer() }
    }

    /// `$0`
    #[inline]
    pub fn text(&self) -> &[u8] {
        match &self.joiner {
            None => &self.buffer()[self.line.clone()],
            Some(joiner) => self.joined(joiner),
        }
    }

    /// Whether `$0` has a match of `regex`.
    #[inline]
    pub fn matches(&self, regex: &Regex) -> bool {
        if self.detached || self.joiner.is_some() {
            return regex.is_match(self.text());
        }
        regex.is_match_among(&self.reader.buffer()[self.line.clone()], self.line.start, || self.reader.surroundings())
    }

    /// `NF`
    #[inline]
    pub fn count(&self) -> usize {
        if !self.fields.borrow().complete {
            self.split_to(usize::MAX);
        }
        self.fields.borrow().bounds.count()
    }

    /// `$number`, which is empty if there is no such field.
    #[inline(always)]
    pub fn field(&self, number: usize) -> &[u8] {
        self.known(number).and_then(|(buffer, part)| buffer.get(part)).unwrap_or_else(|| self.find_field(number))
    }

    #[inline(never)]
    fn find_field(&self, number: usize) -> &[u8] {
        let (buffer, part) = self.locate(number);
        &buffer[part]
    }

    /// What [`Self::locate`] gives for a field that has been found already.
    ///
    /// This neither calls nor panics, so a function that tries it first, and leaves all else to another, saves no
    /// registers. That halves its cost.
    #[inline(always)]
    pub fn known(&self, number: usize) -> Option<(&[u8], Range<usize>)> {
        let part = self.fields.try_borrow().ok()?.bounds.get(number.wrapping_sub(1))?;
        Some((self.buffer(), part))
    }

    /// `$number` as a part of a buffer, which usually goes on after it.
    #[inline(always)]
    pub fn locate(&self, number: usize) -> (&[u8], Range<usize>) {
        let Some(position) = number.checked_sub(1) else {
            return (self.text(), 0..self.text().len());
        };
        self.known(number).unwrap_or_else(|| {
            let part = self.split_to(position);
            (self.buffer(), part)
        })
    }

    #[inline(never)]
    fn split_to(&self, position: usize) -> Range<usize> {
        if !self.fields.borrow().complete {
            self.split(if position < self.fields_wanted { self.fields_wanted } else { usize::MAX });
        }
        self.fields.borrow().bounds.get(position).unwrap_or_default()
    }

    #[inline(always)]
    fn split(&self, wanted: usize) {
        let fields = &mut *self.fields.borrow_mut();
        fields.complete = self.splitter.split(self.tools, self.buffer(), self.line.clone(), wanted, &mut fields.bounds);
    }

    /// `$number` as a number. It is parsed only the first time.
    #[inline(always)]
    pub fn num(&self, number: usize, locale: &Locale) -> f64 {
        if let Some(known) = self.numbers.get(number).filter(|_| self.parsed.get() >> number & 1 == 1) {
            return known.get();
        }
        let unchanged = self.known(number).filter(|_| self.joiner.is_none());
        match unchanged.and_then(|(buffer, part)| short_number_in(buffer, part, locale)) {
            Some(value) => self.remember(number, value),
            None => self.find_num(number, locale),
        }
    }

    #[inline(never)]
    fn find_num(&self, number: usize, locale: &Locale) -> f64 {
        if let Kind::Num(assigned) = self.kind(number) {
            return assigned;
        }
        let (buffer, part) = self.locate(number);
        let short = short_number_in(buffer, part.clone(), locale);
        self.remember(number, short.unwrap_or_else(|| to_number(&buffer[part], locale)))
    }

    #[inline(always)]
    fn remember(&self, number: usize, value: f64) -> f64 {
        if let Some(memory) = self.numbers.get(number) {
            memory.set(value);
            self.parsed.set(self.parsed.get() | 1 << number);
        }
        value
    }

    /// The kind of `$number`.
    #[inline]
    pub fn kind(&self, number: usize) -> Kind {
        match number.checked_sub(1) {
            None => self.kind,
            Some(position) if self.joiner.is_some() => self.kinds.get(position).copied().unwrap_or_default(),
            Some(_) => Kind::Input,
        }
    }

    /// `$number` with its type.
    #[inline]
    pub fn view(&self, number: usize) -> Scalar<'_> {
        match self.kind(number) {
            Kind::Input | Kind::Padding => Scalar::Input(self.field(number)),
            Kind::Text => Scalar::Text(self.field(number)),
            Kind::Num(value) => Scalar::Num(value),
            Kind::Unset => Scalar::Unset,
        }
    }
}
