//! Small blocks of memory, which awk programs make and drop by the million. This is several times as quick as glibc's
//! `malloc`, and far quicker than musl's, and a block has no header.
//!
//! Each thread has a [`Heap`] of pages, and each page has blocks of one size. A page that empties serves any size again.
//! A block that another thread frees is posted back to its heap. `unsafe` is needed to be an allocator.
#![allow(unsafe_code)]
#![allow(clippy::missing_const_for_thread_local, reason = "it misreads the macro on some targets")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

use super::huge_pages::{self, HUGE_PAGE};

/// Every block is aligned to this, and its size is a multiple.
const STEP: usize = 16;
const LARGEST: usize = 512;
/// Pages are aligned to their size, so a block's address leads to its page.
const PAGE: usize = 16 << 10;
/// This many are asked of the system at once. They are never given back.
const PAGES_AT_ONCE: usize = 64;
/// A heap that has grown large takes this many bytes at once, in huge pages.
const HUGE_STEP: usize = 8 * HUGE_PAGE;

/// A free block.
struct Block {
    next: *mut Block,
}

type Link = Cell<Option<&'static Page>>;

/// The start of a page. Only the thread that has its heap uses the cells.
#[repr(align(16))]
struct Page {
    heap: &'static Heap,
    /// The page again, with the right to reach its blocks.
    start: *mut u8,
    free: Cell<*mut Block>,
    block_size: Cell<usize>,
    /// The offset of the first block that has never been used.
    untouched: Cell<usize>,
    used: Cell<usize>,
    /// Its neighbours in a ring of pages that may have room. It has none while it is known to be full.
    previous: Link,
    next: Link,
}

/// The pages of one thread at a time. It lives for ever, and passes to another thread when its own ends.
struct Heap {
    /// For each size, the page of its ring that blocks are taken from.
    current: [Link; LARGEST / STEP],
    /// A list through [`Page::next`].
    empty: Link,
    /// Where the pages that have never been used start, and how many they are.
    fresh: Cell<(*mut u8, usize)>,
    /// The bytes that the system has given.
    size: Cell<usize>,
    /// The fields from here on are for any thread.
    posted: AtomicPtr<Block>,
    is_taken: AtomicBool,
    older: AtomicPtr<Heap>,
}

static NEWEST: AtomicPtr<Heap> = AtomicPtr::new(ptr::null_mut());

thread_local! {
    static OWN: Cell<Option<&'static Heap>> = const { Cell::new(None) };
}

/// The size of the block that `layout` gets here, unless it is too large.
#[inline]
pub fn block_size(layout: Layout) -> Option<usize> {
    (layout.size() <= LARGEST && layout.align() <= STEP).then(|| layout.size().max(1).next_multiple_of(STEP))
}

/// A block of a [`block_size`], or null if the system has no more memory.
#[inline]
pub fn allocate(size: usize) -> *mut u8 {
    let page = OWN.get().and_then(|heap| heap.current[size / STEP - 1].get());
    page.and_then(Page::take).or_else(|| allocate_elsewhere(size)).map_or(ptr::null_mut(), NonNull::as_ptr)
}

#[cold]
#[inline(never)]
fn allocate_elsewhere(size: usize) -> Option<NonNull<u8>> {
    let heap = OWN.get().or_else(Heap::adopt)?;
    heap.collect_post();
    let current = &heap.current[size / STEP - 1];
    loop {
        let page = current.get().or_else(|| heap.empty_page(size).inspect(|page| page.join(current)))?;
        match page.take() {
            None => page.leave(current),
            block => return block,
        }
    }
}

/// # Safety
///
/// `block` came from [`allocate`], and is not used again.
#[inline]
pub unsafe fn free(block: *mut u8) {
    // SAFETY: the page of a live block has a header. `heap` never changes, and no reference to the rest is made yet.
    let (page, heap) = unsafe {
        let page = ptr::with_exposed_provenance::<Page>(block.addr() & !(PAGE - 1));
        (page, (*page).heap)
    };
    if OWN.get().is_some_and(|own| ptr::eq(own, heap)) {
        // SAFETY: pages live for ever, this thread has the heap, and the block is the page's.
        unsafe { (*page).put_back(block.cast()) };
    } else {
        // SAFETY: the caller has given the block up.
        unsafe { heap.post(block.cast()) };
    }
}

/// Leaves this thread's heap to a later thread.
pub fn release() {
    OWN.take().inspect(|heap| heap.is_taken.store(false, Ordering::Release));
}

