//! `print`, `printf` and `sprintf`, and the way to the streams.
//!
//! Each of the three builds its text at the end of one buffer. For standard output that is all there is to do, until
//! the buffer is full or something else needs the streams. Text for any other place is moved out again.

use std::cell::{Cell, RefCell};

use super::Runtime;
use super::fields::position;
use super::supervision::RedirectedPrint;
use crate::fault::{At, Fault, Flow};
use crate::format::{self, Arguments, Spec, Template};
use crate::io::{Context, MIRROR, OutputId, Redirect, Streams};
use crate::text::append::{append, append_part, append_rest, try_append, try_append_byte, try_append_part};
use crate::value::{Scalar, Str};

/// Standard output that the streams have not been given yet, followed by text that is being built.
pub struct Pending<'a> {
    pub streams: RefCell<Streams<'a>>,
    pub bytes: RefCell<Vec<u8>>,
    /// Where standard output ends. What a fatal error leaves after it is never written.
    pub complete: Cell<usize>,
    /// The length at which standard output is handed on.
    pub limit: Cell<usize>,
    /// For the extensions that reverse the items of a print one by one: the places in `bytes` between items.
    cuts: RefCell<Vec<usize>>,
}

impl<'a> Pending<'a> {
    pub fn new(streams: Streams<'a>) -> Self {
        let limit = Cell::new(streams.threshold(OutputId::STDOUT));
        Self {
            streams: RefCell::new(streams),
            bytes: RefCell::default(),
            complete: Cell::new(0),
            limit,
            cuts: RefCell::default(),
        }
    }

    /// Makes standard output be written after each print.
    pub fn unbuffer(&self) {
        self.streams.borrow_mut().unbuffer_stdout();
        self.limit.set(0);
    }
}

/// Text that is being built. Texts may nest, as long as the inner one is finished first.
#[derive(Clone, Copy)]
#[must_use]
pub struct Line<'r, 'a> {
    rt: &'r Runtime<'a>,
    start: usize,
}

impl<'a> Runtime<'a> {
    /// Starts a text.
    #[inline]
    pub fn line(&self) -> Line<'_, 'a> {
        Line { rt: self, start: self.pending.bytes.borrow().len() }
    }

    /// Lends the streams to `action`, once they have all that was printed. No [`Line`] may be unfinished.
    pub(crate) fn with_streams<T>(
        &self,
        action: impl FnOnce(&mut Streams<'a>, &dyn Context) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.supervision.cut_off {
            self.supervision.announce_change()?;
        }
        self.hand_on()?;
        let mut streams = self.pending.streams.borrow_mut();
        let result = action(&mut streams, &self.surroundings);
        self.pending.limit.set(streams.threshold(OutputId::STDOUT));
        drop(streams);
        self.write_warnings();
        self.supervision.interruption.check().and(result)
    }

    /// Gives the streams all that was printed, for a caller that will borrow them itself.
    pub(crate) fn settle_output(&self) -> Result<(), Fault> {
        self.with_streams(|_, _| Ok(()))
    }

    /// Gives standard output to the streams. Text that is being built moves to the start of the buffer.
    #[inline]
    fn hand_on(&self) -> Result<(), Fault> {
        if self.pending.complete.get() == 0 { Ok(()) } else { self.hand_on_some() }
    }

    fn hand_on_some(&self) -> Result<(), Fault> {
        let (mut streams, mut bytes) = (self.pending.streams.borrow_mut(), self.pending.bytes.borrow_mut());
        let complete = self.pending.complete.get();
        let result = if complete >= self.pending.limit.get() {
            streams.write_through(&bytes[..complete], &self.surroundings)
        } else {
            append(streams.buffer(OutputId::STDOUT), &bytes[..complete]);
            streams.printed(OutputId::STDOUT, &self.surroundings)
        };
        self.pending.complete.set(0);
        self.pending.cuts.borrow_mut().clear();
        bytes.drain(..complete);
        result.and(self.supervision.interruption.check())
    }

    /// Prints a text that may be large.
    pub(crate) fn print_block(&self, text: &[u8]) -> Result<(), Fault> {
        if text.len() < self.pending.limit.get() {
            return self.line().text(text).printf();
        }
        self.with_streams(|streams, context| streams.write_through(text, context))
    }

    /// Delivers all output and ends all commands.
    pub(crate) fn finish(&self) -> Result<(), Fault> {
        let handed_on = self.hand_on();
        self.with_streams(|streams, context| handed_on.and(streams.finish(context)))
    }

    /// Writes a warning to standard error.
    pub(crate) fn warn(&self, message: &str) {
        self.surroundings.warn(message);
        self.write_warnings();
    }

