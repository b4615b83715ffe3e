//! The general engine: follows every path through the NFA at once, in time proportional to text times pattern.
//!
//! A thread is a state and the offsets of the groups that it has passed, the start of the match first. Threads stay in
//! order of start and then of preference, and the first to reach a state keeps it.

use std::ops::Range;

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;

use super::Separator;
use super::alphabet::Alphabet;
use super::nfa::{UNSET, transition};
use super::text::{Gap, Side, Text, Unit, first_unit};

/// The most offsets that the threads of one step hold together. More groups than fit take several passes.
const MAX_OFFSETS: usize = 1 << 20;

#[derive(Default)]
struct List {
    states: Vec<StateID>,
    /// The same number for each thread.
    offsets: Vec<usize>,
}

impl List {
    fn clear(&mut self) {
        self.states.clear();
        self.offsets.clear();
    }

    fn push(&mut self, state: StateID, offsets: &[usize]) {
        self.states.push(state);
        self.offsets.extend_from_slice(offsets);
    }

    fn iter(&self, width: usize) -> impl Iterator<Item = (StateID, &[usize])> {
        self.states.iter().copied().zip(self.offsets.chunks_exact(width))
    }
}

enum Task {
    Visit(StateID),
    Restore { index: usize, offset: usize },
}

pub struct Threads {
    nfa: NFA,
    /// Which of the NFA's slots the threads keep an offset for.
    slots: Range<usize>,
    /// Threads that have just read a byte, or just started.
    moved: List,
    /// Those threads once they have gone as far as they can without reading.
    settled: List,
    /// For each state, the last round of settling that reached it.
    reached: Vec<u64>,
    round: u64,
    tasks: Vec<Task>,
    offsets: Vec<usize>,
}

impl Threads {
    pub fn new(nfa: &NFA) -> Self {
        Self {
            nfa: nfa.clone(),
            slots: 0..1,
            moved: List::default(),
            settled: List::default(),
            reached: vec![0; nfa.states().len()],
            round: 0,
            tasks: Vec::new(),
            offsets: Vec::new(),
        }
    }

    /// The leftmost-longest match of at least `min_len` bytes, which is 0 or 1, that starts at or after `from`.
    pub fn find(&mut self, alphabet: &Alphabet, text: Text, from: usize, min_len: usize) -> Separator {
        self.reset(0..1);
        let mut best: Option<Range<usize>> = None;
        let mut at = from;
        loop {
            if best.is_none() {
                self.moved.push(self.nfa.start_anchored(), &[at]);
            }
            let gap = text.gap(at, alphabet.utf8());
            let next = first_unit(&text.bytes[at..], alphabet.utf8());
            if next.is_none() && !text.at_input_end {
                return self.judge_partial(at, gap.before, best, min_len);
            }
            self.settle(at, gap);
            best = self.match_ending(at, min_len).or(best);
            let Some((unit, len)) = next else { break };
            if let Some(best) = &best {
                let rivals = self.settled.offsets.partition_point(|&start| start <= best.start);
                self.settled.states.truncate(rivals);
            }
            self.read(alphabet, unit, at, gap);
            if best.is_some() && self.moved.states.is_empty() {
                break;
            }
            at += len;
        }
        best.map_or(Separator::None, Separator::Found)
    }

    /// At the end of partial input, the answer stands if it is the same whatever follows and no rival can read on.
    fn judge_partial(&mut self, at: usize, before: Side, best: Option<Range<usize>>, min_len: usize) -> Separator {
        let resume = self.moved.offsets.first().copied().into_iter().chain(best.as_ref().map(|best| best.start)).min();
        let [at_end, before_word, before_other] = [Side::Edge, Side::Word, Side::Other].map(|after| {
            self.settle(at, Gap { before, after });
            let answer = self.match_ending(at, min_len).or(best.clone())?;
            let is_rival = |(state, start): (StateID, &[usize])| start[0] <= answer.start && !self.is_final(state);
            (after == Side::Edge || !self.settled.iter(1).any(is_rival)).then_some(answer)
        });
        match at_end {
            Some(answer) if at_end == before_word && at_end == before_other => Separator::Found(answer),
            _ => Separator::NeedMore { resume: resume.unwrap_or(at) },
        }
    }

