//! Makes a failing program smaller, by leaving out statements for as long as it fails in the same way.

use std::ops::Range;

use awkc_tests::subject::Subject;

use crate::Result;
use crate::batch::Batch;
use crate::judge::{self, Trial};
use crate::sample::Sample;

/// A smaller sample with the same sort of fault, and that fault.
pub fn shrink(subject: &Subject, batch: &Batch<'_>, mut sample: Sample, mut fault: String) -> Result<(Sample, String)> {
    // From the end, so that a cut does not move the lines that are still to be tried. Outer statements go first.
    for depth in 0..4 {
        let mut cuts = statements(&sample.program, depth);
        let mut size = cuts.len().div_ceil(2);
        while size > 0 {
            for group in cuts.rchunks(size) {
                let lines = sample.program.lines().enumerate();
                let kept = lines.filter(|(number, _)| !group.iter().any(|cut| cut.contains(number)));
                let program = kept.map(|(_, line)| format!("{line}\n")).collect();
                let Ok(trial) = Trial::new(subject, Sample { program, ..sample.clone() })? else { continue };
                let found = judge::faults(batch, std::slice::from_ref(&trial))?.pop().flatten();
                if let Some(found) = found.filter(|found| found.lines().next() == fault.lines().next()) {
                    (sample, fault) = (trial.sample, found);
                }
            }
            cuts = statements(&sample.program, depth);
            size /= 2;
        }
    }
    Ok((sample, fault))
}

/// The lines of each rule, function or statement that is indented `depth` times.
fn statements(program: &str, depth: usize) -> Vec<Range<usize>> {
    let (mut found, mut start) = (Vec::new(), None);
    for (number, line) in program.lines().enumerate() {
        if line.len() - line.trim_start().len() == 4 * depth {
            let first = *start.get_or_insert(number);
            if !line.ends_with('{') {
                found.push(first..number + 1);
                start = None;
            }
        }
    }
    found
}
