//! Turns a seed into a program, its arguments and its input.
//!
//! Each program has only some of the features, since one assignment to a field or one plain `getline` anywhere switches
//! a whole optimisation off. Some have records that are independent but for totals, and so may run in parallel.

use crate::grammar::KINDS;
use crate::script;
use crate::writer::{COUNTERS, Function, Scope, Variable, Writer};

/// Each feature of the grammar, the percentage of programs that have it, and whether independent records can.
const FEATURES: [(&str, usize, bool); 12] = [
    // Whole numbers whose range cannot be inferred.
    ("loose", 50, true),
    ("indirect", 10, false),
    ("effects", 70, true),
    ("edits", 35, true),
    ("huge", 35, true),
    ("faults", 8, true),
    ("exits", 15, true),
    ("totals", 60, true),
    ("getline", 25, false),
    ("settings", 30, false),
    ("trees", 20, false),
    ("sorting", 20, false),
];

#[derive(Clone)]
pub struct Sample {
    pub seed: u64,
    /// With its guards, and one statement a line. A line that ends in `{` is closed by one that starts with `}`.
    pub program: String,
    pub arguments: Vec<String>,
    /// Names and contents.
    pub files: Vec<(&'static str, String)>,
    pub locale: &'static str,
}

/// A sort of program.
struct Family {
    /// Its share of the samples.
    weight: usize,
    program: fn(&mut Writer) -> String,
    /// The production for a line of input, and the most lines in a file.
    input: (&'static str, usize),
    keeps_records_independent: bool,
}

/// Those that mix the whole language are few, since each takes rustc as long as ten of the others.
const FAMILIES: [Family; 4] = [
    Family { weight: 66, program: script::script, input: ("`text-line`", 14), keeps_records_independent: false },
    Family { weight: 26, program: script::grouping, input: ("`table-row`", 40), keeps_records_independent: true },
    Family { weight: 5, program: stateful_program, input: ("`record`", 4), keeps_records_independent: false },
    Family { weight: 3, program: independent_program, input: ("`record`", 40), keeps_records_independent: true },
];

impl Sample {
    /// If `is_exact`, the program may depend on gawk's order of keys and on its random numbers.
    pub fn new(seed: u64, is_exact: bool) -> Self {
        let mut writer = Writer::new(seed);
        let mut families = FAMILIES.iter().map(|family| (family.weight, family)).collect();
        let family = writer.dice.draw(&mut families).unwrap_or(&FAMILIES[0]);
        for (feature, chance, keeps_independence) in FEATURES {
            if writer.dice.percent(chance) && (keeps_independence || !family.keeps_records_independent) {
                writer.scope.features.push(feature);
            }
        }
        if is_exact && !family.keeps_records_independent {
            writer.scope.features.push("exact");
        }
        let program = indented(&(family.program)(&mut writer));
        let (line, most) = family.input;
        let mut files = ["first", "second", "side"].map(|name| (name, writer.lines(line, most / 3, most))).to_vec();
        if writer.dice.percent(20) {
            files[0].1.pop();
        }
        let locale = if writer.dice.percent(35) { "C" } else { "C.UTF-8" };
        Self { seed, program, arguments: arguments(&mut writer), files, locale }
    }
}

/// Puts some global variables in scope, and gives them.
fn globals(writer: &mut Writer) -> Vec<Variable> {
    let count = writer.dice.between(3, 7);
    writer.scope.variables = variables(writer, "g", count, 30);
    writer.scope.variables.clone()
}

/// `count` variables, of which about `arrays` in a hundred are arrays.
fn variables(writer: &mut Writer, prefix: &str, count: usize, arrays: usize) -> Vec<Variable> {
    let dice = &mut writer.dice;
    let variable = |number| {
        let (kind, is_array) = (KINDS[dice.below(KINDS.len() + 1) % KINDS.len()], dice.percent(arrays));
        let only_as = dice.pick(["number", "string"]).filter(|_| !is_array && dice.percent(25));
        let name = format!("{prefix}{number}_{kind}{}", if is_array { "s" } else { "" });
        Variable { name, kind, is_array, writable: true, only_as }
    };
    (0..count).map(variable).collect()
}

fn stateful_program(writer: &mut Writer) -> String {
    let globals = globals(writer);
    writer.scope.features.push("state");
    let mut text = functions(writer, true);
    let mut start = String::new();
    if writer.scope.features.contains(&"sorting") {
        start += "PROCINFO[\"sorted_in\"] = \"@ind_str_asc\"\n";
    }
    if writer.scope.features.contains(&"trees") {
        start += "tree[\"kept\"][1] = 1\n";
    }
    if writer.scope.features.contains(&"indirect") {
        start.extend(writer.scope.functions.iter().map(|it| format!("name_of_{0} = \"{0}\"\n", it.name)));
    }
    writer.scope.features.push("rule");
    let chance = writer.dice.between(0, 2) * 50;
    start += &initialise(writer, &globals, chance);
    if writer.dice.percent(20) {
        return text + &format!("BEGIN {{\n{start}{}{}}}\n", writer.lines("`statement`", 6, 12), show(&globals));
    }
    text += &format!("BEGIN {{\n{start}{}}}\n", writer.lines("`statement`", 0, 3));
    for _ in 0..writer.dice.between(1, 3) {
        let pattern = writer.write("`rule-pattern`");
        let action = writer.within(|scope| scope.features.push("record"), |writer| writer.lines("`statement`", 1, 4));
        text += &format!("{pattern} {{\n{action}}}\n");
    }
    if writer.dice.percent(15) {
        let leave_files_alone = |scope: &mut Scope| {
            scope.features.retain(|feature| !["getline", "edits"].contains(feature));
            scope.functions.clear();
        };
        text += &writer.within(leave_files_alone, |writer| writer.write("`file-pattern` `block`\n"));
    }
    text + &format!("END {{\n{}{}}}\n", writer.lines("`statement`", 0, 2), show(&globals))
}

/// The rules read what BEGIN has built, set their temporaries before they use them, and call only pure functions.
fn independent_program(writer: &mut Writer) -> String {
    let mut shown = globals(writer);
    let start = initialise(writer, &shown, 90) + &writer.lines("`setting`", 0, 1);
    // Reading an element creates it, which carries something to the next record: few programs keep their arrays.
    let keeps_arrays = writer.dice.percent(25);
    writer.scope.variables.retain(|variable| keeps_arrays || !variable.is_array);
    writer.scope.variables.iter_mut().for_each(|variable| variable.writable = false);
    let mut text = functions(writer, false) + &format!("BEGIN {{\n{start}}}\n");
    for rule in 0..writer.dice.between(1, 3) {
        let (pattern, count) = (writer.write("`rule-pattern`"), writer.dice.between(0, 3));
        let temporaries = variables(writer, &format!("t{rule}"), count, 15);
        let start = initialise(writer, &temporaries, 100);
        let enter = |scope: &mut Scope| {
            scope.features.push("record");
            scope.variables.extend_from_slice(&temporaries);
        };
        let action = writer.within(enter, |writer| writer.lines("`independent-statement`", 1, 4));
        text += &format!("{pattern} {{\n{start}{action}}}\n");
        shown.extend(temporaries.into_iter().filter(|_| writer.dice.percent(30)));
    }
    script::finish(writer, text, show(&shown))
}

/// Gives each of `variables` a value, with a chance in a hundred.
fn initialise(writer: &mut Writer, variables: &[Variable], chance: usize) -> String {
    let mut text = String::new();
    for Variable { name, kind, is_array, .. } in variables {
        if writer.dice.percent(chance) {
            text += &writer.write(&match (is_array, *kind) {
                (true, "input") => format!("split(`string`, {name})\n"),
                (true, _) => format!("delete {name}; {name}[`key.leaf`] = `{kind}.leaf`\n"),
                (false, _) => format!("{name} = `{kind}`\n"),
            });
        }
    }
    text
}

fn show(variables: &[Variable]) -> String {
    variables.iter().map(|variable| Writer::show(variable) + "\n").collect::<String>() + "print NR, FNR, NF, $0\n"
}

/// Defines some functions and puts them in scope. Each calls earlier ones, or counts its `depth` down.
fn functions(writer: &mut Writer, impure: bool) -> String {
    let mut all = Vec::new();
    for number in 0..writer.dice.between(0, 3) {
        let count = writer.dice.between(1, 3);
        let mut params = variables(writer, "p", count, 30);
        params.iter_mut().for_each(|param| param.writable = impure || !param.is_array);
        let (result, recursive) = (KINDS[writer.dice.below(KINDS.len())], writer.dice.percent(30));
        all.push(Function { name: format!("f{number}_{result}"), result, params, recursive });
    }
    let mut text = String::new();
    for (position, function) in all.iter().enumerate() {
        let count = writer.dice.between(0, 3);
        let locals = variables(writer, "l", count, 25);
        let callable =
            |(at, other): &(usize, &Function)| if other.recursive { function.recursive } else { *at < position };
        let enter = |scope: &mut Scope| {
            scope.variables.extend(function.params.iter().chain(&locals).cloned());
            scope.functions = all.iter().enumerate().filter(callable).map(|(_, other)| other.clone()).collect();
            scope.features.retain(|feature| impure || *feature != "edits");
            scope.inside = Some(function.clone());
        };
        let body = writer.within(enter, |writer| {
            initialise(writer, &locals, 50) + &writer.lines("`statement`", 0, 3) + &writer.write("`return`")
        });
        let (depth, guard) = if function.recursive { ("depth, ", "if (depth > 0) {") } else { ("", "{") };
        let names: Vec<&str> = function
            .params
            .iter()
            .chain(&locals)
            .map(|it| it.name.as_str())
            .chain(COUNTERS)
            .chain(["key", "held"])
            .collect();
        let last =
            writer.within(|scope| scope.variables.clear(), |it| it.write(&format!("`{}.leaf`", function.result)));
        text += &format!(
            "function {}({depth}{}) {{ {guard}\n{body}\n}} return {last} }}\n",
            function.name,
            names.join(", ")
        );
    }
    writer.scope.functions = all;
    text
}

/// Some `-v` options, then one or two files among `name=value` operands.
fn arguments(writer: &mut Writer) -> Vec<String> {
    let scalars: Vec<String> =
        writer.scope.variables.iter().filter(|it| !it.is_array).map(|it| it.name.clone()).collect();
    let mut arguments = Vec::new();
    let files = ["first", "second"].into_iter().take(writer.dice.between(1, 2));
    let slots = ["-v", "-v", "="].into_iter().chain(files.flat_map(|file| [file, "="]));
    for slot in slots {
        if !matches!(slot, "-v" | "=") {
            arguments.push(slot.to_owned());
        } else if let Some(name) = writer.dice.pick(&scalars).filter(|_| writer.dice.percent(20)) {
            arguments.extend((slot == "-v").then(|| slot.to_owned()));
            arguments.push(writer.write(&format!("{name}=`word`")));
        }
    }
    arguments
}

fn indented(program: &str) -> String {
    let (mut text, mut depth) = (String::new(), 0);
    for line in program.lines().map(str::trim) {
        depth -= usize::from(line.starts_with('}'));
        text += &format!("{}{line}\n", "    ".repeat(depth));
        depth += usize::from(line.ends_with('{'));
    }
    text
}
