//! The warnings that `mistakes` does not show, and programs that must get none.

crate::snapshots! {
    array_never_set: "$1 in wanted";
    unused_function: "function down(n) { if (n) down(n - 1) }\n{ print }";
    function_of_another_language: "{ print len($1) }";
    extension_not_loaded: "{ print ord($1) }";
    too_many_arguments: "function show(x) { print x }\n{ show($1, $2) }";
    global_loop_variable: "function sum(list,    total) {\n    for (k in list) total += list[k]\n    return total\n}";
    format_with_too_few_values: "{ printf \"%s: %d\\n\", $1 }";
    format_with_too_many_values: "{ line = sprintf(\"%s\", $1, $2) }";
    field_as_a_format: "{ printf $1 }";
    lost_backslash: r#"{ split($1, parts, "\.") }"#;
    class_outside_brackets: "/[:digit:]/";
    comparison_as_a_statement: "{ $1 == 0 }";
    discarded_result: "{ toupper($1); print }";
    output_to_a_number: "{ print $1 > 5 }";
    constant_as_an_alternative: "$1 == \"a\" || \"b\"";
    regex_compared: "$1 == /a/";
    regex_passed: "function has(re) { return $0 ~ re }\nhas(/a/)";
    getline_from_a_concatenation: "{ getline line < $1 \".txt\" }";
    getline_loop_that_ignores_errors: "BEGIN { while (getline line < \"list\") print line }";
}

#[test]
fn sound_programs_get_no_warning() {
    for program in [
        "!seen[$0]++",
        "NR == FNR { seen[$1]; next } $1 in seen",
        "{ print declared, host($1), ENVIRON[\"HOME\"], RT }",
        "function fill(a) { a[1] = 1 } function relay(a) { fill(a) } BEGIN { relay(list); print list[1] }",
        "{ split($0, part); getline line; sub(/a/, \"b\", text); print part[1], line, text }",
        "function order(i, v, j, w) { return v - w } BEGIN { PROCINFO[\"sorted_in\"] = \"order\" }",
        "function on_a() { } { handler = \"on_\" $1; @handler() }",
        "function only_a_library() { }",
        "function find(a) { for (at in a) if (a[at]) return 1 } { x[$1] = $2; if (find(x)) print at }",
        "BEGIN { SYMTAB[\"x\"] = 1; print x }",
        "@load \"fnmatch\"\nfnmatch(\"*\", $0, FNM[\"PERIOD\"]) != FNM_NOMATCH",
        "@include \"inplace\"\n{ print }",
        "{ printf \"%*d %%\" \" %s\\n\", 3, $1, $2; printf \"%2$s %1$s\", 1, 2 }",
        "/a/;\n{ n++ }\n/b/\n\n{ n++ }",
        "{ $1 = $1 } 1\n{ print \"\" }",
        "{ while ((getline line < (FILENAME \".old\")) > 0); for (i = 1; $i; i++); print i }",
        r#"{ gsub("\\.", "\\&"); print /[[:digit:]]\\d/ }"#,
    ] {
        assert_eq!(crate::check(program).text(), "", "{program}");
    }
}
