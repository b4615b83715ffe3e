//! `awkc build`: checks every script and every output's name, then builds what the cache lacks.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::ArgMatches;

use super::definition::Build;
use super::script::{self, Request, Script};
use super::{depfile, effects, slips};
use crate::driver::builder::{Builder, Profile, Variant};
use crate::driver::cache::Cache;
use crate::driver::entry::Report;
use crate::driver::error::{Context, Error, Result};
use crate::driver::files;
use crate::driver::progress::Verbosity;
use crate::driver::project::{self, Binary};

/// Each program that is being built holds a descriptor, of which a process may have as few as 1,024.
const PROGRAMS_IN_ONE_RUN: usize = 500;

/// A program that is ready for cargo.
struct Job {
    script: Script,
    rust: String,
    output: PathBuf,
}

/// Builds the executables that `arguments` ask for.
pub fn build(arguments: &Build, matches: &ArgMatches) -> Result {
    let requests = arguments.program.requests(matches)?;
    if requests.len() > 1 && arguments.out_dir.is_none() {
        return Err(Error::new("several scripts were given")
            .hint("--out-dir builds an executable for each; -f before each joins them into one program")
            .better_hint(slips::in_scripts(&arguments.program.scripts)));
    }
    let jobs = script::for_all(requests, |request| {
        let mut script = Script::read(request, script::without_folder)?;
        let output = output_of(&script.request, arguments)?;
        if arguments.coverage && script.files.is_empty() {
            return Err(Error::new("--coverage needs a program that is in a file").hint("lcov's tools read it there"));
        } else if arguments.coverage {
            script.count(Report::Coverage);
        }
        let translation = script.translate()?;
        script.warn(&translation)?;
        let unsupported = effects::unsupported(&script, arguments.target.as_deref());
        script::show(&unsupported, &script.sources, script.request.format)?;
        Ok(Job { rust: script::rust(&translation)?, script, output })
    })?;
    check_outputs(&jobs, arguments.depfile.as_deref())?;
    let rules = jobs.iter().map(|job| (job.output.as_path(), job.script.files.as_slice()));
    let depfile = arguments.depfile.as_ref().map(|path| Ok((path, depfile::render(rules)?))).transpose()?;
    compile(&jobs, arguments)?;
    depfile.map_or(Ok(()), |(path, text)| files::write_if_changed(path, &text, files::Kind::Text).map(drop))
}

impl Build {
    fn variant(&self) -> Variant {
        let features = project::features(self.program.bignum);
        Variant { target: self.target.clone(), statically: self.statically, native: self.native, features }
    }
}

fn output_of(request: &Request, arguments: &Build) -> Result<PathBuf> {
    let stem = request.main_file.as_deref().and_then(Path::file_stem);
    let name = stem.map(|stem| [stem, arguments.variant().suffix().as_ref()].join(OsStr::new("")));
    let named = name.map(|name| arguments.out_dir.clone().unwrap_or_default().join(name));
    let unnamed = || Error::new("the executable has no name").hint("name it with -o");
    arguments.output.clone().or(named).ok_or_else(unnamed)
}

/// Refuses to write over a source, a folder or another output.
fn check_outputs(jobs: &[Job], depfile: Option<&Path>) -> Result {
    let outputs: Vec<&Path> = jobs.iter().map(|job| job.output.as_path()).chain(depfile).collect();
    for (index, output) in outputs.iter().enumerate() {
        let refuse = |why: &str, hint| Err(Error::new(format!("cannot write {}: {why}", output.display())).hint(hint));
        if jobs.iter().flat_map(|job| &job.script.files).any(|source| files::are_same(source, output)) {
            return refuse("it is a source of the program", "choose another name with -o");
        }
        if output.is_dir() || output.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return refuse("it is a folder", "-o names a file, and --out-dir a folder to build in");
        }
        if outputs[..index].contains(output) {
            return refuse("two outputs have that name", "rename one of them, or build them apart");
        }
    }
    Ok(())
}

fn compile(jobs: &[Job], arguments: &Build) -> Result {
    let verbosity = match arguments {
        Build { quiet: true, .. } => Verbosity::Quiet,
        Build { verbose: true, .. } => Verbosity::Verbose,
        _ => Verbosity::Normal,
    };
    let profile = Profile::from_environment()?;
    let cache = Cache::open()?;
    let workshop = cache.workshop()?;
    let builder = Builder::new(&workshop, arguments.variant(), verbosity)?;
    for jobs in jobs.chunks(PROGRAMS_IN_ONE_RUN) {
        // Unlike `run`, a build answers to the toolchain and linker of the moment.
        let keys: Vec<_> = jobs.iter().map(|job| job.script.key(&(profile, builder.identity()))).collect();
        let executables = workshop.provide(&keys, |missing, folder| {
            let binary = |&place: &usize| Binary::among_others(&jobs[place].rust, &jobs[place].script.request.entry);
            builder.compile(&missing.iter().map(binary).collect::<Vec<_>>(), profile, folder)
        })?;
        jobs.iter().zip(executables).try_for_each(|(job, built)| install(&built, &job.output, &job.script.files))?;
    }
    Ok(())
}

/// Copies an executable out of the cache. One that is up to date is left alone, so that nothing after it is redone.
fn install(built: &Path, output: &Path, sources: &[PathBuf]) -> Result {
    let changed = files::write_if_changed(output, &fs::read(built).cannot("read", built)?, files::Kind::Executable)?;
    let date = |file: &Path| fs::metadata(file).and_then(|file| file.modified()).ok();
    if !changed && sources.iter().any(|source| date(source) > date(output)) {
        // Or else make would ask for it for ever.
        files::set_date(output, SystemTime::now())?;
    }
    Ok(())
}
