//! Things compiled from strings at run time, kept by their text.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::fast::RandomState;
use hashbrown::HashMap;

use crate::fault::Fault;

/// A program that makes a new text for each record must not grow without bound.
const MOST_ENTRIES: usize = 1024;

pub struct Cache<T>(RefCell<HashMap<Box<[u8]>, Rc<T>, RandomState>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<T> Cache<T> {
    pub fn get(&self, text: &[u8], compile: impl FnOnce() -> Result<T, Fault>) -> Result<Rc<T>, Fault> {
        let mut entries = self.0.borrow_mut();
        if let Some(entry) = entries.get(text) {
            return Ok(Rc::clone(entry));
        }
        let entry = Rc::new(compile()?);
        if entries.len() >= MOST_ENTRIES {
            // Dropping a random eighth, not the oldest, keeps most hits for a loop that is a little too long.
            let mut seen = 0;
            entries.retain(|_, _| {
                seen += 1;
                seen % 8 != 0
            });
        }
        entries.insert(text.into(), Rc::clone(&entry));
        Ok(entry)
    }
}
