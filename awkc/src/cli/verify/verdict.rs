//! What `verify` has found, for a person, a tool or a GitHub workflow. All of it goes to standard output.

use std::collections::BTreeMap;

use awkc::compiler::diagnostic::Diagnostic;
use awkc::compiler::source::{Sources, Span};
use serde_json::{Value, json};

use super::bench::Outcome;
use super::difference::{Difference, printable};
use crate::cli::definition::MessageFormat;
use crate::cli::{print, script};
use crate::driver::error::Result;

/// What would make the two agree.
pub enum Remedy {
    /// The dialect of this name did.
    Dialect(String),
    /// Nothing can: the other awk disagrees with itself.
    Unsteady,
    /// None of the dialects did.
    Unknown { others_tried: usize },
}

/// The two runs.
pub struct Verdict<'a> {
    /// The other awk's name.
    pub rival: &'a str,
    /// Its run.
    pub theirs: &'a Outcome,
    /// The executable's run.
    pub ours: &'a Outcome,
    /// How to say it.
    pub format: MessageFormat,
}

impl Verdict<'_> {
    /// Says that they agree, and which statements have a count of 0.
    pub fn same(&self, counts: &[(Span, u64)], sources: &Sources) -> Result {
        let Self { rival, theirs, ours, .. } = self;
        let (bytes, status) = (ours.bytes, ours.status);
        let mut text = format!("same: {rival} and awkc give the same {bytes} bytes and exit status {status}\n");
        text += &format!("time: {rival} {:.3} s, awkc {:.3} s\n", theirs.time.as_secs_f64(), ours.time.as_secs_f64());
        text += &self.complaints();

        let gaps = gaps(counts, sources);
        if !matches!(self.format, MessageFormat::Human) {
            let warn = |&(span, is_whole): &(Span, bool)| {
                let what = if is_whole { "this line" } else { "this part of the line" };
                Diagnostic::warning(span, format!("the input never reached {what}"))
            };
            script::show(&gaps.iter().map(warn).collect::<Vec<_>>(), sources, self.format)?;
        } else if !gaps.is_empty() {
            text += "the input never reached these lines, so they were not compared:\n";
            text.extend(gaps.iter().map(|&(span, is_whole)| describe_gap(span, is_whole, sources)));
        } else if !counts.is_empty() {
            text += "the input reached every line\n";
        }
        self.say("notice", &text, json!({ "verdict": "same", "unreached_lines": gaps.len() }))
    }

    /// Says how they differ.
    pub fn different(&self, difference: Option<&Difference>, remedy: &Remedy) -> Result {
        let Self { rival, theirs, ours, .. } = self;
        let mut text = String::new();
        if theirs.status != ours.status {
            text += &format!("different: {rival} gives exit status {}, and awkc {}\n", theirs.status, ours.status);
        }
        text += &self.complaints();
        text.extend(difference.map(|difference| self.describe(difference)));
        text += &match remedy {
            Remedy::Dialect(name) => format!("help: --dialect={name} was tried, and gives the same as {rival}\n"),
            Remedy::Unsteady => format!("note: {rival} itself gives another answer when it is run again\n"),
            Remedy::Unknown { others_tried: 0 } => "note: there is no other dialect to try\n".into(),
            Remedy::Unknown { .. } => format!("note: the dialects that are like {rival} were tried, and differ too\n"),
        };
        let place = difference.map(|Difference { line, column, after: [expected, found], .. }| {
            json!({ "line": line, "column": column, "against": expected.first(), "awkc": found.first() })
        });
        let facts = json!({
            "verdict": "different",
            "difference": place,
            "only_order": difference.is_some_and(|it| it.only_order),
            "dialect": if let Remedy::Dialect(name) = remedy { Some(name) } else { None },
        });
        self.say("error", &text, facts)
    }

    fn describe(&self, Difference { line, column, before, after, only_order }: &Difference) -> String {
        let rival = self.rival;
        let mut text = format!("different: the outputs part at line {line}, byte {column} (- {rival}, + awkc)\n");
        for (sign, lines) in [(' ', before), ('-', &after[0]), ('+', &after[1])] {
            text.extend(lines.iter().map(|line| format!("{sign} {line}\n")));
            if lines.is_empty() && sign != ' ' {
                text += &format!("{sign} (end of the output)\n");
            }
        }
        if *only_order { text + "only the order of the lines differs\n" } else { text }
    }

    /// The last words of a run that has failed, which standard output would not explain.
    fn complaints(&self) -> String {
        let runs = [(self.rival, self.theirs), ("awkc", self.ours)].into_iter();
        let failed = runs.filter(|(_, run)| run.status != 0 && !run.complaint.is_empty());
        failed.map(|(name, run)| format!("{name} said: {}\n", printable(&run.complaint))).collect()
    }

    fn say(&self, severity: &str, text: &str, mut facts: Value) -> Result {
        match self.format {
            MessageFormat::Human | MessageFormat::Silent => print(text),
            MessageFormat::Github => {
                let escaped = text.trim_end().replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
                print(format!("::{severity} title=awkc verify::{escaped}\n"))
            }
            MessageFormat::Json => {
                let run = |run: &Outcome| json!({ "status": run.status, "bytes": run.bytes, "seconds": run.time.as_secs_f64() });
                (facts["severity"], facts["message"]) = (severity.into(), text.trim_end().into());
                (facts["against"], facts["awkc"]) = (run(self.theirs), run(self.ours));
                print(format!("{facts}\n"))
            }
        }
    }
}

/// For each line with a statement that never ran: the first such statement, and whether nothing on the line ran.
fn gaps(counts: &[(Span, u64)], sources: &Sources) -> Vec<(Span, bool)> {
    let mut lines = BTreeMap::<u32, Vec<(Span, u64)>>::new();
    counts.iter().for_each(|&(span, count)| lines.entry(sources.line(span)).or_default().push((span, count)));
    let gap = |counts: Vec<(Span, u64)>| {
        let (span, _) = counts.iter().find(|(_, count)| *count == 0)?;
        Some((*span, counts.iter().all(|(_, count)| *count == 0)))
    };
    lines.into_values().filter_map(gap).collect()
}

fn describe_gap(span: Span, is_whole: bool, sources: &Sources) -> String {
    const WIDTH: usize = 100;
    let (file, line, _) = sources.locate(span);
    let around = sources.line_around(span);
    let shown =
        sources.text(if is_whole { around } else { Span { end: span.end.min(around.end), ..span } }).trim_ascii();
    let text = printable(&shown[..shown.len().min(WIDTH)]) + if shown.len() > WIDTH { "..." } else { "" };
    format!("  {file}:{line}: {}{text}\n", if is_whole { "" } else { "(in part) " })
}
