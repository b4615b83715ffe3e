//! Works out from a pattern where its matches can start, so that the automaton is tried in few places.
//!
//! An offset is passed over only if the leftmost match cannot start there. Those given are never inside a character.

use regex_syntax::hir::Look;

use super::Flags;
use super::set::{Set, Table};
use super::shortcut::Literal;
use super::text::{INVALID, first_unit, is_ascii_word};
use super::tree::{Node, leading_literal};

/// Above this [`FirstBytes::frequency`], one pass of the DFA is quicker than an attempt at each possible start.
const FREQUENT: u32 = 20;

pub struct Starts {
    utf8: bool,
    /// Finds how a match begins or, if `scans_past_run`, how it goes on after the leading run.
    scan: Scan,
    scans_past_run: bool,
    /// The bytes that may follow the one that `scan` finds.
    second: Option<Box<FirstBytes>>,
    /// The set, if the pattern begins with one repeated without limit.
    leading_run: Option<Box<Table>>,
    /// No match starts between two characters of a word.
    skips_words: bool,
    /// Every match contains this, and it says more than `scan` does.
    required: Option<Literal>,
    /// Every match contains these after the literal that `scan` finds. They are looked for only once that is found.
    later: Vec<Literal>,
    /// Every match lies within this many bytes of the end.
    tail: Option<usize>,
    is_frequent: bool,
}

impl Starts {
    /// For texts that are all there.
    pub fn new(root: &Node, flags: Flags) -> Self {
        let items = root.sequence();
        let mut starts = Self::for_partial_text(root, flags);
        let (scan, mut frequency) = Scan::new(&items, flags);
        starts.scan = scan;
        if starts.leading_run.is_some() {
            let (past_run, past_run_frequency) = Scan::new(&items[1..], flags);
            if past_run_frequency < frequency {
                (starts.scan, starts.scans_past_run, frequency) = (past_run, true, past_run_frequency);
            }
        }
        if !matches!(starts.scan, Scan::Literal(Literal::Bytes(_))) {
            let mut second = FirstBytes([false; 256]);
            let known = second.add_second(&items[usize::from(starts.scans_past_run)..], flags);
            starts.second = known.then(|| Box::new(second));
        }
        starts.is_frequent = frequency > FREQUENT;
        let literals = literals(&items, flags.utf8);
        let literal = literals.iter().rev().max_by_key(|literal| literal.len()).map_or(&[][..], Vec::as_slice);
        let is_worthwhile = match &starts.scan {
            // An anchored attempt mostly fails sooner than a search of the whole text.
            Scan::TextStart(_) => starts_with_open_run(&items[1..]),
            Scan::Literal(scanned) => literal.len() > scanned.bytes().len() && scanned.bytes().len() < 3,
            _ => true,
        };
        starts.required = if is_worthwhile { Literal::new(literal) } else { None };
        if !is_worthwhile && matches!(starts.scan, Scan::Literal(_)) {
            let telling = literals.iter().skip(1).rev().filter(|literal| literal.len() > 2);
            starts.later = telling.take(2).filter_map(|literal| Literal::new(literal)).collect();
        }
        if let [.., Node::Look(Look::End)] = items[..] {
            starts.tail = root.max_units().map(|units| units.saturating_mul(if flags.utf8 { 4 } else { 1 }));
        }
        starts
    }

    /// For texts that may stop in the middle of a match, where only its first byte can be counted on.
    pub fn for_partial_text(root: &Node, flags: Flags) -> Self {
        let items = root.sequence();
        let leading_run = match items.first() {
            Some(Node::Repeat { node, max: None, .. }) => node.as_set().map(|set| Table::new(set, flags)),
            _ => None,
        };
        let skips_words = matches!(items[..], [Node::Look(Look::WordAscii | Look::WordStartAscii), ..]);
        let scan = Scan::of_first_bytes(&items, flags).0;
        Self {
            utf8: flags.utf8,
            scan,
            scans_past_run: false,
            second: None,
            leading_run,
            skips_words,
            required: None,
            later: Vec::new(),
            tail: None,
            is_frequent: false,
        }
    }

