//! The heap block behind long strings: a header, then the bytes, of which each owner sees a range.

use std::alloc::{self, Layout};
use std::cell::Cell;

use crate::value::CharIndex;

/// Capacities are counted in this many bytes, so that 32 bits reach 64 GiB.
const GRANULE: usize = 16;

/// What precedes the bytes. Those that are in use start at the first, and change only while there is one owner.
#[repr(C, align(8))]
pub struct Header {
    /// Once this reaches `u32::MAX` it stays there, and the block is leaked.
    owners: Cell<u32>,
    granules: u32,
    /// How many bytes at the end no owner sees. They may be uninitialised.
    pub room: Cell<u32>,
    /// Describes the bytes that are in use.
    pub index: CharIndex,
}

impl Header {
    #[inline]
    pub fn capacity(&self) -> usize {
        self.granules as usize * GRANULE
    }

    #[inline]
    pub fn has_one_owner(&self) -> bool {
        self.owners.get() == 1
    }

    #[inline]
    pub fn add_owner(&self) {
        self.owners.set(self.owners.get().saturating_add(1));
    }

    /// Records that `used` bytes are in use, unless they do not fit, or leave more room than can be counted.
    #[inline]
    pub fn use_only(&self, used: usize) -> bool {
        let room = self.capacity().checked_sub(used).and_then(|room| u32::try_from(room).ok());
        room.inspect(|room| self.room.set(*room)).is_some()
    }
}

/// The granules, the room and the layout of a block for `used` bytes and about `room` more.
#[inline]
fn measure(used: usize, room: usize) -> (u32, u32, Layout) {
    let measures = || {
        let wanted = used.checked_add(room.min(i32::MAX as usize))?.div_ceil(GRANULE);
        let granules = u32::try_from(wanted).unwrap_or(u32::MAX);
        let layout = layout(granules)?;
        Some((granules, (granules as usize * GRANULE).checked_sub(used)? as u32, layout))
    };
    measures().unwrap_or_else(|| alloc::handle_alloc_error(Layout::new::<Header>()))
}

#[inline]
fn layout(granules: u32) -> Option<Layout> {
    let size = (granules as usize).checked_mul(GRANULE)?.checked_add(size_of::<Header>())?;
    Layout::from_size_align(size, align_of::<Header>()).ok()
}

/// The first byte of a new block with one owner, who must write `used` bytes. About `room` more follow them.
#[inline]
pub fn allocate(used: usize, room: usize) -> *mut u8 {
    let (granules, room, layout) = measure(used, room);
    // SAFETY: the layout is not empty, and starts with room for a header.
    unsafe {
        let header = alloc::alloc(layout).cast::<Header>();
        if header.is_null() {
            alloc::handle_alloc_error(layout);
        }
        header.write(Header { owners: Cell::new(1), granules, room: Cell::new(room), index: CharIndex::default() });
        header.add(1).cast()
    }
}

/// Gives a block about `room` bytes after the `used` that it keeps, and returns its first byte.
///
/// # Safety
/// `first` is the first byte of a block that has one owner, and is not used again.
pub unsafe fn resize(first: *mut u8, used: usize, room: usize) -> *mut u8 {
    let (granules, room, new_layout) = measure(used, room);
    // SAFETY: the header precedes the bytes, and gives the layout that the block was allocated with.
    unsafe {
        let old = first.cast::<Header>().sub(1);
        let resized = layout((*old).granules).map(|layout| alloc::realloc(old.cast(), layout, new_layout.size()));
        let Some(header) = resized.filter(|header| !header.is_null()).map(<*mut u8>::cast::<Header>) else {
            alloc::handle_alloc_error(new_layout)
        };
        (*header).granules = granules;
        (*header).room.set(room);
        header.add(1).cast()
    }
}

/// Gives up one share of a block.
///
/// # Safety
/// `first` is the first byte of a block, and that share is not used again.
#[inline]
pub unsafe fn release(first: *mut u8) {
    // SAFETY: the header precedes the bytes, and the block is freed once, by its last owner, with its own layout.
    unsafe {
        let header = first.cast::<Header>().sub(1);
        match ((*header).owners.get(), layout((*header).granules)) {
            (1, Some(layout)) => {
                header.drop_in_place();
                alloc::dealloc(header.cast(), layout);
            }
            (u32::MAX, _) => {}
            (owners, _) => (*header).owners.set(owners - 1),
        }
    }
}
