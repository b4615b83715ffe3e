//! The crate that `docs/embedding.md` describes, outside the checkout and with awkc as a git dependency.
//!
//! It is all one test, because each step reuses what the one before has built.

#![allow(clippy::unwrap_used, reason = "these are tests")]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const CHECKOUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
/// What is kept from one run to the next, so that cargo need not build it again.
const KEPT: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/downstream");

#[test]
fn a_crate_outside_the_checkout_uses_every_form() {
    if Command::new("git").arg("--version").output().is_err() {
        assert!(env::var_os("CI").is_none(), "git is not installed");
        return eprintln!("skipped: git is not installed");
    }
    let user = User { folder: tempfile::tempdir().unwrap() };
    let page = fs::read_to_string(Path::new(CHECKOUT).join("docs/embedding.md")).unwrap();
    let page = page.replace(r#""file:///path/to/awkc""#, &publish());
    let mut session = None;
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        match language {
            "toml" | "awk" | "rust,ignore" => user.write(text.split_whitespace().nth(1).unwrap(), text),
            "console" => session = text.strip_prefix("$ cargo ").and_then(|text| text.split_once('\n')),
            _ => {}
        }
    }
    fs::copy(Path::new(CHECKOUT).join("Cargo.lock"), user.path("Cargo.lock")).unwrap();
    let (command, output) = session.unwrap();
    assert_eq!(user.cargo(command).0, output);

    // A build script runs again for an included file and for a new script, and shows warnings.
    user.write("awk/lib/money.awk", "@include \"elsewhere.awk\"");
    for (body, output) in [("amount", "CAKE 4.5\n"), ("unit amount", "CAKE EUR4.5\n")] {
        user.write("elsewhere.awk", &format!("function money(amount, unit) {{ return {body} }}"));
        assert_eq!(user.cargo("run --quiet").0, output);
    }
    user.write("awk/new.awk", "{ print unset }");
    assert!(user.cargo("build").1.contains("awk/new.awk:1:9"));
    fs::remove_file(user.path("awk/new.awk")).unwrap();

    // So does a macro, for files that the build script does not watch.
    user.write("src/main.rs", include_str!("strict.rs.in"));
    user.write("src/outer.awk", "@include \"inner\"\nBEGIN { print inner() }");
    user.write("src/inner.awk", "function inner() { return 1 }");
    assert_eq!(user.cargo("run --quiet").0, "1\n");
    user.write("src/inner.awk", "function inner() { return 2 }");
    assert_eq!(user.cargo("run --quiet").0, "2\n");
    user.write("src/outer.awk", "BEGIN { print 3 }");
    assert_eq!(user.cargo("run --quiet").0, "3\n");
    assert!(!user.cargo("build").1.contains("Compiling"), "nothing has changed");

    // Programs of many kinds, from both the build script and the macro, draw no warning in either edition.
    let mut includes = String::new();
    for entry in fs::read_dir(Path::new(CHECKOUT).join("bench/workloads")).unwrap().map(Result::unwrap) {
        let path = Path::new("awk").join(entry.file_name());
        fs::copy(entry.path(), user.path(&path)).unwrap();
        includes += &format!("const _: fn() -> awkrt::Program = || awkc_macros::include_awk!({path:?});\n");
    }
    user.write("src/main.rs", &(include_str!("strict.rs.in").to_owned() + &includes));
    let manifest = fs::read_to_string(user.path("Cargo.toml")).unwrap();
    let has_clippy = Command::new(env!("CARGO")).args(["clippy", "--version"]).output().unwrap().status.success();
    if !has_clippy {
        assert!(env::var_os("CI").is_none(), "clippy is not installed");
        eprintln!("skipped: clippy is not installed, so only rustc's warnings are checked");
    }
    for edition in ["2024", "2021"] {
        user.write("Cargo.toml", &manifest.replace(r#"edition = "2024""#, &format!("edition = {edition:?}")));
        user.cargo(if has_clippy { "clippy --quiet" } else { "check --quiet" });
    }
}

/// Commits the checkout as it now is to a repository of its own, and returns how a manifest refers to that.
fn publish() -> String {
    let repository = Path::new(KEPT).join("awkc.git");
    fs::create_dir_all(&repository).unwrap();
    let git = |arguments: &str| {
        let mut git = Command::new("git");
        git.args(arguments.split(' ')).current_dir(CHECKOUT);
        git.env("GIT_DIR", &repository).env("GIT_WORK_TREE", ".").env("GIT_INDEX_FILE", repository.join("index"));
        // The same files then give the same commit, which cargo has built before.
        git.env("GIT_CONFIG_GLOBAL", "/dev/null");
        for role in ["AUTHOR", "COMMITTER"] {
            let fields = [("NAME", "test"), ("EMAIL", "test@localhost"), ("DATE", "2000-01-01T00:00:00Z")];
            git.envs(fields.map(|(field, value)| (format!("GIT_{role}_{field}"), value)));
        }
        succeed(&mut git).0.trim().to_owned()
    };
    git("init --quiet");
    git("add --all");
    let commit = git(&format!("commit-tree -m snapshot {}", git("write-tree")));
    git(&format!("update-ref refs/heads/snapshot {commit}"));
    format!("{:?}, rev = {commit:?}", format!("file://{}", repository.display()))
}

struct User {
    folder: tempfile::TempDir,
}

impl User {
    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn cargo(&self, arguments: &str) -> (String, String) {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(arguments.split(' '))
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", Path::new(KEPT).join("target"));
        succeed(cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_INCREMENTAL", "0"))
    }
}

/// The standard output and standard error of a command that must succeed.
fn succeed(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?} failed:\n{stderr}");
    (stdout, stderr)
}
