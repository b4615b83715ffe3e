//! Plays random histories of keys into an array and into the `gawk` on the path, and compares their loops.

use std::fmt::Write;
use std::process::Command;

use super::*;
use crate::array::{AnyArray, Key};
use crate::value::testing::Dice;

fn gawk(program: &str) -> Option<String> {
    let output = Command::new("gawk")
        .arg(program)
        .env_clear()
        .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
        .output();
    String::from_utf8(output.ok()?.stdout).ok()
}

/// An array, the awk that does the same to one, and what its loops have printed.
struct Trial {
    array: Array<Dynamic>,
    program: String,
    printed: String,
}

impl Trial {
    /// Inserts or deletes `count` keys from `start` on.
    fn change(&mut self, inserts: bool, prefix: &str, start: i64, step: i64, count: i64) {
        let verb = if inserts { "" } else { "delete " };
        let _ = writeln!(self.program, "for (i = 0; i < {count}; i++) {verb}a[\"{prefix}\" ({start} + {step} * i)]");
        for key in (0..count).map(|at| format!("{prefix}{}", start + step * at)) {
            if inserts { _ = self.array.get(key.as_bytes()) } else { self.array.remove(key.as_bytes()) }
        }
    }

    fn restart(&mut self, len: usize) {
        let _ = writeln!(self.program, "split(\"{}\", a)", "x ".repeat(len));
        self.array.refill(len, |_, _| ());
    }

    fn print(&mut self) {
        self.program += "for (k in a) printf \"%s \", k; print \"\"\n";
        self.array.each_key().for_each(|key| _ = write!(self.printed, "{} ", String::from_utf8_lossy(&key)));
        self.printed.push('\n');
        assert_eq!(self.array.values().len(), self.array.size());
    }

    fn play(&mut self, dice: &mut Dice) {
        let mut runs = Vec::new();
        for _ in 0..1 + dice.below(10) {
            let start =
                [0, 1, 1000, 5000, 300_000, 1 << 19, 1 << 21, (1 << 31) - 30, -1, 9 - (1 << 31)][dice.below(10)];
            let (prefix, step) = (["", "", "", "", "", "k", "é"][dice.below(7)], [1, 1, -1, 37, 1021][dice.below(5)]);
            match dice.below(if runs.is_empty() { 5 } else { 10 }) {
                0..5 => {
                    let count = [1, 2, 20, 45, 160][dice.below(5)];
                    runs.push((prefix, start, step, count));
                    self.change(true, prefix, start, step, count);
                }
                5..9 => {
                    let ((prefix, start, step, count), stride) =
                        (runs[dice.below(runs.len())], [1, 1, 3][dice.below(3)]);
                    self.change(false, prefix, start, step * stride, count - dice.below(2) as i64);
                }
                _ => self.restart(dice.below(3)),
            }
            if dice.below(2) == 0 {
                self.print();
            }
        }
        self.print();
    }
}

#[test]
fn loops_go_in_gawks_order_after_any_history() {
    let order = match gawk("BEGIN { print substr(PROCINFO[\"version\"], 1, 4) }").as_deref() {
        Some("5.2.\n") => KeyOrder::Gawk52,
        Some("5.4.\n") => KeyOrder::Gawk54,
        _ => return eprintln!("skipped: gawk 5.2 or 5.4 is not on the path"),
    };
    let array = Array::<Dynamic>::in_order(order).subarray(Key::Int(0)).expect("the element is new");
    let mut trial = Trial { array, program: String::new(), printed: String::new() };
    for seed in 0..100 {
        trial.play(&mut Dice::new(seed));
        if trial.array.can_be_copied() {
            let copy = Array::<Dynamic>::in_order(order);
            trial.array.table().for_each(|key, _| _ = copy.get(key.to_str()));
            assert_eq!(format!("{copy:?}"), format!("{:?}", trial.array), "seed {seed}");
        }
        trial.restart(0);
    }
    // The last of these but one leaves exactly as much room unused as gawk allows.
    trial.change(true, "", 0, 1, 1);
    trial.change(true, "", 2048, 64, 33);
    trial.print();
    // Now a key is refused even a place beside its neighbour, and must be deleted from where it went.
    trial.change(true, "", 2049, 1, 2);
    trial.change(false, "", 2049, 1, 1);
    trial.print();
    trial.restart(0);
    // A table that has grown starts small again once it is empty, though the array is not.
    trial.change(true, "", 1, 1, 3);
    for (inserts, count) in [(true, 160), (false, 160), (true, 20)] {
        trial.change(inserts, "", -1, -1, count);
    }
    trial.print();
    let wanted = gawk(&format!("BEGIN {{ {} }}", trial.program)).unwrap_or_default();
    assert_eq!(trial.printed.lines().count(), wanted.lines().count());
    trial.printed.lines().zip(wanted.lines()).for_each(|(ours, gawks)| assert_eq!(ours, gawks));
}

#[test]
fn integers_are_told_from_strings_with_or_without_a_history() {
    for order in [KeyOrder::Own, KeyOrder::Gawk52] {
        let integers = |keys: &str| {
            let array = Variable::in_order(order).array().expect("the variable is untyped");
            keys.split(' ').for_each(|key| _ = array.get(key.as_bytes()));
            let is_number = matches!(array.loop_variable(Str::from(9), false, true), Dynamic::Input(_));
            assert_eq!(is_number, !keys.starts_with('x'));
            assert!(matches!(array.loop_variable(Str::literal(b"1.5"), false, true), Dynamic::Text(_)));
            let keys = array.keys();
            let found = array.integer_positions(&keys).into_iter().map(|at| keys[at].escape_ascii().to_string());
            found.collect::<Vec<_>>().join(" ")
        };
        assert_eq!(integers("100 9 10 -1 -20 -3 x 2147483648"), "-1 -20 -3 9 10 100");
        assert_eq!(integers("10 x -1 9"), "9 10");
        assert_eq!(integers("x 10 -1 9"), "");
    }
}

#[test]
fn a_variable_keeps_the_order_that_it_is_first_given() {
    let keys = |first: KeyOrder, later: KeyOrder| {
        let array = Variable::in_order(first).array().expect("the variable is untyped");
        "one two three four five".split(' ').for_each(|key| _ = array.get(key.as_bytes()));
        array.keep_order(later);
        format!("{:?}", array.keys())
    };
    assert_eq!(keys(KeyOrder::Own, KeyOrder::Own), r#"["one", "two", "three", "four", "five"]"#);
    assert_ne!(keys(KeyOrder::Gawk52, KeyOrder::Own), keys(KeyOrder::Own, KeyOrder::Own));
    assert_eq!(keys(KeyOrder::Gawk52, KeyOrder::Gawk54), keys(KeyOrder::Own, KeyOrder::Gawk52));
}

#[test]
fn only_a_whole_key_becomes_a_string_when_it_is_used() {
    let used = |key: &str| format!("{:?}", Dynamic::Input(key.as_bytes().into()).as_used_key());
    assert_eq!([used("12"), used("1.5")], [r#"Text("12")"#, r#"Input("1.5")"#]);
}