    /// Whether ordinary text has many possible starts.
    pub fn is_frequent(&self) -> bool {
        self.is_frequent
    }

    /// The first possible start of a search.
    #[inline(always)]
    pub fn first(&self, text: &[u8], mut from: usize) -> Option<usize> {
        if let Some(tail) = self.tail {
            let earliest = text.len().saturating_sub(tail);
            let is_inside_char = |at: usize| self.utf8 && matches!(text.get(at), Some(0x80..=0xbf));
            from = (from..=earliest).rfind(|&at| !is_inside_char(at)).unwrap_or(from);
        }
        if let Some(required) = &self.required {
            required.find(&text[from..])?;
        }
        let start = self.at_or_after(text, from)?;
        self.later.iter().all(|literal| literal.find(&text[start..]).is_some()).then_some(start)
    }

    /// The next possible start, given that no match starts at `failed`.
    #[inline(always)]
    pub fn after(&self, text: &[u8], failed: usize) -> Option<usize> {
        let last_failed = match &self.leading_run {
            // A match from later in the run could be stretched back to `failed`.
            Some(run) => run.run_end(text, failed),
            None if self.skips_words => {
                failed + text[failed..].iter().take_while(|&&byte| is_ascii_word(byte)).count().saturating_sub(1)
            }
            None => failed,
        };
        self.at_or_after(text, last_failed + first_unit(&text[last_failed..], self.utf8)?.1)
    }

    #[inline(always)]
    fn at_or_after(&self, text: &[u8], from: usize) -> Option<usize> {
        let rest = &text[from..];
        let mut found = 0;
        loop {
            let unread = &rest[found..];
            found += match &self.scan {
                Scan::Anywhere => break,
                Scan::TextStart(bytes) => {
                    return (from == 0 && text.first().is_none_or(|&byte| bytes.contains(byte))).then_some(0);
                }
                Scan::Literal(literal) => literal.find(unread)?,
                Scan::Two([a, b]) => memchr::memchr2(*a, *b, unread)?,
                Scan::Three([a, b, c]) => memchr::memchr3(*a, *b, *c, unread)?,
                Scan::Many(bytes) => unread.iter().position(|&byte| bytes.contains(byte))?,
            };
            match &self.second {
                Some(second) if !second.contains(*rest.get(found + 1)?) => found += 1,
                _ => break,
            }
        }
        match &self.leading_run {
            Some(run) if self.scans_past_run => Some(from + run.run_start(&rest[..found])),
            _ => Some(from + found),
        }
    }
}

/// Whether `items` begin with something like `.*`, which keeps an attempt alive to the end of the text.
fn starts_with_open_run(items: &[&Node]) -> bool {
    matches!(items, [Node::Repeat { node, max: None, .. }, ..]
        if node.as_set().is_some_and(|set| set.negated && set.ranges.is_empty()))
}

/// The runs of plain characters among `items`, in order.
fn literals(mut items: &[&Node], utf8: bool) -> Vec<Vec<u8>> {
    let mut found = Vec::new();
    while !items.is_empty() {
        let (bytes, count) = leading_literal(items, utf8);
        found.extend((!bytes.is_empty()).then_some(bytes));
        items = &items[count.max(1)..];
    }
    found
}

/// A way to find where a sequence of items could match.
enum Scan {
    Anywhere,
    TextStart(Box<FirstBytes>),
    Literal(Literal),
    Two([u8; 2]),
    Three([u8; 3]),
    Many(Box<FirstBytes>),
}

impl Scan {
    /// The best scan for `items`, and how often it is expected to stop.
    fn new(items: &[&Node], flags: Flags) -> (Self, u32) {
        let assertions = items.iter().take_while(|item| matches!(item, Node::Look(look) if *look != Look::Start));
        match Literal::new(&leading_literal(&items[assertions.count()..], flags.utf8).0) {
            Some(literal @ Literal::Bytes(_)) => (Self::Literal(literal), 1),
            _ => Self::of_first_bytes(items, flags),
        }
    }

