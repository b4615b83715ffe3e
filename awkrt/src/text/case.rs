//! Upper and lower case, and comparisons that ignore the difference.

use std::cmp::Ordering;

use awkrt_syntax::utf8;

use super::locale::Locale;

/// A word with 1 in each byte.
const EACH_BYTE: u64 = u64::MAX / 0xff;
const TOP_BITS: u64 = EACH_BYTE * 0x80;

/// What letters are changed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// `tolower`
    Lower,
    /// `toupper`
    Upper,
}

impl Case {
    /// The first of the 26 ASCII letters that change.
    #[inline(always)]
    fn first(self) -> u8 {
        if self == Self::Lower { b'A' } else { b'a' }
    }

    /// Changes eight bytes at once, if they are all ASCII.
    #[inline(always)]
    pub fn of_word(self, word: u64) -> Option<u64> {
        // In ASCII, adding to a byte sets its top bit exactly when it reaches a bound, and never carries.
        let reaches = |bound: u8| word + EACH_BYTE * u64::from(0x80 - bound);
        (word & TOP_BITS == 0).then(|| word ^ (reaches(self.first()) & !reaches(self.first() + 26) & TOP_BITS) >> 2)
    }

    #[inline(always)]
    fn of_ascii(self, byte: u8) -> u8 {
        byte ^ u8::from(byte.wrapping_sub(self.first()) < 26) << 5
    }

    /// Unicode's mapping of one character to one. The commonest scripts are spared the search of its tables.
    #[inline]
    fn of_char(self, c: char) -> char {
        let shifted = |by: i32| char::from_u32(u32::from(c).wrapping_add_signed(by)).unwrap_or(c);
        match (self, c) {
            (Self::Lower, 'À'..='Ö' | 'Ø'..='Þ' | 'Α'..='Ρ' | 'Σ'..='Ω' | 'А'..='Я') => shifted(0x20),
            (Self::Upper, 'à'..='ö' | 'ø'..='þ' | 'α'..='ρ' | 'σ'..='ω' | 'а'..='я') => shifted(-0x20),
            (Self::Lower, '\u{80}'..='ÿ' | 'ά'..='ώ' | 'а'..='џ') | (Self::Upper, '¶'..='ß' | 'Ѐ'..='Я') => c,
            (_, '\u{590}'..='\u{109f}' | '\u{2000}'..='\u{2125}' | '\u{2e00}'..='\u{a63f}' | '가'..='\u{faff}') => c,
            _ => self.look_up(c),
        }
    }

    fn look_up(self, c: char) -> char {
        let changed = match (self, u32::from(c)) {
            (Self::Lower, _) => c.to_lowercase().next(),
            // The standard library has only the longer capitals of these Greek letters.
            (_, code @ (0x1f80..=0x1f87 | 0x1f90..=0x1f97 | 0x1fa0..=0x1fa7)) => char::from_u32(code + 8),
            (_, code @ (0x1fb3 | 0x1fc3 | 0x1ff3)) => char::from_u32(code + 9),
            _ => Some(c.to_uppercase()).filter(|all| all.len() == 1).and_then(|mut all| all.next()),
        };
        changed.unwrap_or(c)
    }

    /// Changes `copy`, which holds `text`, as far as no letter changes its length. Returns how far that is. A byte that
    /// is part of no character stays as it is.
    #[inline]
    pub fn change(self, text: &[u8], copy: &mut [u8], locale: &Locale) -> usize {
        if let Some(charset) = locale.charset() {
            let table = if self == Self::Lower { &charset.lower } else { &charset.upper };
            copy.iter_mut().for_each(|byte| *byte = table[usize::from(*byte)]);
            return text.len();
        }
        let change = |from: &[u8; 16]| from.map(|byte| self.of_ascii(byte));
        if let (Some(from), Some(to)) = (text.last_chunk(), copy.last_chunk_mut()) {
            *to = change(from);
            std::iter::zip(text.as_chunks().0, copy.as_chunks_mut().0).for_each(|(from, to)| *to = change(from));
        } else {
            copy.iter_mut().for_each(|byte| *byte = self.of_ascii(*byte));
        }
        if locale.utf8 { self.mend(text, copy) } else { text.len() }
    }

