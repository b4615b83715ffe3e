//! Patterns that are literals with `.*` between them, such as `GET.*html`, `^.*/` and `#.*$`. Each literal is one search.

use std::cell::Cell;
use std::ops::Range;

use awkrt_syntax::regex::{Node, Tree};
use awkrt_syntax::utf8;

use super::gate::Gate;
use super::scan::{Literal, leading_literal};

/// After this many bytes have been searched in vain at once, the text is taken to be mostly invalid.
const MAX_WASTE: usize = 4096;

/// The text has a byte that is no character, which `.` does not match.
pub struct Invalid;

pub struct Wildcards {
    at_start: bool,
    first: Option<Literal>,
    middle: Vec<Literal>,
    last: Option<Literal>,
    at_end: bool,
    utf8: bool,
    has_given_up: Cell<bool>,
}

impl Wildcards {
    /// For `items` that follow `^` if `at_start`, and come before `$` if `at_end`.
    pub fn new(tree: &Tree, at_start: bool, items: &[Node], at_end: bool) -> Option<Self> {
        let is_wildcard = |&item: &Node| tree.as_run(item).is_some_and(|(set, min)| min == 0 && set.is_any(tree.utf8));
        let literal = |piece: &[Node]| {
            let (bytes, count) = leading_literal(piece.iter().copied(), tree.utf8);
            (count == piece.len()).then(|| Literal::new(&bytes))
        };
        let is_plain = |item: &Node| matches!(item, Node::Unit(_)) || is_wildcard(item);
        let mut pieces = items.iter().all(is_plain).then(|| items.split(is_wildcard))?;
        let (first, last) = (literal(pieces.next()?)?, literal(pieces.next_back()?)?);
        let middle = pieces.filter_map(|piece| literal(piece).map_or(Some(None), |found| found.map(Some)));
        let middle = middle.collect::<Option<_>>()?;
        Some(Self { at_start, first, middle, last, at_end, utf8: tree.utf8, has_given_up: Cell::new(false) })
    }

    pub fn gate(&self) -> Gate {
        let ends = [(&self.first, self.at_start), (&self.last, self.at_end)];
        let [start, end] =
            ends.map(|(literal, is_at_end)| literal.as_ref().filter(|_| is_at_end).map_or(&[][..], Literal::bytes));
        Gate::between(start, end)
    }

    /// The leftmost-longest match at or after `from` or, if `any`, a part of some match.
    #[inline]
    pub fn find(&self, text: &[u8], from: usize, any: bool) -> Result<Option<Range<usize>>, Invalid> {
        if self.has_given_up.get() {
            return Err(Invalid);
        }
        let Some(found) = self.find_in_bytes(text, from, any) else { return Ok(None) };
        let matched = &text[found.clone()];
        if self.utf8 && utf8::ascii_len(matched) < matched.len() && str::from_utf8(matched).is_err() {
            self.has_given_up.set(text.len() - from > MAX_WASTE);
            return Err(Invalid);
        }
        Ok(Some(found))
    }

    /// The same if `.` matched any byte.
    #[inline(always)]
    fn find_in_bytes(&self, text: &[u8], from: usize, any: bool) -> Option<Range<usize>> {
        let last = self.last.as_ref().map_or(&[][..], Literal::bytes);
        if self.at_start && from > 0 || self.at_end && !last.is_empty() && !text.ends_with(last) {
            return None;
        }
        let mut found = match &self.first {
            None => from..from,
            Some(first) if self.at_start => text.starts_with(first.bytes()).then(|| 0..first.bytes().len())?,
            Some(first) => first.find(text, from)?,
        };
        for literal in &self.middle {
            found.end = literal.find(text, found.end)?.end;
        }
        found.end = match &self.last {
            _ if self.at_end => (text.len() - found.end >= last.len()).then_some(text.len())?,
            None if any => found.end,
            None => text.len(),
            Some(last) if any => last.find(text, found.end)?.end,
            Some(last) => last.find_last(text, found.end)?.end,
        };
        Some(found)
    }

    pub fn heap_size(&self) -> usize {
        size_of::<Self>() + self.middle.len() * size_of::<Literal>()
    }
}
