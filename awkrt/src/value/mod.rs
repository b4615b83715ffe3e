//! Scalars: strings, numbers that may be unset, and a borrowed view of either.

mod chars;
mod maybe_num;
mod part;
mod starts;
mod string;
#[cfg(test)]
pub mod testing;

pub use chars::{CharIndex, Chars};
pub use maybe_num::MaybeNum;
pub use part::Part;
pub use string::{INLINE, Str, pack};

/// A borrowed scalar, with as much of its type as comparisons and conversions need.
#[derive(Clone, Copy, Debug)]
pub enum Scalar<'a> {
    /// Both 0 and the empty string.
    Unset,
    /// A number.
    Num(f64),
    /// A string that the program made.
    Text(&'a [u8]),
    /// A string from outside, which compares as a number if it looks like one.
    Input(&'a [u8]),
}

/// The conversions that depend on a run's locale and its `CONVFMT`.
pub trait Convert {
    /// The number with which `text` starts, or 0.
    fn parse(&self, text: &[u8]) -> f64;
    /// `number` as a string.
    fn num_text(&self, number: f64) -> Str;
    /// The same for a number of `-M`.
    #[cfg(feature = "bignum")]
    fn big_num_text(&self, number: &crate::number::big::Big) -> Str {
        self.num_text(number.approximate())
    }
}
