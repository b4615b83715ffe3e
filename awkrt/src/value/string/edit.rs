//! Joining, replacing and cutting strings, without copying the bytes that stay where that can be avoided.
//!
//! No string keeps a block alive that is much larger than itself: see [`MOST_WASTE`].

use std::ops::Range;

use super::{INLINE, MOST_SKIPPED, Str, block, pack};
use crate::text::append::copy;

/// A block is at most this many times as long as any string in it, plus the slack.
pub(super) const MOST_WASTE: usize = 4;
/// Lets a variable keep its block while it holds one line after another.
pub(super) const SLACK: usize = 256;
/// A shorter string is as quick to copy as to extend, and its copy needs no room to grow.
pub(super) const WORTH_EXTENDING: usize = 256;

impl Str {
    /// The parts, joined.
    #[inline]
    pub fn concat(parts: &[&[u8]]) -> Self {
        Self::join(&[], parts)
    }

    fn join(first: &[u8], rest: &[&[u8]]) -> Self {
        let len = first.len().saturating_add(total_len(rest));
        if len <= INLINE {
            let rest = rest.iter().rev().fold(0, |rest, part| rest << (part.len() * 8) | pack(part));
            return Self::unpack(rest << (first.len() * 8) | pack(first), len);
        }
        let bytes = block::allocate(len, 0);
        // SAFETY: the block is new, and the parts fill its `len` bytes.
        unsafe {
            copy(first, bytes);
            write_all(rest, bytes.add(first.len()));
            Self::in_block(bytes, 0, len)
        }
    }

    /// This string followed by `parts`. A long one is not copied if nothing has yet been put after it in its block.
    pub fn joined(&self, parts: &[&[u8]]) -> Self {
        if self.len() < WORTH_EXTENDING {
            return Self::join(self, parts);
        }
        let mut joined = self.clone();
        joined.append(parts);
        joined
    }

    /// Replaces the contents, in the same block if there is one to reuse.
    #[inline]
    pub fn set(&mut self, text: &[u8]) {
        if !self.is_in_block() && text.len() <= INLINE {
            *self = Self::unpack(pack(text), text.len());
        } else {
            self.set_in_block(text);
        }
    }

    fn set_in_block(&mut self, text: &[u8]) {
        if let Some(header) = self.header()
            && header.has_one_owner()
            && header.capacity().saturating_sub(SLACK) / MOST_WASTE <= text.len()
            && header.use_only(text.len())
        {
            header.index.clear();
            // SAFETY: the block has room for the text and no other owner, so the text does not lie in it.
            unsafe {
                copy(text, self.block());
                self.move_to(self.block(), 0, text.len());
            }
        } else {
            *self = Self::from(text);
        }
    }

    /// Adds one part at the end.
    #[inline]
    pub fn push(&mut self, part: &[u8]) {
        if let [byte] = part
            && let Some(to) = self.claim(1)
        {
            // SAFETY: the byte has been claimed.
            unsafe { to.write(*byte) };
        } else {
            self.push_any(part);
        }
    }

    fn push_any(&mut self, part: &[u8]) {
        self.append_inlined(&[part]);
    }

    /// Adds the parts at the end, in amortised linear time.
    pub fn append(&mut self, parts: &[&[u8]]) {
        self.append_inlined(parts);
    }

    #[inline(always)]
    fn append_inlined(&mut self, parts: &[&[u8]]) {
        let extra = total_len(parts);
        if self.is_inline() && extra <= INLINE - self.len() {
            let mut joined = (self.packed(), self.len());
            parts.iter().for_each(|part| joined = (joined.0 | pack(part) << (joined.1 * 8), joined.1 + part.len()));
            *self = Self::unpack(joined.0, joined.1);
        } else if let Some(to) = self.claim(extra) {
            // SAFETY: the bytes have been claimed, so no part lies among them.
            unsafe { write_all(parts, to) };
        } else if extra > 0 {
            self.append_after_making_room(parts, extra);
        }
    }

    /// Lengthens the string by `extra` bytes that the caller must write, if they follow it and no other owner sees them.
    #[inline(always)]
    fn claim(&mut self, extra: usize) -> Option<*mut u8> {
        let (header, len) = (self.header()?, self.outline_len());
        let room = header.room.get() as usize;
        if extra > room || self.skipped() + len + room != header.capacity() {
            return None;
        }
        header.room.set((room - extra) as u32);
        self.tail = (u64::from_le(self.tail) + extra as u64).to_le();
        Some(self.data().wrapping_add(len))
    }

