//! Each pass alone: snapshots of awk above the IR that the pass makes of it. None of this needs rustc.

use awkc::compiler::load::{Input, Loader};
use awkc::compiler::source::Sources;
use awkc::compiler::{Options, ast, intermediate, parser, translate};
use awkrt_syntax::dialect::{Dialect, Settings};

fn parse(awk: &str) -> (ast::Program, Sources) {
    let (input, mut sources) = (Input::Text { name: "test.awk".into(), text: awk.into() }, Sources::default());
    let program = parser::parse(&[input], &mut Loader::none(), &Options::default().settings.dialect, &mut sources);
    (program.unwrap_or_else(|failure| panic!("{awk} does not parse: {failure:?}")), sources)
}

/// The IR of `awk` after the `passes` alone.
fn after(passes: &str, awk: &str) -> String {
    let (program, sources) = parse(awk);
    let chosen = |name: &str| passes.split(' ').any(|pass| pass == name);
    intermediate(&program, &sources, &Options::default(), chosen).expect("it is lowered")
}

/// What the runtime is told about threads and lookups, with the checks for threads in the order of the code.
fn plan(awk: &str) -> String {
    let (program, sources) = parse(awk);
    let translation = translate(&program, &sources, &Options::default()).expect("it translates");
    let rust: String = translation.to_rust().expect("syn accepts it").split_whitespace().collect();
    let lists = |name: &'static str| {
        let starts = rust.match_indices(name).filter_map(|(at, _)| rust[at + name.len()..].strip_prefix(":&["));
        starts.map(move |rest| {
            let mut depth = 1;
            let is_within = |c: &char| {
                depth += i32::from(*c == '[') - i32::from(*c == ']');
                depth > 0
            };
            format!("{name}: {}\n", rest.chars().take_while(is_within).collect::<String>().trim_end_matches(','))
        })
    };
    let lists: String =
        ["shared", "counted", "consulted", "kept", "merged", "lookups"].into_iter().flat_map(lists).collect();
    let is_check = |call: &&str| {
        ["serial", "checkpoint", "rank", "addend", "subtrahend", "takes_notes"].iter().any(|it| call.starts_with(it))
    };
    let checks: Vec<&str> = rust.split("rt.").filter_map(|rest| rest.split('(').next()).filter(is_check).collect();
    let verdict = &translation.explanation[translation.explanation.find("runs ").expect("it has a verdict")..];
    format!("{verdict}{lists}checks: {}\n", checks.join(" "))
}

/// The lines in which workers note values for the main thread.
fn notes(awk: &str) -> String {
    let (program, sources) = parse(awk);
    let translation = translate(&program, &sources, &Options::default()).expect("it translates");
    let rust = translation.to_rust().expect("syn accepts it");
    rust.lines().filter(|line| line.contains("note")).map(|line| line.trim().to_owned() + "\n").collect()
}

fn snapshot(name: &str, programs: &[&str], show: impl Fn(&str) -> String) {
    let shown: Vec<String> =
        programs.iter().map(|awk| format!("# {}\n{}", awk.replace('\n', "\n# "), show(awk))).collect();
    insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(name, shown.join("\n")) });
}

macro_rules! passes {
    ($($name:ident after $passes:literal: [$($awk:expr),* $(,)?])*) => {$(
        #[test]
        fn $name() {
            snapshot(stringify!($name), &[$($awk),*], |awk| after($passes, awk));
        }
    )*};
}

