//! What awkc's compiler and its runtime must read alike. It is part of both, and no stable interface of its own.

pub mod arguments;
pub mod dialect;
pub mod escape;
pub mod format;
pub mod lint;
pub mod message;
pub mod radix;
pub mod regex;
pub mod release;
pub mod special;
pub mod utf8;
