//! Turns records away many at a time, by searching the input ahead of them for a literal that every match has.

use std::cell::Cell;
use std::ops::Range;

use awkrt_syntax::regex::{ByteSet, Node, Tree};

use super::scan::{Literal, frequency, leading_literal};

/// How far one search looks, which is well within the processor's nearest cache.
const REACH: usize = 8 * 1024;

/// How many of a pattern's literals are tried.
const MAX_LITERALS: usize = 3;

/// A search pays if it turns this many records away.
const WORTHWHILE: u32 = 2;

/// Once this many more searches have not paid than have, the scout rests, and then tries the next literal.
const MAX_DOUBT: u32 = 12;

/// The records that a rest lasts.
const REST: u32 = 2048;

/// The input that a record is part of.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// The record, and what has been read after it.
    pub bytes: &'a [u8],
    /// It is not 0, and is the same only while the byte at each offset is.
    pub stamp: u64,
}

/// What the last search found: that `from..to` does not hold the literal, and whether one byte more would.
#[derive(Clone, Copy, Default)]
struct Report {
    stamp: u64,
    from: usize,
    to: usize,
    ends_at_literal: bool,
}

pub struct Scout {
    /// The first is the one that ordinary text has least of.
    literals: Vec<Literal>,
    chosen: Cell<usize>,
    report: Cell<Report>,
    turned_away: Cell<u32>,
    doubt: Cell<u32>,
    resting: Cell<u32>,
}

impl Scout {
    pub fn new(tree: &Tree) -> Option<Self> {
        let mut items = Vec::new();
        tree.push_sequence(tree.root(), &mut items);
        let runs = items.split(|item| !matches!(item, Node::Unit(_)));
        let mut texts: Vec<Vec<u8>> = runs.map(|run| leading_literal(run.iter().copied(), tree.utf8).0).collect();
        let share = |text: &[u8]| text.iter().map(|&byte| frequency(ByteSet::from_iter([byte]))).product::<f32>();
        texts.sort_by(|a, b| share(a).total_cmp(&share(b)));
        let literals: Vec<_> = texts.iter().filter_map(|text| Literal::new(text)).take(MAX_LITERALS).collect();
        (!literals.is_empty()).then(|| Self {
            literals,
            chosen: Cell::new(0),
            report: Cell::default(),
            turned_away: Cell::new(WORTHWHILE),
            doubt: Cell::new(0),
            resting: Cell::new(0),
        })
    }

    pub fn size(&self) -> usize {
        size_of::<Self>() + self.literals.iter().map(|it| size_of::<Literal>() + it.bytes().len()).sum::<usize>()
    }

    /// Whether this part of the input is known to have no match.
    #[inline]
    pub fn rules_out<'a>(&self, record: Range<usize>, input: impl FnOnce() -> Surroundings<'a>) -> bool {
        if self.resting.get() > 0 {
            self.resting.set(self.resting.get() - 1);
            return false;
        }
        let (input, report) = (input(), self.report.get());
        let is_current = report.stamp == input.stamp && report.from <= record.start;
        if is_current && record.end <= report.to {
            self.turned_away.set(self.turned_away.get().saturating_add(1));
            return true;
        }
        !(is_current && report.ends_at_literal && record.start <= report.to) && self.search(record, input)
    }

    #[inline(never)]
    fn search(&self, record: Range<usize>, input: Surroundings<'_>) -> bool {
        let has_paid = self.turned_away.take() >= WORTHWHILE;
        self.doubt.set(if has_paid { self.doubt.get().saturating_sub(1) } else { self.doubt.get() + 1 });
        if self.doubt.get() > MAX_DOUBT {
            self.chosen.set((self.chosen.get() + 1) % self.literals.len());
            self.report.take();
            self.doubt.set(0);
            self.resting.set(REST);
            return false;
        }
        let Some(ahead) = input.bytes.get(..input.bytes.len().min(record.start + REACH).max(record.end)) else {
            return false;
        };
        let found = self.literals[self.chosen.get()].find(ahead, record.start);
        let to = found.as_ref().map_or(ahead.len(), |found| found.end - 1);
        self.report.set(Report { stamp: input.stamp, from: record.start, to, ends_at_literal: found.is_some() });
        self.turned_away.set(u32::from(record.end <= to));
        record.end <= to
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::regex::tests::BYTES;
    use crate::regex::{Flags, Regex};

    fn lines(text: &[u8]) -> Vec<Range<usize>> {
        let ends = memchr::memchr_iter(b'\n', text);
        ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end)).collect()
    }

    fn turned_away(pattern: &str, text: &str) -> usize {
        let regex = Regex::new(pattern.as_bytes(), BYTES).expect("it is valid");
        let scout = Scout::new(&regex.tree).expect("it has a literal");
        let input = Surroundings { bytes: text.as_bytes(), stamp: 1 };
        lines(input.bytes).into_iter().filter(|line| scout.rules_out(line.clone(), || input)).count()
    }

    #[test]
    fn a_rare_literal_turns_all_other_records_away() {
        let text = ("all is well\n".repeat(999) + "ERROR 7\n").repeat(5);
        assert_eq!(turned_away("ERROR [0-9]", &text), 4995);
    }

    #[test]
    fn a_literal_that_every_record_has_gives_way_to_another() {
        let turned_away = turned_away("HTTP/1.*ouch", &"HTTP/1.1 200\n".repeat(10_000));
        assert!((7000..8000).contains(&turned_away), "{turned_away}");
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_record_matches_among_others_as_it_does_alone(
            pattern in "(a|b|é|ab|\\.|\\.\\*|c\\?|\\(ab\\)|\\(a\\|c\\)|\\[ab\\]|\\\\n|b\\+){1,5}",
            blocks in prop::collection::vec("[xxxxxxabcéA\n\n]{0,900}", 1..4),
            (utf8, ignore_case, backwards) in any::<(bool, bool, bool)>(),
        ) {
            let flags = Flags { utf8, ignore_case, ..BYTES };
            let [regex, alone] = [(); 2].map(|()| Regex::new(pattern.as_bytes(), flags).expect("it is valid"));
            regex.plan();
            for (block, stamp) in blocks.iter().zip(1..) {
                let (input, mut records) = (Surroundings { bytes: block.as_bytes(), stamp }, lines(block.as_bytes()));
                if backwards {
                    records.reverse();
                }
                for record in records {
                    let text = &input.bytes[record.clone()];
                    prop_assert_eq!(regex.is_match_among(text, record.start, || input), alone.is_match(text));
                }
            }
        }
    }
}
