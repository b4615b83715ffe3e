//! What goes into a run, and what comes out.

use std::collections::{BTreeMap, HashMap};
use std::{fs, io};

use awkc_macros::awk;
use awkrt::{ErrorKind, Value};

#[test]
fn run_str_keeps_the_output_of_a_run_that_fails() {
    let program = awk!(r#"{ print "so far" } /exit/ { exit $2 } /zero/ { print 1 / $2 } /bytes/ { printf "\377" }"#);
    assert_eq!(program.run_str("exit 0\n").unwrap(), "so far\n");
    for (input, kind, output) in [
        ("exit 3", ErrorKind::Exit(3), &b"so far\n"[..]),
        ("zero 0", ErrorKind::Fatal, b"so far\n"),
        ("bytes", ErrorKind::Value, b"so far\n\xff"),
    ] {
        let error = program.run_str(input).unwrap_err();
        assert_eq!((error.kind(), error.output()), (kind, output));
    }
}

#[test]
fn an_outcome_has_the_status_and_every_global() {
    let program = awk! {
        { n++; last = $1; total[$1] += $2; rows[$1][NR] = $2; if (0) never = 1 }
        END { stats::mean = total["a"] / n; split("x y", parts); exit -1 }
    };
    let outcome = program.runner().input(&b"a 1\nb 2\na 5\n"[..]).run().unwrap();
    assert_eq!(outcome.status(), 255);
    assert_eq!(outcome.get::<usize>("n").unwrap(), 3);
    assert_eq!(outcome.get::<i64>("awk::NR").unwrap(), 3);
    assert_eq!(outcome.get::<f64>("stats::mean").unwrap(), 2.0);
    assert_eq!(outcome.get::<Value>("last").unwrap(), Value::input("a"));
    assert_eq!(outcome.get::<Option<f64>>("never").unwrap(), None);
    assert_eq!(outcome.get::<Value>("total").unwrap(), Value::array([("a", 6), ("b", 2)]));
    assert_eq!(outcome.get::<Vec<String>>("parts").unwrap(), ["x", "y"]);
    let rows: HashMap<String, BTreeMap<u32, i32>> = outcome.get("rows").unwrap();
    assert_eq!(rows["a"], BTreeMap::from([(1, 1), (3, 5)]));
    assert_eq!(outcome.get::<f64>("m").unwrap_err().to_string(), "cannot get m: the program has no such variable");
    assert_eq!(outcome.get::<f64>("total").unwrap_err().to_string(), "cannot get total: an array is not a number");
}

#[test]
fn a_variable_keeps_its_type_and_its_backslashes() {
    let program = awk! { BEGIN { print x, x < 9 } };
    for (value, output) in [
        (Value::from(10), "10 0\n"),
        (Value::from("10"), "10 1\n"),
        (Value::input("10"), "10 0\n"),
        (Value::from(r"\t"), "\\t 0\n"),
        (Value::Unset, " 1\n"),
    ] {
        assert_eq!(program.runner().set("x", value).run_str("").unwrap(), output);
    }
}

#[test]
fn arrays_go_in_at_any_depth() {
    let program = awk! { { print names[$1], prices[$2]["net"], ++counts[$2] } };
    let prices = Value::array([("tea", BTreeMap::from([("net", 2.5)]))]);
    let runner = program.runner().set("names", ["Ann", "Bo"]).set("prices", prices);
    assert_eq!(runner.set("counts", HashMap::from([("tea", 4)])).run_str("2 tea\n").unwrap(), "Bo 2.5 5\n");
}

#[test]
fn globals_in_symtab_go_in_and_come_out() {
    let program = awk! { BEGIN { SYMTAB["y"] = x * SYMTAB["unnamed"]; list[2] = y } };
    let outcome = program.runner().set("x", 6).set("unnamed", 7).set("list", [1]).run().unwrap();
    assert_eq!(outcome.get::<Vec<i32>>("list").unwrap(), [1, 42]);
}

#[test]
fn a_variable_that_does_not_fit_stops_the_run_before_it_starts() {
    let program = awk! { BEGIN { print x; counts[1]++ } };
    for (name, value, cause) in [
        ("y", Value::from(1), "no such variable"),
        ("x", Value::from([1]), "array"),
        ("counts", Value::from(1), "as an array"),
        ("counts", Value::from(["a"]), "only numbers"),
        ("OFS", Value::from([1]), "it is a scalar"),
        ("ENVIRON", Value::from([1]), "cannot be replaced"),
    ] {
        let error = program.runner().set(name, value).run_str("").unwrap_err();
        assert_eq!((error.kind(), error.output()), (ErrorKind::Value, &b""[..]));
        assert!(error.message().starts_with(&format!("cannot set {name}: ")), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn the_input_options_take_effect() {
    let program = awk! { { print $2, length($2) } };
    assert_eq!(program.runner().field_separator(":").set("OFS", "-").run_str("a:b c\n").unwrap(), "b c-3\n");
    assert_eq!(program.runner().csv(true).run_str("a,\"b,c\"\n").unwrap(), "b,c 3\n");
    assert_eq!(program.runner().text(true).run_str("a b\r\n").unwrap(), "b 1\n");
    assert_eq!(program.runner().utf8(true).run_str("a é\n").unwrap(), "é 1\n");
    assert_eq!(program.runner().utf8(false).run_str("a é\n").unwrap(), "é 2\n");
}

#[test]
fn jobs_change_neither_output_nor_globals() {
    let program = awk! { $1 % step == 0 { print; total += $1; last[$1 % 3] = $1 } };
    let input: String = (1..=400_000).map(|n| format!("{n}\n")).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, input).unwrap();
    let [alone, together] = [1, 4].map(|jobs| {
        let mut output = Vec::new();
        let outcome = program.runner().jobs(jobs).set("step", 1000).file(&file).output(&mut output).run().unwrap();
        (outcome.get::<u64>("total").unwrap(), outcome.get::<Value>("last").unwrap(), output)
    });
    assert_eq!(alone.0, 80_200_000);
    assert_eq!(alone, together);
}

#[test]
fn files_are_read_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a", "b"].map(|name| folder.path().join(name));
    paths.iter().zip(["1\n", "2\n"]).for_each(|(path, text)| fs::write(path, text).unwrap());
    let program = awk! { { print ARGIND, $0 } };
    assert_eq!(program.runner().files(&paths).file("-").run_str("3\n").unwrap(), "1 1\n2 2\n3 3\n");
    for name in ["x=1", ""] {
        assert!(program.runner().file(name).run_str("3\n").unwrap_err().message().starts_with("cannot read"), "{name}");
    }
}

#[test]
fn commands_use_the_streams_and_the_environment_of_the_run() {
    let program = awk! { BEGIN { print "e" > "/dev/stderr"; system("echo $AWKC_GREETING; echo f >&2"); print "end" } };
    let mut errors = Vec::new();
    let output = program.runner().env("AWKC_GREETING", "hello").stderr(&mut errors).run_str("").unwrap();
    assert_eq!((&*output, &*errors), ("hello\nend\n", &b"e\nf\n"[..]));
}

#[test]
fn a_stream_that_fails_is_a_fatal_error() {
    struct Broken;
    impl io::Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let program = awk!("1");
    assert!(program.runner().input(Broken).run().unwrap_err().message().contains("unplugged"));
    let too_small = program.runner().input(&b"long line\n"[..]).output(&mut [0; 2][..]).run();
    assert_eq!(too_small.unwrap_err().kind(), ErrorKind::Fatal);
}
