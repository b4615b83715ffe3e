//! Conversions between numbers and strings, truth, and comparisons.

use std::cmp::Ordering;

use super::Runtime;
use crate::array::Key;
use crate::number::{as_number, to_number};
use crate::text::case::compare_starts;
use crate::value::{Convert, MaybeNum, Part, Scalar, Str};

macro_rules! comparisons {
    ($($name:ident $op:tt)*) => {$(
        #[doc = concat!("`left ", stringify!($op), " right`")]
        #[inline]
        pub fn $name(&self, left: Scalar<'_>, right: Scalar<'_>) -> bool {
            match (left, right) {
                (Scalar::Num(left), Scalar::Num(right)) => left $op right,
                _ => self.compare(left, right) $op 0.0,
            }
        }
    )*};
}

impl Runtime<'_> {
    /// The number with which `text` starts, or 0.
    pub fn parse(&self, text: &[u8]) -> f64 {
        to_number(text, &self.locale)
    }

    /// `scalar` as a number.
    #[inline]
    pub fn num(&self, scalar: Scalar<'_>) -> f64 {
        match scalar {
            Scalar::Unset => 0.0,
            Scalar::Num(number) => number,
            Scalar::Text(text) | Scalar::Input(text) => self.parse(text),
        }
    }

    /// `scalar` as a number, unless it is unset.
    pub fn maybe_num(&self, scalar: Scalar<'_>) -> MaybeNum {
        if matches!(scalar, Scalar::Unset) { MaybeNum::UNSET } else { MaybeNum::new(self.num(scalar)) }
    }

    /// `scalar` as a string.
    pub fn text(&self, scalar: Scalar<'_>) -> Str {
        match scalar {
            Scalar::Unset => Str::new(),
            Scalar::Num(number) => self.num_text(number),
            Scalar::Text(text) | Scalar::Input(text) => text.into(),
        }
    }

    /// `number` as a string: whole, or by `CONVFMT`.
    pub fn num_text(&self, number: f64) -> Str {
        if let Some(whole) = exact_integer(number) {
            return whole.into();
        }
        #[cfg(feature = "bignum")]
        if self.locale.settings.bignum
            && let Some(text) = self.rounded_text(number, awkrt_syntax::special::Special::Convfmt)
        {
            return text;
        }
        self.with_scratch(|text| {
            self.specials.convfmt.write(text, number, &self.locale);
            Str::from(&text[..])
        })
    }

    /// Calls `action` with `scalar` as a string, which is not copied if it is one already.
    pub(crate) fn with_text<T>(&self, scalar: Scalar<'_>, action: impl FnOnce(&[u8]) -> T) -> T {
        match scalar {
            Scalar::Text(text) | Scalar::Input(text) => action(text),
            _ => action(&self.text(scalar)),
        }
    }

    /// `number` as a subscript.
    #[inline]
    pub fn num_key(&self, number: f64) -> Key<'static> {
        exact_integer(number).map_or_else(|| Key::Owned(self.num_text(number)), Key::Int)
    }

    /// `scalar` as a subscript.
    #[inline]
    pub fn key<'k>(&self, scalar: Scalar<'k>) -> Key<'k> {
        match scalar {
            Scalar::Unset => Key::Text(b""),
            Scalar::Num(number) => self.num_key(number),
            Scalar::Text(text) | Scalar::Input(text) => Key::Text(text),
        }
    }

    /// The subscript for `[a, b, ...]`.
    pub fn subscripts(&self, parts: &[&[u8]]) -> Str {
        let separator = self.subsep();
        match parts {
            [first, second] => Str::concat(&[first, separator, second]),
            [first, second, third] => Str::concat(&[first, separator, second, separator, third]),
            _ => parts.join(separator)[..].into(),
        }
    }

    /// The subscript for `[first, second]`.
    #[inline]
    pub fn pair(&self, first: impl Part, second: impl Part) -> Str {
        Str::pair(first, self.subsep(), second)
    }

    /// The number that `scalar` compares as, if it is not a string.
    #[inline]
    pub(crate) fn numeric(&self, scalar: Scalar<'_>) -> Option<f64> {
        match scalar {
            Scalar::Unset => Some(0.0),
            Scalar::Num(number) => Some(number),
            Scalar::Text(_) => None,
            Scalar::Input(text) => as_number(text, &self.locale),
        }
    }

    /// `scalar` as a condition.
    #[inline]
    pub fn truth(&self, scalar: Scalar<'_>) -> bool {
        match scalar {
            Scalar::Unset => false,
            Scalar::Num(number) => number != 0.0,
            Scalar::Text(text) => !text.is_empty(),
            Scalar::Input(text) => self.input_truth(text),
        }
    }

    fn input_truth(&self, text: &[u8]) -> bool {
        as_number(text, &self.locale).map_or(!text.is_empty(), |number| number != 0.0)
    }

    comparisons! { lt < le <= ge >= gt > }

    /// `left == right`
    #[inline]
    pub fn eq(&self, left: Scalar<'_>, right: Scalar<'_>) -> bool {
        match (left, right) {
            (Scalar::Num(left), Scalar::Num(right)) => left == right,
            _ => self.are_equal(left, right),
        }
    }

    /// `left != right`
    #[inline]
    pub fn ne(&self, left: Scalar<'_>, right: Scalar<'_>) -> bool {
        !self.eq(left, right)
    }

    /// Both numbers, if the two compare as numbers.
    #[inline(always)]
    fn as_numbers(&self, left: Scalar<'_>, right: Scalar<'_>) -> Option<(f64, f64)> {
        if matches!(right, Scalar::Text(_)) { None } else { Some((self.numeric(left)?, self.numeric(right)?)) }
    }

    fn are_equal(&self, left: Scalar<'_>, right: Scalar<'_>) -> bool {
        match self.as_numbers(left, right) {
            Some((left, right)) => left == right,
            None => self.with_text(left, |left| self.with_text(right, |right| self.same(left, right))),
        }
    }

    /// -1, 0 or 1, or NaN if the two are unordered.
    pub(crate) fn compare(&self, left: Scalar<'_>, right: Scalar<'_>) -> f64 {
        let order = match self.as_numbers(left, right) {
            Some((left, right)) => left.partial_cmp(&right),
            None => Some(self.with_text(left, |left| self.with_text(right, |right| self.text_order(left, right)))),
        };
        order.map_or(f64::NAN, |order| f64::from(order as i8))
    }

    /// The order of two strings: by bytes, unless `IGNORECASE` or the locale has a say.
    pub fn text_order(&self, left: &[u8], right: &[u8]) -> Ordering {
        if self.locale.collates() {
            self.locale.collate(left, right)
        } else if self.specials.ignore_case {
            compare_starts(left, right, &self.locale).then(left.len().cmp(&right.len()))
        } else {
            left.first().cmp(&right.first()).then_with(|| left.cmp(right))
        }
    }

    #[inline(never)]
    fn same_in_any_case(&self, left: &[u8], right: &[u8]) -> bool {
        compare_starts(left, right, &self.locale).is_eq()
    }

    /// Whether two strings are equal, after `IGNORECASE`.
    #[inline]
    pub fn same(&self, left: &[u8], right: &[u8]) -> bool {
        if self.specials.ignore_case {
            return left.len() == right.len() && self.same_in_any_case(left, right);
        }
        left.first() == right.first() && left.len() == right.len() && (left.len() <= 1 || left == right)
    }
}

impl Convert for Runtime<'_> {
    fn parse(&self, text: &[u8]) -> f64 {
        Runtime::parse(self, text)
    }

    fn num_text(&self, number: f64) -> Str {
        Runtime::num_text(self, number)
    }

    #[cfg(feature = "bignum")]
    fn big_num_text(&self, number: &crate::number::big::Big) -> Str {
        self.big_text(number, awkrt_syntax::special::Special::Convfmt)
    }
}

/// `number`, if it is a whole number that an `i64` holds.
#[inline]
pub(crate) fn exact_integer(number: f64) -> Option<i64> {
    let whole = number as i64;
    (whole as f64 == number && whole != i64::MAX).then_some(whole)
}
