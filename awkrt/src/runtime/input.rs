//! The main input, which walks `ARGV`, and every form of `getline`.

use std::io::{self, ErrorKind};

use super::Runtime;
use crate::array::Dynamic;
use crate::fault::{Fault, Flow, Stop, quoted};
use crate::io::{Context, Found, Line, Origin, describe};
use crate::os::{error_number, files};
use crate::record::{Mark, Splitter};
use crate::runtime::command_line::{assigned_value, split_assignment};
use crate::runtime::script::Rules;
use crate::value::Str;
use awkrt_syntax::special::Special;

/// How far the main input has got.
#[derive(Default)]
pub struct MainInput {
    /// The position in `ARGV` of the operand that was last looked at.
    operand: i64,
    /// The file that is being read.
    pub file: Option<Str>,
    /// Whether any operand has named a file, so that standard input is not read unasked.
    named_a_file: bool,
    /// Whether `BEGINFILE` or `ENDFILE` is running.
    between_files: bool,
    /// Whether there is more to do for each record than to count it.
    is_inspected: bool,
}

impl MainInput {
    pub fn new(is_inspected: bool) -> Self {
        Self { is_inspected, ..Self::default() }
    }

    /// The fault for an `error` in reading the current file.
    pub fn failure(&self, error: io::Error) -> Fault {
        cannot_read(self.file.as_deref().unwrap_or_default(), error)
    }
}

