//! What generated code and the compiler call. None of it is a stable interface.

pub mod append;
pub mod dialect;
pub mod fault;
pub mod format;
pub mod io;
pub mod locale;
pub mod number;
pub mod process;
pub mod regex;
pub mod time;
pub mod utf8;
pub mod array;
pub mod builtins;
pub mod command_line;
pub mod prelude;
pub mod record;
pub mod run;
pub mod runtime;
pub mod script;
pub mod special;
pub mod value;
mod identity;
mod stack;
