//! Expands the grammar's rules into awk, and supplies the symbols that depend on what is in scope.
//!
//! A symbol gives `None` where it cannot be used, such as `break` outside a loop, and another production is drawn.

use std::collections::HashMap;

use crate::departures::{CRASH, ITEM, UNORDERED};
use crate::dice::Dice;
use crate::{grammar, prose};

/// How deeply expressions nest, which differs among programs, and how deeply statements do.
const EXPRESSION_DEPTHS: [isize; 4] = [1, 2, 2, 3];
const STATEMENT_DEPTH: usize = 2;
/// The loop counters, one for each depth. Nothing but their own loop assigns them.
pub const COUNTERS: [&str; STATEMENT_DEPTH] = ["i", "j"];

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    /// One of [`grammar::KINDS`].
    pub kind: &'static str,
    pub is_array: bool,
    pub writable: bool,
    /// `number` or `string`, if it is never used as anything else.
    pub only_as: Option<&'static str>,
}

impl Variable {
    pub fn new(name: &str, kind: &'static str, is_array: bool) -> Self {
        Self { name: name.to_owned(), kind, is_array, writable: true, only_as: None }
    }
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub result: &'static str,
    pub params: Vec<Variable>,
    /// Whether it has a first parameter `depth`, which lets it call any function that has one too.
    pub recursive: bool,
}

/// What the code that is being written may use.
#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// What `with` allows.
    pub features: Vec<&'static str>,
    /// The function that the code is in.
    pub inside: Option<Function>,
    pub loops: usize,
    pub blocks: usize,
}