    #[inline]
    pub(crate) fn write_warnings(&self) {
        if !self.surroundings.warnings.borrow().is_empty() {
            self.write_some_warnings();
        }
    }

    #[cold]
    fn write_some_warnings(&self) {
        self.supervision.report_change();
        let mut streams = self.pending.streams.borrow_mut();
        for warning in self.surroundings.warnings.take() {
            let text = [&self.invocation.name[..], b": warning: ", warning.as_bytes(), b"\n"].concat();
            streams.buffer(OutputId::STDERR).extend(text);
            // A warning that cannot be shown is no reason to stop.
            let _ = streams.printed(OutputId::STDERR, &self.surroundings);
        }
    }
}

impl Line<'_, '_> {
    #[inline]
    fn write(self, action: impl FnOnce(&mut Vec<u8>)) -> Self {
        action(&mut self.rt.pending.bytes.borrow_mut());
        self
    }

    /// Like [`Self::write`], for an `action` that may decline. With no call in it, no registers need saving.
    #[inline(always)]
    fn try_write(self, action: impl FnOnce(&mut Vec<u8>) -> bool) -> bool {
        self.rt.pending.bytes.try_borrow_mut().is_ok_and(|mut out| action(&mut out))
    }

    /// Adds a string.
    #[inline(never)]
    pub fn text(self, text: &[u8]) -> Self {
        if self.try_write(|out| try_append(out, text)) { self } else { self.any_text(text) }
    }

    #[inline(never)]
    fn any_text(self, text: &[u8]) -> Self {
        self.write(|out| append_rest(out, text))
    }

    /// Adds `$number` as a string.
    pub fn field(self, number: i64) -> Self {
        match self.rt.record.known(position(number)) {
            Some((buffer, part)) if self.try_write(|out| try_append_part(out, buffer, part.clone())) => self,
            _ => self.any_field(number),
        }
    }

    #[inline(never)]
    fn any_field(self, number: i64) -> Self {
        let (buffer, part) = self.rt.record.locate(position(number));
        self.write(|out| append_part(out, buffer, part))
    }

    /// Adds `OFS`.
    #[inline(never)]
    pub fn ofs(self) -> Self {
        let is_plain = self.rt.description().extensions.is_empty();
        if is_plain && self.try_write(|out| try_append_byte(out, &self.rt.specials.ofs)) {
            self
        } else {
            self.any_ofs()
        }
    }

    #[inline(never)]
    fn any_ofs(self) -> Self {
        if !self.rt.description().extensions.is_empty() {
            self.cut(0);
            self.cut(self.rt.specials.ofs.len());
        }
        self.write(|out| append(out, &self.rt.specials.ofs))
    }

    /// Notes that an item ends this far `ahead`.
    #[cold]
    fn cut(self, ahead: usize) {
        if ["revoutput", "revtwoway"].iter().any(|extension| self.rt.surroundings.has_loaded(extension)) {
            self.rt.pending.cuts.borrow_mut().push(self.rt.pending.bytes.borrow().len() + ahead);
        }
    }

    /// Turns each item round, if `name` is the mirror or a file that was opened while `REVOUT` was set.
    #[cold]
    fn reverse_if_asked(self, redirect: Redirect, name: &[u8]) -> Result<(), Fault> {
        let (rt, cuts) = (self.rt, self.rt.pending.cuts.take());
        let is_reversed = match redirect {
            Redirect::Write | Redirect::Append if rt.surroundings.has_loaded("revoutput") => {
                let is_wanted = rt.symtab().peek(b"REVOUT").is_some_and(|value| value.num(rt) != 0.0);
                rt.with_streams(|streams, context| {
                    streams.open_output(redirect, name, context).map(|_| streams.is_reversed(name, is_wanted))
                })?
            }
            Redirect::Coprocess => name == MIRROR && rt.surroundings.has_loaded("revtwoway"),
            _ => false,
        };
        if is_reversed {
            rt.settle_output()?;
            // The text has moved to the start of the buffer.
            let mut text = rt.pending.bytes.borrow_mut();
            let mut from = 0;
            for to in cuts.into_iter().filter_map(|cut| cut.checked_sub(self.start)).chain([text.len()]) {
                text[std::mem::replace(&mut from, to)..to].reverse();
            }
        }
        Ok(())
    }

    /// Adds a whole number.
    pub fn int(self, number: i64) -> Self {
        self.write(|out| format::write_int(out, number))
    }

    /// Adds a number: whole, or by `OFMT`.
    pub fn num(self, number: f64) -> Self {
        self.write(|out| self.rt.specials.ofmt.write(out, number, &self.rt.locale))
    }

