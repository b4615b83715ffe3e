//! Reads a pattern into a [`Tree`], without recursion.
//!
//! ```text
//! regex  : branch ('|' branch)*
//! branch : (assertion | atom repeat*)*
//! atom   : '(' regex ')' | bracket | '.' | '\' character | character
//! repeat : ('*' | '+' | '?' | '{' count? (',' count?)? '}') '?'?
//! ```

use std::mem;

use super::kind::has_case;
use super::set::Mode;
use super::{CodePage, Flags, Flaw, Look, Node, NodeId, Set, SetId, Tree, Unit, bracket, escapes, first_unit};
use crate::dialect::Dialect;

/// The largest number in an interval, as in gawk.
pub(super) const MAX_COUNT: u32 = 32_767;

/// The longest pattern whose nodes can all be numbered.
const MAX_LEN: usize = 1 << 30;

/// A set that is equal to one of the first so many is kept only once.
const SETS_COMPARED: usize = 256;

/// Parses `pattern`. `code_page` says what the bytes beyond ASCII are outside UTF-8: without it they are in no class.
///
/// # Errors
/// If the pattern is invalid.
pub fn parse(pattern: &[u8], flags: Flags, code_page: Option<&dyn CodePage>) -> Result<Tree, Flaw> {
    if pattern.len() > MAX_LEN {
        return Err(Flaw::TooLarge);
    }
    let pattern = escapes::expand(pattern, &flags.dialect);
    let (nodes, lists) = (Vec::with_capacity(pattern.len() + 2), Vec::with_capacity(pattern.len()));
    let mut parser = Parser {
        rest: &pattern,
        dialect: &flags.dialect,
        mode: Mode { utf8: flags.utf8, ignore_case: flags.ignore_case, code_page, release: &flags.dialect.release },
        tree: Tree { nodes, lists, sets: Vec::new(), groups: 0, has_lazy: false, utf8: flags.utf8, word_bytes: None },
        pending: Vec::with_capacity(pattern.len().min(64)),
        current: Level::default(),
        outer: Vec::new(),
    };
    while let Some(unit) = parser.next_unit() {
        parser.item(unit)?;
    }
    if !parser.outer.is_empty() {
        return Err(Flaw::UnclosedGroup);
    }
    parser.finish_level();
    Ok(parser.tree)
}

/// The whole pattern, or a group that is still open.
#[derive(Default)]
struct Level {
    group: u32,
    /// Where its finished branches start in [`Parser::pending`].
    first_branch: usize,
    /// Where the items of its last branch start there.
    first_item: usize,
}

struct Parser<'a> {
    rest: &'a [u8],
    dialect: &'a Dialect,
    mode: Mode<'a>,
    tree: Tree,
    /// The nodes that have no parent yet.
    pending: Vec<NodeId>,
    current: Level,
    outer: Vec<Level>,
}