pub struct Writer {
    pub dice: Dice,
    pub scope: Scope,
    /// How much deeper an expression may nest.
    room: isize,
    tags: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let room = EXPRESSION_DEPTHS[dice.below(EXPRESSION_DEPTHS.len())];
        Self { dice, scope: Scope::default(), room, tags: 0 }
    }

    /// From here on, an expression's parts are variables and constants.
    pub fn keep_expressions_flat(&mut self) {
        self.room = 1;
    }

    /// Expands a production that can be used anywhere.
    pub fn write(&mut self, production: &str) -> String {
        self.expand(production).unwrap_or_else(|| panic!("nothing fits {production}"))
    }

    /// From `least` to `most` lines of `production`.
    pub fn lines(&mut self, production: &str, least: usize, most: usize) -> String {
        (0..self.dice.between(least, most)).map(|_| self.write(production) + "\n").collect()
    }

    /// Writes with a changed scope.
    pub fn within<T>(&mut self, change: impl FnOnce(&mut Scope), write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        change(&mut self.scope);
        let written = write(self);
        self.scope = outer;
        written
    }

    /// A statement that prints all that may be seen of `variable`: its text, how it compares, and the sign of a zero.
    pub fn show(variable: &Variable) -> String {
        let name = &variable.name;
        let value = if variable.is_array { "held".to_owned() } else { name.clone() };
        let (format, values) = match variable.only_as {
            Some("number") => ("%.17g", format!("{value} * 1")),
            Some(_) => ("[%s]", format!("{value} \"\"")),
            None => ("[%s] %.17g %d%d%d", format!("{value}, {value}, ({value} == 0), ({value} < 5), !{value}")),
        };
        if variable.is_array {
            let item = format!("{{ held = {name}[key]; printf \"[%s] {format}{ITEM}\", key, {values} }}");
            format!("printf \"{name} {UNORDERED}\"; for (key in {name}) {item} print key = \"{UNORDERED}\"")
        } else {
            format!("printf \"{name} {format}\\n\", {values}")
        }
    }

    fn expand(&mut self, production: &str) -> Option<String> {
        let (mut text, mut remembered) = (String::new(), HashMap::<&str, String>::new());
        for (position, piece) in production.split('`').enumerate() {
            if position % 2 == 0 {
                text += piece;
            } else if let Some((letter, symbol)) = piece.split_once('=') {
                text += remembered.entry(letter).or_insert(self.symbol(symbol)?);
            } else {
                text += &remembered.get(piece).cloned().or_else(|| self.symbol(piece))?;
            }
        }
        Some(text)
    }

    fn symbol(&mut self, symbol: &str) -> Option<String> {
        match symbol.split_once(' ').unwrap_or((symbol, "")) {
            ("with", feature) => self.scope.features.contains(&feature).then(String::new),
            ("read", kind) => self.name(|it| !it.is_array && it.kind == kind && it.only_as.is_none()),
            ("read-as", usage) => self.name(|it| !it.is_array && it.only_as == Some(usage)),
            ("write", kind) => self.name(|it| !it.is_array && it.kind == kind && it.writable),
            ("array", kind) => self.name(|it| it.is_array && it.kind == kind),
            ("own-array", kind) => self.name(|it| it.is_array && it.kind == kind && it.writable),
            ("counter", _) => self.dice.pick(&COUNTERS[..self.scope.loops]).map(|name| (*name).to_owned()),
            ("new-counter", _) => COUNTERS.get(self.scope.loops).map(|name| (*name).to_owned()),
            ("passed", rule) => self.symbol(rule).map(copied),
            ("call", kind) => self.call(kind),
            ("return", _) => self.return_statement(),
            ("show", _) => self.dice.pick(&self.scope.variables).map(Self::show),
            ("block", _) => Some(format!("{{\n{}}}", self.body(false))),
            ("loop-block", _) => Some(format!("{{\n{}}}", self.body(true))),
            ("size", _) => Some(prose::size(&mut self.dice, 10).to_string()),
            ("prose", _) => Some(prose::line(&mut self.dice)),
            ("listing", array) => Some(listing(&format!("for (key in {array})"), "key", &format!("{array}[key]"))),
            ("nested-listing", array) => {
                let loops = format!("for (key in {array}) for (j in {array}[key])");
                Some(listing(&loops, "key \"/\" j", &format!("{array}[key][j]")))
            }
            ("cases", _) => Some(self.cases()),
            // Tells which statement printed a line.
            ("tag", _) => {
                self.tags += 1;
                Some(format!("#{}", self.tags))
            }
            _ => self.rule(symbol),
        }
    }

    fn rule(&mut self, name: &str) -> Option<String> {
        let leaves = grammar::productions(&format!("{name}.leaf"));
        let nests = isize::from(grammar::KINDS.contains(&name) || name == "truth");
        let is_deep = if name == "statement" { self.scope.blocks >= STATEMENT_DEPTH } else { self.room <= 0 };
        let mut productions = (leaves.filter(|_| is_deep).or_else(|| grammar::productions(name)))
            .unwrap_or_else(|| panic!("the grammar has no rule {name}"));
        self.room -= nests;
        let mut text = None;
        while let Some(production) = self.dice.draw(&mut productions) {
            text = self.expand(production);
            if text.is_some() {
                break;
            }
        }
        self.room += nests;
        text
    }

    fn name(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<String> {
        self.dice.pick(self.scope.variables.iter().filter(|it| fits(it))).map(|it| it.name.clone())
    }

    fn body(&mut self, is_loop: bool) -> String {
        let enter = |scope: &mut Scope| {
            scope.blocks += 1;
            scope.loops += usize::from(is_loop);
            scope.features.extend(is_loop.then_some("loop"));
        };
        self.within(enter, |this| this.lines("`statement`", 1, 3))
    }

    fn cases(&mut self) -> String {
        let mut labels = ["case 0", "case 1", "case -2", "case \"a\"", "case \"\"", "case /[b2]/", "default"]
            .map(|label| (1, label))
            .to_vec();
        let mut text = "{\n".to_owned();
        for _ in 0..self.dice.between(1, 3) {
            let label = self.dice.draw(&mut labels).unwrap_or_default();
            let end = if self.dice.percent(60) { "break\n" } else { "" };
            text += &format!("{label}: {{\n{}{end}}}\n", self.body(false));
        }
        text + "}"
    }

    fn return_statement(&mut self) -> Option<String> {
        let result = self.scope.inside.as_ref()?.result;
        Some(if self.dice.percent(10) { "return".to_owned() } else { self.write(&format!("return `passed {result}`")) })
    }

    fn call(&mut self, result: &str) -> Option<String> {
        let function = self.dice.pick(self.scope.functions.iter().filter(|it| it.result == result))?.clone();
        let mut args = Vec::new();
        if function.recursive {
            args.push(if self.scope.inside.is_some() { "depth - 1" } else { "2" }.to_owned());
        }
        let omitted = if self.dice.percent(15) { self.dice.between(0, function.params.len()) } else { 0 };
        for param in &function.params[..function.params.len() - omitted] {
            let kind = param.kind;
            args.push(match (param.is_array, param.writable) {
                (true, _) if kind == "mixed" && self.dice.percent(30) && self.scope.features.contains(&"trees") => {
                    "tree[\"kept\"]".to_owned()
                }
                (true, true) => self.symbol(&format!("own-array {kind}"))?,
                (true, false) => self.symbol(&format!("array {kind}"))?,
                (false, _) => copied(self.symbol(kind)?),
            });
        }
        let by_name = self.scope.features.contains(&"indirect") && self.dice.percent(50);
        Some(format!("{}{}({})", if by_name { "@name_of_" } else { "" }, function.name, args.join(", ")))
    }
}

/// Prints `key` and `value` in each round of `loops`.
fn listing(loops: &str, key: &str, value: &str) -> String {
    format!("printf \"{UNORDERED}\"; {loops} printf \"%s=%s{ITEM}\", {key}, {value}; print \"{UNORDERED}\"")
}

/// Guards what may be a bare element. In gawk 5.2.1, one that has only been referred to is freed twice when it is given
/// to a function, and is fatal as a subscript of `delete`.
fn copied(value: String) -> String {
    let may_be_element =
        value.trim_end_matches(['«', ')', '»']).ends_with(']') || (value.contains(" ? ") && value.contains(']'));
    let [open, close] = CRASH;
    if may_be_element { format!("{open}(held = {close}{value}{open}){close}") } else { value }
}
