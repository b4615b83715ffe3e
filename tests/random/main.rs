//! Random programs must give the same standard output and status in gawk, in awkc, in awkc without its analyses, and in
//! awkc with 1, 2 and 7 jobs.
//!
//! ```text
//! AWKC_RANDOM_COUNT=2000 AWKC_RANDOM_SEED=1 cargo test --test random -- --nocapture
//! ```
//!
//! Seeds count up from the one given, and a program depends on nothing else, so `AWKC_RANDOM_COUNT=1` repeats one. The
//! first `AWKC_RANDOM_SHRINK` failures (1 by default) are made smaller. `CARGO_PROFILE_DEV_OPT_LEVEL=3` has rustc
//! optimise the programs too, which takes much longer.

mod batch;
mod dice;
mod grammar;
mod judge;
mod sample;
mod shrink;
mod writer;

use std::collections::BTreeMap;
use std::env;
use std::path::Path;

use awkc_tests::needs;
use awkc_tests::subject::Subject;

use crate::batch::Batch;
use crate::judge::Trial;
use crate::sample::Sample;

type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

/// Programs in one crate.
const BATCH_SIZE: usize = 30;

#[test]
fn random_programs_agree_with_gawk() -> Result<()> {
    if let Some(need) = needs::unmet("# needs: gawk --version") {
        assert!(env::var_os("CI").is_none(), "this machine fails `{need}`");
        eprintln!("skipped: this machine fails `{need}`");
        return Ok(());
    }
    let (count, first_seed) = (setting("AWKC_RANDOM_COUNT", 30)?, setting("AWKC_RANDOM_SEED", 1)?);
    let to_shrink = setting("AWKC_RANDOM_SHRINK", 1)?;
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let subject = Subject::without_runtime(scratch)?;
    let batch = Batch::new(&subject, &scratch.join("random-programs"))?;

    let (mut seeds, mut compared, mut failed) = (first_seed as u64.., 0, Vec::new());
    let mut set_aside = BTreeMap::<&str, usize>::new();
    while compared < count {
        let mut trials = Vec::new();
        while trials.len() < BATCH_SIZE.min(count - compared) {
            match Trial::new(&subject, Sample::new(seeds.next().ok_or("no seed is left")?))? {
                Ok(trial) => trials.push(trial),
                Err(reason) => *set_aside.entry(reason).or_default() += 1,
            }
            assert!(set_aside.values().sum::<usize>() < 10 + count / 4, "too many are set aside: {set_aside:?}");
        }
        compared += trials.len();
        for (fault, Trial { sample, .. }) in judge::faults(&batch, &trials)?.into_iter().zip(trials) {
            let Some(fault) = fault else { continue };
            let (sample, fault) = if failed.len() < to_shrink {
                shrink::shrink(&subject, &batch, sample, fault)?
            } else {
                (sample, fault)
            };
            report(&sample, &fault);
            failed.push(sample.seed);
        }
        eprintln!("{compared} compared, {} failed; set aside: {set_aside:?}", failed.len());
    }
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
    Ok(())
}

fn setting(name: &str, default: usize) -> Result<usize> {
    env::var(name).map_or(Ok(default), |text| text.parse().map_err(|_| format!("{name} is not a number").into()))
}

/// Prints the fault, and a shell script that shows it.
fn report(sample: &Sample, fault: &str) {
    eprintln!("==== seed {}: {}", sample.seed, fault.trim_end());
    for (name, text) in &sample.files {
        eprintln!("printf -- '{}' > {name}", text.replace('\n', "\\n"));
    }
    eprintln!("cat > program.awk <<'END'\n{}END", sample.program);
    eprintln!("LC_ALL={} awk -f program.awk {}\n", sample.locale, sample.arguments.join(" "));
}
