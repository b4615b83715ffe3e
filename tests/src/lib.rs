//! What the end-to-end tests share: the `awkc` under test, the cases, and a way to run them.

pub mod case;
pub mod needs;
pub mod shell;
pub mod subject;
