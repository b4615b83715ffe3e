//! A set of bytes, as a bit for each.

use std::ops::{BitAnd, BitOr, BitOrAssign, Not};

/// A set of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    /// No byte.
    pub const EMPTY: Self = Self([0; 4]);
    /// The bytes below 128.
    pub const ASCII: Self = Self([u64::MAX, u64::MAX, 0, 0]);
    /// Every byte.
    pub const ALL: Self = Self([u64::MAX; 4]);

    /// The bytes from `low` to `high`, both included.
    pub fn range(low: u8, high: u8) -> Self {
        let below = |end: usize| {
            Self(std::array::from_fn(|word| u64::MAX.unbounded_shr((64 * word + 64).saturating_sub(end) as u32)))
        };
        below(usize::from(high) + 1) & !below(low.into())
    }

    /// Adds a byte.
    #[inline]
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    /// Whether `byte` is a member.
    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    /// A bit for each member, in a row for each value of a byte's upper half.
    pub fn rows(self) -> [u16; 16] {
        std::array::from_fn(|row| (self.0[row / 4] >> (row % 4 * 16)) as u16)
    }

    /// The set that has these [`Self::rows`].
    pub fn from_rows(rows: [u16; 16]) -> Self {
        Self(std::array::from_fn(|word| {
            rows[4 * word..][..4].iter().rfold(0, |bits, &row| bits << 16 | u64::from(row))
        }))
    }

    /// The number of members.
    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// The members, ascending.
    pub fn members(self) -> impl Iterator<Item = u8> {
        let (mut words, mut index) = (self.0, 0);
        std::iter::from_fn(move || {
            while *words.get(index)? == 0 {
                index += 1;
            }
            let bit = words[index].trailing_zeros() as usize;
            words[index] &= words[index] - 1;
            Some((64 * index + bit) as u8)
        })
    }
}

impl BitOr for ByteSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for ByteSet {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for ByteSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl Not for ByteSet {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::EMPTY;
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_its_ends_and_all_between() {
        let ends = [0, 1, 63, 64, 65, 127, 128, 191, 192, 254, 255];
        for (low, high) in ends.iter().flat_map(|&low| ends.map(|high| (low, high))) {
            assert!(ByteSet::range(low, high).members().eq(low..=high), "{low} to {high}");
        }
    }
}
