//! Sets of units: bracket expressions, `.`, `\w` and their kin.
//!
//! In UTF-8 a named class is a few [`Kind`]s of character, never a list, so `[[:alpha:]]` is as small as `[a-z]`.
//! As in gawk, an invalid byte is in no class and no negated set.

use super::kind::{Kinds, direct_cases, fold};
use super::{ByteSet, CodePage, INVALID, Kind, Unit};
use crate::release::Release;

/// What the members of a set depend on, besides its text.
#[derive(Clone, Copy)]
pub(super) struct Mode<'a> {
    pub utf8: bool,
    pub ignore_case: bool,
    pub code_page: Option<&'a dyn CodePage>,
    pub release: &'a Release,
}

/// A set of units. The *wide* ones are those beyond ASCII in UTF-8 mode.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Set {
    /// The members that are not wide.
    pub bytes: ByteSet,
    /// Wide units that are listed: inclusive, sorted and apart.
    ranges: Vec<(Unit, Unit)>,
    /// Wide characters that are listed by their class.
    kinds: Kinds,
    /// The wide members are the characters that are not listed.
    negated: bool,
    /// A wide unit is looked up by its upper case.
    folds: bool,
}

impl Set {
    /// The set of one unit.
    pub fn of(unit: Unit, utf8: bool) -> Self {
        let mut set = Self::default();
        set.add_range(unit, unit, utf8);
        set
    }

    /// Whether `unit` is a member.
    #[inline]
    pub fn contains(&self, unit: Unit, utf8: bool) -> bool {
        if unit < 0x80 || !utf8 { self.bytes.contains(unit as u8) } else { self.contains_wide(unit) }
    }

    /// Whether a wide unit is a member.
    pub fn contains_wide(&self, unit: Unit) -> bool {
        let unit = if self.folds { fold(unit) } else { unit };
        let next = self.ranges.partition_point(|range| range.1 < unit);
        let listed = self.ranges.get(next).is_some_and(|range| range.0 <= unit)
            || self.kinds != 0 && char::from_u32(unit).is_some_and(|c| Kind::of(c).is_in(self.kinds));
        if self.negated { !listed && unit < INVALID } else { listed }
    }

    /// Whether any member may be wide.
    #[inline]
    pub fn has_wide(&self) -> bool {
        self.negated || self.kinds != 0 || !self.ranges.is_empty()
    }

    /// Whether every character beyond ASCII is a member, in UTF-8 mode.
    #[inline]
    pub fn has_every_wide_char(&self) -> bool {
        self.negated && self.kinds == 0 && self.ranges.is_empty()
    }

    /// Whether a byte that is no character may be a member.
    pub fn has_invalid(&self) -> bool {
        !self.negated && self.ranges.last().is_some_and(|range| range.1 >= INVALID)
    }

    /// Whether this is `.`.
    pub fn is_any(&self, utf8: bool) -> bool {
        if utf8 { self.bytes == ByteSet::ASCII && self.has_every_wide_char() } else { self.bytes == ByteSet::ALL }
    }

    /// The only member, if that is plain to see.
    pub(super) fn sole_member(&self) -> Option<Unit> {
        match self.ranges[..] {
            _ if self.negated || self.folds || self.kinds != 0 => None,
            [] if self.bytes.count() == 1 => self.bytes.members().next().map(Unit::from),
            [(low, high)] if low == high && self.bytes == ByteSet::EMPTY => Some(low),
            _ => None,
        }
    }

    /// The bytes that it takes on the heap.
    pub(super) fn heap_size(&self) -> usize {
        self.ranges.capacity() * size_of::<(Unit, Unit)>()
    }

    pub(super) fn add_range(&mut self, low: Unit, high: Unit, utf8: bool) {
        let last_narrow = if utf8 { 0x7f } else { 0xff };
        if low <= last_narrow {
            self.bytes |= ByteSet::range(low as u8, high.min(last_narrow) as u8);
        }
        if high > last_narrow {
            self.ranges.push((low.max(0x80), high));
        }
    }

    /// Adds the class `[:name:]`, and says whether there is one.
    pub(super) fn add_class(&mut self, name: &[u8], mode: Mode) -> bool {
        let graphic = Kind::LETTERS | Kind::Symbol.bit();
        let (ascii, kinds): (&[&[u8; 2]], Kinds) = match name {
            b"alpha" => (&[b"AZ", b"az"], Kind::LETTERS),
            b"upper" | b"lower" if mode.ignore_case => return self.add_class(b"alpha", mode),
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
        ascii.iter().for_each(|&&[low, high]| self.bytes |= ByteSet::range(low, high));
        if mode.utf8 {
            self.kinds |= kinds;
        } else if let Some(members) = mode.code_page.and_then(|page| page.members(str::from_utf8(name).ok()?)) {
            self.bytes |= (0x80..=0xff).filter(|&byte| members[usize::from(byte)]).collect();
        }
        true
    }

    /// `\w`, before it is finished.
    pub(super) fn word(mode: Mode) -> Self {
        let mut set = Self::of(b'_'.into(), mode.utf8);
        set.add_class(b"alnum", mode);
        set
    }

    /// Makes the set ready for use, once all that it lists has been added.
    pub(super) fn finish(mut self, negated: bool, mode: Mode) -> Self {
        self.merge_ranges();
        if mode.ignore_case {
            self.add_other_cases(mode);
            self.merge_ranges();
            self.folds = !self.ranges.is_empty() && !mode.release.direct_cases_only;
        }
        if negated {
            self.bytes = !self.bytes & if mode.utf8 { ByteSet::ASCII } else { ByteSet::ALL };
            self.negated = mode.utf8;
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

    fn add_other_cases(&mut self, mode: Mode) {
        /// No plane after the first two has letters with case.
        const LAST_CASED: Unit = 0x1_ffff;
        self.bytes |= match mode.code_page.filter(|_| !mode.utf8) {
            Some(page) if mode.release.direct_cases_only => {
                let cases = |byte: u8| [page.capitals(), page.small_letters()].map(|case| case[usize::from(byte)]);
                self.bytes.members().flat_map(cases).collect()
            }
            Some(page) => {
                let upper = page.capitals();
                let capitals: ByteSet = self.bytes.members().map(|byte| upper[usize::from(byte)]).collect();
                (0..=0xff).filter(|&byte| capitals.contains(upper[usize::from(byte)])).collect()
            }
            None => self.bytes.members().filter(u8::is_ascii_alphabetic).map(|letter| letter ^ 0x20).collect(),
        };
        for (low, high) in self.ranges.clone() {
            for unit in low..=high.min(LAST_CASED) {
                let others = if mode.release.direct_cases_only { direct_cases(unit) } else { [fold(unit), unit] };
                for other in others.into_iter().filter(|other| !(low..=high).contains(other)) {
                    self.add_range(other, other, mode.utf8);
                }
            }
        }
    }
}
