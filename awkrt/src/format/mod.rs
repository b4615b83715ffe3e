//! `printf`, and the conversion of numbers to text.
//!
//! [`Format::parse`] is the one parser of formats. The compiler turns a constant format into calls of the `write_*`
//! functions, and [`Format::write`] makes the same calls at run time, so both give the same bytes. Every function
//! appends to its buffer. Floating-point digits are those of the exact binary value, with ties going to even.

#[cfg(test)]
mod against_libc;
mod digits;
mod field;
mod float;
mod hexadecimal;
mod integer;
mod long;
mod number_format;
mod parse;
mod short;
mod spec;
mod template;
#[cfg(test)]
mod tests;
mod text;

pub use float::write_float;
pub use integer::{write_int, write_integer};
pub use number_format::NumberFormat;
pub use spec::Spec;
pub use template::{Arguments, Format, Plain};
pub use text::{write_char_code, write_char_text, write_text};
