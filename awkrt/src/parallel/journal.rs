//! Arrays that list their changes in order, for another thread to make to the true array.
//!
//! An array with a journal has no elements. Each use of one finds it unset, and leaves it at the end of the journal.

use super::packed::Packed;
use crate::array::{Diversion, Element, Key};

/// What has been done to an array, oldest first. Keys may repeat.
#[derive(Default)]
pub struct Journal<V> {
    entries: Packed,
    /// The value for the last key in `entries`, while it may still change.
    open: Option<V>,
}

impl<V: Element> Diversion<V> for Journal<V> {
    fn element(&mut self, key: &Key<'_>) -> &mut V {
        self.close();
        key.locate(|address| self.entries.push_key(address));
        self.open.insert(V::default())
    }
}

impl<V: Element> Journal<V> {
    #[inline]
    fn close(&mut self) {
        if let Some(element) = self.open.take() {
            element.inspect(|value| self.entries.push_value(value));
        }
    }

    /// Exchanges its entries for those in `other`.
    pub fn swap(&mut self, other: &mut Packed) {
        self.close();
        std::mem::swap(&mut self.entries, other);
    }
}
