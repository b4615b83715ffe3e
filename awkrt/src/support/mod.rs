//! What generated code and the compiler call. None of it is a stable interface.

pub mod dialect;
pub mod fault;
pub mod utf8;
