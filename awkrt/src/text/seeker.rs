//! Searches for bytes that only the run shows, and that are mostly the same each time.

use memchr::memmem::{self, Finder};

/// Building a finder takes longer than searching this many bytes.
const NEARBY: usize = 256;
/// So one is kept only for each so many searches that it could not serve.
const MISSES_FOR_A_FINDER: u32 = 64;

/// Remembers how to find one text.
#[derive(Default)]
pub struct Seeker {
    finder: Option<Box<Finder<'static>>>,
    misses: u32,
}

impl Seeker {
    /// Where `sought` first is in `text`.
    pub fn find(&mut self, text: &[u8], sought: &[u8]) -> Option<usize> {
        if let Some(finder) = self.finder.as_ref().filter(|finder| finder.needle() == sought) {
            return finder.find(text);
        }
        self.misses = (self.misses + 1) % MISSES_FOR_A_FINDER;
        if self.misses == 0 && sought.len() < NEARBY {
            self.finder = Some(Finder::new(sought).into_owned().into());
        }
        match sought {
            [first, ..] if text.len() < NEARBY => {
                memchr::memchr_iter(*first, text).find(|at| text[*at..].starts_with(sought))
            }
            _ => memmem::find(text, sought),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_remembered_changes_no_answer() {
        let (mut seeker, long) = (Seeker::default(), "ab".repeat(NEARBY) + "abc");
        for round in 0..1000 {
            let sought = ["abc", "ab", "bc", "abd"][round / [100, 1][round / 500] % 4];
            for text in ["", "aabcab", &long] {
                assert_eq!(seeker.find(text.as_bytes(), sought.as_bytes()), text.find(sought));
            }
        }
    }
}
