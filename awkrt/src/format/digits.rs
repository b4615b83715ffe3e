//! Writes decimal digits, eight at a time.
//!
//! A number is laid out in a [`Room`] at the end of the buffer, which is then cut back. Whole words can so be stored
//! whatever the number's length, and the buffer's capacity is checked once.

/// Space for one field, and beyond it for the zeros that `%g` drops (up to 23 characters) and the rest of a word.
pub(super) type Room = [u8; WIDEST + 24 + 8];

/// The greatest width of a field that is laid out in a [`Room`].
pub(super) const WIDEST: usize = 32;

const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const EIGHT_PLACES: u64 = 100_000_000;

/// The text of each number of three digits, with the first at the bottom.
static TRIPLES: [u32; 1000] = {
    let mut triples = [0; 1000];
    let mut i = 0;
    while i < triples.len() {
        triples[i] = u32::from_le_bytes([b'0' + (i / 100) as u8, b'0' + (i / 10 % 10) as u8, b'0' + (i % 10) as u8, 0]);
        i += 1;
    }
    triples
};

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
pub(super) fn trailing_zeros(value: u64, most: usize) -> usize {
    if !(1..EIGHT_PLACES).contains(&value) {
        return many_trailing_zeros(value, most);
    }
    most.min((eight(value) ^ ASCII_ZEROS).leading_zeros() as usize / 8)
}

#[inline(never)]
fn many_trailing_zeros(mut value: u64, most: usize) -> usize {
    let mut zeros = 0;
    while zeros < most && value.is_multiple_of(10) {
        value /= 10;
        zeros += 1;
    }
    zeros
}

/// Appends a room full of `filler`, and keeps as much of it as `write` says that it used.
#[inline(always)]
pub(super) fn in_room(out: &mut Vec<u8>, filler: u8, write: impl FnOnce(&mut Room) -> usize) {
    let start = out.len();
    out.extend_from_slice(&[filler; size_of::<Room>()]);
    if let Some(room) = out.last_chunk_mut() {
        let len = write(room);
        out.truncate(start + len);
    }
}

/// Puts `value` at `place` in exactly `len` digits, with leading zeros. It must fit, and `len` is not 0.
#[inline(always)]
pub(super) fn put(room: &mut Room, place: usize, value: u64, len: usize) {
    if len <= 8 { put_word(room, place, last_digits(value, len)) } else { put_long(room, place, value, len) }
}

#[inline(never)]
fn put_long(room: &mut Room, place: usize, value: u64, len: usize) {
    put(room, place, value / EIGHT_PLACES, len - 8);
    put_word(room, place + len - 8, eight(value % EIGHT_PLACES));
}

/// As [`put`], with `point` before the last `fraction` digits. At least one digit comes before it.
#[inline(always)]
pub(super) fn put_with_point(room: &mut Room, place: usize, value: u64, len: usize, fraction: usize, point: u8) {
    let whole = len - fraction;
    if len <= 8 {
        let word = last_digits(value, len);
        put_word(room, place, word);
        put_word(room, place + whole, word >> (8 * (whole - 1)));
    } else {
        put_apart(room, place, value, whole, fraction);
    }
    room[place + whole] = point;
}

/// Puts the two parts of a long number, with a gap for its point.
#[inline(never)]
fn put_apart(room: &mut Room, place: usize, value: u64, whole: usize, fraction: usize) {
    let (before, after) = POWERS_OF_TEN.get(fraction).map_or((0, value), |unit| (value / unit, value % unit));
    put(room, place, before, whole);
    if fraction > 0 {
        put(room, place + whole + 1, after, fraction);
    }
}

#[inline(always)]
pub(super) fn put_word(room: &mut Room, place: usize, word: u64) {
    room[place..place + 8].copy_from_slice(&word.to_le_bytes());
}

#[inline(always)]
fn last_digits(value: u64, len: usize) -> u64 {
    eight(value) >> (8 * (8 - len))
}

/// The text of a number below 10^8 in eight digits, with the first at the bottom of the word.
#[inline(always)]
fn eight(value: u64) -> u64 {
    let value = value as u32;
    let (millions, thousands) = (value / 1_000_000, value / 1000);
    let triple = |digits: u32| u64::from(TRIPLES[digits as usize]);
    triple(millions) >> 8 | triple(thousands - millions * 1000) << 16 | triple(value - thousands * 1000) << 40
}
