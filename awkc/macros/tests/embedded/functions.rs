//! Rust functions that awk calls.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use awkc_macros::awk;
use awkrt::{ErrorKind, Value};

#[test]
fn arguments_and_results_convert() {
    fn bytes(text: &[u8]) -> usize {
        text.len()
    }
    let program = awk!(
        r#"{ print repeat($1, $2), bytes("é"), either(), either(0), nothing() == 0, nothing() == "", same($2) < 10 }"#,
        functions = {
            repeat: |text: &str, count: usize| text.repeat(count),
            bytes,
            either: |flag: Option<bool>| flag.map_or("none".into(), |flag| flag.to_string()),
            nothing: || (),
            same: |value: Value| value,
        }
    );
    assert_eq!(program.run_str("ab 2\n").unwrap(), "abab 2 none false 1 1 1\n");
}

#[test]
fn a_closure_keeps_what_it_captures() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&seen);
    let program = awk!("{ note($1) }", functions = { note: move |text: String| shared.lock().unwrap().push(text) });
    program.run_str("a\nb\n").unwrap();
    program.clone().run_str("c\n").unwrap();
    assert_eq!(*seen.lock().unwrap(), ["a", "b", "c"]);
}

#[test]
fn a_failed_call_is_a_fatal_error() {
    let program = awk!(
        r#"/parse/ { parse("x") } /many/ { parse(1, 2) } /bytes/ { parse("\377") } /list/ { list(1) } /half/ { list(.5) }"#,
        functions = { parse: |text: &str| text.parse::<i32>(), list: |n: i32| vec![n] }
    );
    for (input, message) in [
        ("parse", "parse: invalid digit found in string"),
        ("many", "parse: it takes at most 1 of the 2 arguments given"),
        ("bytes", "parse: argument 1: \"\u{fffd}\" is not UTF-8"),
        ("list", "list: a function cannot return an array"),
        ("half", "list: argument 1: 0.5 does not fit in `i32`"),
    ] {
        let error = program.run_str(input).unwrap_err();
        assert_eq!((error.kind(), &*error.message(), error.record()), (ErrorKind::Fatal, message, Some(("-", 1))));
        assert!(error.place().is_some());
    }
}

#[test]
fn a_function_may_run_another_program() {
    let inner = awk!("{ print toupper($0) }");
    let outer = awk!("{ printf shout($2) }", functions = { shout: move |text: &str| inner.run_str(text) });
    assert_eq!(outer.run_str("a b\n").unwrap(), "B\n");
}

#[test]
fn a_panic_reaches_the_caller_and_spoils_nothing() {
    let program = awk!("{ check($1); print }", functions = { check: |ok: bool| assert!(ok, "not ok") });
    let payload = catch_unwind(AssertUnwindSafe(|| program.run_str("1\n0\n"))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"not ok"));
    assert_eq!(program.run_str("1\n").unwrap(), "1\n");
}
