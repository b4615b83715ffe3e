//! Compiles many programs into one executable, which is far cheaper than building each.
//!
//! The crate is the one that `awkc emit --crate` writes, with a module for each program and a `main` that runs the one
//! named in `MODULE`. It is built in Cargo's dev profile, so an integer that overflows is caught.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use awkc_tests::subject::Subject;

use crate::Result;

/// A program, and whether to translate it with the analyses.
pub type Unit<'a> = (&'a str, bool);

pub struct Batch<'a> {
    subject: &'a Subject,
    folder: PathBuf,
    /// The `main.rs` that awkc wrote.
    main: String,
}

impl<'a> Batch<'a> {
    pub fn new(subject: &'a Subject, folder: &Path) -> Result<Self> {
        let mut emit = subject.command(subject.awkc());
        if !emit.args(["emit", "-e", "BEGIN {}", "--crate"]).arg(folder).status()?.success() {
            return Err("awkc cannot write a crate".into());
        }
        Ok(Self { subject, folder: folder.to_owned(), main: fs::read_to_string(folder.join("src/main.rs"))? })
    }

    /// Builds `units`, and gives for each the complaint of awkc or of rustc, if there is one.
    pub fn build(&self, units: &[Unit<'_>]) -> Result<Vec<Option<String>>> {
        let translate = |(number, unit): (usize, &Unit<'_>)| self.translate(number, *unit);
        let mut complaints = units.iter().enumerate().map(translate).collect::<Result<Vec<_>>>()?;
        while let Some(errors) = self.compile((0..units.len()).filter(|number| complaints[*number].is_none()))? {
            let before = complaints.clone();
            for (number, complaint) in complaints.iter_mut().enumerate().filter(|(_, it)| it.is_none()) {
                let file = format!("src/m{number}.rs:");
                *complaint = errors.lines().find(|line| line.starts_with(&file)).map(str::to_owned);
            }
            if complaints == before {
                return Err(format!("cargo cannot build the programs:\n{errors}").into());
            }
        }
        Ok(complaints)
    }

    /// The command that runs one of the units of the last build.
    pub fn command(&self, number: usize) -> Command {
        let mut command = self.subject.command(self.folder.join("target/debug/program"));
        command.env("MODULE", number.to_string());
        command
    }

    fn translate(&self, number: usize, (program, optimise): Unit<'_>) -> Result<Option<String>> {
        let mut emit = self.subject.command(self.subject.awkc());
        let output =
            emit.args(["emit", "-e", program]).env("AWKC_OPTIMISE", u8::from(optimise).to_string()).output()?;
        fs::write(self.folder.join(format!("src/m{number}.rs")), &output.stdout)?;
        Ok((!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned()))
    }

    /// Gives cargo's errors, if it fails.
    fn compile(&self, numbers: impl Iterator<Item = usize>) -> Result<Option<String>> {
        let (modules, arms): (String, String) =
            numbers.map(|n| (format!("mod m{n};\n"), format!("Ok(\"{n}\") => m{n}::program(),\n"))).unzip();
        let choice = format!("match std::env::var(\"MODULE\").as_deref() {{\n{arms}_ => program::program(),\n}}");
        fs::write(self.folder.join("src/main.rs"), self.main.replace("program::program()", &choice) + &modules)?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--message-format=short", "--target-dir=target"]);
        cargo
            .args(["debug=false", "incremental=false", "panic='abort'"].map(|it| format!("--config=profile.dev.{it}")));
        let output = cargo.current_dir(&self.folder).output()?;
        Ok((!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned()))
    }
}