    /// Fills `slots` from the most preferred path that matches exactly `found`.
    pub fn groups(&mut self, alphabet: &Alphabet, text: Text, found: Range<usize>, slots: &mut [usize]) {
        let width = (MAX_OFFSETS / self.nfa.states().len()).max(2);
        for (pass, slots) in slots.chunks_mut(width).enumerate() {
            self.reset(pass * width..pass * width + slots.len());
            slots.fill(UNSET);
            self.moved.push(self.nfa.start_anchored(), slots);
            let mut at = found.start;
            loop {
                let gap = text.gap(at, alphabet.utf8());
                self.settle(at, gap);
                let Some((unit, len)) = first_unit(&text.bytes[at..found.end], alphabet.utf8()) else { break };
                self.read(alphabet, unit, at, gap);
                at += len;
            }
            if let Some(offsets) = self.finished() {
                slots.copy_from_slice(offsets);
            }
        }
    }

    fn reset(&mut self, slots: Range<usize>) {
        self.slots = slots;
        self.moved.clear();
    }

    fn is_final(&self, state: StateID) -> bool {
        matches!(self.nfa.state(state), State::Match { .. })
    }

    /// The offsets of the thread that has settled on a match.
    fn finished(&self) -> Option<&[usize]> {
        self.settled.iter(self.slots.len()).find(|&(state, _)| self.is_final(state)).map(|(_, offsets)| offsets)
    }

    fn match_ending(&self, at: usize, min_len: usize) -> Option<Range<usize>> {
        self.finished().map(|offsets| offsets[0]..at).filter(|found| found.len() >= min_len)
    }

    /// Moves the settled threads over a unit.
    fn read(&mut self, alphabet: &Alphabet, unit: Unit, at: usize, gap: Gap) {
        for (index, &byte) in alphabet.spell(unit, &mut [0; 4]).iter().enumerate() {
            if index > 0 {
                self.settle(at, gap);
            }
            self.moved.clear();
            for (state, offsets) in self.settled.iter(self.slots.len()) {
                if let Some(next) = transition(self.nfa.state(state), byte) {
                    self.moved.push(next, offsets);
                }
            }
        }
    }

    /// Takes each moved thread along every path that reads nothing, in order of preference.
    fn settle(&mut self, at: usize, gap: Gap) {
        self.round += 1;
        self.settled.clear();
        for (state, offsets) in self.moved.iter(self.slots.len()) {
            offsets.clone_into(&mut self.offsets);
            self.tasks.push(Task::Visit(state));
            while let Some(task) = self.tasks.pop() {
                let state = match task {
                    Task::Visit(state) => state,
                    Task::Restore { index, offset } => {
                        self.offsets[index] = offset;
                        continue;
                    }
                };
                if std::mem::replace(&mut self.reached[state.as_usize()], self.round) == self.round {
                    continue;
                }
                match self.nfa.state(state) {
                    State::Look { look, next } => self.tasks.extend(gap.satisfies(*look).then_some(Task::Visit(*next))),
                    State::Union { alternates } => self.tasks.extend(alternates.iter().rev().copied().map(Task::Visit)),
                    State::BinaryUnion { alt1, alt2 } => self.tasks.extend([Task::Visit(*alt2), Task::Visit(*alt1)]),
                    State::Capture { next, slot, .. } => {
                        if self.slots.contains(&slot.as_usize()) {
                            let index = slot.as_usize() - self.slots.start;
                            self.tasks.push(Task::Restore { index, offset: self.offsets[index] });
                            self.offsets[index] = at;
                        }
                        self.tasks.push(Task::Visit(*next));
                    }
                    State::Fail => {}
                    _ => self.settled.push(state, &self.offsets),
                }
            }
        }
    }
}
