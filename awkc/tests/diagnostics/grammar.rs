//! Which programs are awk, and how their operators group. Where gawk is installed, it judges the same rows.

use std::process::{Command, Stdio};

use awkc::compiler::ast::{ExprKind, Pattern};
use awkrt_syntax::dialect::Dialect;

use crate::{check, check_in};

const VALID: &[&str] = &[
    "",
    "#!/usr/bin/awk -f\r\nBEGIN {\r\n  x = 1 \\\r\n + 2 }\r\n",
    "BEGIN { }\n;\nEND { } /a/,\n/b/",
    "{ if (1) ; else\n\n ; do x++; while (0) y++ }",
    "{ if (1) { }\n\n else { } }",
    "{ for (;\n;\n) break; for (print 1; 0; delete a) ; for (k in a[1]) continue }",
    "{ switch (1) { case -1: case \"a\": case /a/: case /a/: case @/b/: break; default: } }",
    "{ print (1, 2) > \"f\" 1; print (1)(2); print (1, 2) in a, 3; print | \"c\"; printf(\"\") |& \"c\" }",
    "{ x = 1 &&\n 2 ||\n 3 ?\n 4 :\n 5 }",
    "{ print /[/]/, /[]/]/, /[^]/]/, /[[:alpha:]/]/, /\\//, 1 /=/ }",
    "{ print length, length(), length (1), substr (1, 2), _\"a\", 1 / (0) }",
    "{ sub(/a/, \"b\", \"a\" \"b\"); delete (a); x = @/a/; f(@/a/); @x(1) }",
    "func f(and, switch,\n g) \n { return and switch } function g() { } BEGINFILE { nextfile }",
    "function f(BEGINFILE) { } BEGINFILE { getline x < \"f\" }",
    "@namespace \"n\"\nfunction and(a, b) { return awk::and(a, b) } { gensub = include = 1 }",
];

const INVALID: &[&str] = &[
    "; { }",
    "BEGIN { } ; ;",
    "{ if (1) }",
    "{ 1 + x = 2 }",
    "{ (x) = 2 }",
    "{ $1++ = 2 }",
    "{ ++1 }",
    "{ $getline }",
    "{ $(1, 2) in a }",
    "{ x = (1, 2) }",
    "{ print (1, 2), 3 }",
    "{ print () }",
    "{ print > \"a\" > \"b\" }",
    "{ print @/a/ }",
    "{ for (k in a; 0; ) ; }",
    "{ break }",
    "{ switch (1) { case 1: continue } }",
    "{ switch (1) { case 1: case \"1\": } }",
    "{ switch (1) { default: default: } }",
    "{ return }",
    "ENDFILE { nextfile }",
    "BEGINFILE { getline }",
    "{ sub(/a/, \"b\", (x)) }",
    "{ rand(1) }",
    "{ index(1, /a/) }",
    "{ f = 1; f(1) }",
    "{ a::if = 1 }",
    "{ a::b::c = 1 }",
    "{ @NR() }",
    "function and(a) { }",
    "function NR() { }",
    "function f() { } function f() { }",
    "function f(a, a) { }",
    "function f(f) { }",
    "function f(NR) { }",
    "function f(a::b) { }",
    "function f(g) { g() }",
    "function f() { } { f[1] = 1 }",
    "@namespace \"gensub\"",
    "@load \"no-such-extension\"",
];

