//! The parts of a subscript such as `[row, column]`, which are joined in registers while they are short.

use super::{INLINE, Str, pack};

/// For each number below 1,000: how many digits it has, then those digits, from the lowest byte.
static SMALL: [u32; 1000] = {
    let (mut table, mut number) = ([0; 1000], 0);
    while number < table.len() {
        let before = if number < 10 { 0 } else { table[number / 10] };
        table[number] = (before + 1) | (b'0' as u32 + number as u32 % 10) << (8 * (before % 4 + 1));
        number += 1;
    }
    table
};

/// A whole number or a text.
pub trait Part: Copy {
    /// Its bytes as [`pack`] gives them and their number, if that is quick to say.
    fn short(self) -> Option<(u128, usize)>;
    /// Shows its text to `action`.
    fn with_text<T>(self, action: impl FnOnce(&[u8]) -> T) -> T;
}

impl Part for i64 {
    #[inline(always)]
    fn short(self) -> Option<(u128, usize)> {
        if let Some(small) = usize::try_from(self).ok().and_then(|number| SMALL.get(number)) {
            return Some(((small >> 8).into(), (small & 3) as usize));
        }
        let (digits, len) = digits(self.unsigned_abs())?;
        Some(if self < 0 { (u128::from(digits) << 8 | u128::from(b'-'), len + 1) } else { (digits.into(), len) })
    }

    #[inline]
    fn with_text<T>(self, action: impl FnOnce(&[u8]) -> T) -> T {
        action(itoa::Buffer::new().format(self).as_bytes())
    }
}

impl<Text: std::borrow::Borrow<[u8]> + ?Sized> Part for &Text {
    #[inline]
    fn short(self) -> Option<(u128, usize)> {
        let text = Text::borrow(self);
        (text.len() <= INLINE).then(|| (pack(text), text.len()))
    }

    #[inline]
    fn with_text<T>(self, action: impl FnOnce(&[u8]) -> T) -> T {
        action(Text::borrow(self))
    }
}

impl Str {
    /// `first separator second`
    #[inline]
    pub fn pair(first: impl Part, separator: &[u8], second: impl Part) -> Self {
        if let (Some((first, first_len)), [separator], Some((second, second_len))) =
            (first.short(), separator, second.short())
            && first_len + second_len < INLINE
        {
            let (rest, len) = (u128::from(*separator) | second << 8, first_len + 1 + second_len);
            // Shifting one word is much quicker than shifting two.
            let rest = if len <= 8 { u128::from((rest as u64) << (8 * first_len)) } else { rest << (8 * first_len) };
            return Self::unpack(first | rest, len);
        }
        Self::long_pair(first, separator, second)
    }

    #[inline(never)]
    fn long_pair(first: impl Part, separator: &[u8], second: impl Part) -> Self {
        first.with_text(|first| second.with_text(|second| Self::concat(&[first, separator, second])))
    }
}

impl From<i64> for Str {
    fn from(number: i64) -> Self {
        match number.short() {
            Some((bytes, len)) => Self::unpack(bytes, len),
            None => number.with_text(|text| text.into()),
        }
    }
}

/// The digits of a number that has at most eight as the bytes of a little-endian word, and how many they are.
#[inline]
fn digits(number: u64) -> Option<(u64, usize)> {
    if number >= 100_000_000 {
        return None;
    }
    // Each step halves all the groups of digits at once, dividing by multiplication.
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    let all = tens | (pairs - 10 * tens) << 8;
    let leading_zeros = (all | 1 << 56).trailing_zeros() as usize / 8;
    Some(((all | 0x3030_3030_3030_3030) >> (8 * leading_zeros), 8 - leading_zeros))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_written_in_decimal() {
        let around_powers = (1..19).flat_map(|power| [-1, 0, 1].map(|step| 10i64.pow(power) + step));
        for number in (0..10_000).map(|group| group * 10_001).chain(0..1000).chain(around_powers).chain([i64::MAX]) {
            assert_eq!(*Str::from(number), *number.to_string().as_bytes());
            assert_eq!(*Str::from(-number), *(-number).to_string().as_bytes());
        }
    }

    #[test]
    fn pairs_of_every_length_are_joined() {
        for (len, number) in (0..18).flat_map(|len| [0, -7, 12_345_678, -123_456_789].map(|number| (len, number))) {
            for separator in ["", ":", "::"] {
                let text = &"abcdefghijklmnopqr"[..len];
                let pair = Str::pair(text.as_bytes(), separator.as_bytes(), number);
                assert_eq!(*pair, *format!("{text}{separator}{number}").as_bytes());
                assert_eq!(pair.is_inline(), pair.len() <= INLINE);
                let pair = Str::pair(number, separator.as_bytes(), &Str::from(text.as_bytes()));
                assert_eq!(*pair, *format!("{number}{separator}{text}").as_bytes());
            }
        }
    }
}