    #[inline(never)]
    fn append_after_making_room(&mut self, parts: &[&[u8]], extra: usize) {
        let (len, skipped) = (self.len(), self.skipped());
        let total = len.saturating_add(extra);
        let room = (len / 2).saturating_sub(extra);
        let own = self.header().filter(|header| header.has_one_owner());
        own.inspect(|header| header.index.forget_from(skipped + len));
        // SAFETY: each arm leaves the string `total` bytes long in a block that has no other owner, with its first
        // `len` bytes as they were. No part can lie in such a block, and they fill the rest.
        unsafe {
            match own {
                Some(header) if header.use_only(skipped.saturating_add(total)) => {
                    self.move_to(self.block(), skipped, total);
                }
                Some(_) if skipped == 0 => self.move_to(block::resize(self.block(), total, room), 0, total),
                None if total <= INLINE => return *self = Self::join(self, parts),
                _ => {
                    let bytes = block::allocate(total, room);
                    copy(self, bytes);
                    *self = Self::in_block(bytes, 0, total);
                }
            }
            write_all(parts, self.data().add(len));
        }
    }

    /// Adds the parts at the start, in amortised linear time while the string has no clone.
    pub fn prepend(&mut self, parts: &[&[u8]]) {
        let (extra, len, skipped) = (total_len(parts), self.len(), self.skipped());
        let total = len.saturating_add(extra);
        if extra == 0 {
        } else if let Some(header) = self.header().filter(|header| header.has_one_owner() && extra <= skipped) {
            let replaced = &self.with_what_precedes()[skipped - extra..skipped];
            if !header.index.is_blank() && !parts.iter().chain([&replaced]).all(|part| part.is_ascii()) {
                header.index.clear();
            }
            // SAFETY: that many bytes precede the string in a block that has no other owner, so no part lies in it.
            unsafe {
                write_all(parts, self.data().sub(extra));
                self.move_to(self.block(), skipped - extra, total);
            }
        } else if total <= INLINE {
            *self = Self::join(&Self::concat(parts), &[self]);
        } else {
            // The room at the end is kept, or a string that grows at both ends would move each time.
            let after = self.header().map_or(0, |header| header.room.get() as usize).min(len / 2);
            let before = (len / 2).min(MOST_SKIPPED);
            let bytes = block::allocate(before.saturating_add(total), after);
            // SAFETY: the block is new, and the zeros, the parts and the old bytes fill what is in use of it.
            unsafe {
                bytes.write_bytes(0, before);
                write_all(parts, bytes.add(before));
                copy(self, bytes.add(before + extra));
                *self = Self::in_block(bytes, before, total);
            }
        }
    }

    /// The bytes in `range`, which are shared if they are a good part of their block.
    #[inline]
    pub fn part(&self, range: Range<usize>) -> Self {
        let bytes = &self[range.clone()];
        if bytes.len() <= INLINE { Self::unpack(pack(bytes), bytes.len()) } else { self.long_part(range) }
    }

    fn long_part(&self, range: Range<usize>) -> Self {
        if self.header().is_some_and(|header| header.capacity() / MOST_WASTE > range.len()) {
            return Self::from(&self[range]);
        }
        let mut part = self.clone();
        part.narrow(range);
        part
    }

    /// Keeps only the bytes in `range`. Eating a string from either end takes linear time in all.
    #[inline]
    pub fn narrow(&mut self, range: Range<usize>) {
        let (len, skipped) = (self[range.clone()].len(), self.skipped() + range.start);
        let stays = |capacity: usize| capacity.saturating_sub(SLACK) / MOST_WASTE <= len && skipped <= MOST_SKIPPED;
        if self.header().is_some_and(|header| stays(header.capacity())) {
            // SAFETY: the range lies within the string, since it has been used as an index.
            unsafe { self.move_to(self.block(), skipped, len) };
        } else {
            *self = Self::from(&self[range]);
        }
    }
}

#[inline]
fn total_len(parts: &[&[u8]]) -> usize {
    parts.iter().fold(0, |sum, part| sum.saturating_add(part.len()))
}

/// # Safety
/// There is room at `to` for all the parts, and none of them lies there.
#[inline(always)]
unsafe fn write_all(parts: &[&[u8]], mut to: *mut u8) {
    for part in parts {
        // SAFETY: as the caller promises.
        unsafe {
            copy(part, to);
            to = to.add(part.len());
        }
    }
}
