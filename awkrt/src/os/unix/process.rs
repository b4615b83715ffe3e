//! The limits, clocks and end of the process. `unsafe` is needed for what only the C library has.
#![allow(unsafe_code)]

use std::time::Duration;

use rustix::process::{Resource, getrlimit};
use rustix::time::{ClockId, clock_gettime};

/// Whether `ulimit -v` or `ulimit -d` is in force.
pub fn address_space_is_limited() -> bool {
    [Resource::As, Resource::Data].into_iter().any(|resource| getrlimit(resource).current.is_some())
}

/// The processor time that this thread has used.
pub fn thread_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

/// The name and version of the C library that this process runs on, or nothing if no executable depends on that.
pub fn c_library() -> String {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: the call gives a constant string that ends in NUL.
        let version = unsafe { std::ffi::CStr::from_ptr(libc::gnu_get_libc_version()) };
        format!("glibc {}", version.to_string_lossy())
    }
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    String::new()
}

/// Ends the process without running destructors or exit handlers, which may allocate.
pub fn exit_now(status: u8) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status.into()) }
}

/// How a forked child ends. `child` makes system calls only.
#[cfg(test)]
pub(super) fn end_of_child(child: fn()) -> std::process::ExitStatus {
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
    std::os::unix::process::ExitStatusExt::from_raw(status)
}

#[cfg(test)]
mod tests {
    use rustix::process::{Rlimit, setrlimit};

    use super::*;

    #[test]
    fn a_thread_uses_no_time_while_it_sleeps() {
        let (before, nap) = (thread_time(), Duration::from_millis(300));
        std::thread::sleep(nap);
        assert!(before > Duration::ZERO && thread_time() - before < nap);
    }

    #[test]
    fn a_limit_on_address_space_is_noticed() {
        let status = end_of_child(|| {
            _ = setrlimit(Resource::As, Rlimit { current: Some(1 << 30), maximum: Some(1 << 30) });
            exit_now(if address_space_is_limited() { 7 } else { 1 });
        });
        assert_eq!(status.code(), Some(7));
    }

    #[test]
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn glibc_gives_its_version() {
        assert!(c_library().starts_with("glibc 2."));
    }
}
