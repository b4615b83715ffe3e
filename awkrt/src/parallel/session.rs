//! The main thread's part while there are workers: it hands out blocks, and accepts their results in order.
//!
//! No block holds the last record of an input. So it is the main thread that runs that one, and `END` finds `$0` there.

use std::collections::VecDeque;
use std::mem;
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::aggregate::EXACT;
use super::blocks::{give_back, run_alone, take_block};
use super::snapshot::{PackedSpecials, Snapshot};
use super::watch::{Cutoff, Watch};
use super::worker::{self, Counters, Harvest, Job};
use crate::fault::Flow;
use crate::io::{Block, Reader};
use crate::os::{self, emergency};
use crate::runtime::Runtime;
use crate::runtime::notes::CarriedOut;
use crate::runtime::script::Rules;

/// Enough that no worker runs out of jobs while the main thread waits for a core.
const JOBS_PER_WORKER: usize = 3;
/// How long a worker may lack a job before a pipe is tried again.
const PATIENCE: Duration = Duration::from_micros(100);
/// Blocks are made smaller while more than this comes of them.
const AMPLE_HARVEST: usize = 2 << 20;
/// The same for what is only printed or noted.
const AMPLE_OUTPUT: usize = 448 << 10;
/// Aggregates that bring less than this from a block cost little to merge.
const SLIGHT_PARTS: usize = 8 << 10;

/// The bytes in a block. Small ones share a short input evenly and take little memory, and large ones cost less to merge.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub least: usize,
    /// The most to take from a pipe while there is little to merge. Such blocks wait in memory.
    pub piped: usize,
    pub most: usize,
}

/// A job that has been sent.
struct Running {
    block: Block,
    reply: Receiver<Harvest>,
}

pub struct Session {
    snapshot: Arc<Snapshot>,
    watch: Rc<Watch>,
    sizes: Sizes,
    /// Less of a file than this is not worth waking the workers for.
    least_rest: usize,
    /// The size of the next block.
    size: usize,
    jobs: Sender<Job>,
    sent: usize,
    cutoff: Cutoff,
    /// Oldest first.
    running: VecDeque<Running>,
    most_running: usize,
    /// Where the counters after the newest of them arrive.
    counters: Option<Receiver<Counters>>,
    /// A buffer for the records to which notes refer.
    noted_records: Vec<u8>,
    spare_buffers: Vec<Vec<u8>>,
    spare_harvests: Vec<Harvest>,
    /// No whole sum is larger than this, apart from what the main thread has added.
    largest_sum: f64,
    /// The bytes whose results have been accepted.
    accepted: usize,
    /// The bytes of the latest blocks whose notes changed nothing.
    quiet: usize,
}

impl Session {
    /// Starts the workers, if the system allows any.
    pub fn start(snapshot: Snapshot, watch: &Rc<Watch>, sizes: Sizes, least_rest: usize) -> Option<Self> {
        let (jobs, queue) = mpsc::channel();
        let (snapshot, queue) = (Arc::new(snapshot), Arc::new(Mutex::new(queue)));
        let cutoff = Cutoff::none();
        // Nobody waits for a worker to end: it may be far from a checkpoint.
        let spawn = |_: &usize| {
            let (snapshot, queue, cutoff) = (Arc::clone(&snapshot), Arc::clone(&queue), cutoff.clone());
            os::spawn(move || worker::serve(&snapshot, &queue, &cutoff))
        };
        let workers = (0..snapshot.workers).take_while(spawn).count();
        (workers > 0).then(|| Self {
            largest_sum: snapshot.largest_sum,
            snapshot,
            watch: Rc::clone(watch),
            sizes,
            least_rest,
            size: sizes.least,
            jobs,
            sent: 0,
            cutoff,
            running: VecDeque::new(),
            most_running: JOBS_PER_WORKER * workers,
            counters: None,
            noted_records: Vec::new(),
            spare_buffers: Vec::new(),
            spare_harvests: Vec::new(),
            accepted: 0,
            quiet: 0,
        })
    }

