//! Records are held against plain definitions over the whole input, wherever its reads end.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::io::ReadOptions;
use crate::io::testing::{Folder, Program, Run};
use crate::os::Handle;
use crate::regex::Flags;
use awkrt_syntax::dialect::{Dialect, Settings};

const PLAIN: ReadOptions = ReadOptions { text: false, bytes: false, csv: false };
const TEXT: ReadOptions = ReadOptions { text: true, ..PLAIN };
const CSV: ReadOptions = ReadOptions { csv: true, ..PLAIN };
const LINES: RecordSeparator = RecordSeparator::Byte(b'\n');

/// A record and its terminator.
type Record = (Vec<u8>, Vec<u8>);

/// Gives its bytes in pieces of the given sizes, over and over. A size of 0 is an interruption.
struct Pieces {
    bytes: io::Cursor<Vec<u8>>,
    sizes: std::iter::Cycle<std::vec::IntoIter<usize>>,
}

impl Read for Pieces {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        match self.sizes.next().unwrap().min(room.len()) {
            0 => Err(ErrorKind::Interrupted.into()),
            size => self.bytes.read(&mut room[..size]),
        }
    }
}

/// A reader of `bytes` whose buffer starts at one byte.
fn in_pieces(bytes: &[u8], sizes: &[usize], options: ReadOptions) -> Reader<'static> {
    let sizes: Vec<usize> = sizes.iter().copied().chain([1]).collect();
    let pieces = Pieces { bytes: io::Cursor::new(bytes.to_vec()), sizes: sizes.into_iter().cycle() };
    let mut run = Run::with(Settings::default(), options, pieces);
    let mut reader = run.streams.open_main(b"-", &run.program).unwrap();
    reader.buffer.truncate(1 + PADDING);
    reader
}

fn from_file(file: impl Into<Handle>, options: ReadOptions, watched: bool) -> Reader<'static> {
    let device = Device::File(file.into());
    Reader::new(Source::new(device, b"data"[..].into(), Shared::new(options, watched)).unwrap())
}

fn next_record(reader: &mut Reader, separator: &RecordSeparator, program: &Program) -> Option<Record> {
    let found = reader.next_buffered(separator).or_else(|| reader.next(separator, program).unwrap())?;
    assert!(found.terminator_end + PADDING <= reader.buffer().len());
    Some((reader.buffer()[found.start..found.end].to_vec(), reader.buffer()[found.end..found.terminator_end].to_vec()))
}

/// Every record, read with each of `separators` in turn.
fn records(mut reader: Reader, separators: &[RecordSeparator]) -> Vec<Record> {
    let program = Program::default();
    separators.iter().cycle().map_while(|separator| next_record(&mut reader, separator, &program)).collect()
}

/// The same by definition, from the whole input.
fn expected_records(input: &[u8], separators: &[RecordSeparator]) -> Vec<Record> {
    let mut rest = input;
    let newlines = |text: &[u8]| text.iter().take_while(|&&byte| byte == b'\n').count();
    let next = |separator: &RecordSeparator| {
        if matches!(separator, RecordSeparator::Paragraph) {
            rest = &rest[newlines(rest)..];
        }
        let mut places = 0..rest.len();
        let found = match separator {
            _ if rest.is_empty() => return None,
            RecordSeparator::Byte(byte) => places.find(|&at| rest[at] == *byte).map(|at| at..at + 1),
            RecordSeparator::Paragraph => places
                .find(|&at| rest[at..].starts_with(b"\n\n") || rest[at..] == *b"\n")
                .map(|at| at..at + newlines(&rest[at..])),
            RecordSeparator::Csv => places
                .find(|&at| rest[at] == b'\n' && rest[..at].iter().filter(|&&byte| byte == b'"').count() % 2 == 0)
                .map(|at| at - usize::from(rest[..at].ends_with(b"\r"))..at + 1),
            RecordSeparator::Regex(regex) => {
                let done = input.len() - rest.len();
                let found = places.find_map(|at| regex.find_at(input, done + at).filter(|found| !found.is_empty()));
                found.map(|found| found.start - done..found.end - done)
            }
        };
        let found = found.unwrap_or(rest.len()..rest.len());
        let mut record = (rest[..found.start].to_vec(), rest[found.clone()].to_vec());
        if matches!(separator, RecordSeparator::Csv) {
            record.0 = str::from_utf8(&record.0).unwrap().replace("\r\n", "\n").into();
        }
        rest = &rest[found.end..];
        Some(record)
    };
    separators.iter().cycle().map_while(next).collect()
}

