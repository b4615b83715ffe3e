//! Random patterns that carry their own meaning, as a slow matcher that shares no code with the real ones.

use std::collections::BTreeSet;
use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;

use super::super::Flags;

/// A character of the text, or a byte that is none.
type Letter = Result<char, u8>;

type Atom = (&'static str, fn(Letter) -> bool);

const ATOMS: &[Atom] = &[
    ("a", |c| c == Ok('a')),
    ("b", |c| c == Ok('b')),
    (" ", |c| c == Ok(' ')),
    ("[ab]", |c| matches!(c, Ok('a' | 'b'))),
    ("[a-z]", |c| matches!(c, Ok('a'..='z'))),
    (r"\n", |c| c == Ok('\n')),
    (".", |c| c.is_ok()),
    ("[^ ]", |c| c.is_ok_and(|c| c != ' ')),
    (r"\w", is_word),
    (r"\W", |c| c.is_ok() && !is_word(c)),
    (r"\377", |c| c == Err(0xff) || c == Ok(BYTE_FF)),
];

const UTF8_ATOMS: &[Atom] = &[
    ("é", |c| c == Ok('é')),
    ("€", |c| c == Ok('€')),
    ("[à-ü]", |c| matches!(c, Ok('à'..='ü'))),
    ("[^€[:alpha:]]", |c| c.is_ok_and(|c| c != '€' && !c.is_alphabetic())),
    (r"\251", |c| c == Err(0xa9)),
    ("[一丂丄丆丈上丌与丐丒且世丘业东丞[:digit:][:blank:]]", |c| matches!(c, Ok('一' | ' '))),
];

const PIECES: &[&[u8]] = &[
    b"a",
    b"a",
    b"a",
    b"b",
    b"b",
    b" ",
    b" ",
    b"A",
    b"\n",
    b"\0",
    b"\xff",
    b"\xa9",
    b"\xc3",
    b"\xe2\x82",
    "é".as_bytes(),
    "É".as_bytes(),
    "€".as_bytes(),
    "一".as_bytes(),
    "😀".as_bytes(),
];

/// In byte mode, bytes beyond ASCII stand as private-use characters, which are in no class.
const HIGH_BYTES: u32 = 0xe000;
const BYTE_FF: char = '\u{e0ff}';

fn is_word(c: Letter) -> bool {
    c.is_ok_and(|c| c.is_alphanumeric() || c == '_')
}

pub type Groups = Vec<(*const Model, Range<usize>)>;
type Rest<'a> = &'a dyn Fn(usize, &mut Groups) -> bool;

#[derive(Clone, Debug)]
pub enum Model {
    Atom(Atom),
    Look(&'static str),
    Repeat(Box<Model>, usize, Option<usize>),
    Concat(Vec<Model>),
    Either(Vec<Model>),
}

pub fn models(utf8: bool) -> impl Strategy<Value = Model> {
    let all = [ATOMS, if utf8 { UTF8_ATOMS } else { &[] }].concat();
    let leaf = prop_oneof![
        4 => select(&ATOMS[..3]).prop_map(Model::Atom),
        4 => select(all).prop_map(Model::Atom),
        1 => select(&["^", "$"][..]).prop_map(Model::Look),
        1 => select(&[r"\y", r"\B", r"\<", r"\>"][..]).prop_map(Model::Look),
    ];
    let bounds = &[(0, None), (1, None), (1, None), (0, Some(1)), (2, None), (1, Some(3)), (0, Some(0))][..];
    let nested = leaf.prop_recursive(3, 8, 2, move |inner| {
        prop_oneof![
            3 => (inner.clone(), select(bounds)).prop_map(|(model, (min, max))| Model::Repeat(model.into(), min, max)),
            1 => prop::collection::vec(inner.clone(), 0..4).prop_map(Model::Concat),
            1 => prop::collection::vec(inner, 1..4).prop_map(Model::Either),
        ]
    });
    // Literals, runs and anchors in a row are what the plans without an automaton take.
    let run =
        (select(&ATOMS[..10]), 0..2usize).prop_map(|(atom, min)| Model::Repeat(Model::Atom(atom).into(), min, None));
    let wildcard = Just(Model::Repeat(Model::Atom(ATOMS[6]).into(), 0, None));
    let letter = select([&ATOMS[..3], if utf8 { &UTF8_ATOMS[..1] } else { &[] }].concat()).prop_map(Model::Atom);
    let row = prop::collection::vec(prop_oneof![5 => letter, 2 => wildcard, 1 => run], 1..6);
    let anchor = |look| prop::option::weighted(0.25, Just(Model::Look(look)));
    let simple = (anchor("^"), row, anchor("$"))
        .prop_map(|(start, row, end)| Model::Concat(start.into_iter().chain(row).chain(end).collect()));
    prop_oneof![
        4 => prop::collection::vec(nested, 1..4).prop_map(Model::Concat),
        3 => simple.clone(),
        1 => prop::collection::vec(simple, 2..12).prop_map(Model::Either),
    ]
}

pub fn texts() -> impl Strategy<Value = Vec<u8>> {
    let of =
        |pieces: &'static [&[u8]], most| prop::collection::vec(select(pieces), 0..most).prop_map(|all| all.concat());
    // The long ones take the paths that use vectors.
    prop_oneof![3 => of(&PIECES[..9], 10), 3 => of(PIECES, 10), 1 => of(&PIECES[..9], 70), 1 => of(PIECES, 40)]
}

impl Model {
    pub fn pattern(&self) -> String {
        match self {
            Self::Atom((text, _)) | Self::Look(text) => (*text).to_owned(),
            Self::Repeat(model, min, max) => {
                let bounds = format!("{{{min},{}}}", max.map(|max| max.to_string()).unwrap_or_default());
                match **model {
                    Self::Atom(_) => model.pattern() + &bounds,
                    _ => format!("({}){bounds}", model.pattern()),
                }
            }
            Self::Concat(models) => models.iter().map(Self::pattern).collect(),
            Self::Either(models) => format!("({})", models.iter().map(Self::pattern).collect::<Vec<_>>().join("|")),
        }
    }

    /// Every index at which a match from one of `starts` can end.
    fn ends(&self, text: &Subject, starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            Self::Atom((_, accepts)) => starts
                .into_iter()
                .filter(|&at| text.letters.get(at).is_some_and(|&c| accepts(c)))
                .map(|at| at + 1)
                .collect(),
            Self::Look(look) => starts.into_iter().filter(|&at| text.satisfies(look, at)).collect(),
            Self::Repeat(model, min, max) => {
                let (mut reached, mut ends) = (starts, BTreeSet::new());
                for count in 0..=max.unwrap_or(min + text.letters.len()) {
                    if count >= *min {
                        if reached.is_subset(&ends) {
                            break;
                        }
                        ends.extend(&reached);
                    }
                    reached = model.ends(text, reached);
                }
                ends
            }
            Self::Concat(models) => models.iter().fold(starts, |reached, model| model.ends(text, reached)),
            Self::Either(models) => models.iter().flat_map(|model| model.ends(text, starts.clone())).collect(),
        }
    }

    /// The first path through the pattern, in order of preference, after which `rest` accepts the index.
    /// `groups` has the extent of each pair of parentheses that it passes, by the address of its model.
    pub fn walk(&self, text: &Subject, at: usize, groups: &mut Groups, rest: Rest) -> bool {
        match self {
            Self::Atom(_) | Self::Look(_) => self.ends(text, [at].into()).first().is_some_and(|&end| rest(end, groups)),
            Self::Concat(models) => Self::walk_all(models, text, at, groups, rest),
            Self::Either(models) => self.grouped(at, groups, rest, &|groups, rest| {
                models.iter().any(|model| model.walk(text, at, groups, rest))
            }),
            Self::Repeat(..) => self.walk_again(0, text, at, groups, rest),
        }
    }

    fn walk_all(models: &[Self], text: &Subject, at: usize, groups: &mut Groups, rest: Rest) -> bool {
        let [first, others @ ..] = models else { return rest(at, groups) };
        first.walk(text, at, groups, &|at, groups| Self::walk_all(others, text, at, groups, rest))
    }

    fn walk_again(&self, count: usize, text: &Subject, at: usize, groups: &mut Groups, rest: Rest) -> bool {
        let Self::Repeat(model, min, max) = self else { return false };
        let again = |end, groups: &mut Groups| self.walk_again(count + 1, text, end, groups, rest);
        Some(count) != *max && self.grouped(at, groups, &again, &|groups, rest| model.walk(text, at, groups, rest))
            || count >= *min && rest(at, groups)
    }

    fn grouped(&self, at: usize, groups: &mut Groups, rest: Rest, inside: &dyn Fn(&mut Groups, Rest) -> bool) -> bool {
        inside(groups, &|end, groups| {
            groups.push((self, at..end));
            rest(end, groups) || groups.pop().is_none()
        })
    }

    /// The models that are written with parentheses, in order, unless something that can be empty is repeated or is
    /// the first alternative. Which of its turns a group then reports is a matter of convention.
    pub fn parenthesised(&self, found: &mut Vec<*const Self>) -> Option<()> {
        let (is_group, inner): (bool, &[Self]) = match self {
            Self::Atom(_) | Self::Look(_) => (false, &[]),
            Self::Repeat(model, ..) if model.can_be_empty() => return None,
            Self::Either(models) if models[0].pattern().is_empty() => return None,
            Self::Repeat(model, ..) => (!matches!(**model, Self::Atom(_)), std::slice::from_ref(model)),
            Self::Concat(models) => (false, models),
            Self::Either(models) => (true, models),
        };
        found.extend(is_group.then_some(std::ptr::from_ref(self)));
        inner.iter().try_for_each(|model| model.parenthesised(found))
    }

    fn can_be_empty(&self) -> bool {
        match self {
            Self::Atom(_) => false,
            Self::Look(_) => true,
            Self::Repeat(model, min, _) => *min == 0 || model.can_be_empty(),
            Self::Concat(models) => models.iter().all(Self::can_be_empty),
            Self::Either(models) => models.iter().any(Self::can_be_empty),
        }
    }

    /// The leftmost-longest match of at least `min_len` bytes that starts at or after the offset `from`.
    pub fn find(&self, text: &Subject, from: usize, min_len: usize) -> Option<Range<usize>> {
        (0..text.offsets.len()).filter(|&start| text.offsets[start] >= from).find_map(|start| {
            let end = self.ends(text, [start].into()).pop_last()?;
            Some(text.offsets[start]..text.offsets[end]).filter(|found| found.len() >= min_len)
        })
    }
}

/// A decoded text. If case is ignored it is in lower case, as all the atoms are.
pub struct Subject {
    letters: Vec<Letter>,
    /// Where each letter starts, and then the length of the text.
    pub offsets: Vec<usize>,
    pub at_input_start: bool,
}

impl Subject {
    pub fn new(bytes: &[u8], flags: Flags) -> Self {
        let mut letters: Vec<(Letter, usize)> = Vec::new();
        if flags.utf8 {
            for chunk in bytes.utf8_chunks() {
                letters.extend(chunk.valid().chars().map(|c| (Ok(c), c.len_utf8())));
                letters.extend(chunk.invalid().iter().map(|&byte| (Err(byte), 1)));
            }
        } else {
            let code = |byte: u8| u32::from(byte) + if byte.is_ascii() { 0 } else { HIGH_BYTES };
            letters.extend(bytes.iter().map(|&byte| (char::from_u32(code(byte)).ok_or(byte), 1)));
        }
        let lower = |c: char| if flags.ignore_case { c.to_lowercase().next().unwrap_or(c) } else { c };
        Self {
            offsets: (0..=letters.len()).map(|count| letters[..count].iter().map(|letter| letter.1).sum()).collect(),
            letters: letters.iter().map(|letter| letter.0.map(lower)).collect(),
            at_input_start: true,
        }
    }

    fn satisfies(&self, look: &str, at: usize) -> bool {
        let before = at > 0 && is_word(self.letters[at - 1]);
        let after = at < self.letters.len() && is_word(self.letters[at]);
        match look {
            "^" => at == 0 && self.at_input_start,
            "$" => at == self.letters.len(),
            r"\y" => before != after,
            r"\B" => before == after,
            r"\<" => !before && after,
            _ => before && !after,
        }
    }
}
