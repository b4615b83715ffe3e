//! Short programs like those that people write: a few habits that share their variables, or ways of grouping.

use std::collections::BTreeSet;

use crate::grammar;
use crate::writer::{Variable, Writer};

/// The names that `habits.txt` uses, what each mostly holds, and whether it is an array.
const VARIABLES: [(&str, &str, bool); 11] = [
    ("s", "text", false),
    ("t", "text", false),
    ("line", "input", false),
    ("prev", "input", false),
    ("n", "int", false),
    ("x", "float", false),
    ("v", "mixed", false),
    ("total", "int", true),
    ("list", "text", true),
    ("parts", "input", true),
    ("table", "mixed", true),
];

pub fn script(writer: &mut Writer) -> String {
    let variable = |(name, kind, is_array)| Variable::new(name, kind, is_array);
    writer.scope.variables = VARIABLES.map(variable).to_vec();
    writer.scope.features.extend(["state", "rule"]);
    writer.keep_expressions_flat();
    let mut text = String::new();
    if writer.dice.percent(35) {
        text += &writer.write("BEGIN { `script-start` }\n");
    }
    text += &writer.within(|scope| scope.features.push("record"), |writer| writer.lines("`script-rule`", 2, 4));
    let mut end = if writer.dice.percent(20) { writer.write("`habit`\n") } else { String::new() };
    let whole = text.clone() + &end;
    let names = words(&whole);
    writer.scope.variables.retain(|variable| names.contains(variable.name.as_str()));
    let mut unseen: Vec<_> =
        writer.scope.variables.iter().map(|it| (1 + usize::from(it.is_array), it.clone())).collect();
    for _ in 0..3 {
        let Some(variable) = writer.dice.draw(&mut unseen) else { break };
        let glance = if variable.is_array { format!("`listing {}`\n", variable.name) } else { "`glance`\n".to_owned() };
        end += &writer.within(|scope| scope.variables = vec![variable], |writer| writer.write(&glance));
    }
    finish(writer, text, end)
}

pub fn grouping(writer: &mut Writer) -> String {
    writer.keep_expressions_flat();
    let start = if writer.dice.percent(15) { writer.write("BEGIN { `setting` }\n") } else { String::new() };
    let rules = writer.lines("`grouping-rule`", 1, 3);
    finish(writer, start + &rules, String::new())
}

/// Adds an END rule of `end` and the reports on what `rules` mention, and then the functions that all that mentions.
pub fn finish(writer: &mut Writer, rules: String, end: String) -> String {
    let reports = supply(writer, "report", &rules);
    let text = format!("{rules}END {{\n{end}{reports}}}\n");
    supply(writer, "define", &text) + &text
}

/// Expands the rule `PREFIX-NAME` once for each name in `text` that has one, and for the names that those bring.
fn supply(writer: &mut Writer, prefix: &str, text: &str) -> String {
    let (mut supplied, mut done) = (String::new(), BTreeSet::new());
    loop {
        let rules = words(text).into_iter().chain(words(&supplied)).map(|name| format!("{prefix}-{name}"));
        let wanted: Vec<String> =
            rules.filter(|rule| grammar::productions(rule).is_some() && done.insert(rule.clone())).collect();
        if wanted.is_empty() {
            return supplied;
        }
        supplied.extend(wanted.iter().map(|rule| writer.write(&format!("`{rule}`\n"))));
    }
}

fn words(text: &str) -> BTreeSet<&str> {
    text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_').collect()
}
