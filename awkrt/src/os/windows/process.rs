//! The process and its end. `unsafe` is needed to hear of the keyboard's interrupts.
#![allow(unsafe_code)]

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};

/// Keeps Ctrl-C and Ctrl-Break from ending this process while it lives.
pub struct KeyboardShield(());

extern "system" fn swallow(event: u32) -> i32 {
    matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT).into()
}

impl KeyboardShield {
    pub fn raise() -> Self {
        // SAFETY: the handler touches nothing.
        unsafe { SetConsoleCtrlHandler(Some(swallow), 1) };
        Self(())
    }
}

impl Drop for KeyboardShield {
    fn drop(&mut self) {
        // SAFETY: this only removes the handler.
        unsafe { SetConsoleCtrlHandler(Some(swallow), 0) };
    }
}

/// Each number under its key in `PROCINFO`. Users have none.
pub fn identity() -> Vec<(String, f64)> {
    vec![("pid".to_owned(), std::process::id().into())]
}

pub fn address_space_is_limited() -> bool {
    false
}

/// Windows counts a thread's time in steps of 16 ms, which is too coarse. So this is the time that has passed.
pub fn thread_time() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

/// An executable needs no particular C library here.
pub fn c_library() -> String {
    String::new()
}

/// Ends the process quietly, with the status that a Unix shell shows for a closed output.
pub fn end_by_sigpipe() -> ! {
    exit_now(141)
}

pub fn exit_now(status: u8) -> ! {
    std::process::exit(status.into())
}
