//! Chooses among the ways in which a pattern can match, as gawk 5.4 does.
//!
//! The *cost* of a way is the text that its lazy repeats take. The cheapest wins, and then the longest. Within a match
//! each part of a sequence, from the last, starts as late as it can, and each turn of a repeat is as long as it can be.
//!
//! This works on the tree, by carrying sets of offsets through each node. It is far slower than the automata, and is
//! used only where they could give another answer.

use std::ops::Range;

use awkrt_syntax::regex::{Node, NodeId, Tree, first_unit, last_unit};

use super::text::Text;

/// The deepest tree that is handled, since it is walked by recursion.
const MAX_DEPTH: usize = 100;

/// The cost that is allowed at first. It is raised until there is a match, so that a short one is found quickly.
const FIRST_LIMIT: usize = 32;

/// Distances from where reading began, ascending, each with the least cost of getting there.
type Reach = Vec<(usize, usize)>;

/// Whether the tree is shallow enough for this module.
pub fn can_handle(tree: &Tree) -> bool {
    let mut depths: Vec<usize> = Vec::with_capacity(tree.nodes.len());
    for node in &tree.nodes {
        depths.push(1 + children(tree, node).iter().map(|&child| depths[child as usize]).max().unwrap_or(0));
    }
    depths.last() <= Some(&MAX_DEPTH)
}

/// Whether groups can come out otherwise than by preferring earlier alternatives and longer repeats.
pub fn matters_to_groups(tree: &Tree) -> bool {
    tree.nodes.iter().any(|&node| match node {
        Node::Repeat { node, lazy, .. } => lazy || !matches!(tree.node(node), Node::Unit(_) | Node::Set(_)),
        _ => matches!(node, Node::Alternatives(..)),
    })
}

fn children<'a>(tree: &'a Tree, node: &'a Node) -> &'a [NodeId] {
    match node {
        Node::Unit(_) | Node::Set(_) | Node::Look(_) => &[],
        Node::Group(_, child) | Node::Repeat { node: child, .. } => std::slice::from_ref(child),
        Node::Concat(start, end) | Node::Alternatives(start, end) => tree.list(*start, *end),
    }
}

/// The end of the best match that starts at `start`, where there is one.
pub fn end(tree: &Tree, text: Text, start: usize) -> usize {
    let mut reader = Reader::forward(tree, text, start..text.bytes.len());
    reader.limit = FIRST_LIMIT;
    loop {
        let best = reader.reach(tree.root(), false).into_iter().rev().min_by_key(|&(_, cost)| cost);
        if best.is_some() || reader.limit > reader.within.len() {
            return start + best.map_or(0, |(len, _)| len);
        }
        reader.limit *= 4;
    }
}

/// Fills in `groups`, whose first is the whole match.
pub fn groups(tree: &Tree, text: Text, found: Range<usize>, groups: &mut [Option<Range<usize>>]) {
    let mut waiting = vec![(tree.root(), found, false)];
    while let Some((node, Range { start, mut end }, lazy)) = waiting.pop() {
        let reader = Reader::forward(tree, text, start..end);
        match node {
            Node::Unit(_) | Node::Set(_) | Node::Look(_) => {}
            Node::Group(number, inner) => {
                groups[number as usize] = Some(start..end);
                waiting.push((tree.node(inner), start..end, lazy));
            }
            Node::Alternatives(..) => {
                let branches = children(tree, &node).iter().map(|&branch| tree.node(branch));
                let costs =
                    branches.filter_map(|branch| Some((branch, cost_at(&reader.reach(branch, lazy), end - start)?)));
                waiting.extend(costs.min_by_key(|&(_, cost)| cost).map(|(branch, _)| (branch, start..end, lazy)));
            }
            Node::Concat(..) => {
                let (mut reach, mut before) = (vec![(0, 0)], Vec::new());
                for &item in children(tree, &node) {
                    let after = reader.advance(tree.node(item), &reach, lazy);
                    before.push((tree.node(item), std::mem::replace(&mut reach, after)));
                }
                for (item, reach) in before.into_iter().rev() {
                    let back = Reader::backward(tree, text, start..end).reach(item, lazy);
                    let split = start + latest_meeting(&reach, &back, end - start).unwrap_or(0);
                    waiting.push((item, split..std::mem::replace(&mut end, split), lazy));
                }
            }
            Node::Repeat { node: inner, min, max, lazy: is_lazy } => {
                let turn = last_turn(tree, text, (inner, min, max), start..end, lazy || is_lazy);
                waiting.extend(turn.map(|turn| (tree.node(inner), turn, lazy || is_lazy)));
            }
        }
    }
}

