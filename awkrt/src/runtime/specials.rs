//! The special variables: what they hold, and what follows from assigning to them.

use std::cell::{Cell, RefCell};

use super::{Pattern, Runtime};
use crate::array::{Array, Dynamic};
use crate::fault::Fault;
use crate::format::NumberFormat;
use crate::io::RecordSeparator;
use crate::record::{Kind, Mark, Splitter};
use crate::value::Str;
use awkrt_syntax::lint::LintLevel;
use awkrt_syntax::special::{Initial, Special};

/// The values of the special scalars, and what has been derived from them.
pub struct SpecialValues {
    /// By discriminant. The counters, `ERRNO` and the arrays are kept elsewhere.
    values: RefCell<Vec<Dynamic>>,
    pub nr: i64,
    pub fnr: i64,
    pub rstart: Cell<i64>,
    pub rlength: Cell<i64>,
    pub ofs: Str,
    pub ors: Str,
    pub subsep: Str,
    pub ofmt: NumberFormat,
    pub convfmt: NumberFormat,
    pub ignore_case: bool,
    pub record_separator: RecordSeparator,
    /// Which of `FS`, `FPAT` and `FIELDWIDTHS` was assigned last.
    pub splitting: Special,
    /// How often the way to find records or fields may have changed.
    pub separator_changes: u64,
}

impl SpecialValues {
    pub fn new() -> Self {
        let initial = |special: &Special| match special.initial() {
            Initial::Num(number) => Dynamic::Num(number.into()),
            Initial::Text(text) => Dynamic::Text(Str::literal(text.as_bytes())),
            Initial::Counter | Initial::Array => Dynamic::Unset,
        };
        Self {
            values: RefCell::new(Special::ALL.iter().map(initial).collect()),
            nr: 0,
            fnr: 0,
            rstart: Cell::new(0),
            rlength: Cell::new(0),
            ofs: Str::literal(b" "),
            ors: Str::literal(b"\n"),
            subsep: Str::literal(b"\x1c"),
            ofmt: NumberFormat::default(),
            convfmt: NumberFormat::default(),
            ignore_case: false,
            record_separator: RecordSeparator::Byte(b'\n'),
            splitting: Special::Fs,
            separator_changes: 0,
        }
    }

    fn holds(&self, special: Special, value: &Dynamic) -> bool {
        self.values.borrow()[special as usize].is_identical(value)
    }

    /// What was last assigned to a counter.
    #[cfg(feature = "bignum")]
    pub fn assigned(&self, special: Special) -> Dynamic {
        self.values.borrow()[special as usize].clone()
    }

    /// Stores a value from which nothing is derived.
    pub fn store(&self, special: Special, value: Dynamic) {
        self.values.borrow_mut()[special as usize] = value;
    }
}

/// Counters stop here, where adding 1 to a double stops too.
const COUNTER_LIMIT: f64 = 9_007_199_254_740_992.0;

