//! Tells a documented departure from gawk apart from a fault.
//!
//! The grammar puts *guards* where a program can meet a bug of gawk 5.2.1 that docs/compatibility.md lists: text that
//! keeps the program's meaning, and steers gawk around the bug. awkc compiles the program without its guards. Its answer
//! must be gawk's for that program, or else gawk's for the guarded one, which counts as a departure.
//!
//! The order of `for (key in array)` is a departure too, so output that depends on it is marked, and sorted before it
//! is compared.

/// Guards against a quirk, which the dialects that are exactly gawk's copy.
const QUIRK: [char; 2] = ['«', '»'];
/// Guards against a crash or garbage, which no dialect copies.
pub const CRASH: [char; 2] = ['‹', '›'];

/// Surrounds output whose items come in the order of `for (key in array)`.
pub const UNORDERED: &str = "<unordered>";
/// Ends each of those items.
pub const ITEM: &str = "<item>";

/// Which guards a program keeps.
#[derive(Clone, Copy, PartialEq)]
pub enum Guards {
    None,
    Crashes,
    All,
}

impl Guards {
    pub fn apply(self, program: &str) -> String {
        let (mut text, mut skipping) = (String::new(), false);
        for character in program.chars() {
            if QUIRK.contains(&character) {
                skipping = character == QUIRK[0] && self != Self::All;
            } else if CRASH.contains(&character) {
                skipping = character == CRASH[0] && self == Self::None;
            } else if !skipping {
                text.push(character);
            }
        }
        text
    }
}

/// `output` with the items of each marked part in order.
pub fn sorted(output: &str) -> String {
    let sort = |(position, part): (usize, &str)| {
        let mut items: Vec<&str> = part.split_inclusive(ITEM).collect();
        if position % 2 == 1 {
            items.sort_unstable();
        }
        items.concat()
    };
    output.split(UNORDERED).enumerate().map(sort).collect()
}

#[test]
fn guards_are_kept_by_kind() {
    let kept = [Guards::None, Guards::Crashes, Guards::All].map(|it| it.apply("f(‹(c = ›«(q = »a[1]«)»‹)›)"));
    assert_eq!(kept, ["f(a[1])", "f((c = a[1]))", "f((c = (q = a[1])))"]);
}

#[test]
fn only_marked_output_is_sorted() {
    let output = "b<item>a<item><unordered>d<item>c<item><unordered>f<item>e<item>";
    assert_eq!(sorted(output), "b<item>a<item>c<item>d<item>f<item>e<item>");
}
