//! The parser of formats. Text goes in; its pieces come out, with every argument's index settled.
//!
//! ```text
//! conversion = "%" (position | flag | size)* ("." size?)? letter
//! size       = digits | "*" position?
//! position   = digits "$"
//! ```
//!
//! As in gawk, flags may follow the width, and each of C's length modifiers may appear once, anywhere.

use super::{Conversion, Format, Piece, Spec, too_large};
use crate::dialect::Dialect;

const LETTERS: &[u8] = b"cdiouxXeEfFgGaAs";
const LENGTH_MODIFIERS: &[u8] = b"hjlLtz";

pub(super) fn format(text: &[u8], dialect: &Dialect) -> Result<Format, String> {
    let format = Format {
        source: text.into(),
        pieces: Vec::new(),
        arguments_needed: 0,
        length_modifier: None,
        has_stray_percent: false,
    };
    let mut parser = Parser { rest: text, dialect, format, taken_in_order: 0, positional: false };
    while let Some(percent) = parser.rest.iter().position(|&byte| byte == b'%') {
        let (before, from_percent) = parser.rest.split_at(percent);
        parser.push_text(before);
        parser.rest = &from_percent[1..];
        match parser.specifier()? {
            Specifier::Convert(conversion) => parser.format.pieces.push(Piece::Convert(conversion)),
            Specifier::Percent => parser.push_text(b"%"),
            Specifier::Unknown => {
                parser.format.has_stray_percent = true;
                parser.push_text(&from_percent[..from_percent.len() - parser.rest.len()]);
            }
        }
    }
    parser.push_text(parser.rest);
    if parser.positional && parser.taken_in_order > 0 {
        return Err("either all conversions have a position such as `1$`, or none has".into());
    }
    Ok(parser.format)
}

struct Parser<'a> {
    rest: &'a [u8],
    dialect: &'a Dialect,
    format: Format,
    /// How many arguments were taken without a position.
    taken_in_order: usize,
    /// Whether any conversion has a position.
    positional: bool,
}

/// What a `%` turns out to start.
enum Specifier {
    Convert(Conversion),
    Percent,
    Unknown,
}

/// What a size would mean at this point in a specifier.
#[derive(Clone, Copy)]
enum Stage {
    Width,
    Precision,
    /// After `.-`. The digits are skipped, and there is no precision.
    NegativePrecision,
    /// No size may follow.
    Letter,
}

impl<'a> Parser<'a> {
    /// Reads from after a `%` up to and including its letter, or the first byte that is out of place.
    fn specifier(&mut self) -> Result<Specifier, String> {
        let mut spec = Spec::new(b'%');
        let (mut position, mut width_argument, mut precision_argument) = (None, None, None);
        let mut modifiers = Vec::new();
        let mut stage = Stage::Width;
        while let from_byte @ &[byte, ref rest @ ..] = self.rest {
            self.rest = rest;
            match (stage, byte) {
                (Stage::Width, b'-') => spec.left = true,
                (Stage::Width, b'+') => spec.plus = true,
                (Stage::Width, b' ') => spec.space = true,
                (Stage::Width, b'#') => spec.alternate = true,
                (Stage::Width, b'0') => spec.zero = true,
                (Stage::Width, b'\'') => spec.group = true,
                (Stage::Width, b'1'..=b'9') => spec.width = self.digits(from_byte),
                (Stage::Width, b'*') => width_argument = Some(self.star()?),
                (Stage::Width, b'$') => {
                    // The digits that seemed to be a width were a position.
                    position = Some(self.position(std::mem::take(&mut spec.width))?);
                    self.positional = true;
                }
                (_, b'$') => return Err("a position such as `1$` must come before the precision".into()),
                (Stage::Width, b'.') => (spec.precision, stage) = (Some(0), Stage::Precision),
                (Stage::Precision, b'0'..=b'9') => {
                    (spec.precision, stage) = (Some(self.digits(from_byte)), Stage::Letter)
                }
                (Stage::Precision, b'*') => (precision_argument, stage) = (Some(self.star()?), Stage::Letter),
                (Stage::Precision, b'-') => (spec.precision, stage) = (None, Stage::NegativePrecision),
                (Stage::NegativePrecision, b'0'..=b'9') => {}
                (_, b'%') => return Ok(Specifier::Percent),
                _ if LENGTH_MODIFIERS.contains(&byte) && !modifiers.contains(&byte) => {
                    self.length_modifier(byte)?;
                    modifiers.push(byte);
                }
                _ if LETTERS.contains(&byte) => {
                    spec.letter = byte;
                    if !spec.is_within_limits() {
                        return Err(too_large());
                    }
                    let argument = position.unwrap_or_else(|| self.next_argument());
                    return Ok(Specifier::Convert(Conversion { spec, argument, width_argument, precision_argument }));
                }
                _ => break,
            }
        }
        Ok(Specifier::Unknown)
    }

    /// Reads what follows a `*`, and gives the index of the argument that it stands for.
    fn star(&mut self) -> Result<usize, String> {
        if !self.rest.first().is_some_and(u8::is_ascii_digit) {
            return Ok(self.next_argument());
        }
        let position = self.digits(self.rest);
        self.rest = self.rest.strip_prefix(b"$").ok_or("the digits after `*` must end in `$`")?;
        self.position(position)
    }

    /// The index of the argument that `position$` names.
    fn position(&mut self, position: usize) -> Result<usize, String> {
        if !self.dialect.gawk_extensions {
            return Err("positions such as `1$` are a gawk extension".into());
        }
        self.format.arguments_needed = self.format.arguments_needed.max(position);
        position.checked_sub(1).ok_or_else(|| "positions start at `1$`".into())
    }

    fn next_argument(&mut self) -> usize {
        self.taken_in_order += 1;
        self.format.arguments_needed = self.format.arguments_needed.max(self.taken_in_order);
        self.taken_in_order - 1
    }

    fn length_modifier(&mut self, modifier: u8) -> Result<(), String> {
        if !self.dialect.common_extensions {
            return Err(format!("POSIX does not allow the modifier `{}`", char::from(modifier)));
        }
        self.format.length_modifier.get_or_insert(modifier);
        Ok(())
    }

    fn push_text(&mut self, text: &[u8]) {
        match self.format.pieces.last_mut() {
            _ if text.is_empty() => {}
            Some(Piece::Text(earlier)) => earlier.extend_from_slice(text),
            _ => self.format.pieces.push(Piece::Text(text.into())),
        }
    }

    /// Reads the number that starts `text`, and goes on from after it.
    fn digits(&mut self, text: &'a [u8]) -> usize {
        let digits;
        (digits, self.rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
        digits.iter().fold(0, |size: usize, digit| size.saturating_mul(10).saturating_add(usize::from(digit - b'0')))
    }
}
