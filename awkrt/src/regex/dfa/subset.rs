//! What a state of the DFA stands for, and which state follows it.
//!
//! A *key* is a word of flags and then the NFA's states that have just been reached. They come in groups, one for
//! each place where a match may have started, the earliest first. When a group matches, the later ones are dropped and
//! no more are started, so the last match that the DFA passes is the leftmost-longest.
//!
//! An assertion may depend on the next unit, so a key says whether a match ended *before* the unit that led to it.

use awkrt_syntax::regex::{Tree, Unit};

use crate::regex::nfa::{Atom, Nfa, START, StateId, Walker};
use crate::regex::text::{Gap, Side};

const END_OF_GROUP: StateId = StateId::MAX;

/// The flags that hold the [`Side`] before.
const SIDE: u32 = 0b11;
const MATCHED: u32 = 1 << 2;
/// A match may still start at each unit.
const OPEN: u32 = 1 << 3;
const NOT_EMPTY: u32 = 1 << 4;

/// Which matches a run looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// Those that start where the run does.
    Here,
    Anywhere,
    AnywhereNotEmpty,
}

pub struct Subsets {
    pub nfa: Nfa,
    walker: Walker,
    /// Keeps a state from being in a key twice.
    listed: Walker,
}

impl Subsets {
    pub fn new(nfa: Nfa) -> Self {
        Self { walker: Walker::new(&nfa), listed: Walker::new(&nfa), nfa }
    }

    /// Makes `key` that of the start of a run.
    pub fn start(wanted: Wanted, before: Side, key: &mut Vec<u32>) {
        key.clear();
        match wanted {
            Wanted::Here => key.extend([before as u32, START, END_OF_GROUP]),
            Wanted::Anywhere => key.push(before as u32 | OPEN),
            Wanted::AnywhereNotEmpty => key.push(before as u32 | OPEN | NOT_EMPTY),
        }
    }

    /// Makes `next` the key that follows `key` on reading `unit`.
    pub fn step(&mut self, tree: &Tree, key: &[u32], unit: Unit, next: &mut Vec<u32>) {
        self.advance(key, Side::of(unit, tree), &|atom| atom.accepts(unit, tree), next);
    }

    /// Whether a match ends at `key` if `after` follows, and whether a match that has started could read on.
    pub fn peek(&mut self, key: &[u32], after: Side, scratch: &mut Vec<u32>) -> (bool, bool) {
        self.advance(key, after, &|_| true, scratch);
        (has_matched(scratch), !is_idle(scratch))
    }

    fn advance(&mut self, key: &[u32], after: Side, accepts: &dyn Fn(Atom) -> bool, next: &mut Vec<u32>) {
        let gap = Gap { before: Side::ALL[(key[0] & SIDE) as usize], after };
        self.walker.next_round();
        self.listed.next_round();
        next.clear();
        next.push(key[0] & (OPEN | NOT_EMPTY) | after as u32);
        // The piece after the last group is empty, and stands for a match that starts here.
        for group in key[1..].split(|&state| state == END_OF_GROUP) {
            let is_new = group.is_empty();
            let (group, first) = (if is_new && key[0] & OPEN != 0 { &[START] } else { group }, next.len());
            let read = |atom, state| {
                if accepts(atom) && self.listed.reach(state) {
                    next.push(state);
                }
            };
            let is_match = self.walker.walk(&self.nfa, group, |look| gap.satisfies(look), read);
            if next.len() > first {
                next[first..].sort_unstable();
                next.push(END_OF_GROUP);
            }
            if is_match && !(is_new && key[0] & NOT_EMPTY != 0) {
                next[0] = after as u32 | MATCHED;
                break;
            }
        }
    }

    pub fn heap_size(&self) -> usize {
        self.nfa.heap_size() + 2 * size_of::<u32>() * self.nfa.states.len()
    }
}

pub fn has_matched(key: &[u32]) -> bool {
    key[0] & MATCHED != 0
}

/// Whether no match is under way.
pub fn is_idle(key: &[u32]) -> bool {
    key.len() == 1
}

/// Whether no match can end later.
pub fn is_dead(key: &[u32]) -> bool {
    is_idle(key) && key[0] & OPEN == 0
}
