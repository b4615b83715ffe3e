//! Chooses how to search for a pattern that is used often. Many need no automaton.

use std::ops::Range;

use awkrt_syntax::regex::{Look, Node, Tree};

use super::gate::Gate;
use super::scan::{Class, Literal, leading_literal};
use super::wildcards::Wildcards;

pub enum Plan {
    /// `^abc`, `abc$` or `^abc$`
    Anchored(Anchored),
    /// `abc`
    Literal(Box<Literal>),
    /// `[abc]` or `[abc]+`
    Class(Box<Class>),
    /// `abc.*def`
    Wildcards(Box<Wildcards>),
    /// `a.*?b`
    Lazy,
    /// Anything else.
    Automata,
}

impl Plan {
    pub fn new(tree: &Tree) -> Self {
        let mut items = Vec::new();
        tree.push_sequence(tree.root(), &mut items);
        let (at_start, items) =
            items.strip_prefix(&[Node::Look(Look::Start)]).map_or((false, &*items), |rest| (true, rest));
        let (at_end, items) = items.strip_suffix(&[Node::Look(Look::End)]).map_or((false, items), |rest| (true, rest));
        let (bytes, count) = leading_literal(items.iter().copied(), tree.utf8);
        let plan = match items {
            _ if count == items.len() && (at_start || at_end) => {
                Some(Self::Anchored(Anchored { at_start, bytes: bytes.into(), at_end }))
            }
            _ if count == items.len() => Literal::new(&bytes).map(|literal| Self::Literal(literal.into())),
            [item] if !at_start && !at_end => class(tree, *item).map(|class| Self::Class(class.into())),
            _ => None,
        };
        let wildcards = || Wildcards::new(tree, at_start, items, at_end).map(|pattern| Self::Wildcards(pattern.into()));
        plan.or_else(wildcards).unwrap_or(Self::Automata)
    }

    pub fn heap_size(&self) -> usize {
        match self {
            Self::Anchored(anchored) => anchored.bytes.len(),
            Self::Literal(literal) => size_of::<Literal>() + literal.bytes().len(),
            Self::Class(_) => size_of::<Class>(),
            Self::Wildcards(wildcards) => wildcards.heap_size(),
            Self::Lazy | Self::Automata => 0,
        }
    }
}

fn class(tree: &Tree, item: Node) -> Option<Class> {
    if let Some((set, 1)) = tree.as_run(item) {
        return Some(Class::new(set, true));
    }
    let mut branches = Vec::new();
    tree.push_branches(item, &mut branches);
    let mut sets = branches.into_iter().map(|branch| tree.as_set(branch));
    // `a|b|c` is `[abc]`.
    let set = sets.next()??;
    sets.try_fold(set, |mut all, set| {
        all.bytes |= set.filter(|set| !set.has_wide())?.bytes;
        Some(all)
    })
    .map(|set| Class::new(set, false))
}

/// A literal at one end of the text or both.
pub struct Anchored {
    at_start: bool,
    bytes: Box<[u8]>,
    at_end: bool,
}

impl Anchored {
    pub fn gate(&self) -> Gate {
        let at = |is_there| if is_there { &self.bytes[..] } else { &[] };
        Gate::between(at(self.at_start), at(self.at_end))
    }

    #[inline]
    pub fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        let spare = text.len().checked_sub(self.bytes.len())?;
        let start = if self.at_start { 0 } else { spare };
        if start < from || self.at_end && start != spare {
            return None;
        }
        // The literal is mostly short, so a call to `memcmp` would cost more than it saves.
        self.bytes.iter().zip(&text[start..]).all(|(a, b)| a == b).then(|| start..start + self.bytes.len())
    }
}
