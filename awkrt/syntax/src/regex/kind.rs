//! What classes and case know of the characters beyond ASCII.

use super::Unit;

/// All that named classes can tell about a character beyond ASCII.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A capital letter.
    Upper,
    /// A small letter.
    Lower,
    /// A letter without case.
    OtherLetter,
    /// A space within a line.
    Blank,
    /// A space that ends a line.
    LineBreak,
    /// A control character.
    Control,
    /// Anything else that is printed.
    Symbol,
}

/// A bit for each [`Kind`].
pub(super) type Kinds = u8;

impl Kind {
    pub(super) const LETTERS: Kinds = Self::Upper.bit() | Self::Lower.bit() | Self::OtherLetter.bit();

    /// Follows glibc, where spaces that do not break are symbols and the digits of other scripts are letters.
    pub fn of(c: char) -> Self {
        match c {
            '\u{80}'..='\u{9f}' => Self::Control,
            '\u{2028}' | '\u{2029}' => Self::LineBreak,
            '\u{a0}' | '\u{2007}' | '\u{202f}' => Self::Symbol,
            // The commonest alphabets are spared a search of Unicode's tables.
            'ß'..='ö' | 'ø'..='ÿ' | 'α'..='ω' | 'а'..='џ' => Self::Lower,
            'À'..='Ö' | 'Ø'..='Þ' | 'Ѐ'..='Я' => Self::Upper,
            '\u{4e00}'..='\u{9fff}' | '\u{ac00}'..='\u{d7a3}' => Self::OtherLetter,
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

    /// Whether it is part of a word.
    pub fn is_letter(self) -> bool {
        self.is_in(Self::LETTERS)
    }

    pub(super) const fn bit(self) -> Kinds {
        1 << self as u8
    }

    pub(super) fn is_in(self, kinds: Kinds) -> bool {
        kinds & self.bit() != 0
    }
}

/// The characters of a locale that has one byte for each, such as Latin-1.
pub trait CodePage {
    /// For each byte, whether it is in the class `[:name:]`.
    fn members(&self, name: &str) -> Option<&[bool; 256]>;
    /// The upper case of each byte.
    fn capitals(&self) -> &[u8; 256];
    /// The lower case of each byte.
    fn small_letters(&self) -> &[u8; 256];
}

/// The upper case of a unit beyond ASCII, if that is one such unit. When case is ignored, text is seen through this.
pub(super) fn fold(unit: Unit) -> Unit {
    let Some(mut upper) = char::from_u32(unit).map(char::to_uppercase) else { return unit };
    match (upper.next(), upper.next()) {
        (Some(c), None) if !c.is_ascii() => c.into(),
        _ => unit,
    }
}

/// The upper and the lower case of a unit, where each is one character.
pub(super) fn direct_cases(unit: Unit) -> [Unit; 2] {
    let Some(c) = char::from_u32(unit).filter(|c| c.is_lowercase() || c.is_uppercase()) else { return [unit; 2] };
    let (mut upper, mut lower) = (c.to_uppercase(), c.to_lowercase());
    [(upper.next(), upper.len()), (lower.next(), lower.len())].map(|case| match case {
        (Some(only), 0) => only.into(),
        _ => unit,
    })
}

/// Whether a unit beyond ASCII may be one of several that differ only in case.
pub(super) fn has_case(unit: Unit) -> bool {
    char::from_u32(unit).is_some_and(|c| c.is_uppercase() || fold(unit) != unit || !c.to_lowercase().eq([c]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_have_the_case_that_unicode_gives_them() {
        for c in ('\u{a1}'..='\u{ffff}').filter(|c| c.is_alphabetic()) {
            let expected = match (c.is_lowercase(), c.is_uppercase()) {
                (true, _) => Kind::Lower,
                (_, true) => Kind::Upper,
                _ => Kind::OtherLetter,
            };
            assert_eq!(Kind::of(c), expected, "{c}");
        }
        assert_eq!(['×', '÷'].map(Kind::of), [Kind::Symbol; 2]);
    }
}
