//! Searches for any pattern with DFAs.
//!
//! A pattern that is anchored is read from the ends of the text. For any other, an *attempt* runs the DFA from each
//! possible start. Attempts that fail cost time and can read the same text many times. That waste is counted, and once
//! it passes the length of the text covered, a *pass* reads on to the end of the match and then back to its start. So
//! every search is linear.

use std::ops::Range;

use awkrt_syntax::regex::{ByteSet, Node, Tree};

use super::Search;
use super::anchors::Anchors;
use super::dfa::{Dfa, Run, Wanted};
use super::gate::Gate;
use super::nfa::Purpose;
use super::scan::{Literal, leading_literal};
use super::starts::Starts;
use super::text::{Text, past_unit};

/// What it costs to find a start and begin an attempt, in bytes that a pass could read.
const ATTEMPT_COST: usize = 10;

/// The waste that is allowed from the outset.
const GRACE: usize = 32;

/// A pass can need many more states than an attempt. If they do not fit, this many times the waste is allowed.
const PATIENCE_AFTER_OVERFLOW: usize = 32;

/// What a search that gives up its attempts adds to [`Searcher::doubt`], and one that does not takes away.
const DOUBT_STEP: u32 = 16;

/// With more doubt than this, a search begins with a pass.
const MAX_DOUBT: u32 = 3 * DOUBT_STEP;

pub struct Searcher {
    forward: Dfa,
    backward: Option<Box<Dfa>>,
    anchors: Anchors,
    /// Whether matches are sought only from the ends of the text.
    works_from_ends: bool,
    /// What a text must begin with for a match at its start, and end with for one at its end.
    first_bytes: Option<ByteSet>,
    last_bytes: Option<ByteSet>,
    /// A literal that every match has after a `.*`, which keeps an attempt alive to the end of the text.
    required: Option<Box<Literal>>,
    starts: Option<Starts>,
    /// How badly attempts have fared of late. Each search that makes none lowers it, so that they are tried again.
    doubt: u32,
}

impl Searcher {
    pub fn new(tree: &Tree) -> Self {
        let (forward, anchors) = (Dfa::new(tree, Purpose::Forward), Anchors::of(tree));
        // Reading backwards would go through all that `.*` matches, where reading forwards skips it.
        let is_wildcard = |&node: &Node| tree.as_run(node).is_some_and(|(set, _)| set.is_any(tree.utf8));
        let works_from_ends = anchors.at_start || anchors.at_either && !tree.nodes.iter().any(is_wildcard);
        let backward = (anchors.at_either && !anchors.at_start).then(|| Box::new(Dfa::new(tree, Purpose::Backward)));
        let items: Vec<Node> =
            forward.nfa().items.iter().map(|item| item.0).skip_while(|item| !is_wildcard(item)).collect();
        let pieces = items.split(|item| !matches!(item, Node::Unit(_)));
        let longest = pieces.map(|piece| leading_literal(piece.iter().copied(), tree.utf8).0).max_by_key(Vec::len);
        Self {
            required: longest.filter(|bytes| bytes.len() > 2).and_then(|bytes| Literal::new(&bytes)).map(Box::new),
            first_bytes: forward.nfa().first_bytes(tree, |_| true),
            last_bytes: backward.as_ref().and_then(|dfa| dfa.nfa().first_bytes(tree, |_| true)),
            starts: None,
            forward,
            backward,
            anchors,
            works_from_ends,
            doubt: 0,
        }
    }

    pub fn gate(&self) -> Gate {
        let at = |is_anchored, bytes: Option<ByteSet>| bytes.filter(|_| is_anchored).unwrap_or(ByteSet::ALL);
        Gate { first: at(self.anchors.at_start, self.first_bytes), last: at(self.anchors.at_end, self.last_bytes) }
    }

    pub fn is_match(&mut self, tree: &Tree, text: &[u8]) -> bool {
        self.find_in_whole::<true>(tree, text, 0).is_some()
    }

    pub fn find_at(&mut self, tree: &Tree, text: &[u8], from: usize) -> Option<Range<usize>> {
        self.find_in_whole::<false>(tree, text, from)
    }

    /// If `ANY`, the range means only that there is a match.
    #[inline(always)]
    fn find_in_whole<const ANY: bool>(&mut self, tree: &Tree, bytes: &[u8], from: usize) -> Option<Range<usize>> {
        let text = Text::whole(bytes);
        let allows = |set: &Option<ByteSet>, byte: Option<&u8>| {
            set.as_ref().is_none_or(|set| byte.is_some_and(|&byte| set.contains(byte)))
        };
        if let Some(required) = &self.required {
            required.find(bytes, from)?;
        }
        if !self.works_from_ends {
            return self.find::<ANY, false>(tree, text, from).found();
        }
        if from == 0
            && (self.anchors.at_start || !self.anchors.at_end)
            && allows(&self.first_bytes, bytes.first())
            && let Run::Matched(end) = self.forward.forward::<ANY>(tree, text, 0, Wanted::Here)
        {
            return Some(0..end);
        }
        if self.anchors.at_start || !allows(&self.last_bytes, bytes.last()) {
            return None;
        }
        self.start_of(tree, text, from, bytes.len()).map(|start| start..bytes.len())
    }

