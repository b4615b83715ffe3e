//! Runs samples in gawk and as awkc compiles them, and finds where standard output or the exit status differ.
//!
//! gawk's order of `for (key in array)` is its own, so marked output is sorted for that comparison. Among themselves,
//! awkc's runs must agree in every byte.

use std::fs;
use std::process::Command;
use std::time::Duration;

use awkc_tests::shell;
use awkc_tests::subject::Subject;
use tempfile::TempDir;

use crate::Result;
use crate::batch::Batch;
use crate::sample::Sample;
use crate::writer::{ITEM, UNORDERED};

const PATIENCE: Duration = Duration::from_secs(60);
/// A sample that prints more is not worth its time.
const MOST_OUTPUT: usize = 200_000;
/// Stops a sample whose strings or calls multiply.
const LIMITED_GAWK: &str = r#"ulimit -t 2; ulimit -v 200000; exec gawk -f program.awk "$@""#;

/// The ways to run a program: whether it is optimised, and with how many jobs on chunks of a few bytes.
const RUNS: [(bool, Option<&str>); 5] =
    [(false, None), (true, None), (true, Some("1")), (true, Some("2")), (true, Some("7"))];

pub struct Outcome {
    /// Standard output, with bytes outside ASCII escaped, and then the status.
    text: String,
    errors: String,
}

/// A sample, the folder that holds its files, and what gawk makes of it.
pub struct Trial {
    pub sample: Sample,
    folder: TempDir,
    expected: Outcome,
}

impl Trial {
    /// Asks gawk. The inner error says why its answer is no standard to hold awkc to.
    pub fn new(subject: &Subject, sample: Sample) -> Result<Result<Self, &'static str>> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("program.awk"), &sample.program)?;
        sample.files.iter().try_for_each(|(name, text)| fs::write(folder.path().join(name), text))?;
        let expected = run(subject.command("sh").args(["-c", LIMITED_GAWK, "sh"]), &sample, &folder);
        let says = |words| expected.errors.contains(words);
        Ok(if says("syntax error") || says(": error: ") {
            Err("gawk rejects the program")
        } else if expected.text.len() > MOST_OUTPUT || says("cannot allocate") || says("cannot reallocate") {
            Err("it grows too large")
        } else if says("internal error") || expected.text.contains("\nsignal: ") {
            Err("gawk crashes or runs out of time")
        } else if expected.text.to_lowercase().contains("nan") {
            Err("it prints a NaN, whose sign is unspecified")
        } else {
            Ok(Self { sample, folder, expected })
        })
    }

    /// The first difference, given the numbers in `batch` of the plain and the optimised translation.
    fn difference(&self, batch: &Batch<'_>, modules: [usize; 2]) -> Option<String> {
        let mut first: Option<Outcome> = None;
        for (optimised, jobs) in RUNS {
            let mut command = batch.command(modules[usize::from(optimised)]);
            command.envs(jobs.into_iter().flat_map(|jobs| [("AWK_JOBS", jobs), ("AWKC_CHUNK_BYTES", "5")]));
            let got = run(&mut command, &self.sample, &self.folder);
            let difference = match &first {
                _ if got.errors.contains("internal error") => Some("awkc's executable panics".to_owned()),
                None => first_difference(("gawk", &sorted(&self.expected.text)), ("unoptimised", &sorted(&got.text))),
                Some(plain) => {
                    let name =
                        jobs.map_or("optimised".to_owned(), |jobs| format!("AWK_JOBS={jobs} AWKC_CHUNK_BYTES=5"));
                    first_difference(("unoptimised", &plain.text), (&name, &got.text))
                }
            };
            if let Some(difference) = difference {
                let last = |errors: &str| errors.lines().last().unwrap_or_default().to_owned();
                return Some(format!("{difference}\n{}\n{}", last(&self.expected.errors), last(&got.errors)));
            }
            first.get_or_insert(got);
        }
        None
    }
}

/// For each trial, what is wrong, if anything. The first line of that says what sort of fault it is.
pub fn faults(batch: &Batch<'_>, trials: &[Trial]) -> Result<Vec<Option<String>>> {
    let units: Vec<_> = trials.iter().flat_map(|it| [false, true].map(|on| (it.sample.program.as_str(), on))).collect();
    let complaints = batch.build(&units)?;
    let fault = |(number, trial): (usize, &Trial)| {
        let modules = [2 * number, 2 * number + 1];
        let complaint = modules.iter().find_map(|module| complaints[*module].as_ref());
        complaint.map(|it| format!("it does not compile\n{it}")).or_else(|| trial.difference(batch, modules))
    };
    Ok(trials.iter().enumerate().map(fault).collect())
}

fn run(command: &mut Command, sample: &Sample, folder: &TempDir) -> Outcome {
    match shell::output(command.args(&sample.arguments).env("LC_ALL", sample.locale).current_dir(folder), PATIENCE) {
        Ok(output) => {
            let lines = output.stdout.split(|byte| *byte == b'\n').map(|line| format!("{}\n", line.escape_ascii()));
            let text = lines.chain([output.status.to_string()]).collect();
            Outcome { text, errors: String::from_utf8_lossy(&output.stderr).into_owned() }
        }
        Err(error) => Outcome { text: error.to_string(), errors: String::new() },
    }
}

fn sorted(text: &str) -> String {
    let sort = |(position, part): (usize, &str)| {
        let mut items: Vec<&str> = part.split_inclusive(ITEM).collect();
        if position % 2 == 1 {
            items.sort_unstable();
        }
        items.concat()
    };
    text.split(UNORDERED).enumerate().map(sort).collect()
}

fn first_difference((left_name, left): (&str, &str), (right_name, right): (&str, &str)) -> Option<String> {
    (left != right).then(|| {
        let same = left.lines().zip(right.lines()).take_while(|(left, right)| left == right).count();
        let [left, right] = [left, right].map(|text| text.lines().nth(same).unwrap_or_default());
        format!("{left_name} and {right_name} differ\nat line {}:\n< {left:.400}\n> {right:.400}", same + 1)
    })
}
