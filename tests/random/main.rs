//! Random programs must give the same standard output and status in gawk and in awkc: with 1, 2 and 7 jobs, and without
//! its analyses.
//!
//! ```text
//! AWKC_RANDOM_COUNT=20000 AWKC_RANDOM_PLAIN=20 cargo test --test random default_dialect -- --nocapture
//! ```
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `AWKC_RANDOM_COUNT` | How many programs are compared | 100, 40 in a dialect, 20 under `-M` |
//! | `AWKC_RANDOM_SEED` | The first seed. Seeds count up, and a program depends on nothing else | 1 |
//! | `AWKC_RANDOM_ONLY` | Seeds with commas between, in place of those two | |
//! | `AWKC_RANDOM_PLAIN` | One program in so many is also compiled without the analyses | 2 |
//! | `AWKC_RANDOM_SHRINK` | How many failures are made smaller | 1 |
//! | `AWKC_RANDOM_FOLDER` | Where programs are built and failures are kept. Runs that share it take turns | in `target` |
//! | `AWKC_GAWK_5_2`, `AWKC_GAWK_5_4` | gawk 5.2.1 and gawk 5.4.1 | `gawk` |
//!
//! `CARGO_PROFILE_RELEASE_OVERFLOW_CHECKS=true` also catches an integer that overflows.

mod batch;
mod departures;
mod dice;
mod gawk;
mod grammar;
mod judge;
mod prose;
mod sample;
mod script;
mod shrink;
mod writer;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use awkc_tests::subject::Subject;

use crate::batch::Batch;
use crate::departures::Guards;
use crate::gawk::Gawk;
use crate::judge::{Judge, Verdict};
use crate::sample::Sample;
use crate::shrink::Failure;

type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

/// Programs in one crate.
const BATCH_SIZE: usize = 200;

#[test]
fn default_dialect_agrees_with_gawk() -> Result<()> {
    compare(Gawk::find("AWKC_GAWK_5_2", "5.2.1", None), 100)
}

#[test]
fn gawk_5_2_dialect_is_exact() -> Result<()> {
    compare(Gawk::find("AWKC_GAWK_5_2", "5.2.1", Some("gawk-5.2")), 40)
}

#[test]
fn gawk_5_4_dialect_is_exact() -> Result<()> {
    compare(Gawk::find("AWKC_GAWK_5_4", "5.4.1", Some("gawk-5.4")), 40)
}

#[test]
fn big_numbers_agree_with_gawk() -> Result<()> {
    compare(Gawk::find("AWKC_GAWK_5_2", "5.2.1", None).map(|gawk| Gawk { options: &["-M"], ..gawk }), 20)
}

#[test]
fn big_numbers_are_exact_in_a_dialect() -> Result<()> {
    compare(Gawk::find("AWKC_GAWK_5_2", "5.2.1", Some("gawk-5.2")).map(|gawk| Gawk { options: &["-M"], ..gawk }), 20)
}

fn compare(gawk: Result<Gawk, String>, usual_count: u64) -> Result<()> {
    let gawk = match gawk {
        Ok(gawk) => gawk,
        Err(reason) if env::var_os("CI").is_some() => return Err(reason.into()),
        // The test harness would hide what `eprintln!` says.
        Err(reason) => return Ok(writeln!(io::stderr(), "skipped: {reason}")?),
    };
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let folder = env::var_os("AWKC_RANDOM_FOLDER").map_or_else(|| scratch.join("random"), PathBuf::from);
    fs::create_dir_all(&folder)?;
    let subject = Subject::without_runtime(scratch)?;
    let batch = Batch::new(&subject, &folder.join("crate"), gawk.awkc_options())?;
    let judge = Judge { subject: &subject, gawk: &gawk, batch, plain_every: setting("AWKC_RANDOM_PLAIN", 2)?.max(1) };
    let ((mut seeds, count), to_shrink) = (seeds(usual_count)?, setting("AWKC_RANDOM_SHRINK", 1)? as usize);

    let (mut compared, mut departures, mut failed) = (0, 0, Vec::new());
    let mut set_aside = BTreeMap::<&str, usize>::new();
    loop {
        let mut trials = Vec::new();
        while trials.len() < BATCH_SIZE.min(count - compared)
            && let Some(seed) = seeds.next()
        {
            let sample = Sample::new(seed, gawk.exact_dialect.is_some());
            if gawk.has_other_random_numbers() && sample.program.contains("rand()") {
                continue;
            }
            match judge.trial(sample)? {
                Ok(trial) => trials.push(trial),
                Err(reason) => *set_aside.entry(reason).or_default() += 1,
            }
            assert!(set_aside.values().sum::<usize>() < 10 + count / 20, "too many are set aside: {set_aside:?}");
        }
        if trials.is_empty() {
            break;
        }
        compared += trials.len();
        let built = judge.build(&trials)?;
        let verdicts: Vec<_> = trials.iter().zip(&built).map(|(trial, built)| judge.verdict(trial, built)).collect();
        for (verdict, trial) in verdicts.into_iter().zip(trials) {
            departures += usize::from(matches!(verdict, Verdict::Departure));
            let Verdict::Fault(fault) = verdict else { continue };
            let mut failure = Failure { sample: trial.sample, fault };
            if failed.len() < to_shrink {
                failure.shrink(&judge)?;
            }
            report(&failure, &folder)?;
            failed.push(failure.sample.seed.to_string());
        }
        eprintln!(
            "{compared} compared, {} failed, {departures} depart as documented; set aside: {set_aside:?}",
            failed.len()
        );
    }
    assert!(compared > 0, "every program is set aside: {set_aside:?}");
    assert!(failed.is_empty(), "these seeds fail: AWKC_RANDOM_ONLY={}", failed.join(","));
    Ok(())
}

/// The seeds to try, and how many of their programs to compare.
fn seeds(usual_count: u64) -> Result<(Box<dyn Iterator<Item = u64>>, usize)> {
    if let Ok(list) = env::var("AWKC_RANDOM_ONLY") {
        let seeds: Result<Vec<u64>, _> = list.split(',').map(str::parse).collect();
        let seeds = seeds.map_err(|_| "AWKC_RANDOM_ONLY is not a list of numbers with commas between")?;
        let count = seeds.len();
        return Ok((Box::new(seeds.into_iter()), count));
    }
    Ok((Box::new(setting("AWKC_RANDOM_SEED", 1)?..), setting("AWKC_RANDOM_COUNT", usual_count)? as usize))
}

fn setting(name: &str, default: u64) -> Result<u64> {
    env::var(name).map_or(Ok(default), |text| text.parse().map_err(|_| format!("{name} is not a number").into()))
}

/// Prints the fault and its program, and keeps the files that show it.
fn report(Failure { sample, fault }: &Failure, folder: &Path) -> Result<()> {
    let (kept, program) = (folder.join(sample.seed.to_string()), Guards::None.apply(&sample.program));
    fs::create_dir_all(&kept)?;
    fs::write(kept.join("program.awk"), &program)?;
    sample.files.iter().try_for_each(|(name, text)| fs::write(kept.join(name), text))?;
    eprintln!("==== seed {}: {}\n{program}", sample.seed, fault.trim_end());
    eprintln!("cd {} && LC_ALL={} awk -f program.awk {}\n", kept.display(), sample.locale, sample.arguments.join(" "));
    Ok(())
}
