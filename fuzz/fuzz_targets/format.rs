//! Any format is refused or applied, to any number and any string, as `printf` and as `OFMT`.

#![no_main]

use awkrt::support::format::{Arguments, NumberFormat, Template};
use awkrt::support::locale::Locale;
use awkrt::support::number::{as_number, to_number};

struct Repeated<'a>(f64, &'a [u8]);

impl Arguments for Repeated<'_> {
    fn count(&self) -> usize {
        4
    }

    fn number(&self, _: usize) -> f64 {
        self.0
    }

    fn is_number(&self, index: usize) -> bool {
        index.is_multiple_of(2)
    }

    fn with_text(&self, _: usize, write: &mut dyn FnMut(&[u8])) {
        write(self.1);
    }

    fn lint(&self, _: &str) {}
}

libfuzzer_sys::fuzz_target!(|input: (bool, f64, &[u8], &[u8])| {
    let (utf8, number, text, format) = input;
    let mut locale = Locale::c();
    locale.utf8 = utf8;
    if let Ok(format) = Template::parse(format, &locale.settings) {
        let mut out = Vec::new();
        let written = format.write(&mut out, &Repeated(number, text), &locale);
        assert!(written.is_ok() || out.is_empty());
    }
    NumberFormat::new(format, &locale.settings).write(&mut Vec::new(), number, &locale);
    if let Some(whole) = as_number(text, &locale) {
        assert_eq!(whole.to_bits(), to_number(text, &locale).to_bits());
    }
});
