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
        b'x' if dialect.common_extensions => return number(&text[1..], 16, 2).map(|(code, len)| (code as u8, len + 1)),
        _ => return number(text, 8, 3).map(|(code, len)| (code as u8, len)),
    };
    Some((byte, 1))
}

/// The character meant by `\u`, if there is such a one, and the length of the escape. `text` follows the backslash.
pub fn decode_unicode(text: &[u8], dialect: &Dialect) -> Option<(Option<char>, usize)> {
    let digits = text.strip_prefix(b"u").filter(|_| dialect.release.unicode_escapes && dialect.common_extensions)?;
    number(digits, 16, 8).map(|(code, len)| (char::from_u32(code), 1 + len))
}

/// As [`decode`], in a string, where `\\` and `\"` are escapes too.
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
        } else if let Some((character, length)) = decode_unicode(after, dialect) {
            value.extend(character.unwrap_or('?').encode_utf8(&mut [0; 4]).bytes());
            text = &after[length..];
        } else {
            value.extend(dialect.keeps_stray_backslash.then_some(b'\\'));
            text = after;
        }
    }
    value
}

/// Appends `text` as a string in a program, in ASCII alone.
pub fn write_quoted(out: &mut Vec<u8>, text: &[u8]) {
    out.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            0x07..=0x0d => out.extend([b'\\', b"abtnvfr"[usize::from(byte - 0x07)]]),
            b' '..=b'~' => out.push(byte),
            _ => out.extend([b'\\', b'0' + byte / 64, b'0' + byte / 8 % 8, b'0' + byte % 8]),
        }
    }
    out.push(b'"');
}

/// The value and the length of the number that starts `text`.
fn number(text: &[u8], radix: u32, most_digits: usize) -> Option<(u32, usize)> {
    let digits = text.iter().take(most_digits).map_while(|&byte| char::from(byte).to_digit(radix));
    let (value, len) = digits.fold((0, 0), |(value, len), digit| (value * radix + digit, len + 1));
    (len > 0).then_some((value, len))
}
