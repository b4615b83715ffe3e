//! Sizes on both sides of the thresholds at which strings and arrays change their form, and text of those sizes.

use crate::dice::Dice;

const PLAIN: [&str; 14] = ["a", "the", "tea", "ab", "abc", "The", "TEA", "eat,", "1", "12", "3.5", "end.", "b", " "];
/// Characters of two, three and four bytes.
const ACCENTED: [&str; 6] = ["é", "né", "É", "über", "日本", "𠀀"];

/// A small number, or one near a power of two or one and a half times that, up to about `2 ^ most_bits`.
pub fn size(dice: &mut Dice, most_bits: usize) -> usize {
    if dice.percent(35) {
        return dice.below(36);
    }
    let bits = dice.between(3, most_bits).min(dice.between(5, most_bits));
    let threshold = if dice.percent(20) { 3 << (bits - 1) } else { 1 << bits };
    threshold + dice.below(5) - 2
}

/// Words that fill a chosen number of bytes. Most lines are ASCII; others leave it once, or often.
pub fn line(dice: &mut Dice) -> String {
    let length = if dice.below(400) == 0 { (1 << dice.between(13, 16)) + dice.below(5) - 2 } else { size(dice, 12) };
    let (often, once_after) = match dice.below(10) {
        0 | 1 => (25, None),
        2 => (0, Some(0)),
        3 => (0, Some(dice.below(length + 1))),
        4 => (0, Some(length.saturating_sub(8))),
        _ => (0, None),
    };
    let (mut text, mut once_after, is_one_word) = (String::new(), once_after, dice.percent(10));
    while text.len() < length {
        let is_accented = once_after.take_if(|start| text.len() >= *start).is_some() || dice.percent(often);
        let words: &[&str] = if is_accented { &ACCENTED } else { &PLAIN };
        let word = words[dice.below(words.len())];
        text += if text.len() + word.len() <= length { word } else { "e" };
        if text.len() < length && !is_one_word {
            text.push(' ');
        }
    }
    text
}
