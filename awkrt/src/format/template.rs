//! A parsed format, and its use on a list of arguments.

use awkrt_syntax::dialect::Settings;
use awkrt_syntax::format::{Conversion, Format, Piece};
use awkrt_syntax::lint::LintLevel;

use super::{Spec, integer, write_char_code, write_char_text, write_float, write_integer, write_text};
use crate::fault::{Fault, quoted};
use crate::text::append::append;
use crate::text::locale::Locale;

/// The values that follow a format, counted from 0.
pub trait Arguments {
    /// How many there are. The other methods are called only with an index below this.
    fn count(&self) -> usize;
    /// An argument as a number.
    fn number(&self, i: usize) -> f64;
    /// Whether `%c` takes an argument as a code. Otherwise it takes its first character.
    fn is_number(&self, i: usize) -> bool;
    /// Hands `write` an argument as text, once.
    fn with_text(&self, i: usize, write: &mut dyn FnMut(&[u8]));
    /// Writes a numeric conversion of an argument that a double cannot hold, and says whether it has.
    #[cfg(feature = "bignum")]
    fn write_precisely(&self, _out: &mut Vec<u8>, _spec: &Spec, _i: usize) -> bool {
        false
    }
    /// Reports a warning. It is called only under `--lint`.
    fn lint(&self, message: &str);
}

/// A format that is ready to be filled in.
#[derive(Clone, Debug)]
pub struct Template(Format);

impl std::ops::Deref for Template {
    type Target = Format;

    fn deref(&self) -> &Format {
        &self.0
    }
}

impl Template {
    /// Parses `text`. What looks like a conversion but is none stays as text.
    pub fn parse(text: &[u8], settings: &Settings) -> Result<Self, Fault> {
        Format::parse(text, settings).map(Self).map_err(Fault::new)
    }

    /// Appends the formatted arguments to `out`. On a fault, `out` is left as it was.
    pub fn write(&self, out: &mut Vec<u8>, args: &dyn Arguments, locale: &Locale) -> Result<(), Fault> {
        if args.count() < self.arguments_needed() {
            return Err(Fault::new(self.too_few_arguments(args.count())));
        }
        if let Some(modifier) = self.length_modifier().filter(|_| locale.settings.lint) {
            lint(&format!("`{}` means nothing in a format and is ignored", char::from(modifier)), args, locale)?;
        }
        if locale.settings.lint {
            self.lint_use(args, locale)?;
        }
        let start = out.len();
        for piece in self.pieces() {
            match piece {
                Piece::Text(text) => append(out, text),
                Piece::Convert(Conversion { spec, argument, width_argument: None, precision_argument: None }) => {
                    convert(out, spec, *argument, args, locale);
                }
                Piece::Convert(conversion) => {
                    let Some(spec) = with_sizes(conversion, args) else {
                        out.truncate(start);
                        return Err(Fault::new(self.size_too_large()));
                    };
                    convert(out, &spec, conversion.argument, args, locale);
                }
            }
        }
        Ok(())
    }

    #[cold]
    fn lint_use(&self, args: &dyn Arguments, locale: &Locale) -> Result<(), Fault> {
        if self.has_stray_percent() {
            lint(&format!("format {}: a `%` starts no conversion", quoted(self.source())), args, locale)?;
        }
        if args.count() > self.arguments_needed() {
            lint(&format!("format {}: some arguments are not used", quoted(self.source())), args, locale)?;
        }
        for piece in self.pieces() {
            if let Piece::Convert(Conversion { spec, argument, .. }) = piece
                && b"diouxX".contains(&spec.letter)
                && !integer::is_in_range(spec, args.number(*argument))
                && !(locale.settings.bignum && (0.0..f64::INFINITY).contains(&args.number(*argument)))
            {
                let (value, letter) = (args.number(*argument), char::from(spec.letter));
                lint(&format!("the value {value:e} is out of range for `%{letter}`"), args, locale)?;
            }
        }
        Ok(())
    }
}

fn lint(message: &str, args: &dyn Arguments, locale: &Locale) -> Result<(), Fault> {
    if locale.settings.lint_level == LintLevel::Fatal {
        return Err(Fault::new(message));
    }
    args.lint(message);
    Ok(())
}

/// The conversion with each `*` filled in, unless that makes it too large.
fn with_sizes(conversion: &Conversion, args: &dyn Arguments) -> Option<Spec> {
    let mut spec = conversion.spec;
    if let Some(width) = conversion.width_argument.map(|i| args.number(i)) {
        spec.left |= width <= -1.0;
        spec.width = width.abs() as usize;
    }
    if let Some(precision) = conversion.precision_argument.map(|i| args.number(i)) {
        spec.precision = (precision > -1.0).then_some(precision as usize);
    }
    spec.is_within_limits().then_some(spec)
}

fn convert(out: &mut Vec<u8>, spec: &Spec, i: usize, args: &dyn Arguments, locale: &Locale) {
    match spec.letter {
        b's' => args.with_text(i, &mut |text| write_text(out, spec, text, locale)),
        b'c' if args.is_number(i) => write_char_code(out, spec, args.number(i), locale),
        b'c' => args.with_text(i, &mut |text| write_char_text(out, spec, text, locale)),
        #[cfg(feature = "bignum")]
        _ if args.write_precisely(out, spec, i) => {}
        b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => write_integer(out, spec, args.number(i), locale),
        _ => write_float(out, spec, args.number(i), locale),
    }
}
