//! Arrays that list their changes in order, for another thread to make to the true array.
//!
//! An array with a journal has no elements. Each use of one finds it unset, and leaves it at the end of the journal.

use super::Key;

/// What has been done to an array, oldest first. Keys may repeat.
pub type Journal<V> = Vec<(Key<'static>, V)>;

/// Adds an entry.
#[inline(always)]
pub fn enter<'j, V: Default>(journal: &'j mut Journal<V>, key: &Key<'_>) -> &'j mut V {
    let key = match key {
        Key::Int(number) => Key::Int(*number),
        Key::Text(text) => Key::Owned((*text).into()),
        Key::Shared(text) => Key::Owned((*text).clone()),
        Key::Owned(text) => Key::Owned(text.clone()),
    };
    let position = journal.len();
    journal.push((key, V::default()));
    &mut journal[position].1
}
