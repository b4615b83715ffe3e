//! Compiles many programs into one executable, which is far cheaper than building each.
//!
//! The crate is the one that `awkc emit --crate` writes, with a module for each program and a `main` that runs the one
//! named in `MODULE`. It is built in that crate's release profile, as a user's program is.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use awkc_tests::subject::Subject;
use rustix::fs::{FlockOperation, flock};

use crate::Result;

/// What `main.rs` calls to get its one program.
const ONE_PROGRAM: &str = "program::program()";

pub struct Unit {
    pub program: String,
    /// Whether it is translated with the analyses.
    pub analysed: bool,
}

pub struct Batch<'a> {
    subject: &'a Subject,
    folder: PathBuf,
    options: Vec<String>,
    /// Keeps other runs out of the folder.
    _lock: File,
    /// The `main.rs` that awkc wrote.
    main: String,
}

impl<'a> Batch<'a> {
    pub fn new(subject: &'a Subject, folder: &Path, options: Vec<String>) -> Result<Self> {
        let lock = File::create(folder.with_extension("lock"))?;
        flock(&lock, FlockOperation::LockExclusive)?;
        let mut emit = subject.command(subject.awkc());
        if !emit.args(["emit", "-e", "BEGIN {}", "--crate"]).arg(folder).args(&options).status()?.success() {
            return Err("awkc cannot write a crate".into());
        }
        let main = fs::read_to_string(folder.join("src/main.rs"))?;
        if !main.contains(ONE_PROGRAM) {
            return Err(format!("the crate's main.rs does not call {ONE_PROGRAM}").into());
        }
        Ok(Self { subject, folder: folder.to_owned(), options, _lock: lock, main })
    }

    /// Builds `units`, and gives for each the complaint of awkc or of rustc, if there is one.
    pub fn build(&self, units: &[Unit]) -> Result<Vec<Option<String>>> {
        let translate = |(number, unit)| self.translate(number, unit);
        let mut complaints = units.iter().enumerate().map(translate).collect::<Result<Vec<_>>>()?;
        while let Some(errors) = self.compile((0..units.len()).filter(|number| complaints[*number].is_none()))? {
            let before = complaints.clone();
            for (number, complaint) in complaints.iter_mut().enumerate().filter(|(_, it)| it.is_none()) {
                let file = format!("src/m{number}.rs:");
                *complaint =
                    errors.lines().find(|it| it.starts_with(&file) && it.contains(": error")).map(str::to_owned);
            }
            if complaints == before {
                return Err(format!("cargo cannot build the programs:\n{errors}").into());
            }
        }
        Ok(complaints)
    }

    /// The command that runs one of the units of the last build.
    pub fn command(&self, number: usize) -> Command {
        let mut command = self.subject.command(self.folder.join("target/release/program"));
        command.env("MODULE", number.to_string());
        command
    }

    fn translate(&self, number: usize, Unit { program, analysed }: &Unit) -> Result<Option<String>> {
        let mut emit = self.subject.command(self.subject.awkc());
        emit.args(["emit", "-e", program]).args(&self.options);
        let output = emit.env("AWKC_OPTIMISE", u8::from(*analysed).to_string()).output()?;
        fs::write(self.folder.join(format!("src/m{number}.rs")), &output.stdout)?;
        Ok((!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned()))
    }

    /// Gives cargo's errors, if it fails, and shows its warnings about the programs.
    fn compile(&self, numbers: impl Iterator<Item = usize>) -> Result<Option<String>> {
        let (modules, arms): (String, String) =
            numbers.map(|n| (format!("mod m{n};\n"), format!("Ok(\"{n}\") => m{n}::program(),\n"))).unzip();
        let choice = format!("match std::env::var(\"MODULE\").as_deref() {{\n{arms}_ => {ONE_PROGRAM},\n}}");
        fs::write(self.folder.join("src/main.rs"), self.main.replace(ONE_PROGRAM, &choice) + &modules)?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--release", "--quiet", "--message-format=short", "--target-dir=target"]);
        let output = cargo.current_dir(&self.folder).output()?;
        let messages = String::from_utf8_lossy(&output.stderr).into_owned();
        for warning in messages.lines().filter(|line| line.starts_with("src/") && line.contains(": warning")) {
            eprintln!("rustc warns: {warning}");
        }
        Ok((!output.status.success()).then_some(messages))
    }
}
