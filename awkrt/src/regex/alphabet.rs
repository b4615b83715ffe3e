//! What the automata read in place of the text.
//!
//! In byte mode, and for ASCII, a unit is its own symbol. In UTF-8 mode all other units that the pattern cannot tell
//! apart share a symbol. Nearly always these fit in the bytes above ASCII, so the automaton is as small as in byte
//! mode, takes one step for a character, and cannot split one. A pattern that needs more has a *wide* alphabet, whose
//! symbols are spelt in UTF-8.

use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir};

use super::set::{Kind, Set, fold};
use super::text::{INVALID, Unit};
use super::tree::Node;
use super::{Flags, Flaw};

/// The first symbol of a wide alphabet: past the surrogates, so that each symbol is a `char`.
const WIDE_BASE: u32 = 0xe000;

pub struct Alphabet {
    flags: Flags,
    /// Where a new stretch of units starts, ascending. No range in the pattern starts or ends inside a stretch.
    cuts: Vec<Unit>,
    /// Symbols for each stretch: one for each [`Kind`] if the pattern has named classes, or else one.
    kinds: u32,
    /// The first symbol beyond ASCII.
    base: u32,
    needs_decoding: bool,
}

impl Alphabet {
    pub fn new(root: &Node, flags: Flags) -> Result<Self, Flaw> {
        let mut alphabet = Self { flags, cuts: Vec::new(), kinds: 1, base: 0x80, needs_decoding: false };
        if !flags.utf8 {
            return Ok(alphabet);
        }
        alphabet.cuts.push(INVALID);
        root.walk(&mut |node| alphabet.distinguish(node));
        alphabet.cuts.sort_unstable();
        alphabet.cuts.dedup();
        let symbols = (alphabet.cuts.len() as u32 + 1) * alphabet.kinds;
        if symbols > u32::from(char::MAX) - WIDE_BASE {
            return Err(Flaw::TooLarge);
        }
        if symbols > 0x80 {
            alphabet.base = WIDE_BASE;
        }
        Ok(alphabet)
    }

    fn distinguish(&mut self, node: &Node) {
        match node {
            Node::Unit(unit @ 0x80..) => self.cuts.extend([*unit, unit + 1]),
            Node::Set(set) if set.goes_beyond_ascii() => {
                self.cuts.extend(set.ranges.iter().flat_map(|&(low, high)| [low, high + 1]).filter(|&cut| cut > 0x80));
                if set.kinds != 0 {
                    self.kinds = Kind::COUNT;
                }
            }
            _ => return,
        }
        self.needs_decoding = true;
    }

    pub fn utf8(&self) -> bool {
        self.flags.utf8
    }

    /// If not, an automaton can be given the text's own bytes.
    pub fn needs_decoding(&self) -> bool {
        self.needs_decoding
    }

    pub fn is_wide(&self) -> bool {
        self.base == WIDE_BASE
    }

    /// The bytes that an automaton reads for a unit of the text.
    pub fn spell<'a>(&self, unit: Unit, buffer: &'a mut [u8; 4]) -> &'a [u8] {
        let symbol = if unit < 0x80 || !self.flags.utf8 { unit } else { self.symbol(unit) };
        if self.is_wide() {
            return to_char(symbol).encode_utf8(buffer).as_bytes();
        }
        buffer[0] = symbol as u8;
        &buffer[..1]
    }

    fn symbol(&self, unit: Unit) -> u32 {
        let unit = if self.flags.ignore_case { fold(unit) } else { unit };
        let kind = char::from_u32(unit).filter(|_| self.kinds > 1).map_or(0, |c| Kind::of(c) as u32);
        self.first_symbol(unit) + kind
    }

    /// The first symbol of the stretch that holds `unit`.
    fn first_symbol(&self, unit: Unit) -> u32 {
        self.base + self.cuts.partition_point(|&cut| cut <= unit) as u32 * self.kinds
    }

    /// An expression for the symbols of a set's members.
    pub fn class(&self, set: &Set) -> Hir {
        let mut bytes = set.single_bytes(self.flags.utf8);
        if self.flags.utf8 && set.goes_beyond_ascii() {
            let mut symbols = self.symbols_beyond_ascii(set);
            if self.is_wide() {
                let widen = |range: &ClassBytesRange| ClassUnicodeRange::new(range.start().into(), range.end().into());
                symbols.union(&ClassUnicode::new(bytes.iter().map(widen)));
                return Hir::class(Class::Unicode(symbols));
            }
            let narrow = |range: &ClassUnicodeRange| ClassBytesRange::new(range.start() as u8, range.end() as u8);
            bytes.union(&ClassBytes::new(symbols.iter().map(narrow)));
        }
        Hir::class(Class::Bytes(bytes))
    }

    fn symbols_beyond_ascii(&self, set: &Set) -> ClassUnicode {
        let span = |first, last| ClassUnicodeRange::new(to_char(first), to_char(last));
        let listed = (set.ranges.iter().filter(|range| range.1 >= 0x80))
            .map(|&(low, high)| span(self.first_symbol(low), self.first_symbol(high) + self.kinds - 1));
        let valid_end = self.first_symbol(INVALID);
        let named = (self.base..if set.kinds == 0 { self.base } else { valid_end })
            .filter(|symbol| set.kinds >> ((symbol - self.base) % self.kinds) & 1 == 1)
            .map(|symbol| span(symbol, symbol));
        let symbols = ClassUnicode::new(listed.chain(named));
        if !set.negated {
            return symbols;
        }
        let mut others = ClassUnicode::new([span(self.base, valid_end - 1)]);
        others.difference(&symbols);
        others
    }

    /// Roughly how many states an automaton needs for a set.
    pub fn cost(&self, set: &Set) -> usize {
        match self.is_wide() {
            true if set.kinds != 0 => 4 + set.ranges.len() + self.cuts.len(),
            true => 4 + set.ranges.len(),
            false => 1 + set.ranges.len() / 8,
        }
    }
}

fn to_char(symbol: u32) -> char {
    char::from_u32(symbol).expect("`Alphabet::new` keeps symbols within Unicode and off the surrogates")
}
