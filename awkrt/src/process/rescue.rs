//! The end of a process that cannot go on, after a panic or for want of memory. What it has printed is still delivered.
//!
//! Neither failure unwinds in an executable, so the code that it interrupts may have the output borrowed. Reaching it
//! all the same takes `unsafe`. No other code runs here: this is not a hook that callers can fill.

#![allow(unsafe_code)]
#![allow(clippy::missing_const_for_thread_local, reason = "it misreads the macro on some targets")]

use std::cell::Cell;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fmt, panic, ptr};

use crate::os::{self, Handle, Standard, emergency};
use crate::runtime::Pending;

/// The exit status after a fatal error.
pub const FATAL: u8 = 2;

/// How long another thread leaves it to the main one to end the process.
const HANDOVER: Duration = Duration::from_secs(30);

/// Several threads may fail at once, for one reason.
static REPORTED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The `Pending` of the run on this thread, or null.
    static OUTPUT: Cell<*const ()> = const { Cell::new(ptr::null()) };
    static IS_MAIN: Cell<bool> = const { Cell::new(false) };
}

/// Makes a panic on any thread end the process, by way of this one.
pub fn take_over_panics() {
    IS_MAIN.set(true);
    emergency::appoint(|| {
        deliver();
        os::exit_now(FATAL)
    });
    panic::set_hook(Box::new(|panic| give_up(format_args!("internal error, which is a bug in awkc: {panic}"))));
}

/// Runs `body`. If the process has to be given up meanwhile, `output` is delivered first.
pub fn guarding<T>(output: &Pending<'_>, body: impl FnOnce() -> T) -> T {
    struct Restore(*const ());
    impl Drop for Restore {
        fn drop(&mut self) {
            OUTPUT.set(self.0);
        }
    }
    let _restore = Restore(OUTPUT.replace(ptr::from_ref(output).cast()));
    let result = body();
    emergency::heed();
    result
}

/// Delivers the output, shows `message` and ends the process, without allocating.
pub fn give_up(message: fmt::Arguments<'_>) -> ! {
    deliver();
    if !REPORTED.swap(true, Ordering::Relaxed) {
        let mut line = [0; 1024];
        let mut room = &mut line[..1023];
        _ = room.write_fmt(message);
        let length = 1023 - room.len();
        line[length] = b'\n';
        _ = Handle::standard(Standard::Error).write_all(&line[..=length]);
    }
    if !IS_MAIN.get() && emergency::raise() {
        os::sleep(HANDOVER);
    }
    os::exit_now(FATAL)
}

/// Only for a caller that never returns. Taking the pointer keeps a second failure from coming here again.
fn deliver() {
    // SAFETY: `guarding` takes the pointer back before its borrow ends.
    let Some(output) = (unsafe { OUTPUT.replace(ptr::null()).cast::<Pending<'_>>().as_ref() }) else { return };
    // SAFETY: whatever has borrowed these cells is on this thread and never runs again. It was stopped in a call that
    // could have panicked, where safe code leaves its data valid, and a failed allocation leaves the old block as it was.
    let (streams, bytes) = unsafe { (&mut *output.streams.as_ptr(), &*output.bytes.as_ptr()) };
    streams.rescue(bytes.get(..output.complete.get()).unwrap_or_default());
}

#[cfg(test)]
mod tests {
    use std::process::Command;
    use std::sync::mpsc;
    use std::{env, thread};

    use super::*;
    use crate::io::{Host, OutputId, ReadOptions, Streams};

    /// Checks how a process ends that has printed two lines and half of a third when it calls `failure`.
    fn check(failure: fn(&Pending<'_>)) {
        const MARK: &str = "AWKRT_TEST_IN_OWN_PROCESS";
        if env::var_os(MARK).is_some() {
            take_over_panics();
            let output = Pending::new(Streams::new(Host::Process, Default::default(), ReadOptions::default()));
            output.streams.borrow_mut().buffer(OutputId::STDOUT).extend(b"first\n");
            output.bytes.borrow_mut().extend(b"second\nhalf");
            output.complete.set(7);
            return guarding(&output, || failure(&output));
        }
        let mut this_test = Command::new(env::current_exe().unwrap());
        let ended = this_test.args(["--exact", thread::current().name().unwrap()]).env(MARK, "1").output().unwrap();
        let errors = String::from_utf8_lossy(&ended.stderr);
        assert!(ended.stdout.ends_with(b"first\nsecond\n"), "{ended:?}");
        assert!(
            errors.starts_with("internal error, which is a bug in awkc: ") && errors.ends_with("oops\n"),
            "{errors}"
        );
        assert_eq!(ended.status.code(), Some(2));
    }

    #[test]
    fn a_panic_delivers_output_that_is_borrowed() {
        check(|output| {
            let _borrowed = (output.streams.borrow_mut(), output.bytes.borrow_mut());
            panic!("oops");
        });
    }

    #[test]
    fn a_panic_in_a_worker_delivers_output() {
        check(|_| {
            let (reply, replies) = mpsc::channel::<()>();
            os::spawn(move || {
                let _unanswered = reply;
                panic!("oops");
            });
            _ = emergency::receive(&replies, None);
        });
    }
}
