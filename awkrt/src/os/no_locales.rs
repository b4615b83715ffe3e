//! The locales of a system that has none but C, as musl does, or whose locales we cannot read.

use std::cmp::Ordering;

use crate::os::locale::{Category, Charset, DateWords, Punctuation, WallTime};

#[derive(Debug)]
pub enum SystemLocale {}

impl SystemLocale {
    pub fn load(_: Category, _: &[u8]) -> Option<Self> {
        None
    }

    pub fn adopt(&mut self, _: Category, _: &[u8]) {}

    pub fn is_utf8(&self) -> bool {
        match *self {}
    }

    pub fn charset(&self) -> Charset {
        match *self {}
    }

    pub fn punctuation(&self) -> Punctuation {
        match *self {}
    }

    pub fn collate(&self, _: &[u8], _: &[u8]) -> Ordering {
        match *self {}
    }

    pub fn write_time(&self, _: &mut Vec<u8>, _: &[u8], _: &WallTime<'_>, _: usize) {}

    pub fn date_words(&self) -> DateWords {
        match *self {}
    }
}
