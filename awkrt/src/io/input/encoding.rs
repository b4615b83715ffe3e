//! Which encoding a text is in, judged by its mark or else by its first bytes.

pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Text that has not given itself away after this many bytes is kept as it is.
const LONGEST_HEAD: usize = 16 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8 or a legacy code page, whose bytes are kept.
    Bytes,
    Utf16 {
        big_endian: bool,
    },
    Utf32 {
        big_endian: bool,
    },
}

/// A longer mark comes before one with which it starts.
const MARKS: [(&[u8], Encoding); 5] = [
    (UTF8_MARK, Encoding::Bytes),
    (b"\xff\xfe\0\0", Encoding::Utf32 { big_endian: false }),
    (b"\0\0\xfe\xff", Encoding::Utf32 { big_endian: true }),
    (b"\xff\xfe", Encoding::Utf16 { big_endian: false }),
    (b"\xfe\xff", Encoding::Utf16 { big_endian: true }),
];

/// What stands at the start of a text.
pub enum Opening {
    /// A byte-order mark of this length.
    Mark(Encoding, usize),
    Unmarked,
    /// Only more bytes can tell.
    Unknown,
}

impl Opening {
    /// It is never unknown if `text` is `complete`.
    pub fn of(text: &[u8], complete: bool) -> Self {
        for (mark, encoding) in MARKS {
            if text.starts_with(mark) {
                return Self::Mark(encoding, mark.len());
            } else if !complete && mark.starts_with(text) {
                return Self::Unknown;
            }
        }
        Self::Unmarked
    }
}

impl Encoding {
    /// The encoding of text that starts with `head`. `None` asks for more bytes, which never happens if `head` is
    /// `complete`, nor for a whole line of ordinary text: somebody may be waiting for its answer.
    pub fn detect(head: &[u8], complete: bool) -> Option<Self> {
        let complete = complete || head.len() >= LONGEST_HEAD;
        match Opening::of(head, complete) {
            Opening::Mark(encoding, _) => return Some(encoding),
            Opening::Unknown => return None,
            Opening::Unmarked => {}
        }
        let may_be_wide = matches!(head, [_, 0] | [_, 0, _] | [0, ..] | [_, _, 0]) || head.len() == 1 && head != b"\n";
        if !complete && head.len() < 4 && may_be_wide {
            return None;
        }
        let utf32 = [false, true].map(|big_endian| Self::Utf32 { big_endian }).into_iter().filter(|it| it.fits(head));
        let utf16 = [false, true].map(|big_endian| Self::Utf16 { big_endian }).into_iter();
        let wide = utf32.chain(utf16.filter(|it| it.fits(head) && it.is_given_away_by(head, complete)));
        let is_settled = complete || !has_odd_controls(head) && (is_utf8_so_far(head) || head.ends_with(b"\n"));
        // Of equals the last is taken, and the order above is that of likelihood.
        wide.rev().max_by_key(|it| it.width() * it.ascii_units(head)).or(is_settled.then_some(Self::Bytes))
    }

    /// Its name, if it is not that of plain bytes.
    pub fn wide_name(self) -> Option<&'static str> {
        match self {
            Self::Bytes => None,
            Self::Utf16 { .. } => Some("UTF-16"),
            Self::Utf32 { .. } => Some("UTF-32"),
        }
    }

    /// The bytes in a code unit.
    pub fn width(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Utf16 { .. } => 2,
            Self::Utf32 { .. } => 4,
        }
    }

    /// The whole code units of `text`.
    pub fn units(self, text: &[u8]) -> impl Iterator<Item = u32> + Clone {
        let big_endian = matches!(self, Self::Utf16 { big_endian: true } | Self::Utf32 { big_endian: true });
        let push = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        text.chunks_exact(self.width())
            .map(move |unit| if big_endian { unit.iter().fold(0, push) } else { unit.iter().rfold(0, push) })
    }

    /// Whether `head` is well-formed in this wide encoding, with no NUL, but perhaps cut short.
    fn fits(self, head: &[u8]) -> bool {
        let mut units = self.units(head);
        if let Self::Utf32 { .. } = self {
            return head.len() >= 4 && units.all(|unit| unit != 0 && char::from_u32(unit).is_some());
        }
        let whole = units.clone().count() - usize::from(units.clone().last().is_some_and(is_high_surrogate));
        whole > 0
            && char::decode_utf16(units.take(whole).map(|unit| unit as u16)).all(|it| it.is_ok_and(|it| it != '\0'))
    }

    fn ascii_units(self, head: &[u8]) -> usize {
        self.units(head).filter(|unit| *unit < 0x80).count()
    }

    /// Whether `head` shows a sign of this UTF-16 that text in bytes would hardly have, even with a stray NUL.
    fn is_given_away_by(self, head: &[u8], complete: bool) -> bool {
        let mut units = self.units(head);
        let starts_in_latin = head.len() >= 4 && units.clone().take(2).all(|unit| unit < 0x100);
        // Read as UTF-16, half the newlines of text in bytes become such units.
        let false_line_ends = units.clone().filter(|unit| *unit > 0xff && *unit as u8 == b'\n').count();
        let has_line_end = units.clone().any(is_line_end) && 4 * self.ascii_units(head) >= false_line_ends;
        // Greek, Cyrillic, Hebrew, Arabic and the scripts of India each keep to one row, whose number is a control byte.
        let row = units.clone().map(|unit| unit >> 8).find(|row| *row != 0);
        let keeps_to_a_row = row.is_some_and(|row| row < 0x20 && units.all(|unit| [0, row].contains(&(unit >> 8))));
        let is_one_odd_line = complete && head.len() >= 4 && head.len().is_multiple_of(2) && has_odd_controls(head);
        starts_in_latin || has_line_end || is_one_odd_line && keeps_to_a_row
    }
}

pub fn is_line_end(unit: u32) -> bool {
    matches!(unit, 0x0a | 0x0d)
}

pub fn is_high_surrogate(unit: u32) -> bool {
    (0xd800..0xdc00).contains(&unit)
}

/// Whether `head` has control bytes that text does not use as separators, spacing or colours.
fn has_odd_controls(head: &[u8]) -> bool {
    head.iter().any(|byte| matches!(byte, 0x02..=0x06 | 0x0e..=0x19))
}

fn is_utf8_so_far(head: &[u8]) -> bool {
    str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none())
}
