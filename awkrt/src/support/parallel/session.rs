//! The main thread's part while there are workers: it reads blocks ahead, and accepts their results in order.
//!
//! The newest record is always held back. So it is the main thread that runs the last one, and `END` finds `$0` there.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};

use super::packed::{Item, Packed};
use super::worker::{self, Block, Job, Outcome, Snapshot};
use super::{Merge, Plan, run_alone};
use crate::support::fault::Flow;
use crate::support::io::RecordSeparator;
use crate::support::runtime::Runtime;
use crate::support::script::Rules;
use crate::support::special::Special;

/// Larger arrays are not copied for each worker.
const MOST_SHARED_ELEMENTS: usize = 100_000;
/// Merging an element costs about what running this many bytes of records does. Blocks are kept large enough to bear it.
const BYTES_PER_ELEMENT: usize = 256;
/// With more elements than this, most of a block's keys are new to its worker, and merging costs more than sharing gains.
const MOST_MERGED_ELEMENTS: usize = 8192;
/// Less input than this at a time is not worth handing to an idle worker.
const SMALL_BLOCK: usize = 16 << 10;
/// Sums are exact in any order while they stay below this.
const EXACT: f64 = (1u64 << 52) as f64;

/// A job that has been sent.
struct Running {
    block: Arc<Block>,
    records: i64,
    reply: Receiver<Outcome>,
}

pub struct Session {
    plan: &'static Plan,
    separator: u8,
    block: usize,
    jobs: Sender<Job>,
    /// Oldest first.
    running: VecDeque<Running>,
    most_running: usize,
    /// The records in those jobs.
    records_ahead: i64,
    held_back: Vec<u8>,
    /// Blocks and output vectors to reuse.
    spare: Vec<(Block, Vec<u8>)>,
    /// No sum is larger than this, apart from what the main thread has added.
    largest_sum: f64,
    /// The bytes whose results have been accepted.
    accepted: usize,
}

impl Session {
    /// Starts the workers, unless the state of the run rules that out.
    pub fn start(rt: &Runtime<'_>, rules: &mut dyn Rules, plan: &'static Plan, block: usize) -> Option<Self> {
        let RecordSeparator::Byte(separator) = rt.specials.record_separator else { return None };
        let too_large =
            elements(rules, plan.shared.iter().copied()) > MOST_SHARED_ELEMENTS || !merges_cheaply(plan, rules);
        if rt.input.file.is_none() || rt.locale.settings.lint || rt.nr().min(rt.fnr()) < 1 || too_large {
            return None;
        }
        let mut globals: Vec<_> =
            plan.shared.iter().filter_map(|name| Some((*name, Packed::of(rules.global(name)?)))).collect();
        let mut largest_sum: f64 = 0.0;
        for (name, merge) in plan.merged {
            let global = rules.global(name)?;
            largest_sum = largest_sum.max(merge.survey(global, rt)?);
            globals.extend(merge.starts_from_copy(global).then(|| (*name, Packed::of(global))));
        }
        let (jobs, receiver) = mpsc::channel();
        let snapshot = Arc::new(Snapshot {
            program: rt.program.clone(),
            invocation: rt.invocation.clone(),
            plan,
            specials: specials(rt),
            environ: Packed::of_array(rt.environ()),
            argv: Packed::of_array(rt.argv()),
            globals,
            jobs: Mutex::new(receiver),
        });
        // Nobody waits for a worker to end: it may be stuck on a record that the program never reaches.
        let spawn = |_: &usize| {
            let snapshot = Arc::clone(&snapshot);
            std::thread::Builder::new().spawn(move || worker::serve(&snapshot)).is_ok()
        };
        let workers = (0..rt.invocation.jobs).take_while(spawn).count();
        (workers > 0).then(|| Self {
            plan,
            separator,
            block,
            jobs,
            running: VecDeque::new(),
            most_running: 2 * workers + 1,
            records_ahead: 0,
            held_back: Vec::new(),
            spare: Vec::new(),
            largest_sum,
            accepted: 0,
        })
    }

