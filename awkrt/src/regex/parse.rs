//! Reads a pattern into a [`Tree`], no deeper than [`MAX_DEPTH`], without recursion.
//!
//! ```text
//! regex  : branch ('|' branch)*
//! branch : (assertion | atom repeat*)*
//! atom   : '(' regex ')' | bracket | '.' | '\' character | character
//! repeat : '*' | '+' | '?' | '{' count? (',' count?)? '}'
//! ```

use std::mem;

use regex_syntax::hir::Look;

use super::set::Set;
use super::text::{Unit, first_unit};
use super::tree::{Node, Tree};
use super::{Flags, Flaw, bracket, escapes};

/// The largest number in an interval, as in gawk.
pub const MAX_COUNT: u32 = 32_767;

/// How deep groups and repeats may nest. It bounds the stack that later passes use.
pub const MAX_DEPTH: usize = 200;

pub fn parse(pattern: &[u8], flags: Flags) -> Result<Tree, Flaw> {
    let pattern = escapes::expand(pattern, &flags.dialect);
    let mut parser = Parser { rest: &pattern, flags, groups: 0, current: Level::default(), outer: Vec::new() };
    while let Some(unit) = parser.next_unit() {
        parser.item(unit)?;
    }
    if !parser.outer.is_empty() {
        return Err(Flaw::UnclosedGroup);
    }
    Ok(Tree { depth: parser.current.depth, root: parser.current.finish(), groups: parser.groups })
}

/// The whole pattern, or a group that is still open.
#[derive(Default)]
struct Level {
    group: u32,
    branches: Vec<Node>,
    items: Vec<Node>,
    last_item_depth: usize,
    depth: usize,
}

impl Level {
    fn push(&mut self, node: Node, depth: usize) -> Result<(), Flaw> {
        if depth > MAX_DEPTH {
            return Err(Flaw::TooDeep);
        }
        self.items.push(node);
        self.last_item_depth = depth;
        self.depth = self.depth.max(depth);
        Ok(())
    }

    fn take_branch(&mut self) -> Node {
        <[Node; 1]>::try_from(mem::take(&mut self.items)).map_or_else(Node::Concat, |[only]| only)
    }

    fn finish(mut self) -> Node {
        let last = self.take_branch();
        if self.branches.is_empty() {
            return last;
        }
        self.branches.push(last);
        // For the extent of groups, gawk reads `(|a)` as `(a|)`.
        if matches!(&self.branches[0], Node::Concat(items) if items.is_empty()) {
            self.branches.swap(0, 1);
        }
        Node::Alternatives(self.branches)
    }
}

struct Parser<'a> {
    rest: &'a [u8],
    flags: Flags,
    groups: u32,
    current: Level,
    outer: Vec<Level>,
}

