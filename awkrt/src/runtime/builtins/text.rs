//! The string functions that need no regex. They count characters in a UTF-8 locale, and bytes in any other.

use std::ops::Range;

use awkrt_syntax::utf8;

use crate::number;
use crate::runtime::Runtime;
use crate::runtime::fields::position;
use crate::text::case::Case;
use crate::value::{Chars, INLINE, Scalar, Str, pack};

/// How much of a text is searched first when case is ignored.
const NEARBY: usize = 256;

impl Runtime<'_> {
    /// The number of characters in `text`.
    #[inline]
    pub(crate) fn count_chars(&self, text: &[u8]) -> i64 {
        (if self.locale.utf8 { utf8::count(text) } else { text.len() }) as i64
    }

    /// `length(text)`
    #[inline]
    pub fn length(&self, text: Chars<'_>) -> i64 {
        (if !self.locale.utf8 || text.known_single_byte() { text.bytes.len() } else { text.count() }) as i64
    }

    /// The bytes that `substr(text, start, length)` takes.
    #[inline(always)]
    pub fn substr_range(&self, text: Chars<'_>, start: i64, length: i64) -> Range<usize> {
        let size = |number: i64| usize::try_from(number.max(0)).unwrap_or(usize::MAX);
        let (skip, take) = (size(start.max(1) - 1), size(length));
        if !self.locale.utf8 || text.known_single_byte() {
            let skip = skip.min(text.bytes.len());
            skip..skip + take.min(text.bytes.len() - skip)
        } else {
            text.range(skip, take)
        }
    }

    /// `substr(text, start, length)`
    #[inline]
    pub fn substr<'t>(&self, text: Chars<'t>, start: i64, length: i64) -> &'t [u8] {
        // Where `length` is the constant 1, what follows is then compiled for a single byte.
        if length == 1
            && (!self.locale.utf8 || text.known_single_byte())
            && let Some(byte) = usize::try_from(start.wrapping_sub(1)).ok().and_then(|at| text.bytes.get(at))
        {
            return std::slice::from_ref(byte);
        }
        &text.bytes[self.substr_range(text, start, length)]
    }

    /// The same with its index, for `length`, `match` or another `substr`.
    #[inline]
    pub fn substr_chars<'t>(&self, text: Chars<'t>, start: i64, length: i64) -> Chars<'t> {
        text.part(self.substr_range(text, start, length))
    }

    /// The same as a string of its own, which may share the bytes.
    #[inline]
    pub fn substr_str(&self, text: &Str, start: i64, length: i64) -> Str {
        text.part(self.substr_range(text.chars(), start, length))
    }

    /// `text = substr(text, start, length)`
    #[inline]
    pub fn keep_substr(&self, text: &mut Str, start: i64, length: i64) {
        text.narrow(self.substr_range(text.chars(), start, length));
    }

    /// The number of characters in the first `offset` bytes of `text`.
    #[inline]
    pub fn chars_before(&self, text: Chars<'_>, offset: usize) -> i64 {
        (if self.locale.utf8 { text.count_before(offset) } else { offset }) as i64
    }

    /// `index(text, sought)`
    pub fn index(&self, text: &[u8], sought: &[u8]) -> i64 {
        if self.specials.ignore_case { self.position_in_any_case(text, sought) } else { self.position(text, sought) }
    }

    #[inline]
    fn position(&self, text: &[u8], sought: &[u8]) -> i64 {
        let found = match sought {
            [] => Some(0),
            [byte] if byte.is_ascii() || !self.locale.utf8 => memchr::memchr(*byte, text),
            _ if self.locale.utf8 && !sought.is_ascii() && str::from_utf8(sought).is_err() => {
                find_between_chars(text, sought)
            }
            _ => self.builtins.seeker.borrow_mut().find(text, sought),
        };
        found.map_or(0, |at| self.count_chars(&text[..at]) + 1)
    }

    /// Ever longer starts of the text are searched, so that a match near its start is found quickly.
    #[inline(never)]
    fn position_in_any_case(&self, text: &[u8], sought: &[u8]) -> i64 {
        let (sought, mut len) = (self.tolower(sought), NEARBY);
        loop {
            // Cutting before an ASCII byte splits no character.
            let end = len + text.iter().skip(len).take_while(|byte| self.locale.utf8 && !byte.is_ascii()).count();
            match self.position(&self.tolower(&text[..end.min(text.len())]), &sought) {
                0 if end < text.len() => len = 4 * end,
                position => return position,
            }
        }
    }

    /// `tolower(text)`
    pub fn tolower(&self, text: &[u8]) -> Str {
        self.change_case(text, Case::Lower)
    }

    /// `tolower($number)`
    pub fn field_tolower(&self, number: i64) -> Str {
        let short = self.record.known_short(position(number)).and_then(|short| self.change_inline(&short, Case::Lower));
        short.unwrap_or_else(|| self.find_field_tolower(number))
    }

    #[inline(never)]
    fn find_field_tolower(&self, number: i64) -> Str {
        self.tolower(self.field(number))
    }

    /// `toupper(text)`
    pub fn toupper(&self, text: &[u8]) -> Str {
        self.change_case(text, Case::Upper)
    }

    #[inline(always)]
    fn change_case(&self, text: &[u8], case: Case) -> Str {
        let short = (text.len() <= INLINE).then(|| self.change_inline(&Str::unpack(pack(text), text.len()), case));
        short.flatten().unwrap_or_else(|| self.change_case_slowly(text, case))
    }

    /// Changes the case of an inline string, if it is all ASCII and the locale has no table of its own.
    #[inline(always)]
    fn change_inline(&self, short: &Str, case: Case) -> Option<Str> {
        let (head, tail) = short.words();
        let changed = Str::from_words(case.of_word(head)?, case.of_word(tail)?);
        self.locale.charset().is_none().then_some(changed)
    }

    #[inline(never)]
    fn change_case_slowly(&self, text: &[u8], case: Case) -> Str {
        let (copy, changed) = Str::edited(text, |copy| case.change(text, copy, &self.locale));
        if changed == text.len() {
            return copy;
        }
        self.with_scratch(|rest| {
            case.write(rest, &text[changed..]);
            Str::concat(&[&copy[..changed], rest])
        })
    }

    /// `strtonum(scalar)`
    pub fn strtonum(&self, scalar: Scalar<'_>) -> f64 {
        self.numeric(scalar).unwrap_or_else(|| self.with_text(scalar, |text| number::strtonum(text, &self.locale)))
    }

    /// Whether `ord` and `chr` deal in characters rather than bytes.
    fn has_wide_codes(&self) -> bool {
        self.locale.utf8 && self.locale.settings.dialect.release.wide_ord_and_chr
    }

    /// `ord(text)`
    pub fn ord(&self, text: &[u8]) -> f64 {
        if self.has_wide_codes() {
            return u32::from(utf8::first_char(text).unwrap_or(char::REPLACEMENT_CHARACTER)).into();
        }
        text.first().map_or(0.0, |byte| f64::from(*byte))
    }

    /// `chr(code)`
    pub fn chr(&self, code: f64) -> Str {
        if self.has_wide_codes() {
            let c = char::from_u32(code as i64 as u32).filter(|c| *c != '\0');
            return c.map_or_else(Str::new, |c| c.encode_utf8(&mut [0; 4]).as_bytes().into());
        }
        Str::from(&[code as i64 as u8][..])
    }
}

/// The first place where `sought`, which is not valid UTF-8, is in `text` without being part of a character.
#[cold]
fn find_between_chars(text: &[u8], sought: &[u8]) -> Option<usize> {
    let is_between = |at: usize| (1..=at.min(3)).all(|back| utf8::first_len(&text[at - back..]) <= back);
    let mut candidates = memchr::memchr_iter(*sought.first()?, text).filter(|at| text[*at..].starts_with(sought));
    candidates.find(|at| is_between(*at) && is_between(at + sought.len()))
}