    /// Shares records out for as long as that works, and returns how many bytes of them it worked for.
    pub fn run(mut self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow<usize> {
        rt.watch.reset(true);
        while rt.watch.is_independent() {
            while self.running.len() < self.most_running && self.send_block(rt) {}
            if self.running.is_empty() {
                // Input is slow or over, and nothing may be kept waiting for more of it.
                let bytes = self.give_back(rt);
                run_alone(rt, rules, bytes.max(1))?;
            } else if !self.accept(rt, rules)? {
                break;
            }
        }
        self.give_back(rt);
        Ok(self.accepted)
    }

    /// Sends a job, if enough records are ready.
    fn send_block(&mut self, rt: &mut Runtime<'_>) -> bool {
        let (mut block, output) = self.spare.pop().unwrap_or_default();
        let taken = rt.take_block(self.separator, self.block, &mut block.buffer);
        if taken == 0 || (taken < self.block.min(SMALL_BLOCK) && self.running.is_empty()) {
            self.held_back.extend_from_slice(&block.buffer[..taken]);
            self.spare.push((block, output));
            return false;
        }
        block.len = memchr::memrchr(self.separator, &block.buffer[..taken - 1]).map_or(0, |end| end + 1);
        block.first = std::mem::replace(&mut self.held_back, block.buffer[block.len..taken].to_vec());
        let records = block.parts().map(|part| memchr::memchr_iter(self.separator, part).count() as i64).iter().sum();
        let counters = (rt.nr() + self.records_ahead, rt.fnr() + self.records_ahead);
        self.records_ahead += records;
        let (block, (sender, reply)) = (Arc::new(block), mpsc::sync_channel(1));
        // A job that cannot be sent is dropped, which is how a spoilt one is answered too.
        let _ = self.jobs.send(Job { block: Arc::clone(&block), counters, output, reply: sender });
        self.running.push_back(Running { block, records, reply });
        true
    }

    /// Waits for the oldest job and takes its results. Returns whether the session should go on.
    fn accept(&mut self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow<bool> {
        let outcome = self.running.front().and_then(|oldest| oldest.reply.recv().ok());
        let Some(outcome) = outcome.filter(|outcome| self.sums_stay_exact(outcome, rt)) else { return Ok(false) };
        let Some(Running { block, records, .. }) = self.running.pop_front() else { return Ok(false) };
        rt.specials.nr += records;
        rt.specials.fnr += records;
        self.records_ahead -= records;
        self.accepted += block.first.len() + block.len;
        rt.print_block(&outcome.output)?;
        for ((name, merge), part) in self.plan.merged.iter().zip(&outcome.parts) {
            rules.global(name).map_or(Ok(()), |global| merge.merge(part, global, rt))?;
        }
        if self.block >= SMALL_BLOCK {
            self.block = self.block.max(BYTES_PER_ELEMENT * outcome.parts.iter().map(Packed::len).sum::<usize>());
        }
        self.spare.push((Arc::try_unwrap(block).unwrap_or_default(), outcome.output));
        Ok(merges_cheaply(self.plan, rules))
    }

    fn sums_stay_exact(&mut self, outcome: &Outcome, rt: &Runtime<'_>) -> bool {
        let sums = self.plan.merged.iter().zip(&outcome.parts).filter(|((_, merge), _)| *merge == Merge::Sum);
        let magnitude = |(_, item): (&[u8], &Item)| if let Item::Num(sum) = item { sum.abs() } else { 0.0 };
        self.largest_sum += outcome.mass + sums.flat_map(|(_, part)| part.iter()).map(magnitude).fold(0.0, f64::max);
        self.largest_sum + rt.watch.mass() < EXACT
    }

    /// Returns to the reader all that has been read ahead, and says how many bytes that is.
    fn give_back(&mut self, rt: &mut Runtime<'_>) -> usize {
        let mut unread = Vec::new();
        for running in self.running.drain(..) {
            running.block.parts().into_iter().for_each(|part| unread.extend_from_slice(part));
        }
        unread.append(&mut self.held_back);
        rt.record.detach();
        rt.record.reader.unread(&unread);
        unread.len()
    }
}

/// The number of elements in those of the globals that are arrays.
pub fn elements<'n>(rules: &mut dyn Rules, names: impl Iterator<Item = &'n str>) -> usize {
    names.filter_map(|name| Some(rules.global(name)?.as_array()?.size())).sum()
}

pub fn merged_elements(plan: &Plan, rules: &mut dyn Rules) -> usize {
    elements(rules, plan.merged.iter().map(|(name, _)| *name))
}

fn merges_cheaply(plan: &Plan, rules: &mut dyn Rules) -> bool {
    merged_elements(plan, rules) <= MOST_MERGED_ELEMENTS
}

/// The special scalars, with the one that decides how fields are split last.
fn specials(rt: &Runtime<'_>) -> Vec<(Special, Item)> {
    let ordinary = |special: &Special| {
        !special.is_array() && !matches!(special, Special::Nf | Special::Fieldwidths | Special::Lint)
    };
    let specials = Special::ALL.iter().copied().filter(ordinary).chain([rt.specials.splitting]);
    specials.map(|special| (special, Item::of(&rt.special(special)))).collect()
}
