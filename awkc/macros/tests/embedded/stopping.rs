//! Runs that are ended from outside. Each would otherwise never end.

use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{io, thread};

use awkc_macros::awk;
use awkrt::{ErrorKind, StopHandle};

#[test]
fn a_deadline_ends_every_kind_of_endless_program() {
    let programs = [
        awk!("BEGIN { while (1); }", stoppable = true),
        awk!("function spin() { do n++; while (1) } END { spin() }", stoppable = true),
        awk!("function f(n) { if (n) { f(n - 1); f(n - 1) } } BEGIN { f(200) }", stoppable = true),
        awk!(
            "BEGIN { while (n < 999) a[n++]; for (i in a) for (j in a) for (k in a) for (l in a) m++ }",
            stoppable = true
        ),
        awk!("BEGIN { for (;;) { if (n++ % 2) continue; while ((getline) > 0) continue } }", stoppable = true),
    ];
    let soon = || Instant::now() + Duration::from_millis(5);
    for program in programs {
        assert_eq!(program.runner().deadline(soon()).status().unwrap_err().kind(), ErrorKind::Stopped);
    }
    let reader = awk!("{ n++ }", stoppable = true);
    let endless = reader.runner().jobs(2).input(io::repeat(b'\n'));
    assert_eq!(endless.deadline(soon()).status().unwrap_err().kind(), ErrorKind::Stopped);
}

#[test]
fn another_thread_stops_a_run_and_nothing_printed_is_lost() {
    let program = awk!(r#"BEGIN { print "kept"; started(); while (1); } END { print "end" }"#, stoppable = true, functions = { started: _ });
    let (handle, (started, news)) = (StopHandle::new(), mpsc::channel());
    let runner = program.runner().stopped_by(&handle).function("started", move || started.send(()));
    let stopper = thread::spawn(move || news.recv().map(|()| handle.stop()));
    let error = runner.run_str("").unwrap_err();
    assert_eq!((error.kind(), error.output()), (ErrorKind::Stopped, &b"kept\n"[..]));
    stopper.join().unwrap().unwrap();
}

#[test]
fn only_a_stoppable_program_takes_a_deadline_and_only_a_late_one_notices() {
    let later = Instant::now() + Duration::from_secs(100_000);
    let stoppable = awk!("BEGIN { while (n < 1000) n++; print n }", stoppable = true);
    assert_eq!(stoppable.runner().deadline(later).stopped_by(&StopHandle::new()).run_str("").unwrap(), "1000\n");
    let error = awk!("BEGIN { print }").runner().deadline(later).run_str("").unwrap_err();
    assert!(error.kind() == ErrorKind::Value && error.message().contains("stoppable = true"), "{error}");
}
