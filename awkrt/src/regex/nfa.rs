//! Turns a [`Tree`] into an NFA over its [`Alphabet`]. The size is checked beforehand, so that building can wait
//! until the first search and cannot fail.

use corosensei::stack::DefaultStack;
use regex_automata::nfa::thompson::{self, NFA, State};
use regex_automata::util::primitives::StateID;
use regex_syntax::hir::{Capture, Hir, Repetition};

use super::Flaw;
use super::alphabet::Alphabet;
use super::set::Set;
use super::tree::{Node, Tree};

/// The most states that repeats may add to those written in the pattern.
const MAX_ADDED_STATES: usize = 500_000;

/// The most states in all, well within what the NFA can number.
const MAX_STATES: usize = 50_000_000;

/// The NFA compiler recurses, with frames of some kilobytes. A pattern deeper than this gets a stack of its own.
const SHALLOW: usize = 6;
const STACK_PER_LEVEL: usize = 64 << 10;

/// Where an offset is kept for each end of each group, this marks one that the match did not pass.
pub const UNSET: usize = usize::MAX;

pub fn check_size(tree: &Tree, alphabet: &Alphabet) -> Result<(), Flaw> {
    let mut nodes = 0;
    tree.root.walk(&mut |_| nodes += 1);
    let limit = MAX_STATES.min(MAX_ADDED_STATES + 8 * nodes);
    if states(&tree.root, alphabet) <= limit { Ok(()) } else { Err(Flaw::TooLarge) }
}

/// An estimate, right to within a small factor.
fn states(node: &Node, alphabet: &Alphabet) -> usize {
    match node {
        Node::Unit(0x80..) if alphabet.is_wide() => 4,
        Node::Unit(_) | Node::Look(_) => 1,
        Node::Set(set) => alphabet.cost(set),
        Node::Group(_, node) => states(node, alphabet).saturating_add(2),
        Node::Repeat { node, min, max } => {
            states(node, alphabet).saturating_add(1).saturating_mul(max.unwrap_or(*min).max(1) as usize)
        }
        Node::Concat(nodes) | Node::Alternatives(nodes) => {
            nodes.iter().fold(1, |sum, node| states(node, alphabet).saturating_add(sum))
        }
    }
}

pub fn build(tree: &Tree, alphabet: &Alphabet) -> NFA {
    match (tree.depth > SHALLOW).then(|| DefaultStack::new(tree.depth * STACK_PER_LEVEL)) {
        Some(Ok(stack)) => corosensei::on_stack(stack, || compile(tree, alphabet)),
        _ => compile(tree, alphabet),
    }
}

fn compile(tree: &Tree, alphabet: &Alphabet) -> NFA {
    thompson::Compiler::new()
        .configure(thompson::Config::new().utf8(false))
        .build_from_hir(&translate(&tree.root, alphabet))
        .expect("`check_size` has passed, and size is the only cause of failure")
}

fn translate(node: &Node, alphabet: &Alphabet) -> Hir {
    let boxed = |node| Box::new(translate(node, alphabet));
    match node {
        Node::Unit(unit @ 0..0x80) => Hir::literal([*unit as u8]),
        Node::Unit(unit) => alphabet.class(&Set::of(*unit)),
        Node::Set(set) => alphabet.class(set),
        Node::Look(look) => Hir::look(*look),
        Node::Group(index, node) => Hir::capture(Capture { index: *index, name: None, sub: boxed(node) }),
        Node::Repeat { node, min, max } => {
            Hir::repetition(Repetition { min: *min, max: *max, greedy: true, sub: boxed(node) })
        }
        Node::Concat(nodes) => Hir::concat(translate_all(nodes, alphabet)),
        Node::Alternatives(nodes) => Hir::alternation(translate_all(nodes, alphabet)),
    }
}

fn translate_all(nodes: &[Node], alphabet: &Alphabet) -> Vec<Hir> {
    let mut translated = Vec::with_capacity(nodes.len());
    for node in nodes {
        translated.push(translate(node, alphabet));
    }
    translated
}

/// Where `state` goes on reading `byte`.
#[inline]
pub fn transition(state: &State, byte: u8) -> Option<StateID> {
    match state {
        State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
        State::Sparse(transitions) => transitions.matches_byte(byte),
        State::Dense(transitions) => transitions.matches_byte(byte),
        _ => None,
    }
}
