//! Every call of the operating system.

pub mod identity;
