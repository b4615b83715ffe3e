//! The linkers of other platforms. rustc would use this machine's `cc` for most of them, which cannot link their code.

use std::env::consts::{ARCH, OS};
use std::path::PathBuf;

use super::{surroundings, toolchain};

/// A target, the command that links for it, and the Debian package that has the command.
const CROSS_LINKERS: [(&str, &str, &str); 8] = [
    ("aarch64-unknown-linux-gnu", "aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"),
    ("aarch64-unknown-linux-musl", "aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"),
    ("armv7-unknown-linux-gnueabihf", "arm-linux-gnueabihf-gcc", "gcc-arm-linux-gnueabihf"),
    ("riscv64gc-unknown-linux-gnu", "riscv64-linux-gnu-gcc", "gcc-riscv64-linux-gnu"),
    ("s390x-unknown-linux-gnu", "s390x-linux-gnu-gcc", "gcc-s390x-linux-gnu"),
    ("x86_64-pc-windows-gnu", "x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64"),
    ("x86_64-unknown-linux-gnu", "x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu"),
    ("x86_64-unknown-linux-musl", "x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu"),
];

fn cross_linker(target: &str) -> Option<(&'static str, &'static str)> {
    let is_foreign = !target.starts_with(ARCH) || !target.contains(OS);
    let (_, command, package) = CROSS_LINKERS.into_iter().find(|(known, ..)| *known == target && is_foreign)?;
    Some((command, package))
}

/// The usual linker for a foreign `target`, if it is installed and the user has chosen no other.
pub fn find(target: &str) -> Option<PathBuf> {
    let (command, _) = cross_linker(target).filter(|_| !surroundings::choose_linker(target))?;
    toolchain::find_tool(command.as_ref()).ok()
}

/// What to do when linking for `target` has failed, if its linker is known to be missing.
pub fn advice(target: &str) -> Option<String> {
    if surroundings::choose_linker(target) {
        None
    } else if target.contains("-apple-") && OS != "macos" {
        Some("linking for macOS needs Apple's SDK: build on a Mac".into())
    } else if target.ends_with("-msvc") && OS != "windows" {
        Some("this target needs Microsoft's linker: build on Windows, or use --target x86_64-pc-windows-gnu".into())
    } else {
        let (command, package) = cross_linker(target).filter(|_| find(target).is_none())?;
        Some(format!("install {command} (on Debian, {package}), or name another linker in Cargo's configuration"))
    }
}
