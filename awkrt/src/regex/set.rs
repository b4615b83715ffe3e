//! Sets of units: bracket expressions, `.`, `\w` and their kin.
//!
//! Beyond ASCII a named class is a few [`Kind`]s of character, never a list, so `[[:alpha:]]` is as small as `[a-z]`.
//! As in gawk, an invalid byte is in no class and no negated set.

use regex_syntax::hir::{ClassBytes, ClassBytesRange};

use super::Flags;
use super::text::{INVALID, Unit, first_unit, last_unit};

/// All that named classes can tell about a character beyond ASCII.
#[derive(Clone, Copy)]
pub enum Kind {
    Upper,
    Lower,
    OtherLetter,
    Blank,
    LineBreak,
    Control,
    Symbol,
}

/// A bit for each [`Kind`].
pub type Kinds = u8;

impl Kind {
    pub const COUNT: u32 = Self::Symbol as u32 + 1;
    pub const LETTERS: Kinds = Self::Upper.bit() | Self::Lower.bit() | Self::OtherLetter.bit();

    /// Follows glibc, where spaces that do not break are symbols and the digits of other scripts are letters.
    pub fn of(c: char) -> Self {
        match c {
            '\u{80}'..='\u{9f}' => Self::Control,
            '\u{2028}' | '\u{2029}' => Self::LineBreak,
            '\u{a0}' | '\u{2007}' | '\u{202f}' => Self::Symbol,
            _ if c.is_lowercase() => Self::Lower,
            _ if c.is_uppercase() => Self::Upper,
            _ if c.is_alphabetic() => Self::OtherLetter,
            _ if c.is_whitespace() => Self::Blank,
            // The numerals here are fractions, superscripts and circled numbers.
            '\u{a1}'..='\u{ff}' | '\u{2000}'..='\u{33ff}' => Self::Symbol,
            _ if c.is_numeric() => Self::OtherLetter,
            _ => Self::Symbol,
        }
    }

    const fn bit(self) -> Kinds {
        1 << self as u8
    }

    pub fn is_in(self, kinds: Kinds) -> bool {
        kinds & self.bit() != 0
    }
}

/// The upper case of a unit beyond ASCII, if that is one such unit. When case is ignored, text is seen through this.
pub fn fold(unit: Unit) -> Unit {
    let Some(mut upper) = char::from_u32(unit).map(char::to_uppercase) else { return unit };
    match (upper.next(), upper.next()) {
        (Some(c), None) if !c.is_ascii() => c.into(),
        _ => unit,
    }
}

/// A set of units. Members are added, and then [`Set::finish`] makes it ready for use.
#[derive(Clone, Default)]
pub struct Set {
    /// Inclusive, and when finished sorted and apart.
    pub ranges: Vec<(Unit, Unit)>,
    pub kinds: Kinds,
    pub negated: bool,
}

impl Set {
    pub fn of(unit: Unit) -> Self {
        Self { ranges: vec![(unit, unit)], ..Self::default() }
    }

    /// Adds the class `[:name:]`, and says whether there is one.
    pub fn add_class(&mut self, name: &[u8], flags: Flags) -> bool {
        let graphic = Kind::LETTERS | Kind::Symbol.bit();
        let (ascii, kinds): (&[&[u8; 2]], Kinds) = match name {
            b"alpha" => (&[b"AZ", b"az"], Kind::LETTERS),
            b"upper" | b"lower" if flags.ignore_case => (&[b"AZ", b"az"], Kind::LETTERS),
            b"upper" => (&[b"AZ"], Kind::Upper.bit()),
            b"lower" => (&[b"az"], Kind::Lower.bit()),
            b"alnum" => (&[b"09", b"AZ", b"az"], Kind::LETTERS),
            b"digit" => (&[b"09"], 0),
            b"xdigit" => (&[b"09", b"AF", b"af"], 0),
            b"blank" => (&[b"\t\t", b"  "], Kind::Blank.bit()),
            b"space" => (&[b"\t\r", b"  "], Kind::Blank.bit() | Kind::LineBreak.bit()),
            b"cntrl" => (&[b"\0\x1f", b"\x7f\x7f"], Kind::Control.bit() | Kind::LineBreak.bit()),
            b"punct" => (&[b"!/", b":@", b"[`", b"{~"], Kind::Symbol.bit()),
            b"graph" => (&[b"!~"], graphic),
            b"print" => (&[b" ~"], graphic | Kind::Blank.bit()),
            _ => return false,
        };
        self.ranges.extend(ascii.iter().map(|&&[low, high]| (Unit::from(low), Unit::from(high))));
        if flags.utf8 {
            self.kinds |= kinds;
        }
        true
    }