    fn of_first_bytes(items: &[&Node], flags: Flags) -> (Self, u32) {
        let mut first = FirstBytes([false; 256]);
        let can_be_empty = items.iter().all(|item| first.add(item, flags));
        if let [Node::Look(Look::Start), ..] = items {
            return (Self::TextStart(Box::new(if can_be_empty { FirstBytes([true; 256]) } else { first })), 0);
        }
        if can_be_empty {
            return (Self::Anywhere, u32::MAX);
        }
        let frequency = first.frequency();
        let scan = match first.members().take(4).collect::<Vec<u8>>()[..] {
            [a] => Self::Literal(Literal::Byte(a)),
            [a, b] => Self::Two([a, b]),
            [a, b, c] => Self::Three([a, b, c]),
            _ => Self::Many(Box::new(first)),
        };
        (scan, frequency)
    }
}

/// For each byte, whether a match may begin with it.
struct FirstBytes([bool; 256]);

impl FirstBytes {
    /// Adds the first bytes of `node`, and says whether it can match nothing, so that what follows it counts too.
    fn add(&mut self, node: &Node, flags: Flags) -> bool {
        match node {
            Node::Unit(unit) => {
                match char::from_u32(*unit) {
                    _ if !flags.utf8 => self.0[*unit as usize] = true,
                    Some(c) => self.0[usize::from(c.encode_utf8(&mut [0; 4]).as_bytes()[0])] = true,
                    None => self.add_set(&Set::of(*unit), true),
                }
                false
            }
            Node::Set(set) => {
                self.add_set(set, flags.utf8);
                false
            }
            Node::Look(_) => true,
            Node::Group(_, node) => self.add(node, flags),
            Node::Repeat { node, min, .. } => self.add(node, flags) || *min == 0,
            Node::Concat(nodes) => nodes.iter().all(|node| self.add(node, flags)),
            Node::Alternatives(nodes) => nodes.iter().filter(|node| self.add(node, flags)).count() > 0,
        }
    }

    /// Adds the second bytes of `items`, and says whether every match has one, after a first that is a character.
    fn add_second(&mut self, items: &[&Node], flags: Flags) -> bool {
        let Some((first, rest)) = items.split_first() else { return false };
        let is_one_byte = |node: &Node| match node {
            Node::Unit(unit) => !flags.utf8 || *unit < 0x80,
            Node::Set(set) => !flags.utf8 || !set.goes_beyond_ascii(),
            _ => false,
        };
        let mut go_into = |node: &Node| {
            let inner = node.sequence();
            !inner.is_empty() && self.add_second(&[&inner[..], rest].concat(), flags)
        };
        match first {
            Node::Group(_, node) => go_into(node),
            Node::Alternatives(nodes) => nodes.iter().all(go_into),
            Node::Repeat { node, min: 1.., .. } if is_one_byte(node) => {
                self.add(node, flags);
                !rest.iter().all(|item| self.add(item, flags))
            }
            _ => is_one_byte(first) && !rest.iter().all(|item| self.add(item, flags)),
        }
    }

    fn add_set(&mut self, set: &Set, utf8: bool) {
        for range in set.single_bytes(utf8).iter() {
            self.0[range.start().into()..=range.end().into()].fill(true);
        }
        if utf8 && set.goes_beyond_ascii() {
            // With every lead byte present, a scan stops at a character before it can stop inside it.
            let has_invalid = set.ranges.last().is_some_and(|range| range.1 >= INVALID);
            self.0[if has_invalid { 0x80 } else { 0xc0 }..].fill(true);
        }
    }

    fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }

    fn members(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(|&byte| self.contains(byte))
    }

    /// A guess at how many bytes in a hundred are members.
    fn frequency(&self) -> u32 {
        let of_byte = |byte| match byte {
            b' ' => 12,
            b'a'..=b'z' | b'\t' | b',' => 4,
            b'0'..=b'9' => 2,
            _ => u32::from(byte.is_ascii_graphic()),
        };
        self.members().map(of_byte).sum()
    }
}