impl Parser<'_> {
    fn next_unit(&mut self) -> Option<Unit> {
        let (unit, len) = first_unit(self.rest, self.mode.utf8)?;
        self.rest = &self.rest[len..];
        Some(unit)
    }

    fn push(&mut self, node: Node) {
        self.pending.push(self.tree.nodes.len() as NodeId);
        self.tree.nodes.push(node);
    }

    /// Replaces the last pending node with its parent.
    fn wrap(&mut self, parent: impl FnOnce(NodeId) -> Node) {
        if let Some(child) = self.pending.pop() {
            self.push(parent(child));
        }
    }

    /// Makes one node of the pending ones from `first` on.
    fn gather(&mut self, first: usize, parent: fn(u32, u32) -> Node) {
        if self.pending.len() != first + 1 {
            let start = self.tree.lists.len() as u32;
            self.tree.lists.extend(self.pending.drain(first..));
            self.push(parent(start, self.tree.lists.len() as u32));
        }
    }

    fn finish_level(&mut self) {
        self.gather(self.current.first_item, Node::Concat);
        // For the extent of groups, gawk reads `(|a)` as `(a|)`.
        if let [first, second, ..] = &mut self.pending[self.current.first_branch..]
            && matches!(self.tree.node(*first), Node::Concat(start, end) if start == end)
        {
            mem::swap(first, second);
        }
        self.gather(self.current.first_branch, Node::Alternatives);
    }

    /// Deals with the construct that starts with `unit`.
    fn item(&mut self, unit: Unit) -> Result<(), Flaw> {
        match u8::try_from(unit) {
            Ok(b'(') => {
                self.tree.groups += 1;
                let first = self.pending.len();
                let inner = Level { group: self.tree.groups, first_branch: first, first_item: first };
                self.outer.push(mem::replace(&mut self.current, inner));
            }
            Ok(b')') => match self.outer.pop() {
                Some(outer) => {
                    self.finish_level();
                    let group = mem::replace(&mut self.current, outer).group;
                    self.wrap(|inner| Node::Group(group, inner));
                }
                None => self.literal(unit),
            },
            Ok(b'|') => {
                self.gather(self.current.first_item, Node::Concat);
                self.current.first_item = self.pending.len();
            }
            Ok(operator @ (b'*' | b'+' | b'?' | b'{')) => self.repeat(operator)?,
            Ok(b'^') => self.push(Node::Look(Look::Start)),
            Ok(b'$') => self.push(Node::Look(Look::End)),
            Ok(b'.') => self.set(Set::default().finish(true, self.mode)),
            Ok(b'[') => {
                let set = bracket::parse(&mut self.rest, self.mode)?;
                self.set(set);
            }
            Ok(b'\\') => self.escaped()?,
            _ => self.literal(unit),
        }
        Ok(())
    }

    fn repeat(&mut self, operator: u8) -> Result<(), Flaw> {
        let operand = self.pending[self.current.first_item..].last().map(|&id| self.tree.node(id));
        let is_strict = self.dialect.release.strict_regexes;
        let bounds = match (operand, operator) {
            (_, b'{') if is_strict && !self.rest.first().is_some_and(u8::is_ascii_digit) => None,
            (None, _) if is_strict => return Err(Flaw::NothingToRepeat),
            (None | Some(Node::Look(_)), _) if !is_strict && self.dialect.literal_leading_repeat => None,
            (None | Some(Node::Look(_)), _) if !is_strict => return Err(Flaw::NothingToRepeat),
            (_, b'*') => Some((0, None)),
            (_, b'+') => Some((1, None)),
            (_, b'?') => Some((0, Some(1))),
            _ => self.interval()?,
        };
        match bounds {
            Some((min, max)) => {
                let lazy = self.dialect.release.lazy_repeats && self.rest.starts_with(b"?");
                self.rest = &self.rest[usize::from(lazy)..];
                self.tree.has_lazy |= lazy;
                self.wrap(|node| Node::Repeat { node, min, max, lazy });
            }
            None => self.literal(operator.into()),
        }
        Ok(())
    }

    /// The bounds after a `{`, or `None` if the brace is an ordinary character.
    fn interval(&mut self) -> Result<Option<(u16, Option<u16>)>, Flaw> {
        let (min, rest) = count(self.rest);
        let (max, rest) = match rest {
            [b',', rest @ ..] => count(rest),
            [b'}', ..] if min.is_none() => return Err(Flaw::BadInterval),
            _ => (min, rest),
        };
        let min = min.unwrap_or(0);
        match rest {
            [b',', ..] => Err(Flaw::BadInterval),
            [b'}', ..] if max.is_some_and(|max| max < min) => Err(Flaw::BadInterval),
            [b'}', ..] if max.unwrap_or(min) > MAX_COUNT => Err(Flaw::CountTooLarge),
            [b'}', rest @ ..] => {
                self.rest = rest;
                Ok(Some((min as u16, max.map(|max| max as u16))))
            }
            _ if self.dialect.release.strict_regexes => Err(Flaw::BadInterval),
            _ => Ok(None),
        }
    }

    /// What follows a backslash: one of gawk's operators, or else the character itself.
    fn escaped(&mut self) -> Result<(), Flaw> {
        let unit = self.next_unit().ok_or(Flaw::TrailingBackslash)?;
        match u8::try_from(unit).ok().filter(|_| self.dialect.gawk_extensions) {
            Some(b'y') => self.word_operator(Look::WordEdge),
            Some(b'B') => self.word_operator(Look::NoWordEdge),
            Some(b'<') => self.word_operator(Look::WordStart),
            Some(b'>') => self.word_operator(Look::WordEnd),
            Some(b'`') => self.push(Node::Look(Look::Start)),
            Some(b'\'') => self.push(Node::Look(Look::End)),
            Some(letter @ (b'w' | b'W')) => self.set(Set::word(self.mode).finish(letter == b'W', self.mode)),
            Some(letter @ (b's' | b'S')) => {
                let mut set = Set::default();
                set.add_class(b"space", self.mode);
                self.set(set.finish(letter == b'S', self.mode));
            }
            _ => self.literal(unit),
        }
        Ok(())
    }

    fn word_operator(&mut self, look: Look) {
        self.tree.word_bytes.get_or_insert_with(|| Set::word(self.mode).bytes);
        self.push(Node::Look(look));
    }

    fn literal(&mut self, unit: Unit) {
        let utf8 = self.mode.utf8;
        if self.mode.ignore_case && (unit < 0x80 || !utf8 || has_case(unit)) {
            self.set(Set::of(unit, utf8).finish(false, self.mode));
        } else {
            self.push(Node::Unit(unit));
        }
    }

    fn set(&mut self, set: Set) {
        if let Some(unit) = set.sole_member() {
            return self.push(Node::Unit(unit));
        }
        let sets = &mut self.tree.sets;
        let id = sets.iter().take(SETS_COMPARED).position(|known| *known == set).unwrap_or_else(|| {
            sets.push(set);
            sets.len() - 1
        });
        self.push(Node::Set(id as SetId));
    }
}

/// The decimal number that starts `text`, and what follows it.
fn count(text: &[u8]) -> (Option<u32>, &[u8]) {
    let (digits, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let values = digits.iter().map(|digit| u32::from(digit - b'0'));
    (values.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit)), rest)
}
