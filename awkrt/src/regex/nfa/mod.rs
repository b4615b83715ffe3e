//! A pattern as a graph of states that each read one unit or none.
//!
//! The size is checked when the pattern is parsed, so that building can wait for the first search and cannot fail.

mod build;

use awkrt_syntax::regex::{ByteSet, Flaw, Look, Node, NodeId, Set, Tree, Unit};

/// The most states that counts may add to those written in the pattern.
const MAX_ADDED_STATES: usize = 10_000_000;

/// A state's place in [`Nfa::states`].
pub type StateId = u32;

/// Where every match starts.
pub const START: StateId = 0;

/// What an NFA is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Finding groups: it marks their ends, and keeps alternatives in order of preference.
    Groups,
    /// Finding where matches end. Alternatives that begin alike share their states, so a list of words is a trie.
    Forward,
    /// The same for finding where they start, by reading backwards.
    Backward,
}

/// One unit, or any of a set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Atom(u32);

impl Atom {
    const IS_SET: u32 = 1 << 31;

    fn of(node: Node) -> Option<Self> {
        match node {
            Node::Unit(unit) => Some(Self(unit)),
            Node::Set(id) => Some(Self(id | Self::IS_SET)),
            _ => None,
        }
    }

    /// Its set, or else its only unit.
    #[inline]
    pub fn set(self, tree: &Tree) -> Result<&Set, Unit> {
        if self.0 & Self::IS_SET == 0 { Err(self.0) } else { Ok(tree.set(self.0 ^ Self::IS_SET)) }
    }

    #[inline]
    pub fn accepts(self, unit: Unit, tree: &Tree) -> bool {
        self.set(tree).map_or_else(|only| only == unit, |set| set.contains(unit, tree.utf8))
    }

    /// The bytes that its units are spelt with. A unit beyond ASCII counts as all such bytes.
    pub fn bytes(self, tree: &Tree) -> ByteSet {
        match self.set(tree) {
            Ok(set) if set.has_wide() => set.bytes | !ByteSet::ASCII,
            Ok(set) => set.bytes,
            Err(0x80..) if tree.utf8 => !ByteSet::ASCII,
            Err(byte) => [byte as u8].into_iter().collect(),
        }
    }
}

/// A `choice` numbers the states at which a path can go two ways.
#[derive(Clone, Copy)]
pub enum State {
    Read {
        atom: Atom,
        next: StateId,
    },
    /// Reads any number of units.
    Star {
        atom: Atom,
        next: StateId,
        choice: u32,
    },
    Split {
        preferred: StateId,
        other: StateId,
        choice: u32,
    },
    Look {
        look: Look,
        next: StateId,
    },
    /// Notes the offset. Group `n` starts at slot `2 * n` and ends at the one after.
    Save {
        slot: u32,
        next: StateId,
    },
    Jump {
        next: StateId,
    },
    Match,
}

pub struct Nfa {
    pub states: Vec<State>,
    pub choices: u32,
    /// The parts of the pattern that follow one another, each with its first state. Empty for [`Purpose::Groups`].
    pub items: Vec<(Node, StateId)>,
}

impl Nfa {
    #[inline]
    pub fn state(&self, id: StateId) -> State {
        self.states[id as usize]
    }

    /// The bytes that can be read first, past the assertions that `may_hold`, or `None` if a match can be empty.
    pub fn first_bytes(&self, tree: &Tree, may_hold: impl Fn(Look) -> bool) -> Option<ByteSet> {
        let mut bytes = ByteSet::EMPTY;
        let is_empty = Walker::new(self).walk(self, &[START], may_hold, |atom, _| bytes |= atom.bytes(tree));
        (!is_empty).then_some(bytes)
    }

    pub fn heap_size(&self) -> usize {
        self.states.capacity() * size_of::<State>() + self.items.capacity() * size_of::<(Node, StateId)>()
    }
}

/// Refuses a pattern whose counts multiply out to too many states.
pub fn check_size(tree: &Tree) -> Result<(), Flaw> {
    let copies = |min: u16, max: Option<u16>| usize::from(max.unwrap_or(min).max(1));
    if !tree.nodes.iter().any(|node| matches!(*node, Node::Repeat { min, max, .. } if copies(min, max) > 1)) {
        return Ok(());
    }
    let mut sizes: Vec<usize> = Vec::with_capacity(tree.nodes.len());
    for &node in &tree.nodes {
        let with = |sum: usize, id: NodeId| sum.saturating_add(sizes[id as usize]);
        sizes.push(match node {
            Node::Unit(_) | Node::Set(_) | Node::Look(_) => 1,
            Node::Group(_, inner) => with(2, inner),
            Node::Repeat { node, min, max, .. } => with(1, node).saturating_mul(copies(min, max)),
            Node::Concat(start, end) | Node::Alternatives(start, end) => {
                tree.list(start, end).iter().copied().fold(1, with)
            }
        });
    }
    if sizes.last() <= Some(&(MAX_ADDED_STATES + 2 * tree.nodes.len())) { Ok(()) } else { Err(Flaw::TooLarge) }
}

/// Follows the paths that read nothing, and reaches each state once in a round.
pub struct Walker {
    /// For each state, the last round that reached it.
    reached: Vec<u32>,
    round: u32,
    stack: Vec<StateId>,
}

impl Walker {
    pub fn new(nfa: &Nfa) -> Self {
        Self { reached: vec![0; nfa.states.len()], round: 1, stack: Vec::new() }
    }

    pub fn next_round(&mut self) {
        self.round = self.round.checked_add(1).unwrap_or_else(|| {
            self.reached.fill(0);
            1
        });
    }

    /// Whether this round has not reached `state` before.
    #[inline]
    pub fn reach(&mut self, state: StateId) -> bool {
        std::mem::replace(&mut self.reached[state as usize], self.round) != self.round
    }

    /// Tells `read` of each atom that can be read next and of the state after it. Says whether a match ends here.
    #[inline]
    pub fn walk(
        &mut self,
        nfa: &Nfa,
        from: &[StateId],
        holds: impl Fn(Look) -> bool,
        mut read: impl FnMut(Atom, StateId),
    ) -> bool {
        let (mut is_match, mut from) = (false, from.iter().copied());
        while let Some(mut id) = self.stack.pop().or_else(|| from.next()) {
            while self.reach(id) {
                match nfa.state(id) {
                    State::Read { atom, next } => read(atom, next),
                    State::Star { atom, next, .. } => {
                        read(atom, id);
                        id = next;
                    }
                    State::Split { preferred, other, .. } => {
                        self.stack.push(other);
                        id = preferred;
                    }
                    State::Look { look, .. } if !holds(look) => break,
                    State::Look { next, .. } | State::Save { next, .. } | State::Jump { next } => id = next,
                    State::Match => is_match = true,
                }
            }
        }
        is_match
    }
}
