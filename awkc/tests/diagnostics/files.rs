//! Program files and includes.

use std::fs;
use std::path::{Path, PathBuf};

use awkc::compiler::load::{Input, Loader};
use awkc::compiler::parser::{self, Failure};
use awkc::compiler::source::Sources;
use awkrt_syntax::dialect::Dialect;

use crate::{check, check_inputs, text_input};

/// A fresh folder that holds `files`.
fn folder(name: &str, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("diagnostics").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).expect("the folder is made");
    files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).expect("the file is written"));
    folder
}

#[test]
fn a_library_is_found_on_the_path_and_read_once_even_in_a_cycle() {
    let a = "@include \"b\"\n@namespace \"a\"\nfunction f() { return unset }";
    let folder = folder("cycle", &[("a.awk", a), ("b.awk", "@include \"a.awk\"\nfunction g() { }")]);
    let mut loader = Loader::new(vec![folder.join("absent"), folder.clone()]);
    let inputs = [text_input("@include \"a\"\nfunction h() { }\n{ h() }"), Input::Include("b".into())];
    let checked = check_inputs(&inputs, &mut loader, Dialect::GAWK);
    assert_eq!(checked.text(), "", "libraries get no warnings");
    let names: Vec<_> = checked.program.unwrap().functions.into_iter().map(|function| function.name.text).collect();
    assert_eq!(names, ["g", "a::f", "h"]);
    assert_eq!(loader.files_read(), [folder.join("a.awk"), folder.join("b.awk")]);
}

#[test]
fn an_include_is_sought_beside_its_file_only_after_the_path() {
    let on_path = folder("on-path", &[("both.awk", "function on_path() { }")]);
    let main = "@include \"both\"\n@include \"./near\"";
    let files = [("main.awk", main), ("both", "function beside() { }"), ("near.awk", "function near() { }")];
    let inputs = [Input::File(folder("beside", &files).join("main.awk"))];
    let program = check_inputs(&inputs, &mut Loader::new(vec![on_path]), Dialect::GAWK).program.unwrap();
    let names: Vec<_> = program.functions.into_iter().map(|function| function.name.text).collect();
    assert_eq!(names, ["on_path", "near"]);
}

#[test]
fn includes_nest_only_so_deep() {
    let files: Vec<_> = (0..110).map(|n| (format!("{n}.awk"), format!("@include \"{}\"", n + 1))).collect();
    let mut loader = Loader::new(vec![folder("deep", &files)]);
    let said = check_inputs(&[Input::File("0".into())], &mut loader, Dialect::GAWK).text();
    assert!(said.contains("nested more than 100"), "{said}");
}

#[test]
fn an_input_that_cannot_be_had_is_not_a_syntax_error() {
    let folder = folder("unreadable", &[("a.awk", "")]);
    for (inputs, cause) in [
        (vec![Input::File("absent".into())], "no such file"),
        (vec![Input::File(folder.clone())], "directory"),
        (vec![Input::Load("pgsql".into())], "cannot load `pgsql`"),
        (vec![Input::File("a".into()), Input::Include("a.awk".into())], "both included and a program file"),
    ] {
        let mut loader = Loader::new(vec![folder.clone()]);
        let result = parser::parse(&inputs, &mut loader, &Dialect::GAWK, &mut Sources::default());
        assert!(matches!(&result, Err(Failure::Unreadable(why)) if why.contains(cause)), "{result:?}");
    }
}

#[test]
fn a_loader_that_refuses_files_still_has_inplace() {
    let file = folder("refused", &[("a.awk", "")]).join("a.awk");
    assert!(check(format!("@include \"{}\"", file.display())).text().contains("files cannot be read here"));
    assert_eq!(check("@include \"inplace\"\n@include \"inplace.awk\"").program.unwrap().rules.len(), 3);
}
