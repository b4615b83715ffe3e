//! Reads `grammar.txt`, whose first lines explain it.

use std::collections::HashMap;
use std::sync::LazyLock;

/// What is stored in a variable, so that inference has types to find. `input` is text from outside.
pub const KINDS: [&str; 5] = ["int", "float", "text", "input", "mixed"];

type Rules = HashMap<String, Vec<(usize, String)>>;

static RULES: LazyLock<Rules> = LazyLock::new(|| parse(include_str!("grammar.txt")));

/// The productions of a rule with their weights, if there is such a rule.
pub fn productions(rule: &str) -> Option<Vec<(usize, &'static str)>> {
    Some(RULES.get(rule)?.iter().map(|(weight, text)| (*weight, text.as_str())).collect())
}

fn parse(text: &str) -> Rules {
    let (mut rules, mut rule) = (Rules::new(), "");
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let Some(line) = line.strip_prefix("  ") else {
            rule = line.trim_end_matches(':');
            continue;
        };
        let (weight, production) = line.split_once(' ').unwrap_or((line, ""));
        let weight = weight.parse().expect("a production starts with its weight");
        let copies = if rule.contains("KIND") || production.contains("KIND") { KINDS.len() } else { 1 };
        for kind in &KINDS[..copies] {
            rules.entry(rule.replace("KIND", kind)).or_default().push((weight, production.replace("KIND", kind)));
        }
    }
    rules
}
