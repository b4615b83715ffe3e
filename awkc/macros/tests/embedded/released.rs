//! Every item that version 0.1.0 made public, used as a program of that time could use it. Add to this; change nothing.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{fs, io};

use awkc::{Build, BuildError, Dialect};
use awkc_macros::{awk, include_awk};
use awkrt::{Argument, Error, ErrorKind, FromValue, Function, Outcome, Program, Return, Runner, Value};

/// These need only compile.
const _: fn() = || {
    fn data<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn handle<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    fn error<T: std::error::Error + Display>() {}
    fn tag<T: Copy + Eq + Hash>() {}
    fn plain<T: Clone + Default>() {}
    data::<(Value, Outcome, Error, ErrorKind, Build, BuildError, Dialect)>();
    handle::<(Program, Outcome, BuildError)>();
    error::<Error>();
    error::<BuildError>();
    tag::<(ErrorKind, Dialect)>();
    plain::<(Value, Build, Dialect)>();

    fn argument<T: Argument>() {}
    fn result<T: Return>() {}
    argument::<&str>();
    argument::<&[u8]>();
    argument::<Option<i32>>();
    argument::<Value>();
    result::<()>();
    result::<Option<&str>>();
    result::<Result<f64, Box<dyn std::error::Error>>>();

    fn _shorten<'short>(runner: Runner<'static>) -> Runner<'short> {
        runner
    }
    fn _keep_the_type<'a>(mut runner: Runner<'a>, input: io::StdinLock<'a>) -> Runner<'a> {
        runner = runner.input(input);
        [io::sink()].into_iter().fold(runner, Runner::output)
    }
};

#[test]
fn a_runner_takes_every_setting() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
    fs::write(&first, "\u{feff}é;\"a;b\"\r\n").unwrap();
    fs::write(&second, "xyz;c\n").unwrap();
    let program = awk! { { print length($1), $2, tag, ENVIRON["COLOUR"] } END { print NR > "/dev/stderr"; exit 3 } };
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let runner: Runner<'_> = program.runner().set("tag", 7).set(String::from("OFS"), "|").field_separator(";");
    let runner = runner.env("COLOUR", "red").csv(true).text(true).utf8(true).jobs(2).input(&b"in;d\n"[..]);
    assert!(format!("{runner:?}{program:?}").contains("released.rs"));
    let outcome = runner.file(&first).files([&second, &"-".into()]).output(&mut output).stderr(&mut errors).run();
    let outcome: Outcome = outcome.unwrap();
    assert_eq!(String::from_utf8(output).unwrap(), "1|a;b|7|red\n3|c|7|red\n2|d|7|red\n");
    assert_eq!((errors, outcome.status(), outcome.get::<u64>("NR").unwrap()), (b"3\n".to_vec(), 3u8, 3));
    assert_eq!(program.runner().output(io::sink()).stderr(io::sink()).status().unwrap(), 3u8);
}

#[test]
fn an_outcome_has_the_special_arrays_that_the_program_never_names() {
    let outcome = awk! { BEGIN { FPAT = "a" } }.runner().run().unwrap();
    let environment: HashMap<Vec<u8>, Vec<u8>> = outcome.get("ENVIRON").unwrap();
    assert_eq!(environment.len(), std::env::vars_os().count());
    let info: BTreeMap<String, Value> = outcome.get("PROCINFO").unwrap();
    assert_eq!((&info["FS"], &info["pid"]), (&"FPAT".into(), &std::process::id().into()));
}

#[test]
fn an_error_tells_all_that_it_did() {
    let error = awk! { { print "so far"; print 1 / $1 } }.run_str("0\n").unwrap_err();
    assert_eq!((error.kind(), error.output(), error.record()), (ErrorKind::Fatal, &b"so far\n"[..], Some(("-", 1))));
    let (message, place): (String, &str) = (error.message(), error.place().unwrap());
    assert_eq!(error.to_string(), format!("{place}: {message} (at record 1 of standard input)"));
    assert!(place.contains("released.rs:") && !error.is_closed_output());
    assert_eq!(awk! { BEGIN { exit 4 } }.run_str("").unwrap_err().kind(), ErrorKind::Exit(4));
    assert_eq!((Error::value(12).kind(), Error::value(12).message()), (ErrorKind::Value, "12".into()));
}

