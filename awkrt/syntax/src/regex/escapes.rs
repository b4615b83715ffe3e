//! Turns awk's escapes into the bytes that they stand for, and leaves every other backslash to the parser.
//!
//! This is a pass of its own because the bytes take part in what follows: `\303\251` is one UTF-8 character, and in
//! gawk `\52` is the operator `*`.

use std::borrow::Cow;

use crate::dialect::Dialect;
use crate::escape;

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
        } else if let Some((byte, len)) = escape::decode(after, dialect) {
            if dialect.literal_regex_escapes && b"\\^$.[]|()*+?{}-".contains(&byte) {
                expanded.push(b'\\');
            }
            expanded.push(byte);
            1 + len
        } else if let Some((character, len)) = escape::decode_unicode(after, dialect) {
            expanded.extend(character.map_or_else(|| r"\?".into(), String::from).bytes());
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
