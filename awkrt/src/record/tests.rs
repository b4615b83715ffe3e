//! A record against a plain model of one, through random sequences of all that a program can do to it.

use awkrt_syntax::dialect::Dialect;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use std::mem;
use std::rc::Rc;

use super::*;
use crate::regex::{Flags, Regex};
use crate::text::scan::Scanner;

type Text = Vec<u8>;

#[derive(Clone, Copy, Debug)]
enum Cut {
    Blanks,
    Commas,
    Characters,
    Columns,
    Csv,
}

impl Cut {
    fn splitter(self) -> Splitter {
        match self {
            Self::Blanks => Splitter::Marks(Mark::Blanks),
            Self::Commas => Splitter::Marks(Mark::Either(b',', b',')),
            Self::Characters => Splitter::Characters,
            Self::Columns => Splitter::columns(b"2 1:3 *").unwrap(),
            Self::Csv => Splitter::Csv(b','),
        }
    }

    fn fields(self, line: &[u8]) -> Vec<Text> {
        let characters = characters(line);
        let column = |from: usize, skip, width| {
            (from < characters.len())
                .then(|| characters[from..].iter().skip(skip).take(width).flatten().copied().collect())
        };
        match self {
            _ if line.is_empty() => Vec::new(),
            Self::Blanks => {
                line.split(|byte| b" \t\n".contains(byte)).filter(|it| !it.is_empty()).map(Text::from).collect()
            }
            Self::Commas => line.split(|byte| *byte == b',').map(Text::from).collect(),
            Self::Characters => characters,
            Self::Columns => {
                [column(0, 0, 2), column(2, 1, 3), column(6, 0, usize::MAX)].into_iter().flatten().collect()
            }
            Self::Csv => csv_fields(line),
        }
    }
}

/// Each invalid byte is a character.
fn characters(text: &[u8]) -> Vec<Text> {
    let chunks = text.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|character| character.to_string().into_bytes());
        valid.chain(chunk.invalid().iter().map(|byte| vec![*byte]))
    });
    chunks.collect()
}

fn csv_fields(mut line: &[u8]) -> Vec<Text> {
    let (mut fields, mut field, mut is_quoted, mut is_new) = (Vec::new(), Text::new(), false, true);
    while let Some(byte) = line.split_off_first() {
        match (byte, line.first(), mem::take(&mut is_new)) {
            (b'"', _, true) => is_quoted = true,
            (b'"', Some(b'"'), _) if is_quoted => field.extend(line.split_off_first()),
            (b'"', Some(b',') | None, _) if is_quoted => is_quoted = false,
            (b',', ..) if !is_quoted => {
                fields.push(mem::take(&mut field));
                is_new = true;
            }
            _ => field.push(*byte),
        }
    }
    fields.push(field);
    fields
}

/// `$0`, then the fields.
struct Model {
    parts: Vec<(Text, Kind)>,
    cut: Cut,
    is_edited: bool,
}

impl Model {
    fn set_line(&mut self, line: &[u8], kind: Kind) {
        let fields = self.cut.fields(line).into_iter().map(|field| (field, Kind::Input));
        self.parts = [(line.to_vec(), kind)].into_iter().chain(fields).collect();
        self.is_edited = false;
    }

    fn edit(&mut self, count: usize, field: Option<(usize, (Text, Kind))>, joiner: &[u8]) {
        self.parts.resize(count + 1, (Text::new(), Kind::Padding));
        if let Some((number, value)) = field {
            self.parts[number] = value;
        }
        let fields: Vec<&[u8]> = self.parts[1..].iter().map(|(text, _)| &text[..]).collect();
        (self.parts[0], self.is_edited) = ((fields.join(joiner), Kind::Text), true);
    }

