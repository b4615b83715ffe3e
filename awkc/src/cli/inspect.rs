//! `awkc emit` and `awkc check`, which need neither cargo nor the cache.

use std::path::Path;

use clap::ArgMatches;

use super::definition::{Check, Emit};
use super::script::{self, Script};
use crate::driver::error::{Error, Result};
use crate::driver::project::{self, Binary, Crate};

/// Prints a program's Rust or the explanation of its types, or writes its crate.
pub fn emit(arguments: &Emit, matches: &ArgMatches) -> Result {
    let script = Script::read(arguments.program.request(matches)?, script::without_folder)?;
    let translation = script.translate()?;
    if arguments.explain {
        return super::print(&translation.explanation);
    }
    let rust = script::rust(&translation)?;
    let Some(folder) = &arguments.crate_folder else { return super::print(rust) };
    let name = script.request.main_file.as_deref().and_then(Path::file_stem).unwrap_or("program".as_ref());
    let features = project::features(script.request.settings.bignum);
    Crate::of(&[Binary::only(&name.to_string_lossy(), &rust, &script.request.entry)], features).write(folder)
}

/// Shows the errors and warnings of every script.
pub fn check(arguments: &Check, matches: &ArgMatches) -> Result {
    let outcome = script::for_all(arguments.program.requests(matches)?, |request| {
        let script = Script::read(request, script::without_folder)?;
        if script.warn(&script.translate()?)? && arguments.deny_warnings { Err(Error::Rejected) } else { Ok(()) }
    });
    outcome.map(drop)
}
