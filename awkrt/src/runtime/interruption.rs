//! The ways in which a host ends a run early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::fault::Fault;
use crate::os::Instant;

/// Stops runs, from any thread. Give it to each with [`Runner::stopped_by`](crate::Runner::stopped_by).
///
/// Its clones are the same handle.
#[derive(Clone, Debug, Default)]
pub struct StopHandle(Arc<AtomicBool>);

impl StopHandle {
    /// A handle that has not been triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends every run that has this handle, now or later. It does not wait for them.
    pub fn stop(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`stop`](Self::stop) has been called.
    pub fn is_stopped(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// All that can end one run early.
#[derive(Clone, Default)]
pub struct Interruption {
    pub handles: Vec<StopHandle>,
    pub deadline: Option<Instant>,
}

impl Interruption {
    #[inline]
    pub fn is_possible(&self) -> bool {
        !self.handles.is_empty() || self.deadline.is_some()
    }

    /// Fails if the run is to end.
    #[inline]
    pub fn check(&self) -> Result<(), Fault> {
        if self.is_possible() { self.check_each() } else { Ok(()) }
    }

    #[cold]
    fn check_each(&self) -> Result<(), Fault> {
        if self.handles.iter().any(StopHandle::is_stopped) {
            Err(Fault::stopped("the run was stopped"))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Fault::stopped("the run has passed its deadline"))
        } else {
            Ok(())
        }
    }
}