fn regex(pattern: &str) -> RecordSeparator {
    let flags = Flags { utf8: true, ignore_case: false, dialect: Dialect::GAWK };
    RecordSeparator::Regex(Rc::new(Regex::new(pattern.as_bytes(), flags).unwrap()))
}

fn separator(name: &str) -> RecordSeparator {
    match name {
        "" => RecordSeparator::Paragraph,
        "csv" => RecordSeparator::Csv,
        _ if name.len() == 1 => RecordSeparator::Byte(name.as_bytes()[0]),
        _ => regex(name),
    }
}

fn any_separators() -> impl Strategy<Value = Vec<&'static str>> {
    let names = &["\n", "a", "\0", "", "csv", "ab", "\n+", "a*", "a|ab\n", "a.*b", "^a", "b$", "\r?\n", "[é😀]+"];
    prop::collection::vec(select(names), 1..3)
}

fn any_text() -> impl Strategy<Value = String> {
    let long = "a line that is longer than one chunk of the index, and so spans two";
    let pieces = vec!["a", "b", "\n", "\n", "\r", "\r\n", "\"", ",", "é", "😀", long];
    prop::collection::vec(select(pieces), 0..30).prop_map(|pieces| pieces.concat())
}

fn any_sizes() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(prop_oneof![0..5usize, 0..500usize], 0..4)
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn utf32(text: &str, bytes_of: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(bytes_of).collect()
}

