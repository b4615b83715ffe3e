//! A run as a guest: on any thread, and without a trace in the process.

use std::{env, thread};

use awkc_macros::awk;
use awkrt::{Error, ErrorKind, Outcome, Program, Value};

fn on_small_stack<T: Send + 'static>(job: impl FnOnce() -> T + Send + 'static) -> T {
    thread::Builder::new().stack_size(64 << 10).spawn(job).unwrap().join().unwrap()
}

#[test]
fn one_program_runs_on_many_threads_at_once() {
    fn shareable<T: Send + Sync + 'static>() {}
    shareable::<(Program, Value, Outcome, Error)>();

    let program = &awk! { /^[0-9]+$/ { sum += $1 * factor } END { print sum } };
    let input = &"1\n".repeat(1000);
    thread::scope(|scope| {
        for factor in 0..8 {
            scope.spawn(move || {
                for _ in 0..20 {
                    let output = program.runner().set("factor", factor).run_str(input).unwrap();
                    assert_eq!(output, format!("{}\n", factor * 1000));
                }
            });
        }
    });
}

#[test]
fn recursion_needs_no_stack_of_the_thread() {
    let (deep, endless) = on_small_stack(|| {
        let program = awk! { function depth(n) { return n == 0 ? 0 : 1 + depth(n - 1) } { print depth($1) } };
        (program.run_str("100000\n"), program.run_str("-1\n"))
    });
    assert_eq!(deep.unwrap(), "100000\n");
    let error = endless.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Fatal);
    assert!(error.message().contains("too deep"), "{error}");
}

#[test]
fn arrays_that_nest_too_deeply_stay_in_awk() {
    let depths = on_small_stack(|| {
        let program = awk! {
            function nest(a, n) { if (n > 1) { a[1][0]; nest(a[1], n - 1) } }
            BEGIN { nest(tree, depth) }
        };
        [32, 33, 20_000].map(|depth| {
            let outcome = program.runner().set("depth", depth).run().unwrap();
            (outcome.get::<i32>("depth").unwrap(), outcome.get::<Value>("tree").is_ok())
        })
    });
    assert_eq!(depths, [(32, true), (33, false), (20_000, false)]);
}

#[test]
fn the_environment_and_signal_handlers_of_the_process_stay_as_they_were() {
    let signals = || {
        let status = std::fs::read_to_string("/proc/thread-self/status").unwrap_or_default();
        // glibc takes signals 32 and 33 for itself when it first needs them.
        let mask = |line: &str| u64::from_str_radix(line[7..].trim(), 16).unwrap() & !(0b11 << 31);
        let is_mask = |line: &&str| ["SigBlk:", "SigIgn:", "SigCgt:"].iter().any(|name| line.starts_with(name));
        status.lines().filter(is_mask).map(mask).collect::<Vec<_>>()
    };
    let state = || (env::vars_os().collect::<Vec<_>>(), signals());
    let before = state();
    let program = awk! {
        BEGIN { ENVIRON["TZ"] = "JST-9"; delete ENVIRON["HOME"]; print strftime("%H", 0) | "cat"; system("true") }
    };
    assert_eq!(program.run_str("").unwrap(), "09\n");
    assert!(state() == before);
}
