//! Large programs pass, and absurd ones get a short error.

use awkc::compiler::stack::on_large_stack;

use crate::check;

/// Each way to nest or chain: what comes before the middle and after it, and how often it may be repeated.
const SHAPES: &[(&str, &str, usize)] = &[
    ("(", ")", 1990),
    ("a[", "]", 1990),
    ("f(", ")", 1990),
    ("!", "", 1990),
    ("$", "", 1990),
    ("getline < ", "", 1990),
    ("1 ? ", " : 1", 1990),
    ("{", "}", 1990),
    ("if (1) {", "}", 1990),
    ("while (1) ", "", 1990),
    ("", " + 1", 19_990),
    ("", " && 1", 19_990),
    ("", " in a", 19_990),
    ("", "[1]", 19_990),
    ("", " | getline", 19_990),
    ("x = ", "", 19_990),
    ("2 ^ ", "", 19_990),
    ("1 ? 2 : ", "", 19_990),
];

fn repeated(before: &str, after: &str, times: usize) -> String {
    format!("BEGIN {{ {}x{} }}", before.repeat(times), after.repeat(times))
}

fn is_accepted(program: String) -> bool {
    on_large_stack(|| check(program).program.is_some())
}

fn assert_too_deep(program: String) {
    let said = check(program).text();
    assert!(said.starts_with("error") && said.contains("nest") && said.len() < 1000, "{said}");
}

#[test]
fn depth_is_bounded_in_every_shape() {
    for &(before, after, times) in SHAPES {
        assert!(is_accepted(repeated(before, after, times)), "{before}x{after}");
        assert_too_deep(repeated(before, after, 200_000));
    }
}

#[test]
fn chains_inside_chains_count_together() {
    assert_too_deep(repeated("(", &format!("{})", " + 1".repeat(300)), 100));
}

#[test]
fn else_if_and_concatenation_are_not_depth() {
    assert!(is_accepted(repeated("if (1) y++; else ", "", 10_000)));
    assert!(is_accepted(repeated("", " 1", 10_000)));
}

#[test]
fn long_lines_and_junk_make_short_printable_messages() {
    let long = "x".repeat(1 << 20);
    let junk: Vec<u8> = (0..=255).rev().filter(|&byte| byte != b'\n').cycle().take(1 << 16).collect();
    for program in [format!("{{ ({long} ; {long}").into_bytes(), format!("{long}()").into_bytes(), junk] {
        let said = check(program).text();
        assert!((1..2000).contains(&said.len()), "{}", said.len());
        assert!(!said.contains(|c: char| c.is_control() && c != '\n'), "{said:?}");
    }
}
