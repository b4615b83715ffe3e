//! Makes a failing sample smaller, by leaving out statements and lines of input for as long as it fails in the same way.

use std::ops::Range;
use std::slice;

use crate::Result;
use crate::judge::{Judge, Verdict};
use crate::sample::Sample;

/// A sample, and what is wrong with awkc on it.
pub struct Failure {
    pub sample: Sample,
    pub fault: String,
}

type Built = Result<Vec<usize>, String>;

impl Failure {
    pub fn shrink(&mut self, judge: &Judge<'_>) -> Result<()> {
        self.shrink_program(judge)?;
        self.shrink_input(judge)
    }

    fn shrink_program(&mut self, judge: &Judge<'_>) -> Result<()> {
        // From the end, so that a cut does not move the lines that are still to be tried. Outer statements go first.
        for depth in 0..4 {
            let mut cuts = statements(&self.sample.program, depth);
            let mut size = cuts.len().div_ceil(4);
            while size > 0 {
                for group in cuts.rchunks(size) {
                    let program = without(&self.sample.program, group);
                    self.consider(judge, Sample { program, ..self.sample.clone() }, None)?;
                }
                cuts = statements(&self.sample.program, depth);
                size /= 2;
            }
        }
        Ok(())
    }

    fn shrink_input(&mut self, judge: &Judge<'_>) -> Result<()> {
        let Ok(trial) = judge.trial(self.sample.clone())? else { return Ok(()) };
        let built = judge.build(&[trial])?.pop();
        for file in 0..self.sample.files.len() {
            for line in (0..self.sample.files[file].1.lines().count()).rev() {
                let mut sample = self.sample.clone();
                sample.files[file].1 = without(&sample.files[file].1, slice::from_ref(&(line..line + 1)));
                self.consider(judge, sample, built.clone())?;
            }
        }
        Ok(())
    }

    /// Takes `sample` if it has the same sort of fault. Its program is built, unless it is `built` already.
    fn consider(&mut self, judge: &Judge<'_>, sample: Sample, mut built: Option<Built>) -> Result<()> {
        let Ok(trial) = judge.trial(sample)? else { return Ok(()) };
        if built.is_none() {
            built = judge.build(slice::from_ref(&trial))?.pop();
        }
        if let Some(Verdict::Fault(fault)) = built.map(|built| judge.verdict(&trial, &built))
            && fault.lines().next() == self.fault.lines().next()
        {
            *self = Self { sample: trial.sample, fault };
        }
        Ok(())
    }
}

fn without(text: &str, cuts: &[Range<usize>]) -> String {
    let lines = text.split_inclusive('\n').enumerate();
    lines.filter(|(number, _)| !cuts.iter().any(|cut| cut.contains(number))).map(|(_, line)| line).collect()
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
