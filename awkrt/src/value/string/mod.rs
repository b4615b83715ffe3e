//! awk's string: two words that hold up to 15 bytes, a literal, or a range of a shared heap block.
//!
//! `unsafe` lets the three forms overlap. That keeps a string in two registers and a long one in a single
//! allocation; `Rc<Vec<u8>>` and a range in an enum need four words and two allocations.

#![allow(unsafe_code)]

mod block;
mod edit;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::{fmt, ptr, slice};

use self::block::Header;
use super::Chars;
use crate::text::append::copy;

/// The longest string that needs no allocation.
pub const INLINE: usize = 15;

/// The top byte of an inline string's second word is its length. The other forms set one of these bits there.
const LITERAL: u64 = 1 << 62;
const IN_BLOCK: u64 = 1 << 63;
const TAG_SHIFT: u32 = 56;
/// They have their length in this many of the lowest bits.
const LEN_BITS: u32 = 36;
/// A string in a block has between the two how far into the block it starts, in this many bytes. Blocks are aligned to
/// as many, so its address gives the remainder.
const STRIDE: usize = align_of::<Header>();
const MOST_SKIPPED: usize = (STRIDE << (63 - LEN_BITS)) - 1;
/// A longer literal is copied to a block, to have an index of its characters.
const LONGEST_LITERAL: usize = 256;

/// For each inline length, the bits of that many bytes.
static PREFIX_MASKS: [u128; INLINE + 1] = {
    let (mut masks, mut len) = ([0; INLINE + 1], 1);
    while len <= INLINE {
        masks[len] = masks[len - 1] << 8 | 0xff;
        len += 1;
    }
    masks
};

/// A byte string that is cheap to clone, to cut and to extend.
#[repr(C)]
pub struct Str {
    /// The first eight bytes of an inline string, or the address of the bytes.
    head: u64,
    /// In little-endian order: seven more bytes and their number, or the length, the start and the form. Unused inline
    /// bytes are 0.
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

    /// A constant of the program.
    #[inline]
    pub fn literal(text: &'static [u8]) -> Self {
        if text.len() > LONGEST_LITERAL {
            return Self::copy_long(text);
        }
        let head = text.as_ptr().expose_provenance() as u64;
        Self { head, tail: (text.len() as u64 | LITERAL).to_le(), not_send: PhantomData }
    }

    /// The string of `len` bytes, at most [`INLINE`], that [`pack`] turned into `bytes`.
    #[inline]
    pub fn unpack(bytes: u128, len: usize) -> Self {
        let tail = (bytes >> 64) as u64 & ((1 << TAG_SHIFT) - 1) | ((len & INLINE) as u64) << TAG_SHIFT;
        Self { head: (bytes as u64).to_le(), tail: tail.to_le(), not_send: PhantomData }
    }

    /// What [`pack`] gives, for an inline string.
    #[inline]
    fn packed(&self) -> u128 {
        u128::from(u64::from_le(self.head)) | u128::from(u64::from_le(self.tail) & ((1 << TAG_SHIFT) - 1)) << 64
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

    /// Whether they are, and are all ASCII.
    #[inline]
    pub fn is_inline_ascii(&self) -> bool {
        self.is_inline() && (self.head | self.tail) & u64::from_ne_bytes([0x80; 8]) == 0
    }

    /// A copy of `buffer[part]` if that can be inline and the buffer goes on after it, made without a branch on its
    /// length.
    #[inline]
    pub fn short_part(buffer: &[u8], part: Range<usize>) -> Option<Self> {
        let window = buffer.get(part.start..)?.first_chunk().filter(|_| part.len() <= INLINE)?;
        Some(Self::unpack(u128::from_le_bytes(*window) & PREFIX_MASKS[part.len()], part.len()))
    }

    /// The string as characters, with the index that its block keeps of them.
    #[inline]
    pub fn chars(&self) -> Chars<'_> {
        Chars::ending(self.with_what_precedes(), self, self.header().map(|header| &header.index))
    }

    /// A copy of `text` that `edit` has changed, and what that returned.
    #[inline]
    pub fn edited<T>(text: &[u8], edit: impl FnOnce(&mut [u8]) -> T) -> (Self, T) {
        let mut copy = Self::from(text);
        let bytes = if copy.is_inline() { ptr::from_mut(&mut copy).cast() } else { copy.data() };
        // SAFETY: these are the bytes of a new string, which nothing else refers to.
        let result = edit(unsafe { slice::from_raw_parts_mut(bytes, text.len()) });
        (copy, result)
    }

