//! The process's own numbers and those of its user.
//!
//! `unsafe` is needed for the process group, which is 0 if it began outside our container: `rustix` cannot express that.
#![allow(unsafe_code)]

use rustix::process::{Pid, getegid, geteuid, getgid, getgroups, getppid, getuid};

/// Each number under its key in `PROCINFO`.
pub fn identity() -> Vec<(String, f64)> {
    let ids: [(&str, f64); 7] = [
        ("pid", std::process::id().into()),
        ("ppid", Pid::as_raw(getppid()).into()),
        // SAFETY: the call has no preconditions.
        ("pgrpid", unsafe { libc::getpgrp() }.into()),
        ("uid", getuid().as_raw().into()),
        ("euid", geteuid().as_raw().into()),
        ("gid", getgid().as_raw().into()),
        ("egid", getegid().as_raw().into()),
    ];
    let groups = (1..).zip(getgroups().unwrap_or_default());
    let groups = groups.map(|(number, group)| (format!("group{number}"), group.as_raw().into()));
    ids.into_iter().map(|(key, id)| (key.to_owned(), id)).chain(groups).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_process_knows_its_parent() {
        assert!(super::identity().contains(&("ppid".to_owned(), std::os::unix::process::parent_id().into())));
    }
}
