//! The two types of element, and what code that serves both needs of them.

use std::mem::ManuallyDrop;

use super::Dynamic;
use super::Table;
use crate::value::MaybeNum;

/// What an array can hold.
pub trait Element: Default + 'static {
    /// Makes the changes that have been put off.
    #[inline(always)]
    fn settle(_: &mut Table<Self>) {}

    /// A byte of what it keeps elsewhere, which brings that into the cache.
    #[inline(always)]
    fn touch(&self) -> u8 {
        0
    }

    /// Shows it to `action` as a dynamic value.
    fn inspect<T>(&self, action: impl FnOnce(&Dynamic) -> T) -> T;

    /// Lets `change` replace it with a value that it can hold.
    fn update(&mut self, change: impl FnOnce(&mut Dynamic));
}

impl Element for Dynamic {
    #[inline(always)]
    fn touch(&self) -> u8 {
        if let Self::Text(text) | Self::Input(text) = self { text.first().copied().unwrap_or(0) } else { 0 }
    }

    #[inline(always)]
    fn inspect<T>(&self, action: impl FnOnce(&Dynamic) -> T) -> T {
        action(self)
    }

    #[inline(always)]
    fn update(&mut self, change: impl FnOnce(&mut Dynamic)) {
        change(self);
    }
}

impl Element for MaybeNum {
    #[inline(always)]
    fn settle(table: &mut Table<Self>) {
        if !table.postponed.is_empty() {
            table.add_postponed();
        }
    }

    #[inline(always)]
    fn inspect<T>(&self, action: impl FnOnce(&Dynamic) -> T) -> T {
        // A number owns nothing, but the compiler would still call the code that frees values.
        action(&ManuallyDrop::new(self.to_value()))
    }

    #[inline(always)]
    fn update(&mut self, change: impl FnOnce(&mut Dynamic)) {
        let mut value = self.to_value();
        change(&mut value);
        *self = if let Dynamic::Num(number) = value { Self::new(number) } else { Self::UNSET };
    }
}
