//! Drives strings through random sequences of all their operations, with clones kept alive, beside plain vectors.

use super::edit::{MOST_WASTE, SLACK, WORTH_EXTENDING};
use super::*;
use crate::value::testing::{Dice, boundaries};

const TEXT: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
static LONG_LITERAL: [u8; 300] = [b'x'; 300];

/// A string, and what it should hold.
#[derive(Clone, Default)]
struct Pair(Str, Vec<u8>);

impl Pair {
    fn change(&mut self, dice: &mut Dice, other: &Pair) {
        let (first, second) = (dice.text(), dice.piece());
        let range = dice.range(self.1.len());
        let Self(text, model) = self;
        match dice.below(16) {
            0 => *self = Self(Str::edited(&first, <[u8]>::make_ascii_uppercase).0, first.to_ascii_uppercase()),
            1 => *self = Self(Str::concat(&[&second, b"", &first]), [second, first].concat()),
            2 => {
                let literal = [&TEXT[..dice.below(30)], "é, ü and ß".as_bytes(), &LONG_LITERAL[dice.below(50)..]];
                let literal = literal[dice.below(3)];
                *self = Self(Str::literal(literal), literal.to_vec());
            }
            3 | 4 => *self = other.clone(),
            5 => {
                let new = if dice.below(3) == 0 { Vec::new() } else { first };
                text.set(&new);
                *model = new;
            }
            6 | 7 => {
                text.push(&second);
                model.extend(second);
            }
            8 => {
                text.append(&[&second, &other.0]);
                model.extend(second.iter().chain(&other.1));
            }
            9 => *self = Self(other.0.joined(&[&second, text]), [&other.1[..], &second, model].concat()),
            10 | 11 => {
                text.prepend(&[b"", &second]);
                model.splice(..0, second);
            }
            12 => {
                text.prepend(&[&other.0, &second]);
                *model = [&other.1[..], &second, model].concat();
            }
            13 => {
                let range = dice.range(other.1.len());
                *self = Self(other.0.part(range.clone()), other.1[range].to_vec());
            }
            _ => {
                text.narrow(range.clone());
                *model = model[range].to_vec();
            }
        }
    }

    fn check_characters(&self, dice: &mut Dice) {
        let within = if dice.below(4) == 0 { dice.range(self.1.len()) } else { 0..self.1.len() };
        let (chars, bytes) = (self.0.chars().part(within.clone()), &self.1[within]);
        let starts = boundaries(bytes);
        let count = starts.len() - 1;
        for _ in 0..[0, 1, 2, 10][dice.below(4)] {
            let (skip, take) = (dice.below(count + 2), [0, 1, dice.below(count + 2), usize::MAX][dice.below(4)]);
            let wanted = starts[skip.min(count)]..starts[skip.saturating_add(take).min(count)];
            match dice.below(4) {
                0 => assert_eq!(chars.count(), count, "{:?}", self.0),
                1 => assert_eq!(chars.count_before(wanted.start), skip.min(count), "{:?}", self.0),
                _ => assert_eq!(chars.range(skip, take), wanted, "{skip} {take} {:?}", self.0),
            }
            assert!(!chars.known_single_byte() || count == bytes.len(), "{:?}", self.0);
        }
    }
}

#[test]
fn strings_behave_as_vectors_of_bytes() {
    for seed in 0..300 {
        let dice = &mut Dice::new(seed);
        let mut pairs = vec![Pair::default(); 3];
        for _ in 0..80 {
            let at = dice.below(pairs.len());
            let mut pair = std::mem::take(&mut pairs[at]);
            // Several changes in a row reach what only a block with one owner does.
            for _ in 0..=dice.below(3) {
                let other = dice.below(pairs.len());
                pair.change(dice, &pairs[other]);
                pair.check_characters(dice);
            }
            pairs[at] = if pair.1.len() < 2000 { pair } else { Pair::default() };
            for Pair(text, model) in &pairs {
                assert_eq!(**text, **model, "seed {seed}");
                let capacity = text.header().map_or(0, Header::capacity);
                assert!(capacity < MOST_WASTE * (text.len() + 1) + SLACK, "{capacity} for {text:?}");
            }
            pairs[dice.below(3)].check_characters(dice);
        }
    }
}

