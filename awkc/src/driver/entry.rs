//! The `main.rs` of an executable: all that is built into it other than its program.

use awkc_templates::MAIN;
use awkrt_syntax::arguments::Syntax;
use proc_macro2::Literal;

/// How an executable reads its command line, and what it counts.
#[derive(Clone, Debug, Hash)]
pub struct Entry {
    /// Which options it takes.
    pub syntax: Syntax,
    /// The `-F` and `-v` of `build`.
    pub assignments: Vec<(String, Vec<u8>)>,
    /// `-F t` stands for a tab.
    pub t_means_tab: bool,
    /// The `--csv` of `build`.
    pub csv: bool,
    /// The `-W interactive` of `build`.
    pub interactive: bool,
    /// The `--script-version` of `build`.
    pub version: Option<Vec<u8>>,
    /// Its counters, if it has any.
    pub counters: Option<Counters>,
}

/// What becomes of a program's counts. The runtime has a type of the same shape, which says more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Report {
    /// An lcov file.
    Coverage,
    /// A plain list.
    Counts,
    /// The script with its counts.
    Profile,
}

/// What a program counts.
#[derive(Clone, Debug, Hash)]
pub struct Counters {
    /// What becomes of the counts.
    pub report: Report,
    /// The line of each counter.
    pub lines: Vec<u32>,
    /// The name, first line and text of each source.
    pub sources: Vec<(String, u32, Vec<u8>)>,
}

impl Entry {
    /// That of an executable with nothing built in.
    pub fn plain(syntax: Syntax, t_means_tab: bool) -> Self {
        let assignments = Vec::new();
        Self { syntax, assignments, t_means_tab, csv: false, interactive: false, version: None, counters: None }
    }

    pub(super) fn to_rust(&self) -> String {
        let run =
            self.counters.as_ref().map_or("process::main(&program::program(), &DEFAULTS)".into(), Counters::to_rust);
        // In one pass, as the users' text in either part may look like a placeholder.
        let (head, tail) = MAIN.split_once("{{run}}").unwrap_or((MAIN, ""));
        head.replace("{{defaults}}", &self.defaults()) + &run + tail
    }

    fn defaults(&self) -> String {
        let Self { syntax, assignments, t_means_tab, csv, interactive, version, counters: _ } = self;
        let pair =
            |(name, text): &(String, Vec<u8>)| format!("({}, {})", Literal::string(name), Literal::byte_string(text));
        let pairs = assignments.iter().map(pair).collect::<Vec<_>>().join(", ");
        let version = version.as_ref().map_or("None".into(), |text| format!("Some({})", Literal::byte_string(text)));
        let fields = [
            format!("syntax: Syntax::{syntax:?}"),
            format!("assignments: &[{pairs}]"),
            format!("t_means_tab: {t_means_tab}"),
            format!("csv: {csv}"),
            format!("interactive: {interactive}"),
            format!("version: {version}"),
        ];
        format!("Defaults {{\n    {},\n}}", fields.join(",\n    "))
    }
}

impl Counters {
    fn to_rust(&self) -> String {
        let Self { report, lines, sources } = self;
        let source = |(name, first_line, text): &(String, u32, Vec<u8>)| {
            let (name, text) = (Literal::string(name), Literal::byte_string(text));
            format!("Source {{ name: {name}, first_line: {first_line}, text: {text} }}")
        };
        let sources = sources.iter().map(source).collect::<Vec<_>>().join(", ");
        [
            "use process::counting::{self, Counters, Report, Source};".into(),
            format!(
                "let counters = Counters {{ report: Report::{report:?}, lines: &{lines:?}, sources: &[{sources}] }};"
            ),
            "counting::main(&program::program(), &DEFAULTS, &counters)".into(),
        ]
        .join("\n    ")
    }
}
