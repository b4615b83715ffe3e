//! What awkc's compiler and its runtime must read alike. It is part of both, and no stable interface of its own.

pub mod dialect;
pub mod escape;
pub mod special;
pub mod utf8;
