//! Searches for bytes that only the run shows, and that are mostly the same each time.

use memchr::memmem::{self, Finder};

use super::scan::{BLOCK, Marker, Pass, Scanner};

/// Building a finder takes longer than searching this many bytes.
const NEARBY: usize = 256;
/// So one is kept only for each so many searches that it could not serve.
const MISSES_FOR_A_FINDER: u32 = 64;
/// A glance takes its samples from this many bytes.
const SAMPLED: usize = 8;

/// Remembers how to find one text.
#[derive(Default)]
pub struct Seeker {
    finder: Option<Box<Finder<'static>>>,
    misses: u32,
}

impl Seeker {
    /// Where `sought` first is in `text`.
    pub fn find(&mut self, text: &[u8], sought: &[u8]) -> Option<usize> {
        let is_same = |needle: &[u8]| needle.first() == sought.first() && needle == sought;
        if let Some(finder) = self.finder.as_ref().filter(|finder| is_same(finder.needle())) {
            return finder.find(text);
        }
        self.misses = (self.misses + 1) % MISSES_FOR_A_FINDER;
        if self.misses == 0 && sought.len() < NEARBY {
            self.finder = Some(Finder::new(sought).into_owned().into());
        }
        if text.len() < NEARBY { Scanner::detect().run(Glance { text, sought }) } else { memmem::find(text, sought) }
    }
}

/// A search that needs no preparing. It marks where three of the first bytes of `sought` are, a block at a time.
struct Glance<'a> {
    text: &'a [u8],
    sought: &'a [u8],
}

impl Pass for Glance<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run(self, mark: impl Marker) -> Option<usize> {
        let Self { text, sought } = self;
        let Some(last) = sought.len().min(SAMPLED).checked_sub(1) else { return Some(0) };
        let (mut start, mut padded) = (0, [0; BLOCK]);
        loop {
            let rest = &text[start..];
            let block = rest.first_chunk().unwrap_or_else(|| {
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            });
            let places = |offset: usize| mark(block, sought[offset], sought[offset], sought[offset]) >> offset;
            let mut candidates = places(0) & places(last / 2) & places(last);
            while candidates != 0 {
                let at = candidates.trailing_zeros() as usize;
                if rest.get(at..)?.starts_with(sought) {
                    return Some(start + at);
                }
                candidates &= candidates - 1;
            }
            if rest.len() <= BLOCK {
                return None;
            }
            start += BLOCK - last;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_glance_finds_each_part_of_a_text_where_it_first_is() {
        let whole: Vec<u8> = (0..150usize).map(|at| b"ab\0\xffa"[at * at * at / 97 % 5]).collect();
        let parts = (0..whole.len() - 12).flat_map(|start| [0, 1, 2, 3, 8, 12].map(|len| &whole[start..start + len]));
        for sought in parts.chain([&[0; 3][..], &whole]) {
            for text in [0, 1, 7, 63, 64, 65, 121, 150].into_iter().flat_map(|cut| [&whole[..cut], &whole[cut..]]) {
                for scanner in Scanner::all() {
                    assert_eq!(scanner.run(Glance { text, sought }), memmem::find(text, sought), "{scanner:?}");
                }
            }
        }
    }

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
