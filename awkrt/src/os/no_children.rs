//! Systems on which a process cannot copy itself.

use std::io;

use super::lacking;

pub fn fork() -> io::Result<i32> {
    Err(lacking("fork"))
}

pub fn poll(_pid: i32) -> io::Result<i32> {
    Err(lacking("waitpid"))
}

pub fn wait() -> io::Result<i32> {
    Err(lacking("wait"))
}
