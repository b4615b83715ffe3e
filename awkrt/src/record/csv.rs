//! The fields of a CSV record, and the signs that it is not one.

use std::ops::Range;

/// The fields of `text`, still with their quotes.
#[inline]
pub fn fields(text: &[u8], separator: u8) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text.get(start..)?;
        let len = if rest.first() == Some(&b'"') {
            quoted_len(rest, separator)
        } else {
            rest.iter().position(|byte| *byte == separator).unwrap_or(rest.len())
        };
        let field = start..start + len;
        start = field.end + 1;
        Some(field)
    })
}

/// Whether `record` has a newline in a field that no quote opens, although all its quotes pair up.
pub fn is_joined_by_stray_quote(record: &[u8], separator: u8) -> bool {
    let spans_lines = |text: &[u8]| memchr::memchr(b'\n', text).is_some();
    spans_lines(record)
        && fields(record, separator)
            .any(|field| !record[field.clone()].starts_with(b"\"") && spans_lines(&record[field]))
        && memchr::memchr_iter(b'"', record).count().is_multiple_of(2)
}

/// The commonest other separator outside the quotes of `record`, if it has no comma there.
pub fn other_separator(record: &[u8]) -> Option<u8> {
    let unquoted = record.split(|byte| *byte == b'"').step_by(2).flatten();
    let count = |separator: &u8| unquoted.clone().filter(|byte| *byte == separator).count();
    b"|\t;".iter().copied().max_by_key(count).filter(|separator| count(separator) > 0 && count(&b',') == 0)
}

/// The length of the field that opens `text` with a quote. Only a quote before a separator closes it.
fn quoted_len(text: &[u8], separator: u8) -> usize {
    let mut at = 1;
    while let Some(distance) = memchr::memchr(b'"', &text[at..]) {
        at += distance + 1;
        match text.get(at) {
            Some(b'"') => at += 1,
            Some(next) if *next != separator => {}
            _ => return at,
        }
    }
    text.len()
}

/// Appends to `buffer` what the CSV field `buffer[field]` stands for, if that is not a part of it already, and
/// returns where it is.
pub fn unquote(buffer: &mut Vec<u8>, field: Range<usize>) -> Range<usize> {
    match &buffer[field.clone()] {
        [b'"', inside @ .., b'"'] if !inside.contains(&b'"') => return field.start + 1..field.end - 1,
        [b'"', ..] => {}
        _ => return field,
    }
    let start = buffer.len();
    let mut at = field.start + 1;
    while at < field.end {
        let byte = buffer[at];
        at += 1;
        match buffer[at..field.end].first() {
            None if byte == b'"' => break,
            Some(b'"') if byte == b'"' => at += 1,
            _ => {}
        }
        buffer.push(byte);
    }
    start..buffer.len()
}
