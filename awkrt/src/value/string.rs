//! awk's string: two words that hold up to 15 bytes, a literal, or a share of a growable heap block.
//!
//! `unsafe` lets the three forms overlap. That keeps a string in two registers and a long one in a single
//! allocation; `Rc<Vec<u8>>` in an enum needs three words and two allocations.

#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::{fmt, ptr, slice};

use super::chars::{CharIndex, Chars};

/// The longest string that needs no allocation.
pub const INLINE: usize = 15;

/// The last byte in memory is the length of an inline string, or one of these.
const LITERAL: u8 = 0x40;
const HEAP: u8 = 0x80;
const TAG_SHIFT: u32 = 56;
/// Capacities are counted in this many bytes, so that 32 bits reach 64 GiB.
const GRANULE: usize = 16;

/// For each inline length, the bits of that many bytes.
static PREFIX_MASKS: [u128; INLINE + 1] = {
    let (mut masks, mut len) = ([0; INLINE + 1], 1);
    while len <= INLINE {
        masks[len] = masks[len - 1] << 8 | 0xff;
        len += 1;
    }
    masks
};

/// What precedes the bytes of a heap string.
#[repr(C)]
struct Header {
    /// Once this reaches `u32::MAX` it stays there, and the block is leaked.
    owners: Cell<u32>,
    granules: u32,
    index: CharIndex,
}

/// A byte string that is cheap to clone, and to append to while it has one owner.
#[repr(C)]
pub struct Str {
    /// The first eight bytes of an inline string, or the address of the bytes.
    head: u64,
    /// In little-endian order: seven more bytes or the length, then the tag. Unused inline bytes are 0.
    tail: u64,
    not_send: PhantomData<*const u8>,
}

/// The bytes of a text of up to 15 bytes as a little-endian number, read without a loop.
#[inline]
pub fn pack(text: &[u8]) -> u128 {
    let len = text.len();
    if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        let rest = u64::from_le_bytes(*last) >> 8 >> ((INLINE - len) * 8);
        u128::from(u64::from_le_bytes(*first)) | u128::from(rest) << 64
    } else if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        u128::from(u64::from(u32::from_le_bytes(*first)) | u64::from(u32::from_le_bytes(*last)) << ((len - 4) * 8))
    } else if len > 0 {
        let byte = |at: usize| u32::from(text[at]) << (at * 8);
        u128::from(byte(0) | byte(len / 2) | byte(len - 1))
    } else {
        0
    }
}

impl Str {
    /// The empty string.
    #[inline]
    pub const fn new() -> Self {
        Self { head: 0, tail: 0, not_send: PhantomData }
    }

    /// A constant of the program, which is not copied.
    #[inline]
    pub fn literal(text: &'static [u8]) -> Self {
        Self::pointing(text.as_ptr(), text.len(), LITERAL)
    }

    /// The string of `len` bytes, at most [`INLINE`], that [`pack`] turned into `bytes`.
    #[inline]
    pub fn unpack(bytes: u128, len: usize) -> Self {
        let tail = (bytes >> 64) as u64 & ((1 << TAG_SHIFT) - 1) | ((len & INLINE) as u64) << TAG_SHIFT;
        Self { head: (bytes as u64).to_le(), tail: tail.to_le(), not_send: PhantomData }
    }

    /// The parts, joined.
    pub fn concat(parts: &[&[u8]]) -> Self {
        let len = total_len(parts);
        if len > INLINE {
            let mut joined = Self::with_capacity(len);
            joined.append(parts);
            return joined;
        }
        Self::unpack(parts.iter().rev().fold(0, |rest, part| rest << (part.len() * 8) | pack(part)), len)
    }

    /// Two words that are equal for inline strings exactly when their bytes are, and never so for other forms.
    #[inline]
    pub fn words(&self) -> (u64, u64) {
        (self.head, self.tail)
    }

    /// The inline string that has these [`Self::words`].
    #[inline]
    pub fn from_words(head: u64, tail: u64) -> Self {
        let (head, tail) = (u64::from_le(head), u64::from_le(tail));
        Self::unpack(u128::from(head) | u128::from(tail) << 64, (tail >> TAG_SHIFT) as usize)
    }

    /// Whether the bytes are in the string itself.
    #[inline]
    pub fn is_inline(&self) -> bool {
        usize::from(self.tag()) <= INLINE
    }

    /// A copy of `buffer[part]` if that can be inline and the buffer goes on after it, made without a branch on its
    /// length.
    #[inline]
    pub fn short_part(buffer: &[u8], part: Range<usize>) -> Option<Self> {
        let window = buffer.get(part.start..)?.first_chunk().filter(|_| part.len() <= INLINE)?;
        Some(Self::unpack(u128::from_le_bytes(*window) & PREFIX_MASKS[part.len()], part.len()))
    }

