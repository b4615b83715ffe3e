//! The ways to write a program and its options.

use awkc_macros::{awk, include_awk};

#[test]
fn a_string_takes_what_rust_would_not_tokenize() {
    let program = awk!(r#"/a\.b/ { sub(/[(]/, "&\&"); print } // { n++ } END { print n "\033" } # it's /* fine"#);
    assert_eq!(program.run_str("a.b(\naxb\n").unwrap(), "a.b((\n2\x1b\n");
    assert_eq!(awk!(b"BEGIN { print length(\"\xff\") }").run_str("").unwrap(), "1\n");
    assert_eq!(awk!("").run_str("a\n").unwrap(), "");
}

#[test]
fn bare_awk_keeps_its_blanks_and_line_ends() {
    let program = awk! {
        # A comment, as in https://example.com
        function twice(x) { return x x }
        /a  b/
        { n = 1; print n (2), twice(n), n++ + ++n, n - -1, 1e3, "//" }
        END {
            print NR
            print $NF
        }
    };
    assert_eq!(program.run_str("a  b\na b\n").unwrap(), "a  b\n12 11 4 4 1000 //\n12 11 4 4 1000 //\n2\nb\n");
}

#[test]
fn bare_awk_may_be_one_pattern_or_one_action() {
    assert_eq!(awk!(NF).run_str("a\n\nb\n").unwrap(), "a\nb\n");
    assert_eq!(awk!(NR == 2, NR == 3).run_str("1\n2\n3\n4\n").unwrap(), "2\n3\n");
    assert_eq!(awk! { { print $2 } }.run_str("a b\n").unwrap(), "b\n");
}

#[test]
fn an_error_names_the_line_of_the_rust_file() {
    let line = line!();
    let bare = awk! {
        { print 1 / $1 }
    };
    let string = awk!(
        "BEGIN { }
        { print 1 / $1 }"
    );
    for (program, line) in [(bare, line + 2), (string, line + 6)] {
        assert_eq!(program.run_str("0\n").unwrap_err().place(), Some(&*format!("{}:{line}", file!())));
    }
    assert_eq!(awk!("\n{ print 1 / $1 }").run_str("0\n").unwrap_err().place(), Some("<awk!>:2"));
}

#[test]
fn a_file_is_found_beside_the_caller_or_the_manifest() {
    for program in [include_awk!("awk/ratio.awk"), include_awk!("tests/embedded/awk/ratio.awk", sandbox = true)] {
        assert_eq!(program.run_str("3 4\n").unwrap(), "1.5\n");
        assert_eq!(program.run_str("3 0\n").unwrap_err().place(), Some("tests/embedded/awk/ratio.awk:2"));
    }
    assert_eq!(awk! { @include "awk/lib/double"; { print double($1) } }.run_str("4\n").unwrap(), "8\n");
}

#[test]
fn the_string_form_works_inside_macro_rules() {
    macro_rules! wrapped {
        ($source:expr) => { awk!($source) };
        ($source:literal, $name:ident, $function:expr) => { awk!($source, functions = { $name: $function }) };
        () => { awk!("{ print $2 }") };
    }
    assert_eq!(wrapped!("{ print $1 }").run_str("a b\n").unwrap(), "a\n");
    assert_eq!(wrapped!().run_str("a b\n").unwrap(), "b\n");
    assert_eq!(wrapped!("BEGIN { print f() }", f, || 7).run_str("").unwrap(), "7\n");
}

#[test]
#[allow(dead_code, non_camel_case_types)]
fn the_names_around_a_call_neither_hide_nor_are_hidden() {
    struct Result;
    struct String;
    struct Option;
    struct Value;
    struct Ok;
    struct Some;
    struct u8;
    mod awk {
        pub fn program() -> i32 {
            7
        }
    }
    let program = awk!("BEGIN { self = type = f(); print self type }", functions = { f: awk::program });
    assert_eq!(program.run_str("").unwrap(), "77\n");
    assert_eq!(include_awk!("awk/ratio.awk").run_str("1 1\n").unwrap(), "2\n");
}

#[test]
fn the_options_take_effect() {
    let posix = awk!({ BEGIN { gensub = 1; RS = "ab" } { print gensub $0 } }, dialect = "posix");
    assert_eq!(posix.run_str("1ab2").unwrap(), "11\n1b2\n");
    let mawk = awk!("{ print length() }", dialect = "mawk");
    assert_eq!(mawk.runner().utf8(true).run_str("é\n").unwrap(), "2\n");
    let sandboxed = awk!(r#"BEGIN { system("true") }"#, sandbox = true);
    assert!(sandboxed.run_str("").unwrap_err().message().contains("sandbox"));

    let mut warnings = Vec::new();
    awk!(r#"BEGIN { x = sprintf("%lx", 1) }"#, lint = true).runner().stderr(&mut warnings).run().unwrap();
    assert!(str::from_utf8(&warnings).unwrap().contains("`l` means nothing"));
}

#[test]
#[expect(deprecated, reason = "this is how the macro warns")]
fn an_undefined_function_is_fatal_only_when_reached() {
    let program = awk!("/x/ { missing() }");
    assert_eq!(program.run_str("a\n").unwrap(), "");
    assert!(program.run_str("x\n").unwrap_err().message().contains("`missing` is not defined"));
}

#[test]
fn big_numbers_are_an_option() {
    let program = awk!("{ sum += $1 } END { print sum, 2 ^ 70 + 1 }", bignum = true);
    let output = program.run_str("18446744073709551615\n2\n").unwrap();
    assert_eq!(output, "18446744073709551617 1180591620717411303425\n");
}
