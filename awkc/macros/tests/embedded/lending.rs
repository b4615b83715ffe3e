//! What a run borrows from its host, and the host's errors that come back from it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::error::Error as _;
use std::num::ParseIntError;
use std::{fmt, io, thread};

use awkc_macros::awk;
use awkrt::{ErrorKind, Program, Value};

static NOTES: Program = awk!("{ print note(name[$1]) }", functions = { note: _ });

#[test]
fn a_closure_changes_what_it_borrows() {
    let (mut seen, names) = (Vec::new(), vec!["one", "two"]);
    let note = |text: &str| {
        seen.push(text.to_owned());
        seen.len()
    };
    assert_eq!(NOTES.runner().set("name", &names).function("note", note).run_str("2\n1\n").unwrap(), "1\n2\n");
    assert_eq!(seen, ["two", "one"]);
}

#[test]
fn a_run_may_replace_a_function_but_must_bind_them_all() {
    let program = awk!("BEGIN { print \"ran\"; print a(), b() }", functions = { a: || 1, b: _ });
    assert_eq!(program.runner().function("b", || 0).function("b", || 2).run_str("").unwrap(), "ran\n1 2\n");
    assert_eq!(program.runner().function("b", || 2).function("a", || 3).run_str("").unwrap(), "ran\n3 2\n");
    let unknown = program.runner().function("b", || 2).function("c", || 3).run_str("");
    for (error, cause) in [(program.run_str(""), "the function b is not bound"), (unknown, "cannot bind c")] {
        let error = error.unwrap_err();
        assert!(error.kind() == ErrorKind::Value && error.output().is_empty() && error.message().contains(cause));
    }
}

#[test]
fn references_convert_as_what_they_refer_to() {
    let (words, list) = (["a".to_owned(), "b".to_owned()], Value::from(["a", "b"]));
    let lists: [Value; 7] = [
        (&words).into(),
        words[..].into(),
        (&words.to_vec()).into(),
        (&["a", "b"]).into(),
        (&VecDeque::from(["a", "b"])).into(),
        ["a", "b"].iter().collect(),
        (&list).into(),
    ];
    assert!(lists.iter().all(|other| *other == list));
    let maps: [Value; 4] = [
        (&BTreeMap::from([("a", 1)])).into(),
        (&HashMap::from([('a', 1.0)])).into(),
        (&BTreeSet::from(["a"])).into(),
        (&HashSet::from(["a"])).into(),
    ];
    assert!(maps.iter().all(|map| *map == Value::array([("a", &1)])));
    assert_eq!([Value::from(&[0xff, 1]), Value::from(&vec![0xffu8, 1])], [b"\xff\x01"; 2].map(Value::from));
    assert_eq!(Value::from(&[7i64][..]), Value::from([7]));
}

#[test]
fn a_function_s_error_is_the_source() {
    struct Shown;
    impl fmt::Display for Shown {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("only text")
        }
    }
    let parse = |text: &str| text.parse::<i32>();
    let held = awk!("{ parse($1) }", functions = { parse }).run_str("x\n").unwrap_err();
    let lent = NOTES.runner().function("note", parse).run_str("x\n").unwrap_err();
    assert!([held, lent].iter().all(|error| error.source().unwrap().is::<ParseIntError>()));
    let shown = awk!("BEGIN { fail() }", functions = { fail: || Err::<(), _>(Shown) }).run_str("").unwrap_err();
    assert_eq!(shown.source().unwrap().to_string(), "only text");
    assert!(awk! { { print 1 / $1 } }.run_str("0\n").unwrap_err().source().is_none());
}

#[test]
fn a_stream_s_error_is_the_source() {
    struct Broken;
    impl io::Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::new(io::ErrorKind::InvalidData, "garbled"))
        }
    }
    let (program, mut full) = (awk! { BEGIN { if (to) print "text" > to; print "text" } { } }, [0; 2]);
    let quiet = || program.runner().output(io::sink());
    let failures = [
        (quiet().file("missing").run().unwrap_err(), io::ErrorKind::NotFound),
        (quiet().set("to", "missing/file").run().unwrap_err(), io::ErrorKind::NotFound),
        (quiet().input(Broken).run().unwrap_err(), io::ErrorKind::InvalidData),
        (quiet().input(Broken).lines().find_map(Result::err).unwrap(), io::ErrorKind::InvalidData),
        (program.runner().output(&mut full[..]).run().unwrap_err(), io::ErrorKind::WriteZero),
    ];
    for (error, kind) in failures {
        assert_eq!(error.source().and_then(|it| it.downcast_ref()).map(io::Error::kind), Some(kind), "{error}");
    }
}

#[test]
fn a_sendable_runner_moves_with_its_parts() {
    let (mut calls, mut output) = (0, Vec::new());
    let runner = NOTES.sendable_runner().set("name", ["x"]).input(&b"1\n"[..]).output(&mut output);
    let runner = runner.function("note", |text: &str| {
        calls += 1;
        text.to_uppercase()
    });
    assert_eq!(thread::scope(|scope| scope.spawn(|| runner.status()).join().unwrap()).unwrap(), 0);
    assert_eq!((calls, output), (1, b"X\n".to_vec()));
}

#[test]
fn what_one_run_leaves_for_the_next_changes_no_answer() {
    let program = awk! { BEGIN { IGNORECASE = fold } { print /^.$/, /^É$/, n++ } };
    let answer = |(utf8, fold): (bool, i32)| program.runner().utf8(utf8).set("fold", fold).run_str("é\n").unwrap();
    let settings = [(true, 0), (false, 0), (true, 1), (false, 1), (true, 0), (true, 1)];
    assert_eq!(settings.map(answer), ["1 0 0\n", "0 0 0\n", "1 1 0\n", "0 0 0\n", "1 0 0\n", "1 1 0\n"]);
}