#[test]
fn values_convert_both_ways() {
    macro_rules! numbers {
        ($($type:ty)*) => {$(
            assert_eq!(Value::from(3 as $type), Value::Number(3.0));
            assert_eq!(<$type>::try_from(Value::input("3")).unwrap(), 3 as $type);
        )*};
    }
    numbers!(f64 i8 i16 i32 i64 isize u16 u32 u64 usize);
    assert_eq!([Value::from(1f32), true.into(), Some(1).into()], [const { Value::Number(1.0) }; 3]);
    assert_eq!([Value::from(()), None::<f64>.into(), Value::default()], [const { Value::Unset }; 3]);
    let (owned, bytes) = (String::from("a"), &b"a"[..]);
    let texts: [Value; 8] = [
        "a".into(),
        'a'.into(),
        (&owned).into(),
        Cow::from("a").into(),
        owned.into(),
        bytes.into(),
        b"a".into(),
        bytes.to_vec().into(),
    ];
    assert!(texts.iter().all(|text| *text == Value::Text(b"a".to_vec())));
    assert_eq!(Value::input("a"), Value::Input(b"a".to_vec()));

    let list = Value::Array(vec![(b"1".to_vec(), Value::Number(5.0))]);
    let lists: [Value; 6] = [
        vec![5].into(),
        [5].into(),
        (5..6).collect(),
        BTreeMap::from([(1, 5)]).into(),
        HashMap::from([("1", 5)]).into(),
        Value::array([(1, 5)]),
    ];
    assert!(lists.iter().all(|other| *other == list));
    assert_eq!(Vec::<i32>::try_from(list.clone()).unwrap(), [5]);
    assert_eq!(BTreeMap::<i32, String>::try_from(list.clone()).unwrap()[&1], "5");
    assert!(HashMap::<String, bool>::try_from(list).unwrap()["1"]);
    assert_eq!(Vec::<u8>::try_from(Value::from(12)).unwrap(), b"12");
    assert_eq!(Option::<f64>::from_value(Value::Unset).unwrap(), None);
}

#[test]
fn the_macros_take_every_form_and_option() {
    struct Even(i32);
    impl FromValue for Even {
        fn from_value(value: Value) -> Result<Self, Error> {
            Some(i32::from_value(value)?).filter(|it| it % 2 == 0).map(Self).ok_or_else(|| Error::value("it is odd"))
        }
    }
    fn calling<Arguments>(f: impl Function<Arguments>) -> Program {
        awk!({ { print f($1) } }, dialect = "gawk", sandbox = true, lint = false, functions = { f })
    }
    assert_eq!(calling(|even: Even| even.0 / 2).run_str("8\n").unwrap(), "4\n");
    let unsendable = calling(|text: &str| Err::<(), Box<dyn std::error::Error>>(text.into()));
    assert_eq!(unsendable.run_str("no\n").unwrap_err().message(), "f: no");

    let programs: [Program; 4] = [
        awk!("{ print 2 * $1 }", dialect = "posix"),
        awk![br"{ print 2 * $1 }", dialect = "traditional",],
        awk!("{ print twice($1) }", dialect = "mawk", functions = { twice: |x: f64| 2.0 * x }),
        awk! { { print 2 * $1 } },
    ];
    assert!(programs.iter().all(|program| program.clone().run_str("4\n").unwrap() == "8\n"));
    assert_eq!(include_awk!("awk/lib/double.awk", lint = true).run_str("").unwrap(), "");
}

#[test]
fn a_build_takes_every_setting() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("lib")).unwrap();
    fs::write(path("first.awk"), "{ print shout($1), least }").unwrap();
    fs::write(path("lib/second.awk"), "1").unwrap();
    for dialect in [Dialect::Gawk, Dialect::Posix, Dialect::Traditional, Dialect::Mawk] {
        let mut build = Build::new();
        build.folder(&folder).file(path("lib/second.awk")).include(path("lib")).out_dir(&folder);
        build.dialect(dialect).sandbox(true).lint(false).variable("least").function("shout", "str::to_uppercase");
        let generated: Result<(), BuildError> = build.warnings(false).deny_warnings(true).generate("scripts.rs");
        generated.unwrap();
        let module = fs::read_to_string(path("scripts.rs")).unwrap();
        assert!(module.contains("fn first() -> ::awkrt::Program") && module.contains("fn second()"), "{module}");
    }
}
