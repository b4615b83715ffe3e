//! Tries one path through the NFA at a time, in order of preference. This finds groups, and it makes a pattern's first
//! searches, since it needs next to no preparation.
//!
//! No choice is tried twice at one offset, so the time is linear in the text.

use std::ops::Range;

use awkrt_syntax::regex::{ByteSet, Look, Tree, first_unit, last_unit};
use foldhash::fast::RandomState;
use hashbrown::HashMap;

use super::nfa::{Atom, Nfa, Purpose, START, State, StateId};
use super::text::{Text, past_unit};

/// The offset of an end of a group that the match did not pass.
const UNSET: usize = usize::MAX;

/// With more pairs of a choice and an offset than this, only those that are tried take memory.
const MAX_DENSE_PLACES: usize = if cfg!(test) { 64 } else { 1 << 24 };

/// Tasks and tried places that are given room from one search to the next.
const KEPT: usize = 1024;

enum Task {
    Try {
        state: StateId,
        at: usize,
    },
    /// Tries `state` at each gap from `at` down to `earliest`.
    Retreat {
        state: StateId,
        earliest: usize,
        at: usize,
    },
    Restore {
        slot: u32,
        offset: usize,
    },
}

pub struct Backtracker {
    nfa: Nfa,
    /// What a match begins with, anywhere but at the start of the text. `None` if it can be empty.
    first_bytes: Option<ByteSet>,
    tried: Tried,
    tasks: Vec<Task>,
    slots: Vec<usize>,
    /// A measure of the time that all its searches have taken.
    pub effort: usize,
}

impl Backtracker {
    pub fn new(tree: &Tree) -> Self {
        let nfa = Nfa::new(tree, Purpose::Groups);
        let first_bytes = nfa.first_bytes(tree, |look| look != Look::Start);
        Self { nfa, first_bytes, tried: Tried::default(), tasks: Vec::new(), slots: Vec::new(), effort: 0 }
    }

    /// The leftmost-longest match that starts at or after `from`.
    pub fn find(&mut self, tree: &Tree, text: &[u8], from: usize) -> Option<Range<usize>> {
        self.slots.clear();
        self.tried.reset(self.nfa.choices, from..text.len());
        self.effort += 16 + (text.len() - from) / 4;
        let mut start = from;
        while start <= text.len() {
            if let Some(first_bytes) = self.first_bytes.filter(|_| start > 0) {
                start += text[start..].iter().position(|&byte| first_bytes.contains(byte))?;
            }
            if let Some(end) = self.longest(tree, text, start..text.len()) {
                return Some(start..end);
            }
            start = past_unit(text, start, tree.utf8);
        }
        None
    }

    /// Appends the extent of each group on the most preferred path that matches exactly `found`.
    pub fn groups(&mut self, tree: &Tree, text: &[u8], found: Range<usize>, out: &mut Vec<Option<Range<usize>>>) {
        self.slots.clear();
        self.slots.resize(2 * (tree.groups as usize + 1), UNSET);
        self.tried.reset(self.nfa.choices, found.clone());
        self.longest(tree, text, found);
        out.extend(self.slots.chunks_exact(2).skip(1).map(|ends| (ends[1] != UNSET).then_some(ends[0]..ends[1])));
        self.tasks.clear();
        self.tasks.shrink_to(KEPT);
        self.tried.release();
    }

    /// The end of the longest match that starts `within`. It stops at the first path that takes all of that.
    fn longest(&mut self, tree: &Tree, text: &[u8], within: Range<usize>) -> Option<usize> {
        let bytes = &text[..within.end];
        let (mut longest, mut state, mut at) = (None, START, within.start);
        self.tasks.clear();
        loop {
            self.effort += 1;
            let next = match self.nfa.state(state) {
                State::Read { atom, next } => read(atom, tree, &bytes[at..]).map(|len| {
                    at += len;
                    next
                }),
                State::Star { atom, next, choice } => self.tried.insert(choice, at).then(|| {
                    let earliest = at;
                    at = self.run_end(atom, choice, tree, bytes, at);
                    self.plan_retreat(tree, bytes, next, earliest, at);
                    next
                }),
                State::Split { preferred, other, choice } => self.tried.insert(choice, at).then(|| {
                    self.tasks.push(Task::Try { state: other, at });
                    preferred
                }),
                State::Look { look, next } => Text::whole(text).gap(at, tree).satisfies(look).then_some(next),
                State::Save { slot, next } => {
                    if let Some(offset) = self.slots.get_mut(slot as usize) {
                        self.tasks.push(Task::Restore { slot, offset: std::mem::replace(offset, at) });
                    }
                    Some(next)
                }
                State::Jump { next } => Some(next),
                State::Match if at == within.end => return Some(at),
                State::Match => {
                    longest = longest.max(Some(at));
                    None
                }
            };
            let Some(resumed) = next.map(|next| (next, at)).or_else(|| self.back_up(tree, bytes)) else {
                return longest;
            };
            (state, at) = resumed;
        }
    }