impl Page {
    #[inline]
    fn take(&self) -> Option<NonNull<u8>> {
        let mut block = self.free.get();
        if block.is_null() {
            let end = Some(self.untouched.get() + self.block_size.get()).filter(|&end| end <= PAGE)?;
            block = self.start.wrapping_add(self.untouched.replace(end)).cast();
        } else {
            // SAFETY: `put_back` wrote this link, and nobody has the block.
            self.free.set(unsafe { (*block).next });
        }
        self.used.set(self.used.get() + 1);
        NonNull::new(block.cast())
    }

    /// # Safety
    ///
    /// `block` was taken from this page, and is not used again.
    #[inline]
    unsafe fn put_back(&'static self, block: *mut Block) {
        let block = self.start.with_addr(block.addr()).cast::<Block>();
        // SAFETY: every block has the size and alignment for this.
        unsafe { block.write(Block { next: self.free.replace(block) }) };
        self.used.set(self.used.get() - 1);
        if self.used.get() == 0 || self.next.get().is_none() {
            self.refile();
        }
    }

    /// Moves a page that was full to its ring, and one that has emptied out of it, unless that leaves none in use.
    #[inline(never)]
    fn refile(&'static self) {
        let current = &self.heap.current[self.block_size.get() / STEP - 1];
        if self.next.get().is_none() {
            self.join(current);
        } else if current.get().is_some_and(|current| !ptr::eq(current, self)) {
            self.leave(current);
            self.next.set(self.heap.empty.replace(Some(self)));
        }
    }

    /// Joins a ring at its far end, so that more blocks can come free before its turn.
    fn join(&'static self, current: &Link) {
        let first = current.get().unwrap_or(self);
        let last = first.previous.replace(Some(self)).unwrap_or(self);
        self.previous.set(Some(last));
        last.next.set(Some(self));
        self.next.set(Some(first));
        current.set(Some(first));
    }

    fn leave(&'static self, current: &Link) {
        let others = self.previous.take().zip(self.next.take()).filter(|(_, next)| !ptr::eq(*next, self));
        if let Some((previous, next)) = others {
            previous.next.set(Some(next));
            next.previous.set(Some(previous));
        }
        if current.get().is_some_and(|current| ptr::eq(current, self)) {
            current.set(others.map(|(_, next)| next));
        }
    }
}

impl Heap {
    /// Gives this thread a heap that another has released, or a new one.
    fn adopt() -> Option<&'static Self> {
        // SAFETY: the list holds only heaps that are whole and are never freed.
        let follow = |link: &AtomicPtr<Self>| unsafe { link.load(Ordering::Acquire).as_ref() };
        let mut all = std::iter::successors(follow(&NEWEST), |heap| follow(&heap.older));
        OWN.set(all.find(|heap| !heap.is_taken.swap(true, Ordering::Acquire)).or_else(Self::new));
        OWN.get()
    }

    fn new() -> Option<&'static Self> {
        // SAFETY: the layout is not empty, all zeros is a valid heap with no pages, and it is never freed.
        let heap = unsafe { System.alloc_zeroed(Layout::new::<Self>()).cast::<Self>().as_ref()? };
        heap.is_taken.store(true, Ordering::Relaxed);
        push(&NEWEST, ptr::from_ref(heap).cast_mut(), |older| heap.older.store(older, Ordering::Relaxed));
        Some(heap)
    }

    fn empty_page(&'static self, block_size: usize) -> Option<&'static Page> {
        let page = self.empty.get().inspect(|page| self.empty.set(page.next.take())).or_else(|| self.fresh_page())?;
        page.free.set(ptr::null_mut());
        page.block_size.set(block_size);
        page.untouched.set(size_of::<Page>());
        Some(page)
    }

    /// Asks the system for pages, and gives their start and their number.
    fn grow(&self) -> Option<(*mut u8, usize)> {
        let is_grown = self.size.get() >= huge_pages::LARGE;
        let (size, alignment) = if is_grown { (HUGE_STEP, HUGE_PAGE) } else { (PAGES_AT_ONCE * PAGE, PAGE) };
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { System.alloc(Layout::from_size_align(size, alignment).ok()?) })?.as_ptr();
        start.expose_provenance();
        if is_grown {
            huge_pages::advise(start, size);
        }
        self.size.set(self.size.get() + size);
        Some((start, size / PAGE))
    }

    fn fresh_page(&'static self) -> Option<&'static Page> {
        let (start, count) = Some(self.fresh.get()).filter(|(_, count)| *count > 0).or_else(|| self.grow())?;
        self.fresh.set((start.wrapping_add(PAGE), count - 1));
        let (block_size, untouched, used, previous, next) = Default::default();
        let free = Cell::new(ptr::null_mut());
        // SAFETY: the memory is unused, aligned and never freed.
        unsafe {
            start.cast::<Page>().write(Page { heap: self, start, free, block_size, untouched, used, previous, next });
            start.cast::<Page>().as_ref()
        }
    }

    /// # Safety
    ///
    /// `block` is one of this heap's, and is not used again.
    #[cold]
    unsafe fn post(&self, block: *mut Block) {
        // SAFETY: the block is ours until it is in the list.
        push(&self.posted, block, |next| unsafe { block.write(Block { next }) });
    }

    fn collect_post(&self) {
        if self.posted.load(Ordering::Relaxed).is_null() {
            return;
        }
        let mut block = self.posted.swap(ptr::null_mut(), Ordering::Acquire);
        while !block.is_null() {
            // SAFETY: `post` linked these blocks, which are free, and each link is read before its block is reused.
            unsafe {
                let next = (*block).next;
                free(block.cast());
                block = next;
            }
        }
    }
}

