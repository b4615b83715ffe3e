//! What `awkc::Build` writes and refuses. The crate in `tests/downstream` compiles and runs such a module.

use std::fs;

use awkc::{Build, Dialect};

/// The module for a folder of these files, or the error.
fn generate(files: &[(&str, &str)], configure: fn(&mut Build) -> &mut Build) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    configure(Build::new().folder(&folder).out_dir(&folder)).generate("out.rs").map_err(|error| error.to_string())?;
    Ok(fs::read_to_string(folder.path().join("out.rs")).unwrap())
}

#[test]
fn any_file_name_gives_a_function() {
    let names = ["Top-Pages.awk", "2024.awk", "type.awk", "gen.awk", "self.awk", "é.awk", ".hidden.awk", "notes.txt"];
    let module = generate(&names.map(|name| (name, "1")), |build| build).unwrap();
    let functions = module.lines().filter_map(|line| line.strip_prefix("pub const fn ")?.split('(').next());
    assert_eq!(functions.collect::<Vec<_>>(), ["_2024", "__", "gen_", "self_", "top_pages", "type_"]);
}

#[test]
fn the_errors_of_all_scripts_come_together() {
    let error = generate(&[("a.awk", "{ print ( }"), ("b.awk", "1"), ("c.awk", "\n{ if }")], |it| it).unwrap_err();
    assert!(error.contains("a.awk:1:") && error.contains("c.awk:2:") && !error.contains("b.awk"), "{error}");
}

#[test]
fn a_declared_variable_draws_no_warning() {
    let script = [("a.awk", "$1 > least")];
    assert!(generate(&script, |build| build.deny_warnings(true)).unwrap_err().contains("`least`"));
    assert!(generate(&script, |build| build.deny_warnings(true).variable("least")).is_ok());
}

#[test]
fn the_settings_reach_the_module() {
    let module = generate(&[("a.awk", "1")], |build| build.dialect(Dialect::Mawk).sandbox(true)).unwrap();
    assert!(module.contains("Dialect::MAWK") && module.contains("sandbox: true"), "{module}");
    let module = generate(&[("a.awk", "1")], |build| build.bignum(true)).unwrap();
    assert!(module.contains("with_bignum!"), "{module}");
}

#[test]
fn each_misuse_names_its_cause() {
    let script = [("a.awk", "1")];
    for (result, cause) in [
        (generate(&[], |build| build), "there are no scripts"),
        (generate(&[("a-b.awk", "1"), ("a_b.awk", "1")], |build| build), "would both give the function `a_b`"),
        (generate(&[("a\n.awk", "1")], |build| build), "cargo cannot watch"),
        (generate(&script, |build| build.folder("missing")), "cannot list `missing`"),
        (generate(&script, |build| build.file("missing.awk")), "missing.awk`: no such file"),
        (generate(&script, |build| build.out_dir("missing")), "cannot write `missing/out.rs`"),
        (generate(&script, |build| build.function("f", "g(); h")), "is not a Rust path"),
        (generate(&script, |build| build.function("length", "g")), "is built into awk"),
    ] {
        assert!(result.as_ref().is_err_and(|error| error.contains(cause)), "{cause}: {result:?}");
    }
}
