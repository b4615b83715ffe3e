//! Works out from a pattern where its matches can start, so that the DFA is tried in few places.
//!
//! An offset is passed over only if no match can start there. Those given are never inside a character.

use awkrt_syntax::regex::{ByteSet, Node, Tree};

use super::nfa::{Atom, Nfa, StateId, Walker};
use super::scan::{ByteClass, Literal, Sieve, frequency, leading_literal};
use super::text::char_start;

/// How many bytes of a match are looked at.
const DEPTH: usize = 12;

/// Paths are followed no deeper once they have branched this widely.
const MAX_BRANCHES: usize = 128;

/// How many places inside a pattern are considered for a [`Landmark`].
const MAX_LANDMARKS: usize = 6;

/// No landmark is sought if at most this share of ordinary text looks like the start of a match.
const RARE: f32 = 0.001;

pub struct Starts {
    utf8: bool,
    /// Finds how a match begins.
    lead: Scan,
    landmark: Option<Box<Landmark>>,
}

/// A part of every match that is rarer than its beginning, as `@` is in `[a-z]+@[a-z]+`.
struct Landmark {
    scan: Scan,
    /// The bytes that a match can have before it.
    approach: ByteSet,
}

impl Starts {
    pub fn new(tree: &Tree, nfa: &Nfa) -> Self {
        let mut walker = Walker::new(nfa);
        let (lead, lead_share) = Scan::new(tree, nfa, &nfa.items, &mut walker);
        let (mut landmark, mut best_share) = (None, lead_share / 2.0);
        // After a single unit there is nothing to see that the scan from before it does not.
        let is_new = |&index: &usize| !matches!(nfa.items[index - 1].0, Node::Unit(_) | Node::Set(_) | Node::Look(_));
        for index in (1..nfa.items.len()).filter(|_| lead_share > RARE).filter(is_new).take(MAX_LANDMARKS) {
            let (scan, share) = Scan::new(tree, nfa, &nfa.items[index..], &mut walker);
            if share < best_share {
                let approach = bytes_before(tree, nfa, nfa.items[index].1, &mut walker);
                (landmark, best_share) = (Some(Box::new(Landmark { scan, approach })), share / 2.0);
            }
        }
        Self { utf8: tree.utf8, lead, landmark }
    }

    /// The first possible start at or after `from`. `landmark` is `None` for a new search, and is kept through it.
    #[inline(always)]
    pub fn next(&self, text: &[u8], mut from: usize, landmark: &mut Option<usize>) -> Option<usize> {
        if let Some(Landmark { scan, approach }) = self.landmark.as_deref()
            && landmark.is_none_or(|at| at < from)
        {
            let at = scan.find(text, from)?;
            *landmark = Some(at);
            if *approach != ByteSet::ALL {
                from += text[from..at].iter().rposition(|&byte| !approach.contains(byte)).map_or(0, |last| last + 1);
            }
        }
        self.next_in_partial(text, from)
    }

    /// The same in a text that may stop before the landmark.
    #[inline(always)]
    pub fn next_in_partial(&self, text: &[u8], mut from: usize) -> Option<usize> {
        loop {
            let start = self.lead.find(text, from)?;
            if !self.utf8 || char_start(text, start) == start {
                return Some(start);
            }
            from = start + 1;
        }
    }

    /// Where a match may yet start, if there is no possible start in `text` and more is to come.
    pub fn undecided_from(&self, text: &[u8]) -> usize {
        let at = (text.len() + 1).saturating_sub(self.lead.len().max(1));
        if self.utf8 { char_start(text, at) } else { at }
    }

    pub fn heap_size(&self) -> usize {
        size_of::<Landmark>() * usize::from(self.landmark.is_some()) + 2 * size_of::<Literal>()
    }
}

/// The bytes that can be read on the way to the state `end`, which every match passes.
fn bytes_before(tree: &Tree, nfa: &Nfa, end: StateId, walker: &mut Walker) -> ByteSet {
    let (mut bytes, mut waiting) = (ByteSet::EMPTY, vec![nfa.items[0].1]);
    walker.next_round();
    walker.reach(end);
    while let Some(state) = waiting.pop() {
        walker.walk(
            nfa,
            &[state],
            |_| true,
            |atom, next| {
                bytes |= atom.bytes(tree);
                waiting.push(next);
            },
        );
    }
    bytes
}

/// A way to find where the last items of a pattern could match.
enum Scan {
    Anywhere,
    Byte(Box<ByteClass>),
    Literal(Box<Literal>),
    /// The sieve looks within so many bytes.
    Sieve(Box<Sieve>, usize),
}