    /// How far a star that has been entered at `at` can read without coming to a place that has been tried.
    #[inline]
    fn run_end(&mut self, atom: Atom, choice: u32, tree: &Tree, bytes: &[u8], mut at: usize) -> usize {
        if let Ok(set) = atom.set(tree) {
            let run = bytes[at..].iter().take(63).take_while(|&&byte| set.bytes.contains(byte)).count();
            at += self.tried.insert_run(choice, at + 1, run);
        }
        while let Some(len) = read(atom, tree, &bytes[at..])
            && self.tried.insert(choice, at + len)
        {
            at += len;
        }
        at
    }

    /// Arranges for `state` to be tried before the last unit of `earliest..end`, and so on down.
    #[inline]
    fn plan_retreat(&mut self, tree: &Tree, bytes: &[u8], state: StateId, earliest: usize, end: usize) {
        if let Some((_, len)) = last_unit(&bytes[earliest..end], tree.utf8) {
            self.tasks.push(Task::Retreat { state, earliest, at: end - len });
        }
    }

    /// Undoes a path that has failed, and gives the next to try.
    fn back_up(&mut self, tree: &Tree, bytes: &[u8]) -> Option<(StateId, usize)> {
        loop {
            match self.tasks.pop()? {
                Task::Try { state, at } => return Some((state, at)),
                Task::Restore { slot, offset } => self.slots[slot as usize] = offset,
                Task::Retreat { state, earliest, mut at } => {
                    if let Some(atom) = self.first_atom(state) {
                        while read(atom, tree, &bytes[at..]).is_none()
                            && let Some((_, len)) = last_unit(&bytes[earliest..at], tree.utf8)
                        {
                            at -= len;
                        }
                    }
                    self.plan_retreat(tree, bytes, state, earliest, at);
                    return Some((state, at));
                }
            }
        }
    }

    /// What every path from `state` reads first, if that is plain to see.
    fn first_atom(&self, mut state: StateId) -> Option<Atom> {
        loop {
            match self.nfa.state(state) {
                State::Read { atom, .. } => return Some(atom),
                State::Save { next, .. } | State::Jump { next } => state = next,
                _ => return None,
            }
        }
    }

    pub fn heap_size(&self) -> usize {
        self.nfa.heap_size() + self.tasks.capacity() * size_of::<Task>() + self.tried.dense.capacity() * 8
    }
}

/// The length of the unit that starts `bytes`, if `atom` accepts it.
#[inline]
fn read(atom: Atom, tree: &Tree, bytes: &[u8]) -> Option<usize> {
    first_unit(bytes, tree.utf8).and_then(|(unit, len)| atom.accepts(unit, tree).then_some(len))
}

/// The pairs of a choice and an offset that have been tried, at a bit each.
#[derive(Default)]
struct Tried {
    first_offset: usize,
    words_per_choice: usize,
    /// Empty if `sparse` is used.
    dense: Vec<u64>,
    sparse: HashMap<(u32, usize), u64, RandomState>,
}

impl Tried {
    fn reset(&mut self, choices: u32, offsets: Range<usize>) {
        (self.first_offset, self.words_per_choice) = (offsets.start, offsets.len() / 64 + 1);
        self.dense.clear();
        self.sparse.clear();
        let words = self.words_per_choice.saturating_mul(choices as usize);
        if words <= MAX_DENSE_PLACES / 64 {
            self.dense.resize(words, 0);
        }
    }

    fn release(&mut self) {
        self.dense.clear();
        self.dense.shrink_to(KEPT);
        if self.sparse.capacity() > 0 {
            self.sparse = HashMap::default();
        }
    }

    /// The word that holds the bit for a place, and the number of that bit.
    #[inline]
    fn word(&mut self, choice: u32, at: usize) -> (&mut u64, usize) {
        let (word, bit) = ((at - self.first_offset) / 64, (at - self.first_offset) % 64);
        if self.dense.is_empty() {
            return (self.sparse_word(choice, word), bit);
        }
        (&mut self.dense[choice as usize * self.words_per_choice + word], bit)
    }

    #[cold]
    fn sparse_word(&mut self, choice: u32, word: usize) -> &mut u64 {
        self.sparse.entry((choice, word)).or_default()
    }

    /// Whether the place is new.
    #[inline]
    fn insert(&mut self, choice: u32, at: usize) -> bool {
        let (word, bit) = self.word(choice, at);
        std::mem::replace(word, *word | 1 << bit) >> bit & 1 == 0
    }

    /// Adds new places from `at` on, at most `count`, which is under 64. Says how many.
    #[inline]
    fn insert_run(&mut self, choice: u32, at: usize, count: usize) -> usize {
        if count == 0 {
            return 0;
        }
        let (word, bit) = self.word(choice, at);
        let count = count.min(64 - bit).min((*word >> bit).trailing_zeros() as usize);
        *word |= ((1 << count) - 1) << bit;
        count
    }
}
