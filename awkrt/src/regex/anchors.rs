//! Works out whether every match of a pattern touches an end of the text, as those of `^ +| +$` do.

use awkrt_syntax::regex::{Look, Node, Tree};

/// What holds for every match.
#[derive(Clone, Copy, Default)]
pub struct Anchors {
    pub at_start: bool,
    pub at_end: bool,
    pub at_either: bool,
}

impl Anchors {
    pub fn of(tree: &Tree) -> Self {
        let mut all: Vec<Self> = Vec::with_capacity(tree.nodes.len());
        for &node in &tree.nodes {
            let combine = |start, end, join: fn(bool, bool) -> bool| {
                tree.list(start, end).iter().map(|&id| all[id as usize]).reduce(|a, b| Self {
                    at_start: join(a.at_start, b.at_start),
                    at_end: join(a.at_end, b.at_end),
                    at_either: join(a.at_either, b.at_either),
                })
            };
            let anchors = match node {
                Node::Look(Look::Start) => Some(Self { at_start: true, at_end: false, at_either: true }),
                Node::Look(Look::End) => Some(Self { at_start: false, at_end: true, at_either: true }),
                Node::Group(_, node) | Node::Repeat { node, min: 1.., .. } => Some(all[node as usize]),
                Node::Concat(start, end) => combine(start, end, |a, b| a || b),
                Node::Alternatives(start, end) => combine(start, end, |a, b| a && b),
                _ => None,
            };
            all.push(anchors.unwrap_or_default());
        }
        all.pop().unwrap_or_default()
    }
}
