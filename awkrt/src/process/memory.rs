//! Turns a failed allocation into a message and status 2, after a last chance to deliver output.
//!
//! An executable installs [`Allocator`]. Under it every failure is final, `try_reserve` included. In a Rust host that
//! has its own allocator, [`with_rescue`] only runs its body.
//!
//! `unsafe` is needed to be an allocator, and to lend it a closure that lives on the stack.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, Write};
use std::mem;

use super::system;

type Rescue = Option<&'static dyn Fn()>;

thread_local! {
    static RESCUE: Cell<Rescue> = const { Cell::new(None) };
}

/// Runs `body`. If an allocation fails on this thread meanwhile, `rescue` is called once before the process ends.
///
/// `rescue` interrupts whatever was allocating, and should allocate nothing itself.
pub fn with_rescue<T>(rescue: &dyn Fn(), body: impl FnOnce() -> T) -> T {
    struct Restore(Rescue);
    impl Drop for Restore {
        fn drop(&mut self) {
            RESCUE.set(self.0);
        }
    }
    // SAFETY: only the lifetime changes. `Restore` takes the reference back before this function returns or unwinds,
    // and `run_rescue`, its only reader, does not keep it.
    let rescue = unsafe { mem::transmute::<&dyn Fn(), &'static dyn Fn()>(rescue) };
    let _restore = Restore(RESCUE.replace(Some(rescue)));
    body()
}

/// Taking the closure out first keeps a failure inside it from calling it again.
fn run_rescue() {
    if let Some(rescue) = RESCUE.take() {
        rescue();
    }
}

/// Ends the process for want of memory. It is `extern "C"` so that nothing unwinds out of the allocator.
#[cold]
#[inline(never)]
pub extern "C" fn out_of_memory() -> ! {
    run_rescue();
    let _ = io::stderr().write_all(b"fatal: out of memory\n");
    system::exit_now(2)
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
    fn the_innermost_rescue_runs_once_and_none_outlives_its_body() {
        let (outer, inner) = (Cell::new(0), Cell::new(0));
        with_rescue(&|| outer.set(outer.get() + 1), || {
            with_rescue(&|| inner.set(inner.get() + 1), || (run_rescue(), run_rescue()));
            assert_eq!((outer.get(), inner.get()), (0, 1));
            run_rescue();
        });
        with_rescue(&|| outer.set(9), || ());
        run_rescue();
        assert_eq!((outer.get(), inner.get()), (1, 1));
    }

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
