//! The system calls that concern the whole process, for which `std` has no safe form.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::time::Duration;
use std::{mem, ptr};

/// Makes the use of a closed standard descriptor an error in this executable.
///
/// Rust's start-up opens `/dev/null` on a closed descriptor, and output would vanish there with status 0. So this
/// has to act before `main`, as a constructor.
#[doc(hidden)]
#[macro_export]
macro_rules! guard_closed_descriptors {
    () => {
        #[used]
        #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
        #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
        static GUARD_CLOSED_DESCRIPTORS: extern "C" fn() = $crate::support::process::system::plug_standard_descriptors;
    };
}

/// Opens `/dev/null` the wrong way round on each closed standard descriptor: no file gets its number, and using it fails.
pub extern "C" fn plug_standard_descriptors() {
    for (descriptor, access) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        if !is_open(descriptor) {
            // SAFETY: the path is a C string. The lowest free number is `descriptor`, which nothing owns.
            unsafe { libc::open(c"/dev/null".as_ptr(), access) };
        }
    }
}

fn is_open(descriptor: c_int) -> bool {
    // SAFETY: `F_GETFD` only reads flags, and takes any number.
    unsafe { libc::fcntl(descriptor, libc::F_GETFD) != -1 }
}

/// Whether `ulimit -v` or `ulimit -d` is in force.
pub fn address_space_is_limited() -> bool {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().any(|resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call only fills in `limit`, which outlives it.
        unsafe { libc::getrlimit(resource, &raw mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY }
    })
}

/// The processor time that this thread has used.
pub fn thread_time() -> Duration {
    // SAFETY: zero is a valid `timespec`, and the call only fills it in.
    let time = unsafe {
        let mut time: libc::timespec = mem::zeroed();
        libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time);
        time
    };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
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

/// Ends the process without running destructors or exit handlers, which may allocate.
pub fn exit_now(status: u8) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status.into()) }
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::ExitStatus;

    use super::*;

    /// How a forked child ends. `child` makes system calls only.
    fn end_of(child: fn()) -> ExitStatus {
        let mut status = 0;
        // SAFETY: the child takes no lock and never returns; `status` outlives the call.
        unsafe {
            let pid = libc::fork();
            if pid == 0 {
                child();
                exit_now(0);
            }
            assert_eq!(libc::waitpid(pid, &raw mut status, 0), pid);
        }
        ExitStatus::from_raw(status)
    }

    #[test]
    fn a_closed_output_ends_by_the_signal() {
        assert_eq!(end_of(|| end_by_sigpipe()).signal(), Some(libc::SIGPIPE));
    }

    #[test]
    fn a_thread_uses_no_time_while_it_sleeps() {
        let (before, nap) = (thread_time(), Duration::from_millis(300));
        std::thread::sleep(nap);
        assert!(before > Duration::ZERO && thread_time() - before < nap);
    }

    #[test]
    fn a_limit_on_address_space_is_noticed() {
        let status = end_of(|| {
            let limit = libc::rlimit { rlim_cur: 1 << 30, rlim_max: 1 << 30 };
            // SAFETY: the call only reads `limit`.
            unsafe { libc::setrlimit(libc::RLIMIT_AS, &raw const limit) };
            exit_now(if address_space_is_limited() { 7 } else { 1 });
        });
        assert_eq!(status.code(), Some(7));
    }

    #[test]
    fn a_plugged_descriptor_is_taken_and_refuses_writes() {
        let status = end_of(|| {
            // SAFETY: nothing else in this child uses descriptor 1, and the buffer holds one byte.
            let written = unsafe {
                libc::close(1);
                plug_standard_descriptors();
                libc::write(1, b"x".as_ptr().cast(), 1)
            };
            exit_now(if is_open(1) && written == -1 { 7 } else { 1 });
        });
        assert_eq!(status.code(), Some(7));
    }
}
