//! Reads the files in `grammar`, which say what random programs are made of.
//!
//! `NAME:` starts a rule, and each line under it is a weight and a production. In a production:
//!
//! ```text
//! `NAME`          another rule; `NAME.leaf` stands in for it once the nesting is deep enough
//! `A=NAME`, `A`   the same, remembered under a capital letter, and that text again
//! `with FEATURE`  nothing, if this program and this place allow the feature; otherwise another production is drawn
//! `read KIND`, `write KIND`, `array KIND`, `call KIND`, `block` and the like are explained in writer.rs
//! «text», ‹text›  guards, which departures.rs explains
//! ```
//!
//! A line with `KIND` in it stands for one line for each of [`KINDS`].

use std::collections::HashMap;
use std::sync::LazyLock;

/// What is stored in a variable, so that inference has types to find. `input` is text from outside.
pub const KINDS: [&str; 5] = ["int", "float", "text", "input", "mixed"];

const FILES: [&str; 6] = [
    include_str!("grammar/language.txt"),
    include_str!("grammar/regexes.txt"),
    include_str!("grammar/habits.txt"),
    include_str!("grammar/grouping.txt"),
    include_str!("grammar/helpers.txt"),
    include_str!("grammar/input.txt"),
];

type Rules = HashMap<String, Vec<(usize, String)>>;

static RULES: LazyLock<Rules> = LazyLock::new(|| parse(&FILES.concat()));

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
