//! The allocator of an executable. Under it every failure is final, `try_reserve` included.
//!
//! `unsafe` is needed to be an allocator.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use super::rescue::give_up;
use crate::os::{heap, huge_pages};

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

/// A block of this size that the system gave.
#[inline]
fn from_system(block: *mut u8, size: usize) -> *mut u8 {
    huge_pages::advise_if_large(granted(block), size)
}

/// The size of the block that the runtime's own heap has for `layout`, if it is used.
///
/// On other systems a thread's own storage may itself need the allocator.
#[inline]
fn small(layout: Layout) -> Option<usize> {
    heap::block_size(layout).filter(|_| cfg!(target_os = "linux"))
}

/// Takes small blocks from the runtime's own heap and others from the system, and ends the process with status 2 when
/// it has nothing to give.
pub struct Allocator;

// SAFETY: a block's layout decides which of two allocators it belongs to, from first to last. No call unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match small(layout) {
            Some(size) => granted(heap::allocate(size)),
            // SAFETY: the caller's promises are those that `System` needs.
            None => from_system(unsafe { System.alloc(layout) }, layout.size()),
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`, which gives a block of this size.
        unsafe {
            if small(layout).is_none() {
                return from_system(System.alloc_zeroed(layout), layout.size());
            }
            let block = self.alloc(layout);
            block.write_bytes(0, layout.size());
            block
        }
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises a valid new layout and a live block of the old one. The two blocks are distinct.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (small(layout), small(wanted)) {
                (None, None) => from_system(System.realloc(block, layout, size), size),
                (old, new) if old == new => block,
                _ => {
                    let moved = self.alloc(wanted);
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                    moved
                }
            }
        }
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from the allocator that its layout chooses.
        unsafe { if small(layout).is_some() { heap::free(block) } else { System.dealloc(block, layout) } }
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
