//! Files and commands, used as a program would use them.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::{fs, io};

use super::{Origin, Redirect};
use crate::io::testing::{Folder, Run};
use crate::io::{Host, ReadOptions, Streams, describe};
use awkrt_syntax::dialect::{Dialect, Settings};

fn run_with(settings: Settings) -> Run {
    Run::with(settings, ReadOptions::default(), io::empty())
}

fn run_as(dialect: Dialect) -> Run {
    run_with(Settings { dialect, ..Settings::default() })
}

#[test]
fn the_first_operator_decides_whether_a_file_is_emptied() {
    let (folder, mut run) = (Folder::new(), Run::new());
    let (p, q) = (folder.write("p", "old "), folder.write("q", "old "));
    for (redirect, name) in
        [(Redirect::Write, &p), (Redirect::Append, &p), (Redirect::Append, &q), (Redirect::Write, &q)]
    {
        run.print_to(redirect, name, "x").unwrap();
    }
    assert_eq!([run.close(&p), run.close(&p)], [0.0, -1.0]);
    assert_eq!(run.errno(), "close of redirection that was never opened");
    assert_eq!(folder.read("p"), "xx");
    run.print_to(Redirect::Write, &p, "again").unwrap();
    run.finish().unwrap();
    assert_eq!([folder.read("p"), folder.read("q")], ["again", "old xx"]);
}

#[test]
fn streams_are_still_found_after_others_close() {
    let (folder, mut run) = (Folder::new(), Run::new());
    let names: Vec<String> = (0..50).map(|n| folder.write(&n.to_string(), format!("first\nsecond {n}\n"))).collect();
    names.iter().for_each(|name| assert_eq!(run.getline(Origin::File, name).unwrap(), "first"));
    names.iter().step_by(3).for_each(|name| assert_eq!(run.close(name), 0.0));
    for (n, name) in names.iter().enumerate() {
        let expected = if n % 3 == 0 { "first".to_owned() } else { format!("second {n}") };
        assert_eq!(run.getline(Origin::File, name), Ok(expected));
    }
}

#[test]
fn getline_tells_the_end_from_a_failure() {
    let (folder, mut run) = (Folder::new(), Run::new());
    assert_eq!(run.getline(Origin::File, &folder.write("empty", "")), Err(0));
    assert_eq!(run.getline(Origin::File, &folder.path("absent")), Err(-1));
    assert_eq!(run.errno(), "No such file or directory");
    assert_eq!(run.getline(Origin::File, &folder.path("")), Err(-1));
    assert_eq!(run.errno(), "Is a directory");
    let error = run.streams.open_main(folder.path("").as_bytes(), &run.program).err().unwrap();
    assert_eq!((error.kind(), describe(&error)), (io::ErrorKind::IsADirectory, "Is a directory".to_owned()));
}

#[test]
fn a_main_input_that_the_run_adds_to_is_read_to_its_new_end() {
    for opened_first in [false, true] {
        let (folder, mut run) = (Folder::new(), Run::new());
        let (name, lines) = (folder.write("data", "old\n"), super::RecordSeparator::Byte(b'\n'));
        if opened_first {
            run.print_to(Redirect::Append, &name, "").unwrap();
        }
        let mut reader = run.streams.open_main(name.as_bytes(), &run.program).unwrap();
        assert!(reader.next(&lines, &run.program).unwrap().is_some());
        run.print_to(Redirect::Append, &name, "new\n").unwrap();
        run.fflush(None);
        assert_eq!([(); 2].map(|()| reader.next(&lines, &run.program).unwrap().is_some()), [true, false]);
    }
}

