//! `sub`, `gsub` and `gensub`.

use std::ops::Range;

use crate::fault::Fault;
use crate::record::Mark;
use crate::regex::Regex;
use crate::runtime::{Pattern, Runtime};
use crate::text::append::{append, append_part};
use crate::value::{Scalar, Str};
use awkrt_syntax::utf8;

/// Which matches to replace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrences {
    /// Every one.
    All,
    /// This one, counted from 1.
    Only(i64),
}

impl Runtime<'_> {
    /// `sub` or `gsub`. Returns the number of replacements, and stages the result if there were any.
    pub fn substitute(&self, pattern: Pattern<'_>, with: &[u8], text: &[u8], which: Occurrences) -> Result<i64, Fault> {
        let regex = self.regex(pattern)?;
        let out = &mut *self.staged.borrow_mut();
        let posix = self.locale.settings.dialect.posix_replacement;
        Ok(if with.iter().any(|byte| matches!(byte, b'&' | b'\\')) {
            self.replace(&regex, text, which, out, |out, found| expand(out, with, &text[found], posix))
        } else if let (Some(byte), Occurrences::All) = (regex.single_byte(), which) {
            self.replace_byte(byte, with, text, out)
        } else {
            self.replace(&regex, text, which, out, |out, _| append(out, with))
        })
    }

    /// `gensub(pattern, with, how, text)`
    pub fn gensub(&self, pattern: Pattern<'_>, with: &[u8], how: Scalar<'_>, text: &[u8]) -> Result<Str, Fault> {
        let which = match how {
            Scalar::Text([b'g' | b'G', ..]) | Scalar::Input([b'g' | b'G', ..]) => Occurrences::All,
            _ if self.num(how) >= 1.0 => Occurrences::Only(self.num(how) as i64),
            _ => {
                self.warn("the third argument of gensub is neither \"g\" nor a positive number, and is taken as 1");
                Occurrences::Only(1)
            }
        };
        let regex = self.regex(pattern)?;
        let groups = &mut *self.builtins.groups.borrow_mut();
        let needs_groups = with.windows(2).any(|pair| matches!(pair, [b'\\', b'1'..=b'9']));
        Ok(self.with_scratch(|out| {
            let count = self.replace(&regex, text, which, out, |out, found| {
                if needs_groups {
                    regex.groups(text, found, groups);
                } else {
                    groups.clear();
                    groups.push(Some(found));
                }
                expand_groups(out, with, |number| groups.get(number).cloned().flatten().map_or(b"", |at| &text[at]));
            });
            Str::from(if count == 0 { text } else { out })
        }))
    }

    /// [`Self::replace`] for every `byte`, all of which the field scanner finds in one pass.
    fn replace_byte(&self, byte: u8, with: &[u8], text: &[u8], out: &mut Vec<u8>) -> i64 {
        let pieces = &mut *self.builtins.bounds.borrow_mut();
        Mark::Either(byte, byte).split(self.record.tools.scanner, text, 0..text.len(), usize::MAX, pieces);
        if pieces.count() > 1 {
            out.clear();
            for piece in pieces.iter() {
                append_part(out, text, piece);
                append(out, with);
            }
            out.truncate(out.len() - with.len());
        }
        pieces.count().saturating_sub(1) as i64
    }

    /// Returns the number of replacements. If there are any, `out` is `text` with them made.
    fn replace(
        &self,
        regex: &Regex,
        text: &[u8],
        which: Occurrences,
        out: &mut Vec<u8>,
        mut write_replacement: impl FnMut(&mut Vec<u8>, Range<usize>),
    ) -> i64 {
        out.clear();
        let (mut seen, mut replaced, mut copied, mut from, mut last_end) = (0, 0, 0, 0, None);
        while from <= text.len()
            && let Some(found) = regex.find_at(text, from)
        {
            from = found.end;
            if found.is_empty() {
                from += if self.locale.utf8 { utf8::first_len(&text[from..]).max(1) } else { 1 };
                // An empty match right after another match does not count.
                if last_end == Some(found.end) {
                    continue;
                }
            }
            last_end = Some(found.end);
            seen += 1;
            if which == Occurrences::All || which == Occurrences::Only(seen) {
                append(out, &text[copied..found.start]);
                copied = found.end;
                write_replacement(out, found);
                replaced += 1;
                if which != Occurrences::All {
                    break;
                }
            }
        }
        if replaced > 0 {
            append(out, &text[copied..]);
        }
        replaced
    }
}

/// Writes the replacement text of `sub`. Outside POSIX, backslashes are special only in a run that leads to `&`, and
/// four in a row.
fn expand(out: &mut Vec<u8>, mut with: &[u8], matched: &[u8], posix: bool) {
    while !with.is_empty() {
        let (text, used): (&[u8], usize) = match with {
            [b'&', ..] => (matched, 1),
            [b'\\', b'&', ..] => (b"&", 2),
            [b'\\', b'\\', ..] if posix => (b"\\", 2),
            [b'\\', b'\\', b'\\', b'&', ..] => (b"\\&", 4),
            [b'\\', b'\\', b'\\', b'\\', ..] => (b"\\\\", 4),
            [b'\\', b'\\', b'&', ..] => (b"\\", 2),
            _ => (&with[..1], 1),
        };
        append(out, text);
        with = &with[used..];
    }
}

/// Writes the replacement text of `gensub`.
fn expand_groups<'t>(out: &mut Vec<u8>, mut with: &'t [u8], group: impl Fn(usize) -> &'t [u8]) {
    while !with.is_empty() {
        let (text, used) = match with {
            [b'&', ..] => (group(0), 1),
            [b'\\', digit @ b'0'..=b'9', ..] => (group(usize::from(digit - b'0')), 2),
            [b'\\', _, ..] => (&with[1..2], 2),
            _ => (&with[..1], 1),
        };
        append(out, text);
        with = &with[used..];
    }
}
