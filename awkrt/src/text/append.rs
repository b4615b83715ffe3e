//! Copies short pieces of text onto the end of a buffer.
//!
//! Most of what awk prints is a few bytes long, and for so little the call to `memcpy` and its choice among many
//! sizes cost more than the copy. `unsafe` lets a few overlapping moves fill the buffer's spare room directly.
#![allow(unsafe_code)]

use std::ops::Range;
use std::ptr::copy_nonoverlapping;

/// musl's `memcpy` takes as long to start as to copy several lines, so there a loop copies these lengths.
const LOOPS: bool = cfg!(all(target_env = "musl", target_arch = "x86_64"));
const LOOP_LENGTHS: Range<usize> = 33..512;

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
        if LOOPS && LOOP_LENGTHS.contains(&len) {
            copy_by_loop(bytes, to);
        } else if len > 32 {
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

/// # Safety
/// As for [`copy`], and there are at least 32 bytes.
#[inline(never)]
unsafe fn copy_by_loop(bytes: &[u8], to: *mut u8) {
    for start in (0..bytes.len()).step_by(32) {
        let start = start.min(bytes.len() - 32);
        // SAFETY: the move lies within `0..bytes.len()`.
        unsafe { copy_nonoverlapping(bytes.as_ptr().add(start), to.add(start), 32) };
    }
}

#[inline(never)]
fn append_long(out: &mut Vec<u8>, bytes: &[u8]) {
    append_rest(out, bytes);
}

/// Appends what [`try_append`] would not.
#[inline(always)]
pub fn append_rest(out: &mut Vec<u8>, bytes: &[u8]) {
    if !(LOOPS && LOOP_LENGTHS.contains(&bytes.len())) {
        return out.extend_from_slice(bytes);
    }
    out.reserve(bytes.len());
    // SAFETY: there is now room for `bytes`, which are over 32 and cannot be part of `out`.
    unsafe {
        copy_by_loop(bytes, out.as_mut_ptr().add(out.len()));
        out.set_len(out.len() + bytes.len());
    }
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
    fn the_loop_copies_every_length_and_no_more() {
        for len in 32..=200 {
            let (piece, mut out) = (Vec::from_iter(1..=len), [0; 256]);
            // SAFETY: `out` is longer than `piece`, which has at least 32 bytes.
            unsafe { copy_by_loop(&piece, out.as_mut_ptr()) };
            assert_eq!(out[..], [&piece[..], &[0; 256][piece.len()..]].concat());
        }
    }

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
