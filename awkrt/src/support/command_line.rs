//! Assignments on the command line: `name=value`, and the escapes in the value.

use super::dialect::Dialect;
use super::value::Value;

/// The name and the value, if `word` is an assignment rather than a file.
pub fn split_assignment(word: &[u8]) -> Option<(&str, &[u8])> {
    let equals = memchr::memchr(b'=', word)?;
    let name = str::from_utf8(&word[..equals]).ok()?;
    let is_identifier = |part: &str| {
        part.starts_with(|c: char| !c.is_ascii_digit()) && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    name.splitn(2, "::").all(is_identifier).then_some((name, &word[equals + 1..]))
}

/// What a variable gets from `text`.
pub fn assigned_value(text: &[u8], dialect: &Dialect) -> Value {
    match text {
        [b'@', b'/', regex @ .., b'/'] if dialect.gawk_extensions => Value::Regex(regex.into()),
        _ => Value::from_input(&unescape(text, dialect)),
    }
}

fn unescape(mut text: &[u8], dialect: &Dialect) -> Vec<u8> {
    let mut decoded = Vec::with_capacity(text.len());
    while let [byte, rest @ ..] = text {
        let (byte, rest) = match (byte, rest) {
            (b'\\', [b'\n', rest @ ..]) => (None, rest),
            (b'\\', [b'0'..=b'7', ..]) => numeric_escape(rest, 8, 3),
            (b'\\', [b'x', digit, ..]) if dialect.common_extensions && digit.is_ascii_hexdigit() => {
                numeric_escape(&rest[1..], 16, 2)
            }
            (b'\\', [letter, rest @ ..]) => {
                let control = b"abtnvfr".iter().zip(7..).find(|(known, _)| *known == letter);
                (Some(control.map_or(*letter, |(_, code)| code)), rest)
            }
            _ => (Some(*byte), rest),
        };
        decoded.extend(byte);
        text = rest;
    }
    decoded
}

fn numeric_escape(text: &[u8], radix: u32, most_digits: usize) -> (Option<u8>, &[u8]) {
    let digits = text.iter().take(most_digits).map_while(|byte| char::from(*byte).to_digit(radix));
    let (count, code) = digits.fold((0, 0), |(count, code), digit| (count + 1, code * radix + digit));
    (Some(code as u8), &text[count..])
}
