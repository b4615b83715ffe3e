//! Additions whose result nobody asks for, as in `count[word]++`.
//!
//! In a large array each lookup waits for memory twice. So such additions are collected, the memory for a whole batch is
//! asked for at once, and then they are made in their order. Any other use of the named elements makes them first.

use super::key::Address;
use super::named::Name;
use super::{Array, Key, Table};
use crate::value::MaybeNum;

/// An array with fewer named elements fits in the nearer caches.
pub const LARGE: usize = 2048;
/// How many lookups wait for memory together.
pub const BATCH: usize = 64;

/// The two words of a short key, and the amount.
pub type Addition = ((u64, u64), f64);

impl Table<MaybeNum> {
    #[inline(never)]
    pub(super) fn add_postponed(&mut self) {
        let name = |((head, tail), _): &Addition| Name::Short(*head, *tail);
        if self.postponed.len() > 1 {
            self.named.warm(self.postponed.iter().map(name));
        }
        for addition in &self.postponed {
            let element = self.named.slot(name(addition), MaybeNum::default);
            *element = MaybeNum::new(element.num() + addition.1);
        }
        self.postponed.clear();
    }

    #[inline(never)]
    fn tally(&mut self, key: &Key<'_>, amount: f64) {
        if let Some(journal) = &mut self.journal {
            *journal.enter(key) = MaybeNum::new(amount);
            return;
        }
        key.locate(|address| match address {
            Address::Name(Name::Short(head, tail)) if self.named.len() >= LARGE => {
                self.postponed.push(((head, tail), amount));
                if self.postponed.len() == BATCH {
                    self.add_postponed();
                }
            }
            _ => {
                let element = self.slot(address, MaybeNum::default);
                *element = MaybeNum::new(element.num() + amount);
            }
        });
    }
}

impl Array<MaybeNum> {
    /// `array[key] += amount`, as a statement.
    #[inline]
    pub fn tally<'k>(&self, key: impl Into<Key<'k>>, amount: f64) {
        match key.into() {
            Key::Int(number) => _ = self.add(number, amount),
            key => self.0.borrow_mut().tally(&key, amount),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::array::AnyArray;

    #[test]
    fn postponed_additions_are_seen_by_every_other_use() {
        let (plain, tallied) = (Array::<MaybeNum>::new(), Array::<MaybeNum>::new());
        for step in 0..30_000u64 {
            let key = format!("{}{}", ["k", "", "a key that is long "][(step % 97 / 47) as usize], step * step % 9973);
            plain.add(key.as_bytes(), 0.1 * step as f64);
            tallied.tally(key.as_bytes(), 0.1 * step as f64);
            match step % 1000 {
                100 => assert_eq!(tallied.length(), plain.length()),
                300 => assert!(tallied.contains(key.as_bytes())),
                500 => assert_eq!(tallied.get(key.as_bytes()).num(), plain.get(key.as_bytes()).num()),
                700 => [&plain, &tallied].into_iter().for_each(|array| array.remove(key.as_bytes())),
                _ => {}
            }
        }
        assert!(plain.length() as usize > 2 * LARGE);
        assert_eq!(
            format!("{:?}", (tallied.keys(), tallied.values())),
            format!("{:?}", (plain.keys(), plain.values()))
        );
    }
}
