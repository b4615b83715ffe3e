//! `sub`, `gsub` and `gensub`.

use std::ops::Range;

use crate::array::Dynamic;
use crate::fault::Fault;
use crate::regex::Regex;
use crate::runtime::{Pattern, Runtime};
use crate::text::append::{append, append_part};
use crate::value::{Scalar, Str};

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
        self.with_regex(pattern, |regex| match which {
            Occurrences::Only(1) => {
                regex.find_at(text, 0).map(|found| self.stage_match(with, text, found)).is_some().into()
            }
            _ => self.stage_matches(regex, with, text, which),
        })
    }

    /// `sub` or `gsub` on a string, in place. Cutting off either end does not copy the rest.
    pub fn substitute_in(
        &self,
        pattern: Pattern<'_>,
        with: &[u8],
        target: &mut Str,
        which: Occurrences,
    ) -> Result<i64, Fault> {
        self.with_regex(pattern, |regex| {
            if which != Occurrences::Only(1) {
                let count = self.stage_matches(regex, with, target, which);
                if count > 0 {
                    target.set(&self.staged.borrow());
                }
                return count;
            }
            let Some(found) = regex.find_at(target, 0) else { return 0 };
            if with.is_empty() && found.start == 0 {
                target.narrow(found.end..target.len());
            } else if with.is_empty() && found.end == target.len() {
                target.narrow(0..found.start);
            } else {
                self.stage_match(with, target, found);
                target.set(&self.staged.borrow());
            }
            1
        })
    }

    /// The same on any scalar, which stays as it is if nothing matches. A regex stays a regex.
    pub fn substitute_in_value(
        &self,
        pattern: Pattern<'_>,
        with: &[u8],
        target: &mut Dynamic,
        which: Occurrences,
    ) -> Result<i64, Fault> {
        if let Dynamic::Text(text) | Dynamic::Regex(text) = target {
            return self.substitute_in(pattern, with, text, which);
        }
        let mut text = target.text(self);
        let count = self.substitute_in(pattern, with, &mut text, which)?;
        if count > 0 {
            *target = Dynamic::Text(text);
        }
        Ok(count)
    }

    /// Stages `text` with `which` matches replaced, and says how many they are.
    #[inline(never)]
    fn stage_matches(&self, regex: &Regex, with: &[u8], text: &[u8], which: Occurrences) -> i64 {
        let out = &mut *self.staged.borrow_mut();
        if which != Occurrences::All || with.iter().any(|byte| matches!(byte, b'&' | b'\\')) {
            let posix = self.locale.settings.dialect.posix_replacement;
            return replace(regex, text, which, out, &mut |out, found| expand(out, with, &text[found], posix));
        }
        replace_all(regex, text, out, |out, _| append(out, with))
    }

    /// Stages `text` with the match `found` replaced.
    #[inline]
    fn stage_match(&self, with: &[u8], text: &[u8], found: Range<usize>) {
        let out = &mut *self.staged.borrow_mut();
        out.clear();
        append(out, &text[..found.start]);
        expand(out, with, &text[found.clone()], self.locale.settings.dialect.posix_replacement);
        append(out, &text[found.end..]);
    }

    /// `gensub(pattern, with, how, text)`, where the result is wanted as a string.
    pub fn gensub(&self, pattern: Pattern<'_>, with: &[u8], how: Scalar<'_>, text: &[u8]) -> Result<Str, Fault> {
        Ok(self.generally_substituted(pattern, with, how, text)?.unwrap_or_else(|| text.into()))
    }

    /// `gensub(pattern, with, how, target)`. If nothing is replaced, text from outside stays such.
    pub fn gensub_value(
        &self,
        pattern: Pattern<'_>,
        with: &[u8],
        how: Scalar<'_>,
        target: Scalar<'_>,
    ) -> Result<Dynamic, Fault> {
        Ok(match self.with_text(target, |text| self.generally_substituted(pattern, with, how, text))? {
            Some(text) => Dynamic::Text(text),
            None if matches!(target, Scalar::Input(_)) => target.into(),
            None => Dynamic::Text(self.text(target)),
        })
    }

    /// What `gensub` makes of `text`, if it replaces anything.
    fn generally_substituted(
        &self,
        pattern: Pattern<'_>,
        with: &[u8],
        how: Scalar<'_>,
        text: &[u8],
    ) -> Result<Option<Str>, Fault> {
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
            let count = replace(&regex, text, which, out, &mut |out, found| {
                if needs_groups {
                    regex.groups(text, found, groups);
                } else {
                    groups.clear();
                    groups.push(Some(found));
                }
                expand_groups(out, with, |number| groups.get(number).cloned().flatten().map_or(b"", |at| &text[at]));
            });
            (count > 0).then(|| Str::from(&out[..]))
        }))
    }
}

/// Appends the replacement for a match.
type Replacer<'a> = dyn FnMut(&mut Vec<u8>, Range<usize>) + 'a;

/// Returns the number of replacements. If there are any, `out` is `text` with them made.
#[inline(never)]
fn replace(regex: &Regex, text: &[u8], which: Occurrences, out: &mut Vec<u8>, replacer: &mut Replacer) -> i64 {
    let Occurrences::Only(nth) = which else { return replace_all(regex, text, out, replacer) };
    let Some(found) = regex.nth_match(text, nth) else { return 0 };
    out.clear();
    append(out, &text[..found.start]);
    replacer(out, found.clone());
    append(out, &text[found.end..]);
    1
}

#[inline]
fn replace_all(
    regex: &Regex,
    text: &[u8],
    out: &mut Vec<u8>,
    mut write_replacement: impl FnMut(&mut Vec<u8>, Range<usize>),
) -> i64 {
    out.clear();
    let (mut replaced, mut copied) = (0, 0);
    regex.each_match(
        text,
        #[inline(always)]
        |found| {
            append_part(out, text, std::mem::replace(&mut copied, found.end)..found.start);
            write_replacement(out, found);
            replaced += 1;
            Some(())
        },
    );
    if replaced > 0 {
        append(out, &text[copied..]);
    }
    replaced
}

/// Writes the replacement text of `sub`. Outside POSIX, backslashes are special only in a run that leads to `&`, and
/// four in a row.
fn expand(out: &mut Vec<u8>, mut with: &[u8], matched: &[u8], posix: bool) {
    while !with.is_empty() {
        let (text, used): (&[u8], usize) = match with {
            [b'&', ..] => (matched, 1),
            [b'\\', b'&', ..] => plain(with, 1),
            [b'\\', b'\\', ..] if posix => (b"\\", 2),
            [b'\\', b'\\', b'\\', b'&', ..] => (b"\\&", 4),
            [b'\\', b'\\', b'\\', b'\\', ..] => (b"\\\\", 4),
            [b'\\', b'\\', b'&', ..] => (b"\\", 2),
            _ => plain(with, 0),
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
            [b'\\', _, ..] => plain(with, 1),
            _ => plain(with, 0),
        };
        append(out, text);
        with = &with[used..];
    }
}

/// The byte of `with` at `start` and the ordinary ones after it, and where they end.
#[inline]
fn plain(with: &[u8], start: usize) -> (&[u8], usize) {
    let end = start + 1 + with[start + 1..].iter().take_while(|byte| !matches!(byte, b'&' | b'\\')).count();
    (&with[start..end], end)
}
