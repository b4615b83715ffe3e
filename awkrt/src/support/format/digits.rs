//! Writes decimal digits, eight at a time.
//!
//! A whole word is stored and the buffer is then cut back, which is cheaper than a copy of varying length.

const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const EIGHT_PLACES: u64 = 100_000_000;

/// The powers of ten that fit in a word.
pub(super) const POWERS_OF_TEN: [u64; 20] = {
    let mut powers = [1; 20];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 10;
        i += 1;
    }
    powers
};

/// The number of digits in `value`; 1 for zero.
#[inline(always)]
pub(super) fn count(value: u64) -> usize {
    // 1233 / 4096 is just under log10(2), so the guess is right or one short.
    let guess = ((value | 1).ilog2() as usize + 1) * 1233 / 4096;
    guess + usize::from(value | 1 >= POWERS_OF_TEN[guess])
}

/// The number of zeros that end `value`, up to `most`. Zero itself has as many as are asked for.
#[inline(always)]
pub(super) fn trailing_zeros(mut value: u64, most: usize) -> usize {
    let mut zeros = 0;
    while value.is_multiple_of(EIGHT_PLACES) && zeros < most {
        value /= EIGHT_PLACES;
        zeros += 8;
    }
    most.min(zeros + spread(value % EIGHT_PLACES).leading_zeros() as usize / 8)
}

/// Writes `value` in exactly `len` digits, with leading zeros. It must fit, and `len` is not 0.
#[inline(always)]
pub(super) fn write(out: &mut Vec<u8>, value: u64, len: usize) {
    if len <= 8 { write_word(out, ascii(value, len), len) } else { write_long(out, value, len) }
}

#[inline(never)]
fn write_long(out: &mut Vec<u8>, value: u64, len: usize) {
    write(out, value / EIGHT_PLACES, len - 8);
    write_word(out, ascii(value % EIGHT_PLACES, 8), 8);
}

/// As [`write`], with `point` before the last `fraction` digits. At least one digit comes before it.
#[inline(always)]
pub(super) fn write_with_point(out: &mut Vec<u8>, value: u64, len: usize, fraction: usize, point: u8) {
    let whole = len - fraction;
    if len <= 8 {
        let word = ascii(value, len);
        write_word(out, word, whole);
        write_word(out, word >> (8 * (whole - 1)) & !0xff | u64::from(point), fraction + 1);
    } else {
        write_long_with_point(out, value, whole, fraction, point);
    }
}

#[inline(never)]
fn write_long_with_point(out: &mut Vec<u8>, value: u64, whole: usize, fraction: usize, point: u8) {
    let (before, after) = POWERS_OF_TEN.get(fraction).map_or((0, value), |unit| (value / unit, value % unit));
    write(out, before, whole);
    out.push(point);
    if fraction > 0 {
        write(out, after, fraction);
    }
}

/// Writes the lowest `len` bytes of `word`.
#[inline(always)]
pub(super) fn write_word(out: &mut Vec<u8>, word: u64, len: usize) {
    let end = out.len() + len;
    out.extend_from_slice(&word.to_le_bytes());
    out.truncate(end);
}

/// The last `len` of eight digits as text, with the first at the bottom of the word.
#[inline(always)]
fn ascii(value: u64, len: usize) -> u64 {
    (spread(value) | ASCII_ZEROS) >> (8 * (8 - len))
}

/// Splits a number of eight digits into fours, pairs and digits, which end up one to a byte from the bottom.
/// Each multiplication and shift divides all the parts at once, by 100 and then by 10.
#[inline(always)]
fn spread(value: u64) -> u64 {
    let high = u64::from(value as u32 / 10_000);
    let fours = high | (value - high * 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let pairs = high | (fours - high * 100) << 16;
    let high = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    high | (pairs - high * 10) << 8
}
