//! Runs the lazy DFA over text, spelling each unit in the pattern's [`Alphabet`] on the way.
//!
//! The DFA keeps every alternative alive, so the last match that it passes is the longest. It reports each match one
//! byte late. Its word assertions know only ASCII: where that matters it gives up, and the answer is `None`.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::NFA;
use regex_automata::util::look::Look;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

use super::alphabet::Alphabet;
use super::text::{Side, Text, first_unit, is_ascii_word};

/// The cache grows as needed up to this many bytes and [`CACHE_PER_NFA_STATE`], and is then emptied.
const CACHE_BASE: usize = 2 << 20;
const CACHE_PER_NFA_STATE: usize = 128;

pub struct Dfa {
    dfa: DFA,
    cache: Cache,
    /// Bytes up to this one are read as they are.
    last_plain_byte: u8,
    needs_ascii: bool,
    /// Whether the pattern has an assertion about what comes before.
    looks_behind: bool,
    /// The last anchored start state, and what it depends on.
    last_start: Option<(StartKey, LazyStateID)>,
}

/// What comes before the start, and how often the cache has been emptied, since that renumbers the states.
type StartKey = (Side, usize);

/// How a run over the text went.
pub struct Run {
    /// The end of the last match passed.
    pub end: Option<usize>,
    /// How far the text was read.
    pub stopped: usize,
}

impl Dfa {
    pub fn new(nfa: &NFA, alphabet: &Alphabet) -> Option<Self> {
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .cache_capacity(CACHE_BASE + CACHE_PER_NFA_STATE * nfa.states().len())
            .skip_cache_capacity_check(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa.clone()).ok()?;
        let needs_ascii = alphabet.utf8() && nfa.look_set_any().contains_word();
        let last_plain_byte = if needs_ascii || alphabet.needs_decoding() { 0x7f } else { 0xff };
        let looks_behind = !nfa.look_set_any().remove(Look::End).is_empty();
        Some(Self { cache: dfa.create_cache(), dfa, last_plain_byte, needs_ascii, looks_behind, last_start: None })
    }

    /// Looks for the longest match that starts at `start`. Gives up at the end of partial input, if it gets there.
    #[inline(always)]
    pub fn longest(&mut self, alphabet: &Alphabet, text: Text, start: usize) -> Option<Run> {
        self.run::<false>(alphabet, text, start, Anchored::Yes)
    }

    /// Looks for the match that ends first, among those that start at `start` or, if not `anchored`, later.
    #[inline(never)]
    pub fn earliest(&mut self, alphabet: &Alphabet, text: Text, start: usize, anchored: Anchored) -> Option<Run> {
        self.run::<true>(alphabet, text, start, anchored)
    }

    #[inline(always)]
    fn run<const EARLIEST: bool>(
        &mut self,
        alphabet: &Alphabet,
        text: Text,
        mut at: usize,
        anchored: Anchored,
    ) -> Option<Run> {
        let mut state = self.start_state(text, at, anchored)?;
        let mut end = None;
        loop {
            // The cache is only read here, which lets the compiler keep its table in registers.
            while let Some(&byte) = text.bytes.get(at)
                && byte <= self.last_plain_byte
                && !state.is_tagged()
            {
                let next = self.dfa.next_state_untagged(&self.cache, state, byte);
                if next.is_tagged() {
                    break;
                }
                (state, at) = (next, at + 1);
            }
            let Some(&byte) = text.bytes.get(at) else { break };
            let (is_match, len);
            if byte <= self.last_plain_byte {
                state = self.dfa.next_state(&mut self.cache, state, byte).ok()?;
                (is_match, len) = (state.is_match(), 1);
            } else {
                (state, is_match, len) = self.read_unit(alphabet, state, &text.bytes[at..])?;
            }
            if is_match {
                end = Some(at);
            }
            if state.is_dead() || EARLIEST && is_match {
                return Some(Run { end, stopped: at });
            }
            at += len;
        }
        if !text.at_input_end {
            return None;
        }
        if self.dfa.next_eoi_state(&mut self.cache, state).ok()?.is_match() {
            end = Some(at);
        }
        Some(Run { end, stopped: at })
    }

    #[inline(always)]
    fn start_state(&mut self, text: Text, at: usize, anchored: Anchored) -> Option<LazyStateID> {
        let before = match text.bytes[..at].last() {
            _ if !self.looks_behind => Side::Other,
            Some(0x80..) if self.needs_ascii => return None,
            Some(&byte) if is_ascii_word(byte) => Side::Word,
            None if text.at_input_start => Side::Edge,
            _ => Side::Other,
        };
        match self.last_start {
            Some((key, state)) if anchored.is_anchored() && key == (before, self.cache.clear_count()) => Some(state),
            _ => self.look_up_start_state(before, anchored),
        }
    }

    #[inline(never)]
    fn look_up_start_state(&mut self, before: Side, anchored: Anchored) -> Option<LazyStateID> {
        let example = match before {
            Side::Edge => None,
            Side::Word => Some(b'a'),
            Side::Other => Some(b' '),
        };
        let config = start::Config::new().anchored(anchored).look_behind(example);
        let state = self.dfa.start_state(&mut self.cache, &config).ok()?;
        if anchored.is_anchored() {
            self.last_start = Some(((before, self.cache.clear_count()), state));
        }
        Some(state)
    }

    /// The state after the first unit of `rest`, whether a match ended before that unit, and its length.
    #[inline(never)]
    fn read_unit(
        &mut self,
        alphabet: &Alphabet,
        mut state: LazyStateID,
        rest: &[u8],
    ) -> Option<(LazyStateID, bool, usize)> {
        if self.needs_ascii {
            return None;
        }
        let (unit, len) = first_unit(rest, true)?;
        let mut is_match = false;
        for &byte in alphabet.spell(unit, &mut [0; 4]) {
            state = self.dfa.next_state(&mut self.cache, state, byte).ok()?;
            is_match |= state.is_match();
        }
        Some((state, is_match, len))
    }
}