#[test]
fn special_names_share_the_standard_streams() {
    let mut run = Run::with(Settings::default(), ReadOptions::default(), &b"typed\n"[..]);
    assert_eq!(run.getline(Origin::File, "/dev/stdin").unwrap(), "typed");
    run.print("1").unwrap();
    for name in ["/dev/stdout", "/dev/fd/1", "-", "/dev/stderr"] {
        run.print_to(Redirect::Write, name, "+").unwrap();
    }
    assert_eq!([run.output.text(), run.errors.text()], ["", "+"]);
    assert_eq!(run.close("/dev/stdout"), 0.0);
    run.print("2").unwrap();
    run.streams.write_through(b"3", &run.program).unwrap();
    assert_eq!(run.output.text(), "1+++23");
}

#[test]
fn output_comes_in_gawks_order_around_commands() {
    let mut run = Run::new();
    run.print("heading\n").unwrap();
    run.print_to(Redirect::Pipe, "sort", "b\na\n").unwrap();
    run.print("while open\n").unwrap();
    run.close("sort");
    run.print("unfinished, ").unwrap();
    run.system("echo system; echo complaint >&2");
    run.print_to(Redirect::Pipe, "sort", "oldest\n").unwrap();
    run.print_to(Redirect::Pipe, "sort; exit 3", "newest\n").unwrap();
    run.print("last\n").unwrap();
    assert_eq!(run.finish().unwrap(), "heading\nwhile open\na\nb\nunfinished, system\nnewest\noldest\nlast\n");
    assert_eq!(run.errors.text(), "complaint\n");
}

#[test]
fn a_command_may_echo_more_than_a_pipe_holds() {
    let (mut run, text) = (Run::new(), "line\n".repeat(100_000));
    run.print_to(Redirect::Pipe, "cat", &text).unwrap();
    assert!(run.finish().unwrap() == text);
}

#[test]
fn statuses_follow_the_dialect() {
    let statuses = |dialect| {
        let mut run = run_as(dialect);
        run.print_to(Redirect::Pipe, "cat; exit 6", "x").unwrap();
        assert_eq!(run.getline(Origin::Pipe, "kill -KILL $$"), Err(0));
        [run.system("exit 5"), run.system("kill -TERM $$"), run.close("cat; exit 6"), run.close("kill -KILL $$")]
    };
    assert_eq!(statuses(Dialect::GAWK), [5.0, 271.0, 6.0, 265.0]);
    assert_eq!(statuses(Dialect::TRADITIONAL), [5.0, 15.0 / 256.0, 6.0, 265.0]);
    assert_eq!(statuses(Dialect::POSIX), [1280.0, 15.0, 0.0, 0.0]);
}

#[test]
fn commands_get_the_programs_environment_and_default_signals() {
    for (dialect, seen) in [(Dialect::GAWK, "new"), (Dialect::MAWK, "unset")] {
        let mut run = run_as(dialect);
        run.program.environment.push(("ADDED_BY_THE_PROGRAM", "new"));
        assert_eq!(run.getline(Origin::Pipe, "echo ${ADDED_BY_THE_PROGRAM-unset}").unwrap(), seen);
        assert_eq!(run.getline(Origin::Pipe, "exec yes").unwrap(), "y");
        assert_eq!(run.close("exec yes"), f64::from(256 + libc::SIGPIPE));
        run.finish().unwrap();
    }
}

#[test]
fn a_command_that_stops_reading_is_a_fault_unless_it_was_sent_little() {
    let mut run = Run::new();
    let fault = std::iter::repeat_with(|| run.print_to(Redirect::Pipe, "head -1", "line\n")).find_map(Result::err);
    assert_eq!(fault.unwrap().to_string(), "cannot write to \"head -1\": Broken pipe");
    assert_eq!(run.finish().unwrap(), "line\n");

    let (folder, mut run) = (Folder::new(), Run::new());
    let deaf = format!("exec <&-; : > {}; exit 4", folder.path("gone"));
    run.print_to(Redirect::Pipe, &deaf, "line\n").unwrap();
    while folder.count() == 0 {
        std::thread::yield_now();
    }
    assert_eq!(run.close(&deaf), 4.0);

    run.print_to(Redirect::Pipe, "exec <&-", "").unwrap();
    run.fflush(None);
    let send = || run.print_to(Redirect::Pipe, "exec <&-", "x").and_then(|()| run.streams.deliver(&run.program));
    assert!(std::iter::repeat_with(send).find_map(Result::err).unwrap().to_string().ends_with("Broken pipe"));
    run.finish().unwrap();
}