    #[inline(never)]
    fn copy_long(text: &[u8]) -> Self {
        let bytes = block::allocate(text.len(), 0);
        // SAFETY: the block is new, and the text fills what is in use of it.
        unsafe {
            copy(text, bytes);
            Self::in_block(bytes, 0, text.len())
        }
    }

    /// The `len` bytes after the first `skipped` of `block`.
    ///
    /// # Safety
    /// The caller hands over a share of the block, in which those bytes are in use. `skipped` is at most
    /// [`MOST_SKIPPED`].
    #[inline]
    unsafe fn in_block(block: *mut u8, skipped: usize, len: usize) -> Self {
        let tail = len as u64 | ((skipped / STRIDE) as u64) << LEN_BITS | IN_BLOCK;
        Self { head: (block.expose_provenance() + skipped) as u64, tail: tail.to_le(), not_send: PhantomData }
    }

    /// Becomes another range of its block.
    ///
    /// # Safety
    /// As for [`Self::in_block`], and `block` is the one that this string has a share of.
    #[inline]
    unsafe fn move_to(&mut self, block: *mut u8, skipped: usize, len: usize) {
        // SAFETY: the share passes from the old string, which is not dropped, to the new.
        unsafe { ptr::write(self, Self::in_block(block, skipped, len)) };
    }

    #[inline]
    fn tag(&self) -> u8 {
        (u64::from_le(self.tail) >> TAG_SHIFT) as u8
    }

    #[inline]
    fn is_in_block(&self) -> bool {
        u64::from_le(self.tail) & IN_BLOCK != 0
    }

    /// The length, for a string that is not inline.
    #[inline]
    fn outline_len(&self) -> usize {
        (u64::from_le(self.tail) & ((1 << LEN_BITS) - 1)) as usize
    }

    /// The bytes, for a string that is not inline.
    #[inline]
    fn data(&self) -> *mut u8 {
        ptr::with_exposed_provenance_mut(self.head as usize)
    }

    /// How many bytes of its block precede it, if it is in one.
    #[inline]
    fn skipped(&self) -> usize {
        let strides = ((u64::from_le(self.tail) & !IN_BLOCK) >> LEN_BITS) as usize;
        if self.is_in_block() { strides * STRIDE + self.head as usize % STRIDE } else { 0 }
    }

    /// The first byte of its block, for a string that is in one.
    #[inline]
    fn block(&self) -> *mut u8 {
        self.data().wrapping_sub(self.skipped())
    }

    /// Its block as far as its own end, or just itself if it is in none.
    #[inline]
    fn with_what_precedes(&self) -> &[u8] {
        if !self.is_in_block() {
            return self;
        }
        // SAFETY: the bytes that are in use in a block start at the first, and change only through the only owner.
        unsafe { slice::from_raw_parts(self.block(), self.skipped() + self.outline_len()) }
    }

    #[inline]
    fn header(&self) -> Option<&Header> {
        // SAFETY: the bytes of a block follow its header, which lives as long as any owner.
        self.is_in_block().then(|| unsafe { &*self.block().cast::<Header>().sub(1) })
    }
}

impl Drop for Str {
    #[inline]
    fn drop(&mut self) {
        /// Takes the words rather than a reference, which would keep every string out of the registers.
        #[inline(never)]
        unsafe fn release(head: u64, tail: u64) {
            let text = std::mem::ManuallyDrop::new(Str { head, tail, not_send: PhantomData });
            // SAFETY: the words are those of a string in a block, which is not used again.
            unsafe { block::release(text.block()) }
        }
        if self.is_in_block() {
            // SAFETY: this is a string in a block, at its end.
            unsafe { release(self.head, self.tail) }
        }
    }
}

impl Clone for Str {
    #[inline]
    fn clone(&self) -> Self {
        if let Some(header) = self.header() {
            header.add_owner();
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

impl std::borrow::Borrow<[u8]> for Str {
    #[inline]
    fn borrow(&self) -> &[u8] {
        self
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.escape_ascii())
    }
}