impl Runtime<'_> {
    /// `NR`
    #[inline]
    pub fn nr(&self) -> i64 {
        self.specials.nr
    }

    /// `FNR`
    #[inline]
    pub fn fnr(&self) -> i64 {
        self.specials.fnr
    }

    /// `RSTART`
    #[inline]
    pub fn rstart(&self) -> i64 {
        self.specials.rstart.get()
    }

    /// `RLENGTH`
    #[inline]
    pub fn rlength(&self) -> i64 {
        self.specials.rlength.get()
    }

    /// `SUBSEP` as a string.
    #[inline]
    pub fn subsep(&self) -> &[u8] {
        &self.specials.subsep
    }

    /// `ARGV`
    pub fn argv(&self) -> &Array<Dynamic> {
        &self.argv
    }

    /// `ENVIRON`
    pub fn environ(&self) -> &Array<Dynamic> {
        self.surroundings.environ()
    }

    /// `PROCINFO`
    pub fn procinfo(&self) -> &Array<Dynamic> {
        self.surroundings.procinfo_array()
    }

    /// The value of a special variable.
    pub fn special(&self, special: Special) -> Dynamic {
        match special {
            Special::Nr => Dynamic::Num(self.nr() as f64),
            Special::Fnr => Dynamic::Num(self.fnr() as f64),
            Special::Nf => Dynamic::Num(self.nf() as f64),
            Special::Rstart => Dynamic::Num(self.rstart() as f64),
            Special::Rlength => Dynamic::Num(self.rlength() as f64),
            Special::Errno => self.surroundings.errno.borrow().clone(),
            Special::Argv => Dynamic::Array(self.argv().clone()),
            Special::Environ => Dynamic::Array(self.environ().clone()),
            Special::Procinfo => Dynamic::Array(self.procinfo().clone()),
            Special::Functab => Dynamic::Array(self.functab().clone()),
            Special::Symtab => Dynamic::Array(self.publish_specials().clone()),
            _ => self.specials.values.borrow()[special as usize].clone(),
        }
    }

    /// Assigns to a special variable.
    pub fn set_special(&mut self, special: Special, value: Dynamic) -> Result<(), Fault> {
        if special.is_array() {
            return Err(Fault::new(format!("{} is an array", special.name())));
        }
        let count = || value.num(self).clamp(-COUNTER_LIMIT, COUNTER_LIMIT) as i64;
        let unchanged = matches!(value, Dynamic::Text(_)) && self.specials.holds(special, &value);
        self.specials.store(special, value.clone());
        match special {
            Special::Nr => self.specials.nr = count(),
            Special::Fnr => self.specials.fnr = count(),
            Special::Rstart => self.specials.rstart.set(count()),
            Special::Rlength => self.specials.rlength.set(count()),
            Special::Nf => {
                let count = usize::try_from(count()).map_err(|_| Fault::new("NF cannot be negative"))?;
                self.record.set_count(count, &self.specials.ofs)?;
            }
            Special::Errno => *self.surroundings.errno.get_mut() = value,
            Special::Ofs => {
                // The record is rebuilt now, so a later `CONVFMT` does not reach it.
                self.record.text();
                self.specials.ofs = value.text(self);
            }
            Special::Ors => self.specials.ors = value.text(self),
            Special::Subsep => self.specials.subsep = value.text(self),
            Special::Ofmt => self.specials.ofmt = NumberFormat::new(&value.text(self), &self.locale.settings),
            Special::Convfmt => {
                self.specials.convfmt = NumberFormat::new(&value.text(self), &self.locale.settings);
                self.record.respell_numbers(|text, number| self.specials.convfmt.write(text, number, &self.locale));
            }
            Special::Fs | Special::Fpat | Special::Fieldwidths | Special::Rs if self.invocation.csv => {
                self.ignore_csv_assignment(special, &value);
            }
            Special::Fs | Special::Fpat | Special::Fieldwidths => {
                self.surroundings.set_splitting(special);
                if !unchanged || self.specials.splitting != special {
                    self.supervision.announce_change()?;
                    self.specials.splitting = special;
                    self.update_separators()?;
                }
            }
            Special::Lint => {
                let lint = self.truth(value.view());
                self.locale.settings.lint = lint;
                self.locale.settings.lint_level = LintLevel::find(&value.text(self)).unwrap_or_default();
                self.with_streams(|streams, _| {
                    streams.set_lint(lint);
                    Ok(())
                })?;
            }
            Special::Binmode if crate::os::PLATFORM.ends_lines_with_crlf => {
                self.with_streams(|streams, context| streams.set_binmode(&value.text(self), context))?;
            }
            Special::Rs if !unchanged => self.update_separators()?,
            Special::Ignorecase => {
                self.specials.ignore_case = self.truth(value.view());
                self.update_separators()?;
            }
            _ => {}
        }
        if let (Special::Convfmt | Special::Fs | Special::Fpat | Special::Fieldwidths, Kind::Num(number)) =
            (special, self.record.kind(0))
            && self.locale.settings.dialect.release.record_keeps_number
        {
            self.set_field(0, Dynamic::Num(number))?;
        }
        Ok(())
    }

    /// Derives how records and fields are found.
    pub(crate) fn update_separators(&mut self) -> Result<(), Fault> {
        self.specials.separator_changes += 1;
        let rs = self.special(Special::Rs);
        self.specials.record_separator = match (&*rs.text(self), &rs) {
            _ if self.invocation.csv => RecordSeparator::Csv,
            ([], _) => RecordSeparator::Paragraph,
            ([byte], Dynamic::Text(_) | Dynamic::Input(_) | Dynamic::Num(_)) => RecordSeparator::Byte(*byte),
            ([byte, ..], _) if !self.locale.settings.dialect.regex_record_separator => RecordSeparator::Byte(*byte),
            (text, _) => RecordSeparator::Regex(self.regex(Pattern::Dynamic(text))?),
        };
        let value = self.special(self.specials.splitting);
        let splitter = match self.specials.splitting {
            _ if self.invocation.csv => self.default_splitter()?,
            Special::Fpat => Splitter::Matching(self.regex(Pattern::Dynamic(&value.text(self)))?),
            Special::Fieldwidths => Splitter::columns(&value.text(self))?,
            _ => match (self.splitter(&value)?, &self.specials.record_separator) {
                (Splitter::Marks(Mark::Either(byte, _)), RecordSeparator::Paragraph) => {
                    Splitter::Marks(Mark::Either(byte, b'\n'))
                }
                (splitter, _) => splitter,
            },
        };
        self.record.set_splitter(splitter);
        Ok(())
    }

    /// How `split` cuts when it is given no separator.
    pub(crate) fn default_splitter(&self) -> Result<Splitter, Fault> {
        if self.invocation.csv {
            Ok(Splitter::Csv(self.csv.separator))
        } else {
            self.splitter(&self.special(Special::Fs))
        }
    }

    /// What `separator` means as a value of `FS`.
    pub(crate) fn splitter(&self, separator: &Dynamic) -> Result<Splitter, Fault> {
        let text = separator.text(self);
        Ok(match (&*text, matches!(separator, Dynamic::Regex(_))) {
            (b"", _) => Splitter::Characters,
            (b" ", false) => Splitter::Marks(Mark::Blanks),
            ([byte], false) => Splitter::Marks(Mark::Either(*byte, *byte)),
            _ => Splitter::Between(self.regex(Pattern::Dynamic(&text))?),
        })
    }
}