    /// The string as characters, with the index that a heap string keeps of them.
    #[inline]
    pub fn chars(&self) -> Chars<'_> {
        Chars::new(self, self.header().map(|header| &header.index))
    }

    /// Replaces the contents, in the same block if there is one to reuse.
    #[inline]
    pub fn set(&mut self, text: &[u8]) {
        if self.tag() != HEAP && text.len() <= INLINE {
            *self = Self::unpack(pack(text), text.len());
        } else {
            self.set_in_block(text);
        }
    }

    fn set_in_block(&mut self, text: &[u8]) {
        match self.header() {
            Some(header) if header.owners.get() == 1 && text.len() <= self.own_capacity() => {
                header.index.clear();
                self.tail = Self::tail(0, HEAP);
                self.append(&[text]);
            }
            _ => *self = Self::from(text),
        }
    }

    /// Adds one part at the end.
    #[inline]
    pub fn push(&mut self, part: &[u8]) {
        let len = self.outline_len();
        if let [byte] = part
            && len < self.own_capacity()
        {
            // SAFETY: the block has no other owner, and room for one more byte.
            unsafe { self.data().add(len).write(*byte) };
            self.tail = Self::tail(len + 1, HEAP);
        } else {
            self.append(&[part]);
        }
    }

    /// Adds the parts at the end, in amortised linear time.
    pub fn append(&mut self, parts: &[&[u8]]) {
        let mut len = self.len();
        let needed = len.saturating_add(total_len(parts));
        if needed == len {
            return;
        }
        if needed > self.own_capacity() {
            if needed <= INLINE {
                *self = Self::unpack(pack(self) | pack(&Self::concat(parts)) << (len * 8), needed);
                return;
            }
            self.grow(needed.max(len + len / 2));
        }
        for part in parts {
            // SAFETY: the block has room for all the parts and no other owner, so no part lies in it.
            unsafe { ptr::copy_nonoverlapping(part.as_ptr(), self.data().add(len), part.len()) };
            len += part.len();
        }
        self.tail = Self::tail(len, HEAP);
    }

    /// Moves to a block of our own with room for `capacity` bytes, which is at least the length.
    fn grow(&mut self, capacity: usize) {
        let len = self.len();
        let grown = Self::with_capacity(capacity);
        // SAFETY: the new block is apart from the old bytes, and has room for them.
        unsafe { ptr::copy_nonoverlapping(self.as_ptr(), grown.data(), len) };
        *self = grown;
        self.tail = Self::tail(len, HEAP);
    }

    fn with_capacity(capacity: usize) -> Self {
        let Some((granules, layout)) =
            u32::try_from(capacity.div_ceil(GRANULE)).ok().and_then(|count| Some((count, block_layout(count)?)))
        else {
            alloc::handle_alloc_error(Layout::new::<Header>())
        };
        // SAFETY: the layout is not empty, and starts with room for a header.
        unsafe {
            let block = alloc::alloc(layout).cast::<Header>();
            if block.is_null() {
                alloc::handle_alloc_error(layout);
            }
            block.write(Header { owners: Cell::new(1), granules, index: CharIndex::default() });
            Self::pointing(block.add(1).cast(), 0, HEAP)
        }
    }

    #[inline(never)]
    fn copy_long(text: &[u8]) -> Self {
        let mut copy = Self::with_capacity(text.len());
        // SAFETY: the block is new, and has room for the text.
        unsafe { ptr::copy_nonoverlapping(text.as_ptr(), copy.data(), text.len()) };
        copy.tail = Self::tail(text.len(), HEAP);
        copy
    }

    #[inline]
    fn pointing(data: *const u8, len: usize, tag: u8) -> Self {
        Self { head: data.expose_provenance() as u64, tail: Self::tail(len, tag), not_send: PhantomData }
    }

    #[inline]
    fn tail(len: usize, tag: u8) -> u64 {
        (len as u64 | u64::from(tag) << TAG_SHIFT).to_le()
    }

    #[inline]
    fn tag(&self) -> u8 {
        (u64::from_le(self.tail) >> TAG_SHIFT) as u8
    }

    /// The length, for a string that is not inline.
    #[inline]
    fn outline_len(&self) -> usize {
        (u64::from_le(self.tail) & ((1 << TAG_SHIFT) - 1)) as usize
    }

    /// The bytes, for a string that is not inline.
    #[inline]
    fn data(&self) -> *mut u8 {
        ptr::with_exposed_provenance_mut(self.head as usize)
    }

    #[inline]
    fn header(&self) -> Option<&Header> {
        // SAFETY: the bytes of a heap string follow its header, which lives as long as any owner.
        (self.tag() == HEAP).then(|| unsafe { &*self.data().cast::<Header>().sub(1) })
    }

    /// How many bytes can be held without moving: 0 unless this is the only owner of a block.
    #[inline]
    fn own_capacity(&self) -> usize {
        self.header().filter(|header| header.owners.get() == 1).map_or(0, |header| header.granules as usize * GRANULE)
    }
}

