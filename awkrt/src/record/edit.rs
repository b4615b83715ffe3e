//! Assignments to fields and to `NF`, and the `$0` that results.

use super::{Kind, Record};
use crate::fault::Fault;
use crate::text::append::{append, append_part};
use crate::value::Str;

/// The most fields that an assignment may make a record have.
const MOST_FIELDS: usize = 100_000_000;

impl Record<'_> {
    /// `$number = text`, for a number from 1.
    pub fn set_field(&mut self, number: usize, text: &[u8], kind: Kind, joiner: &Str) -> Result<(), Fault> {
        self.begin_edit(joiner);
        if number > self.kinds.len() {
            self.resize(number)?;
        }
        self.write_field(number - 1, |own| append(own, text));
        self.long.forget(number);
        self.parsed.set(0);
        self.kinds[number - 1] = kind;
        Ok(())
    }

    /// Gives the fields that were assigned numbers a new text. `$0` gets it only if it has yet to be rejoined.
    pub fn respell_numbers(&mut self, spell: impl Fn(&mut Vec<u8>, f64)) {
        if self.joiner.is_none() {
            return;
        }
        for position in 0..self.kinds.len() {
            if let Kind::Num(number) = self.kinds[position] {
                self.write_field(position, |own| spell(own, number));
                self.forget_what_was_derived();
            }
        }
    }

    #[inline]
    fn write_field(&mut self, position: usize, write: impl FnOnce(&mut Vec<u8>)) {
        if self.own.len() > self.sweep_at {
            self.sweep();
        }
        let start = self.own.len();
        write(&mut self.own);
        self.fields.get_mut().bounds.set(position, start..self.own.len());
        // Slack after a text lets it be copied as a whole vector.
        self.own.extend_from_slice(&[0; 32]);
    }

    /// `NF = count`
    pub fn set_count(&mut self, count: usize, joiner: &Str) -> Result<(), Fault> {
        self.begin_edit(joiner);
        self.forget_what_was_derived();
        self.resize(count)
    }

    #[inline]
    fn begin_edit(&mut self, joiner: &Str) {
        if self.joiner.is_none() {
            let count = self.count();
            self.detach();
            self.kinds.clear();
            self.kinds.resize(count, Kind::Input);
            self.kind = Kind::Text;
            self.plan_sweep();
        }
        self.joiner = Some(joiner.clone());
        if let Some(stale) = self.joined.take() {
            self.spare.set(stale);
        }
    }

    fn resize(&mut self, count: usize) -> Result<(), Fault> {
        if count > MOST_FIELDS.max(self.kinds.len()) {
            return Err(Fault::new(format!("a record cannot be given {count} fields: the limit is {MOST_FIELDS}")));
        }
        let bounds = &mut self.fields.get_mut().bounds;
        bounds.truncate(count);
        for _ in bounds.count()..count {
            bounds.push(0..0);
        }
        self.kinds.resize(count, Kind::Padding);
        Ok(())
    }

    /// Drops the texts that assignments have replaced, so that a loop over one record needs bounded memory.
    #[cold]
    fn sweep(&mut self) {
        let bounds = &mut self.fields.get_mut().bounds;
        let mut kept = Vec::new();
        for position in 0..bounds.count() {
            let start = kept.len();
            kept.extend_from_slice(&self.own[bounds.get(position).unwrap_or_default()]);
            bounds.set(position, start..kept.len());
        }
        self.own = kept;
        self.plan_sweep();
    }

    fn plan_sweep(&mut self) {
        self.sweep_at = 2 * self.own.len() + self.kinds.len() + 4096;
    }

    pub(super) fn joined(&self, joiner: &[u8]) -> &[u8] {
        self.joined.get_or_init(|| {
            let mut line = self.spare.take();
            line.clear();
            let bounds = &self.fields.borrow().bounds;
            match joiner {
                [byte] => bounds.iter().for_each(|field| {
                    append_part(&mut line, &self.own, field);
                    line.push(*byte);
                }),
                _ => bounds.iter().for_each(|field| {
                    append_part(&mut line, &self.own, field);
                    append(&mut line, joiner);
                }),
            }
            line.truncate(line.len().saturating_sub(joiner.len()));
            line
        })
    }
}
