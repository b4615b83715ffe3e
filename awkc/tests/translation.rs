//! Snapshots of awk above the Rust that it becomes. They show that the Rust is readable; the cases show that it is right.

use awkc::compiler::load::{Input, Loader};
use awkc::compiler::source::Sources;
use awkc::compiler::{Options, Translation, parser, translate};

fn translated(name: &str, awk: &str, optimise: bool) -> Translation {
    let options = Options { optimise, ..Options::default() };
    let (input, mut sources) = (Input::Text { name: format!("{name}.awk"), text: awk.into() }, Sources::default());
    let Ok(program) = parser::parse(&[input], &mut Loader::none(), &options.settings.dialect, &mut sources) else {
        panic!("{name} does not parse")
    };
    translate(&program, &sources, &options).expect("it translates")
}

fn snapshot(name: &str, awk: &str, optimise: bool) {
    let translation = translated(name, awk, optimise);
    let rust = translation.to_rust().expect("syn accepts it");
    let shown = format!("{awk}\n\n----\n{}----\n{rust}", translation.explanation);
    insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(name, shown) });
}

macro_rules! snapshots {
    ($($name:ident: $awk:expr,)*) => {$(
        #[test]
        fn $name() {
            snapshot(stringify!($name), $awk, true);
        }
    )*};
}

snapshots! {
    aggregates: r#"$9 == 200 { hits[$1]++; bytes += $10 } END { for (host in hits) print host, hits[host] / bytes }"#,
    numbers: "BEGIN { for (i = 1; i <= 10; i++) { half = i / 2; if (i % 3 == 0) continue; print i * i, half } }",
    unset_and_given: r#"$1 > limit { n++ } END { print n }"#,
    strings: r#"{ out = ""; for (i = length($0); i > 0; i--) out = out substr($0, i, 1); print toupper(out) "!" }"#,
    formats: r#"{ printf "%-8s %5.1f%%\n", $1, $2 * 100; printf format, $1 > "/dev/stderr" }"#,
    fields_and_regexes: r#"/^a/, /z$/ { if (gsub(/o+/, "0", $2)) $(NF + 1) = "changed"; print }"#,
    getline: r#"BEGIN { while (("date" | getline line) > 0) lines[++n] = line }"#,
    function_copies: "function show(x) { print x }\nBEGIN { show(1); show(\"a\") }",
    recursion: "function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2) }\nBEGIN { print fib(30) }",
    arrays_of_arrays: "function size(x) { return isarray(x) ? length(x) : 1 }\n{ tree[$1][$2]++ } END { print size(tree[\"a\"]) }",
    switch: r#"{ switch ($1) { case 1: case "one": print 1; break; case /^t/: print 2; default: next } }"#,
    rust_keywords: "function fn(self, rt) { print self rt }\nBEGIN { type = 1; type_ = 2; fn(type, type_) }",
    comments: "#!/usr/bin/awk -f
# What the script is for.

# Says it aloud.
function say(text) {
    #/ Not a doc comment.
    print text \"#\" # After the code.
}

# Written out where it is called.
function double(n) { return 2 * n }

# For each match.
/#/ {
    say(double($1))

    # Before the end.
}
END { say(1) } # The last word.",
}

#[test]
fn general_translation() {
    snapshot("general_translation", "{ n++; seen[$1] += $2 } END { printf \"%d\\n\", n }", false);
}

#[test]
fn a_comment_stays_one_line_that_rustc_takes() {
    let rust = translated("comment", "{ print } # a\u{202e}b\rc\0d", true).to_rust().expect("syn accepts it");
    assert!(rust.contains("// abcd\n"), "{rust}");
}
