//! What a block prints, kept by its worker and then printed, in the same order, by the main thread.

use std::mem;

use foldhash::fast::RandomState;
use hashbrown::HashMap;

use super::watch::{Watch, abandon};
use crate::fault::{At, Fault, Flow};
use crate::io::{OutputId, Redirect};
use crate::runtime::Runtime;
use crate::runtime::supervision::RedirectedPrint;
use crate::text::append::append;

/// A block that prints more is left to the main thread, which can write as it goes.
pub const MOST_OUTPUT: usize = 16 << 20;

/// A redirection, and the first print to it, which is blamed if it fails.
struct Target {
    redirect: Redirect,
    name: Box<[u8]>,
    line: u32,
    /// `NR` at that print, as the worker counts it.
    record: i64,
}

/// The part of the text from the end of the piece before.
struct Piece {
    end: u32,
    /// The position of its target, or [`STANDARD_OUTPUT`].
    target: u32,
}

const STANDARD_OUTPUT: u32 = u32::MAX;

#[derive(Default)]
pub struct Printed {
    /// What follows the last piece goes to standard output.
    text: Vec<u8>,
    pieces: Vec<Piece>,
    targets: Vec<Target>,
}

/// Where a worker's redirected prints are meant to go. Their text lies among that for standard output.
#[derive(Default)]
pub struct Redirections {
    pieces: Vec<Piece>,
    targets: Vec<Target>,
    positions: HashMap<Box<[u8]>, u32, RandomState>,
}

impl Redirections {
    pub fn note(&mut self, print: RedirectedPrint<'_>) -> Result<(), Fault> {
        let (Self { pieces, targets, positions }, RedirectedPrint { part, redirect, name, line, record }) =
            (self, print);
        let known = positions.get(name).copied().filter(|known| targets[*known as usize].redirect == redirect);
        let target = known.unwrap_or_else(|| {
            let position = targets.len() as u32;
            positions.insert(name.into(), position);
            targets.push(Target { redirect, name: name.into(), line, record });
            position
        });
        if part.start > pieces.last().map_or(0, |last| last.end as usize) {
            pieces.push(Piece { end: part.start as u32, target: STANDARD_OUTPUT });
        }
        pieces.push(Piece { end: part.end as u32, target });
        // Empty prints would otherwise pile up without limit.
        if size_of_val(&pieces[..]) > MOST_OUTPUT { Err(abandon()) } else { Ok(()) }
    }
}

impl Printed {
    /// Takes from a worker what it has printed since `NR` was `before`, and leaves it vectors to reuse.
    pub fn collect(&mut self, watch: &Watch, rt: &Runtime<'_>, before: i64) {
        let redirections = &mut *watch.redirections.borrow_mut();
        self.text.clear();
        self.pieces.clear();
        mem::swap(&mut self.text, &mut rt.pending.bytes.borrow_mut());
        mem::swap(&mut self.pieces, &mut redirections.pieces);
        self.targets = mem::take(&mut redirections.targets);
        self.targets.iter_mut().for_each(|target| target.record -= before);
        redirections.positions.clear();
        rt.pending.complete.set(0);
    }

    pub fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.pieces[..])
    }

    /// Forgets all but the first `len` bytes, which end where a print does.
    pub fn truncate(&mut self, len: usize) {
        self.text.truncate(len);
        let kept = self.pieces.partition_point(|piece| piece.end as usize <= len);
        self.pieces.truncate(kept);
    }

    /// Prints it. `NR` and `FNR` are those before the block, and after a failure those of the record at fault.
    pub fn deliver(&self, rt: &mut Runtime<'_>) -> Flow {
        let (mut outputs, mut start, mut current) = (vec![None; self.targets.len()], 0, None);
        if !self.pieces.is_empty() {
            let delivered = rt.with_streams(|streams, context| {
                for piece in &self.pieces {
                    current = self.targets.get(piece.target as usize);
                    let output = match current.zip(outputs.get_mut(piece.target as usize)) {
                        None => OutputId::STDOUT,
                        Some((_, Some(open))) => *open,
                        Some((target, unopened)) => {
                            *unopened.insert(streams.open_output(target.redirect, &target.name, context)?)
                        }
                    };
                    append(streams.buffer(output), &self.text[start..piece.end as usize]);
                    start = piece.end as usize;
                    streams.printed(output, context)?;
                }
                Ok(())
            });
            if let (Err(_), Some(target)) = (&delivered, current) {
                rt.count_records(target.record);
                return delivered.at(target.line);
            }
            delivered?;
        }
        Ok(rt.print_block(&self.text[start..])?)
    }
}