fn every_encoding(text: &str) -> [Vec<u8>; 5] {
    let [little, big] = [u16::to_le_bytes, u16::to_be_bytes].map(|order| utf16(text, order));
    [text.into(), little, big, utf32(text, u32::to_le_bytes), utf32(text, u32::to_be_bytes)]
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), failure_persistence: None, cases: 128, ..Config::default() })]

    #[test]
    fn records_do_not_depend_on_where_reads_end(text in any_text(), names in any_separators(), sizes in any_sizes()) {
        let separators: Vec<_> = names.into_iter().map(separator).collect();
        let found = records(in_pieces(text.as_bytes(), &sizes, PLAIN), &separators);
        prop_assert_eq!(found, expected_records(text.as_bytes(), &separators));
    }

    #[test]
    fn text_reads_every_saved_form_alike(text in any_text(), names in any_separators(), sizes in any_sizes()) {
        let separators: Vec<_> = names.into_iter().map(separator).collect();
        let text = format!("id{text}");
        let expected = expected_records(text.replace("\r\n", "\n").replace('\r', "\n").as_bytes(), &separators);
        for text in [format!("\u{feff}{text}"), text] {
            for saved in every_encoding(&text) {
                prop_assert_eq!(&records(in_pieces(&saved, &sizes, TEXT), &separators), &expected);
            }
        }
    }

    #[test]
    fn joined_files_are_read_each_in_its_own_encoding(
        files in prop::collection::vec((any_text(), 0..5usize), 1..4),
        sizes in any_sizes(),
    ) {
        let saved = files.iter().flat_map(|(text, form)| every_encoding(&format!("\u{feff}{text}a\n"))[*form].clone());
        let text: String = files.iter().map(|(text, _)| text.replace("\r\n", "\n").replace('\r', "\n") + "a\n").collect();
        let found = records(in_pieces(&saved.collect::<Vec<u8>>(), &sizes, TEXT), &[LINES]);
        prop_assert_eq!(found, expected_records(text.as_bytes(), &[LINES]));
    }

    #[test]
    fn malformed_text_does_not_depend_on_where_reads_end(
        start in select(vec![&b"id"[..], b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff", b"\xef\xbb\xbf"]),
        bytes in prop::collection::vec(select(&b"\xff\xfe\xef\xbb\xbf\xd8\xdc\0\0\r\na"[..]), 0..12),
        sizes in any_sizes(),
    ) {
        // Without a mark, what has arrived at first is all that there is to judge the encoding by.
        let bytes = [start, if start == b"id" { b"\xef\xbb\xbf\n" } else { b"" }, &bytes].concat();
        let sizes = [&[start.len()], &sizes[..]].concat();
        let mut whole = in_pieces(&bytes, &[start.len(), 100], TEXT);
        whole.buffer.resize(100 + PADDING, 0);
        prop_assert_eq!(records(in_pieces(&bytes, &sizes, TEXT), &[LINES]), records(whole, &[LINES]));
    }

    #[test]
    fn csv_drops_a_byte_order_mark_and_nothing_else(text in any_text(), sizes in any_sizes()) {
        let found = records(in_pieces(format!("\u{feff}{text}").as_bytes(), &sizes, CSV), &[RecordSeparator::Csv]);
        prop_assert_eq!(found, expected_records(text.as_bytes(), &[RecordSeparator::Csv]));
    }

    #[test]
    fn blocks_and_single_records_add_up_to_the_input(
        text in any_text(),
        name in select(&["\n", "a", "", "csv"][..]),
        sizes in any_sizes(),
        options in select(&[PLAIN, TEXT, CSV][..]),
        piped: bool,
    ) {
        let (folder, (pipe, mut writer)) = (Folder::new(), io::pipe().unwrap());
        writer.write_all(text.as_bytes()).unwrap();
        drop(writer);
        let file = if piped { OwnedFd::from(pipe) } else { File::open(folder.write("data", &text)).unwrap().into() };
        let (mut reader, separator, program) = (from_file(file, options, false), separator(name), Program::default());
        let (mut spare, mut found) = (Vec::new(), Vec::new());
        for &size in sizes.iter().chain(&[7]).cycle() {
            let take = || reader.take_block(&separator, size.max(1), &mut spare, &program).unwrap();
            let mut blocks: Vec<Block> = std::iter::from_fn(take).take(3).collect();
            let accepted: Vec<_> = blocks.iter().take(size % 4).map_while(|it| whole_records(it, &separator)).collect();
            reader.give_back(blocks.split_off(accepted.len())).unwrap();
            spare.extend(blocks.into_iter().filter_map(Block::into_buffer));
            let Some(record) = next_record(&mut reader, &separator, &program) else {
                prop_assert!(accepted.is_empty(), "a block held the last record");
                break;
            };
            found.extend(accepted.into_iter().flatten().chain([record]));
        }
        let text = if options.text { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
        prop_assert_eq!(found, expected_records(text.as_bytes(), &[separator]));
    }
}

/// The records in `block`, unless it ends within one.
fn whole_records(block: &Block, separator: &RecordSeparator) -> Option<Vec<Record>> {
    let (mut reader, program) = (Reader::empty(), Program::default());
    reader.load(block).unwrap();
    let count = reader.count_records(separator);
    let found = (0..count).map(|_| next_record(&mut reader, separator, &program).unwrap()).collect();
    assert_eq!(reader.next_buffered(separator), None);
    reader.is_drained().then_some(found)
}

#[test]
fn dense_separators_and_long_records_are_all_found() {
    let folder = Folder::new();
    let mut text: String = (0..200).map(|gap| "x".repeat(gap % 7) + &"\n".repeat(gap)).collect();
    text += &("y".repeat(3 * WORKING_SIZE) + "\nend");
    let path = folder.write("data", &text);
    for separator in [LINES, RecordSeparator::Paragraph, RecordSeparator::Csv, regex("\n|y+z")] {
        let found = records(from_file(File::open(&path).unwrap(), PLAIN, false), std::slice::from_ref(&separator));
        assert!(found == expected_records(text.as_bytes(), &[separator]));
    }
}

#[test]
fn a_record_is_handed_over_without_waiting_for_the_next() {
    let cases = [
        (LINES, PLAIN, "one\n"),
        (LINES, TEXT, "one\r"),
        (RecordSeparator::Csv, CSV, "one\r\n"),
        (RecordSeparator::Paragraph, PLAIN, "one\n\nt"),
        (regex("\r?\n"), PLAIN, "one\n"),
    ];
    // Waiting for more would be a timeout, not a hang.
    let program = Program { environment: vec![("GAWK_READ_TIMEOUT", "1")], ..Program::default() };
    for (separator, options, sent) in cases {
        let (pipe, mut writer) = io::pipe().unwrap();
        writer.write_all(sent.as_bytes()).unwrap();
        let mut reader = from_file(pipe, options, false);
        assert_eq!(next_record(&mut reader, &separator, &program).unwrap().0, b"one");
        assert!(reader.take_block(&LINES, 100, &mut Vec::new(), &program).unwrap().is_none());
        assert_eq!(reader.next(&separator, &program).unwrap_err().kind(), ErrorKind::TimedOut);
    }
}

#[test]
fn a_regular_file_knows_how_much_is_left() {
    let folder = Folder::new();
    let file = File::open(folder.write("data", "line\n".repeat(10_000))).unwrap();
    let (mut reader, program) = (from_file(file, PLAIN, false), Program::default());
    next_record(&mut reader, &LINES, &program);
    assert_eq!(reader.remaining_hint(), Some(49_995));
    assert_eq!(reader.take_block(&LINES, 20_002, &mut Vec::new(), &program).unwrap().unwrap().size(), 20_000);
    assert_eq!(reader.remaining_hint(), Some(29_995));
    assert_eq!(Reader::empty().remaining_hint(), None);
}

#[test]
fn bytes_that_are_not_utf16_become_replacement_characters() {
    let found = records(in_pieces(b"\xff\xfe\x00\xd8a\x00\x00\xdcb", &[], TEXT), &[LINES]);
    assert_eq!(found, [("\u{fffd}a\u{fffd}\u{fffd}".into(), Vec::new())]);
}

#[test]
fn unmarked_text_in_any_script_is_recognised() {
    let folder = Folder::new();
    let read =
        |bytes: &[u8]| records(from_file(File::open(folder.write("data", bytes)).unwrap(), TEXT, false), &[LINES]);
    let lines = [
        "Привет",
        "你好",
        "上海 4",
        "ਸਤ ਸ੍ਰੀ",
        "ગુજરાત",
        "שלום,1",
        "😀",
        "こんにちは\t2",
        "한국어",
        "",
        "x",
        "《上》上上",
    ];
    for text in
        lines.iter().flat_map(|line| [format!("{line}\n"), format!("{line}\n{line}\nend")]).chain(["Ωμέγα".into()])
    {
        for saved in every_encoding(&text) {
            assert_eq!(read(&saved), expected_records(text.as_bytes(), &[LINES]), "{text:?} as {saved:x?}");
        }
    }
    let stray_nul = [&b"caf\xe9 \0\n"[..], &b"th\xe9 1\nlait 2\n".repeat(20)].concat();
    for bytes in [&b"caf\xe9 3\n"[..], b"one\0three\0", b"a\x01b\x01\n", b"\x02go\x03\n", &stray_nul] {
        assert_eq!(read(bytes), expected_records(bytes, &[LINES]), "{bytes:x?}");
    }
}

#[test]
fn suspicious_input_draws_one_warning() {
    let warnings = |bytes: &[u8], options: ReadOptions, watched| {
        let (folder, program, shared) = (Folder::new(), Program::default(), Shared::new(options, watched));
        let separator = if options.csv { RecordSeparator::Csv } else { LINES };
        for _ in 0..if options.csv { 1 } else { 2 } {
            let device = Device::File(File::open(folder.write("data", bytes)).unwrap().into());
            let mut reader = Reader::new(Source::new(device, b"data"[..].into(), shared.clone()).unwrap());
            while next_record(&mut reader, &separator, &program).is_some() {}
        }
        program.warnings.take().join("|")
    };
    for wide in [utf16("\u{feff}a 1\n", u16::to_le_bytes), utf16("a 1\n", u16::to_be_bytes)] {
        assert_eq!(warnings(&wide, PLAIN, false), "\"data\" is in UTF-16; pass --text to decode it");
        assert_eq!(warnings(&wide, TEXT, true) + &warnings(&wide, ReadOptions { bytes: true, ..PLAIN }, true), "");
    }
    assert_eq!(warnings(b"a\0b\0c\0", PLAIN, true) + &warnings(b"\xef\xbb\xbfa\r\n", PLAIN, false), "");
    assert!(warnings(b"\xef\xbb\xbfa\n", PLAIN, true).ends_with("byte-order mark; pass --text to drop it"));
    assert!(warnings(b"a\r\n", PLAIN, true).contains("CRLF"));
    assert_eq!(warnings(b"\xef\xbb\xbf\"a\nb\"\r\n\"c\"", CSV, true), "");
    assert!(warnings(b"a\n\"b\nc\n", CSV, false).contains("is never closed, so the rest was read as one record; put"));
}

#[test]
fn nonblocking_descriptors_are_waited_for() {
    let (near, mut far) = UnixStream::pair().unwrap();
    near.set_nonblocking(true).unwrap();
    let near = Handle::from(OwnedFd::from(near));
    let counter = std::thread::spawn(move || {
        let count = io::copy(&mut far, &mut io::sink()).unwrap();
        write!(far, "{count}").unwrap();
    });
    near.write_all(&vec![0; 3_000_000]).unwrap();
    near.stop_sending();
    assert_eq!(records(from_file(near, PLAIN, false), &[LINES]), [(b"3000000".to_vec(), Vec::new())]);
    counter.join().unwrap();
}
