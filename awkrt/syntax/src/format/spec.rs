//! One conversion of a format, such as `%-8.2f`, with its width and precision known.

/// A conversion letter and its modifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spec {
    /// The conversion letter.
    pub letter: u8,
    /// The fewest characters to write.
    pub width: usize,
    /// The number after the full stop, whose meaning depends on the letter.
    pub precision: Option<usize>,
    /// `-`: pad on the right.
    pub left: bool,
    /// `+`: write a plus before a number that is not negative.
    pub plus: bool,
    /// A space: write a space before a number that is not negative.
    pub space: bool,
    /// `#`: use the alternative form.
    pub alternate: bool,
    /// `0`: pad a number with zeros.
    pub zero: bool,
    /// `'`: group digits as the locale does.
    pub group: bool,
}

impl Spec {
    /// The conversion `letter`, with no modifiers.
    #[inline]
    pub const fn new(letter: u8) -> Self {
        Self {
            letter,
            width: 0,
            precision: None,
            left: false,
            plus: false,
            space: false,
            alternate: false,
            zero: false,
            group: false,
        }
    }

    /// Sets the width.
    #[inline]
    pub const fn width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Sets the precision.
    #[inline]
    pub const fn precision(self, precision: usize) -> Self {
        Self { precision: Some(precision), ..self }
    }

    /// Sets the flag `-`.
    #[inline]
    pub const fn left(self) -> Self {
        Self { left: true, ..self }
    }

    /// Sets the flag `+`.
    #[inline]
    pub const fn plus(self) -> Self {
        Self { plus: true, ..self }
    }

    /// Sets the space flag.
    #[inline]
    pub const fn space(self) -> Self {
        Self { space: true, ..self }
    }

    /// Sets the flag `#`.
    #[inline]
    pub const fn alternate(self) -> Self {
        Self { alternate: true, ..self }
    }

    /// Sets the flag `0`.
    #[inline]
    pub const fn zero(self) -> Self {
        Self { zero: true, ..self }
    }

    /// Sets the flag `'`.
    #[inline]
    pub const fn group(self) -> Self {
        Self { group: true, ..self }
    }
}
