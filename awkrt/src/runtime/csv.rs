//! `--csv` as a run sees it: which separator holds, and a warning where a file is probably being misread.

use std::mem;
use std::ops::Range;

use awkrt_syntax::special::Special;

use super::Runtime;
use crate::array::Dynamic;
use crate::fault::{Fault, quoted};
use crate::io::{CSV_QUOTING_ADVICE, input_name};
use crate::record::csv;

/// The separator, and which warnings are still to be given. Each is given once in a run.
#[derive(Clone, Copy)]
pub struct CsvState {
    pub separator: u8,
    warns_of_assignment: bool,
    warns_of_quote: bool,
    warns_of_separator: bool,
}

impl Default for CsvState {
    fn default() -> Self {
        Self { separator: b',', warns_of_assignment: true, warns_of_quote: true, warns_of_separator: true }
    }
}

impl Runtime<'_> {
    /// `FS = value` from outside the program, as by `-F`.
    pub(super) fn choose_csv_separator(&mut self, value: Dynamic) -> Result<(), Fault> {
        self.csv.separator = match &*value.text(self) {
            b" " => b',',
            [byte] if *byte != b'"' => *byte,
            other => {
                return Err(Fault::new(format!("with --csv the separator must be one byte, not {}", quoted(other))));
            }
        };
        self.csv.warns_of_separator = false;
        self.specials.store(Special::Fs, value);
        self.update_separators()
    }

    /// Follows an assignment to a variable that would otherwise say how records or fields are found.
    pub(super) fn ignore_csv_assignment(&mut self, special: Special, value: &Dynamic) {
        let is_harmless = match (special, &*value.text(self)) {
            (Special::Fs, [byte]) => *byte == self.csv.separator,
            (Special::Rs, text) => matches!(text, b"\n" | b"\r\n"),
            _ => false,
        };
        if !is_harmless && mem::take(&mut self.csv.warns_of_assignment) {
            let remedy = if special == Special::Fs { "; -F chooses the separator" } else { "" };
            self.warn(&format!("assigning to {} has no effect with --csv{remedy}", special.name()));
        }
    }

    /// Looks at a record of the main input.
    #[inline]
    pub(super) fn inspect_csv(&mut self, record: Range<usize>) {
        if self.fnr() == 1 || self.record.reader.may_have_quoted_newlines() {
            self.inspect_csv_closely(record);
        }
    }

    fn inspect_csv_closely(&mut self, record: Range<usize>) {
        let record = &self.record.reader.buffer()[record];
        let file = || self.input.file.as_deref().map(input_name).unwrap_or_default();
        if self.csv.warns_of_quote && csv::is_joined_by_stray_quote(record, self.csv.separator) {
            self.csv.warns_of_quote = false;
            let (number, file) = (self.fnr(), file());
            self.warn(&format!(
                "a quote in the middle of a cell has joined several lines into record {number} of {file}; {CSV_QUOTING_ADVICE}"
            ));
        }
        // A program that uses no field may be splitting the records itself.
        if self.fnr() == 1
            && self.description().uses_fields
            && self.csv.warns_of_separator
            && let Some(separator) = csv::other_separator(record)
        {
            self.csv.warns_of_separator = false;
            let separator = separator.escape_ascii();
            self.warn(&format!(
                "{} seems to be separated by '{separator}', not by commas; pass -F'{separator}'",
                file()
            ));
        }
    }
}
