//! Reads the numbers that fill most fields: perhaps a minus sign, then up to eight digits and decimal point.
//!
//! The bytes are handled side by side in one word, so no branch depends on where the digits end.

use super::EXACT_POWERS_OF_TEN;

const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);

/// The value of `text`, if the whole of it has the short form.
#[inline(always)]
pub(super) fn read(text: &[u8], point: u8) -> Option<f64> {
    let negative = *text.first()? == b'-';
    let text = &text[usize::from(negative)..];
    // Each digit becomes its value and the last moves to the top byte, which leaves leading zeros below.
    let word = (load(text)? ^ (EACH_BYTE * u64::from(b'0'))) << (64 - 8 * text.len());
    value(word, text.len(), negative, point)
}

/// The same for the last `len` of eight bytes, whose first is at the bottom of `word`.
#[inline(always)]
pub(super) fn read_end(word: u64, len: usize, point: u8) -> Option<f64> {
    if !(1..=8).contains(&len) {
        return None;
    }
    let negative = (word >> (64 - 8 * len)) as u8 == b'-';
    let len = Some(len - usize::from(negative)).filter(|len| *len > 0)?;
    value((word ^ (EACH_BYTE * u64::from(b'0'))) & u64::MAX << (64 - 8 * len), len, negative, point)
}

/// The value of the `len` bytes at the top of `word`, if they are the values of digits and at most one point.
#[inline(always)]
fn value(word: u64, len: usize, negative: bool, point: u8) -> Option<f64> {
    let not_digits = not_digits(word);

    let magnitude = if not_digits == 0 {
        f64::from(value_of_digits(word))
    } else {
        let place = not_digits.trailing_zeros() as usize / 8;
        if not_digits & (not_digits - 1) != 0 || (word >> (8 * place)) as u8 != point ^ b'0' || len == 1 {
            return None;
        }
        let (whole, fraction) = (word & !(u64::MAX << (8 * place)), word & (!0xff << (8 * place)));
        // Both operands are exact, so the quotient is correctly rounded.
        f64::from(value_of_digits(whole << 8 | fraction)) / EXACT_POWERS_OF_TEN[7 - place]
    };
    Some(f64::from_bits(magnitude.to_bits() | u64::from(negative) << 63))
}

/// The value of `text`, if it is one to 38 digits and nothing else.
#[cfg(feature = "bignum")]
#[inline]
pub(super) fn read_digits(text: &[u8]) -> Option<u128> {
    let (head, groups) = text.split_at(text.len().checked_sub(1).filter(|last| *last < 38)? % 8 + 1);
    let group = |bytes: &[u8]| {
        let word = (load(bytes)? ^ (EACH_BYTE * u64::from(b'0'))) << (64 - 8 * bytes.len());
        (not_digits(word) == 0).then(|| u128::from(value_of_digits(word)))
    };
    groups.as_chunks::<8>().0.iter().try_fold(group(head)?, |sum, bytes| Some(sum * 100_000_000 + group(bytes)?))
}

/// The top bit of each byte of `word` that is over 9.
#[inline(always)]
fn not_digits(word: u64) -> u64 {
    (word.wrapping_add(EACH_BYTE * (0x80 - 10)) | word) & (EACH_BYTE * 0x80)
}

/// One to eight bytes as a word, with the first at the bottom.
#[inline(always)]
fn load(text: &[u8]) -> Option<u64> {
    let len = text.len();
    match len {
        4..=8 => {
            let (head, tail) = (u32::from_le_bytes(*text.first_chunk()?), u32::from_le_bytes(*text.last_chunk()?));
            Some(u64::from(head) | u64::from(tail) << (8 * (len - 4)))
        }
        1..=3 => {
            let byte = |place: usize| u64::from(text[place]) << (8 * place);
            Some(byte(0) | byte(len / 2) | byte(len - 1))
        }
        _ => None,
    }
}

/// Joins eight digits into pairs, the pairs into fours, and the fours into one number.
#[inline(always)]
fn value_of_digits(digits: u64) -> u32 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32
}
