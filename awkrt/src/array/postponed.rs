//! Additions whose result nobody asks for, as in `count[word]++`.
//!
//! In a large array each lookup waits for memory twice. So such additions are collected, the memory for a whole batch is
//! asked for at once, and then they are made in their order. Any other use of the named elements makes them first.

use super::key::Address;
use super::named::Name;
use super::{Array, Key, Table};
use crate::value::{MaybeNum, Str};

/// An array with fewer named elements fits in the nearer caches.
pub const BEYOND_CACHE: usize = 2048;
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
        let mut additions = std::mem::take(&mut self.postponed);
        for addition in &additions {
            let name = name(addition);
            let position = self.named.find(name).unwrap_or_else(|hash| self.insert(hash, name.to_str()));
            let element = self.named.slot(position, MaybeNum::default);
            *element = MaybeNum::new(element.num() + addition.1);
        }
        additions.clear();
        self.postponed = additions;
    }

    /// [`Self::tally`], with short cuts for a text that its first byte shows to be no integer.
    #[inline(never)]
    fn tally_str(&mut self, text: &Str, amount: f64) {
        if !text.is_inline() || text.first() <= Some(&b'9') || self.diversion.is_some() {
            self.tally(&Key::Shared(text), amount);
        } else if self.named.len() >= BEYOND_CACHE {
            self.postpone((text.words(), amount));
        } else {
            let element = self.at_str(text);
            *element = MaybeNum::new(element.num() + amount);
        }
    }

    #[inline(always)]
    fn postpone(&mut self, addition: Addition) {
        self.postponed.push(addition);
        if self.postponed.len() == BATCH {
            self.add_postponed();
        }
    }

    #[inline(never)]
    fn tally(&mut self, key: &Key<'_>, amount: f64) {
        if let Some(diversion) = &mut self.diversion {
            *diversion.element(key) = MaybeNum::new(amount);
            return;
        }
        key.locate(|address| match address {
            Address::Name(Name::Short(head, tail)) if self.named.len() >= BEYOND_CACHE => {
                self.postpone(((head, tail), amount));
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
            Key::Shared(text) => self.0.borrow_mut().tally_str(text, amount),
            Key::Owned(text) => self.0.borrow_mut().tally_str(&text, amount),
            key => self.0.borrow_mut().tally(&key, amount),
        }
    }
}
