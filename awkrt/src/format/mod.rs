//! `printf`, and the conversion of numbers to text.
//!
//! The compiler and the runtime share one parser. The compiler turns a constant format into calls of the `write_*`
//! functions, and [`Template::write`] makes the same calls at run time, so both give the same bytes. Every function
//! appends to its buffer. Floating-point digits are those of the exact binary value, with ties going to even.

#[cfg(test)]
mod against_libc;
#[cfg(feature = "bignum")]
mod big;
mod digits;
mod exact;
mod field;
mod float;
mod hexadecimal;
mod integer;
mod long;
mod number_format;
mod short;
mod template;
#[cfg(test)]
mod tests;
mod text;

pub use awkrt_syntax::format::{Plain, Spec};
#[cfg(feature = "bignum")]
pub use big::write_big;
pub use float::write_float;
pub use integer::{write_int, write_integer};
pub use number_format::NumberFormat;
pub use template::{Arguments, Template};
pub use text::{write_char_code, write_char_text, write_text};
