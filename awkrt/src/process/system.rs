//! What the `awkc` command and a generated `main` need of the system.

pub use crate::os::{c_library, end_by_sigpipe, lock_exclusive, plug_standard_streams, processors};
