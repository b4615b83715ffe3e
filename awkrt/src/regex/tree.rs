//! A parsed pattern. Case is already dealt with, and the parser's limit on depth makes recursion over it safe.

use regex_syntax::hir::Look;

use super::set::Set;
use super::text::Unit;

pub struct Tree {
    pub root: Node,
    /// The number of pairs of parentheses.
    pub groups: u32,
    /// How deep groups and repeats nest.
    pub depth: usize,
}

pub enum Node {
    Unit(Unit),
    Set(Set),
    /// An anchor or a word operator. The ASCII word assertions stand for the locale's.
    Look(Look),
    /// Parentheses, numbered from 1.
    Group(u32, Box<Node>),
    Repeat {
        node: Box<Node>,
        min: u32,
        max: Option<u32>,
    },
    /// With no items, this matches the empty string.
    Concat(Vec<Node>),
    Alternatives(Vec<Node>),
}

impl Node {
    fn children(&self) -> &[Node] {
        match self {
            Self::Unit(_) | Self::Set(_) | Self::Look(_) => &[],
            Self::Group(_, node) | Self::Repeat { node, .. } => std::slice::from_ref(node),
            Self::Concat(nodes) | Self::Alternatives(nodes) => nodes,
        }
    }

    /// Visits this node and all below it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Node)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }

    /// What must match one after another for this node to match, looking through parentheses.
    pub fn sequence(&self) -> Vec<&Node> {
        let mut items = Vec::with_capacity(self.children().len());
        self.push_sequence(&mut items);
        items
    }

    fn push_sequence<'a>(&'a self, items: &mut Vec<&'a Node>) {
        match self {
            Self::Group(..) | Self::Concat(_) => self.children().iter().for_each(|child| child.push_sequence(items)),
            _ => items.push(self),
        }
    }

    /// The set that this node is, if it matches exactly one unit.
    pub fn as_set(&self) -> Option<Set> {
        match self {
            Self::Unit(unit) => Some(Set::of(*unit)),
            Self::Set(set) => Some(set.clone()),
            Self::Group(_, node) => node.as_set(),
            _ => None,
        }
    }

    /// The most units that a match can have.
    pub fn max_units(&self) -> Option<usize> {
        match self {
            Self::Unit(_) | Self::Set(_) => Some(1),
            Self::Look(_) => Some(0),
            Self::Group(_, node) => node.max_units(),
            Self::Repeat { node, max, .. } => node.max_units()?.checked_mul((*max)? as usize),
            Self::Concat(nodes) => nodes.iter().try_fold(0, |sum, node| node.max_units()?.checked_add(sum)),
            Self::Alternatives(nodes) => nodes.iter().try_fold(0, |most, node| Some(node.max_units()?.max(most))),
        }
    }
}

/// The bytes of the plain characters that start `items`, and how many items they are. An invalid byte is not plain,
/// since a search for bytes could find it inside a character.
pub fn leading_literal(items: &[&Node], utf8: bool) -> (Vec<u8>, usize) {
    let mut bytes = Vec::new();
    for (count, item) in items.iter().enumerate() {
        match item {
            Node::Unit(unit) if !utf8 => bytes.push(*unit as u8),
            Node::Unit(unit) => match char::from_u32(*unit) {
                Some(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
                None => return (bytes, count),
            },
            _ => return (bytes, count),
        }
    }
    (bytes, items.len())
}
