//! Subscripts. Each is a string, but one that spells a non-negative integer is kept as that integer.

use super::named::Name;
use crate::value::{Str, pack};

/// Integers from here on are kept as strings: they may not be what their double prints as.
pub(super) const INDEX_LIMIT: u64 = 1_000_000_000_000_000;

/// A subscript, in the form that the program has it in.
#[derive(Clone, Debug)]
pub enum Key<'a> {
    /// A whole number.
    Int(i64),
    /// Borrowed bytes.
    Text(&'a [u8]),
    /// A borrowed string, which the array may share.
    Shared(&'a Str),
    /// The same, owned.
    Owned(Str),
}

/// Where in a table a key belongs.
pub(super) enum Address<'a> {
    Index(u64),
    Name(Name<'a>),
}

impl<'a> Address<'a> {
    #[inline(always)]
    pub fn of_text(text: &'a [u8]) -> Self {
        index_in(text).map_or_else(|| Self::Name(Name::of(text, None)), Self::Index)
    }

    #[inline(always)]
    pub fn of_str(text: &'a Str) -> Self {
        index_in(text).map_or_else(|| Self::Name(Name::of_str(text)), Self::Index)
    }
}

impl Key<'_> {
    /// Calls `action` with the key's address.
    #[inline(always)]
    pub(super) fn locate<T>(&self, action: impl FnOnce(Address<'_>) -> T) -> T {
        let spelt;
        action(match self {
            Self::Int(number) if (*number as u64) < INDEX_LIMIT => Address::Index(*number as u64),
            Self::Int(number) => {
                spelt = spell(*number);
                Address::of_str(&spelt)
            }
            Self::Text(text) => Address::of_text(text),
            Self::Shared(text) => Address::of_str(text),
            Self::Owned(text) => Address::of_str(text),
        })
    }
}

pub(super) fn spell(number: i64) -> Str {
    if number.unsigned_abs() < INDEX_LIMIT { number.into() } else { format!("{:.0}", number as f64).as_bytes().into() }
}

/// Looking at both ends first turns most addresses, dates and pairs of subscripts away without a loop.
#[inline(always)]
pub(super) fn index_in(text: &[u8]) -> Option<u64> {
    match text {
        [digit @ b'0'..=b'9'] => Some((digit - b'0').into()),
        [b'1'..=b'9', .., b'0'..=b'9'] if text.len() <= INDEX_LIMIT.ilog10() as usize => digits_in(text),
        _ => None,
    }
}

fn digits_in(text: &[u8]) -> Option<u64> {
    const EACH_BYTE: u128 = u128::MAX / 0xff;
    // The top bit of a byte is set if it is not a digit.
    let values = pack(text) ^ (EACH_BYTE * 0x30);
    let strays = (values | ((values & (EACH_BYTE * 0x7f)) + EACH_BYTE * 0x76)) & (EACH_BYTE * 0x80);
    let all_digits = strays.trailing_zeros() as usize / 8 == text.len();
    all_digits.then(|| text.iter().fold(0, |index, digit| index * 10 + u64::from(digit - b'0')))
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
        Self::Shared(text)
    }
}

impl From<Str> for Key<'_> {
    #[inline]
    fn from(text: Str) -> Self {
        Self::Owned(text)
    }
}
