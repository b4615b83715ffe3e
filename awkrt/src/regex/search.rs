//! Searches for any pattern: tries the DFA at each possible start, and builds each engine when it is first needed.
//!
//! Attempts that fail can read the same text many times. That waste is counted, and past a fixed multiple of the text
//! covered the search goes on in an engine that reads it once. So every search is linear.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use regex_automata::Anchored;
use regex_automata::nfa::thompson::NFA;

use super::alphabet::Alphabet;
use super::backtrack::Backtracker;
use super::dfa::Dfa;
use super::nfa::{self, UNSET};
use super::starts::Starts;
use super::text::{Text, without_partial_char};
use super::threads::Threads;
use super::tree::Tree;
use super::{Flags, Flaw, Separator};

/// How many times over the text may be read before one more pass of the DFA is the cheaper way on.
const REREADS_BEFORE_ONE_PASS: usize = 2;

/// The same for [`Threads`], which is far slower than the DFA.
const REREADS_BEFORE_THREADS: usize = 32;

/// Bytes counted as covered from the outset, so that a few short attempts never change the engine.
const GRACE: usize = 16;

pub struct Searcher {
    tree: Tree,
    flags: Flags,
    alphabet: Alphabet,
    starts: OnceCell<Starts>,
    separator_starts: OnceCell<Starts>,
    nfa: OnceCell<NFA>,
    dfa: OnceCell<Option<Box<RefCell<Dfa>>>>,
    threads: OnceCell<Box<RefCell<Threads>>>,
    backtracker: RefCell<Backtracker>,
    slots: RefCell<Vec<usize>>,
}

