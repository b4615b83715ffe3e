//! What generated code and the compiler call. None of it is a stable interface.

pub mod append;
pub mod array;
pub mod builtins;
pub mod command_line;
pub mod dialect;
pub mod escape;
pub mod fault;
pub mod format;
mod identity;
pub mod io;
pub mod locale;
pub mod number;
pub mod parallel;
pub mod prelude;
pub mod process;
pub mod record;
pub mod regex;
pub mod run;
pub mod runtime;
pub mod script;
pub mod special;
mod stack;
pub mod time;
pub mod utf8;
pub mod value;
