//! What the user sees of a build: a line that comes and goes on a terminal, and the tools' own words on request.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// How much to show on standard error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verbosity {
    /// Nothing.
    Quiet,
    /// Progress, if it is a terminal.
    Normal,
    /// Each command and all that it says.
    Verbose,
}

impl Verbosity {
    /// Shows `title` and the time that has passed, until the bar is dropped.
    pub fn activity(self, title: &'static str) -> ProgressBar {
        if self != Self::Normal || !io::stderr().is_terminal() {
            return ProgressBar::hidden();
        }
        let style = ProgressStyle::with_template("{spinner} awkc: {prefix} ({elapsed}) {wide_msg}");
        let bar = ProgressBar::new_spinner().with_prefix(title).with_finish(ProgressFinish::AndClear);
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        bar.enable_steady_tick(Duration::from_millis(120));
        bar
    }

    /// Shows `text` if every detail is wanted.
    pub fn detail(self, text: impl std::fmt::Display) {
        if self == Self::Verbose {
            let _ = writeln!(io::stderr(), "{text}");
        }
    }
}
