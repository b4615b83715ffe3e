//! Drives arrays through random sequences of all their operations, with loops kept open, beside a plain ordered map.

use std::collections::{BTreeMap, HashMap, VecDeque};

use super::*;
use crate::value::testing::{Dice, Plain};

/// Where a key comes in a loop: by its number, or else after those by when it was inserted.
type Rank = (bool, u64);

#[derive(Default)]
struct Model {
    ranks: HashMap<Vec<u8>, Rank>,
    elements: BTreeMap<Rank, (Vec<u8>, f64)>,
    insertions: u64,
    began_with_name: bool,
}

/// The integer of which `key` is the usual spelling.
fn integer(key: &[u8]) -> Option<i64> {
    str::from_utf8(key).ok()?.parse().ok().filter(|number: &i64| number.to_string().as_bytes() == key)
}

impl Model {
    fn slot(&mut self, key: &[u8]) -> &mut f64 {
        self.insertions += 1;
        if self.elements.is_empty() {
            self.began_with_name =
                integer(key).is_none_or(|number| number <= -10i64.pow(14) || number >= 10i64.pow(15));
        }
        let index = integer(key).filter(|number| (0..10i64.pow(15)).contains(number));
        let rank = index.map_or((true, self.insertions), |index| (false, index as u64));
        let rank = *self.ranks.entry(key.to_vec()).or_insert(rank);
        &mut self.elements.entry(rank).or_insert_with(|| (key.to_vec(), 0.0)).1
    }

    fn remove(&mut self, key: &[u8]) {
        self.ranks.remove(key).map(|rank| self.elements.remove(&rank));
    }

    fn keys(&self) -> VecDeque<Vec<u8>> {
        self.elements.values().map(|(key, _)| key.clone()).collect()
    }
}

/// Keys of one family, in the order in which some kind of program would use them.
struct Run {
    family: usize,
    at: i64,
    step: i64,
}

impl Run {
    fn new(dice: &mut Dice) -> Self {
        let starts = [0, 1, 70, -1, -300, 1_700_000_000, -1_700_000_000, 10i64.pow(15) - 20, 20 - 10i64.pow(14)];
        let (family, at) = (dice.below(8), starts[dice.below(starts.len())]);
        Self { family, at, step: [1, 1, -1, -1, 3, 5, 7919][dice.below(7)] }
    }

    fn next(&mut self, dice: &mut Dice) -> Vec<u8> {
        self.at += self.step;
        match self.family {
            0..=2 => self.at.to_string().into(),
            3 => (self.at + dice.below(300) as i64).to_string().into(),
            4 => format!("k{}", self.at % 100_000).into(),
            5 => format!("{}{}", &"a key that is long"[..10 + dice.below(6)], self.at % 40).into(),
            6 => ["", "-", "-0", "00", "01", "-01", "+1", "1.0", "1e1", "1 1", "1:1", "1/1", "1ÿ1", "9"]
                [dice.below(14)]
            .into(),
            _ => dice.piece(),
        }
    }
}