#[test]
fn rows_that_come_after_a_command_has_gone_are_a_fault() {
    let (folder, mut run) = (Folder::new(), Run::new());
    let once = format!("read line; exec <&-; : > {}", folder.path("gone"));
    run.print_to(Redirect::Pipe, &once, "first\n").unwrap();
    while folder.count() == 0 {
        std::thread::yield_now();
    }
    std::thread::sleep(std::time::Duration::from_millis(60));
    assert!(run.print_to(Redirect::Pipe, &once, "late\n").unwrap_err().to_string().ends_with("Broken pipe"));
    run.finish().unwrap();
}

#[test]
fn commands_are_fed_before_a_getline_waits() {
    let (folder, mut run) = (Folder::new(), Run::new());
    let fifo = folder.path("fifo");
    run.system(&format!("mkfifo {fifo}"));
    for word in ["opening", "reading"] {
        run.print_to(Redirect::Pipe, &format!("cat > {fifo}"), &format!("{word}\n")).unwrap();
        assert_eq!(run.getline(Origin::File, &fifo).unwrap(), word);
    }
    run.finish().unwrap();
}

#[test]
fn a_coprocess_is_closed_one_end_at_a_time() {
    let (mut run, job) = (Run::new(), "sort; exit 4");
    run.print_to(Redirect::Coprocess, job, "b\na\n").unwrap();
    assert!(run.close_end(job, "sideways").is_err());
    assert_eq!(run.close_end(job, "TO").unwrap(), 0.0);
    assert!(run.print_to(Redirect::Coprocess, job, "late").is_err());
    assert_eq!([(); 3].map(|()| run.getline(Origin::Coprocess, job)), [Ok("a".into()), Ok("b".into()), Err(0)]);
    assert_eq!([run.close_end(job, "From").unwrap(), run.close(job)], [4.0, -1.0]);

    let job = "read word; exit 5";
    run.print_to(Redirect::Coprocess, job, "").unwrap();
    assert_eq!(run.close_end(job, "from").unwrap(), 0.0);
    run.set_procinfo(Some(job), "NONFATAL", 0.0);
    assert_eq!((run.getline(Origin::Coprocess, job), run.errno()), (Err(-1), "Bad file descriptor".into()));
    assert_eq!(run.close(job), 5.0);

    assert_eq!(run.getline(Origin::Coprocess, "exit 3"), Err(0));
    assert_eq!([run.close_end("exit 3", "from").unwrap(), run.close("exit 3")], [3.0, 3.0]);
}

#[test]
fn a_pty_makes_a_coprocess_answer_line_by_line() {
    let (mut run, job) = (Run::new(), "test -t 0 && test -t 1 && tr a-z A-Z");
    run.set_procinfo(Some(job), "pty", 1.0);
    run.print_to(Redirect::Coprocess, job, "quiet\n").unwrap();
    assert_eq!(run.getline(Origin::Coprocess, job).unwrap(), "QUIET");
    run.print_to(Redirect::Coprocess, job, "unfinished").unwrap();
    run.close_end(job, "to").unwrap();
    assert_eq!([(); 2].map(|()| run.getline(Origin::Coprocess, job)), [Ok("UNFINISHED".into()), Err(0)]);
    run.finish().unwrap();
}

