//! Runs one of three awk programs on some files: `workloads word-count README.md`.
//!
//! `bench/embedded` times this against the executables that `awkc build` makes of the same programs.

use std::env;
use std::process::ExitCode;

use awkc_macros::include_awk;

fn main() -> ExitCode {
    let mut arguments = env::args_os().skip(1);
    let program = match arguments.next().unwrap_or_default().to_str() {
        Some("group-by") => include_awk!("../../../bench/workloads/group-by.awk"),
        Some("mandelbrot") => include_awk!("../../../bench/workloads/mandelbrot.awk"),
        Some("word-count") => include_awk!("../../../bench/workloads/word-count.awk"),
        _ => {
            eprintln!("usage: workloads group-by|mandelbrot|word-count [FILE]...");
            return ExitCode::from(2);
        }
    };
    match program.runner().input(std::io::stdin()).files(arguments).status() {
        Ok(status) => status.into(),
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}
