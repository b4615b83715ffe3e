//! `OFMT` and `CONVFMT`: how a number becomes text when no conversion is given.

use std::sync::Arc;

use super::float::{self, DEFAULT_PRECISION};
use super::integer::SIGNED_LIMIT;
use super::short::Short;
use super::{Arguments, Plain, Spec, Template, write_float, write_int, write_integer};
use crate::text::locale::Locale;
use awkrt_syntax::dialect::Settings;

/// A parsed `OFMT` or `CONVFMT`. The default is `%.6g`.
#[derive(Clone, Debug, Default)]
pub struct NumberFormat(Kind);

#[derive(Clone, Debug, Default)]
enum Kind {
    #[default]
    Default,
    /// One floating-point conversion and nothing else.
    Float(Spec),
    Other(Arc<Template>),
}

const DEFAULT: Spec = Spec::new(b'g').precision(DEFAULT_PRECISION);

impl NumberFormat {
    /// Parses `text`. A format that `sprintf` would refuse, given one number, counts as the default.
    pub fn new(text: &[u8], settings: &Settings) -> Self {
        let Some(format) = Template::parse(text, settings).ok().filter(|format| format.arguments_needed() <= 1) else {
            return Self::default();
        };
        Self(match format.plain_pieces().as_deref() {
            Some(&[Plain::Convert { spec: DEFAULT, .. }]) => Kind::Default,
            Some(&[Plain::Convert { spec, .. }]) if b"eEfFgGaA".contains(&spec.letter) => Kind::Float(spec),
            _ => Kind::Other(Arc::new(format)),
        })
    }

    /// Writes `value`. Whole numbers are written in full, and infinity and NaN as words, whatever the format.
    pub fn write(&self, out: &mut Vec<u8>, value: f64, locale: &Locale) {
        if value.abs() < SIGNED_LIMIT {
            let whole = value as i64;
            if whole as f64 == value {
                return write_int(out, whole);
            }
            if let Kind::Default = self.0
                && let Some(short) = Short::general(value.abs(), DEFAULT_PRECISION, false)
            {
                return short.write(out, &DEFAULT, value < 0.0, locale.decimal_point);
            }
        }
        self.write_unusual(out, value, locale);
    }

    #[inline(never)]
    fn write_unusual(&self, out: &mut Vec<u8>, value: f64, locale: &Locale) {
        match &self.0 {
            _ if !value.is_finite() => {
                float::write_not_finite(out, &DEFAULT, value, locale.settings.dialect.signed_infinity, locale);
            }
            _ if value.abs() >= SIGNED_LIMIT => write_integer(out, &Spec::new(b'd'), value, locale),
            Kind::Default => write_float(out, &DEFAULT, value, locale),
            Kind::Float(spec) => write_float(out, spec, value, locale),
            Kind::Other(format) => {
                if format.write(out, &OneNumber { value, locale }, locale).is_err() {
                    write_float(out, &DEFAULT, value, locale);
                }
            }
        }
    }
}

struct OneNumber<'a> {
    value: f64,
    locale: &'a Locale,
}

impl Arguments for OneNumber<'_> {
    fn count(&self) -> usize {
        1
    }

    fn number(&self, _: usize) -> f64 {
        self.value
    }

    fn is_number(&self, _: usize) -> bool {
        true
    }

    /// `%s` would convert the number with this same format, without end, so it gets the default.
    fn with_text(&self, _: usize, write: &mut dyn FnMut(&[u8])) {
        let mut text = Vec::new();
        write_float(&mut text, &DEFAULT, self.value, self.locale);
        write(&text);
    }

    fn lint(&self, _: &str) {}
}
