//! A parsed format, and its use on a list of arguments.

use super::parse;
use super::{Spec, integer, write_char_code, write_char_text, write_float, write_integer, write_text};
use crate::fault::{Fault, quoted};
use crate::text::append::append;
use crate::text::locale::Locale;
use awkrt_syntax::dialect::Settings;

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
    /// Reports a warning. It is called only under `--lint`.
    fn lint(&self, message: &str);
}

/// The format of a `printf` or `sprintf`.
#[derive(Clone, Debug)]
pub struct Format {
    pub(super) source: Box<[u8]>,
    pub(super) pieces: Vec<Piece>,
    pub(super) arguments_needed: usize,
    /// The first of C's length modifiers, for `--lint`.
    pub(super) length_modifier: Option<u8>,
}

#[derive(Clone, Debug)]
pub(super) enum Piece {
    Text(Vec<u8>),
    Convert(Conversion),
}

/// A conversion, with the arguments that hold its value and whatever `*` stands for.
#[derive(Clone, Debug)]
pub(super) struct Conversion {
    pub(super) spec: Spec,
    pub(super) argument: usize,
    pub(super) width_argument: Option<usize>,
    pub(super) precision_argument: Option<usize>,
}

/// A piece of a format that has no `*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plain<'a> {
    /// Text to copy.
    Text(&'a [u8]),
    /// A conversion.
    Convert {
        /// Its letter and modifiers.
        spec: Spec,
        /// The index of its argument.
        argument: usize,
    },
}

impl Format {
    /// Parses `text`. What looks like a conversion but is none stays as text.
    pub fn parse(text: &[u8], settings: &Settings) -> Result<Self, Fault> {
        parse::format(text, &settings.dialect).map_err(|problem| fault(text, &problem))
    }

    /// The format's pieces in order, unless a width or precision comes from an argument.
    pub fn plain_pieces(&self) -> Option<Vec<Plain<'_>>> {
        let plain = self.pieces.iter().map(|piece| match *piece {
            Piece::Text(ref text) => Some(Plain::Text(text)),
            Piece::Convert(Conversion { spec, argument, width_argument: None, precision_argument: None }) => {
                Some(Plain::Convert { spec, argument })
            }
            Piece::Convert(_) => None,
        });
        plain.collect()
    }

    /// The fewest arguments with which [`Format::write`] succeeds.
    pub fn arguments_needed(&self) -> usize {
        self.arguments_needed
    }

    /// Appends the formatted arguments to `out`. On a fault, `out` is left as it was.
    pub fn write(&self, out: &mut Vec<u8>, args: &dyn Arguments, locale: &Locale) -> Result<(), Fault> {
        if args.count() < self.arguments_needed {
            let (needed, given) = (self.arguments_needed, args.count());
            return Err(fault(&self.source, &format!("not enough arguments: it needs {needed} and has {given}")));
        }
        if let Some(modifier) = self.length_modifier.filter(|_| locale.settings.lint) {
            args.lint(&format!("`{}` means nothing in a format and is ignored", char::from(modifier)));
        }
        let start = out.len();
        for piece in &self.pieces {
            match piece {
                Piece::Text(text) => append(out, text),
                Piece::Convert(Conversion { spec, argument, width_argument: None, precision_argument: None }) => {
                    convert(out, spec, *argument, args, locale);
                }
                Piece::Convert(conversion) => {
                    let Some(spec) = conversion.with_sizes(args) else {
                        out.truncate(start);
                        return Err(fault(&self.source, &parse::too_large()));
                    };
                    convert(out, &spec, conversion.argument, args, locale);
                }
            }
        }
        Ok(())
    }
}

impl Conversion {
    /// The conversion with each `*` filled in, unless that makes it too large.
    fn with_sizes(&self, args: &dyn Arguments) -> Option<Spec> {
        let mut spec = self.spec;
        if let Some(width) = self.width_argument.map(|i| args.number(i)) {
            spec.left |= width <= -1.0;
            spec.width = width.abs() as usize;
        }
        if let Some(precision) = self.precision_argument.map(|i| args.number(i)) {
            spec.precision = (precision > -1.0).then_some(precision as usize);
        }
        parse::within_limits(&spec).then_some(spec)
    }
}

fn convert(out: &mut Vec<u8>, spec: &Spec, i: usize, args: &dyn Arguments, locale: &Locale) {
    match spec.letter {
        b's' => args.with_text(i, &mut |text| write_text(out, spec, text, locale)),
        b'c' if args.is_number(i) => write_char_code(out, spec, args.number(i), locale),
        b'c' => args.with_text(i, &mut |text| write_char_text(out, spec, text, locale)),
        b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => {
            let value = args.number(i);
            if locale.settings.lint && !integer::is_in_range(spec, value) {
                args.lint(&format!("the value {value:e} is out of range for `%{}`", char::from(spec.letter)));
            }
            write_integer(out, spec, value, locale);
        }
        _ => write_float(out, spec, args.number(i), locale),
    }
}

#[cold]
fn fault(format: &[u8], problem: &str) -> Fault {
    Fault::new(format!("format {}: {problem}", quoted(format)))
}
