//! awk's escape sequences, as strings, regexes and assignments on the command line all have them.

use crate::dialect::Dialect;

/// The byte meant by `\n` or its kin, an octal escape or a hexadecimal one, and its length. `text` follows the backslash.
pub fn decode(text: &[u8], dialect: &Dialect) -> Option<(u8, usize)> {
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

/// The same in a string, where `\\` and `\"` are escapes too.
pub fn decode_in_string(text: &[u8], dialect: &Dialect) -> Option<(u8, usize)> {
    match text {
        [byte @ (b'\\' | b'"'), ..] => Some((*byte, 1)),
        _ => decode(text, dialect),
    }
}

/// The bytes that a string stands for. `continuation` gives the length of a line continuation that starts a text.
pub fn unescape(mut text: &[u8], dialect: &Dialect, continuation: impl Fn(&[u8]) -> Option<usize>) -> Vec<u8> {
    let mut value = Vec::with_capacity(text.len());
    while let [first, after @ ..] = text {
        if let Some(length) = continuation(text) {
            text = &text[length..];
        } else if *first != b'\\' || after.is_empty() {
            value.push(*first);
            text = after;
        } else if let Some((byte, length)) = decode_in_string(after, dialect) {
            value.push(byte);
            text = &after[length..];
        } else {
            value.extend(dialect.keeps_stray_backslash.then_some(b'\\'));
            text = after;
        }
    }
    value
}

/// The low byte and the length of the number that starts `text`.
fn number(text: &[u8], radix: u32, most_digits: usize) -> Option<(u8, usize)> {
    let digits = text.iter().take(most_digits).map_while(|&byte| char::from(byte).to_digit(radix));
    let (value, len) = digits.fold((0, 0), |(value, len), digit| (value * radix + digit, len + 1));
    (len > 0).then_some((value as u8, len))
}
