//! What the process does about signals. `unsafe` is needed because that is the C library's to manage.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::{mem, ptr};

use super::exit_now;

/// Keeps the keyboard's interrupt and quit signals from ending this process while it lives, as C's `system` does.
pub struct KeyboardShield([(c_int, libc::sigaction); 2]);

impl KeyboardShield {
    pub fn raise() -> Self {
        // A handler, unlike `SIG_IGN`, is not passed on to a command.
        extern "C" fn do_nothing(_: c_int) {}
        Self([libc::SIGINT, libc::SIGQUIT].map(|signal| {
            // SAFETY: all zeros is a valid `sigaction`, both pointers are to locals, and the handler touches nothing.
            unsafe {
                let (mut old, mut new): (libc::sigaction, libc::sigaction) = mem::zeroed();
                libc::sigaction(signal, ptr::null(), &mut old);
                if old.sa_sigaction == libc::SIG_DFL {
                    new.sa_sigaction = do_nothing as extern "C" fn(c_int) as libc::sighandler_t;
                    new.sa_flags = libc::SA_RESTART;
                    libc::sigaction(signal, &new, ptr::null_mut());
                }
                (signal, old)
            }
        }))
    }
}

impl Drop for KeyboardShield {
    fn drop(&mut self) {
        for (signal, old) in &self.0 {
            // SAFETY: `old` is what the system gave us for this signal.
            unsafe {
                // This discards one that has been sent, and that another thread has yet to take.
                libc::signal(*signal, libc::SIG_IGN);
                libc::sigaction(*signal, old, ptr::null_mut());
            }
        }
    }
}

/// Ends the process as a write to a pipe without a reader would have, had the signal not been ignored.
pub fn end_by_sigpipe() -> ! {
    // SAFETY: the set is initialised before it is read, and the default action runs none of our code.
    unsafe {
        let mut set: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&raw mut set);
        libc::sigaddset(&raw mut set, libc::SIGPIPE);
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &raw const set, ptr::null_mut());
        libc::raise(libc::SIGPIPE);
    }
    // The first process of a container survives its own signals.
    exit_now(128 + libc::SIGPIPE as u8)
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;

    use super::*;
    use crate::os::unix::process::end_of_child;

    #[test]
    fn a_closed_output_ends_by_the_signal() {
        assert_eq!(end_of_child(|| end_by_sigpipe()).signal(), Some(libc::SIGPIPE));
    }
}
