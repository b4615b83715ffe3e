//! Turns awk's escapes into the bytes that they stand for, and leaves every other backslash to the parser.
//!
//! This is a pass of its own because the bytes take part in what follows: `\303\251` is one UTF-8 character, and in
//! gawk `\52` is the operator `*`.

use std::borrow::Cow;

use crate::support::dialect::Dialect;

/// `pattern` without `\n` and its kin, octal escapes and hexadecimal escapes.
pub fn expand<'a>(pattern: &'a [u8], dialect: &Dialect) -> Cow<'a, [u8]> {
    if !pattern.contains(&b'\\') {
        return Cow::Borrowed(pattern);
    }
    let mut expanded = Vec::with_capacity(pattern.len());
    let mut rest = pattern;
    while let Some((&first, after)) = rest.split_first() {
        let used = if first != b'\\' {
            expanded.push(first);
            1
        } else if let Some((byte, len)) = escape(after, dialect) {
            if dialect.literal_regex_escapes && b"\\^$.[]|()*+?{}-".contains(&byte) {
                expanded.push(b'\\');
            }
            expanded.push(byte);
            1 + len
        } else {
            expanded.push(first);
            expanded.extend(after.first());
            rest.len().min(2)
        };
        rest = &rest[used..];
    }
    Cow::Owned(expanded)
}

/// The value and length of the escape whose backslash comes just before `text`.
fn escape(text: &[u8], dialect: &Dialect) -> Option<(u8, usize)> {
    let byte = match text.first()? {
        b'a' => 0x07,
        b'b' => 0x08,
        b'f' => 0x0c,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 0x0b,
        b'x' if dialect.common_extensions => return number(&text[1..], 16, 2).map(|(byte, len)| (byte, len + 1)),
        _ => return number(text, 8, 3),
    };
    Some((byte, 1))
}

/// The low byte and the length of the number that starts `text`.
fn number(text: &[u8], radix: u32, most_digits: usize) -> Option<(u8, usize)> {
    let digits = text.iter().take(most_digits).map_while(|&byte| char::from(byte).to_digit(radix));
    let (value, len) = digits.fold((0, 0), |(value, len), digit| (value * radix + digit, len + 1));
    (len > 0).then_some((value as u8, len))
}