impl Searcher {
    pub fn new(tree: Tree, flags: Flags) -> Result<Self, Flaw> {
        let alphabet = Alphabet::new(&tree.root, flags)?;
        nfa::check_size(&tree, &alphabet)?;
        Ok(Self {
            tree,
            flags,
            alphabet,
            starts: OnceCell::new(),
            separator_starts: OnceCell::new(),
            nfa: OnceCell::new(),
            dfa: OnceCell::new(),
            threads: OnceCell::new(),
            backtracker: RefCell::default(),
            slots: RefCell::default(),
        })
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn is_match(&self, text: &[u8]) -> bool {
        let Some(first) = self.starts().first(text, 0) else { return false };
        self.is_match_by_dfa(Text::whole(text), first)
            .unwrap_or_else(|| self.find_by_threads(Text::whole(text), first, 0) != Separator::None)
    }

    fn is_match_by_dfa(&self, text: Text, first: usize) -> Option<bool> {
        let (starts, mut dfa) = (self.starts(), self.dfa()?.borrow_mut());
        let mut waste = Waste::new(first);
        let mut start = first;
        while !starts.is_frequent() && !waste.exceeds(REREADS_BEFORE_ONE_PASS) {
            let run = dfa.earliest(&self.alphabet, text, start, Anchored::Yes)?;
            if run.end.is_some() {
                return Some(true);
            }
            waste.add(start..run.stopped);
            let Some(next) = starts.after(text.bytes, start) else { return Some(false) };
            start = next;
        }
        Some(dfa.earliest(&self.alphabet, text, start, Anchored::No)?.end.is_some())
    }

    pub fn find_at(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        let starts = self.starts();
        match self.find(starts, Text::whole(text), starts.first(text, from)?, 0) {
            Separator::Found(found) => Some(found),
            _ => None,
        }
    }

    pub fn find_separator(&self, mut text: Text, from: usize) -> Separator {
        let sees_chars = self.alphabet.needs_decoding() || self.nfa().look_set_any().contains_word();
        if self.flags.utf8 && sees_chars && !text.at_input_end {
            text.bytes = &text.bytes[..without_partial_char(text.bytes).len().max(from)];
        }
        let starts = self.separator_starts.get_or_init(|| Starts::for_partial_text(&self.tree.root, self.flags));
        match starts.first(text.bytes, from) {
            Some(first) => self.find(starts, text, first, 1),
            None => nothing_in(text),
        }
    }

    /// The leftmost-longest match of at least `min_len` bytes, which is 0 or 1, from the possible start `start` on.
    #[inline(always)]
    fn find(&self, starts: &Starts, text: Text, mut start: usize, min_len: usize) -> Separator {
        let Some(mut dfa) = self.dfa().map(RefCell::borrow_mut) else {
            return self.find_by_threads(text, start, min_len);
        };
        let mut waste = Waste::new(start);
        let mut has_looked_ahead = false;
        while let Some(run) = dfa.longest(&self.alphabet, text, start) {
            if let Some(end) = run.end.filter(|end| end - start >= min_len) {
                return Separator::Found(start..end);
            }
            waste.add(start..run.stopped);
            let Some(next) = starts.after(text.bytes, start) else { return nothing_in(text) };
            start = next;
            if waste.exceeds(REREADS_BEFORE_ONE_PASS) && !std::mem::replace(&mut has_looked_ahead, true) {
                if dfa.earliest(&self.alphabet, text, start, Anchored::No).is_some_and(|run| run.end.is_none()) {
                    return nothing_in(text);
                }
            } else if waste.exceeds(REREADS_BEFORE_THREADS) {
                break;
            }
        }
        self.find_by_threads(text, start, min_len)
    }

    #[inline(never)]
    pub fn find_by_threads(&self, text: Text, from: usize, min_len: usize) -> Separator {
        self.threads().borrow_mut().find(&self.alphabet, text, from, min_len)
    }

    pub fn groups(&self, text: &[u8], found: Range<usize>, out: &mut Vec<Option<Range<usize>>>) {
        out.clear();
        out.push(Some(found.clone()));
        if self.tree.groups == 0 {
            return;
        }
        let (nfa, text, slots) = (self.nfa(), Text::whole(text), &mut *self.slots.borrow_mut());
        slots.resize(2 * (self.tree.groups as usize + 1), UNSET);
        if Backtracker::can_handle(nfa, &self.alphabet, &found) {
            self.backtracker.borrow_mut().groups(nfa, &self.alphabet, text, found, slots);
        } else {
            self.threads().borrow_mut().groups(&self.alphabet, text, found, slots);
        }
        out.extend(slots.chunks_exact(2).skip(1).map(|ends| (ends[1] != UNSET).then_some(ends[0]..ends[1])));
    }

    fn starts(&self) -> &Starts {
        self.starts.get_or_init(|| Starts::new(&self.tree.root, self.flags))
    }

    fn nfa(&self) -> &NFA {
        self.nfa.get_or_init(|| nfa::build(&self.tree, &self.alphabet))
    }

    fn dfa(&self) -> Option<&RefCell<Dfa>> {
        self.dfa.get_or_init(|| Dfa::new(self.nfa(), &self.alphabet).map(|dfa| Box::new(dfa.into()))).as_deref()
    }

    fn threads(&self) -> &RefCell<Threads> {
        self.threads.get_or_init(|| Box::new(Threads::new(self.nfa()).into()))
    }
}

/// The answer when no match starts anywhere in `text`.
fn nothing_in(text: Text) -> Separator {
    if text.at_input_end { Separator::None } else { Separator::NeedMore { resume: text.bytes.len() } }
}

/// What the failed attempts of one search have read.
struct Waste {
    covered: Range<usize>,
    bytes_read: usize,
}

impl Waste {
    fn new(start: usize) -> Self {
        Self { covered: start..start, bytes_read: 0 }
    }

    fn add(&mut self, attempt: Range<usize>) {
        self.bytes_read += attempt.end - attempt.start;
        self.covered.end = self.covered.end.max(attempt.end);
    }

    fn exceeds(&self, rereads: usize) -> bool {
        self.bytes_read / rereads > self.covered.end - self.covered.start + GRACE
    }
}
