//! The runtime of awk programs compiled by awkc.

#[doc(hidden)]
pub mod support;
