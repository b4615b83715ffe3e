//! Runs samples in gawk and as awkc compiles them, and finds where standard output or the exit status differ.
//!
//! Among themselves, awkc's runs must agree in every byte. For how they may differ from gawk, see `departures.rs`.

use std::fs;
use std::process::{Command, Output};
use std::time::Duration;

use awkc_tests::shell;
use awkc_tests::subject::Subject;
use tempfile::TempDir;

use crate::Result;
use crate::batch::{Batch, Unit};
use crate::departures::{self, Guards};
use crate::gawk::Gawk;
use crate::sample::Sample;

const PATIENCE: Duration = Duration::from_secs(120);
/// A sample that prints more is not worth its time.
const MOST_OUTPUT: usize = 1_000_000;
/// Stops a sample whose strings or calls multiply.
const LIMITED_GAWK: &str = r#"ulimit -t 1; ulimit -v 200000; exec "$@""#;
/// The threads of each run of a program. Those after the first get blocks of a few bytes.
const JOBS: [&str; 3] = ["1", "2", "7"];

struct Outcome {
    /// Standard output, and then the status. Bytes that are not UTF-8 are escaped.
    text: String,
    errors: String,
}

/// A sample, the folder that holds its files, and what gawk makes of it.
pub struct Trial {
    pub sample: Sample,
    folder: TempDir,
    /// For the program with the guards that the dialect allows.
    expected: Outcome,
}

pub enum Verdict {
    Same,
    /// It differs from gawk only as the docs say that it does.
    Departure,
    /// The first line says what sort of fault it is.
    Fault(String),
}

pub struct Judge<'a> {
    pub subject: &'a Subject,
    pub gawk: &'a Gawk,
    pub batch: Batch<'a>,
    /// Samples whose seed is a multiple of this are also compiled without the analyses.
    pub plain_every: u64,
}