impl Scan {
    /// The best scan for `items`, and the share of ordinary text at which it stops.
    fn new(tree: &Tree, nfa: &Nfa, items: &[(Node, StateId)], walker: &mut Walker) -> (Self, f32) {
        let nodes = items.iter().map(|item| item.0).skip_while(|node| matches!(node, Node::Look(_)));
        let (bytes, _) = leading_literal(nodes, tree.utf8);
        if bytes.len() > 3
            && let Some(literal) = Literal::new(&bytes)
        {
            let share = bytes.iter().take(4).map(|&byte| frequency(ByteSet::from_iter([byte]))).product();
            return (Self::Literal(literal.into()), share);
        }
        let Some(&(_, state)) = items.first() else { return (Self::Anywhere, 1.0) };
        let (paths, len) = paths(tree, nfa, state, walker);
        let paths: Vec<&[ByteSet]> = paths.iter().map(|path| &path[..len]).collect();
        if len == 0 || paths.is_empty() {
            return (Self::Anywhere, 1.0);
        }
        let first = paths.iter().fold(ByteSet::EMPTY, |all, path| all | path[0]);
        match (len > 1).then(|| Sieve::of_paths(&paths)) {
            Some((sieve, share)) if share < frequency(first) * 0.75 => (Self::Sieve(sieve.into(), len), share),
            _ => (Self::Byte(ByteClass::new(first).into()), frequency(first)),
        }
    }

    #[inline(always)]
    fn find(&self, text: &[u8], from: usize) -> Option<usize> {
        match self {
            Self::Anywhere => Some(from),
            Self::Byte(class) if class.contains(*text.get(from)?) => Some(from),
            Self::Byte(class) => class.find(text, from),
            Self::Literal(literal) => literal.find(text, from).map(|found| found.start),
            Self::Sieve(sieve, _) => sieve.find(text, from),
        }
    }

    /// The bytes that it must see to judge a place.
    fn len(&self) -> usize {
        match self {
            Self::Anywhere => 0,
            Self::Byte(_) => 1,
            Self::Literal(literal) => literal.bytes().len(),
            Self::Sieve(_, len) => *len,
        }
    }
}

/// Sorts the matches from `state` into a few paths by their first unit. Gives the bytes that each can have at each
/// offset, and the number of offsets for which that is known. No match is shorter.
fn paths(tree: &Tree, nfa: &Nfa, state: StateId, walker: &mut Walker) -> (Vec<[ByteSet; DEPTH]>, usize) {
    let mut firsts = Vec::new();
    walker.next_round();
    if walker.walk(nfa, &[state], |_| true, |atom, next| firsts.push((atom, next))) {
        return (Vec::new(), 0);
    }
    let mut len = DEPTH;
    let follow = |lane: usize| {
        let mut path = Path { tree, bytes: [ByteSet::EMPTY; DEPTH], arrivals: Vec::new() };
        firsts.iter().skip(lane).step_by(Sieve::PATHS).for_each(|&(atom, next)| path.read(0, atom, next));
        let mut states = Vec::new();
        for offset in 1..len {
            states.clear();
            states.extend(path.arrivals.iter().filter(|arrival| arrival.0 == offset).map(|arrival| arrival.1));
            walker.next_round();
            if states.len() > MAX_BRANCHES
                || walker.walk(nfa, &states, |_| true, |atom, next| path.read(offset, atom, next))
            {
                len = offset;
                break;
            }
        }
        path.bytes
    };
    ((0..firsts.len().min(Sieve::PATHS)).map(follow).collect(), len)
}

struct Path<'a> {
    tree: &'a Tree,
    bytes: [ByteSet; DEPTH],
    /// The states that can be reached, each with the offset at which it can.
    arrivals: Vec<(usize, StateId)>,
}

impl Path<'_> {
    /// Notes each way to spell `atom` at `offset`.
    fn read(&mut self, offset: usize, atom: Atom, next: StateId) {
        let mut spell = |spelling: &[ByteSet]| {
            self.bytes[offset..].iter_mut().zip(spelling).for_each(|(known, &bytes)| *known |= bytes);
            self.arrivals.push((offset + spelling.len(), next));
        };
        let (lead, tail) = (ByteSet::range(0xc2, 0xf4), ByteSet::range(0x80, 0xbf));
        match atom.set(self.tree) {
            Ok(set) => {
                spell(&[if set.has_invalid() { set.bytes | !ByteSet::ASCII } else { set.bytes }]);
                for len in (2..=4).filter(|_| set.has_wide()) {
                    spell(&[lead, tail, tail, tail][..len]);
                }
            }
            Err(unit) => match char::from_u32(unit).filter(|_| self.tree.utf8) {
                Some(c) => {
                    let mut bytes = [0; 4];
                    let len = c.encode_utf8(&mut bytes).len();
                    spell(&bytes.map(|byte| ByteSet::from_iter([byte]))[..len]);
                }
                None => spell(&[ByteSet::from_iter([unit as u8])]),
            },
        }
    }
}
