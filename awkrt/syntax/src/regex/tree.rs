//! A parsed pattern, with case already dealt with.
//!
//! The nodes lie in one list, each after all that are below it. So a pass over the list works from the leaves up, and
//! nothing recurses, however deep the groups are.

use super::{ByteSet, Set, Unit};

/// A node's place in [`Tree::nodes`].
pub type NodeId = u32;

/// A set's place in [`Tree::sets`].
pub type SetId = u32;

/// A parsed pattern.
#[derive(Debug)]
pub struct Tree {
    /// Never empty. The last is the root.
    pub nodes: Vec<Node>,
    /// The children of each [`Node::Concat`] and [`Node::Alternatives`], side by side.
    pub(super) lists: Vec<NodeId>,
    /// The sets that the nodes refer to.
    pub sets: Vec<Set>,
    /// The number of pairs of parentheses.
    pub groups: u32,
    /// Whether any repeat is lazy.
    pub has_lazy: bool,
    /// Whether units are UTF-8 characters.
    pub utf8: bool,
    /// The characters of one byte that words are made of, if there is a word operator.
    pub word_bytes: Option<ByteSet>,
}

/// An assertion about the place between two units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Look {
    /// `^`
    Start,
    /// `$`
    End,
    /// `\y`
    WordEdge,
    /// `\B`
    NoWordEdge,
    /// `\<`
    WordStart,
    /// `\>`
    WordEnd,
}

/// A part of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// This unit.
    Unit(Unit),
    /// Any member.
    Set(SetId),
    /// Nothing, where the assertion holds.
    Look(Look),
    /// Parentheses, numbered from 1.
    Group(u32, NodeId),
    /// A node several times over.
    Repeat {
        /// What is repeated.
        node: NodeId,
        /// The fewest times.
        min: u16,
        /// The most times, if there is a limit.
        max: Option<u16>,
        /// Whether it takes as little as it can.
        lazy: bool,
    },
    /// Each of a [`Tree::list`] in turn. With none, this matches the empty string.
    Concat(u32, u32),
    /// Any of a [`Tree::list`], the earlier being preferred.
    Alternatives(u32, u32),
}

impl Tree {
    /// The whole pattern.
    pub fn root(&self) -> Node {
        self.nodes[self.nodes.len() - 1]
    }

    /// The node with this number.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id as usize]
    }

    /// The set with this number.
    #[inline]
    pub fn set(&self, id: SetId) -> &Set {
        &self.sets[id as usize]
    }

    /// The children of a node that holds these two numbers.
    #[inline]
    pub fn list(&self, start: u32, end: u32) -> &[NodeId] {
        &self.lists[start as usize..end as usize]
    }

    /// `node` without any parentheses around it.
    pub fn ungrouped(&self, mut node: Node) -> Node {
        while let Node::Group(_, inner) = node {
            node = self.node(inner);
        }
        node
    }

    /// Appends what must match one after another for `node` to match, looking through parentheses.
    pub fn push_sequence(&self, node: Node, items: &mut Vec<Node>) {
        self.flatten(node, items, |node| if let Node::Concat(start, end) = node { Some((start, end)) } else { None });
    }

    /// Appends the nodes of which one must match for `node` to match, looking through parentheses.
    pub fn push_branches(&self, node: Node, branches: &mut Vec<Node>) {
        let list = |node| if let Node::Alternatives(start, end) = node { Some((start, end)) } else { None };
        self.flatten(node, branches, list);
    }

    fn flatten(&self, mut node: Node, out: &mut Vec<Node>, list_of: fn(Node) -> Option<(u32, u32)>) {
        let (mut rest, mut outer): (&[NodeId], _) = (&[], Vec::new());
        loop {
            node = self.ungrouped(node);
            match list_of(node) {
                Some((start, end)) => {
                    outer.extend((!rest.is_empty()).then_some(rest));
                    rest = self.list(start, end);
                    out.reserve(rest.len());
                }
                None => out.push(node),
            }
            if rest.is_empty() {
                let Some(resumed) = outer.pop() else { return };
                rest = resumed;
            }
            (node, rest) = (self.node(rest[0]), &rest[1..]);
        }
    }

    /// The set that `node` is, if it is a unit or a set.
    pub fn as_set(&self, node: Node) -> Option<Set> {
        match self.ungrouped(node) {
            Node::Unit(unit) => Some(Set::of(unit, self.utf8)),
            Node::Set(id) => Some(self.set(id).clone()),
            _ => None,
        }
    }

    /// The set and the fewest times, if `node` is a unit or a set repeated without limit.
    pub fn as_run(&self, node: Node) -> Option<(Set, u16)> {
        let Node::Repeat { node, min, max: None, .. } = node else { return None };
        Some((self.as_set(self.node(node))?, min))
    }

    /// The bytes that it takes on the heap.
    pub fn heap_size(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>()
            + self.lists.capacity() * size_of::<NodeId>()
            + self.sets.iter().map(|set| size_of::<Set>() + set.heap_size()).sum::<usize>()
    }
}
