//! The value whose type only the run shows. It is here because an array holds it, and it may hold an array.

use super::Array;
use crate::value::{Convert, MaybeNum, Scalar, Str};

/// Anything that awk can store.
#[derive(Clone, Debug, Default)]
pub enum Dynamic {
    /// Both 0 and the empty string.
    #[default]
    Unset,
    /// A number.
    Num(f64),
    /// A string that the program made.
    Text(Str),
    /// A string from outside, which compares as a number if it looks like one.
    Input(Str),
    /// `@/.../`
    Regex(Str),
    /// The result of `mkbool`.
    Bool(bool),
    /// Not yet a scalar or an array. Only a [`super::Variable`] or an array that may hold arrays has this or the next.
    Untyped,
    /// An array.
    Array(Array<Dynamic>),
}

impl Dynamic {
    /// A copy of `text`, as a string that the program made.
    pub fn from_text(text: &[u8]) -> Self {
        Self::Text(text.into())
    }

    /// A copy of `text`, as a string from outside.
    pub fn from_input(text: &[u8]) -> Self {
        Self::Input(text.into())
    }

    /// Borrows the value.
    #[inline]
    pub fn view(&self) -> Scalar<'_> {
        match self {
            Self::Num(number) => Scalar::Num(*number),
            Self::Input(text) => Scalar::Input(text),
            Self::Text(text) | Self::Regex(text) => Scalar::Text(text),
            Self::Bool(truth) => Scalar::Num(f64::from(*truth)),
            Self::Unset | Self::Untyped | Self::Array(_) => Scalar::Unset,
        }
    }

    /// The value as a number.
    #[inline]
    pub fn num(&self, rt: &dyn Convert) -> f64 {
        if let Self::Num(number) = self { *number } else { self.converted_num(rt) }
    }

    fn converted_num(&self, rt: &dyn Convert) -> f64 {
        match self.view() {
            Scalar::Unset => 0.0,
            Scalar::Num(number) => number,
            Scalar::Text(text) | Scalar::Input(text) => rt.parse(text),
        }
    }

    /// The value as a string.
    #[inline]
    pub fn text(&self, rt: &dyn Convert) -> Str {
        match self {
            Self::Text(text) | Self::Input(text) | Self::Regex(text) => text.clone(),
            _ => self.converted_text(rt),
        }
    }

    fn converted_text(&self, rt: &dyn Convert) -> Str {
        if let Scalar::Num(number) = self.view() { rt.num_text(number) } else { Str::new() }
    }

    /// Becomes a copy of `text`, as a string that the program made.
    pub fn set_text(&mut self, text: &[u8]) {
        if let Self::Text(old) = self { old.set(text) } else { *self = Self::from_text(text) }
    }

    /// Becomes a copy of `text`, as a string from outside.
    pub fn set_input(&mut self, text: &[u8]) {
        if let Self::Input(old) = self { old.set(text) } else { *self = Self::from_input(text) }
    }

    /// Becomes a copy of `buffer[part]`, as a string from outside.
    #[inline]
    pub fn set_input_part(&mut self, buffer: &[u8], part: std::ops::Range<usize>) {
        match (&mut *self, Str::short_part(buffer, part.clone())) {
            (Self::Input(old), Some(short)) => *old = short,
            (Self::Unset, Some(short)) => *self = Self::Input(short),
            _ => self.set_input(&buffer[part]),
        }
    }

    /// Becomes its own text, as a string that the program made, and lends that to be changed.
    #[inline]
    pub fn edit_text<T>(&mut self, rt: &dyn Convert, edit: impl FnOnce(&mut Str) -> T) -> T {
        if let Self::Text(text) = self {
            return edit(text);
        }
        let mut text = std::mem::take(self).text(rt);
        let result = edit(&mut text);
        *self = Self::Text(text);
        result
    }

    /// Becomes its own text followed by `parts`.
    pub fn append(&mut self, rt: &dyn Convert, parts: &[&[u8]]) {
        self.edit_text(rt, |text| if let [part] = parts { text.push(part) } else { text.append(parts) });
    }

    /// Whether both are the same number, or the same string that the program made.
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Num(one), Self::Num(other)) => one.to_bits() == other.to_bits(),
            (Self::Text(one), Self::Text(other)) => one[..] == other[..],
            _ => false,
        }
    }

    /// The array that this is, if it is one.
    pub fn as_array(&self) -> Option<&Array<Dynamic>> {
        match self {
            Self::Array(array) if !array.is_provisional() => Some(array),
            _ => None,
        }
    }
}

impl From<Scalar<'_>> for Dynamic {
    fn from(scalar: Scalar<'_>) -> Self {
        match scalar {
            Scalar::Unset => Self::Unset,
            Scalar::Num(number) => Self::Num(number),
            Scalar::Text(text) => Self::from_text(text),
            Scalar::Input(text) => Self::from_input(text),
        }
    }
}

impl MaybeNum {
    /// The same as a dynamic value.
    #[inline]
    pub fn to_value(self) -> Dynamic {
        self.get().map_or(Dynamic::Unset, Dynamic::Num)
    }
}