    /// Shares records out for as long as that works and `go_on` says so, and returns how many bytes of them it worked
    /// for. `go_on` is given the bytes since a note last changed anything.
    pub fn run(
        mut self,
        rt: &mut Runtime<'_>,
        rules: &mut dyn Rules,
        mut go_on: impl FnMut(&Runtime<'_>, &mut dyn Rules, usize) -> bool,
    ) -> Flow<usize> {
        self.watch.reset(rt, Some(self.snapshot.summing));
        let mut going = true;
        while going && go_on(rt, rules, self.quiet) {
            while self.running.len() < self.most_running && self.send_block(rt)? {}
            going = if self.running.is_empty() {
                // The file is slow or nearly over, and nothing may be kept waiting for more of it.
                self.counters = None;
                run_alone(rt, rules, self.sizes.least)? && self.snapshot.still_holds(&self.watch, rt, rules)
            } else {
                self.wait(rt, rules)?
            };
        }
        give_back(rt, self.running.drain(..).map(|running| running.block))?;
        Ok(self.accepted)
    }

    /// Sends a job, if enough records are ready.
    fn send_block(&mut self, rt: &mut Runtime<'_>) -> Flow<bool> {
        let left = rt.record.reader.remaining_hint();
        if self.running.is_empty() && left.is_some_and(|left| left < self.least_rest as u64) {
            return Ok(false);
        }
        // Blocks shrink towards the end of a file, so that the workers finish together.
        let fair_share = left.map(|left| left / self.most_running as u64);
        let size = fair_share.map_or(self.size, |share| share.min(self.size as u64) as usize).max(self.sizes.least);
        let Some(block) = take_block(rt, size, &mut self.spare_buffers) else { return Ok(false) };
        if block.size() < self.sizes.least / 4 {
            give_back(rt, [block])?;
            return Ok(false);
        }
        let counters = self.snapshot.plan.numbered.then(|| {
            let (after, next) = mpsc::sync_channel(1);
            (self.counters.replace(next).unwrap_or_else(|| arrived((rt.nr(), rt.fnr()))), after)
        });
        let (harvest, (sender, reply)) = (self.spare_harvests.pop().unwrap_or_default(), mpsc::sync_channel(1));
        // A job that cannot be sent is dropped, which is how a spoilt one is answered too.
        let (number, file) = (self.sent, PackedSpecials::of_file(rt));
        let _ = self.jobs.send(Job { number, block: block.clone(), file, counters, harvest, reply: sender });
        self.sent += 1;
        self.running.push_back(Running { block, reply });
        Ok(true)
    }

    /// Waits for the oldest job, but not for long if more input might keep another worker busy. Returns false if it is spoilt.
    fn wait(&mut self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow<bool> {
        let hungry = self.running.len() < self.most_running && rt.record.reader.remaining_hint().is_none();
        match emergency::receive(&self.running[0].reply, hungry.then_some(PATIENCE)) {
            Ok(harvest) => Ok(self.accept(harvest, rt, rules)? && self.watch.is_independent()),
            Err(error) => Ok(error == RecvTimeoutError::Timeout),
        }
    }

    /// Takes the results of the oldest job, unless a sum could become inexact.
    fn accept(&mut self, mut harvest: Harvest, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow<bool> {
        self.largest_sum += harvest.mass;
        let exact = self.largest_sum + self.watch.mass() < EXACT;
        let Some(block) = self.running.front().filter(|_| exact).map(|running| running.block.clone()) else {
            return Ok(false);
        };
        let Some(carried_out) = self.carry_out(&mut harvest.notes, &block, rt, rules) else { return Ok(false) };
        self.running.pop_front();
        match carried_out {
            (Ok(()), changed) => self.quiet = if changed { 0 } else { self.quiet + block.size() },
            (Err((stop, moment)), _) => {
                harvest.printed.truncate(moment.printed);
                harvest.printed.deliver(rt)?;
                rt.count_records(moment.records);
                return Err(stop);
            }
        }
        harvest.printed.deliver(rt)?;
        rt.count_records(harvest.records);
        for ((_, name, merge), part) in self.snapshot.plan.aggregates().zip(&harvest.parts) {
            rules.global(name).map_or(Ok(()), |global| merge.merge(part, global, rt))?;
        }
        self.accepted += block.size();
        self.size = self.next_size(&block, &harvest);
        self.spare_buffers.extend(block.into_buffer());
        self.spare_harvests.push(harvest);
        Ok(true)
    }

    /// Carries out the `notes` from `block`, and says whether they changed anything. `None` means that it cannot be read.
    fn carry_out(
        &mut self,
        notes: &mut Vec<u8>,
        block: &Block,
        rt: &mut Runtime<'_>,
        rules: &mut dyn Rules,
    ) -> Option<(CarriedOut, bool)> {
        let mut source = None;
        if self.snapshot.plan.notes_records && !notes.is_empty() {
            let mut records = Reader::of_buffer(mem::take(&mut self.noted_records), 0);
            records.load(block).ok()?;
            source = Some(mem::replace(&mut rt.record.reader, records));
        }
        let carried_out = self.watch.aside(rt, |rt| rt.carry_out(rules, notes));
        if let Some(source) = source {
            rt.record.detach();
            self.noted_records = mem::replace(&mut rt.record.reader, source).into_buffer();
        }
        Some(carried_out)
    }

    fn next_size(&self, block: &Block, harvest: &Harvest) -> usize {
        let (most, ample) = match (harvest.size_of_parts(), block) {
            (..SLIGHT_PARTS, Block::Bytes(..)) => (self.sizes.piped, AMPLE_OUTPUT),
            (..SLIGHT_PARTS, Block::Span(..)) => (self.sizes.most, AMPLE_OUTPUT),
            _ => (self.sizes.most, AMPLE_HARVEST),
        };
        let fitting = block.size() as f64 * ample as f64 / harvest.size() as f64;
        (self.size + self.size / 4).min(fitting as usize).clamp(self.sizes.least, most)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.cutoff.lower_to(0);
    }
}

/// A channel in which `counters` are waiting.
fn arrived(counters: Counters) -> Receiver<Counters> {
    let (sender, receiver) = mpsc::sync_channel(1);
    let _ = sender.send(counters);
    receiver
}
