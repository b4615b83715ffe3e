//! Holds every engine against the [`Model`] on random patterns and texts.

use awkrt_syntax::dialect::Dialect;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::super::text::Text;
use super::super::{Flags, Regex, Search, ranked};
use super::model::{Model, Subject, models, texts};

fn cases() -> impl Strategy<Value = (Flags, Model, Vec<Vec<u8>>)> {
    let in_mode = |utf8| {
        let flags =
            prop::bool::weighted(0.2).prop_map(move |ignore_case| Flags { utf8, ignore_case, dialect: Dialect::GAWK });
        (flags, models(utf8), prop::collection::vec(texts(), 4))
    };
    prop_oneof![in_mode(false), in_mode(true)]
}

fn compile(model: &Model, flags: Flags) -> Regex {
    Regex::new(model.pattern().as_bytes(), flags).unwrap()
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn each_engine_finds_the_leftmost_longest_match((flags, model, texts) in cases()) {
        let regex = compile(&model, flags);
        regex.plan();
        for text in &texts {
            let subject = Subject::new(text, flags);
            let mut expected = model.find(&subject, 0, 0);
            prop_assert_eq!(regex.is_match(text), expected.is_some());
            prop_assert_eq!(regex.searcher().is_match(&regex.tree, text), expected.is_some());
            let (mut all, mut next) = (Vec::<std::ops::Range<usize>>::new(), 0);
            for &from in &subject.offsets {
                if expected.as_ref().is_some_and(|found| found.start < from) {
                    expected = model.find(&subject, from, 0);
                }
                prop_assert_eq!(&regex.find_at(text, from), &expected);
                prop_assert_eq!(&regex.backtracker().find(&regex.tree, text, from), &expected);
                prop_assert_eq!(&regex.searcher().find_at(&regex.tree, text, from), &expected);
                if let Some(found) = expected.as_ref().filter(|found| found.start == from) {
                    prop_assert_eq!(ranked::end(&regex.tree, Text::whole(text), from), found.end);
                }
                let by_pass = regex.searcher().pass::<false>(&regex.tree, Text::whole(text), from, false);
                prop_assert_eq!(by_pass, expected.clone().map_or(Search::None, Search::Found));
                if let Some(found) = expected.clone().filter(|found| found.start == from && from >= next) {
                    next = found.end;
                    all.extend((all.last().map(|last| last.end) != Some(found.end)).then_some(found));
                }
            }
            let mut each = Vec::new();
            regex.each_match(text, |found| {
                each.push(found);
                Some(())
            });
            prop_assert_eq!(each, all);
        }
    }

    #[test]
    fn separators_do_not_depend_on_where_reads_end((flags, model, texts) in cases(), at_input_start: bool) {
        let regex = compile(&model, flags);
        for text in &texts {
            let mut subject = Subject::new(text, flags);
            subject.at_input_start = at_input_start;
            let expected = model.find(&subject, 0, 1).map_or(Search::None, Search::Found);
            let mut from = 0;
            for len in 0..=text.len() {
                let part = Text { bytes: &text[..len], at_input_start, at_input_end: false };
                let whole_chars = if flags.utf8 { part.without_partial_char(0) } else { part };
                let by_pass = regex.searcher().pass::<false>(&regex.tree, whole_chars, 0, true);
                let from_offset = |start| (start, regex.find_separator(part.bytes, start, at_input_start, false));
                for (start, search) in [(0, by_pass), from_offset(0), from_offset(from)] {
                    match search {
                        Search::NeedMore { resume } => {
                            prop_assert!((start..=len).contains(&resume));
                            from = resume;
                        }
                        Search::None => prop_assert!(false, "the input has not ended"),
                        found => prop_assert_eq!(&found, &expected),
                    }
                }
            }
            prop_assert_eq!(&regex.find_separator(text, 0, at_input_start, true), &expected);
            prop_assert_eq!(&regex.find_separator(text, from, at_input_start, true), &expected);
        }
    }

    #[test]
    fn groups_are_those_of_the_most_preferred_path((flags, model, texts) in cases()) {
        let (regex, mut order) = (compile(&model, flags), Vec::new());
        for text in texts.iter().filter(|text| text.len() < 16) {
            order.clear();
            let (Some(found), Some(())) = (regex.find_at(text, 0), model.parenthesised(&mut order)) else { continue };
            let (subject, mut passed, mut groups) = (Subject::new(text, flags), Vec::new(), Vec::new());
            let start = subject.offsets.partition_point(|&offset| offset < found.start);
            let has_path = model.walk(&subject, start, &mut passed, &|end, _| subject.offsets[end] == found.end);
            prop_assert!(has_path);
            let expected = order.iter().map(|&group| {
                let (_, last) = passed.iter().rfind(|(model, _)| *model == group)?;
                Some(subject.offsets[last.start]..subject.offsets[last.end])
            });
            regex.groups(text, found, &mut groups);
            prop_assert_eq!(&groups[1..], expected.collect::<Vec<_>>());
        }
    }
}
