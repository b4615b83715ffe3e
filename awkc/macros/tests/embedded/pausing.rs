//! Runs that are fed their input, or asked for their lines.

use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fs, iter};

use awkc_macros::awk;
use awkrt::{ErrorKind, Program, Runner};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

#[test]
fn each_piece_gives_what_its_complete_records_print() {
    let program = awk! { BEGIN { print "start" } { sum += $2; print $1, sum } END { print "end"; exit 3 } };
    let mut feeder = program.runner().start().unwrap();
    let printed = ["", "a 1\nb", "", " 2\nc 3\nd"].map(|piece| text(feeder.feed(piece.as_bytes()).unwrap()));
    assert_eq!(printed, ["start\n", "a 1\n", "", "b 3\nc 6\n"]);
    let (rest, outcome) = feeder.finish().unwrap();
    assert_eq!((text(rest), outcome.status(), outcome.get("sum").unwrap()), ("d 6\nend\n".into(), 3, 6));
}

#[test]
fn getline_waits_for_the_next_piece_at_any_depth() {
    let program = awk! {
        function down(n,    line) { if (n) return down(n - 1); getline line; return line }
        BEGIN { print "asks"; print down(5000); while ((getline line < "-") > 0) print "also", line }
    };
    let mut feeder = program.runner().start().unwrap();
    assert_eq!(["on", "e\n"].map(|piece| text(feeder.feed(piece.as_bytes()).unwrap())), ["asks\n", "one\n"]);
    assert_eq!(text(feeder.feed(b"two\n").unwrap()), "also two\n");
}

#[test]
fn a_program_that_ends_early_ignores_the_rest() {
    let program = awk! { NR == 2 { exit } { print } END { print "end" } };
    let mut feeder = program.runner().start().unwrap();
    assert!(!feeder.has_ended());
    assert_eq!(text(feeder.feed(b"a\nb\nc\n").unwrap()), "a\nend\n");
    assert!(feeder.has_ended() && feeder.feed(b"d\n").unwrap().is_empty());
    assert_eq!(feeder.finish().unwrap().1.get::<u32>("NR").unwrap(), 2);
}

#[test]
fn a_fatal_error_keeps_what_was_printed_and_lasts() {
    let program = awk! { { print 6 / $1 } };
    let mut feeder = program.runner().start().unwrap();
    let error = feeder.feed(b"3\n0\n2\n").unwrap_err();
    assert_eq!((error.kind(), error.output(), error.record()), (ErrorKind::Fatal, &b"2\n"[..], Some(("-", 2))));
    assert!(feeder.feed(b"1\n").is_err() && feeder.finish().is_err());
    assert_eq!(program.runner().set("nothing", 1).start().unwrap_err().kind(), ErrorKind::Value);
}

#[test]
fn lines_come_before_an_endless_input_or_program_ends() {
    let endless = "x 5\ny 6\n".as_bytes().chain(io::repeat(b'\n'));
    let sums = awk! { { sum += $2; print $1, sum } };
    assert_eq!(sums.runner().input(endless).lines().take(2).map(Result::unwrap).collect::<Vec<_>>(), ["x 5", "y 11"]);
    let stubborn = awk! { BEGIN { PROCINFO["NONFATAL"]; while (1) print ++n } };
    assert_eq!(stubborn.runner().lines().nth(99_999).unwrap().unwrap(), "100000");
}