    pub fn find_separator(&mut self, tree: &Tree, text: Text, from: usize) -> Search {
        if self.anchors.at_start && (from > 0 || !text.at_input_start) {
            return nothing_before(text, text.bytes.len());
        }
        self.find::<false, true>(tree, text, from)
    }

    /// A match that starts where the leftmost does. Its end means nothing.
    pub fn find_start(&mut self, tree: &Tree, text: Text, from: usize) -> Search {
        if !text.at_input_end {
            return self.find::<true, true>(tree, text, from);
        }
        self.find::<true, false>(tree, text, from)
    }

    /// A `SEPARATOR` is not empty, and its text may be partial.
    #[inline]
    fn find<const ANY: bool, const SEPARATOR: bool>(&mut self, tree: &Tree, text: Text, from: usize) -> Search {
        let starts = self.starts.get_or_insert_with(|| Starts::new(tree, self.forward.nfa()));
        let (mut at, mut landmark, mut waste) = (from, None, 0);
        let mut covered: Option<Range<usize>> = None;
        let outcome = loop {
            let start = match at > text.bytes.len() {
                true => None,
                false if SEPARATOR => starts.next_in_partial(text.bytes, at),
                false => starts.next(text.bytes, at, &mut landmark),
            };
            let Some(start) = start else {
                let undecided = if SEPARATOR { starts.undecided_from(text.bytes) } else { 0 };
                break nothing_before(text, undecided.max(at).min(text.bytes.len()));
            };
            let patience = if self.forward.has_overflowed() { PATIENCE_AFTER_OVERFLOW } else { 1 };
            match &covered {
                None if self.doubt > MAX_DOUBT && patience == 1 => {
                    self.doubt -= 1;
                    return self.pass::<ANY>(tree, text, start, SEPARATOR);
                }
                Some(covered) if waste > patience * (covered.end.max(start) - covered.start + GRACE) => {
                    self.doubt = (self.doubt + DOUBT_STEP).min(MAX_DOUBT + DOUBT_STEP);
                    return self.pass::<ANY>(tree, text, start, SEPARATOR);
                }
                _ => {}
            }
            let stopped = match self.forward.forward::<ANY>(tree, text, start, Wanted::Here) {
                Run::Matched(end) if end > start || !SEPARATOR => break Search::Found(start..end),
                Run::Undecided => break Search::NeedMore { resume: start },
                Run::Matched(stopped) | Run::Failed(stopped) => stopped,
            };
            waste += stopped - start + ATTEMPT_COST;
            covered = Some(covered.map_or(start..stopped, |covered| covered.start..covered.end.max(stopped)));
            at = past_unit(text.bytes, start, tree.utf8);
        };
        self.doubt = self.doubt.saturating_sub(DOUBT_STEP);
        outcome
    }

    #[inline(never)]
    pub fn pass<const ANY: bool>(&mut self, tree: &Tree, text: Text, from: usize, not_empty: bool) -> Search {
        let wanted = if not_empty { Wanted::AnywhereNotEmpty } else { Wanted::Anywhere };
        if ANY && tree.has_lazy {
            return self.pass::<false>(tree, text, from, not_empty);
        }
        match self.forward.forward::<ANY>(tree, text, from, wanted) {
            Run::Matched(end) if ANY => Search::Found(end..end),
            Run::Matched(end) => {
                self.start_of(tree, text, from, end).map_or(Search::None, |start| Search::Found(start..end))
            }
            Run::Failed(_) => nothing_before(text, text.bytes.len()),
            Run::Undecided => Search::NeedMore { resume: from },
        }
    }

    fn start_of(&mut self, tree: &Tree, text: Text, from: usize, end: usize) -> Option<usize> {
        let dfa = self.backward.get_or_insert_with(|| Box::new(Dfa::new(tree, Purpose::Backward)));
        dfa.backward(tree, text, from, end)
    }

    pub fn heap_size(&self) -> usize {
        size_of::<Self>()
            + self.forward.heap_size()
            + self.backward.as_ref().map_or(0, |dfa| size_of::<Dfa>() + dfa.heap_size())
            + self.starts.as_ref().map_or(0, Starts::heap_size)
    }
}

/// The answer when `text` has no match, and none can start before `resume` whatever follows.
pub fn nothing_before(text: Text, resume: usize) -> Search {
    if text.at_input_end { Search::None } else { Search::NeedMore { resume } }
}