fn total_len(parts: &[&[u8]]) -> usize {
    parts.iter().fold(0, |sum, part| sum.saturating_add(part.len()))
}

fn block_layout(granules: u32) -> Option<Layout> {
    let size = (granules as usize).checked_mul(GRANULE)?.checked_add(size_of::<Header>())?;
    Layout::from_size_align(size, align_of::<Header>()).ok()
}

/// Gives up one share of a block.
///
/// # Safety
/// `data` is that of a heap string, which is not used again.
#[inline(never)]
unsafe fn release(data: *mut u8) {
    // SAFETY: the header precedes the data, and the block is freed once, by its last owner, with its own layout.
    unsafe {
        let header = data.cast::<Header>().sub(1);
        match ((*header).owners.get(), block_layout((*header).granules)) {
            (1, Some(layout)) => alloc::dealloc(header.cast(), layout),
            (u32::MAX, _) => {}
            (owners, _) => (*header).owners.set(owners - 1),
        }
    }
}

impl Drop for Str {
    #[inline]
    fn drop(&mut self) {
        if self.tag() == HEAP {
            // SAFETY: this is a heap string, at its end.
            unsafe { release(self.data()) }
        }
    }
}

impl Clone for Str {
    #[inline]
    fn clone(&self) -> Self {
        if let Some(header) = self.header() {
            header.owners.set(header.owners.get().saturating_add(1));
        }
        Self { ..*self }
    }
}

impl Default for Str {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Deref for Str {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        let (data, len) = match usize::from(self.tag()) {
            len @ 0..=INLINE => (ptr::from_ref(self).cast::<u8>(), len),
            _ => (self.data().cast_const(), self.outline_len()),
        };
        // SAFETY: in each form these bytes are initialised, and change only through the only owner's `&mut`.
        unsafe { slice::from_raw_parts(data, len) }
    }
}

impl From<&[u8]> for Str {
    /// A copy, which is inline if it can be.
    fn from(text: &[u8]) -> Self {
        if text.len() <= INLINE { Self::unpack(pack(text), text.len()) } else { Self::copy_long(text) }
    }
}

impl From<i64> for Str {
    fn from(number: i64) -> Self {
        match number {
            0..=9 => Self::unpack(u128::from(b'0' + number as u8), 1),
            10..=99 => Self::unpack((0x3030 | (number / 10) | (number % 10) << 8) as u128, 2),
            _ => Self::from(itoa::Buffer::new().format(number).as_bytes()),
        }
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.escape_ascii())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

    #[test]
    fn every_length_survives_copying_joining_and_appending() {
        for len in 0..=TEXT.len() {
            assert_eq!(&*Str::from(&TEXT[..len]), &TEXT[..len]);
            for cut in 0..=len {
                let (left, right) = TEXT[..len].split_at(cut);
                assert_eq!(&*Str::concat(&[left, b"", right]), &TEXT[..len]);
                for mut grown in [Str::from(left), Str::literal(left)] {
                    grown.push(right);
                    assert_eq!(&*grown, &TEXT[..len]);
                }
            }
        }
    }

    #[test]
    fn a_change_never_reaches_a_clone() {
        let mut text = Str::new();
        let mut clones = Vec::new();
        for (at, byte) in TEXT.iter().enumerate() {
            if at % 3 == 0 {
                clones.push(text.clone());
            }
            text.push(&[*byte]);
        }
        clones.push(text.clone());
        text.set(b"new");
        assert_eq!(&*text, b"new");
        assert!(clones.iter().all(|clone| TEXT.starts_with(clone)));
    }

    #[test]
    fn emptying_a_string_leaves_its_clone_and_the_next_text_their_lengths() {
        let mut text = Str::from(TEXT);
        let clone = text.clone();
        text.set(b"");
        assert_eq!((clone.chars().count(), text.chars().count()), (TEXT.len(), 0));
    }

    #[test]
    fn a_block_with_one_owner_is_reused() {
        let mut text = Str::from(TEXT);
        let block = text.as_ptr();
        text.set(b"short");
        text.push(b"!");
        assert_eq!((&*text, text.as_ptr()), (&b"short!"[..], block));
    }

    #[test]
    fn integers_are_written_in_decimal() {
        for number in [0, 9, 10, 47, 99, 100, -1, i64::MIN] {
            assert_eq!(&*Str::from(number), number.to_string().as_bytes());
        }
    }
}
