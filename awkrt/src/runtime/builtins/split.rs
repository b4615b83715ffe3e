//! `split`, `patsplit` and `match`: the functions that fill arrays with parts of a string.

use std::ops::Range;

use crate::array::{Array, Dynamic};
use crate::fault::Fault;
use crate::io::RecordSeparator;
use crate::record::{Mark, Splitter, WINDOW, unquote};
use crate::regex::Regex;
use crate::runtime::{Pattern, Runtime};
use crate::value::Str;
use awkrt_syntax::special::Special;

/// The third argument of `split`.
#[derive(Clone, Copy, Debug)]
pub enum Separator<'a> {
    /// There is none.
    Default,
    /// One byte other than a space.
    Byte(u8),
    /// A regex.
    Regex(Pattern<'a>),
    /// What `FS` could be.
    Like(&'a Dynamic),
}

impl Runtime<'_> {
    /// `split(text, parts, separator, gaps)`
    pub fn split(
        &self,
        text: &[u8],
        parts: &Array<Dynamic>,
        separator: Separator<'_>,
        gaps: Option<&Array<Dynamic>>,
    ) -> Result<i64, Fault> {
        let splitter = match separator {
            Separator::Default => self.default_splitter()?,
            Separator::Byte(byte) => Splitter::Marks(Mark::Either(byte, byte)),
            Separator::Regex(Pattern::Literal(_, b"")) => Splitter::Characters,
            Separator::Regex(pattern) => Splitter::Between(self.regex(pattern)?),
            Separator::Like(value) => self.splitter(value)?,
        };
        self.fill(text, parts, &splitter, gaps)
    }

    /// `patsplit(text, parts, pattern, gaps)`
    pub fn patsplit(
        &self,
        text: &[u8],
        parts: &Array<Dynamic>,
        pattern: Option<Pattern<'_>>,
        gaps: Option<&Array<Dynamic>>,
    ) -> Result<i64, Fault> {
        let fpat = self.special(Special::Fpat).text(self);
        self.fill(text, parts, &Splitter::Matching(self.regex(pattern.unwrap_or(Pattern::Dynamic(&fpat)))?), gaps)
    }

    fn fill(
        &self,
        text: &[u8],
        parts: &Array<Dynamic>,
        splitter: &Splitter,
        gaps: Option<&Array<Dynamic>>,
    ) -> Result<i64, Fault> {
        if gaps.is_some_and(|gaps| gaps.is(parts) || gaps.encloses(parts) || parts.encloses(gaps)) {
            return Err(Fault::new("the parts and the separators need arrays that are apart"));
        }
        let bounds = &mut *self.builtins.bounds.borrow_mut();
        if let (Splitter::Marks(mark), None, ..=WINDOW) = (splitter, gaps, text.len()) {
            // With bytes after it, a short text is split and its parts are copied a vector at a time.
            let mut padded = [0; WINDOW + size_of::<Str>()];
            padded[..text.len()].copy_from_slice(text);
            mark.split(self.record.tools.scanner, &padded, 0..text.len(), usize::MAX, bounds);
            parts.refill(bounds.count(), |position, element| {
                element.set_input_part(&padded, bounds.get(position).unwrap_or_default());
            });
            return Ok(bounds.count() as i64);
        }
        let is_trimmed = matches!(splitter, Splitter::Between(_)) && self.trims_split();
        let start = if is_trimmed { text.iter().take_while(|byte| b" \t\n".contains(byte)).count() } else { 0 };
        splitter.split(self.record.tools, text, start..text.len(), usize::MAX, bounds);
        if is_trimmed && bounds.iter().last().is_some_and(|last| last.is_empty()) {
            bounds.truncate(bounds.count() - 1);
        }
        let part = |position| bounds.get(position).unwrap_or_default();
        if let Splitter::Csv(_) = splitter {
            let mut text = text.to_vec();
            parts.refill(bounds.count(), |position, element| {
                let unquoted = unquote(&mut text, part(position));
                element.set_input(&text[unquoted]);
            });
        } else {
            parts.refill(bounds.count(), |position, element| element.set_input_part(text, part(position)));
        }
        if let Some(gaps) = gaps {
            gaps.clear();
            let starts = std::iter::once(0).chain(bounds.iter().map(|part| part.end));
            let ends = bounds.iter().map(|part| part.start).chain([text.len()]);
            for (number, (start, end)) in starts.zip(ends).enumerate() {
                let outer = number == 0 || number == bounds.count();
                let kept = match splitter {
                    Splitter::Matching(_) => !text.is_empty(),
                    Splitter::Marks(Mark::Blanks) => start < end,
                    _ => !outer || is_trimmed && start < end,
                };
                if kept {
                    gaps.set(number as i64, Dynamic::from_input(&text[start..end]));
                }
            }
        }
        Ok(bounds.count() as i64)
    }

    fn trims_split(&self) -> bool {
        matches!(self.specials.record_separator, RecordSeparator::Paragraph)
            && self.locale.settings.dialect.paragraphs_trim_split
            && *self.special(Special::Fs).text(self) == *b" "
    }

    /// `match(text, pattern, groups)`
    #[inline]
    pub fn find(&self, text: &[u8], pattern: Pattern<'_>, groups: Option<&Array<Dynamic>>) -> Result<i64, Fault> {
        if groups.is_none() && self.cannot_match(text, pattern) {
            return Ok(self.set_match(0, -1));
        }
        self.search(text, pattern, groups)
    }

    fn search(&self, text: &[u8], pattern: Pattern<'_>, groups: Option<&Array<Dynamic>>) -> Result<i64, Fault> {
        self.with_regex(pattern, |regex| {
            let found = regex.find_at(text, 0);
            let (start, length) = found.clone().map_or((0, -1), |found| self.extent(text, found));
            if let Some(array) = groups {
                self.fill_groups(regex, text, found, array);
            }
            self.set_match(start, length)
        })
    }

    #[inline]
    fn set_match(&self, start: i64, length: i64) -> i64 {
        self.specials.rstart.set(start);
        self.specials.rlength.set(length);
        start
    }

    #[inline(never)]
    fn fill_groups(&self, regex: &Regex, text: &[u8], found: Option<Range<usize>>, array: &Array<Dynamic>) {
        array.clear();
        let Some(found) = found else { return };
        let groups = &mut *self.builtins.groups.borrow_mut();
        regex.groups(text, found, groups);
        for (number, group) in (0..).zip(&*groups).filter_map(|(number, group)| Some((number, group.clone()?))) {
            array.set(number, Dynamic::from_input(&text[group.clone()]));
            let (start, length) = self.extent(text, group);
            for (name, count) in [(&b"start"[..], start), (b"length", length)] {
                array.set(Str::concat(&[&Str::from(number), self.subsep(), name]), Dynamic::Num(count as f64));
            }
        }
    }

    /// The position of a part of `text`, from 1, and its length, both in characters.
    #[inline]
    fn extent(&self, text: &[u8], part: Range<usize>) -> (i64, i64) {
        if part.is_empty() && self.locale.settings.dialect.release.empty_match_start_in_bytes {
            return (part.start as i64 + 1, 0);
        }
        (self.count_chars(&text[..part.start]) + 1, self.count_chars(&text[part]))
    }
}
