//! Behaviour that depends on a whole process: its limits, its signals and the descriptors that it inherits.

use std::process::Command;
use std::{env, fs, thread};

use super::{Origin, Redirect};
use crate::io::testing::Folder;
use crate::io::testing::Run;

/// Runs `body` in a process of its own, in an empty folder, after the shell commands `setup`.
fn in_own_process(setup: &str, body: fn(Run)) {
    const MARK: &str = "AWKRT_TEST_IN_OWN_PROCESS";
    if env::var_os(MARK).is_some() {
        return body(Run::as_process());
    }
    let folder = Folder::new();
    let outcome = Command::new("/bin/sh")
        .args(["-c", &format!("{setup}; exec \"$0\" --exact \"$1\"")])
        .arg(env::current_exe().unwrap())
        .arg(thread::current().name().unwrap())
        .env(MARK, "1")
        .current_dir(&folder.0)
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&outcome.stdout);
    assert!(outcome.status.success() && report.contains(" 1 passed"), "{}: {report}", outcome.status);
}

fn read(name: &str) -> String {
    fs::read_to_string(name).unwrap()
}

#[test]
fn files_beyond_the_descriptor_limit_lose_nothing() {
    in_own_process("ulimit -n 24; echo old > 0; echo old > 1; echo line > source", |mut run| {
        let text = |round: usize| round.to_string().repeat(7000);
        for round in 0..4 {
            for n in 0..300 {
                let redirect = if n % 2 == 0 { Redirect::Write } else { Redirect::Append };
                run.print_to(redirect, &n.to_string(), &text(round)).unwrap();
                if round == 0 && n < 50 {
                    assert!(run.streams.open_main(b"source", &run.program).is_ok());
                } else if round == 0 && n < 100 {
                    assert_eq!(run.getline(Origin::Pipe, "echo hello").unwrap(), "hello");
                    run.close("echo hello");
                }
            }
        }
        run.finish().unwrap();
        let whole: String = (0..4).map(text).collect();
        assert!(read("1") == format!("old\n{whole}"));
        assert!((0..300).filter(|&n| n != 1).all(|n| read(&n.to_string()) == whole));
    });
}

#[test]
fn inherited_descriptors_are_used_where_they_stand_and_really_closed() {
    in_own_process("printf 'skipped\\nwanted\\n' > in; exec 7< in 8> out; read x <&7; echo first >&8", |mut run| {
        assert!(run.print_to(Redirect::Write, "/dev/fd/7", "x").is_err());
        assert_eq!(run.getline(Origin::File, "/dev/fd/7").unwrap(), "wanted");
        run.print_to(Redirect::Write, "/dev/fd/8", "second\n").unwrap();
        assert_eq!([run.close("/dev/fd/7"), run.close("/dev/fd/8")], [0.0, 0.0]);
        assert_eq!(read("out"), "first\nsecond\n");
        // The runtime's own files take these numbers next, and must not be mistaken for what was inherited.
        (0..8).for_each(|n| run.print_to(Redirect::Write, &n.to_string(), "").unwrap());
        assert_eq!(run.getline(Origin::File, "/dev/fd/7"), Err(-1));
        assert!(run.print_to(Redirect::Write, "/dev/fd/8", "x").is_err());
    });
}

#[test]
fn commands_inherit_standard_input_and_nothing_that_was_opened() {
    in_own_process("echo typed > in; exec < in", |mut run| {
        let descriptors = |run: &mut Run| {
            run.system("ls /dev/fd > list");
            read("list")
        };
        let before = descriptors(&mut run);
        run.set_procinfo(Some("cat -"), "pty", 1.0);
        for (redirect, name) in [(Redirect::Write, "out"), (Redirect::Pipe, "cat"), (Redirect::Coprocess, "cat -")] {
            run.print_to(redirect, name, "").unwrap();
        }
        assert_eq!(descriptors(&mut run), before);
        assert_eq!(run.getline(Origin::Pipe, "cat").unwrap(), "typed");
        run.finish().unwrap();
    });
}

#[test]
fn an_interrupt_during_system_is_left_to_the_command() {
    in_own_process(":", |mut run| assert_eq!(run.system("kill -INT $PPID; exit 3"), 3.0));
}

#[test]
fn an_edit_that_meets_a_full_disk_leaves_the_original() {
    in_own_process("echo old > data; trap '' XFSZ; ulimit -f 1", |mut run| {
        for carry_on in [false, true] {
            if carry_on {
                run.set_procinfo(None, "NONFATAL", 1.0);
            }
            run.streams.begin_inplace(b"data", &run.program).unwrap();
            run.print(&"new\n".repeat(1000)).unwrap();
            assert!(run.streams.end_inplace(b"data", b".bak", &run.program).is_err());
            assert_eq!((read("data"), fs::read_dir(".").unwrap().count()), ("old\n".into(), 1));
        }
    });
}