    /// Appends `text`, which is UTF-8, in this case to `out`.
    #[cold]
    pub fn write(self, out: &mut Vec<u8>, text: &[u8]) {
        for chunk in text.utf8_chunks() {
            for c in chunk.valid().chars() {
                out.extend_from_slice(self.of_char(c).encode_utf8(&mut [0; 4]).as_bytes());
            }
            out.extend_from_slice(chunk.invalid());
        }
    }

    /// Changes the characters beyond ASCII, up to one whose length would change. Returns how far it got.
    fn mend(self, text: &[u8], copy: &mut [u8]) -> usize {
        let mut at = utf8::ascii_len(text);
        while at < text.len() {
            at += match utf8::first_char(&text[at..]) {
                Some('\0'..='\x7f') if text.get(at + 1).is_some_and(u8::is_ascii) => utf8::ascii_len(&text[at..]),
                None | Some('\0'..='\x7f') => 1,
                Some(old) => match self.of_char(old) {
                    new if new == old => old.len_utf8(),
                    new if new.len_utf8() == old.len_utf8() => new.encode_utf8(&mut copy[at..]).len(),
                    _ => break,
                },
            };
        }
        at
    }
}

/// The order of two texts under `IGNORECASE`, as far as the shorter goes in bytes.
///
/// This is gawk's order, oddities included. With one byte for each character, those beyond ASCII come first. In UTF-8,
/// so does what is no character, such as one that the end of the shorter text cuts.
#[inline]
pub fn compare_starts(left: &[u8], right: &[u8], locale: &Locale) -> Ordering {
    let len = left.len().min(right.len());
    let (mut left, mut right) = (&left[..len], &right[..len]);
    if let Some(charset) = locale.charset() {
        let folded = |byte: &u8| charset.lower[usize::from(*byte)] as i8;
        return left.iter().map(folded).cmp(right.iter().map(folded));
    }
    let word = |text: &[u8]| Case::Lower.of_word(u64::from_be_bytes(*text.first_chunk()?));
    while let ([one, ..], [other, ..]) = (left, right) {
        let (order, left_len, right_len) = if let (Some(one), Some(other)) = (word(left), word(right)) {
            (one.cmp(&other), 8, 8)
        } else if !locale.utf8 || (one | other).is_ascii() {
            ((one.to_ascii_lowercase() as i8).cmp(&(other.to_ascii_lowercase() as i8)), 1, 1)
        } else {
            let folded = |text| utf8::first_char(text).map(|c| Case::Lower.of_char(c));
            (folded(left).cmp(&folded(right)), utf8::first_len(left), utf8::first_len(right))
        };
        if order.is_ne() {
            return order;
        }
        (left, right) = (&left[left_len..], &right[right_len..]);
    }
    Ordering::Equal
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf8_locale() -> Locale {
        let mut locale = Locale::c();
        locale.utf8 = true;
        locale
    }

    #[test]
    fn the_shortcuts_agree_with_the_tables() {
        for c in ('\u{80}'..'\u{3100}').chain('\u{a600}'..'\u{ac10}').chain('\u{f900}'..'\u{fb10}') {
            for case in [Case::Lower, Case::Upper] {
                assert_eq!(case.of_char(c), case.look_up(c), "{case:?} {c:?}");
            }
        }
    }

    #[test]
    fn letters_may_change_their_length_among_invalid_bytes() {
        let text = ["Aé ".as_bytes(), b"\xff\xc3", "Éİx ıȺb ßᾳ".as_bytes(), b"\xc3Q"].concat();
        for (case, before, after) in [(Case::Lower, "aé ", "éix ıⱥb ßᾳ"), (Case::Upper, "AÉ ", "ÉİX IȺB ßᾼ")]
        {
            let mut out = text.clone();
            let changed = case.change(&text, &mut out, &utf8_locale());
            out.truncate(changed);
            case.write(&mut out, &text[changed..]);
            assert_eq!(out, [before.as_bytes(), b"\xff\xc3", after.as_bytes(), &[0xc3, case.of_ascii(b'Q')]].concat());
        }
    }
}
