//! How a thread that cannot go on calls on the main thread, which alone can deliver the output.
//!
//! Only an executable [appoints](appoint) a responder. In a Rust host no alarm is ever raised.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

/// How often a wait for another thread is broken off to heed the alarm.
const ROUND: Duration = Duration::from_millis(100);

static RESPONDER: OnceLock<fn() -> !> = OnceLock::new();
static RAISED: AtomicBool = AtomicBool::new(false);

/// Names what the main thread does about an alarm.
pub fn appoint(responder: fn() -> !) {
    RESPONDER.get_or_init(|| responder);
}

/// Raises the alarm, and returns whether there is a responder.
pub fn raise() -> bool {
    RAISED.store(true, Ordering::Release);
    RESPONDER.get().is_some()
}

/// Calls the responder if the alarm has been raised.
pub fn heed() {
    if RAISED.load(Ordering::Acquire)
        && let Some(respond) = RESPONDER.get()
    {
        respond();
    }
}

/// Waits, for at most `limit`, for a message from a thread that might fail instead of sending it.
pub fn receive<T>(receiver: &Receiver<T>, limit: Option<Duration>) -> Result<T, RecvTimeoutError> {
    loop {
        let received = receiver.recv_timeout(limit.unwrap_or(ROUND));
        heed();
        if limit.is_some() || !matches!(received, Err(RecvTimeoutError::Timeout)) {
            return received;
        }
    }
}
