//! The states and transitions of a DFA that have been worked out so far.
//!
//! A state is the offset of its row. It is odd if a match ended before the unit that led to it, so that the loops
//! which read text need no second look-up. When the table is too large it is emptied.

use std::hash::BuildHasher;
use std::ops::Range;

use awkrt_syntax::regex::{ByteSet, Tree, Unit};
use foldhash::fast::RandomState;
use hashbrown::{HashMap, HashTable};

use super::alphabet::Alphabet;
use super::subset::{self, Subsets, Wanted};
use crate::regex::nfa::Nfa;
use crate::regex::scan::{ByteClass, frequency};
use crate::regex::text::Side;

/// A state, or from [`DEAD`] up a sign.
pub type Entry = u32;

/// No match can end later. With 1 added, one has just ended.
pub const DEAD: Entry = Entry::MAX - 5;
/// The transition has not been worked out.
pub const UNKNOWN: Entry = Entry::MAX - 3;
/// The transition depends on the whole of a wide unit.
pub const DECODE: Entry = Entry::MAX - 2;
/// The state leads to itself, as it does for most bytes: see [`Table::exits`].
pub const SKIP: Entry = Entry::MAX - 1;

/// The table grows up to this many bytes and [`BYTES_PER_NFA_STATE`]. That is enough for all of a list of words.
const BASE_BYTES: usize = 2 << 20;
const BYTES_PER_NFA_STATE: usize = 256;
const MAX_BYTES: usize = 256 << 20;

/// The most states whose exits are worked out, which takes a step for each class.
const MAX_LOOPS: usize = 32;

/// Skipping pays only if at most this share of ordinary text stops it.
const MAX_EXIT_FREQUENCY: f32 = 0.1;

struct Details {
    key: Range<usize>,
    /// Whether it is known to lead to itself.
    loops: bool,
    exits: Option<Box<ByteClass>>,
}

pub struct Table {
    pub alphabet: Alphabet,
    /// A row has an entry for each class of bytes, one for the end of the input, the index of the state's details, and
    /// the wide columns.
    pub rows: Vec<Entry>,
    details: Vec<Details>,
    keys: Vec<u32>,
    by_key: HashTable<Entry>,
    hasher: RandomState,
    /// The transitions on wide classes that have no column.
    overflow: HashMap<(Entry, usize), Entry, RandomState>,
    starts: [[Entry; 3]; 3],
    loops: usize,
    /// Whether the text is read forwards, as only then are bytes skipped.
    skips: bool,
    pub times_emptied: usize,
    subsets: Subsets,
    new_key: Vec<u32>,
}

impl Table {
    pub fn new(tree: &Tree, nfa: Nfa, skips: bool) -> Self {
        Self {
            alphabet: Alphabet::new(tree),
            rows: Vec::new(),
            details: Vec::new(),
            keys: Vec::new(),
            by_key: HashTable::new(),
            hasher: RandomState::default(),
            overflow: HashMap::default(),
            starts: [[UNKNOWN; 3]; 3],
            loops: 0,
            skips,
            times_emptied: 0,
            subsets: Subsets::new(nfa),
            new_key: Vec::new(),
        }
    }

    pub fn nfa(&self) -> &Nfa {
        &self.subsets.nfa
    }

    #[inline]
    fn end_column(&self) -> usize {
        self.alphabet.members.len()
    }

    #[inline]
    fn details_index(&self, state: Entry) -> usize {
        self.rows[state as usize + self.end_column() + 1] as usize
    }

    fn key_range(&self, state: Entry) -> Range<usize> {
        self.details[self.details_index(state)].key.clone()
    }

    #[inline]
    pub fn start(&mut self, wanted: Wanted, before: Side) -> Entry {
        match self.starts[wanted as usize][before as usize] {
            UNKNOWN => self.learn_start(wanted, before),
            state => state,
        }
    }

    #[cold]
    fn learn_start(&mut self, wanted: Wanted, before: Side) -> Entry {
        Subsets::start(wanted, before, &mut self.new_key);
        let state = self.intern();
        self.starts[wanted as usize][before as usize] = state;
        state
    }

    /// The bytes on which a state with a [`SKIP`] may lead elsewhere.
    #[inline]
    pub fn exits(&self, state: Entry) -> Option<&ByteClass> {
        self.details[self.details_index(state)].exits.as_deref()
    }

    /// Works out an [`UNKNOWN`] transition on a byte.
    #[cold]
    pub fn learn_byte(&mut self, tree: &Tree, state: Entry, byte: u8) -> Entry {
        let (next, is_kept) = self.step(tree, state, byte.into());
        if is_kept {
            self.rows[state as usize + usize::from(self.alphabet.classes[usize::from(byte)])] = next;
            let index = self.details_index(state);
            if next == state && self.skips && self.loops < MAX_LOOPS && !self.details[index].loops {
                self.loops += 1;
                self.details[index].loops = true;
                self.details[index].exits = self.learn_exits(tree, state);
            }
        }
        next
    }

