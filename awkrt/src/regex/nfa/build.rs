//! Turns a [`Tree`] into an [`Nfa`], from the root down and without recursion.
//!
//! Each node is given the state `at` which it begins, for it to fill in, and the state that comes `next`.

use awkrt_syntax::regex::{Look, Node, Tree};

use super::{Atom, Nfa, Purpose, START, State, StateId};

impl Nfa {
    pub fn new(tree: &Tree, purpose: Purpose) -> Self {
        let nfa = Self { states: Vec::with_capacity(tree.nodes.len() + 8), choices: 0, items: Vec::new() };
        let mut builder = Builder { tree, purpose, nfa, waiting: Vec::new() };
        let (_, end) = (builder.reserve(), builder.reserve());
        if purpose == Purpose::Groups {
            builder.expand(tree.root(), START, end);
        } else {
            builder.top_level(end);
        }
        while let Some((node, at, next)) = builder.waiting.pop() {
            builder.expand(node, at, next);
        }
        builder.nfa
    }
}

struct Builder<'a> {
    tree: &'a Tree,
    purpose: Purpose,
    nfa: Nfa,
    waiting: Vec<(Node, StateId, StateId)>,
}

impl Builder<'_> {
    fn reserve(&mut self) -> StateId {
        self.nfa.states.push(State::Match);
        self.nfa.states.len() as StateId - 1
    }

    fn set(&mut self, at: StateId, state: State) {
        self.nfa.states[at as usize] = state;
    }

    fn choice(&mut self) -> u32 {
        self.nfa.choices += 1;
        self.nfa.choices - 1
    }

    fn split(&mut self, at: StateId, preferred: StateId, other: StateId) {
        let choice = self.choice();
        self.set(at, State::Split { preferred, other, choice });
    }

    fn place(&mut self, node: Node, at: StateId, next: StateId) {
        match Atom::of(node) {
            Some(atom) => self.set(at, State::Read { atom, next }),
            None => self.waiting.push((node, at, next)),
        }
    }

    /// Places `node` at `at`, and reserves the state after it.
    fn place_before(&mut self, node: Node, at: StateId) -> StateId {
        let next = self.reserve();
        self.place(node, at, next);
        next
    }

    /// Appends what must match one after another for `node` to match, in the order of reading.
    fn push_sequence(&self, node: Node, items: &mut Vec<Node>) {
        let start = items.len();
        self.tree.push_sequence(node, items);
        if self.purpose == Purpose::Backward {
            items[start..].reverse();
        }
    }

    fn top_level(&mut self, end: StateId) {
        let (mut items, mut at) = (Vec::new(), START);
        self.push_sequence(self.tree.root(), &mut items);
        for item in items {
            self.nfa.items.push((item, at));
            at = self.place_before(item, at);
        }
        self.set(at, State::Jump { next: end });
    }

    fn expand(&mut self, node: Node, at: StateId, next: StateId) {
        let tree = self.tree;
        match node {
            Node::Unit(_) | Node::Set(_) => self.place(node, at, next),
            Node::Look(look) => {
                let look = if self.purpose == Purpose::Backward { mirrored(look) } else { look };
                self.set(at, State::Look { look, next });
            }
            Node::Group(number, inner) if self.purpose == Purpose::Groups => {
                let inside = self.reserve();
                self.set(at, State::Save { slot: 2 * number, next: inside });
                let end = self.place_before(tree.node(inner), inside);
                self.set(end, State::Save { slot: 2 * number + 1, next });
            }
            Node::Group(_, inner) => self.place(tree.node(inner), at, next),
            Node::Repeat { node, min, max, .. } => self.repeat(tree.node(node), min, max, at, next),
            Node::Concat(start, end) => {
                let items = tree.list(start, end).iter().map(|&id| tree.node(id));
                if self.purpose == Purpose::Backward {
                    self.sequence(items.rev(), at, next);
                } else {
                    self.sequence(items, at, next);
                }
            }
            Node::Alternatives(start, end) if self.purpose == Purpose::Groups => {
                let (branches, mut at) = (tree.list(start, end), at);
                for (index, &branch) in branches.iter().enumerate() {
                    let entry = self.branch(&mut at, index + 1 == branches.len());
                    self.place(tree.node(branch), entry, next);
                }
            }
            Node::Alternatives(..) => self.trie(node, at, next),
        }
    }

    fn sequence(&mut self, mut items: impl ExactSizeIterator<Item = Node>, mut at: StateId, next: StateId) {
        while let Some(item) = items.next() {
            if items.len() == 0 {
                return self.place(item, at, next);
            }
            at = self.place_before(item, at);
        }
        self.set(at, State::Jump { next });
    }

    /// The state for one of several branches that begin at `at`, which moves on to the others.
    fn branch(&mut self, at: &mut StateId, is_last: bool) -> StateId {
        if is_last {
            return *at;
        }
        let (entry, others) = (self.reserve(), self.reserve());
        self.split(std::mem::replace(at, others), entry, others);
        entry
    }

    fn repeat(&mut self, node: Node, min: u16, max: Option<u16>, mut at: StateId, next: StateId) {
        let node = if self.purpose == Purpose::Groups { node } else { self.tree.ungrouped(node) };
        let atom = Atom::of(node);
        let loops_on_last_copy = max.is_none() && atom.is_none();
        for _ in u16::from(loops_on_last_copy)..min {
            at = self.place_before(node, at);
        }
        for _ in min..max.unwrap_or(loops_on_last_copy.into()) {
            let copy = self.reserve();
            self.split(at, copy, next);
            at = if loops_on_last_copy { copy } else { self.place_before(node, copy) };
        }
        match (max, atom) {
            (Some(_), _) => self.set(at, State::Jump { next }),
            (None, Some(atom)) => {
                let choice = self.choice();
                self.set(at, State::Star { atom, next, choice });
            }
            (None, None) => {
                let again = self.place_before(node, at);
                self.split(again, at, next);
            }
        }
    }

    /// Places alternatives so that those which begin alike share their first states.
    fn trie(&mut self, node: Node, at: StateId, next: StateId) {
        let (mut branches, mut items, mut ends) = (Vec::new(), Vec::new(), vec![0]);
        self.tree.push_branches(node, &mut branches);
        for branch in branches {
            self.push_sequence(branch, &mut items);
            ends.push(items.len());
        }
        let mut branches: Vec<&[Node]> = ends.windows(2).map(|ends| &items[ends[0]..ends[1]]).collect();
        branches.sort_unstable();
        branches.dedup();
        let mut forks = vec![(&branches[..], 0, at)];
        while let Some((branches, depth, mut at)) = forks.pop() {
            let mut groups = branches.chunk_by(|a, b| a.get(depth) == b.get(depth)).peekable();
            while let Some(group) = groups.next() {
                let entry = self.branch(&mut at, groups.peek().is_none());
                match group {
                    [only] => self.sequence(only[depth..].iter().copied(), entry, next),
                    _ => forks.push((group, depth + 1, self.place_before(group[0][depth], entry))),
                }
            }
        }
    }
}

/// What an assertion is to one who reads backwards.
fn mirrored(look: Look) -> Look {
    match look {
        Look::Start => Look::End,
        Look::End => Look::Start,
        Look::WordStart => Look::WordEnd,
        Look::WordEnd => Look::WordStart,
        Look::WordEdge | Look::NoWordEdge => look,
    }
}
