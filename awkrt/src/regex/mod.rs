//! POSIX extended regular expressions as gawk reads them: leftmost-longest, and linear in the text for each search.
//!
//! A pattern is parsed at once, and all else waits until it is needed. The first few searches `backtrack` through an
//! `nfa`, so a pattern that is used once costs little. After that a `plan` is made: a comparison, a `scan`, or for the
//! general case a `search`, which asks `starts` where a match could begin and reads from there with a lazy `dfa`.
//!
//! In UTF-8 mode, offsets that go in must not be inside a valid character, and those that come out never are.

mod anchors;
mod backtrack;
mod dfa;
mod nfa;
mod plan;
mod scan;
mod search;
mod starts;
#[cfg(test)]
mod tests;
mod text;
mod wildcards;

use std::cell::{OnceCell, RefCell, RefMut};
use std::fmt;
use std::ops::Range;

pub use awkrt_syntax::regex::Flags;
use awkrt_syntax::regex::{CodePage, Tree, parse};

use self::backtrack::Backtracker;
use self::plan::Plan;
use self::search::{Searcher, nothing_before};
use self::text::{Text, char_start, past_unit};
use crate::fault::{Fault, quoted};

/// A plan is made once backtracking has cost about as much as making one would.
const EFFORT_BEFORE_PLAN: usize = 2000;

/// It is made at once for a longer text or a pattern of more nodes.
const MAX_UNPLANNED: usize = 512;

/// What a buffer says about the next record separator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Search {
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

/// A compiled pattern. It learns as it is used, so it can move to another thread but not be shared.
pub struct Regex {
    plan: OnceCell<Plan>,
    searcher: OnceCell<Box<RefCell<Searcher>>>,
    backtracker: OnceCell<Box<RefCell<Backtracker>>>,
    tree: Tree,
    pattern: Box<[u8]>,
}

impl Regex {
    /// Compiles the text between the slashes of a literal, or a string used as a regex.
    ///
    /// # Errors
    /// If the pattern is invalid or too large. No search fails later.
    pub fn new(pattern: &[u8], flags: Flags) -> Result<Self, Fault> {
        Self::in_code_page(pattern, flags, None)
    }

    /// The same in a locale that may have a character for each byte.
    ///
    /// # Errors
    /// As for [`Self::new`].
    pub fn in_code_page(pattern: &[u8], flags: Flags, code_page: Option<&dyn CodePage>) -> Result<Self, Fault> {
        let tree = parse(pattern, flags, code_page)
            .and_then(|tree| nfa::check_size(&tree).map(|()| tree))
            .map_err(|flaw| Fault::new(flaw.message(pattern)))?;
        let (plan, searcher, backtracker) = Default::default();
        Ok(Self { plan, searcher, backtracker, tree, pattern: pattern.into() })
    }

    /// The pattern as it was given.
    pub fn pattern(&self) -> &[u8] {
        &self.pattern
    }

    /// Whether there is a match anywhere in `text`.
    #[inline]
    pub fn is_match(&self, text: &[u8]) -> bool {
        match self.plan.get() {
            Some(Plan::Anchored(anchored)) => anchored.find(text, 0).is_some(),
            _ => self.has_match(text),
        }
    }

    #[inline(never)]
    fn has_match(&self, text: &[u8]) -> bool {
        match self.plan.get() {
            Some(Plan::Automata) => {}
            Some(Plan::Wildcards(wildcards)) => {
                if let Ok(found) = wildcards.find(text, 0, true) {
                    return found.is_some();
                }
            }
            _ => return self.find_at(text, 0).is_some(),
        }
        self.searcher().is_match(&self.tree, text)
    }

    /// The leftmost-longest match that starts at or after `from`. Anchors and word operators see all of `text`.
    #[inline]
    pub fn find_at(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        match self.plan.get() {
            Some(Plan::Anchored(anchored)) => anchored.find(text, from),
            _ => self.search(text, from),
        }
    }

    #[inline(never)]
    fn search(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        match self.plan.get() {
            _ if from > text.len() => return None,
            None => return self.find_without_plan(text, from),
            Some(Plan::Anchored(anchored)) => return anchored.find(text, from),
            Some(Plan::Literal(literal)) => return literal.find(text, from),
            Some(Plan::Class(class)) => return class.find(text, from),
            Some(Plan::Wildcards(wildcards)) => {
                if let Ok(found) = wildcards.find(text, from, false) {
                    return found;
                }
            }
            Some(Plan::Automata) => {}
        }
        self.searcher().find_at(&self.tree, text, from)
    }

