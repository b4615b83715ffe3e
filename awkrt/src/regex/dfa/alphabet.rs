//! Sorts units into the classes that a pattern can tell apart. Each class is a column of the DFA's table.
//!
//! Bytes are sorted at the outset. In UTF-8 the characters beyond ASCII are sorted as the text brings them, so a DFA
//! takes one step for a character, and `[[:alpha:]]` costs no more to prepare than `[a-z]`.

use awkrt_syntax::regex::{ByteSet, INVALID, Node, SetId, Tree, Unit};
use foldhash::fast::RandomState;
use hashbrown::HashMap;

use crate::regex::text::Side;

/// The most classes of wide units that get a column. Transitions on the others are kept in a hash table.
const MAX_WIDE_COLUMNS: usize = if cfg!(test) { 3 } else { 72 };

/// The wide units whose classes are remembered. All of two bytes fit.
const RECENT: usize = 2048;

pub struct Alphabet {
    /// The class of each byte.
    pub classes: [u8; 256],
    /// The bytes of each class.
    pub members: Vec<ByteSet>,
    /// The class of the bytes that begin a unit which must be decoded, if there are any.
    pub undecoded: Option<usize>,
    pub wide_columns: usize,
    /// The wide units that stand in the pattern alone, ascending.
    wide_units: Vec<Unit>,
    /// The sets that have some wide characters and not others.
    wide_sets: Vec<SetId>,
    /// All that the pattern knows of the units in each wide class.
    wide_classes: HashMap<Vec<u32>, u32, RandomState>,
    recent: Vec<(Unit, u32)>,
}

impl Alphabet {
    pub fn new(tree: &Tree) -> Self {
        let (mut alone, mut wide_units) = (ByteSet::EMPTY, Vec::new());
        for node in &tree.nodes {
            match *node {
                Node::Unit(unit @ 0x80..) if tree.utf8 => wide_units.push(unit),
                Node::Unit(byte) => alone.insert(byte as u8),
                _ => {}
            }
        }
        wide_units.sort_unstable();
        wide_units.dedup();
        let is_partial = |&id: &SetId| tree.set(id).has_wide() && !tree.set(id).has_every_wide_char();
        let wide_sets: Vec<SetId> = (0..tree.sets.len() as SetId).filter(is_partial).collect();
        let decodes = tree.utf8
            && (!wide_units.is_empty() || tree.word_bytes.is_some() || tree.sets.iter().any(|set| set.has_wide()));

        let mut members = vec![!alone];
        for set in tree.sets.iter().map(|set| set.bytes).chain(tree.word_bytes).chain(decodes.then_some(ByteSet::ASCII))
        {
            for index in 0..members.len() {
                let (inside, outside) = (members[index] & set, members[index] & !set);
                if inside != ByteSet::EMPTY && outside != ByteSet::EMPTY {
                    members[index] = inside;
                    members.push(outside);
                }
            }
        }
        members.retain(|&class| class != ByteSet::EMPTY);
        members.extend(alone.members().map(|byte| ByteSet::from_iter([byte])));
        let mut classes = [0; 256];
        for (class, bytes) in members.iter().enumerate() {
            bytes.members().for_each(|byte| classes[usize::from(byte)] = class as u8);
        }
        let wide_columns = 2 + usize::from(tree.word_bytes.is_some()) + wide_units.len() + 2 * wide_sets.len();
        Self {
            classes,
            members,
            undecoded: decodes.then_some(classes[0x80].into()),
            wide_columns: if decodes { wide_columns.min(MAX_WIDE_COLUMNS) } else { 0 },
            wide_units,
            wide_sets,
            wide_classes: HashMap::default(),
            recent: Vec::new(),
        }
    }

    /// The class of a wide unit. These are numbered from 0, apart from those of bytes.
    #[inline]
    pub fn wide_class(&mut self, unit: Unit, tree: &Tree) -> usize {
        match self.recent.get(unit as usize % RECENT) {
            Some(&(known, class)) if known == unit => class as usize,
            None if self.wide_units.is_empty() && self.wide_sets.is_empty() && tree.word_bytes.is_none() => {
                usize::from(unit >= INVALID)
            }
            _ => self.classify(unit, tree) as usize,
        }
    }

    #[cold]
    fn classify(&mut self, unit: Unit, tree: &Tree) -> u32 {
        let alone = if self.wide_units.binary_search(&unit).is_ok() { unit } else { 0 };
        let mut traits = vec![alone, u32::from(unit >= INVALID), Side::of(unit, tree) as u32];
        traits.extend(self.wide_sets.iter().filter(|&&id| tree.set(id).contains_wide(unit)));
        let unused = self.wide_classes.len() as u32;
        let class = *self.wide_classes.entry(traits).or_insert(unused);
        self.recent.resize(RECENT, (0, 0));
        self.recent[unit as usize % RECENT] = (unit, class);
        class
    }

    pub fn heap_size(&self) -> usize {
        self.members.capacity() * size_of::<ByteSet>() + 8 * self.recent.len() + 64 * self.wide_classes.len()
    }
}
