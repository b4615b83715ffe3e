//! Huge pages for large blocks of memory. A script that holds much data otherwise spends a third of its time in faults.
//!
//! `unsafe` is needed to call `madvise`.
#![allow(unsafe_code)]

/// The size of a huge page on x86-64, and on Arm with 4 KB pages.
pub const HUGE_PAGE: usize = 2 << 20;

/// Below this, the unused parts of huge pages would add noticeably to a program's memory.
pub const LARGE: usize = 32 * HUGE_PAGE;

/// Asks for huge pages under `block`, if it is large, and gives it back.
#[inline]
pub fn advise_if_large(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE {
        advise(block, size);
    }
    block
}

/// Asks for huge pages under `block`. The system is free to refuse.
#[cold]
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn advise(block: *mut u8, size: usize) {
    // Advice about only a part of a mapping would split it, and `realloc` could no longer move it without copying.
    #[cfg(target_os = "linux")]
    {
        let before = block.addr() % rustix::param::page_size();
        // SAFETY: this advice changes the contents of no memory, whatever the range.
        unsafe { libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE) };
    }
}