/// Statements, beside the same with their grouping spelt out.
const GROUPINGS: &[(&str, &str)] = &[
    ("print -2 ^ 2, 2 ^ -1 * 4, 2 ^ 3 ** 2, !0 ^ 0", "print -(2 ^ 2), (2 ^ (-1)) * 4, 2 ^ (3 ^ 2), !(0 ^ 0)"),
    ("print 1 \" \" -1, 1 !0, 1 ++b, a ++ b", "print 1 (\" \" - 1), 1 (!0), 1 (++b), (a++) b"),
    ("print 8 - 4 - 2, 8 / 4 / 2, 1 2 < 2", "print (8 - 4) - 2, (8 / 4) / 2, (1 2) < 2"),
    ("print 1 && a = 2, 1 < b = 3, 0 ? 1 : c = 4", "print 1 && (a = 2), 1 < (b = 3), 0 ? 1 : (c = 4)"),
    ("print 1 in x == 0, 1 < 2 in x, 1 ~ 2 < 3", "print (1 in x) == 0, (1 < 2) in x, 1 ~ (2 < 3)"),
    ("print $NF - 1, $1 ^ 2, $a++, $++b, $$c++++", "print ($NF) - 1, ($1) ^ 2, $(a)++, $(++b), $($(c)++)++"),
    ("print (getline a < \"/dev/null\" \"x\")", "print (getline a < \"/dev/null\") \"x\""),
    ("print (\"echo\" \" 1\" | getline a + 1 > 0)", "print ((((\"echo\" \" 1\") | getline a) + 1) > 0)"),
    ("print \"a\" ~ (/a/)", "print \"a\" ~ ($0 ~ /a/)"),
    ("print 011, 018, 0x1F, 01.5, 1e, 1e+2, 1.2.3", "print 9, 18, 31, 1.5, 1 e, 100, 1.2 0.3"),
    (r#"print "\x414\1011\q\/" _"a""#, r#"print "A4A1q/" dcgettext("a")"#),
];

/// Whether gawk succeeds, and its output.
fn gawk(arguments: &[&str]) -> Option<(bool, Vec<u8>)> {
    let Ok(output) = Command::new("gawk").args(arguments).stdin(Stdio::null()).output() else {
        assert!(std::env::var_os("CI").is_none(), "gawk is not installed");
        println!("skipped the comparison with gawk, which is not installed");
        return None;
    };
    Some((output.status.success(), output.stdout))
}

/// The tree of a program, without its spans.
fn shape(program: &str) -> String {
    let checked = check(program);
    let tree = format!("{:?}", checked.program.as_ref().unwrap_or_else(|| panic!("{}", checked.text())));
    tree.split("Span {").map(|piece| piece.split_once('}').map_or(piece, |(_, after)| after)).collect()
}

#[test]
fn programs_are_accepted_and_refused_as_by_gawk() {
    for (programs, is_valid) in [(VALID, true), (INVALID, false)] {
        for program in programs {
            let checked = check(program);
            assert_eq!(checked.program.is_some(), is_valid, "{program}\n{}", checked.text());
            assert!(gawk(&["-e", "BEGIN { exit }", "-e", program]).is_none_or(|(ok, _)| ok == is_valid), "{program}");
        }
    }
}

#[test]
fn operators_group_as_in_gawk() {
    for (bare, spelt_out) in GROUPINGS {
        let [bare, spelt_out] = [bare, spelt_out].map(|statement| format!("BEGIN {{ {statement} }}"));
        assert_eq!(shape(&bare), shape(&spelt_out), "{bare}");
        assert_eq!(gawk(&[&bare]), gawk(&[&spelt_out]), "{bare}");
    }
}

#[test]
fn names_take_their_namespace() {
    assert_eq!(
        shape("@namespace \"n\"\nfunction f(p) { return p x NR MY_X awk::y g() }"),
        shape("function n::f(p) { return p n::x NR n::MY_X y n::g() }")
    );
}

#[test]
fn dialects_lack_what_they_should() {
    let dialects = [Dialect::GAWK, Dialect::TRADITIONAL, Dialect::MAWK, Dialect::POSIX];
    for (program, valid) in [
        ("{ print |& \"c\" }", [true, false, false, false]),
        ("{ a[1][2] = 1 }", [true, false, false, false]),
        ("{ close(1, \"to\") }", [true, false, false, false]),
        ("{ x = 2 ** 2 }", [true, true, true, false]),
        ("{ x = 1 ?\n 2 : 3 }", [true, true, true, false]),
        ("{ switch = gensub = BEGINFILE = 1 }", [false, true, true, true]),
        ("{ func = 1 }", [false, false, true, true]),
        ("{ systime = 1 }", [false, true, false, true]),
        ("function f(RT) { }", [false, true, true, true]),
    ] {
        assert_eq!(dialects.map(|dialect| check_in(dialect, program).program.is_some()), valid, "{program}");
    }
    let rules = check_in(Dialect::POSIX, "011").program.unwrap().rules;
    assert!(matches!(&rules[0].pattern, Pattern::Expr(number) if number.kind == ExprKind::Num(11.0)));
}

#[test]
fn mawk_keeps_a_backslash_that_starts_no_escape() {
    let rules = check_in(Dialect::MAWK, r#""\.\/\t""#).program.unwrap().rules;
    assert!(matches!(&rules[0].pattern, Pattern::Expr(text) if text.kind == ExprKind::Str(b"\\.\\/\t".into())));
}

#[test]
fn a_program_cut_short_anywhere_is_accepted_or_explained() {
    for program in VALID.iter().chain(INVALID) {
        for end in 0..program.len() {
            let checked = check(&program[..end]);
            assert_eq!(checked.program.is_none(), checked.text().starts_with("error"), "{}", &program[..end]);
        }
    }
}

#[test]
fn only_gawk_5_2_refuses_a_division_by_zero_that_may_never_run() {
    for program in ["{ x = 1 / 0 }", "{ x = y % -0 }"] {
        let is_accepted = |dialect| {
            let mut loader = awkc::compiler::load::Loader::none();
            crate::check_inputs(&[crate::text_input(program)], &mut loader, dialect).program.is_some()
        };
        assert_eq!([Dialect::GAWK, Dialect::GAWK_5_2, Dialect::GAWK_5_4].map(is_accepted), [true, false, true]);
    }
}
