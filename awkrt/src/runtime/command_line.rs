//! Assignments on the command line: `name=value`, and the escapes in the value.

use crate::array::Dynamic;
use awkrt_syntax::dialect::Dialect;
use awkrt_syntax::escape::unescape;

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
pub fn assigned_value(text: &[u8], dialect: &Dialect) -> Dynamic {
    let continuation = |rest: &[u8]| (rest.starts_with(b"\\\n") && !dialect.keeps_stray_backslash).then_some(2);
    match text {
        [b'@', b'/', regex @ .., b'/'] if dialect.gawk_extensions => Dynamic::Regex(regex.into()),
        _ => Dynamic::from_input(&unescape(text, dialect, continuation)),
    }
}
