//! Patterns that need no automaton: a literal, perhaps anchored, and one set, perhaps repeated.

use std::cmp::Reverse;
use std::ops::Range;

use memchr::memmem::Finder;
use regex_syntax::hir::Look;

use super::set::Table;
use super::tree::{Node, leading_literal};
use super::{Flags, Separator};

/// With more alternatives than this, the DFA is quicker than trying each.
const MAX_BRANCHES: usize = 4;

pub enum Shortcut {
    /// `abc`
    Contains(Literal),
    /// `^abc`
    StartsWith(Vec<u8>),
    /// `abc$`
    EndsWith(Vec<u8>),
    /// `^abc$`
    Equals(Vec<u8>),
    /// `[abc]`
    One(Box<Table>),
    /// `[abc]+`
    Run(Box<Table>),
    /// `^[abc]+`, or with a `min_len` of 0, `^[abc]*`
    LeadingRun { table: Box<Table>, min_len: usize },
    /// `[abc]+$`, or with a `min_len` of 0, `[abc]*$`
    TrailingRun { table: Box<Table>, min_len: usize },
    /// `^ +| +$`: a few alternatives, each a shortcut that looks only at an end of the text.
    AtEnds(Vec<Shortcut>),
}

impl Shortcut {
    pub fn new(root: &Node, flags: Flags) -> Option<Self> {
        match &root.sequence()[..] {
            [Node::Alternatives(branches)] if branches.len() <= MAX_BRANCHES => {
                let at_end = |branch: &Node| Self::of_sequence(&branch.sequence(), flags).filter(Self::is_anchored);
                branches.iter().map(at_end).collect::<Option<_>>().map(Self::AtEnds)
            }
            items => Self::of_sequence(items, flags),
        }
    }

    fn is_anchored(&self) -> bool {
        !matches!(self, Self::Contains(_) | Self::One(_) | Self::Run(_))
    }

    fn of_sequence(items: &[&Node], flags: Flags) -> Option<Self> {
        let (at_start, items) = match items {
            [Node::Look(Look::Start), rest @ ..] => (true, rest),
            all => (false, all),
        };
        let (at_end, items) = match items {
            [rest @ .., Node::Look(Look::End)] => (true, rest),
            all => (false, all),
        };
        let (bytes, count) = leading_literal(items, flags.utf8);
        if count == items.len() {
            return Some(match (at_start, at_end) {
                (false, false) => Self::Contains(Literal::new(&bytes)?),
                (true, false) => Self::StartsWith(bytes),
                (false, true) => Self::EndsWith(bytes),
                (true, true) => Self::Equals(bytes),
            });
        }
        let table = |node: &Node| node.as_set().map(|set| Table::new(set, flags));
        match (at_start, items, at_end) {
            (false, [Node::Repeat { node, min: 1, max: None }], false) => Some(Self::Run(table(node)?)),
            (true, [Node::Repeat { node, min: min @ 0..=1, max: None }], false) => {
                Some(Self::LeadingRun { table: table(node)?, min_len: *min as usize })
            }
            (false, [Node::Repeat { node, min: min @ 0..=1, max: None }], true) => {
                Some(Self::TrailingRun { table: table(node)?, min_len: *min as usize })
            }
            (false, [node], false) => Some(Self::One(table(node)?)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn find_at(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        let rest = &text[from..];
        match self {
            Self::Contains(literal) => literal.find(rest).map(|at| from + at..from + at + literal.bytes().len()),
            Self::StartsWith(bytes) => (from == 0 && starts_with(text, bytes)).then_some(0..bytes.len()),
            Self::EndsWith(bytes) => rest.ends_with(bytes).then(|| text.len() - bytes.len()..text.len()),
            Self::Equals(bytes) => (from == 0 && text == bytes).then_some(0..text.len()),
            Self::One(table) => table.find(text, from).map(|(start, end)| start..end),
            Self::Run(table) => table.find(text, from).map(|(start, end)| start..table.run_end(text, end)),
            Self::LeadingRun { table, min_len } => {
                (from == 0).then(|| 0..table.run_end(text, 0)).filter(|run| run.len() >= *min_len)
            }
            Self::TrailingRun { table, min_len } => {
                Some(from + table.run_start(rest)..text.len()).filter(|run| run.len() >= *min_len)
            }
            Self::AtEnds(branches) => leftmost_longest(branches, text, from),
        }
    }
}

#[inline(never)]
fn leftmost_longest(branches: &[Shortcut], text: &[u8], from: usize) -> Option<Range<usize>> {
    branches
        .iter()
        .filter_map(|branch| branch.find_at(text, from))
        .min_by_key(|found| (found.start, Reverse(found.end)))
}

/// Most texts differ in the first byte, and testing that here saves a call to `memcmp`.
fn starts_with(text: &[u8], prefix: &[u8]) -> bool {
    prefix.is_empty() || text.first() == prefix.first() && text.starts_with(prefix)
}

/// Bytes to search for, at least one.
pub enum Literal {
    Byte(u8),
    Bytes(Box<Finder<'static>>),
}

impl Literal {
    pub fn new(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [] => None,
            [byte] => Some(Self::Byte(*byte)),
            _ => Some(Self::Bytes(Box::new(Finder::new(bytes).into_owned()))),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Byte(byte) => std::slice::from_ref(byte),
            Self::Bytes(finder) => finder.needle(),
        }
    }

    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Byte(byte) => memchr::memchr(*byte, text),
            Self::Bytes(finder) => finder.find(text),
        }
    }

    pub fn find_separator(&self, text: &[u8], from: usize, at_input_end: bool) -> Separator {
        let len = self.bytes().len();
        match self.find(&text[from..]) {
            Some(at) => Separator::Found(from + at..from + at + len),
            None if at_input_end => Separator::None,
            None => Separator::NeedMore { resume: from.max(text.len().saturating_sub(len - 1)) },
        }
    }
}
