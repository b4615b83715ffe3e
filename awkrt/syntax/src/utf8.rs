//! Characters in text that may not be valid UTF-8. A byte that is part of no character counts as one.

/// How many bytes are looked at together.
const LANES: usize = 16;
/// The top bit of each of those bytes.
const TOP_BITS: u128 = u128::MAX / 0xff * 0x80;

/// The character that starts `text`, or `None` if `text` is empty or starts with an invalid byte.
#[inline]
pub fn first_char(text: &[u8]) -> Option<char> {
    match text[..first_len(text)] {
        [byte @ 0..=0x7f] => Some(byte.into()),
        [] | [_] => None,
        [lead, ref rest @ ..] => {
            let high = u32::from(lead) & 0x3f >> rest.len();
            char::from_u32(rest.iter().fold(high, |code, byte| code << 6 | u32::from(byte & 0x3f)))
        }
    }
}

/// The length in bytes of the first character of `text`; 0 if it is empty.
#[inline]
pub fn first_len(text: &[u8]) -> usize {
    match *text {
        [] => 0,
        [0..=0xc1, ..] => 1,
        [0xc2..=0xdf, 0x80..=0xbf, ..] => 2,
        [lead, second, third] => 1 + usize::from(followers([lead, second, third, 0])),
        [lead, second, third, fourth, ..] => 1 + usize::from(followers([lead, second, third, fourth])),
        _ => 1,
    }
}

/// How many of these bytes belong to a character that the first starts. It has no branch, so that it is vectorised.
#[inline(always)]
fn followers([lead, second, third, fourth]: [u8; 4]) -> u8 {
    let follows = |byte: u8| (byte as i8) < -0x40;
    let leads = |first: u8, count: u8| lead.wrapping_sub(first) < count;
    // These leads could otherwise spell a character at needless length, a surrogate, or too high a number.
    let refused = (lead == 0xe0) & (second < 0xa0)
        | (lead == 0xed) & (second >= 0xa0)
        | (lead == 0xf0) & (second < 0x90)
        | (lead == 0xf4) & (second >= 0x90);
    let one = leads(0xc2, 30) & follows(second);
    let two = leads(0xe0, 16) & follows(second) & follows(third) & !refused;
    let three = leads(0xf0, 5) & follows(second) & follows(third) & follows(fourth) & !refused;
    u8::from(one | three) + 2 * u8::from(two | three)
}

/// How many bytes at the start of `text` are ASCII.
#[inline]
pub fn ascii_len(text: &[u8]) -> usize {
    let in_lanes = |lanes: &[u8; LANES]| (u128::from_le_bytes(*lanes) & TOP_BITS).trailing_zeros() as usize / 8;
    let Some(last) = text.last_chunk() else {
        return if is_ascii(text) { text.len() } else { text.iter().take_while(|byte| byte.is_ascii()).count() };
    };
    let chunks = text.as_chunks().0;
    match chunks.iter().position(|lanes| u128::from_le_bytes(*lanes) & TOP_BITS != 0) {
        Some(chunk) => chunk * LANES + in_lanes(&chunks[chunk]),
        None => text.len() - LANES + in_lanes(last),
    }
}

/// `text.is_ascii()`, but with no loop for the lengths that words and columns usually have.
#[inline]
pub fn is_ascii(text: &[u8]) -> bool {
    let (len, step) = (text.len(), text.len() / 8 * 4);
    let four = |start: usize| text[start..].first_chunk().map_or(0, |bytes| u32::from_ne_bytes(*bytes));
    match len {
        1..4 => (text[0] | text[len / 2] | text[len - 1]).is_ascii(),
        4..=16 => (four(0) | four(step) | four(len - 4 - step) | four(len - 4)) & 0x8080_8080 == 0,
        _ => text.is_ascii(),
    }
}

/// The number of characters in `text`.
#[inline]
pub fn count(text: &[u8]) -> usize {
    let ascii = ascii_len(text);
    if ascii == text.len() { ascii } else { text.len() - count_followers(&text[ascii..]) }
}

/// Valid characters cannot overlap, so each byte can be judged without knowing where the last one ended.
fn count_followers(mut text: &[u8]) -> usize {
    let mut sum = 0;
    while let Some(window) = text.first_chunk::<{ LANES + 3 }>() {
        if window.first_chunk().is_some_and(|lanes| u128::from_le_bytes(*lanes) & TOP_BITS != 0) {
            let at = |lane: usize| followers([window[lane], window[lane + 1], window[lane + 2], window[lane + 3]]);
            sum += usize::from((0..LANES).map(at).sum::<u8>());
        }
        text = &text[LANES..];
    }
    while let [byte, rest @ ..] = text {
        if *byte >= 0xc2 {
            sum += first_len(text) - 1;
        }
        text = rest;
    }
    sum
}

/// The length in bytes of the first `chars` characters of `text`, or of all of it if it has fewer.
#[inline]
pub fn prefix_len(text: &[u8], chars: usize) -> usize {
    let head = &text[..chars.min(text.len())];
    let ascii = ascii_len(head);
    if ascii == head.len() { ascii } else { ascii + prefix_len_mixed(&text[ascii..], chars - ascii) }
}

fn prefix_len_mixed(text: &[u8], mut chars: usize) -> usize {
    let mut rest = text;
    while chars > 0 && !rest.is_empty() {
        let all_ascii =
            chars >= 8 && rest.first_chunk().is_some_and(|word| u64::from_le_bytes(*word) & TOP_BITS as u64 == 0);
        let (bytes, passed) = if all_ascii { (8, 8) } else { (first_len(rest), 1) };
        (rest, chars) = (&rest[bytes..], chars - passed);
    }
    text.len() - rest.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_invalid_byte_is_a_character() {
        let text = b"a\xc3\xa9\xe2\x82z\xff";
        assert_eq!(count(text), 6);
        let ends: Vec<usize> = (0..8).map(|chars| prefix_len(text, chars)).collect();
        assert_eq!(ends, [0, 1, 3, 4, 5, 6, 7, 7]);
    }

    #[test]
    fn every_edge_of_validity_is_where_the_standard_library_has_it() {
        let edges = [0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0];
        for (lead, second) in (0x7f..=0xff).flat_map(|lead| edges.map(|second| (lead, second))) {
            for rest in [&[][..], &[0x80], &[0x7f, 0x80], &[0xbf, 0xc0], &[0xbf, 0xbf]] {
                let sequence = [&[lead, second], rest].concat();
                let first = sequence.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
                assert_eq!((first_char(&sequence), first_len(&sequence)), (first, first.map_or(1, char::len_utf8)));
                for (before, after) in [(0, 0), (14, 0), (15, 20), (17, 3)] {
                    let text = [&b"\xff"[..], &vec![b'x'; before], &sequence, &vec![b'y'; after]].concat();
                    let each = text.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len());
                    let chars: usize = each.sum();
                    assert_eq!((count(&text), count(&text[1..])), (chars, chars - 1), "{text:x?}");
                    assert_eq!(prefix_len(&text, chars - after), text.len() - after, "{text:x?}");
                }
            }
        }
    }
}
