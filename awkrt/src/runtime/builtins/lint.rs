//! The checks that the compiler puts into a program under `--lint`. Each `line` is counted through all its files.

use awkrt_syntax::lint::{Check, LintLevel};

use crate::array::Dynamic;
use crate::fault::Fault;
use crate::runtime::Runtime;
use crate::value::{Chars, Scalar, Str};

impl Runtime<'_> {
    /// Gives a warning if lint is on, or fails with it if lint is fatal. The result is 0.
    pub fn lint(&self, line: f64, message: &[u8]) -> Result<f64, Fault> {
        match (self.locale.settings.lint, self.locale.settings.lint_level) {
            (false, _) => Ok(0.0),
            (true, LintLevel::Fatal) => Err(Fault::new(String::from_utf8_lossy(message))),
            (true, _) => self.warn_at(line, message),
        }
    }

    /// Gives a warning. The result is 0.
    pub fn warn_at(&self, line: f64, message: &[u8]) -> Result<f64, Fault> {
        let place = self.description().place(line as u32).unwrap_or_default();
        self.warn(&format!("{place}: {}", String::from_utf8_lossy(message)));
        Ok(0.0)
    }

    /// Gives `value` back, after a warning if it is not what the [`Check`] called `expected` asks for.
    pub fn lint_value(&self, value: &Dynamic, expected: &[u8], line: f64, message: &[u8]) -> Result<Dynamic, Fault> {
        let is_set = !matches!(value, Dynamic::Unset | Dynamic::Untyped);
        let passes = match Check::find(expected) {
            Some(Check::Set) => is_set,
            Some(Check::Number) => !is_set || self.numeric(value.view()).is_some(),
            Some(Check::Text) => !matches!(value, Dynamic::Num(_) | Dynamic::Bool(_)),
            Some(Check::Field) => match value.num(self) as i64 {
                0 => self.nr() > 0 || !self.field(0).is_empty(),
                number => number <= self.nf(),
            },
            None => true,
        };
        if !passes {
            self.lint(line, message)?;
        }
        Ok(value.view().into())
    }

    /// `left + right`
    pub fn lint_sum(&self, left: Scalar<'_>, right: Scalar<'_>, line: f64) -> Result<f64, Fault> {
        let is_string = |scalar| !matches!(scalar, Scalar::Unset) && self.numeric(scalar).is_none();
        if is_string(left) && is_string(right) {
            self.lint(line, b"`+` adds two strings as numbers; to join them, write one after the other")?;
        }
        Ok(self.num(left) + self.num(right))
    }

    /// `substr(text, start, length)`
    pub fn lint_substr(&self, line: f64, text: &[u8], start: f64, length: Option<f64>) -> Result<Str, Fault> {
        let (chars, is_thorough) =
            (self.count_chars(text) as f64, self.locale.settings.lint_level != LintLevel::Invalid);
        let complaint = match length {
            Some(length) if length < 1.0 && !is_thorough => None,
            Some(length) if length < 1.0 => Some(format!("the length {length} is less than 1")),
            Some(length) if length.fract() != 0.0 => Some(format!("the length {length} is not a whole number")),
            _ if start < 1.0 => Some(format!("the start {start} is less than 1")),
            _ if start.fract() != 0.0 => Some(format!("the start {start} is not a whole number")),
            _ if text.is_empty() => is_thorough.then(|| "the string is empty".to_owned()),
            _ if start > chars => Some(format!("the start {start} is past the end of the string")),
            Some(length) if start + length - 1.0 > chars => {
                Some(format!("{length} characters from {start} go past the end of the string"))
            }
            _ => None,
        };
        if let Some(complaint) = complaint {
            self.lint(line, format!("substr: {complaint}").as_bytes())?;
        }
        Ok(self.substr(Chars::of(text), start as i64, length.map_or(i64::MAX, |length| length as i64)).into())
    }
}
