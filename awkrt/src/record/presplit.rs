//! The fields of records that are yet to come, and how a record takes over those that were found beforehand.

use std::ops::Range;

use super::{Bounds, Kind, Record, Splitter};

/// What is known of one record's fields. Their edges are kept apart, as offsets from its start.
#[derive(Clone, Copy, Default)]
pub struct Presplit {
    edges: u16,
    complete: bool,
}

impl Record<'_> {
    /// Puts in `bounds` at least the first `wanted` fields of `line` in the reader's buffer. Returns false instead if
    /// finding fields is costly.
    #[inline]
    pub fn split_cheaply(&self, line: Range<usize>, wanted: usize, bounds: &mut Bounds) -> bool {
        let Splitter::Marks(mark) = self.splitter else { return false };
        mark.split(self.tools.scanner, self.reader.buffer(), line, wanted, bounds);
        true
    }

    /// Finds the first `wanted` fields of `line` in the reader's buffer, and adds their edges to `edges`. A line too
    /// long for those is left to be split when it is used. The current record is lost.
    #[inline]
    pub fn presplit(&mut self, line: Range<usize>, wanted: usize, edges: &mut Vec<u16>) -> Presplit {
        if line.len() >= usize::from(u16::MAX / 2) {
            return Presplit::default();
        }
        // Unquoting needs every field.
        let wanted = if matches!(self.splitter, Splitter::Csv(_)) { usize::MAX } else { wanted };
        let bounds = &mut self.fields.get_mut().bounds;
        let complete = self.splitter.split(self.tools, self.reader.buffer(), line.clone(), wanted, bounds);
        let kept = bounds.count().min(wanted);
        edges.extend(bounds.edges()[..2 * kept].iter().map(|edge| (edge - line.start) as u16));
        Presplit { edges: 2 * kept as u16, complete: complete && kept == bounds.count() }
    }

    /// Like [`Record::start`], given what [`Record::presplit`] found. It takes that from the front of `edges`.
    #[inline]
    pub fn start_presplit(&mut self, line: Range<usize>, found: Presplit, edges: &mut &[u16]) {
        let (own, base) = (edges.split_off(..usize::from(found.edges)).unwrap_or_default(), line.start);
        let fields = self.fields.get_mut();
        fields.bounds.replace(own.iter().map(|edge| base + usize::from(*edge)));
        (fields.complete, self.detached) = (found.complete, false);
        self.reset_with_fields(line, Kind::Input);
    }
}