    pub fn finish(mut self, flags: Flags) -> Self {
        self.merge_ranges();
        if flags.ignore_case {
            self.add_other_cases(flags.utf8);
            self.merge_ranges();
        }
        self
    }

    fn merge_ranges(&mut self) {
        self.ranges.sort_unstable();
        self.ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
    }

    fn add_other_cases(&mut self, utf8: bool) {
        /// No plane after the first two has letters with case.
        const LAST_CASED: Unit = 0x1_ffff;
        let last = if utf8 { LAST_CASED } else { 0x7f };
        let other_case = |unit| match u8::try_from(unit) {
            Ok(byte) if byte.is_ascii_alphabetic() => unit ^ 0x20,
            _ => fold(unit),
        };
        for (low, high) in self.ranges.clone() {
            let outside = (low..=high.min(last)).map(other_case).filter(|other| !(low..=high).contains(other));
            self.ranges.extend(outside.map(|other| (other, other)));
        }
    }

    /// The members that are a valid character of one byte.
    pub fn single_bytes(&self, utf8: bool) -> ClassBytes {
        let last = if utf8 { 0x7f } else { 0xff };
        let clip = |&(low, high): &(Unit, Unit)| ClassBytesRange::new(low as u8, high.min(last) as u8);
        let mut bytes = ClassBytes::new(self.ranges.iter().take_while(|range| range.0 <= last).map(clip));
        if self.negated {
            bytes.symmetric_difference(&ClassBytes::new([clip(&(0, last))]));
        }
        bytes
    }

    /// In UTF-8 mode, whether there may be members that [`Self::single_bytes`] leaves out.
    pub fn goes_beyond_ascii(&self) -> bool {
        self.negated || self.kinds != 0 || self.ranges.last().is_some_and(|range| range.1 > 0x7f)
    }

    fn contains_beyond_ascii(&self, unit: Unit) -> bool {
        let next = self.ranges.partition_point(|range| range.1 < unit);
        let listed = self.ranges.get(next).is_some_and(|range| range.0 <= unit)
            || self.kinds != 0 && char::from_u32(unit).is_some_and(|c| Kind::of(c).is_in(self.kinds));
        if self.negated { !listed && unit < INVALID } else { listed }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Membership {
    Out,
    In,
    /// The byte alone does not tell.
    Decode,
}

/// A set laid out for scanning text.
pub struct Table {
    by_byte: [Membership; 256],
    set: Set,
    ignore_case: bool,
}

impl Table {
    pub fn new(set: Set, flags: Flags) -> Box<Self> {
        let mut by_byte = [Membership::Out; 256];
        for range in set.single_bytes(flags.utf8).iter() {
            by_byte[range.start().into()..=range.end().into()].fill(Membership::In);
        }
        if flags.utf8 && set.goes_beyond_ascii() {
            by_byte[0x80..].fill(Membership::Decode);
        }
        Box::new(Self { by_byte, set, ignore_case: flags.ignore_case })
    }

    /// The start and the end of the first member at or after `from`.
    #[inline]
    pub fn find(&self, text: &[u8], mut from: usize) -> Option<(usize, usize)> {
        loop {
            from += text[from..].iter().position(|&byte| self.membership(byte) != Membership::Out)?;
            if self.membership(text[from]) == Membership::In {
                return Some((from, from + 1));
            }
            let (unit, len) = first_unit(&text[from..], true)?;
            if self.contains_decoded(unit) {
                return Some((from, from + len));
            }
            from += len;
        }
    }

    /// Where the run of members that starts at `at` ends.
    #[inline]
    pub fn run_end(&self, text: &[u8], mut at: usize) -> usize {
        while let Some(&byte) = text.get(at) {
            at += match self.membership(byte) {
                Membership::In => 1,
                Membership::Out => break,
                Membership::Decode => match first_unit(&text[at..], true) {
                    Some((unit, len)) if self.contains_decoded(unit) => len,
                    _ => break,
                },
            };
        }
        at
    }

    /// Where the run of members that ends `text` starts.
    #[inline]
    pub fn run_start(&self, mut text: &[u8]) -> usize {
        while let [before @ .., byte] = text {
            text = match self.membership(*byte) {
                Membership::In => before,
                Membership::Out => break,
                Membership::Decode => match last_unit(text, true) {
                    Some((unit, len)) if self.contains_decoded(unit) => &text[..text.len() - len],
                    _ => break,
                },
            };
        }
        text.len()
    }

    fn membership(&self, byte: u8) -> Membership {
        self.by_byte[usize::from(byte)]
    }

    fn contains_decoded(&self, unit: Unit) -> bool {
        self.set.contains_beyond_ascii(if self.ignore_case { fold(unit) } else { unit })
    }
}
