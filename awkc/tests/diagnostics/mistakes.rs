//! Common mistakes, and what a newcomer is told of each.

// Something left open.
crate::snapshots! {
    unclosed_brace: "{\n    if ($1 > 0) {\n        sum += $1\n}\nEND { print sum }";
    unclosed_brace_on_one_line: "{ print $1";
    brace_too_many: "{ print $1 } }";
    unclosed_parenthesis: "{\n    if (length($1) > 3 {\n        print\n    }\n}";
    unclosed_string: "{ print \"total:, $1 }";
    string_ending_in_a_backslash: r#"BEGIN { FS = "\" }"#;
    unclosed_regex: "/error { print }";
    unescaped_parenthesis_in_a_regex: "/main(/ { print }";
    unescaped_bracket_in_a_regex: "{ gsub(/[/, \"\") }";
}

// Line ends and semicolons.
crate::snapshots! {
    else_after_a_stray_semicolon: "{\n    if ($1) { print \"yes\" };\n    else { print \"no\" }\n}";
    else_after_two_statements: "{\n    if ($1)\n        n++\n        print\n    else\n        m++\n}";
    else_with_no_semicolon_before_it: "{ if ($1) print \"yes\" else print \"no\" }";
    semicolon_after_a_condition: "{ if ($1 > 5); print }";
    missing_semicolon: "{ sum += $1 print sum }";
    action_on_the_line_after_its_pattern: "/error/\n{ count++ }\nEND { print count }";
    action_on_the_line_after_begin: "BEGIN\n{ FS = \",\" }";
    operator_at_the_start_of_a_line: "$1 == \"a\"\n&& $2 == \"b\" { print }";
    blank_after_a_continuation: "{ print $1 \\ \n  $2 }";
}

// Names and calls.
crate::snapshots! {
    space_before_the_parenthesis_of_a_call: "function twice(x) { return 2 * x }\n{ print twice ($1) }";
    misspelt_builtin: "{ print lenght($1) }";
    misspelt_variable: "{ total += $1 }\nEND { print totl }";
    begin_in_lower_case: "begin { FS = \",\" }";
    builtin_as_a_variable: "{ index = $1 }";
    length_as_a_variable: "{ length = $3 - $2 }";
    keyword_as_a_variable: "{ in = $1 }";
    too_few_arguments: "{ print substr($1) }";
    substitution_in_a_value: "{ gsub(/a/, \"b\", tolower($1)) }";
    statement_outside_an_action: "if ($1 > 5) print";
    print_outside_an_action: "/error/ print $1";
    pattern_inside_an_action: "{ /error/ { print } }";
    next_in_begin: "BEGIN { next }";
}

// The shell, and word processors.
crate::snapshots! {
    fields_eaten_by_the_shell: "{ print ,  }";
    dollar_escaped_for_the_shell: r"{ print \$1 }";
    shell_variable: "$1 == $USER";
    shell_variable_in_braces: "{ print ${column} }";
    quotes_left_by_the_shell: "'{print $1}'";
    shell_command_in_a_program_file: "awk -F, '{ print $1 }' data.csv";
    single_quoted_string: "$1 == 'root'";
    unquoted_string: "$1 == root";
    typographic_quotes: "BEGIN { print “hello” }";
    no_break_space: "BEGIN {\u{a0}print 1 }";
}

// Habits from other languages.
crate::snapshots! {
    assignment_for_comparison: "$1 = \"root\" { print }";
    perl_match_operator: "$1 =~ /^a/";
    perl_digit_class: r"/\d+/";
    elif: "{ if ($1) print 1; elif ($2) print 2 }";
    elif_with_braces: "{\n    if ($1) { print 1 }\n    elif ($2) { print 2 }\n}";
    local_declaration: "function f(x) { local i = 1 }";
    array_literal: "BEGIN { days = [\"Mon\", \"Tue\"] }";
    element_in_parentheses: "{ count($1) = 1 }";
    chained_comparison: "1 < $1 < 10";
    comma_in_a_loop: "{ for (i = 1, j = NF; i < j; i++) print $i }";
    not_in: "!$1 in seen { seen[$1] }";
    c_comment: "/* totals */\n{ print }";
    slash_comment: "{\n    n++ // count the lines\n}";
    dot_for_concatenation: "{ print $1 . $2 }";
    comparison_in_a_print: "{ print $1 > 5 ? \"big\" : \"small\" }";
}