    /// Adds a scalar as `print` writes it.
    pub fn scalar(self, scalar: Scalar<'_>) -> Self {
        match scalar {
            Scalar::Unset => self,
            Scalar::Num(number) => self.num(number),
            Scalar::Text(text) | Scalar::Input(text) => self.text(text),
        }
    }

    /// Adds `%d` or another integer conversion.
    pub fn integer(self, spec: Spec, number: f64) -> Self {
        self.write(|out| format::write_integer(out, &spec, number, &self.rt.locale))
    }

    /// Adds `%f` or another floating-point conversion.
    pub fn float(self, spec: Spec, number: f64) -> Self {
        self.write(|out| format::write_float(out, &spec, number, &self.rt.locale))
    }

    /// Adds `%s`.
    pub fn padded(self, spec: Spec, text: &[u8]) -> Self {
        self.write(|out| format::write_text(out, &spec, text, &self.rt.locale))
    }

    /// Adds `%c`.
    pub fn character(self, spec: Spec, scalar: Scalar<'_>) -> Self {
        let locale = &self.rt.locale;
        self.write(|out| match self.rt.numeric(scalar) {
            Some(code) => format::write_char_code(out, &spec, code, locale),
            None => self.rt.with_text(scalar, |text| format::write_char_text(out, &spec, text, locale)),
        })
    }

    /// Adds `args` by a format that is parsed now.
    pub fn format(self, format: &[u8], args: &[Scalar<'_>]) -> Result<Self, Fault> {
        let rt = self.rt;
        let format = rt.formats.get(format, || Template::parse(format, &rt.locale.settings))?;
        format.write(&mut rt.pending.bytes.borrow_mut(), &Scalars { rt, args }, &rt.locale)?;
        Ok(self)
    }

    /// Ends a `sprintf`.
    pub fn into_text(self) -> Str {
        let mut bytes = self.rt.pending.bytes.borrow_mut();
        let text = Str::from(&bytes[self.start..]);
        bytes.truncate(self.start);
        text
    }

    #[inline(never)]
    fn ors(self) -> Self {
        self.write(|out| append(out, &self.rt.specials.ors))
    }

    /// Ends a `print`.
    pub fn print(self) -> Result<(), Fault> {
        if self.try_write(|out| try_append_byte(out, &self.rt.specials.ors)) { self } else { self.ors() }.printf()
    }

    /// Ends a `printf`.
    pub fn printf(self) -> Result<(), Fault> {
        let pending = &self.rt.pending;
        pending.complete.set(pending.bytes.borrow().len());
        if pending.complete.get() >= pending.limit.get() { self.rt.settle_output() } else { Ok(()) }
    }

    /// Ends a redirected `print` on this `line` of the program.
    pub fn print_to(self, redirect: Redirect, name: &[u8], line: u32) -> Flow {
        if !self.rt.description().extensions.is_empty() {
            self.cut(0);
        }
        self.ors().printf_to(redirect, name, line)
    }

    /// Ends a redirected `printf`.
    pub fn printf_to(self, redirect: Redirect, name: &[u8], line: u32) -> Flow {
        if self.rt.supervision.cut_off {
            let (part, record) = (self.start..self.rt.pending.bytes.borrow().len(), self.rt.nr());
            let print = RedirectedPrint { part, redirect, name, line, record };
            self.rt.supervision.tell(|supervisor| supervisor.redirected_print(print))?;
            return Ok(self.printf()?);
        }
        if !self.rt.description().extensions.is_empty() {
            self.reverse_if_asked(redirect, name).at(line)?;
        }
        let printed = self.rt.with_streams(|streams, context| {
            let output = streams.open_output(redirect, name, context)?;
            let mut text = self.rt.pending.bytes.borrow_mut();
            append(streams.buffer(output), &text);
            text.clear();
            streams.printed(output, context)
        });
        printed.at(line)
    }
}

struct Scalars<'r, 'a> {
    rt: &'r Runtime<'a>,
    args: &'r [Scalar<'r>],
}

impl Arguments for Scalars<'_, '_> {
    fn count(&self) -> usize {
        self.args.len()
    }

    fn number(&self, index: usize) -> f64 {
        self.rt.num(self.args[index])
    }

    fn is_number(&self, index: usize) -> bool {
        self.rt.numeric(self.args[index]).is_some()
    }

    fn with_text(&self, index: usize, write: &mut dyn FnMut(&[u8])) {
        self.rt.with_text(self.args[index], write);
    }

    fn lint(&self, message: &str) {
        self.rt.warn(message);
    }
}