    /// If few bytes leave `state`, gives them and marks the others with [`SKIP`].
    fn learn_exits(&mut self, tree: &Tree, state: Entry) -> Option<Box<ByteClass>> {
        let key = &self.keys[self.key_range(state)];
        let mut exits = ByteSet::EMPTY;
        for (class, &bytes) in self.alphabet.members.iter().enumerate() {
            if Some(class) != self.alphabet.undecoded {
                self.subsets.step(tree, key, bytes.members().next()?.into(), &mut self.new_key);
                if self.new_key == key {
                    continue;
                }
            }
            exits |= bytes;
            if frequency(exits) > MAX_EXIT_FREQUENCY {
                return None;
            }
        }
        for (class, &bytes) in self.alphabet.members.iter().enumerate() {
            if bytes & exits == ByteSet::EMPTY {
                self.rows[state as usize + class] = SKIP;
            }
        }
        Some(Box::new(ByteClass::new(exits)))
    }

    /// The transition on a wide unit.
    #[inline]
    pub fn next_wide(&mut self, tree: &Tree, state: Entry, unit: Unit) -> Entry {
        let class = self.alphabet.wide_class(unit, tree);
        let place = (class < self.alphabet.wide_columns).then(|| state as usize + self.end_column() + 2 + class);
        match place.map(|place| self.rows[place]) {
            None | Some(UNKNOWN) => self.learn_wide(tree, state, unit, class, place),
            Some(next) => next,
        }
    }

    #[inline(never)]
    fn learn_wide(&mut self, tree: &Tree, state: Entry, unit: Unit, class: usize, place: Option<usize>) -> Entry {
        if let Some(&next) = self.overflow.get(&(state, class)) {
            return next;
        }
        let (next, is_kept) = self.step(tree, state, unit);
        match place {
            _ if !is_kept => {}
            Some(place) => self.rows[place] = next,
            None => drop(self.overflow.insert((state, class), next)),
        }
        next
    }

    /// Whether a match ends at `state` if the input does.
    #[inline]
    pub fn matches_at_end(&mut self, state: Entry) -> bool {
        let place = state as usize + self.end_column();
        if self.rows[place] == UNKNOWN {
            self.rows[place] = DEAD + Entry::from(self.peek(state, Side::Edge).0);
        }
        self.rows[place] != DEAD
    }

    /// Whether a match ends at `state` if `after` follows, and whether one could read on.
    #[cold]
    pub fn peek(&mut self, state: Entry, after: Side) -> (bool, bool) {
        let key = self.key_range(state);
        self.subsets.peek(&self.keys[key], after, &mut self.new_key)
    }

    /// Whether no match is under way at `state`.
    pub fn is_idle(&self, state: Entry) -> bool {
        subset::is_idle(&self.keys[self.key_range(state)])
    }

    /// The state after `unit`, and whether `state` is still in the table.
    fn step(&mut self, tree: &Tree, state: Entry, unit: Unit) -> (Entry, bool) {
        let key = self.key_range(state);
        self.subsets.step(tree, &self.keys[key], unit, &mut self.new_key);
        let is_full = self.used_bytes() > MAX_BYTES.min(BASE_BYTES + BYTES_PER_NFA_STATE * self.nfa().states.len());
        if is_full {
            self.empty();
        }
        (self.intern(), !is_full)
    }

    /// The state for `new_key`.
    fn intern(&mut self) -> Entry {
        let parity = usize::from(subset::has_matched(&self.new_key));
        if subset::is_dead(&self.new_key) {
            return DEAD + parity as Entry;
        }
        let (hash, details_column) = (self.hasher.hash_one(&self.new_key[..]), self.end_column() + 1);
        let key_of = |rows: &[Entry], details: &[Details], state: Entry| {
            details[rows[state as usize + details_column] as usize].key.clone()
        };
        let is_it = |&state: &Entry| self.keys[key_of(&self.rows, &self.details, state)] == self.new_key;
        if let Some(&state) = self.by_key.find(hash, is_it) {
            return state;
        }
        let state = self.rows.len() + (self.rows.len() + parity) % 2;
        self.rows.resize(state + details_column + 1 + self.alphabet.wide_columns, UNKNOWN);
        self.rows[state + details_column] = self.details.len() as Entry;
        if let Some(class) = self.alphabet.undecoded {
            self.rows[state + class] = DECODE;
        }
        let key = self.keys.len()..self.keys.len() + self.new_key.len();
        self.details.push(Details { key, loops: false, exits: None });
        self.keys.extend_from_slice(&self.new_key);
        let rehash = |&state: &Entry| self.hasher.hash_one(&self.keys[key_of(&self.rows, &self.details, state)]);
        self.by_key.insert_unique(hash, state as Entry, rehash);
        state as Entry
    }

    fn empty(&mut self) {
        self.rows.clear();
        self.details.clear();
        self.keys.clear();
        self.by_key.clear();
        self.overflow.clear();
        self.starts = [[UNKNOWN; 3]; 3];
        self.loops = 0;
        self.times_emptied += 1;
    }

    fn used_bytes(&self) -> usize {
        4 * (self.rows.len() + self.keys.len()) + 40 * (self.details.len() + self.overflow.len())
    }

    pub fn heap_size(&self) -> usize {
        4 * (self.rows.capacity() + self.keys.capacity())
            + 40 * (self.details.capacity() + self.overflow.capacity())
            + self.loops * size_of::<ByteClass>()
            + self.alphabet.heap_size()
            + self.subsets.heap_size()
    }
}
