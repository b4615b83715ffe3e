//! Subscripts. Each is a string, but one that spells an integer is found by that integer.

use super::named::Name;
use crate::value::{Str, pack};

/// Integers from here on are kept as strings: they may not be what their double prints as.
const INDEX_LIMIT: u64 = 1_000_000_000_000_000;
/// Negative integers are found by number while they are short enough to be inline.
const NEGATIVE_LIMIT: u64 = INDEX_LIMIT / 10;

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
#[derive(Clone, Copy)]
pub enum Address<'a> {
    /// A non-negative integer.
    Index(u64),
    /// The magnitude of a negative one.
    Negative(u64),
    /// Anything else.
    Name(Name<'a>),
}

impl<'a> Address<'a> {
    #[inline(always)]
    pub fn of_text(text: &'a [u8]) -> Self {
        Self::of_integer(text).unwrap_or_else(|| Self::Name(Name::of(text, None)))
    }

    #[inline(always)]
    pub fn of_str(text: &'a Str) -> Self {
        Self::of_integer(text).unwrap_or_else(|| Self::Name(Name::of_str(text)))
    }

    /// The address of `text`, unless that is a name.
    #[inline(always)]
    pub fn of_integer(text: &[u8]) -> Option<Self> {
        if let [b'-', ..] = text { negative_in(text).map(Self::Negative) } else { index_in(text).map(Self::Index) }
    }

    /// The key.
    pub fn to_str(self) -> Str {
        match self {
            Self::Index(index) => Str::from(index as i64),
            Self::Negative(magnitude) => Str::from(-(magnitude as i64)),
            Self::Name(name) => name.to_str(),
        }
    }
}

impl Key<'_> {
    /// Calls `action` with the key's address.
    #[inline(always)]
    pub(crate) fn locate<T>(&self, action: impl FnOnce(Address<'_>) -> T) -> T {
        let spelt;
        action(match self {
            Self::Int(number) if (*number as u64) < INDEX_LIMIT => Address::Index(*number as u64),
            Self::Int(number) if number.unsigned_abs() < NEGATIVE_LIMIT => Address::Negative(number.unsigned_abs()),
            Self::Int(number) => {
                spelt = spell(*number);
                Address::Name(Name::of_str(&spelt))
            }
            Self::Text(text) => Address::of_text(text),
            Self::Shared(text) => Address::of_str(text),
            Self::Owned(text) => Address::of_str(text),
        })
    }
}

#[cold]
fn spell(number: i64) -> Str {
    if number.unsigned_abs() < INDEX_LIMIT { number.into() } else { format!("{:.0}", number as f64).as_bytes().into() }
}

/// The magnitude of the negative integer that `text` spells.
pub(super) fn negative_in(text: &[u8]) -> Option<u64> {
    index_in(text.strip_prefix(b"-")?).filter(|magnitude| (1..NEGATIVE_LIMIT).contains(magnitude))
}

/// Looking at both ends first turns most addresses, dates and pairs of subscripts away without a loop.
#[inline(always)]
fn index_in(text: &[u8]) -> Option<u64> {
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