/// The extent of the last turn of a repeat that matches `within`, if it takes any and that has groups.
fn last_turn(
    tree: &Tree,
    text: Text,
    (node, mut min, mut max): (NodeId, u16, Option<u16>),
    within: Range<usize>,
    lazy: bool,
) -> Option<Range<usize>> {
    let (inner, Range { mut start, end }) = (tree.node(node), within);
    if max == Some(0) || matches!(inner, Node::Unit(_) | Node::Set(_)) {
        return None;
    }
    let mut rest = Vec::new();
    loop {
        let turn = Reader::forward(tree, text, start..end).reach(inner, lazy);
        if start == end {
            return (!turn.is_empty()).then_some(end..end);
        }
        let is_counted = min > 0 || max.is_some();
        (min, max) = (min.saturating_sub(1), max.map(|max| max.saturating_sub(1)));
        if is_counted || rest.is_empty() {
            rest = Reader::backward(tree, text, start..end).reach(Node::Repeat { node, min, max, lazy }, lazy);
        }
        let len = latest_meeting(&turn, &rest, end - start).filter(|&len| len > 0 || is_counted)?;
        if start + len == end && min == 0 {
            return Some(start..end);
        }
        start += len;
    }
}

/// The furthest of the cheapest places at which `ahead` meets `back`, which was read from `len` further on.
fn latest_meeting(ahead: &Reach, back: &Reach, len: usize) -> Option<usize> {
    let meetings = ahead.iter().rev().filter_map(|&(at, cost)| Some((at, cost + cost_at(back, len.checked_sub(at)?)?)));
    meetings.min_by_key(|&(_, cost)| cost).map(|(at, _)| at)
}

fn cost_at(reach: &Reach, distance: usize) -> Option<usize> {
    reach.binary_search_by_key(&distance, |&(at, _)| at).ok().map(|index| reach[index].1)
}

/// Adds a place to `reach`, and says whether it is new or cheaper.
fn improve(reach: &mut Reach, (distance, cost): (usize, usize)) -> bool {
    match reach.binary_search_by_key(&distance, |&(at, _)| at) {
        Ok(index) if reach[index].1 <= cost => return false,
        Ok(index) => reach[index].1 = cost,
        Err(index) => reach.insert(index, (distance, cost)),
    }
    true
}

/// Reads a part of the text from one of its ends.
struct Reader<'a> {
    tree: &'a Tree,
    text: Text<'a>,
    within: Range<usize>,
    is_backward: bool,
    /// Ways that cost more are not followed.
    limit: usize,
}

impl<'a> Reader<'a> {
    fn forward(tree: &'a Tree, text: Text<'a>, within: Range<usize>) -> Self {
        Self { tree, text, within, is_backward: false, limit: usize::MAX }
    }

    fn backward(tree: &'a Tree, text: Text<'a>, within: Range<usize>) -> Self {
        Self { is_backward: true, ..Self::forward(tree, text, within) }
    }

    fn reach(&self, node: Node, lazy: bool) -> Reach {
        self.advance(node, &[(0, 0)], lazy)
    }

    /// Where `node` leads from the places `from`. It is inside a lazy repeat if `lazy`.
    fn advance(&self, node: Node, from: &[(usize, usize)], lazy: bool) -> Reach {
        let (tree, mut reach) = (self.tree, Vec::new());
        let children = children(tree, &node).iter().map(|&child| tree.node(child));
        match node {
            _ if from.is_empty() => {}
            Node::Unit(_) | Node::Set(_) | Node::Look(_) => {
                reach.extend(from.iter().filter_map(|&place| self.step(node, place, lazy)));
            }
            Node::Group(..) | Node::Concat(..) => {
                let next = |reach: Reach, item| self.advance(item, &reach, lazy);
                reach =
                    if self.is_backward { children.rfold(from.into(), next) } else { children.fold(from.into(), next) };
            }
            Node::Alternatives(..) => {
                for place in children.flat_map(|branch| self.advance(branch, from, lazy)) {
                    improve(&mut reach, place);
                }
            }
            Node::Repeat { node, min, max, lazy: is_lazy } => {
                let (inner, lazy, mut latest, mut turns) = (tree.node(node), lazy || is_lazy, from.to_vec(), 0);
                loop {
                    latest.retain(|&place| turns < usize::from(min) || improve(&mut reach, place));
                    if latest.is_empty() || max.is_some_and(|max| turns == max.into()) {
                        break;
                    }
                    if let Node::Unit(_) | Node::Set(_) = inner {
                        latest.retain_mut(|place| self.step(inner, *place, lazy).map(|next| *place = next).is_some());
                    } else {
                        latest = self.advance(inner, &latest, lazy);
                    }
                    turns += 1;
                }
            }
        }
        reach
    }

    /// Where a unit, a set or an assertion leads.
    fn step(&self, node: Node, (distance, cost): (usize, usize), lazy: bool) -> Option<(usize, usize)> {
        let (tree, bytes, Range { start, end }) = (self.tree, self.text.bytes, self.within.clone());
        let (at, next) = match self.is_backward {
            true => (end - distance, last_unit(&bytes[start..end - distance], tree.utf8)),
            false => (start + distance, first_unit(&bytes[start + distance..end], tree.utf8)),
        };
        let len = match (node, next) {
            (Node::Look(look), _) if self.text.gap(at, tree).satisfies(look) => 0,
            (Node::Unit(only), Some((unit, len))) if unit == only => len,
            (Node::Set(id), Some((unit, len))) if tree.set(id).contains(unit, tree.utf8) => len,
            _ => return None,
        };
        Some((distance + len, cost + usize::from(lazy && len > 0))).filter(|&(_, cost)| cost <= self.limit)
    }
}
