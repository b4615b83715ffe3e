//! Characters in text that may not be valid UTF-8. A byte that is part of no character counts as one.

/// The character that starts `text`, or `None` if `text` is empty or starts with an invalid byte.
pub fn first_char(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

/// The length in bytes of the first character of `text`; 0 if it is empty.
#[inline]
pub fn first_len(text: &[u8]) -> usize {
    match text.first() {
        None => 0,
        Some(0..=0x7f) => 1,
        Some(_) => first_char(text).map_or(1, char::len_utf8),
    }
}

/// The number of characters in `text`.
#[inline]
pub fn count(text: &[u8]) -> usize {
    if text.is_ascii() { text.len() } else { count_mixed(text) }
}

fn count_mixed(text: &[u8]) -> usize {
    text.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum()
}

/// The length in bytes of the first `chars` characters of `text`, or of all of it if it has fewer.
#[inline]
pub fn prefix_len(text: &[u8], chars: usize) -> usize {
    let head = &text[..chars.min(text.len())];
    if head.is_ascii() { head.len() } else { prefix_len_mixed(text, chars) }
}

fn prefix_len_mixed(text: &[u8], chars: usize) -> usize {
    let mut end = 0;
    for _ in 0..chars {
        if end == text.len() {
            break;
        }
        end += first_len(&text[end..]);
    }
    end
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
}
