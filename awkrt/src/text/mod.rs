//! Bytes as text: copying them, and what the locale makes of them.

pub mod append;
pub mod case;
pub mod locale;
pub mod scan;
pub mod seeker;