    fn part(&self, number: usize) -> (Text, Kind) {
        self.parts.get(number).cloned().unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
enum Step {
    /// Reads a record that follows these bytes, and may have been split beforehand up to a field.
    Read(Text, Text, Option<usize>),
    Refill,
    Assign(Text, Kind),
    SetField(usize, Text, Kind, &'static str, usize),
    SetCount(usize, &'static str),
    SetCut(Cut),
    Respell,
    Look(usize),
    Keep(usize),
    Number(usize),
    Substring(usize, usize, usize),
    Count,
}

fn any_text() -> impl Strategy<Value = Text> {
    let pieces: Vec<&[u8]> =
        vec![b"a", b"12", b" ", b" ", b",", b",", b"\"", b"\"\"", b",\"q\",", "é".as_bytes(), b"\xff", b"\xe2\x82"];
    let pieces = [pieces, vec![b"3", b"-4.5", b"6 7,8 ", b",9, 1", b"5 ,2"]].concat();
    let piece = (select(pieces), select(vec![1, 1, 1, 1, 1, 1, 1, 1, 7, 14, 15, 16, 33, 64, 140]));
    prop::collection::vec(piece, 0..9)
        .prop_map(|pieces| pieces.iter().flat_map(|(it, times)| it.repeat(*times)).collect())
}

fn any_cut() -> impl Strategy<Value = Cut> {
    select(vec![Cut::Blanks, Cut::Commas, Cut::Characters, Cut::Columns, Cut::Csv])
}

fn any_step() -> impl Strategy<Value = Step> {
    let number = || prop_oneof![8 => 0..5usize, 1 => 30..35usize];
    let kind = || select(vec![Kind::Input, Kind::Text, Kind::Num(2.5), Kind::Unset]);
    let joiner = || select(vec![" ", "", "<->"]);
    prop_oneof![
        3 => (any_text(), any_text(), prop::option::of(1..5usize)).prop_map(|(a, b, c)| Step::Read(a, b, c)),
        1 => Just(Step::Refill),
        1 => (any_text(), kind()).prop_map(|(text, kind)| Step::Assign(text, kind)),
        3 => (number(), any_text(), kind(), joiner(), select(vec![1, 1, 1, 60]))
            .prop_map(|(number, text, kind, joiner, times)| Step::SetField(number + 1, text, kind, joiner, times)),
        1 => (number(), joiner()).prop_map(|(count, joiner)| Step::SetCount(count, joiner)),
        1 => any_cut().prop_map(Step::SetCut),
        1 => Just(Step::Respell),
        4 => number().prop_map(Step::Look),
        3 => number().prop_map(Step::Keep),
        4 => number().prop_map(Step::Number),
        4 => (number(), 0..90usize, 0..40usize).prop_map(|(number, from, count)| Step::Substring(number, from, count)),
        1 => Just(Step::Count),
    ]
}

struct Pair {
    record: Record<'static>,
    model: Model,
    joiner: &'static str,
    kept: Vec<(Str, Text)>,
    sought: Regex,
}

impl Pair {
    fn new(fields_wanted: usize) -> Self {
        let model = Model { parts: vec![(Text::new(), Kind::Padding)], cut: Cut::Blanks, is_edited: false };
        let sought = Regex::new(b"12", Flags { utf8: true, ignore_case: false, dialect: Dialect::GAWK }).unwrap();
        // Only a regex that has searched much looks beyond the record.
        assert!(!sought.is_match(&[b' '; 1000]));
        Self { record: empty_record(fields_wanted), model, joiner: " ", kept: Vec::new(), sought }
    }

    fn read(&mut self, before: &[u8], line: &[u8], ahead: Option<usize>) {
        let after = b"\nx, y".repeat([1, 30][before.len() % 2]);
        let (buffer, place) = ([before, line, &after].concat(), before.len()..before.len() + line.len());
        self.record.reader = Reader::of_buffer(buffer, place.end);
        match ahead {
            None => self.record.start(place),
            Some(wanted) => {
                let (mut scout, mut edges) = (empty_record(0), Vec::new());
                scout.set_splitter(self.model.cut.splitter());
                scout.reader = Reader::of_buffer(self.record.reader.buffer().into(), place.end);
                let found = scout.presplit(place.clone(), wanted, &mut edges);
                let mut unused = &edges[..];
                self.record.start_presplit(place, found, &mut unused);
                assert!(unused.is_empty());
            }
        }
        self.model.set_line(line, Kind::Input);
    }

    fn respell(&mut self) {
        if !self.model.is_edited {
            return self.record.respell_numbers(|_, _| unreachable!("no field was assigned"));
        }
        // `$0` keeps its text once it has been rejoined, so it is made to need that again.
        let count = self.model.parts.len() - 1;
        self.record.set_count(count, &self.joiner.as_bytes().into()).unwrap();
        self.record.respell_numbers(|text, number| text.extend(format!("{number:e}").bytes()));
        for (text, kind) in &mut self.model.parts {
            if let Kind::Num(number) = kind {
                *text = format!("{number:e}").into();
            }
        }
        self.model.edit(count, None, self.joiner.as_bytes());
    }

    fn take(&mut self, step: Step) {
        let Self { record, model, .. } = self;
        match step {
            Step::Read(before, line, ahead) => self.read(&before, &line, ahead),
            Step::Refill => {
                record.detach();
                record.reader = Reader::of_buffer(vec![b'?'; 5000], 0);
            }
            Step::Assign(text, kind) => {
                record.adopt(&mut text.clone(), kind);
                model.set_line(&text, kind);
            }
            Step::SetField(number, text, kind, joiner, times) => {
                (0..times).for_each(|_| record.set_field(number, &text, kind, &joiner.as_bytes().into()).unwrap());
                model.edit(number.max(model.parts.len() - 1), Some((number, (text, kind))), joiner.as_bytes());
                self.joiner = joiner;
            }
            Step::SetCount(count, joiner) => {
                record.set_count(count, &joiner.as_bytes().into()).unwrap();
                model.edit(count, None, joiner.as_bytes());
                self.joiner = joiner;
            }
            Step::SetCut(cut) => {
                record.set_splitter(cut.splitter());
                model.cut = cut;
            }
            Step::Respell => self.respell(),
            Step::Look(number) => self.look(number),
            Step::Keep(number) => self.kept.extend((0..3).map(|_| (record.string(number), model.part(number).0))),
            Step::Number(number) => {
                let (text, kind) = model.part(number);
                let expected = if let Kind::Num(it) = kind { it } else { to_number(&text, &Locale::c()) };
                assert_eq!([(); 2].map(|()| record.num(number, &Locale::c())), [expected; 2]);
            }
            Step::Substring(number, from, count) => {
                let characters = characters(&model.part(number).0);
                let expected: Text = characters.iter().skip(from).take(count).flatten().copied().collect();
                let chars = record.chars(number);
                assert_eq!(chars.bytes[chars.range(from, count)], expected);
                assert_eq!(record.chars(number).count(), characters.len());
            }
            Step::Count => assert_eq!(record.count(), model.parts.len() - 1),
        }
    }

    fn look(&self, number: usize) {
        let (text, kind) = self.model.part(number);
        assert_eq!((self.record.field(number), self.record.kind(number)), (&text[..], kind), "${number}");
        if number == 0 {
            assert_eq!(self.record.matches(&self.sought), text.windows(2).any(|pair| pair == b"12"));
        }
        match (self.record.view(number), kind) {
            (Scalar::Input(seen), Kind::Input | Kind::Padding) | (Scalar::Text(seen), Kind::Text) => {
                assert_eq!(seen, text)
            }
            (Scalar::Num(seen), Kind::Num(number)) => assert_eq!(seen, number),
            (Scalar::Unset, Kind::Unset) => {}
            other => panic!("${number} is seen as {other:?}"),
        }
    }
}

fn empty_record(fields_wanted: usize) -> Record<'static> {
    Record::new(Tools { scanner: Scanner::detect(), utf8: true }, fields_wanted)
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_record_behaves_as_its_model(steps in prop::collection::vec(any_step(), 1..40), cut in any_cut(), fields_wanted in 0..4usize) {
        let mut pair = Pair::new(fields_wanted);
        pair.take(Step::SetCut(cut));
        steps.into_iter().for_each(|step| pair.take(step));
        (0..=pair.model.parts.len()).for_each(|number| pair.look(number));
        for (string, text) in pair.kept {
            prop_assert_eq!(&*string, &text[..]);
            prop_assert_eq!(string.chars().count(), characters(&text).len());
        }
    }

    #[test]
    fn long_fields_that_are_used_again_and_again_follow_each_step(steps in prop::collection::vec(any_step(), 1..6), first in 0..4usize) {
        let mut pair = Pair::new(0);
        let line = ["é".repeat(40), "b".repeat(48), "€c".repeat(20)].join(" ");
        for step in [Step::Read(Text::new(), line.into(), None)].into_iter().chain(steps) {
            pair.take(step);
            for number in (first..first + 8).map(|number| number % 4) {
                pair.take(Step::Substring(number, 20, 3));
                assert_eq!(*pair.record.string(number), pair.model.part(number).0);
            }
        }
    }

    #[test]
    fn csv_is_cut_as_its_model_cuts_it(line in "[a\",]{0,12}", wanted in 0..3usize) {
        let mut pair = Pair::new(0);
        pair.take(Step::SetCut(Cut::Csv));
        pair.read(b"before\n", line.as_bytes(), Some(wanted).filter(|wanted| *wanted > 0));
        (0..=pair.model.parts.len()).for_each(|number| pair.look(number));
    }
}

#[test]
fn assigning_to_one_field_again_and_again_takes_bounded_memory() {
    let mut record = empty_record(0);
    (0..10_000).for_each(|_| record.set_field(3, &[b'x'; 100], Kind::Text, &Str::new()).unwrap());
    assert!(record.own.len() < 10_000, "{}", record.own.len());
}

fn fields_of(splitter: Splitter, line: &str) -> Vec<String> {
    let mut record = empty_record(0);
    record.set_splitter(splitter);
    record.adopt(&mut line.into(), Kind::Input);
    (1..=record.count()).map(|number| String::from_utf8(record.field(number).into()).unwrap()).collect()
}

#[test]
fn a_regex_separates_fields_or_is_them() {
    let flags = Flags { utf8: true, ignore_case: false, dialect: Dialect::GAWK };
    let regex = |pattern: &str| Rc::new(Regex::new(pattern.as_bytes(), flags).unwrap());
    assert_eq!(fields_of(Splitter::Between(regex(":*")), ":é::b:"), ["", "é", "b", ""]);
    assert_eq!(fields_of(Splitter::Between(regex("(ab)*")), "xyabz"), ["xy", "z"]);
    assert_eq!(fields_of(Splitter::Matching(regex("[^é]*")), "aééb"), ["a", "", "b"]);
    assert_eq!(fields_of(Splitter::Matching(regex("[^,]*")), "a,,"), ["a", "", ""]);
    assert_eq!(fields_of(Splitter::Matching(regex("[0-9]+")), "-1, 22 and 3"), ["1", "22", "3"]);
}

#[test]
fn widths_are_positive_and_only_the_last_may_be_a_star() {
    for (widths, item) in [("1 0", 2), ("* 1", 1), ("2 x:1", 2), ("1:", 1)] {
        let refusal = Splitter::columns(widths.as_bytes()).err().unwrap().to_string();
        assert!(refusal.starts_with(&format!("item {item} of FIELDWIDTHS")), "{refusal}");
    }
}

#[test]
fn an_assignment_cannot_make_a_record_absurdly_wide() {
    assert!(empty_record(0).set_count(100_000_001, &Str::new()).is_err());
}

#[test]
fn a_long_field_that_is_used_in_a_loop_is_copied_once() {
    let mut record = empty_record(0);
    record.adopt(&mut [&[b'a'; 60][..], &[b'b'; 60], b"c"].join(&b' '), Kind::Input);
    let is_shared = |record: &Record<'_>, number| {
        let copies: Vec<Str> = (0..8).map(|_| record.string(number)).collect();
        copies[6].as_ptr() == copies[7].as_ptr()
    };
    assert!([0, 1, 2].iter().all(|number| is_shared(&record, *number)));
    let kept = record.string(2);
    record.set_field(3, b"d", Kind::Text, &Str::new()).unwrap();
    assert_eq!(record.string(2).as_ptr(), kept.as_ptr());
}

#[test]
fn fields_are_found_ahead_only_where_that_is_cheap() {
    let (mut record, mut bounds) = (empty_record(0), Bounds::default());
    record.reader = Reader::of_buffer(b"x\nab c".into(), 6);
    assert!(record.split_cheaply(2..6, 2, &mut bounds) && bounds.edges() == [2, 4, 5, 6]);
    record.set_splitter(Splitter::Characters);
    assert!(!record.split_cheaply(2..6, 2, &mut bounds));

    let line = [b"a ".repeat(3), vec![b'b'; 70_000]].concat();
    let mut pair = Pair::new(0);
    pair.read(b"", &line, Some(4));
    pair.look(4);
}

#[test]
fn a_misread_csv_file_is_told_from_a_sound_one() {
    let records = ["3\" a\n4\" b", "\"a\nb\",c", "a\"b\"c", "3\" a\nb"];
    assert_eq!(
        records.map(|record| csv::is_joined_by_stray_quote(record.as_bytes(), b',')),
        [true, false, false, false]
    );
    let records = ["a;b|c;d", "a\tb", "a;b,c", "\"a;b\"", "\"a,b\";c", "a"];
    let separators = [Some(b';'), Some(b'\t'), None, None, Some(b';'), None];
    assert_eq!(records.map(|record| csv::other_separator(record.as_bytes())), separators);
}

#[test]
fn a_field_is_parsed_once_and_keeps_the_kind_that_it_is_given() {
    let mut record = empty_record(0);
    record.adopt(&mut b"1.5 2.5 3.5".into(), Kind::Input);
    assert_eq!([1, 3].map(|number| record.num(number, &Locale::c())), [1.5, 3.5]);
    let other = Locale::punctuated(b',', ".", &[3]);
    assert_eq!([1, 2, 3].map(|number| record.num(number, &other)), [1.5, 2.0, 3.5]);
    let scalars = [Scalar::Unset, Scalar::Num(2.0), Scalar::Text(b"a"), Scalar::Input(b"a")];
    assert_eq!(scalars.map(Kind::of), [Kind::Unset, Kind::Num(2.0), Kind::Text, Kind::Input]);
}

#[test]
fn thousands_of_fields_can_be_found_ahead() {
    let mut pair = Pair::new(0);
    pair.read(b"x\n", &b"a b ".repeat(2000), Some(usize::MAX));
    [1, 2, 3999, 4000, 4001].into_iter().for_each(|number| pair.look(number));
}

#[test]
fn a_long_field_is_indexed_once_and_forgotten_with_its_record() {
    let mut record = empty_record(0);
    record.adopt(&mut [[b'a'; 60], [b'b'; 60]].join(&b' '), Kind::Input);
    assert_eq!((record.chars(1).count(), record.chars(2).count()), (60, 60));
    assert!(record.chars(1).known_single_byte());
    record.adopt(&mut "é".repeat(30).into(), Kind::Input);
    assert_eq!(record.chars(1).count(), 30);
    record.set_field(1, &[b'c'; 60], Kind::Text, &Str::new()).unwrap();
    assert_eq!(record.chars(1).count(), 60);
    record.set_field(1, "é".repeat(30).as_bytes(), Kind::Text, &Str::new()).unwrap();
    assert_eq!(record.chars(1).count(), 30);
    record.adopt(&mut vec![b'd'; 60], Kind::Input);
    assert_eq!(record.chars(1).count(), 60);
    record.adopt(&mut "é".repeat(30).into(), Kind::Input);
    assert_eq!(record.chars(1).count(), 30);
}

#[test]
fn fields_beyond_those_found_ahead_are_still_counted() {
    for (count, wanted) in [3, 20, 70, 300].into_iter().flat_map(|count| [2, count - 1].map(|wanted| (count, wanted))) {
        let mut pair = Pair::new(0);
        pair.read(b"x\n", &b"ab ".repeat(count), Some(wanted));
        pair.take(Step::Count);
    }
}