#[test]
fn a_read_that_times_out_ends_the_input_unless_it_may_be_retried() {
    let mut run = Run::new();
    run.set_procinfo(Some("cat"), "READ_TIMEOUT", 5.0);
    assert_eq!([(); 2].map(|()| run.getline(Origin::Coprocess, "cat")), [Err(-1), Err(0)]);
    assert_eq!(run.errno(), describe(&io::Error::from_raw_os_error(libc::ETIMEDOUT)));
    run.close("cat");
    run.set_procinfo(Some("cat"), "RETRY", 0.0);
    run.print_to(Redirect::Coprocess, "cat", "half ").unwrap();
    assert_eq!(run.getline(Origin::Coprocess, "cat"), Err(-2));
    run.set_procinfo(Some("cat"), "READ_TIMEOUT", 0.0);
    run.print_to(Redirect::Coprocess, "cat", "and half\n").unwrap();
    assert_eq!(run.getline(Origin::Coprocess, "cat").unwrap(), "half and half");
    run.finish().unwrap();
}

#[test]
fn fflush_reaches_what_it_names() {
    for (dialect, after_no_name) in [(Dialect::GAWK, "x"), (Dialect::MAWK, "")] {
        let (folder, mut run) = (Folder::new(), run_as(dialect));
        ["p", "q"].iter().for_each(|name| run.print_to(Redirect::Write, &folder.path(name), "x").unwrap());
        run.print("x").unwrap();
        assert_eq!(run.fflush(Some(&folder.path("p"))), 0.0);
        assert_eq!([folder.read("p"), folder.read("q"), run.output.text()], ["x", "", ""]);
        assert_eq!(run.fflush(None), 0.0);
        assert_eq!([folder.read("q"), run.output.text()], [after_no_name, "x"]);
        assert_eq!(
            [run.fflush(Some("")), run.fflush(Some("/dev/stderr")), run.fflush(Some("other"))],
            [0.0, 0.0, -1.0]
        );
        assert_eq!((folder.read("q"), run.warnings().len()), ("x".into(), 1));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_however_late_and_spares_other_output() {
    let (folder, mut run) = (Folder::new(), Run::new());
    run.print_to(Redirect::Write, &folder.path("fine"), "kept").unwrap();
    run.print_to(Redirect::Write, "/dev/full", "x").unwrap();
    run.print("shown").unwrap();
    assert_eq!(run.finish().unwrap_err().to_string(), "cannot write to \"/dev/full\": No space left on device");
    assert_eq!([folder.read("fine"), run.output.text()], ["kept", "shown"]);

    run.set_procinfo(None, "NONFATAL", 0.0);
    run.print_to(Redirect::Write, "/dev/full", "x").unwrap();
    assert_eq!((run.fflush(None), run.errno(), run.warnings().len()), (-1.0, "No space left on device".into(), 1));
    run.print_to(Redirect::Write, "/dev/full", "x").unwrap();
    assert_eq!(run.close("/dev/full"), -1.0);
}

#[test]
fn a_target_that_cannot_be_opened_is_fatal_unless_the_program_says_otherwise() {
    let (folder, mut run) = (Folder::new(), Run::new());
    let name = folder.path("absent/file");
    assert!(run.print_to(Redirect::Write, &name, "x").unwrap_err().to_string().ends_with("No such file or directory"));
    run.set_procinfo(Some(&name), "NONFATAL", 0.0);
    run.print_to(Redirect::Write, &name, "x").unwrap();
    assert_eq!((run.errno(), run.close(&name)), ("No such file or directory".into(), -1.0));
    assert!(run.print_to(Redirect::Pipe, "", "x").is_err());
    assert!(run.print_to(Redirect::Write, &folder.path("nul\0byte"), "x").is_err());
}

#[test]
fn a_closed_standard_output_is_a_fault_of_its_own() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let host = Host::Embedded { input: Box::new(io::empty()), output: Box::new(writer), errors: Box::new(io::sink()) };
    let mut run = Run { streams: Streams::new(host, Settings::default(), ReadOptions::default()), ..Run::new() };
    assert!(std::iter::repeat_with(|| run.print("line\n")).find_map(Result::err).unwrap().is_closed_stdout());
}

#[test]
fn the_sandbox_forbids_all_but_the_main_input() {
    let (folder, mut run) = (Folder::new(), run_with(Settings { sandbox: true, ..Settings::default() }));
    let (data, made) = (folder.write("data", "line\n"), folder.path("made"));
    let touch = format!(": > {made}");
    for (redirect, name) in
        [(Redirect::Write, &made), (Redirect::Append, &made), (Redirect::Pipe, &touch), (Redirect::Coprocess, &touch)]
    {
        assert!(run.print_to(redirect, name, "x").is_err());
    }
    for (origin, name) in [(Origin::File, &data), (Origin::Pipe, &touch), (Origin::Coprocess, &touch)] {
        assert!(run.streams.getline(origin, name.as_bytes(), &super::RecordSeparator::Csv, &run.program).is_err());
    }
    assert!(run.streams.system(touch.as_bytes(), &run.program).is_err());
    assert!(run.streams.begin_inplace(data.as_bytes(), &run.program).is_err());
    assert!(run.streams.open_main(data.as_bytes(), &run.program).is_ok());
    assert_eq!(folder.count(), 1);
}

#[test]
fn lint_warns_of_careless_streams() {
    let (folder, mut run) = (Folder::new(), run_with(Settings { lint: true, ..Settings::default() }));
    let note = folder.path("note");
    run.print_to(Redirect::Write, &note, "x").unwrap();
    run.close(&note);
    assert_eq!(run.warnings(), [""; 0]);
    run.print_to(Redirect::Write, &note, "x").unwrap();
    run.print_to(Redirect::Append, &note, "x").unwrap();
    run.close("other");
    run.finish().unwrap();
    let warnings = run.warnings();
    assert_eq!(warnings.len(), 3);
    assert!(warnings.iter().zip(["`>>`", "not an open", "never closed"]).all(|(warning, part)| warning.contains(part)));
}

#[test]
fn rescue_writes_out_every_buffer() {
    let (folder, mut run) = (Folder::new(), Run::new());
    run.print_to(Redirect::Write, &folder.path("released"), "a").unwrap();
    run.streams.release_descriptors();
    run.print_to(Redirect::Write, &folder.path("held"), "b").unwrap();
    run.print("c").unwrap();
    run.streams.rescue(b"");
    assert_eq!([folder.read("released"), folder.read("held"), run.output.text()], ["a", "b", "c"]);
}

#[test]
fn an_edit_replaces_a_file_only_when_it_ends_well() {
    let (folder, mut run) = (Folder::new(), Run::new());
    let file = folder.write("data", "old\n");
    fs::set_permissions(&file, fs::Permissions::from_mode(0o750)).unwrap();
    let edit = |run: &mut Run, text| {
        assert_eq!(run.streams.begin_inplace(file.as_bytes(), &run.program).unwrap(), 0.0);
        run.print(text).unwrap();
    };
    run.print("before ").unwrap();
    edit(&mut run, "lost\n");
    assert!(run.streams.begin_inplace(file.as_bytes(), &run.program).is_err());
    run.streams.abandon_inplace();
    assert_eq!((folder.read("data"), folder.count()), ("old\n".into(), 1));

    edit(&mut run, "new\n");
    run.system("echo command");
    assert_eq!(folder.read("data"), "old\n");
    run.streams.end_inplace(file.as_bytes(), b".bak", &run.program).unwrap();
    assert_eq!([folder.read("data"), folder.read("data.bak")], ["new\ncommand\n", "old\n"]);
    assert_eq!(Path::new(&file).metadata().unwrap().permissions().mode() & 0o777, 0o750);

    assert_eq!(run.streams.begin_inplace(folder.path("").as_bytes(), &run.program).unwrap(), -1.0);
    run.print("between").unwrap();
    edit(&mut run, "never ended\n");
    assert_eq!(run.finish().unwrap(), "before between");
    assert_eq!((folder.read("data"), folder.count()), ("new\ncommand\n".into(), 2));
}