impl Parser<'_> {
    fn next_unit(&mut self) -> Option<Unit> {
        let (unit, len) = first_unit(self.rest, self.flags.utf8)?;
        self.rest = &self.rest[len..];
        Some(unit)
    }

    /// Deals with the construct that starts with `unit`.
    fn item(&mut self, unit: Unit) -> Result<(), Flaw> {
        let node = match u8::try_from(unit) {
            Ok(b'(') => return self.open_group(),
            Ok(b')') => match self.outer.pop() {
                Some(outer) => return self.close_group(outer),
                None => Node::Unit(unit),
            },
            Ok(b'|') => {
                let branch = self.current.take_branch();
                self.current.branches.push(branch);
                return Ok(());
            }
            Ok(operator @ (b'*' | b'+' | b'?' | b'{')) => return self.repeat(operator),
            Ok(b'^') => Node::Look(Look::Start),
            Ok(b'$') => Node::Look(Look::End),
            Ok(b'.') => Node::Set(Set { negated: true, ..Set::default() }),
            Ok(b'[') => match bracket::parse(&mut self.rest, self.flags)? {
                Set { ranges, kinds: 0, negated: false } if matches!(ranges[..], [(low, high)] if low == high) => {
                    self.literal(ranges[0].0)
                }
                set => Node::Set(set),
            },
            Ok(b'\\') => self.escaped()?,
            _ => self.literal(unit),
        };
        self.current.push(node, 0)
    }

    fn open_group(&mut self) -> Result<(), Flaw> {
        if self.outer.len() == MAX_DEPTH {
            return Err(Flaw::TooDeep);
        }
        self.groups = self.groups.checked_add(1).ok_or(Flaw::TooLarge)?;
        self.outer.push(mem::replace(&mut self.current, Level { group: self.groups, ..Level::default() }));
        Ok(())
    }

    fn close_group(&mut self, outer: Level) -> Result<(), Flaw> {
        let inner = mem::replace(&mut self.current, outer);
        let depth = inner.depth + 1;
        self.current.push(Node::Group(inner.group, Box::new(inner.finish())), depth)
    }

    fn repeat(&mut self, operator: u8) -> Result<(), Flaw> {
        let literal = Node::Unit(operator.into());
        let Some(operand) = self.current.items.pop_if(|last| !matches!(last, Node::Look(_))) else {
            let allowed = self.flags.dialect.literal_leading_repeat;
            return if allowed { self.current.push(literal, 0) } else { Err(Flaw::NothingToRepeat) };
        };
        let bounds = match operator {
            b'*' => Some((0, None)),
            b'+' => Some((1, None)),
            b'?' => Some((0, Some(1))),
            _ => self.interval()?,
        };
        let Some((min, max)) = bounds else {
            self.current.items.push(operand);
            return self.current.push(literal, 0);
        };
        self.current.push(Node::Repeat { node: Box::new(operand), min, max }, self.current.last_item_depth + 1)
    }

    /// The bounds after a `{`, or `None` if the brace is an ordinary character.
    fn interval(&mut self) -> Result<Option<(u32, Option<u32>)>, Flaw> {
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
                Ok(Some((min, max)))
            }
            _ => Ok(None),
        }
    }

    /// What follows a backslash: one of gawk's operators, or else the character itself.
    fn escaped(&mut self) -> Result<Node, Flaw> {
        let unit = self.next_unit().ok_or(Flaw::TrailingBackslash)?;
        let class = |mut set: Set, name: &[u8], negated| {
            set.add_class(name, self.flags);
            Node::Set(Set { negated, ..set }.finish(self.flags))
        };
        Ok(match u8::try_from(unit).ok().filter(|_| self.flags.dialect.gawk_extensions) {
            Some(b'y') => Node::Look(Look::WordAscii),
            Some(b'B') => Node::Look(Look::WordAsciiNegate),
            Some(b'<') => Node::Look(Look::WordStartAscii),
            Some(b'>') => Node::Look(Look::WordEndAscii),
            Some(b'`') => Node::Look(Look::Start),
            Some(b'\'') => Node::Look(Look::End),
            Some(letter @ (b'w' | b'W')) => class(Set::of(b'_'.into()), b"alnum", letter == b'W'),
            Some(letter @ (b's' | b'S')) => class(Set::default(), b"space", letter == b'S'),
            _ => self.literal(unit),
        })
    }

    fn literal(&self, unit: Unit) -> Node {
        let has_case = |c: char| c.is_ascii_alphabetic() || self.flags.utf8 && !c.is_ascii();
        if self.flags.ignore_case && char::from_u32(unit).is_some_and(has_case) {
            Node::Set(Set::of(unit).finish(self.flags))
        } else {
            Node::Unit(unit)
        }
    }
}

/// The decimal number that starts `text`, and what follows it.
fn count(text: &[u8]) -> (Option<u32>, &[u8]) {
    let (digits, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let values = digits.iter().map(|digit| u32::from(digit - b'0'));
    (values.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit)), rest)
}