    #[inline(never)]
    fn find_without_plan(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        if (text.len() - from).max(self.tree.nodes.len()) <= MAX_UNPLANNED {
            let mut backtracker = self.backtracker();
            if backtracker.effort < EFFORT_BEFORE_PLAN {
                return backtracker.find(&self.tree, text, from);
            }
        }
        self.plan();
        self.search(text, from)
    }

    /// Hands `found` the matches that `gsub` replaces, until it returns `None`. Each starts where the last has ended or
    /// later, and none is an empty one just after another.
    #[inline]
    pub fn each_match(&self, text: &[u8], mut found: impl FnMut(Range<usize>) -> Option<()>) -> Option<()> {
        if text.len() > MAX_UNPLANNED {
            self.plan();
        }
        if let Some(Plan::Literal(literal)) = self.plan.get()
            && let Some(sieve) = literal.sieve_for(text)
        {
            return literal.each_match(sieve, text, &mut found);
        }
        if let Some(Plan::Class(class)) = self.plan.get()
            && let Some(sieve) = class.sieve_for(text)
        {
            return class.each_match(sieve, text, &mut found);
        }
        let (mut from, mut last_end) = (0, None);
        while let Some(next) = self.search(text, from) {
            from = if next.is_empty() { past_unit(text, next.end, self.tree.utf8) } else { next.end };
            if last_end.replace(next.end) != Some(next.end) {
                found(next)?;
            }
        }
        Some(())
    }

    /// Replaces the contents of `out` with `found`, a match that [`Self::find_at`] gave, and then the extent of each
    /// parenthesised group in it. As in gawk, earlier alternatives and longer repeats are preferred, from the left.
    pub fn groups(&self, text: &[u8], found: Range<usize>, out: &mut Vec<Option<Range<usize>>>) {
        out.clear();
        out.push(Some(found.clone()));
        if self.tree.groups > 0 {
            self.backtracker().groups(&self.tree, text, found, out);
        }
    }

    /// The leftmost-longest match that is not empty and starts at or after `from`, in a buffer that holds part of the
    /// input. `^` needs `at_input_start` and `$` needs `at_input_end`. Word operators take what comes before the
    /// buffer for no part of a word.
    pub fn find_separator(&self, bytes: &[u8], from: usize, at_input_start: bool, at_input_end: bool) -> Search {
        let (mut text, from) = (Text { bytes, at_input_start, at_input_end }, from.min(bytes.len()));
        if let Plan::Literal(literal) = self.plan() {
            return literal.find(bytes, from).map(Search::Found).unwrap_or_else(|| {
                let resume = (bytes.len() + 1).saturating_sub(literal.bytes().len());
                nothing_before(text, from.max(if self.tree.utf8 { char_start(bytes, resume) } else { resume }))
            });
        }
        if self.tree.utf8 {
            text = text.without_partial_char(from);
        }
        let Plan::Class(class) = self.plan() else { return self.searcher().find_separator(&self.tree, text, from) };
        match class.find(text.bytes, from) {
            Some(run) if run.end == text.bytes.len() && class.is_run() && !at_input_end => {
                Search::NeedMore { resume: run.start }
            }
            Some(found) => Search::Found(found),
            None => nothing_before(text, text.bytes.len()),
        }
    }

    /// About the bytes that it takes by now.
    pub fn size(&self) -> usize {
        size_of::<Self>()
            + self.pattern.len()
            + self.tree.heap_size()
            + self.plan.get().map_or(0, Plan::heap_size)
            + self.searcher.get().map_or(0, |searcher| searcher.borrow().heap_size())
            + self
                .backtracker
                .get()
                .map_or(0, |backtracker| size_of::<Backtracker>() + backtracker.borrow().heap_size())
    }

    #[inline]
    fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| Plan::new(&self.tree))
    }

    #[inline]
    fn searcher(&self) -> RefMut<'_, Searcher> {
        self.searcher.get_or_init(|| Box::new(Searcher::new(&self.tree).into())).borrow_mut()
    }

    #[inline]
    fn backtracker(&self) -> RefMut<'_, Backtracker> {
        self.backtracker.get_or_init(|| Box::new(Backtracker::new(&self.tree).into())).borrow_mut()
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Regex({})", quoted(&self.pattern))
    }
}
