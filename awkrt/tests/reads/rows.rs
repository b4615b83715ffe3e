//! Reads records and their fields from input that arrives a few bytes at a time. The fuzzer uses this too.

use std::io::{self, Read};
use std::rc::Rc;

use awkrt::support::dialect::{Dialect, Settings};
use awkrt::support::io::{Context, Host, ReadOptions, RecordSeparator, Streams};
use awkrt::support::record::{Mark, Record, Scanner, Splitter, Tools};
use awkrt::support::regex::{Flags, Regex};

/// Which kinds of `RS` and `FS` to use, counted round, and whether to read as with `--text`.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub records: usize,
    pub fields: usize,
    pub text: bool,
}

pub const RECORD_MODES: usize = 6;
pub const FIELD_MODES: usize = 8;

struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.1.min(buffer.len());
        self.0.read(&mut buffer[..len])
    }
}

struct Indifferent;

impl Context for Indifferent {
    fn procinfo(&self, _: Option<&[u8]>, _: &str) -> Option<f64> {
        None
    }

    fn environment(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        Vec::new()
    }

    fn set_errno(&self, _: i32, _: &str) {}

    fn warn(&self, _: &str) {}
}

fn regex(pattern: &str) -> Rc<Regex> {
    let flags = Flags { utf8: true, ignore_case: false, dialect: Dialect::GAWK };
    Rc::new(Regex::new(pattern.as_bytes(), flags).expect("the pattern is valid"))
}

/// Each record of `data`, followed by its terminator and its fields, when no read gives more than `step` bytes.
pub fn read(data: &[u8], mode: Mode, step: usize) -> Vec<Vec<Vec<u8>>> {
    let separator = match mode.records % RECORD_MODES {
        0 => RecordSeparator::Byte(b'\n'),
        1 => RecordSeparator::Byte(b','),
        2 => RecordSeparator::Paragraph,
        3 => RecordSeparator::Regex(regex("\r?\n")),
        4 => RecordSeparator::Regex(regex(",+|é[^a]*a|^a|a$")),
        _ => RecordSeparator::Csv,
    };
    let splitter = match mode.fields % FIELD_MODES {
        0 => Splitter::Marks(Mark::Blanks),
        1 => Splitter::Marks(Mark::Either(b',', b',')),
        2 => Splitter::Marks(Mark::Either(b',', b'\n')),
        3 => Splitter::Characters,
        4 => Splitter::Between(regex(" *, *|a*")),
        5 => Splitter::Matching(regex("[^,]*|\"[^\"]*\"")),
        6 => Splitter::columns(b"2 1:3 *").expect("the widths are valid"),
        _ => Splitter::Csv(b','),
    };
    let input = Box::new(Trickle(data, step));
    let host = Host::Embedded { input, output: Box::new(io::sink()), errors: Box::new(io::sink()) };
    let options = ReadOptions { text: mode.text, bytes: false, csv: matches!(separator, RecordSeparator::Csv) };
    let mut record = Record::new(Tools { scanner: Scanner::detect(), utf8: true }, 2);
    record.set_splitter(splitter);
    record.reader = Streams::new(host, Settings::default(), options).open_main(b"-", &Indifferent).expect("it opens");
    let mut rows = Vec::new();
    while let Some(found) = record.reader.next(&separator, &Indifferent).expect("no read fails") {
        let terminator = record.reader.buffer()[found.end..found.terminator_end].to_vec();
        record.start(found.start..found.end);
        // The first field is asked for before the count, so that splitting stops early and starts again.
        let mut row = vec![record.text().to_vec(), terminator, record.field(1).to_vec()];
        row.extend((2..=record.count()).map(|number| record.field(number).to_vec()));
        rows.push(row);
    }
    rows
}
