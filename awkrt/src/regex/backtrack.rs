//! Finds the groups of a short match by trying one path through the NFA at a time, in order of preference.
//!
//! No choice is tried twice at one offset, so the time is linear, and the answer is the one that `threads` gives.

use std::ops::Range;

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;

use super::alphabet::Alphabet;
use super::nfa::{UNSET, transition};
use super::text::{Text, first_unit};

/// The most pairs of a state and an offset that are kept track of, at a bit each.
const MAX_PLACES: usize = 1 << 21;

enum Task {
    Try { state: StateID, at: usize },
    Restore { slot: usize, offset: usize },
}

/// Memory that is reused from one match to the next.
#[derive(Default)]
pub struct Backtracker {
    tried: Vec<u64>,
    tasks: Vec<Task>,
}

impl Backtracker {
    pub fn can_handle(nfa: &NFA, alphabet: &Alphabet, found: &Range<usize>) -> bool {
        !alphabet.is_wide() && nfa.states().len().saturating_mul(found.len() + 1) <= MAX_PLACES
    }

    /// Fills `slots` from the most preferred path that matches exactly `found`.
    pub fn groups(&mut self, nfa: &NFA, alphabet: &Alphabet, text: Text, found: Range<usize>, slots: &mut [usize]) {
        let states = nfa.states();
        let bytes = &text.bytes[..found.end];
        let place = |state: StateID, at: usize| (at - found.start) * states.len() + state.as_usize();
        slots.fill(UNSET);
        self.tried.clear();
        self.tried.resize((states.len() * (found.len() + 1)).div_ceil(64), 0);
        self.tasks.clear();
        self.tasks.push(Task::Try { state: nfa.start_anchored(), at: found.start });
        while let Some(task) = self.tasks.pop() {
            let (mut state, mut at) = match task {
                Task::Try { state, at } => (state, at),
                Task::Restore { slot, offset } => {
                    slots[slot] = offset;
                    continue;
                }
            };
            'path: while self.is_first_visit(place(state, at)) {
                state = match &states[state.as_usize()] {
                    State::Match { .. } if at == found.end => return,
                    State::Look { look, next } if text.gap(at, alphabet.utf8()).satisfies(*look) => *next,
                    State::BinaryUnion { alt1, alt2 } => {
                        // Most of a match is usually read by loops over one set, so they take a shorter way.
                        let (body, exit) = (&states[alt1.as_usize()], past_groups(states, *alt2));
                        while let Some(&byte @ 0..0x80) = bytes.get(at)
                            && transition(body, byte) == Some(state)
                        {
                            if exit.is_epsilon() || transition(exit, byte).is_some() {
                                self.tasks.push(Task::Try { state: *alt2, at });
                            }
                            at += 1;
                            if !self.is_first_visit(place(state, at)) {
                                break 'path;
                            }
                        }
                        self.tasks.push(Task::Try { state: *alt2, at });
                        *alt1
                    }
                    State::Union { alternates } => {
                        self.tasks.extend(alternates.iter().rev().map(|&state| Task::Try { state, at }));
                        break;
                    }
                    State::Capture { next, slot, .. } => {
                        self.tasks.push(Task::Restore { slot: slot.as_usize(), offset: slots[slot.as_usize()] });
                        slots[slot.as_usize()] = at;
                        *next
                    }
                    other => {
                        let Some((unit, len)) = first_unit(&bytes[at..], alphabet.utf8()) else { break };
                        let symbol = if unit < 0x80 { unit as u8 } else { alphabet.spell(unit, &mut [0; 4])[0] };
                        let Some(next) = transition(other, symbol) else { break };
                        at += len;
                        next
                    }
                };
            }
        }
    }

    fn is_first_visit(&mut self, place: usize) -> bool {
        let (word, bit) = (&mut self.tried[place / 64], 1 << (place % 64));
        let is_first = *word & bit == 0;
        *word |= bit;
        is_first
    }
}

/// The first state from `state` on that does more than note where a group starts or ends.
fn past_groups(states: &[State], mut state: StateID) -> &State {
    while let State::Capture { next, .. } = states[state.as_usize()] {
        state = next;
    }
    &states[state.as_usize()]
}
