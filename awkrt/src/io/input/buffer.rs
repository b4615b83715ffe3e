//! The bytes of a reader, with a way to tell that they have not changed.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU64, Ordering};

const UNSTAMPED: u64 = 0;

pub struct Buffer {
    bytes: Vec<u8>,
    stamp: Cell<u64>,
}

impl Buffer {
    /// A number that no other buffer has had, nor this one with other bytes. It is never 0.
    #[inline]
    pub fn stamp(&self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(UNSTAMPED + 1);
        if self.stamp.get() == UNSTAMPED {
            self.stamp.set(NEXT.fetch_add(1, Ordering::Relaxed));
        }
        self.stamp.get()
    }
}

impl From<Vec<u8>> for Buffer {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, stamp: Cell::new(UNSTAMPED) }
    }
}

impl Deref for Buffer {
    type Target = Vec<u8>;

    #[inline]
    fn deref(&self) -> &Vec<u8> {
        &self.bytes
    }
}

/// Every change comes through here, so no stamp outlives one.
impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        self.stamp.set(UNSTAMPED);
        &mut self.bytes
    }
}
