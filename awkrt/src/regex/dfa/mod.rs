//! A lazy DFA: it reads each unit of the text once, and works out each transition when it is first needed.

mod alphabet;
mod subset;
mod table;

use awkrt_syntax::regex::{Tree, first_unit, last_unit};

pub use self::subset::Wanted;
use self::table::{DEAD, DECODE, Entry, SKIP, Table, UNKNOWN};
use super::nfa::{Nfa, Purpose};
use super::text::{Side, Text};

/// Stands for `None` in the loops, where an `Option` would cost a branch.
const NO_MATCH: usize = usize::MAX;

pub struct Dfa {
    table: Table,
}

/// How a run over the text went.
pub enum Run {
    /// The wanted match ends here.
    Matched(usize),
    /// There is none, as was clear at this offset.
    Failed(usize),
    /// That depends on input which has not been read.
    Undecided,
}

impl Dfa {
    pub fn new(tree: &Tree, purpose: Purpose) -> Self {
        Self { table: Table::new(tree, Nfa::new(tree, purpose), purpose == Purpose::Forward) }
    }

    pub fn nfa(&self) -> &Nfa {
        self.table.nfa()
    }

    /// Whether it has needed more states than it can keep.
    pub fn has_overflowed(&self) -> bool {
        self.table.times_emptied > 0
    }

    /// Reads on from `at`, to the end of the leftmost-longest match or, if `EARLIEST`, to the first end of any.
    #[inline(always)]
    pub fn forward<const EARLIEST: bool>(&mut self, tree: &Tree, text: Text, mut at: usize, wanted: Wanted) -> Run {
        let bytes = text.bytes;
        let mut state = self.table.start(wanted, text.before(at, tree));
        let mut end = NO_MATCH;
        let outcome = |end, at| if end == NO_MATCH { Run::Failed(at) } else { Run::Matched(end) };
        loop {
            let (rows, classes) = (&self.table.rows[..], &self.table.alphabet.classes);
            let sign = loop {
                let Some(&byte) = bytes.get(at) else {
                    return match self.matches_at_end(state, text) {
                        Some(is_match) => outcome(if is_match { at } else { end }, at),
                        None => Run::Undecided,
                    };
                };
                let next = rows[state as usize + usize::from(classes[usize::from(byte)])];
                if next >= DEAD || EARLIEST && is_match(next) {
                    break next;
                }
                end = std::hint::select_unpredictable(is_match(next), at, end);
                (state, at) = (next, at + 1);
            };
            let (next, len) = match sign {
                SKIP => {
                    let exit = self.table.exits(state).and_then(|exits| exits.find(bytes, at));
                    at = exit.unwrap_or(bytes.len()) - 1;
                    (state, 1)
                }
                UNKNOWN => (self.table.learn_byte(tree, state, bytes[at]), 1),
                DECODE => {
                    let (unit, len) = first_unit(&bytes[at..], true).unwrap_or_default();
                    (self.table.next_wide(tree, state, unit), len)
                }
                next => (next, 1),
            };
            if is_match(next) {
                end = at;
            }
            if next >= DEAD || EARLIEST && is_match(next) {
                return outcome(end, at);
            }
            (state, at) = (next, at + len);
        }
    }

    /// Whether a match ends with `text`, unless more input could change what the run finds.
    #[inline]
    fn matches_at_end(&mut self, state: Entry, text: Text) -> Option<bool> {
        if text.at_input_end { Some(self.table.matches_at_end(state)) } else { self.matches_whatever_follows(state) }
    }

    #[cold]
    fn matches_whatever_follows(&mut self, state: Entry) -> Option<bool> {
        if self.table.is_idle(state) {
            return Some(false);
        }
        let [(at_end, _), word, other] = Side::ALL.map(|after| self.table.peek(state, after));
        (word == (at_end, false) && other == word).then_some(at_end)
    }

    /// Reads back from `end` as far as `from`, and gives the start of the longest match that ends at `end`.
    pub fn backward(&mut self, tree: &Tree, text: Text, from: usize, end: usize) -> Option<usize> {
        let mut state = self.table.start(Wanted::Here, text.after(end, tree));
        let (mut start, mut at) = (NO_MATCH, end);
        // The unit before `from` is read too, to learn whether a match starts at `from`.
        while let Some(&byte) = text.bytes[..at].last() {
            let (next, len) =
                match self.table.rows[state as usize + usize::from(self.table.alphabet.classes[usize::from(byte)])] {
                    UNKNOWN => (self.table.learn_byte(tree, state, byte), 1),
                    DECODE => {
                        let (unit, len) = last_unit(&text.bytes[..at], true)?;
                        (self.table.next_wide(tree, state, unit), len)
                    }
                    next => (next, 1),
                };
            start = std::hint::select_unpredictable(is_match(next), at, start);
            if next >= DEAD || at <= from {
                return (start != NO_MATCH).then_some(start);
            }
            (state, at) = (next, at - len);
        }
        let starts_text =
            if text.at_input_start { self.table.matches_at_end(state) } else { self.table.peek(state, Side::Other).0 };
        if starts_text { Some(0) } else { (start != NO_MATCH).then_some(start) }
    }

    pub fn heap_size(&self) -> usize {
        self.table.heap_size()
    }
}

/// Whether a match ended before the unit that led to `entry`.
#[inline]
fn is_match(entry: Entry) -> bool {
    entry % 2 == 1
}
