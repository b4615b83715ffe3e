//! The process's user and group numbers, for `PROCINFO`. `unsafe` is needed because only libc has them.

#![allow(unsafe_code)]

/// Each number under its key in `PROCINFO`.
pub fn numbers() -> Vec<(String, f64)> {
    let mut groups: Vec<libc::gid_t> = vec![0; 1024];
    // SAFETY: these calls take no pointer, except `getgroups`, which is told the length of its buffer.
    let (ids, count) = unsafe {
        let ids: [(&str, f64); 7] = [
            ("pid", libc::getpid().into()),
            ("ppid", libc::getppid().into()),
            ("pgrpid", libc::getpgrp().into()),
            ("uid", libc::getuid().into()),
            ("euid", libc::geteuid().into()),
            ("gid", libc::getgid().into()),
            ("egid", libc::getegid().into()),
        ];
        (ids, libc::getgroups(groups.len() as libc::c_int, groups.as_mut_ptr()))
    };
    groups.truncate(usize::try_from(count).unwrap_or(0));
    let groups = (1..).zip(groups).map(|(number, group)| (format!("group{number}"), group.into()));
    ids.into_iter().map(|(key, id)| (key.to_owned(), id)).chain(groups).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_process_knows_its_own_number() {
        assert!(super::numbers().contains(&("pid".to_owned(), std::process::id().into())));
    }
}