#[test]
fn an_error_comes_in_its_place_among_the_lines() {
    let program = awk!(r#"BEGIN { print "a"; print "\377"; printf "\nlast"; exit 5 }"#);
    let lines = program.runner().utf8(false).lines().map(|line| line.map_err(|it| (it.kind(), it.output().to_vec())));
    let expected = [
        Ok("a".into()),
        Err((ErrorKind::Value, vec![0xff])),
        Ok(String::new()),
        Ok("last".into()),
        Err((ErrorKind::Exit(5), Vec::new())),
    ];
    assert_eq!(lines.collect::<Vec<_>>(), expected);
    assert_eq!(program.runner().set("nothing", 1).lines().map(|line| line.is_err()).collect::<Vec<_>>(), [true]);
}

#[test]
#[cfg(unix)]
fn dropping_a_run_closes_its_files_and_reaps_its_commands_without_end() {
    let program = awk! {
        { print > (folder "/file"); print | ("sleep 0.1; cat > " folder "/piped"); print; fflush("/dev/stdout") }
        { while (getline line < "-") ; }
        END { print > (folder "/end") }
    };
    let stops: [fn(Runner<'_>); 2] = [
        |runner| drop(runner.start().unwrap().feed(b"kept\n").unwrap()),
        |runner| drop(runner.input(&b"kept\n"[..]).lines().next().unwrap()),
    ];
    for stop in stops {
        let folder = tempfile::tempdir().unwrap();
        stop(program.runner().set("folder", folder.path().to_str().unwrap()));
        let read = |name| fs::read_to_string(folder.path().join(name)).ok();
        assert_eq!(["file", "piped", "end"].map(read), [Some("kept\n".into()), Some("kept\n".into()), None]);
    }
}

#[test]
fn a_paused_run_calls_its_functions_and_survives_their_panics() {
    let program = awk!(r#"{ print half($1); print "seen" > "/dev/stderr" }"#, functions = { half: |n: u32| 8 / n });
    let mut errors = Vec::new();
    let mut feeder = program.runner().stderr(&mut errors).start().unwrap();
    assert_eq!(text(feeder.feed(b"2\n").unwrap()), "4\n");
    assert!(catch_unwind(AssertUnwindSafe(|| feeder.feed(b"0\n"))).is_err());
    assert!(feeder.finish().is_err());
    assert_eq!(errors, b"seen\n");
}

fn readers() -> [Program; 6] {
    [
        awk! { { print NR, NF, length($0), $2 } END { print $0 } },
        awk! { BEGIN { RS = "" } { print NF, $NF, length(RT) } },
        awk! { BEGIN { RS = "a+|,\n" } { print $0 "<" RT ">" } },
        awk! { /a/ { if ((getline other) > 0) print other, $1; RS = NR % 2 ? "," : "\n" } },
        awk! { BEGIN { while ((getline) > 0) if (/,/) exit NR; else print } END { print getline, $0 } },
        awk! { { print | "cat"; print NR } },
    ]
}

/// Gives at most the next of its sizes in each read.
struct InPieces<'a>(&'a [u8], iter::Cycle<std::slice::Iter<'a, usize>>);

impl Read for InPieces<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let size = room.len().min(*self.1.next().unwrap());
        self.0.read(&mut room[..size])
    }
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_way_of_cutting_the_input_gives_the_bytes_of_one_run(
        input in "\u{feff}?(a|b{1,70}|é|я| |,|\"|\n|\n\n|\r\n|c{5000}){0,30}",
        sizes in prop::collection::vec(prop_oneof![3 => 1..4usize, 1 => 1..6000usize], 1..6),
        (csv, is_text, is_wide) in any::<(bool, bool, bool)>(),
    ) {
        let wide = || input.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let input: Vec<u8> = if is_text && is_wide { wide() } else { input.clone().into() };
        for program in &readers()[..if cfg!(unix) { 6 } else { 5 }] {
            let runner = || program.runner().csv(csv).text(is_text).utf8(true).stderr(io::sink());
            let mut whole = Vec::new();
            let status = runner().input(&input[..]).output(&mut whole).status().unwrap();

            let (mut feeder, mut fed, mut rest) = (runner().start().unwrap(), Vec::new(), &input[..]);
            let mut turns = sizes.iter().cycle();
            while !rest.is_empty() {
                let piece = rest.split_off(..rest.len().min(*turns.next().unwrap())).unwrap();
                fed.extend(feeder.feed(piece).unwrap());
            }
            let (last, outcome) = feeder.finish().unwrap();
            prop_assert_eq!((&[fed, last].concat(), outcome.status()), (&whole, status));

            let lines = runner().input(InPieces(&input, sizes.iter().cycle())).lines();
            let lines = lines.filter(|line| !line.as_ref().is_err_and(|it| it.kind() == ErrorKind::Exit(status)));
            let lines = lines.flat_map(|line| [line.map_or_else(|it| it.output().into(), Vec::from), b"\n".into()]);
            prop_assert_eq!(lines.flatten().collect::<Vec<u8>>(), whole);
        }
    }
}