#[test]
fn every_length_survives_copying_joining_and_appending() {
    for len in 0..=TEXT.len() {
        assert_eq!(&*Str::from(&TEXT[..len]), &TEXT[..len]);
        for cut in 0..=len {
            let (left, right) = TEXT[..len].split_at(cut);
            let joined = Str::concat(&[left, b"", right]);
            assert_eq!((&*joined, joined.is_inline()), (&TEXT[..len], len <= INLINE));
            assert_eq!(
                Str::short_part(TEXT, cut..len).as_deref(),
                (right.len() <= INLINE && cut < 47).then_some(right)
            );
            for mut grown in [Str::from(left), Str::literal(left)] {
                grown.push(right);
                assert_eq!(&*grown, &TEXT[..len]);
            }
        }
    }
}

/// How many bytes have been copied to another block by `steps` changes to a string of `len` bytes.
fn bytes_moved(len: usize, steps: usize, change: impl Fn(&mut Str)) -> usize {
    let mut text = Str::from(&vec![b'x'; len][..]);
    let moves = (0..steps).map(|_| {
        let block = text.block();
        change(&mut text);
        if text.block() == block { 0 } else { text.len() }
    });
    moves.sum()
}

#[test]
fn growing_or_eating_at_either_end_moves_each_byte_a_few_times() {
    let changes: [fn(&mut Str); 8] = [
        |text| text.push(b"y"),
        |text| text.prepend(&[b"y"]),
        |text| *text = text.joined(&[b"y"]),
        |text| text.narrow(1..text.len()),
        |text| *text = text.part(0..text.len() - 1),
        |text| (text.prepend(&[b"("]), text.push(b")")).0,
        |text| (text.narrow(1..text.len()), text.push(b"y")).0,
        |text| (text.narrow(0..text.len() - 2), text.push(b"y")).0,
    ];
    for (number, change) in changes.into_iter().enumerate() {
        let moved = bytes_moved(20 * WORTH_EXTENDING, 19 * WORTH_EXTENDING, change);
        assert!(moved < 300 * WORTH_EXTENDING, "change {number} moved {moved} bytes");
    }
}

#[test]
fn characters_are_found_again_after_the_end_of_a_string_is_replaced() {
    let mut text = Str::from("é".repeat(2000).as_bytes());
    (0..10).for_each(|_| assert_eq!(text.chars().range(1998, 1), 3996..3998));
    text.narrow(0..2000);
    text.push("€".repeat(650).as_bytes());
    assert_eq!((text.chars().count(), text.chars().range(1648, 1)), (1650, 3944..3947));
}

#[test]
fn a_string_can_say_where_it_starts_as_far_into_a_block_as_it_may() {
    // SAFETY: the string is neither read nor dropped, so it needs no block.
    let text =
        std::mem::ManuallyDrop::new(unsafe { Str::in_block(ptr::without_provenance_mut(STRIDE), MOST_SKIPPED, 1) });
    assert_eq!((text.skipped(), text.outline_len()), (MOST_SKIPPED, 1));
}

#[test]
fn emptying_a_string_leaves_its_clone_and_the_next_text_their_lengths() {
    let mut text = Str::from(TEXT);
    let clone = text.clone();
    text.set(b"");
    assert_eq!((clone.chars().count(), text.chars().count()), (TEXT.len(), 0));
}

#[test]
fn a_block_with_one_owner_is_reused() {
    let mut text = Str::from(TEXT);
    let block = text.as_ptr();
    drop(text.clone());
    text.set(b"short");
    text.push(b"!");
    assert_eq!((&*text, text.as_ptr()), (&b"short!"[..], block));
    assert!(size_of::<Header>() <= 24, "every long string pays for its header");
}

#[test]
fn a_short_string_is_its_two_words() {
    for len in 0..=INLINE {
        let (head, tail) = Str::from(&TEXT[..len]).words();
        assert_eq!(*Str::from_words(head, tail), TEXT[..len]);
    }
}

#[test]
fn a_byte_beyond_ascii_is_seen_anywhere_in_a_short_string() {
    assert!(Str::from(&TEXT[..INLINE]).is_inline_ascii() && !Str::from(TEXT).is_inline_ascii());
    for high in (0..INLINE).map(|at| vec![at]).chain([vec![1, 9]]) {
        let text = Str::edited(&TEXT[..INLINE], |bytes| high.iter().for_each(|at| bytes[*at] = 0xe9)).0;
        assert!(!text.is_inline_ascii(), "{text:?}");
    }
}

#[test]
fn a_string_is_shown_with_escapes() {
    assert_eq!(format!("{:?}", Str::literal(b"a\n\xff")), r#""a\n\xff""#);
}
