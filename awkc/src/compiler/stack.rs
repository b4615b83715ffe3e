//! Room to recurse: the parser's limits on nesting assume the stack that this module provides.

use std::sync::{Mutex, PoisonError};
use std::{panic, thread};

/// Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs `job` on a thread with a large stack, or on this one if the system will not start such a thread.
pub fn on_large_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    // A thread that fails to start drops its closure, so the closure only borrows the job.
    let job = Mutex::new(Some(job));
    let run = || job.lock().unwrap_or_else(PoisonError::into_inner).take().map(|job| job());
    let result = thread::scope(|scope| match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run) {
        Ok(thread) => thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
        Err(_) => run(),
    });
    result.expect("the job is taken once")
}