/// Puts `node` at the head of a list, after `link` has made it lead to the old head.
fn push<T>(list: &AtomicPtr<T>, node: *mut T, link: impl Fn(*mut T)) {
    let mut head = list.load(Ordering::Acquire);
    link(head);
    while let Err(newer) = list.compare_exchange_weak(head, node, Ordering::AcqRel, Ordering::Acquire) {
        head = newer;
        link(head);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::sync::mpsc;

    use super::*;

    /// A block that is full of one byte, and checks that it still is when it is dropped.
    struct Filled(usize, usize, u8);

    impl Filled {
        fn new(size: usize, byte: u8) -> Self {
            let block = allocate(block_size(Layout::from_size_align(size, 1).unwrap()).unwrap());
            assert!(!block.is_null() && block.addr().is_multiple_of(STEP));
            // SAFETY: the block is ours, and at least this large.
            unsafe { block.write_bytes(byte, size) };
            Self(block.expose_provenance(), size, byte)
        }
    }

    impl Drop for Filled {
        fn drop(&mut self) {
            let block = ptr::with_exposed_provenance_mut::<u8>(self.0);
            // SAFETY: `new` filled this much, and nothing else frees it.
            unsafe {
                assert!(*std::slice::from_raw_parts(block, self.1) == [self.2; LARGEST][..self.1]);
                free(block);
            }
        }
    }

    #[test]
    fn blocks_never_overlap_whoever_frees_them() {
        let (sender, receiver) = mpsc::channel::<Filled>();
        let other = std::thread::spawn(move || receiver.iter().for_each(|block| drop((Filled::new(40, 7), block))));
        let (mut live, mut seed) = (Vec::new(), 1u64);
        for step in 0..200_000 {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            let draw = (seed >> 33) as usize;
            // The heap grows and shrinks by turns.
            if live.is_empty() || draw % 4 < if step / 20_000 % 2 == 0 { 3 } else { 1 } {
                live.push(Filled::new([1, 16, 17, 100, 500, LARGEST][draw / 4 % 6], step as u8));
            } else if draw.is_multiple_of(3) {
                sender.send(live.swap_remove(draw / 12 % live.len())).unwrap();
            } else {
                live.swap_remove(draw / 12 % live.len());
            }
        }
        drop(sender);
        other.join().unwrap();
    }

    #[test]
    fn a_heap_that_grows_into_huge_pages_keeps_its_blocks_apart() {
        let count = (huge_pages::LARGE + 2 * HUGE_STEP) / LARGEST;
        let blocks: Vec<_> = (0..count).map(|number| Filled::new(LARGEST, number as u8)).collect();
        assert_eq!(blocks.iter().map(|block| block.0).collect::<BTreeSet<_>>().len(), count);
    }

    #[test]
    fn pages_that_empty_serve_other_sizes() {
        let mut pages = BTreeSet::new();
        for size in (STEP..=LARGEST).step_by(STEP) {
            let blocks: Vec<_> = (0..50 * PAGE / size).map(|_| Filled::new(size, 1)).collect();
            pages.extend(blocks.iter().map(|block| block.0 / PAGE));
            std::thread::spawn(|| drop(blocks)).join().unwrap();
        }
        assert!(pages.len() < 100, "{}", pages.len());
    }
}
