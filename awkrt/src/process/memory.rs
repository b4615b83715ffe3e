//! The allocator of an executable. Under it every failure is final, `try_reserve` included.
//!
//! `unsafe` is needed to be an allocator.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use super::rescue::give_up;

/// Ends the process for want of memory. It is `extern "C"` so that nothing unwinds out of the allocator.
#[cold]
#[inline(never)]
extern "C" fn out_of_memory() -> ! {
    give_up(format_args!("fatal: out of memory"))
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}

/// The system's allocator, except that it ends the process with status 2 when it has nothing to give.
pub struct Allocator;

// SAFETY: every call goes to `System` unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`; the block came from `System`.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_zeroed_grown_and_freed() {
        let (small, large) = (Layout::new::<[u8; 8]>(), Layout::new::<[u8; 4096]>());
        // SAFETY: no layout is empty, and each block is used within its size and freed once with its layout.
        unsafe {
            Allocator.dealloc(Allocator.alloc(small), small);
            let block = Allocator.realloc(Allocator.alloc_zeroed(small), small, large.size());
            assert_eq!(block.cast::<[u8; 8]>().read(), [0; 8]);
            Allocator.dealloc(block, large);
        }
    }
}
