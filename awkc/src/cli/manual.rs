//! Shell completions and the manual page, drawn from the command line's definition.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::definition::Cli;
use crate::driver::error::{Error, Result};

const ENVIRONMENT: [(&str, &str); 8] = [
    ("AWKC_CACHE_DIR", "The cache's folder. It must be the user's own, and closed to other writers."),
    ("AWKC_CACHE_MB", "The megabytes of executables that the cache keeps: 1024, unless this is set."),
    ("AWKC_COVERAGE", "The lcov file to which an executable that was built with --coverage adds its counts."),
    ("AWKC_DIALECT", "The dialect of run, and of a link named awk, unless --dialect names one."),
    ("AWKC_PROFILE", "release, or dev for a quicker build and a slower program."),
    ("AWKC_TARGET", "The target for which run builds. It starts the program through CARGO_TARGET_<TRIPLE>_RUNNER."),
    ("AWKPATH", "The folders in which -f, -i and @include look."),
    ("AWK_JOBS", "The most threads that a program uses, unless --jobs says otherwise."),
];

const STATUS: &str = "1 if a program does not compile, and 2 for any other failure. \
    Under run, that of the program once it has started. \
    Under verify, 0 if the two agree, 1 if they differ, and 2 for any failure.";

/// The completion script for `shell`.
pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "awkc", &mut script);
    script
}

/// One page for awkc and all its subcommands, in roff.
pub fn page() -> Result<Vec<u8>> {
    let mut page = Vec::new();
    write_page(&mut page).map_err(|error| Error::new(format!("cannot draw the manual page: {error}")))?;
    Ok(page)
}

fn write_page(page: &mut dyn Write) -> io::Result<()> {
    let mut command = Cli::command();
    command.build();
    let head = Man::new(command.clone());
    head.render_title(page)?;
    head.render_name_section(page)?;
    head.render_synopsis_section(page)?;

    let mut body = Roff::new();
    for subcommand in command.get_subcommands_mut() {
        let title = format!("awkc {}", subcommand.get_name()).to_uppercase();
        let help = if subcommand.get_name() == "run" {
            super::run::HELP.to_owned()
        } else {
            subcommand.render_help().to_string()
        };
        body.control("SH", [title.as_str()]).control("nf", []);
        help.lines().for_each(|line| _ = body.text([roman(line)]));
        body.control("fi", []);
    }
    body.control("SH", ["ENVIRONMENT"]);
    for (name, meaning) in ENVIRONMENT {
        body.control("TP", []).text([bold(name)]).text([roman(meaning)]);
    }
    body.control("SH", ["EXIT STATUS"]).text([roman(STATUS)]);
    body.to_writer(page)
}
