//! `awkc verify`: runs another awk and our executable on the same input, and says whether they agree.

mod bench;
mod difference;
mod input;
mod rival;
mod verdict;

use std::fs;
use std::path::Path;
use std::process::Command;

use awkc::compiler::load::Input;
use awkc::compiler::source::Span;
use clap::{ArgMatches, ValueEnum};

use self::bench::{Bench, Outcome};
use self::difference::Difference;
use self::rival::Rival;
use self::verdict::{Remedy, Verdict};
use super::definition::{DialectName, MessageFormat, Verify};
use super::effects;
use super::run::executable_of;
use super::script::{self, Request, Script};
use crate::driver::cache::Cache;
use crate::driver::entry::Report;
use crate::driver::error::{Context, Error, Result};
use crate::driver::platform;

const DIFFERENT: u8 = 1;
const TROUBLE: u8 = 2;

/// Compares, and ends as `cmp` would.
pub fn verify(arguments: &Verify, matches: &ArgMatches) -> Result {
    match compare(arguments, matches) {
        Ok(true) => Ok(()),
        Ok(false) => Err(Error::Reported(DIFFERENT)),
        Err(Error::Rejected) => Err(Error::Reported(TROUBLE)),
        Err(other) => Err(other),
    }
}

fn compare(arguments: &Verify, matches: &ArgMatches) -> Result<bool> {
    let request = arguments.program.request(matches)?;
    check_rereadable(&request, arguments)?;
    let mut script = Script::read(request, script::without_folder)?;
    let effects = effects::unrepeatable(&script);
    if !arguments.allow_effects && !effects.is_empty() {
        script::show(&effects, &script.sources, script.request.format)?;
        return Err(Error::Rejected);
    }
    let cache = Cache::open()?;
    let workshop = cache.workshop()?;
    let scratch = workshop.scratch()?;
    let rival = Rival::new(arguments, &script.request, scratch.path())?;
    let executable = executable_of(&script, None)?;
    let mut trial = Trial { arguments, rival: &rival, bench: Bench::new(scratch.path())? };

    let theirs = trial.bench.run(&mut rival.command())?;
    let ours = trial.bench.run(&mut trial.command(&executable))?;
    let difference = Difference::between(&theirs.output, &ours.output)?;
    let verdict = Verdict { rival: &rival.name, theirs: &theirs, ours: &ours, format: script.request.format };
    let same = difference.is_none() && theirs.status == ours.status;
    if same {
        let counts = trial.counts(&mut script, &scratch.path().join("counts"))?;
        verdict.same(&counts, &script.sources)?;
    } else {
        verdict.different(difference.as_ref(), &trial.remedy(&script.request, &theirs)?)?;
    }
    Ok(same)
}

/// Refuses a script or an input file that only the first run could read, such as a shell's `<(command)`.
fn check_rereadable(request: &Request, arguments: &Verify) -> Result {
    let is_stream = |path: &Path| fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir());
    let refuse = |path: &Path, hint| Err(Error::new(format!("{} can be read only once", path.display())).hint(hint));
    for input in &request.inputs {
        if let Input::File(path) = input
            && (path == Path::new("-") || is_stream(path))
        {
            return refuse(path, "save the script in a file");
        }
    }
    let mut operands = arguments.arguments.iter().map(Path::new);
    match operands.find(|path| is_stream(path) && !["/dev/null", "/dev/stdin"].map(Path::new).contains(path)) {
        Some(path) => refuse(path, "save it in a file, or give it as standard input"),
        None => Ok(()),
    }
}

/// The runs of one comparison.
struct Trial<'a> {
    arguments: &'a Verify,
    rival: &'a Rival,
    bench: Bench<'a>,
}

impl Trial<'_> {
    /// It has the other awk's name, as a script may print `ARGV[0]`.
    fn command(&self, executable: &Path) -> Command {
        let mut command = Command::new(executable);
        platform::call_as(&mut command, self.rival.called()).args(&self.arguments.arguments);
        command
    }

    /// How often each statement runs. Counting slows a program down, so this is a run of its own.
    fn counts(&mut self, script: &mut Script, file: &Path) -> Result<Vec<(Span, u64)>> {
        let spans = script.count(Report::Counts);
        self.bench.run(self.command(&executable_of(script, None)?).env("AWKC_COVERAGE", file))?;
        // A program that is ended by a signal leaves none.
        let counts = if file.exists() { fs::read_to_string(file).cannot("read", file)? } else { String::new() };
        Ok(spans.into_iter().zip(counts.lines().map_while(|count| count.parse().ok())).collect())
    }

    /// Tries the dialects that are like the other awk, and failing that, whether it agrees with itself.
    fn remedy(&mut self, request: &Request, theirs: &Outcome) -> Result<Remedy> {
        let mut others_tried = 0;
        for name in self.rival.likely_dialects() {
            let Some(outcome) = self.run_in(name, request)? else { continue };
            if outcome.agrees_with(theirs)? {
                return Ok(Remedy::Dialect(name.to_possible_value().unwrap_or_default().get_name().into()));
            }
            others_tried += 1;
        }
        let is_steady = self.bench.run(&mut self.rival.command())?.agrees_with(theirs)?;
        Ok(if is_steady { Remedy::Unknown { others_tried } } else { Remedy::Unsteady })
    }

    /// The outcome in another dialect, unless it is no other or the script is not valid in it.
    fn run_in(&mut self, name: DialectName, request: &Request) -> Result<Option<Outcome>> {
        let program = &self.arguments.program;
        let mut other = Request { format: MessageFormat::Silent, ..request.clone() };
        other.settings.dialect = name.with(program.posix, program.traditional);
        if other.settings == request.settings {
            return Ok(None);
        }
        other.entry = program.entry(&other.settings.dialect)?;
        match Script::read(other, script::without_folder).and_then(|script| executable_of(&script, None)) {
            Ok(executable) => self.bench.run(&mut self.command(&executable)).map(Some),
            Err(Error::Rejected) => Ok(None),
            Err(other) => Err(other),
        }
    }
}
