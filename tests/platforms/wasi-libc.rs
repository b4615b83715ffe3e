//! What Rust's standard library expects of wasi-libc, and the one in Debian 12 is too old to have.
#![no_std]

unsafe extern "C" {
    static mut errno: i32;
}

/// `EINVAL`. There is no thread to join or detach.
const NO_SUCH_THREAD: i32 = 28;

#[unsafe(no_mangle)]
extern "C" fn __errno_location() -> *mut i32 {
    &raw mut errno
}

#[unsafe(no_mangle)]
extern "C" fn pthread_join(_thread: usize, _result: usize) -> i32 {
    NO_SUCH_THREAD
}

#[unsafe(no_mangle)]
extern "C" fn pthread_detach(_thread: usize) -> i32 {
    NO_SUCH_THREAD
}