impl Judge<'_> {
    /// Asks gawk. The inner error says why its answer is no standard to hold awkc to.
    pub fn trial(&self, sample: Sample) -> Result<Result<Trial, &'static str>> {
        let folder = tempfile::tempdir()?;
        sample.files.iter().try_for_each(|(name, text)| fs::write(folder.path().join(name), text))?;
        let expected = self.ask_gawk(&sample, &folder, self.gawk.guards());
        let says = |words| expected.errors.contains(words);
        Ok(if says("syntax error") || says(": error: ") {
            Err("gawk rejects the program")
        } else if expected.text.len() > MOST_OUTPUT || says("cannot allocate") || says("cannot reallocate") {
            Err("it grows too large")
        } else if says("internal error") || expected.text.contains("\nsignal: ") {
            Err("gawk crashes or runs out of time")
        } else if expected.text.contains("nan") || expected.text.contains("NAN") {
            Err("it prints a NaN, whose sign is unspecified")
        } else {
            Ok(Trial { sample, folder, expected })
        })
    }

    /// Builds the programs of `trials`, and gives for each its numbers in the batch, or why it does not compile.
    pub fn build(&self, trials: &[Trial]) -> Result<Vec<Result<Vec<usize>, String>>> {
        let (mut units, mut numbers) = (Vec::new(), Vec::new());
        for Trial { sample, .. } in trials {
            let (first, program) = (units.len(), Guards::None.apply(&sample.program));
            let ways = if sample.seed % self.plain_every == 0 { &[true, false][..] } else { &[true] };
            units.extend(ways.iter().map(|&analysed| Unit { program: program.clone(), analysed }));
            numbers.push(first..units.len());
        }
        let complaints = self.batch.build(&units)?;
        let built = |numbers: std::ops::Range<usize>| match complaints[numbers.clone()].iter().flatten().next() {
            Some(complaint) => Err(format!("it does not compile\n{complaint}")),
            None => Ok(numbers.collect()),
        };
        Ok(numbers.into_iter().map(built).collect())
    }

    /// Runs what [`Self::build`] gave for the program of `trial`.
    pub fn verdict(&self, trial: &Trial, built: &Result<Vec<usize>, String>) -> Verdict {
        let numbers = match built {
            Ok(numbers) => numbers,
            Err(complaint) => return Verdict::Fault(complaint.clone()),
        };
        let analysed = JOBS.map(|jobs| (numbers[0], jobs, format!("awkc with AWK_JOBS={jobs} AWKC_CHUNK_BYTES=5")));
        let plain = numbers.get(1).map(|number| (*number, JOBS[0], "awkc with AWKC_OPTIMISE=0".to_owned()));
        let (mut first, mut verdict) = (None::<Outcome>, Verdict::Same);
        for (number, jobs, name) in analysed.into_iter().chain(plain) {
            let mut command = self.batch.command(number);
            command.env("AWK_JOBS", jobs).envs((jobs != JOBS[0]).then_some(("AWKC_CHUNK_BYTES", "5")));
            let got = run(&mut command, &trial.sample, &trial.folder);
            if got.errors.contains("internal error") || got.errors.contains("a bug in awkc") {
                return Verdict::Fault(format!("awkc's executable panics\n{}", got.errors));
            }
            match &first {
                None => verdict = self.beside_gawk(trial, &got),
                Some(first) if first.text != got.text => return fault(("awkc", first), (&name, &got)),
                Some(_) => {}
            }
            if matches!(verdict, Verdict::Fault(_)) {
                break;
            }
            first.get_or_insert(got);
        }
        verdict
    }

    fn beside_gawk(&self, Trial { sample, folder, expected }: &Trial, got: &Outcome) -> Verdict {
        let comparable = |Outcome { text, errors }: &Outcome| Outcome {
            text: if self.gawk.exact_dialect.is_some() { text.clone() } else { departures::sorted(text) },
            errors: errors.clone(),
        };
        let agrees = |gawk: &Outcome| gawk.text == got.text || comparable(gawk).text == comparable(got).text;
        let is_guarded = self.gawk.guards().apply(&sample.program) != Guards::None.apply(&sample.program);
        let unguarded = is_guarded.then(|| self.ask_gawk(sample, folder, Guards::None));
        if agrees(unguarded.as_ref().unwrap_or(expected)) {
            Verdict::Same
        } else if agrees(expected) {
            Verdict::Departure
        } else {
            fault(("gawk", &comparable(expected)), ("awkc", &comparable(got)))
        }
    }

    fn ask_gawk(&self, sample: &Sample, folder: &TempDir, guards: Guards) -> Outcome {
        let mut command = self.subject.command("sh");
        command.args(["-c", LIMITED_GAWK, "sh"]).arg(&self.gawk.command).args(self.gawk.options);
        command.args(["-e", &guards.apply(&sample.program)]);
        run(&mut command, sample, folder)
    }
}

fn run(command: &mut Command, sample: &Sample, folder: &TempDir) -> Outcome {
    match shell::output(command.args(&sample.arguments).env("LC_ALL", sample.locale).current_dir(folder), PATIENCE) {
        Ok(Output { stdout, stderr, status }) => {
            let escaped =
                |chunk: std::str::Utf8Chunk<'_>| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii());
            let text = stdout.utf8_chunks().map(escaped).chain([format!("\n{status}")]).collect();
            Outcome { text, errors: String::from_utf8_lossy(&stderr).into_owned() }
        }
        Err(error) => Outcome { text: error.to_string(), errors: String::new() },
    }
}

/// Shows where two outcomes first differ, and the last complaint of each.
fn fault((left_name, left): (&str, &Outcome), (right_name, right): (&str, &Outcome)) -> Verdict {
    const BEFORE: usize = 60;
    let same: Vec<char> =
        left.text.chars().zip(right.text.chars()).take_while(|(left, right)| left == right).map(|it| it.0).collect();
    let line = same.iter().filter(|it| **it == '\n').count() + 1;
    let start = same.len() - same.iter().rev().take(BEFORE).take_while(|it| **it != '\n').count();
    let [left, right] = [left, right].map(|Outcome { text, errors }| {
        let excerpt: String = text.chars().skip(start).take(3 * BEFORE).take_while(|it| *it != '\n').collect();
        format!("{excerpt:?} {}", errors.lines().last().unwrap_or_default())
    });
    Verdict::Fault(format!("{left_name} and {right_name} differ\nat line {line}:\n< {left}\n> {right}"))
}
