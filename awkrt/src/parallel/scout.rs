//! A second thread for rules that must run in order: it reads a file ahead of them, and splits its records.
//!
//! The main thread never waits for splitting. When it wants a block, the scout hands over what it has so far and goes
//! on to the next, so the work is shared whichever of them is the slower.

use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};

use super::blocks::{give_back, take_block};
use super::snapshot::Snapshot;
use super::{Plan, worker};
use crate::fault::Flow;
use crate::io::{Block, Found, Reader};
use crate::os::{self, emergency};
use crate::record::Presplit;
use crate::runtime::Runtime;
use crate::runtime::script::Rules;

const BLOCKS_AHEAD: usize = 4;

/// A block that has been read, with the first of its records split.
#[derive(Default)]
struct Scouted {
    buffer: Vec<u8>,
    /// Where each starts, ends, and has its terminator end.
    records: Vec<([u32; 3], Presplit)>,
    edges: Vec<u16>,
}

pub struct Scout {
    jobs: Sender<(Block, Scouted)>,
    /// In the order of the jobs.
    replies: Receiver<Scouted>,
    /// How many blocks the main thread has asked for.
    wanted: Arc<AtomicUsize>,
    /// What has been taken from the reader and not run, oldest first.
    taken: VecDeque<Block>,
    spare: Vec<Scouted>,
}

impl Scout {
    /// Starts a thread that finds the first `fields` fields, unless the state of the run or the system rules that out.
    pub fn start(rt: &Runtime<'_>, rules: &mut dyn Rules, fields: usize) -> Option<Self> {
        // What this thread had to read itself would only cross to the other core and back.
        let snapshot = rt.record.reader.gives_spans().then(|| Snapshot::take(rt, rules, &Plan::EMPTY, 1, 0))??;
        let ((jobs, queue), (reply, replies)) = (mpsc::channel(), mpsc::channel());
        let wanted = Arc::new(AtomicUsize::new(0));
        let seen = Arc::clone(&wanted);
        let serve = move || worker::with_copy(&snapshot, |rt, _| serve(rt, fields, &queue, &reply, &seen));
        os::spawn(serve).then(|| Self { jobs, replies, wanted, taken: VecDeque::new(), spare: Vec::new() })
    }

    /// Runs blocks of about `size` bytes, for as long as that works and `go_on` says so after each, given its size.
    pub fn run(
        mut self,
        rt: &mut Runtime<'_>,
        rules: &mut dyn Rules,
        size: usize,
        mut go_on: impl FnMut(&mut Runtime<'_>, &mut dyn Rules, usize) -> bool,
    ) -> Flow {
        let separators = rt.specials.separator_changes;
        let mut flow = Ok(());
        while flow.is_ok()
            && rt.specials.separator_changes == separators
            && let Some((block, mut scouted)) = self.next(rt, size)
        {
            let source = mem::replace(&mut rt.record.reader, scouted.take_reader(&block));
            flow = scouted.run(rt, rules);
            rt.record.detach();
            let reader = mem::replace(&mut rt.record.reader, source);
            let rest = reader.rest_of(&block);
            self.spare.push(Scouted { buffer: reader.into_buffer(), ..scouted });
            if let Some(rest) = rest {
                self.taken.push_front(rest);
                break;
            } else if !go_on(rt, rules, block.size()) {
                break;
            }
        }
        give_back(rt, self.taken)?;
        flow
    }

    fn next(&mut self, rt: &mut Runtime<'_>, size: usize) -> Option<(Block, Scouted)> {
        while self.taken.len() < BLOCKS_AHEAD
            && let Some(block) = take_block(rt, size, &mut Vec::new())
        {
            // If the scout has ended, the lack of a reply tells.
            let _ = self.jobs.send((block.clone(), self.spare.pop().unwrap_or_default()));
            self.taken.push_back(block);
        }
        self.taken.front()?;
        self.wanted.fetch_add(1, Ordering::Relaxed);
        let scouted = emergency::receive(&self.replies, None).ok()?;
        Some((self.taken.pop_front()?, scouted))
    }
}

impl Scouted {
    fn take_reader<'a>(&mut self, block: &Block) -> Reader<'a> {
        Reader::of_buffer(mem::take(&mut self.buffer), block.size())
    }

    /// Runs the records of the block in `rt`'s reader, until one of them changes how records or fields are found.
    fn run(&self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
        let (separators, mut edges) = (rt.specials.separator_changes, &self.edges[..]);
        let mut records = self.records.iter();
        rt.run_records(rules, |rt, _| {
            if rt.specials.separator_changes != separators {
                return Ok(false);
            }
            let Some((offsets, fields)) = records.next() else { return Ok(rt.next_buffered_record()) };
            let [start, end, terminator_end] = offsets.map(|offset| offset as usize);
            rt.record.reader.pass(terminator_end);
            rt.count_record(&Found { start, end, terminator_end });
            rt.record.start_presplit(start..end, *fields, &mut edges);
            Ok(true)
        })
    }
}

/// The scout's own loop. It ends at a block that cannot be read, which the main thread then tries for itself.
fn serve(
    rt: &mut Runtime<'_>,
    fields: usize,
    queue: &Receiver<(Block, Scouted)>,
    reply: &Sender<Scouted>,
    wanted: &AtomicUsize,
) {
    for (number, (block, mut scouted)) in queue.iter().enumerate() {
        rt.record.reader = Reader::of_buffer(mem::take(&mut scouted.buffer), 0);
        if u32::try_from(block.size()).is_err() || rt.record.reader.load(&block).is_err() {
            return;
        }
        scouted.records.clear();
        scouted.edges.clear();
        while let Some(found) = rt.record.reader.next_buffered(&rt.specials.record_separator) {
            let offsets = [found.start, found.end, found.terminator_end].map(|offset| offset as u32);
            scouted.records.push((offsets, rt.record.presplit(found.start..found.end, fields, &mut scouted.edges)));
            if wanted.load(Ordering::Relaxed) > number {
                break;
            }
        }
        scouted.buffer = mem::replace(&mut rt.record.reader, Reader::empty()).into_buffer();
        let _ = reply.send(scouted);
    }
}