passes! {
    lowering after "": [
        "{ print x, f(x), x++ } function f(v) { x = 2 }",
        "{ a[b[1]] = b[2]; a[1] *= a[2]; a[1] += a[2]; print a[1] > a[2] }",
        r#"{ print x (CONVFMT = "%d") }"#,
        r#"{ switch ($1) { case 1: case "a": x = 1; break; default: x = 2 }; switch (x) { case 1: y++; case 2: y-- } }"#,
    ]
    symbols after "symbols": ["{ SYMTAB[$1] += 1; list[1] = total }", r#"{ print SYMTAB["total"]; total = 1 }"#]
    inline after "inline": [
        "function max(a, b) { if (a > b) return a; return b } { print max($1, 2) }",
        "function add(t, k) { t[k]++ } function both(k) { add(p, k); add(q, k) } { both($1) }",
        "function ratio(a, b) { return a / b } { x = ratio($1, $2) }",
        "function count(n) { n++; return n } function say(x) { print x } function down(n) { return n ? down(n - 1) : 0 }
{ say(count(down(2))) }",
    ]
    forward after "inline forward": [
        "function at(s, i) { return substr(s, i, 1) } { print at($0, n) }",
        "function twice(v) { return v v } { print twice($1), twice($1 + 1), twice(a[1]) }",
        "function set(v) { x = 0; return v v } function cut(v) { $1 = 0; return v v } { print set(x), cut($1) }",
        "function pick(c, v) { return c ? v : 0 } { print pick($1, a[1]), pick($1, x + 1) }",
        "function swap(p, q) { return q p } { print swap(a[1], a[2]); print swap(a[1], b[2]) }",
        "function ratio(a, b) {\nreturn a / b }\n{ print ratio($1, $2) }",
        "{ $1 && n++; $2 || m++; $3 ? p++ : q++; x + 1 }",
    ]
    constants after "constants": [
        r#"{ printf "%s=%5d%c\n", $1, $2, $3; printf "%d %d", 1; printf "%*d", 1, 2; x = sprintf("%d", 1, 2) }"#,
        r#"{ print $0 ~ "a" "b"; split($0, p, ", "); split($0, p, "|"); sub("c", "d") }"#,
    ]
    joins after "normalise": [
        r#"{ s = s $1; p = $1 p; w = "(" w ")"; d = d d; c = x $1 }"#,
        r#"{ s = (s == "" ? "" : s ",") $1; t = NR == 1 ? $1 : t "," $1 }"#,
        "function f() { while (0) ; } { s = s f(); t = s f() }",
        "{ a[$1] = a[$1] $2; a[b[1]] = a[b[1]] 1; a[1] = a[1] a[2]; a[1] = a[2] 1; a[length(a)] = a[length(a)] 1 }",
    ]
    sums after "normalise": ["{ x = $1 + x; y = $1 - y; a[1] = a[1] - $1; a[2] = 3 + a[2]; a[3] = a[3] + a[4]; z = $1 ? z + 1 : z }"]
    conditions after "normalise": [
        "{ if (NR == 1) m = $1; else if (m < $1) m = $1; if ($1) ; else print; if (0) x = 1; else x = 2 }",
        "{ a[1] = $1 ? 1 : a[1]; a[2] = $1 && a[2] > 1 ? a[2] : 1; a[3] = $1 && a[3] > 1 ? 1 : a[3] }",
        r#"{ while ((getline line < "f") > 0) print line; if (sub(/a/, "", $1)) print; if (getline x) print }"#,
    ]
    specialise after "specialise infer": [
        r#"function id(x) { return x } function outer(x) { return id(x) } { print outer(1), outer("a"), outer($1) }"#,
        r#"function even(x, n) { return n ? odd(x, n - 1) : x } function odd(x, n) { return even(x, n) }
{ print even(1, 2), even("a", 2) }"#,
    ]
    infer after "infer": [
        "BEGIN { for (i = 0; i < 9; i++) { half = i / 2; doubled = 1; doubled *= 2 } print half + 0 }",
        r#"{ n++; m++; word = $1; line = $0; print line "", word < 1; if (NF) last = $2 } END { print n, m + 0, last }"#,
        "function f(t, a, b, c, d) { t[1] = 1; if (a) b = c = 1; d = a > 1; return b + 0 c d } { f(p, 1); f(q); split($0, r) }",
        r#"{ $2 = 1; x = $1; y = $2; print x, y, z = gensub(/a/, "", 1, $1), w = gensub(/a/, "", 1, "b") }"#,
        "{ a = NR; b = NF; c = RSTART; d = NR % 2; e = NF % 2; f = int(NF / 2); g = -NF; print a b c d e f g }",
        r#"BEGIN { x = 1; getline; print x; y = 1; getline < "f"; print y; while (getline) { print z; z = 1 } }"#,
    ]
    assignments after "infer": [
        r#"BEGIN { x = 1; while (n++ < 2) { print x; getline } }"#,
        "{ switch ($1) { default: if ($2) break; x = 1 } print x }",
    ]
    numbers_as_text after "infer": [
        r#"function f(c,  v) { v = 0.5; if (c) v = "a"; return v "" } { g = 0.5; if ($1) g = "a"; print f($1), g "" }"#,
        r#"function f(c,  v) { v = 0.5; if (c) v = "a"; CONVFMT = "%d"; return v "" } { print f($1) }"#,
    ]
    unchanged_arms after "normalise": ["{ a[1] = !(a[1] > 1 && $1) ? a[1] : 1; a[2] = !(a[2] > 1 && $1) ? 1 : a[2]; a[3] = !(a[3] > 1) && $1 ? a[3] : 1 }"]
    whole_formats after "constants infer narrow": [r#"{ x = sprintf("%d%3d", NF, NF); print x }"#]
    merged_calls after "infer tidy": [
        "function g() { x++; return 1 } function f(v) { v = v + 0; return v * 2 + g() + (x * 2 + g()) } { print f(NF) }",
    ]
    labels after "infer tidy": [
        "{ while (NF) if (a++ > 1) print 1; else if (b++ > 1) print 2; else if (c++ > 1) break; else if (d++ > 1) print 4
else if (e++ > 1) print 5 }",
    ]
    narrow after "infer narrow": [
        r#"{ if (NR % 2 == 0) a[NR * -1] = NR % 2; x = int(NR / 2); print $(int(NR / 2)), int(NF), 1 / (NR % 2) < 0 }"#,
    ]
    tidy after "infer tidy": [
        "function f(n,  a, b, k, s) { a = 1; if (n) { b = 2; print b } for (k in t) print k; while (n--) { s = n \"\"; print s } return a } { f(1) }",
        r#"{ whole = NF; whole = +whole; word = $1 ""; word = word ""; count = NF; count = count ""; print whole, word, count }
{ field = $1; field = +field; print field ""; number = 2.5 * NF; number = number ""; print number + 0 }"#,
        "function g() { x++; return 1 } { print g(); y = g() + g(); z = x + g(); if (g() > 1) print }",
        r#"{ s = $1; sub(/a/, "", s); n = gsub(/b/, s, s); if (n) print; else if (k++ > 1) print s }"#,
    ]
}

#[test]
fn gawks_order_is_kept_only_for_the_arrays_that_show_it() {
    let settings = Settings { dialect: Dialect::GAWK_5_4, ..Settings::default() };
    let ordered = |awk: &str| {
        let (program, sources) = parse(&format!("END {{ {awk} }}"));
        let ir = intermediate(&program, &sources, &Options { settings, ..Options::default() }, |_| true)
            .expect("it is lowered");
        let names =
            ir.lines().filter(|line| line.ends_with("in order")).filter_map(|line| line.split([' ', '[']).nth(1));
        names.collect::<Vec<_>>().join(" ")
    };
    for (awk, expected) in [
        ("for (k in a) print k; b[1]", "a"),
        ("for (k in a) print 1", ""),
        ("for (k in a) if (a[k] > 1) n++; else delete a[k]", ""),
        ("for (k in a) b[k] += a[k]", ""),
        ("for (k in a) b[k] += a[k]; for (k in b) print k", "a b"),
        ("for (k in a) sum += a[k]", "a"),
        ("for (k in a) b[k] = n++", "a"),
        ("for (k in a) b[a[k]] = k", "a"),
        ("for (k in a) if (a[k]) break", "a"),
        ("for (k in a) n++; print k", "a"),
        ("asort(a, b)", "a"),
    ] {
        assert_eq!(ordered(awk), expected, "{awk}");
    }
}

#[test]
fn every_spelling_of_a_maximum_is_one_statement() {
    let helper = "function max(a, b) { return a < b ? b : a } function raise(t, k, v) { if (t[k] < v) t[k] = v }";
    let normal = |statement: &str| after("inline forward normalise", &format!("{helper} {{ {statement} }}"));
    for spelling in ["if (m < $2) m = $2", "m = m < $2 ? $2 : m", "m = $2 > m ? $2 : m", "m = max(m, $2)"] {
        assert_eq!(normal(spelling), "Record\n  if ($2 > m)\n    m = $2\n", "{spelling}");
    }
    for spelling in ["m[$1] = max(m[$1], $2)", "raise(m, $1, $2)", "m[$1] = m[$1] < $2 ? $2 : m[$1]"] {
        assert_eq!(normal(spelling), "Record\n  if ($2 > m[$1])\n    m[$1] = $2\n", "{spelling}");
    }
}

#[test]
fn a_function_that_is_called_in_very_many_places_stays_one() {
    let calls = |count: usize| {
        after("inline", &format!("function twice(n) {{ return n + n }} {{ {} }}", "x = twice(x); ".repeat(count)))
    };
    assert!(!calls(100).contains("twice(") && calls(400).contains("twice("));
}

#[test]
fn a_sort_makes_only_the_array_that_it_fills_dynamic() {
    let ir = after("infer", "END { source[1] = into[1] = alone[1] = 1; asort(source, into); asort(alone) }");
    assert!(ir.starts_with("global source[]: MaybeNum\nEnd\n"), "{ir}");
}

#[test]
fn only_a_long_run_of_like_statements_becomes_a_table() {
    let run = |count: usize, statement: fn(usize) -> String| {
        after("tables", &format!("BEGIN {{ {} }}", (0..count).map(statement).collect::<Vec<_>>().join("; ")))
    };
    let table = run(40, |n| format!("a[n++] = \"w{n}\"; b[{n}] = 1"));
    assert!(table.contains("for %0, %1 in [\"w0\", 0; \"w1\", 1; ") && table.ends_with("    b[%1] = 1\n"), "{table}");
    assert_eq!(table.lines().count(), 6, "{table}");
    let uneven =
        run(150, |n| format!("a[{n}] = {n}; b[{n}] = \"w\"{}", if n % 7 == 0 { "; a[\"k\"] = \"v\"" } else { "" }));
    assert_eq!(uneven.lines().count(), 5, "{uneven}");
    assert!(!run(20, |n| format!("a[{n}] = 1")).contains("for"));
    assert!(!run(40, |n| format!("a[{n}] = {n} / x")).contains("for"));
}

#[test]
fn specialisation_follows_calls_to_any_depth_until_its_budget_is_spent() {
    let chain = |depth: usize, padding: &str| {
        let functions: String =
            (0..depth).map(|n| format!("function f{n}(x) {{ {padding} return f{}(x) }}\n", n + 1)).collect();
        after(
            "specialise infer",
            &format!("{functions} function f{depth}(x) {{ return x }} {{ print f0(1), f0(\"a\") }}"),
        )
    };
    assert!(chain(8, "").contains("f8'(x: "));
    let large = chain(8, &"print x, x, x, x; ".repeat(200));
    assert!(large.contains("f0'(") && !large.contains("f8'("));
}

#[test]
fn relays() {
    let programs = [
        "{ $2 = 1 }\n!($1 in first) { first[$1] = $0; order[++n] = $1 }",
        "!($1 in id) { id[$1] = ++n; if (n > 9) share[$1] = $($2) }",
        "{ switch ($3) { case 1: if (!($1 in id)) { id[$1] = ++n; break } print $2 } }",
        "function f(  t) { t = t + n; if (!($1 in id)) id[$1] = n = t + 1; while (0) ; } { f() }",
        "{ switch ($3) { default: if ($1 in id) break; id[$1] = ++n; total += $2 } }",
    ];
    snapshot("relays", &programs, |awk| plan(awk) + &notes(awk));
}

#[test]
fn plans() {
    let programs = [
        "{ n++; sum -= $1; all = all $2; last = $3; per[$1] += $2; seen[$1]; name[$1] = $2 } END { print n, sum, all, last }",
        "{ if ($1 > a) a = $1; if (b >= $1) b = $1; c = c > $1 ? c : $1; if (NR == 1 || $1 + 0 < d) d = $1 } END { print a b c d }",
        r#"{ if (!($1 in lo) || $2 <= lo[$1]) lo[$1] = $2; if ($2 != "NA" && $2 > hi[$1]) hi[$1] = $2 }"#,
        "{ if ($1 > m) m = $2 } END { print m }",
        "{ text = $1 text } END { print text }",
        r#"{ OFS = "-"; if ($1 in known) print known[$1], limit; else exit }"#,
        r#"{ n = split($0, word); for (i = 1; i <= n; i++) if (match(word[i], /a/)) print RSTART }"#,
        "{ for (i = NF; i > 0; i--) print $i; for (i = 1; i <= $1 + 0; i++) print; for (i = 1; i <= NF; i++) i-- }",
        r#"$1 == "x" { split($0, word) } { print word[1] }"#,
        "function fill(t) { while (0) ; t[1] = 1 } NF { fill(kept) } { print length(kept) }",
        r#"{ key = tolower($1) ":" $2; if (!seen[key]++) print names[$3, toupper($4)] } END { print pairs["a"] }"#,
        "{ print names[$3, toupper($4)], $1 ? other[$2] : 0, fixed[\"a\"] }",
        r#"/a/, /b/ { print PROCINFO["pid"] }"#,
        "!($1 in id) { id[$1] = ++n }\n{ print $2; total[id[$1]] += $3 * 2; lines++ }",
        "$2 > top[$1] { top[$1] = $2; line[$1] = $0 }\n/x/ { by[$1][$2]++ }\n/y/ { exit }",
        "{ for (i = 1; i <= NF; i++) if (!($i in first)) first[$i] = NR }",
        "!seen[$1]++",
        "{ for (i = 1; i <= NF; i++) if ($i) i = 1 }",
    ];
    snapshot("plans", &programs, plan);
}

#[test]
fn formats_stay_whole_where_they_may_be_linted() {
    let is_whole = |awk: &str| after("constants", awk).contains("sprintf");
    assert!(!is_whole(r#"{ x = sprintf("%d", $1) }"#) && is_whole(r#"{ LINT = 1; x = sprintf("%d", $1) }"#));
}
