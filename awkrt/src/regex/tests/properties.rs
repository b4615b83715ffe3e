//! Holds every engine against the [`Model`] on random patterns and texts.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::super::alphabet::Alphabet;
use super::super::backtrack::Backtracker;
use super::super::text::Text;
use super::super::threads::Threads;
use super::super::{Flags, Regex, Separator, nfa};
use super::model::{Model, Subject, models, texts};
use awkrt_syntax::dialect::Dialect;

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
        for text in &texts {
            let subject = Subject::new(text, flags);
            let is_match = model.find(&subject, 0, 0).is_some();
            prop_assert_eq!(regex.is_match(text), is_match);
            prop_assert_eq!(regex.searcher.is_match(text), is_match);
            for &from in &subject.offsets {
                let expected = model.find(&subject, from, 0);
                prop_assert_eq!(&regex.find_at(text, from), &expected);
                prop_assert_eq!(&regex.searcher.find_at(text, from), &expected);
                let by_threads = regex.searcher.find_by_threads(Text::whole(text), from, 0);
                prop_assert_eq!(by_threads, expected.map_or(Separator::None, Separator::Found));
            }
        }
    }

    #[test]
    fn separators_do_not_depend_on_where_reads_end((flags, model, texts) in cases(), at_input_start: bool) {
        let regex = compile(&model, flags);
        for text in &texts {
            let mut subject = Subject::new(text, flags);
            subject.at_input_start = at_input_start;
            let expected = model.find(&subject, 0, 1).map_or(Separator::None, Separator::Found);
            let mut from = 0;
            for len in 0..=text.len() {
                for start in [0, from] {
                    match regex.find_separator(&text[..len], start, at_input_start, false) {
                        Separator::NeedMore { resume } => {
                            prop_assert!((start..=len).contains(&resume));
                            from = resume;
                        }
                        Separator::None => prop_assert!(false, "the input has not ended"),
                        found => prop_assert_eq!(&found, &expected),
                    }
                }
            }
            prop_assert_eq!(&regex.find_separator(text, 0, at_input_start, true), &expected);
            prop_assert_eq!(&regex.find_separator(text, from, at_input_start, true), &expected);
        }
    }

    #[test]
    fn both_engines_find_the_same_groups((flags, model, texts) in cases()) {
        let regex = compile(&model, flags);
        let tree = regex.searcher.tree();
        let alphabet = Alphabet::new(&tree.root, flags).unwrap();
        let nfa = nfa::build(tree, &alphabet);
        for text in &texts {
            let Some(found) = regex.find_at(text, 0) else { continue };
            let mut by_threads = vec![0; 2 * (tree.groups as usize + 1)];
            Threads::new(&nfa).groups(&alphabet, Text::whole(text), found.clone(), &mut by_threads);
            prop_assert_eq!(&(by_threads[0]..by_threads[1]), &found);
            if Backtracker::can_handle(&nfa, &alphabet, &found) {
                let mut by_backtracking = vec![0; by_threads.len()];
                Backtracker::default().groups(&nfa, &alphabet, Text::whole(text), found, &mut by_backtracking);
                prop_assert_eq!(by_backtracking, by_threads);
            }
        }
    }
}
