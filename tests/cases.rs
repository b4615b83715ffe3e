//! Runs every `*.cases` file in `cases/` (awk's behaviour) and `driver/` (awkc's own), each case in an empty folder.
//!
//! A test is called `FILE::CASE`, so `cargo test --test cases NAME` runs one. Cases inherit the environment:
//! `AWK_JOBS=4 cargo test --test cases` runs them all with four threads.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{env, fs};

use awkc_tests::case::{self, Case};
use awkc_tests::subject::{Subject, workspace};
use awkc_tests::{needs, shell};
use libtest_mimic::{Arguments, Completion, Failed, Trial};
use similar::TextDiff;

/// Files whose cases also run with the analyses off, as `FILE::unoptimised::CASE`.
const ALSO_UNOPTIMISED: [&str; 7] =
    ["faults", "command", "language", "found-at-random", "optimiser-traps", "passes", "field-reports"];

const UNOPTIMISED: &[(&str, &str)] = &[("AWKC_OPTIMISE", "0"), QUICK_BUILDS];

/// Files about the runtime or the command, which lose nothing when rustc does not optimise their many programs.
const BUILT_QUICKLY: [&str; 8] =
    ["conformance", "dialects", "gawk-options", "lint", "locales-and-zones", "shipped-extensions", "streams", "verify"];
const QUICK_BUILDS: (&str, &str) = ("AWKC_PROFILE", "dev");

/// Each folder, and the seconds after which a case in it counts as hung. The slow driver cases start first.
const FOLDERS: [(&str, u64); 2] = [("driver", 900), ("cases", 240)];

/// Prepared by the first case that runs, so that listing and filtering cost nothing.
type Shared = Arc<OnceLock<Result<Subject, String>>>;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let subject = Shared::default();
    let mut trials = Vec::new();
    for (folder, seconds) in FOLDERS {
        let entries = fs::read_dir(workspace().join("tests").join(folder))?;
        let mut files = entries.map(|entry| entry.map(|it| it.path())).collect::<Result<Vec<_>, _>>()?;
        files.sort();
        for file in files.iter().filter(|file| file.extension() == Some("cases".as_ref())) {
            let stem = file.file_stem().unwrap_or_default().to_string_lossy();
            let cases = case::parse(&fs::read_to_string(file)?).map_err(|error| format!("{stem}.cases: {error}"))?;
            let mut variants = vec![("", if BUILT_QUICKLY.contains(&&*stem) { &[QUICK_BUILDS][..] } else { &[] })];
            variants.extend(ALSO_UNOPTIMISED.contains(&&*stem).then_some(("unoptimised::", UNOPTIMISED)));
            for (variant, setting) in variants {
                trials.extend(cases.iter().cloned().map(|case| {
                    let (name, subject) = (format!("{stem}::{variant}{}", case.name), subject.clone());
                    Trial::ignorable_test(name, move || run(&case, &subject, setting, Duration::from_secs(seconds)))
                }));
            }
        }
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

fn run(case: &Case, subject: &Shared, setting: &[(&str, &str)], patience: Duration) -> Result<Completion, Failed> {
    if let Some(need) = needs::unmet(&case.script) {
        let reason = format!("this machine fails `{need}`");
        return if env::var_os("CI").is_some() {
            Err(reason.into())
        } else {
            Ok(Completion::ignored_with(format!("skipped: {reason}")))
        };
    }
    let prepare = || Subject::prepare(Path::new(env!("CARGO_TARGET_TMPDIR"))).map_err(|error| error.to_string());
    let subject = subject.get_or_init(prepare).as_ref()?;
    let folder = tempfile::tempdir()?;
    let output = shell::output(
        subject.command("bash").args(["-c", &case.script]).envs(setting.iter().copied()).current_dir(&folder),
        patience,
    )?;
    let got = case::spell(&output.stdout);
    if got == case.expected {
        return Ok(Completion::Completed);
    }
    let (expected, got) = (format!("{}\n", case.expected), got + "\n");
    let difference = TextDiff::from_lines(&expected, &got).unified_diff().header("expected", "got").to_string();
    let errors = String::from_utf8_lossy(&output.stderr);
    let report: Vec<_> =
        difference.lines().take(60).chain(["standard error:"]).chain(errors.lines().take(30)).collect();
    Err(report.join("\n").into())
}