/// Calls `action` with `key` in one of the forms that it can have.
fn in_any_form<T>(dice: &mut Dice, key: &[u8], action: impl FnOnce(Key<'_>) -> T) -> T {
    // A block that is reused holds even a short string.
    let mut reused = Str::from(&[0; 20][..]);
    reused.set(key);
    action(match (dice.below(5), integer(key)) {
        (0 | 1, Some(number)) => Key::Int(number),
        (0 | 2, _) => Key::Text(key),
        (3, _) => Key::Shared(&reused),
        _ => Key::Owned(key.into()),
    })
}

/// An array of each type, and what both should hold.
struct Trial {
    numbers: Array<MaybeNum>,
    values: Array<Dynamic>,
    model: Model,
    /// Loops that have begun, and the keys that each has yet to give.
    loops: Vec<(Keys, VecDeque<Vec<u8>>)>,
}

impl Trial {
    fn new(as_subarray: bool) -> Self {
        let values = Array::<Dynamic>::new();
        let values = if as_subarray { values.subarray(Key::Int(0)).expect("the element is new") } else { values };
        Self { numbers: Array::default(), values, model: Model::default(), loops: Vec::new() }
    }

    fn store(&mut self, dice: &mut Dice, key: &[u8]) {
        let (amount, held) = (dice.below(9) as f64, self.model.slot(key));
        let old = *held;
        *held += amount;
        let way = dice.below(4);
        in_any_form(dice, key, |key| match way {
            0 => assert_eq!(self.numbers.add(key, amount), old),
            1 => self.numbers.set(key, MaybeNum::new(old + amount)),
            _ => self.numbers.tally(key, amount),
        });
        in_any_form(dice, key, |key| match way {
            0 => assert_eq!(self.values.add(&Plain, key, amount), old),
            1 => self.values.set(key, Dynamic::Num(old + amount)),
            2 => assert_eq!(self.values.try_add(&Plain, key, amount).ok(), Some(old)),
            _ => assert!(self.values.assign(key, Dynamic::Num(old + amount)).is_ok()),
        });
    }

    fn read(&mut self, dice: &mut Dice, key: &[u8]) {
        let is_there = self.model.ranks.contains_key(key);
        assert_eq!(in_any_form(dice, key, |key| self.numbers.contains(key)), is_there);
        assert_eq!(in_any_form(dice, key, |key| self.values.contains(key)), is_there);
        assert_eq!(in_any_form(dice, key, |key| self.values.peek(key)).is_some(), is_there);
        if is_there || dice.below(4) == 0 {
            let held = *self.model.slot(key);
            assert_eq!(in_any_form(dice, key, |key| self.numbers.get(key)).num(), held);
            assert_eq!(in_any_form(dice, key, |key| self.values.num(&Plain, key)), held);
        }
    }

    fn remove(&mut self, dice: &mut Dice, key: &[u8]) {
        self.model.remove(key);
        in_any_form(dice, key, |key| self.numbers.remove(key));
        in_any_form(dice, key, |key| self.values.remove(key));
    }

    fn refill(&mut self, len: usize) {
        self.model = Model::default();
        self.numbers.empty();
        self.values.refill(len, |position, element| *element = Dynamic::Num(position as f64));
        for position in 0..len {
            *self.model.slot((position + 1).to_string().as_bytes()) = position as f64;
            self.numbers.set(position as i64 + 1, MaybeNum::new(position as f64));
        }
    }

    /// Begins, advances or leaves a loop. Returns the key that it gave.
    fn walk(&mut self, dice: &mut Dice) -> Option<Vec<u8>> {
        if self.loops.is_empty() || self.loops.len() < 3 && dice.below(8) == 0 {
            let array: &dyn AnyArray = if dice.below(2) == 0 { &self.numbers } else { &self.values };
            self.loops.push((array.each_key(), self.model.keys()));
        }
        let which = dice.below(self.loops.len());
        let (keys, wanted) = &mut self.loops[which];
        let key = wanted.pop_front();
        assert_eq!(keys.next().as_deref(), key.as_deref());
        if key.is_none() || dice.below(30) == 0 {
            let (keys, wanted) = self.loops.remove(which);
            assert!(dice.below(2) == 0 || keys.map(|key| key.to_vec()).eq(wanted));
        }
        key
    }

    fn check_whole(&self) {
        assert_eq!(self.values.table().began_with_name, self.model.began_with_name && !self.model.ranks.is_empty());
        let mut shown = Vec::new();
        self.numbers.table().for_each(|key, _| shown.push(self.model.ranks[&*key.to_str()]));
        shown.sort_unstable();
        assert!(shown.iter().eq(self.model.elements.keys()));
        for array in [&self.numbers as &dyn AnyArray, &self.values] {
            let values = array.values().into_iter().map(|value| value.num(&Plain));
            assert!(values.eq(self.model.elements.values().map(|(_, value)| *value)));
            assert!(array.keys().iter().map(|key| key.to_vec()).eq(self.model.keys()));
            assert_eq!(array.size(), self.model.elements.len());
            let mut sum = 0.0;
            array.survey(&mut |value, _| sum += value.num(&Plain));
            assert_eq!(sum, self.model.elements.values().map(|(_, value)| value).sum::<f64>());
        }
    }

    /// Does one kind of thing many times, as a loop of a program would.
    fn phase(&mut self, dice: &mut Dice) {
        let (mut run, kind) = (Run::new(dice), dice.below(12));
        let (mut known, stride) = (self.model.keys(), 1 + dice.below(2) * dice.below(20));
        for step in 0..[2, 7, 10, 40, 130, 300][dice.below(6)] {
            let key = run.next(dice);
            match kind {
                0..=3 => self.store(dice, &key),
                4 => self.read(dice, &key),
                5 => known.get(step * 7 % known.len().max(1)).into_iter().for_each(|key| self.read(dice, key)),
                6 if step % stride != 1 => self.remove(dice, &known.pop_front().unwrap_or(key)),
                6 => _ = known.pop_front(),
                7 => self.remove(dice, &known.pop_back().unwrap_or(key)),
                8 => {
                    self.store(dice, &key);
                    known.push_back(key);
                    known.pop_front().into_iter().for_each(|key| self.remove(dice, &key));
                }
                9 => self.walk(dice).into_iter().for_each(|key| self.remove(dice, &key)),
                10 if step % stride == 0 => self.store(dice, &key),
                11 if step == 0 && stride < 3 => self.refill(dice.below(2) * dice.below(100)),
                _ => _ = self.walk(dice),
            }
        }
    }
}

#[test]
fn arrays_behave_as_ordered_maps() {
    for seed in 0..90 {
        let (dice, mut trial) = (&mut Dice::new(seed), Trial::new(seed % 2 == 1));
        for _ in 0..16 {
            trial.phase(dice);
            trial.walk(dice);
            trial.check_whole();
        }
    }
}

#[test]
fn so_do_arrays_that_are_large_enough_to_postpone_additions() {
    let (dice, mut trial) = (&mut Dice::new(0), Trial::new(false));
    for step in 0..BEYOND_CACHE + 1000 {
        trial.store(dice, format!("k{step}").as_bytes());
    }
    for step in 0..2000 {
        let key = format!("{}{}", ["k", "k", "k", "-", ""][dice.below(5)], dice.below(5000));
        match dice.below(if step % 500 < 200 { 8 } else { 10 }) {
            0..8 => (0..3).for_each(|_| trial.numbers.tally(key.as_bytes(), 0.0)),
            8 => trial.remove(dice, key.as_bytes()),
            _ => trial.read(dice, key.as_bytes()),
        }
        trial.store(dice, key.as_bytes());
        if step % 400 == 0 {
            trial.walk(dice);
        }
    }
    trial.check_whole();
}

#[test]
fn a_far_key_is_found_when_the_others_reach_it() {
    let (dice, mut trial) = (&mut Dice::new(0), Trial::new(false));
    for key in [0, 500].into_iter().chain(0..600) {
        trial.store(dice, key.to_string().as_bytes());
    }
    trial.check_whole();
}

#[test]
fn a_whole_number_beyond_doubles_is_the_key_that_its_double_spells() {
    let array = Array::<MaybeNum>::new();
    array.set(-100_000_000_000_001, MaybeNum::new(1.0));
    array.set((1 << 53) + 1, MaybeNum::new(2.0));
    assert_eq!(format!("{array:?}"), r#"{"-100000000000001": Num(1.0), "9007199254740992": Num(2.0)}"#);
}

#[test]
fn updating_an_element_changes_it() {
    let (mut number, mut value) = (MaybeNum::UNSET, Dynamic::Unset);
    number.update(|element| *element = Dynamic::Num(2.0));
    value.update(|element| *element = Dynamic::Num(3.0));
    assert_eq!((number.num(), value.num(&Plain)), (2.0, 3.0));
}

#[test]
fn taking_the_first_key_again_and_again_copies_none() {
    for spell in [|n| format!("{n}"), |n| format!("{}", n * 7919), |n| format!("k{n}")] {
        let array = Array::<MaybeNum>::new();
        (0..200).for_each(|number: usize| array.tally(spell(number).as_bytes(), 1.0));
        drop(array.each_key());
        for number in 0..50 {
            let mut keys = array.each_key();
            let key = keys.next().expect("keys remain");
            assert_eq!(*key, *spell(number).as_bytes());
            array.remove(key);
            assert!(array.table().walks.have_yet_to_reach(1 << 40) || array.table().walks.have_yet_to_reach_entry(199));
        }
        assert!(!array.table().walks.are_any());
    }
}
