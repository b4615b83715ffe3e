//! POSIX extended regular expressions as gawk reads them: leftmost-longest, and linear in the text for each search.
//!
//! A pattern goes through `escapes` and `parse` to a `tree`. If that is only a literal or one set of characters, a
//! `shortcut` answers for it. Otherwise `search` asks `starts` where a match could begin and tries each place with
//! the lazy `dfa`, which is built on first need from the `nfa` over the pattern's `alphabet`. `threads` is the slow
//! engine that can answer every question; `backtrack` finds the groups of short matches faster.
//!
//! In UTF-8 mode, offsets that go in must not be inside a valid character, and those that come out never are.

mod alphabet;
mod backtrack;
mod bracket;
mod dfa;
mod escapes;
mod nfa;
mod parse;
mod search;
mod set;
mod shortcut;
mod starts;
#[cfg(test)]
mod tests;
mod text;
mod threads;
mod tree;

use std::fmt;
use std::ops::Range;

use self::search::Searcher;
use self::shortcut::Shortcut;
use self::text::Text;
use crate::fault::{Fault, quoted};
use awkrt_syntax::dialect::Dialect;

/// How a pattern is read and matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Flags {
    /// Pattern and text are UTF-8. Otherwise each byte is a character.
    pub utf8: bool,
    /// Upper and lower case match each other.
    pub ignore_case: bool,
    /// Which operators and escapes exist.
    pub dialect: Dialect,
}

/// What a buffer says about the next record separator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Separator {
    /// The separator, whatever input follows.
    Found(Range<usize>),
    /// The answer depends on input that has not been read.
    NeedMore {
        /// No separator starts before this offset, so the next search can begin here.
        resume: usize,
    },
    /// The input has ended without one.
    None,
}

/// Checks the syntax of a pattern whose locale is not known yet.
///
/// # Errors
/// If the pattern is invalid both as bytes and as UTF-8.
pub fn check(pattern: &[u8], dialect: &Dialect) -> Result<(), Fault> {
    let parse = |utf8| parse::parse(pattern, Flags { utf8, ignore_case: false, dialect: *dialect }).map(drop);
    parse(false).or_else(|_| parse(true)).map_err(|flaw| flaw.into_fault(pattern))
}

/// A compiled pattern.
pub struct Regex {
    pattern: Box<[u8]>,
    shortcut: Option<Shortcut>,
    searcher: Box<Searcher>,
}

impl Regex {
    /// Compiles the text between the slashes of a literal, or a string used as a regex.
    ///
    /// # Errors
    /// If the pattern is invalid or too large. No search fails later.
    pub fn new(pattern: &[u8], flags: Flags) -> Result<Self, Fault> {
        let searcher = parse::parse(pattern, flags)
            .and_then(|tree| Searcher::new(tree, flags))
            .map_err(|flaw| flaw.into_fault(pattern))?;
        let shortcut = Shortcut::new(&searcher.tree().root, flags);
        Ok(Self { pattern: pattern.into(), shortcut, searcher: Box::new(searcher) })
    }

    /// The pattern as it was given.
    pub fn pattern(&self) -> &[u8] {
        &self.pattern
    }

    /// The byte that the pattern is, if it matches that one byte and nothing else.
    pub fn single_byte(&self) -> Option<u8> {
        if let Some(Shortcut::Contains(shortcut::Literal::Byte(byte))) = self.shortcut { Some(byte) } else { None }
    }

    /// Whether there is a match anywhere in `text`.
    pub fn is_match(&self, text: &[u8]) -> bool {
        match &self.shortcut {
            Some(shortcut) => shortcut.find_at(text, 0).is_some(),
            None => self.searcher.is_match(text),
        }
    }

    /// The leftmost-longest match that starts at or after `from`. Anchors and word operators see all of `text`.
    pub fn find_at(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        if from > text.len() {
            return None;
        }
        match &self.shortcut {
            Some(shortcut) => shortcut.find_at(text, from),
            None => self.searcher.find_at(text, from),
        }
    }

    /// Replaces the contents of `out` with `found`, a match that [`Self::find_at`] gave, and then the extent of each
    /// parenthesised group in it. As in gawk, earlier alternatives and longer repeats are preferred, from the left.
    pub fn groups(&self, text: &[u8], found: Range<usize>, out: &mut Vec<Option<Range<usize>>>) {
        self.searcher.groups(text, found, out);
    }

    /// The leftmost-longest match that is not empty and starts at or after `from`, in a buffer that holds part of the
    /// input. `^` needs `at_input_start` and `$` needs `at_input_end`. Word operators take what comes before the
    /// buffer for no part of a word.
    pub fn find_separator(&self, text: &[u8], from: usize, at_input_start: bool, at_input_end: bool) -> Separator {
        let from = from.min(text.len());
        match &self.shortcut {
            Some(Shortcut::Contains(literal)) => literal.find_separator(text, from, at_input_end),
            _ => self.searcher.find_separator(Text { bytes: text, at_input_start, at_input_end }, from),
        }
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Regex({})", quoted(&self.pattern))
    }
}

/// Why a pattern is refused.
#[derive(Clone, Copy, Debug)]
enum Flaw {
    TrailingBackslash,
    UnclosedGroup,
    UnclosedBracket,
    UnknownClass,
    LongCollatingElement,
    BadRange,
    RangeOfInvalidBytes,
    NothingToRepeat,
    BadInterval,
    CountTooLarge,
    TooDeep,
    TooLarge,
}

impl Flaw {
    fn into_fault(self, pattern: &[u8]) -> Fault {
        let cause = match self {
            Self::TrailingBackslash => "it ends with a backslash",
            Self::UnclosedGroup => "a `(` is never closed",
            Self::UnclosedBracket => "a `[` is never closed",
            Self::UnknownClass => "there is no such character class",
            Self::LongCollatingElement => "`[. .]` and `[= =]` take a single character",
            Self::BadRange => "a range must go from one character up to another",
            Self::RangeOfInvalidBytes => "a range ends in a byte that is no UTF-8 character",
            Self::NothingToRepeat => "a repeat operator has nothing before it",
            Self::BadInterval => "an interval must be {n}, {n,}, {,m} or {n,m}, with n no more than m",
            Self::CountTooLarge => &format!("a repeat count is over {}", parse::MAX_COUNT),
            Self::TooDeep => &format!("groups and repeats nest more than {} deep", parse::MAX_DEPTH),
            Self::TooLarge => "it is too large once its repeats are written out",
        };
        Fault::new(format!("invalid regex {}: {cause}", quoted(pattern)))
    }
}
