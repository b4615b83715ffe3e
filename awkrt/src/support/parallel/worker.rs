//! A thread that runs blocks of records on its own copy of the globals.

use std::io;
use std::sync::mpsc::{Receiver, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};

use super::Plan;
use super::packed::{Item, Packed};
use crate::Program;
use crate::support::fault::Flow;
use crate::support::io::{Host, Reader};
use crate::support::run::{Invocation, on_suitable_stack};
use crate::support::runtime::Runtime;
use crate::support::script::Rules;
use crate::support::special::Special;

/// A block that prints more is left to the main thread, which can write as it goes.
const MOST_OUTPUT: usize = 16 << 20;

/// What all the workers of a session start from.
pub struct Snapshot {
    pub program: Program,
    pub invocation: Invocation,
    pub plan: &'static Plan,
    /// In the order in which to assign them.
    pub specials: Vec<(Special, Item)>,
    pub environ: Packed,
    pub argv: Packed,
    pub globals: Vec<(&'static str, Packed)>,
    pub jobs: Mutex<Receiver<Job>>,
}

/// Terminated records. The main thread keeps a share, so that it can take them back without waiting for a worker.
#[derive(Default)]
pub struct Block {
    /// What was held back from the block before.
    pub first: Vec<u8>,
    pub buffer: Vec<u8>,
    /// How much of `buffer` follows that.
    pub len: usize,
}

impl Block {
    pub fn parts(&self) -> [&[u8]; 2] {
        [&self.first, &self.buffer[..self.len]]
    }
}

pub struct Job {
    pub block: Arc<Block>,
    /// `NR` and `FNR` before its first record.
    pub counters: (i64, i64),
    /// A vector to reuse for the output.
    pub output: Vec<u8>,
    /// It is dropped unused if the block is spoilt.
    pub reply: SyncSender<Outcome>,
}

/// What has come of a block.
pub struct Outcome {
    pub output: Vec<u8>,
    /// One for each merged global.
    pub parts: Vec<Packed>,
    pub mass: f64,
}

/// Serves jobs until there are no more. After one is spoilt, it refuses the rest.
pub fn serve(snapshot: &Snapshot) {
    // Whatever goes wrong here, the main thread meets it again when it runs the records itself.
    let _ = on_suitable_stack(&snapshot.program, |floor| {
        let host =
            Host::Embedded { input: Box::new(io::empty()), output: Box::new(io::sink()), errors: Box::new(io::sink()) };
        let mut rt = Runtime::new(&snapshot.program, &snapshot.invocation, host);
        let mut rules = (snapshot.program.description.new)();
        (rt.depth.floor, rt.watch.speculative) = (floor, true);
        rt.pending.limit.set(MOST_OUTPUT);
        let _ = work(snapshot, &mut rt, &mut *rules);
        Ok(())
    });
    // Jobs that are left unanswered would be waited for.
    while next_job(snapshot).is_some() {}
}

fn next_job(snapshot: &Snapshot) -> Option<Job> {
    snapshot.jobs.lock().unwrap_or_else(PoisonError::into_inner).recv().ok()
}

fn work(snapshot: &Snapshot, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
    restore(snapshot, rt, rules)?;
    let sizes = counted_sizes(snapshot.plan, rt, rules);
    while let Some(Job { block, counters, output, reply }) = next_job(snapshot) {
        (rt.specials.nr, rt.specials.fnr) = counters;
        let mut buffer = std::mem::replace(&mut rt.record.reader, Reader::empty()).into_block();
        buffer.clear();
        block.parts().into_iter().for_each(|part| buffer.extend_from_slice(part));
        let len = buffer.len();
        rt.record.reader = Reader::from_block(buffer, len);
        drop(block);
        let outcome = run(output, snapshot.plan, rt, rules)?;
        if !rt.watch.is_independent() || counted_sizes(snapshot.plan, rt, rules) != sizes {
            break;
        }
        let _ = reply.send(outcome);
    }
    Ok(())
}

fn restore(snapshot: &Snapshot, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
    for (special, item) in &snapshot.specials {
        rt.set_special(*special, item.to_value())?;
    }
    snapshot.environ.fill(rt.environ());
    snapshot.argv.fill(rt.argv());
    for (name, packed) in &snapshot.globals {
        rules.global(name).map_or(Ok(()), |global| packed.unpack(global, rt))?;
    }
    Ok(())
}

fn counted_sizes(plan: &Plan, rt: &Runtime<'_>, rules: &mut dyn Rules) -> usize {
    super::session::elements(rules, plan.counted.iter().copied())
        + (rt.environ().length() + rt.argv().length()) as usize
}

fn run(mut output: Vec<u8>, plan: &Plan, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow<Outcome> {
    for (name, merge) in plan.merged {
        rules.global(name).map_or(Ok(()), |global| merge.clear(global, rt))?;
    }
    rt.watch.reset(true);
    while rt.watch.is_independent()
        && let Some(found) = rt.record.reader.next_buffered(&rt.specials.record_separator)
    {
        rt.count_record(&found);
        rt.record.start(found.start..found.end);
        rt.run_record(rules)?;
    }
    output.clear();
    std::mem::swap(&mut output, &mut rt.pending.bytes.borrow_mut());
    rt.pending.complete.set(0);
    let parts =
        plan.merged.iter().map(|(name, merge)| rules.global(name).map(|global| merge.part(global)).unwrap_or_default());
    Ok(Outcome { output, parts: parts.collect(), mass: rt.watch.mass() })
}
