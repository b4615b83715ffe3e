//! Subscripts. Each is a string, but one that spells a non-negative integer is kept as that integer.

use crate::support::value::Str;

/// Integers from here on are kept as strings: they may not be what their double prints as.
const INDEX_LIMIT: u64 = 1_000_000_000_000_000;

/// A subscript, in the form that the program has it in.
#[derive(Clone, Debug)]
pub enum Key<'a> {
    /// A whole number.
    Int(i64),
    /// A borrowed string.
    Text(&'a [u8]),
    /// A string that the array may keep.
    Owned(Str),
}

impl Key<'_> {
    /// The integer that the key spells; if there is none, the key is left as a string.
    #[inline]
    pub(super) fn normalise(&mut self) -> Option<u64> {
        if let Self::Int(number) = *self {
            if (number as u64) < INDEX_LIMIT {
                return Some(number as u64);
            }
            *self = Self::Owned(spell(number));
        }
        index_in(self.bytes())
    }

    /// The bytes of a normalised key that is no integer.
    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        match self {
            Self::Int(_) => b"",
            Self::Text(text) => text,
            Self::Owned(text) => text,
        }
    }
}

#[cold]
fn spell(number: i64) -> Str {
    if number.unsigned_abs() < INDEX_LIMIT { number.into() } else { format!("{:.0}", number as f64).as_bytes().into() }
}

#[inline]
fn index_in(text: &[u8]) -> Option<u64> {
    match text {
        [b'0'] => Some(0),
        [b'1'..=b'9', ..] if text.len() <= INDEX_LIMIT.ilog10() as usize => {
            text.iter().try_fold(0, |index, byte| byte.is_ascii_digit().then(|| index * 10 + u64::from(byte - b'0')))
        }
        _ => None,
    }
}

impl From<i64> for Key<'_> {
    #[inline]
    fn from(number: i64) -> Self {
        Self::Int(number)
    }
}

impl<'a> From<&'a [u8]> for Key<'a> {
    #[inline]
    fn from(text: &'a [u8]) -> Self {
        Self::Text(text)
    }
}

impl<'a, const N: usize> From<&'a [u8; N]> for Key<'a> {
    #[inline]
    fn from(text: &'a [u8; N]) -> Self {
        Self::Text(text)
    }
}

impl<'a> From<&'a Str> for Key<'a> {
    #[inline]
    fn from(text: &'a Str) -> Self {
        Self::Text(text)
    }
}

impl From<Str> for Key<'_> {
    #[inline]
    fn from(text: Str) -> Self {
        Self::Owned(text)
    }
}
