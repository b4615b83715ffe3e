//! POSIX extended regular expressions as gawk reads them: leftmost-longest, and linear in the text for each search.
//!
//! A pattern is parsed at once, and all else waits until it is needed. The first few searches `backtrack` through an
//! `nfa`, so a pattern that is used once costs little. After that a `plan` is made: a comparison, a `scan`, or for the
//! general case a `search`, which asks `starts` where a match could begin and reads from there with a lazy `dfa`.
//! A `scout` spares most records of the input any search of their own.
//!
//! In UTF-8 mode, offsets that go in must not be inside a valid character, and those that come out never are.

mod anchors;
mod backtrack;
mod dfa;
mod gate;
mod nfa;
mod plan;
mod ranked;
mod scan;
mod scout;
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
use awkrt_syntax::regex::{CodePage, Flaw, Tree, parse};

use self::backtrack::Backtracker;
use self::gate::Gate;
use self::plan::Plan;
use self::scout::Scout;
pub use self::scout::Surroundings;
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

impl Search {
    #[inline]
    fn found(self) -> Option<Range<usize>> {
        if let Self::Found(found) = self { Some(found) } else { None }
    }
}

/// A compiled pattern. It learns as it is used, so it can move to another thread but not be shared.
pub struct Regex {
    /// Only an anchored pattern with a plan has one.
    gate: OnceCell<Gate>,
    plan: OnceCell<Plan>,
    scout: OnceCell<Option<Box<Scout>>>,
    searcher: OnceCell<Box<RefCell<Searcher>>>,
    backtracker: OnceCell<Box<RefCell<Backtracker>>>,
    tree: Tree,
    /// Whether its groups are found by [`ranked`].
    ranks_groups: bool,
    pattern: Box<[u8]>,
    /// The bytes that it takes before it is used.
    first_size: usize,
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
        let refusal = |flaw: Flaw| Fault::new(flaw.message(pattern));
        let tree = parse(pattern, flags, code_page).map_err(refusal)?;
        nfa::check_size(&tree).map_err(refusal)?;
        let ranks_groups =
            flags.dialect.release.longest_groups && ranked::matters_to_groups(&tree) && ranked::can_handle(&tree);
        if tree.has_lazy && !ranks_groups {
            return Err(refusal(Flaw::TooDeep));
        }
        Ok(Self {
            gate: OnceCell::new(),
            plan: if tree.has_lazy { Plan::Lazy.into() } else { OnceCell::new() },
            scout: OnceCell::new(),
            searcher: OnceCell::new(),
            backtracker: OnceCell::new(),
            ranks_groups,
            pattern: pattern.into(),
            first_size: size_of::<Self>() + pattern.len() + tree.heap_size(),
            tree,
        })
    }

    /// The pattern as it was given.
    pub fn pattern(&self) -> &[u8] {
        &self.pattern
    }

    /// A quick test, which is true at least of each text that has a match.
    #[inline(always)]
    pub fn may_match(&self, text: &[u8]) -> bool {
        self.gate.get().is_none_or(|gate| gate.admits(text))
    }

    /// Whether there is a match anywhere in `text`.
    #[inline]
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.may_match(text) && self.has_match(text)
    }

    /// The same for a record, which begins at `start` in `input`. It is quickest if records come in order.
    #[inline]
    pub fn is_match_among<'a>(&self, record: &[u8], start: usize, input: impl FnOnce() -> Surroundings<'a>) -> bool {
        let may_match = match (self.gate.get(), self.scout.get()) {
            (Some(gate), _) => gate.admits(record),
            (None, Some(Some(scout))) => !scout.rules_out(start..start + record.len(), input),
            (None, Some(None)) => true,
            (None, None) => {
                self.send_scout();
                true
            }
        };
        may_match && self.has_match(record)
    }

    /// A pattern that has not been used enough for a plan does not get one yet.
    #[cold]
    fn send_scout(&self) {
        if self.plan.get().is_some() {
            self.scout.get_or_init(|| Scout::new(&self.tree).map(Box::new));
        }
    }

    #[inline(never)]
    fn has_match(&self, text: &[u8]) -> bool {
        match self.plan.get() {
            Some(Plan::Automata | Plan::Lazy) => {}
            Some(Plan::Literal(literal)) => return literal.find(text, 0).is_some(),
            Some(Plan::Wildcards(wildcards)) => {
                if let Ok(found) = wildcards.find(text, 0, true) {
                    return found.is_some();
                }
            }
            _ => return self.search(text, 0).is_some(),
        }
        self.searcher().is_match(&self.tree, text)
    }

    /// The leftmost-longest match that starts at or after `from`. Anchors and word operators see all of `text`.
    #[inline]
    pub fn find_at(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        if self.may_match(text) { self.search(text, from) } else { None }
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
            Some(Plan::Lazy) => return self.find_lazily(Text::whole(text), from, false).found(),
            Some(Plan::Automata) => {}
        }
        self.searcher().find_at(&self.tree, text, from)
    }

    /// Lazy repeats do not change where the leftmost match starts, so the automata find that.
    #[inline(never)]
    fn find_lazily(&self, text: Text, mut from: usize, is_separator: bool) -> Search {
        while from <= text.bytes.len() {
            let search = self.searcher().find_start(&self.tree, text, from);
            let Search::Found(Range { start, .. }) = search else { return search };
            match ranked::end(&self.tree, text, start) {
                end if end == text.bytes.len() && !text.at_input_end => return Search::NeedMore { resume: start },
                end if end > start || !is_separator => return Search::Found(start..end),
                _ => from = past_unit(text.bytes, start, self.tree.utf8),
            }
        }
        nothing_before(text, text.bytes.len())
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
        while let Some(next) = self.find_at(text, from) {
            from = if next.is_empty() { past_unit(text, next.end, self.tree.utf8) } else { next.end };
            if last_end.replace(next.end) != Some(next.end) {
                found(next)?;
            }
        }
        Some(())
    }

    /// The match that `gensub` gives the number `nth`, from 1. An empty one just after another counts here.
    pub fn nth_match(&self, text: &[u8], nth: i64) -> Option<Range<usize>> {
        (1..nth).try_fold(self.find_at(text, 0)?, |last, _| {
            self.find_at(text, if last.is_empty() { past_unit(text, last.end, self.tree.utf8) } else { last.end })
        })
    }

    /// Replaces the contents of `out` with `found`, a match that [`Self::find_at`] gave, and then the extent of each
    /// parenthesised group in it. As in gawk 5.2, earlier alternatives and longer repeats are preferred, from the left.
    pub fn groups(&self, text: &[u8], found: Range<usize>, out: &mut Vec<Option<Range<usize>>>) {
        out.clear();
        out.push(Some(found.clone()));
        if self.tree.groups > 0 && self.ranks_groups {
            out.resize(self.tree.groups as usize + 1, None);
            ranked::groups(&self.tree, Text::whole(text), found, out);
        } else if self.tree.groups > 0 {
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
        let class = match self.plan() {
            Plan::Class(class) => class,
            Plan::Lazy => return self.find_lazily(text, from, true),
            _ => return self.searcher().find_separator(&self.tree, text, from),
        };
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
        self.first_size
            + self.plan.get().map_or(0, Plan::heap_size)
            + self.scout.get().and_then(Option::as_deref).map_or(0, Scout::size)
            + self.searcher.get().map_or(0, |searcher| searcher.borrow().heap_size())
            + self
                .backtracker
                .get()
                .map_or(0, |backtracker| size_of::<Backtracker>() + backtracker.borrow().heap_size())
    }

    #[inline]
    fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| {
            let plan = Plan::new(&self.tree);
            let gate = match &plan {
                Plan::Anchored(anchored) => anchored.gate(),
                Plan::Wildcards(wildcards) => wildcards.gate(),
                Plan::Automata => self.searcher().gate(),
                _ => Gate::OPEN,
            };
            if gate != Gate::OPEN {
                self.gate.get_or_init(|| gate);
            }
            plan
        })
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
