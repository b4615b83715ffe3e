//! Copies short pieces of text onto the end of a buffer.
//!
//! Most of what awk prints is a few bytes long, and for so little the call to `memcpy` and its choice among many
//! sizes cost more than the copy. `unsafe` lets a few overlapping moves fill the buffer's spare room directly.
#![allow(unsafe_code)]

use std::ops::Range;
use std::ptr::copy_nonoverlapping;

/// Does what `out.extend_from_slice(bytes)` does.
#[inline]
pub fn append(out: &mut Vec<u8>, bytes: &[u8]) {
    if !try_append(out, bytes) {
        append_long(out, bytes);
    }
}

/// The same if that needs no call, and says whether it did.
#[inline(always)]
pub fn try_append(out: &mut Vec<u8>, bytes: &[u8]) -> bool {
    let (start, len) = (out.len(), bytes.len());
    if len > 32 || len > out.capacity() - start {
        return false;
    }
    // SAFETY: `out` has room for `len` more bytes, and `bytes` cannot be part of it while it is borrowed mutably.
    unsafe {
        copy(bytes, out.as_mut_ptr().add(start));
        out.set_len(start + len);
    }
    true
}

/// Writes `bytes` at `to`.
///
/// # Safety
/// There is room for them there, apart from where they are.
#[inline(always)]
pub unsafe fn copy(bytes: &[u8], to: *mut u8) {
    let (from, len) = (bytes.as_ptr(), bytes.len());
    // SAFETY: in each branch every move lies within `0..len`, and together they cover it.
    unsafe {
        if len > 32 {
            copy_nonoverlapping(from, to, len);
        } else if len > 16 {
            copy_nonoverlapping(from, to, 16);
            copy_nonoverlapping(from.add(len - 16), to.add(len - 16), 16);
        } else if len >= 4 {
            // One branch for all of 4 to 16, since the lengths of fields are hard to predict.
            let step = len / 8 * 4;
            copy_nonoverlapping(from, to, 4);
            copy_nonoverlapping(from.add(step), to.add(step), 4);
            copy_nonoverlapping(from.add(len - 4 - step), to.add(len - 4 - step), 4);
            copy_nonoverlapping(from.add(len - 4), to.add(len - 4), 4);
        } else if len > 0 {
            *to = *from;
            *to.add(len / 2) = *from.add(len / 2);
            *to.add(len - 1) = *from.add(len - 1);
        }
    }
}

#[inline(never)]
fn append_long(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend_from_slice(bytes);
}

/// Appends `buffer[part]`. Where the buffer goes on, a short part is copied without a branch on its length.
#[inline(always)]
pub fn append_part(out: &mut Vec<u8>, buffer: &[u8], part: Range<usize>) {
    if !try_append_part(out, buffer, part.clone()) {
        append(out, &buffer[part]);
    }
}

/// The same if it can be without that branch or a call, and says whether it did.
#[inline(always)]
pub fn try_append_part(out: &mut Vec<u8>, buffer: &[u8], part: Range<usize>) -> bool {
    let (start, len) = (out.len(), part.end.wrapping_sub(part.start));
    let Some(window) = buffer.get(part.start..).and_then(<[u8]>::first_chunk::<32>) else { return false };
    if len > window.len() || window.len() > out.capacity() - start {
        return false;
    }
    // SAFETY: `out` has room for the window, which cannot be part of it, and no more than that is kept.
    unsafe {
        copy_nonoverlapping(window.as_ptr(), out.as_mut_ptr().add(start), window.len());
        out.set_len(start + len);
    }
    true
}

/// Like [`try_append`], for what is mostly one byte.
#[inline(always)]
pub fn try_append_byte(out: &mut Vec<u8>, bytes: &[u8]) -> bool {
    bytes.len() == 1 && try_append(out, bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_is_copied_whatever_the_spare_room() {
        for len in 0..40 {
            let piece: Vec<u8> = (1..=len).collect();
            for room in 0..40 {
                let mut out = vec![0xff; 2 + room];
                out.truncate(2);
                append(&mut out, &piece);
                assert_eq!(out, [&[0xff, 0xff], &piece[..]].concat());
                let mut out = Vec::with_capacity(room);
                append_part(&mut out, &[&[0xff], &piece[..], &[0xff; 16]].concat(), 1..1 + piece.len());
                assert_eq!(out, piece);
            }
        }
    }
}