impl Runtime<'_> {
    /// Fills in what the command line says, but for its assignments.
    pub(super) fn take_invocation(&mut self) {
        let words = std::iter::once(&self.invocation.name).chain(&self.invocation.operands);
        (0..).zip(words).for_each(|(position, word)| self.argv.set(position, Dynamic::from_input(word)));
        self.specials.store(Special::Argc, Dynamic::Num(self.argv.length() as f64));
    }

    /// Makes the assignments that come before `BEGIN`.
    pub(crate) fn assign_options(&mut self, rules: &mut dyn Rules) -> Result<(), Fault> {
        self.update_separators()?;
        self.invocation.assignments.iter().try_for_each(|(name, text)| self.assign_text(rules, name, text))
    }

    fn assign_text(&mut self, rules: &mut dyn Rules, name: &str, text: &[u8]) -> Result<(), Fault> {
        self.supervision.announce_change()?;
        let value = assigned_value(text, &self.locale.settings.dialect);
        self.assign(rules, name, value)
    }

    /// Assigns to a global from outside the program.
    pub(crate) fn assign(&mut self, rules: &mut dyn Rules, name: &str, value: Dynamic) -> Result<(), Fault> {
        let name = name.strip_prefix("awk::").unwrap_or(name);
        let assigned = match Special::find(name, &self.locale.settings.dialect) {
            Some(Special::Fs) if self.invocation.csv => self.choose_csv_separator(value),
            Some(special) => self.set_special(special, value),
            None if self.description().uses_symtab => self.symtab().assign(name.as_bytes().into(), value),
            None => match rules.global(name) {
                Some(global) => global.store(value, self),
                None if self.description().names_symbols => self.symtab().assign(name.as_bytes().into(), value),
                None => Ok(()),
            },
        };
        assigned.map_err(|fault| Fault::new(format!("cannot set {name}: {fault}")))
    }

    /// Runs the main rules on each remaining record.
    pub(crate) fn run_all_records(&mut self, rules: &mut dyn Rules) -> Flow {
        self.run_records(rules, Self::next_record)
    }

    /// The record loop. It runs the main rules for as long as `advance` starts a record.
    #[inline]
    pub(crate) fn run_records(
        &mut self,
        rules: &mut dyn Rules,
        mut advance: impl FnMut(&mut Self, &mut dyn Rules) -> Flow<bool>,
    ) -> Flow {
        while advance(self, rules)? {
            self.look_ahead(rules);
            let Err(stop) = rules.record(self) else { continue };
            self.depth.unwind();
            match stop {
                Stop::Next => {}
                Stop::NextFile => self.close_file(rules)?,
                stop => return Err(stop),
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn next_record(&mut self, rules: &mut dyn Rules) -> Flow<bool> {
        if self.start_indexed_record() { Ok(true) } else { self.find_record(rules) }
    }

    /// Starts a record in the usual case, in which its place never leaves the registers.
    #[inline(always)]
    fn start_indexed_record(&mut self) -> bool {
        if self.input.is_inspected {
            return false;
        }
        let Some(line) = self.record.reader.next_indexed(&self.specials.record_separator) else { return false };
        self.count_records(1);
        self.record.start(line);
        true
    }

    #[inline(never)]
    fn find_record(&mut self, rules: &mut dyn Rules) -> Flow<bool> {
        let found = self.read_main(rules)?;
        Ok(found.map(|found| self.record.start(found.start..found.end)).is_some())
    }

    /// Like [`Self::next_record`], but reads nothing more into the buffer.
    #[inline]
    pub(crate) fn next_buffered_record(&mut self) -> bool {
        self.start_indexed_record() || self.find_buffered_record()
    }

    #[inline(never)]
    fn find_buffered_record(&mut self) -> bool {
        let Some(found) = self.record.reader.next_buffered(&self.specials.record_separator) else { return false };
        self.count_record(&found);
        self.record.start(found.start..found.end);
        true
    }

    #[inline]
    fn read_main(&mut self, rules: &mut dyn Rules) -> Flow<Option<Found>> {
        let found = match self.record.reader.next_buffered(&self.specials.record_separator) {
            None => self.read_more(rules)?,
            found => found,
        };
        Ok(found.inspect(|found| self.count_record(found)))
    }

    #[inline]
    pub(crate) fn count_records(&mut self, count: i64) {
        self.specials.nr += count;
        self.specials.fnr += count;
    }

    #[inline]
    pub(crate) fn count_record(&mut self, found: &Found) {
        self.count_records(1);
        if self.input.is_inspected {
            self.inspect_record(found);
        }
    }

    fn inspect_record(&mut self, found: &Found) {
        if self.description().reads_rt {
            self.set_rt(&self.record.reader.buffer()[found.end..found.terminator_end]);
        }
        if self.invocation.csv {
            self.inspect_csv(found.start..found.end);
        }
    }

    fn set_rt(&self, terminator: &[u8]) {
        let terminator = terminator.strip_prefix(b"\r").filter(|_| self.invocation.csv).unwrap_or(terminator);
        self.specials.store(Special::Rt, Dynamic::from_text(terminator));
    }

    #[inline(never)]
    fn read_more(&mut self, rules: &mut dyn Rules) -> Flow<Option<Found>> {
        self.record.detach();
        loop {
            let Some(file) = &self.input.file else {
                if self.open_next(rules)? {
                    continue;
                }
                return Ok(None);
            };
            self.settle_output()?;
            let (reader, separator) = (&mut self.record.reader, &self.specials.record_separator);
            let read = self.pending.streams.borrow_mut().read_main(reader, separator, &self.surroundings);
            self.write_warnings();
            match read?.map_err(|error| cannot_read(file, error))? {
                None => self.close_file(rules)?,
                found => return Ok(found),
            }
        }
    }

    pub(crate) fn has_operands_left(&self) -> bool {
        ((self.input.operand + 1) as f64) < self.special(Special::Argc).num(self)
    }

    /// Moves on to the next file, making the assignments on the way. Returns false if there is none.
    fn open_next(&mut self, rules: &mut dyn Rules) -> Flow<bool> {
        while self.has_operands_left() {
            self.input.operand += 1;
            let operand = self.argv.peek(self.input.operand).unwrap_or_default();
            let word = operand.text(self);
            if word.is_empty() {
                continue;
            }
            self.specials.store(Special::Argind, Dynamic::Num(self.input.operand as f64));
            match split_assignment(&word).filter(|_| !self.invocation.operands_are_files) {
                Some((name, text)) => self.assign_text(rules, name, text)?,
                None => {
                    self.check_sandbox_allows(&word)?;
                    let name = if matches!(operand, Dynamic::Input(_)) { operand } else { Dynamic::Text(word) };
                    return self.open_file(rules, name).map(|()| true);
                }
            }
        }
        if self.input.named_a_file { Ok(false) } else { self.open_file(rules, Dynamic::from_text(b"-")).map(|()| true) }
    }

    fn check_sandbox_allows(&self, file: &[u8]) -> Result<(), Fault> {
        if self.locale.settings.sandbox && !self.invocation.operands.iter().any(|given| given == file) {
            return Err(Fault::new(format!("the sandbox forbids adding {} to ARGV", quoted(file))));
        }
        Ok(())
    }

    /// Gives back `operand`, which is about to be put in `ARGV`, unless the sandbox forbids that.
    pub fn allowed_operand(&self, operand: &Dynamic) -> Result<Dynamic, Fault> {
        let word = operand.text(self);
        if !word.is_empty() && split_assignment(&word).is_none() {
            self.check_sandbox_allows(&word)?;
        }
        Ok(operand.clone())
    }

    fn open_file(&mut self, rules: &mut dyn Rules, filename: Dynamic) -> Flow {
        let name = filename.text(self);
        self.input.named_a_file = true;
        self.specials.store(Special::Filename, filename);
        self.specials.fnr = 0;
        self.settle_output()?;
        let opened = self.pending.streams.borrow_mut().open_main_in(&mut self.record.reader, &name, &self.surroundings);
        self.write_warnings();
        let failure = match opened? {
            Ok(()) => {
                self.clear_errno();
                self.input.file = Some(name.clone());
                self.choose_listing_fields(&name)?;
                None
            }
            Err(error) => {
                self.set_errno(&error);
                Some(error)
            }
        };
        match (self.between_files(|rt| rules.begin_file(rt)), failure) {
            (Err(Stop::NextFile), _) => self.close_file(rules),
            (Err(stop), _) => Err(stop),
            (Ok(()), None) => Ok(()),
            (Ok(()), Some(error)) if error.kind() == ErrorKind::IsADirectory => {
                self.warn(&format!("skipping {}, which is a directory", quoted(&name)));
                Ok(())
            }
            (Ok(()), Some(error)) => Err(cannot_read(&name, error).into()),
        }
    }

    /// On request, the extension `readdir` gives the three parts of each entry as fields, whatever `FS` is.
    fn choose_listing_fields(&mut self, name: &[u8]) -> Result<(), Fault> {
        if self.surroundings.has_loaded("readdir") {
            self.update_separators()?;
            if self.surroundings.procinfo(None, "readdir_override").is_some() && files::is_folder(name) {
                self.record.set_splitter(Splitter::Marks(Mark::Either(b'/', b'/')));
            }
        }
        Ok(())
    }

    fn close_file(&mut self, rules: &mut dyn Rules) -> Flow {
        self.supervision.supervisor.iter().for_each(|supervisor| supervisor.end_of_file());
        if self.input.file.take().is_none() {
            return Ok(());
        }
        self.record.detach();
        self.record.reader.retire();
        match self.between_files(|rt| rules.end_file(rt)) {
            Err(Stop::NextFile) => Err(Fault::new("`nextfile` is used in ENDFILE").into()),
            other => other,
        }
    }

    fn between_files(&mut self, rule: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.input.between_files = true;
        let result = rule(self);
        self.input.between_files = false;
        match result {
            Err(Stop::Next) => Err(Fault::new("`next` is used in BEGINFILE or ENDFILE").into()),
            other => other,
        }
    }

    pub(crate) fn clear_errno(&self) {
        self.surroundings.set_errno(0, "");
    }

    /// Sets `ERRNO` and `PROCINFO["errno"]`.
    pub(crate) fn set_errno(&self, error: &io::Error) {
        self.surroundings.set_errno(error_number(error), &describe(error));
    }

    /// Plain `getline`, which stages the record.
    pub fn getline(&mut self, rules: &mut dyn Rules) -> Flow<i64> {
        if self.input.between_files {
            return Err(Fault::new("`getline` needs a redirection in BEGINFILE and ENDFILE").into());
        }
        let found = self.read_main(rules)?;
        Ok(found.map(|found| self.stage(&self.record.reader.buffer()[found.start..found.end])).is_some().into())
    }

    /// A redirected `getline`, which stages the record.
    pub fn getline_from(&self, origin: Origin, name: &[u8]) -> Result<i64, Fault> {
        self.with_streams(|streams, context| {
            Ok(match streams.getline(origin, name, &self.specials.record_separator, context)? {
                Line::Record { text, terminator } => {
                    self.stage(text);
                    if self.description().reads_rt {
                        self.set_rt(terminator);
                    }
                    1
                }
                Line::End => 0,
                Line::Failed(status) => status.into(),
            })
        })
    }
}

fn cannot_read(file: &[u8], error: io::Error) -> Fault {
    Fault::new(format!("cannot read {}: {}", quoted(file), describe(&error))).with_source(error)
}
