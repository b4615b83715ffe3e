//! `awkc build`: checks every script and every output's name, then builds what the cache lacks, on all cores.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::SystemTime;
use std::{panic, thread};

use clap::ArgMatches;

use super::definition::Build;
use super::depfile;
use super::script::{self, Request, Script};
use crate::driver::cache::Cache;
use crate::driver::error::{Context, Error, Result};
use crate::driver::files;
use crate::driver::progress::Verbosity;
use crate::driver::runtime::Runtime;
use crate::driver::rustc::Codegen;

/// A program that is ready for rustc.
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
            .hint("--out-dir builds an executable for each; -f before each joins them into one program"));
    }
    let jobs = script::for_all(requests, |request| {
        let output = output_of(&request, arguments)?;
        let script = Script::read(request)?;
        let translation = script.translate()?;
        script.warn(&translation)?;
        Ok(Job { rust: script::rust(&translation)?, script, output })
    })?;
    check_outputs(&jobs, arguments.depfile.as_deref())?;
    let rules = jobs.iter().map(|job| (job.output.as_path(), job.script.files.as_slice()));
    let depfile = arguments.depfile.as_ref().map(|path| Ok((path, depfile::render(rules)?))).transpose()?;
    compile(&jobs, arguments)?;
    depfile.map_or(Ok(()), |(path, text)| files::write_if_changed(path, &text, files::TEXT).map(drop))
}

fn output_of(request: &Request, arguments: &Build) -> Result<PathBuf> {
    let stem = request.main_file.as_deref().and_then(Path::file_stem);
    let named = stem.map(|stem| arguments.out_dir.clone().unwrap_or_default().join(stem));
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
    let mut codegen = Codegen::from_environment()?;
    let cache = Cache::open()?;
    let workshop = cache.workshop()?;
    let runtime = Runtime::provide(&workshop, arguments.target.as_deref(), verbosity)?;
    if arguments.statically {
        codegen.link_statically(&runtime)?;
    }
    if arguments.native {
        codegen.tune_for_this_machine(&runtime, verbosity)?;
    }
    let bar = verbosity.activity("compiling");
    on_all_cores(jobs, |Job { script, rust, output }| {
        bar.set_message(output.display().to_string());
        // Unlike `run`, a build answers to the toolchain and linker of the moment, so the runtime is in its key.
        let key = script.key(&(&codegen, &runtime));
        let build = |folder: &Path| codegen.compile(&runtime, rust, &script.request.defaults, folder, verbosity);
        install(&workshop.provide(&key, build)?, output, &script.files)
    })
}

/// Copies an executable out of the cache. One that is up to date is left alone, so that nothing after it is redone.
fn install(built: &Path, output: &Path, sources: &[PathBuf]) -> Result {
    let changed = files::write_if_changed(output, &fs::read(built).cannot("read", built)?, files::EXECUTABLE)?;
    let date = |file: &Path| fs::metadata(file).and_then(|file| file.modified()).ok();
    if !changed && sources.iter().any(|source| date(source) > date(output)) {
        // Or else make would ask for it for ever.
        File::open(output).and_then(|file| file.set_modified(SystemTime::now())).cannot("touch", output)?;
    }
    Ok(())
}

/// Does `work` on each job, and starts no more of them after a failure.
fn on_all_cores(jobs: &[Job], work: impl Fn(&Job) -> Result + Sync) -> Result {
    let next = AtomicUsize::new(0);
    let worker = || {
        while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            work(job).inspect_err(|_| next.store(jobs.len(), Ordering::Relaxed))?;
        }
        Ok(())
    };
    let count = thread::available_parallelism().map_or(1, usize::from).min(jobs.len());
    thread::scope(|scope| {
        let others: Vec<_> =
            (1..count).filter_map(|_| thread::Builder::new().spawn_scoped(scope, worker).ok()).collect();
        worker()?;
        others.into_iter().try_for_each(|other| other.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
    })
}
