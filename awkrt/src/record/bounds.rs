//! Where the fields of a text lie.

use std::ops::Range;

/// The edges that can be written at once.
pub(super) const ROOM: usize = 130;
/// The edges that can be written at the start of a text.
pub(super) const FIRST_ROOM: usize = 3 * ROOM;

/// The start and end of each field that has been found, as offsets into a buffer.
#[derive(Default)]
pub struct Bounds {
    /// Start, end, start, end. What lies past `len` means nothing.
    edges: Vec<usize>,
    len: usize,
}

impl Bounds {
    /// The number of fields.
    #[inline]
    pub fn count(&self) -> usize {
        self.len / 2
    }

    /// The field at `position`, counted from 0.
    #[inline]
    pub fn get(&self, position: usize) -> Option<Range<usize>> {
        let [start, end] = self.edges.as_chunks().0.get(position).filter(|_| position < self.count())?;
        Some(*start..*end)
    }

    /// The fields in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        self.edges[..self.len].chunks_exact(2).map(|pair| pair[0]..pair[1])
    }

    /// The start and the end of each field in turn.
    #[inline]
    pub fn edges(&self) -> &[usize] {
        &self.edges[..self.len]
    }

    /// Replaces all the fields with those that have these [`Self::edges`].
    #[inline]
    pub fn replace(&mut self, edges: impl ExactSizeIterator<Item = usize>) {
        self.len = edges.len();
        if self.edges.len() < self.len {
            self.grow();
        }
        self.edges.iter_mut().zip(edges).for_each(|(slot, edge)| *slot = edge);
    }

    /// Moves the field at `position`.
    #[inline]
    pub fn set(&mut self, position: usize, field: Range<usize>) {
        self.edges[2 * position..][..2].copy_from_slice(&[field.start, field.end]);
    }

    /// Adds a field.
    #[inline]
    pub fn push(&mut self, field: Range<usize>) {
        self.room()[..2].copy_from_slice(&[field.start, field.end]);
        self.len += 2;
    }

    /// Keeps the first `count` fields.
    #[inline]
    pub fn truncate(&mut self, count: usize) {
        self.len = self.len.min(2 * count);
    }

    /// Moves every field `distance` bytes towards the start of the buffer.
    pub fn shift_back(&mut self, distance: usize) {
        self.edges[..self.len].iter_mut().for_each(|edge| *edge -= distance);
    }

    /// Takes the first `len` of the edges that have been written as real.
    #[inline(always)]
    pub(super) fn keep_edges(&mut self, len: usize) {
        self.len = len;
    }

    /// The same at the `end` of the text, which also ends a field that has started. Returns true: there are no more.
    #[inline(always)]
    pub(super) fn finish(&mut self, len: usize, end: usize) -> bool {
        // The last room had space for this.
        self.edges[len] = end;
        self.len = len + len % 2;
        true
    }

    /// Where to write the first edges, unless that would have to be allocated.
    #[inline(always)]
    pub(super) fn first_room(&mut self) -> Option<&mut [usize; FIRST_ROOM]> {
        self.edges.first_chunk_mut()
    }

    /// Where to write further edges.
    #[inline(always)]
    pub(super) fn room(&mut self) -> &mut [usize] {
        if self.edges.len() < self.len + ROOM {
            self.grow();
        }
        &mut self.edges[self.len..][..ROOM]
    }

    #[cold]
    fn grow(&mut self) {
        self.edges.resize(self.len + 4 * ROOM, 0);
    }
}
