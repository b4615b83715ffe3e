//! The syntax of `printf`'s formats. Text goes in, and a [`Format`] comes out.

mod parse;
mod spec;

pub use self::spec::Spec;
use crate::dialect::Settings;
use crate::message::quoted;

/// The largest width or precision. It turns a mistake into an error before it exhausts memory.
const LARGEST_SIZE: usize = 100_000_000;

/// The format of a `printf` or `sprintf`.
#[derive(Clone, Debug)]
pub struct Format {
    source: Box<[u8]>,
    pieces: Vec<Piece>,
    arguments_needed: usize,
    length_modifier: Option<u8>,
    has_stray_percent: bool,
}

/// A part of a format.
#[derive(Clone, Debug)]
pub enum Piece {
    /// Text to copy.
    Text(Vec<u8>),
    /// A value to convert.
    Convert(Conversion),
}

/// A conversion, and the indexes of its arguments, counted from 0.
#[derive(Clone, Debug)]
pub struct Conversion {
    /// Its letter and modifiers.
    pub spec: Spec,
    /// The argument that is converted.
    pub argument: usize,
    /// The argument that a `*` for the width stands for.
    pub width_argument: Option<usize>,
    /// The argument that a `*` for the precision stands for.
    pub precision_argument: Option<usize>,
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
    ///
    /// # Errors
    /// A message, if the format is invalid.
    pub fn parse(text: &[u8], settings: &Settings) -> Result<Self, String> {
        parse::format(text, &settings.dialect).map_err(|problem| complaint(text, &problem))
    }

    /// The text that it was parsed from.
    #[inline]
    pub fn source(&self) -> &[u8] {
        &self.source
    }

    /// The format's pieces in order.
    #[inline]
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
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

    /// The fewest arguments that it can be given.
    #[inline]
    pub fn arguments_needed(&self) -> usize {
        self.arguments_needed
    }

    /// The first of C's length modifiers, such as the `l` of `%ld`.
    #[inline]
    pub fn length_modifier(&self) -> Option<u8> {
        self.length_modifier
    }

    /// Whether some `%` starts no conversion, and so stays as text.
    pub fn has_stray_percent(&self) -> bool {
        self.has_stray_percent
    }

    /// The message for a use with only `given` arguments.
    pub fn too_few_arguments(&self, given: usize) -> String {
        complaint(&self.source, &format!("not enough arguments: it needs {} and has {given}", self.arguments_needed))
    }

    /// The message for a `*` that leaves a conversion without [`Spec::is_within_limits`].
    pub fn size_too_large(&self) -> String {
        complaint(&self.source, &too_large())
    }

    /// About the bytes that it takes on the heap.
    #[inline]
    pub fn heap_size(&self) -> usize {
        2 * self.source.len() + self.pieces.capacity() * size_of::<Piece>()
    }
}

impl Spec {
    /// Whether its sizes are allowed. The precision of `%s` only shortens its text, so it needs no limit.
    #[inline]
    pub fn is_within_limits(&self) -> bool {
        self.width <= LARGEST_SIZE
            && (self.precision.unwrap_or(0) <= LARGEST_SIZE || matches!(self.letter, b's' | b'c'))
    }
}

fn too_large() -> String {
    format!("a width or precision is over {LARGEST_SIZE}")
}

fn complaint(format: &[u8], problem: &str) -> String {
    format!("format {}: {problem}", quoted(format))
}
