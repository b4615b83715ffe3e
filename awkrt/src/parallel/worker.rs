//! A thread that runs blocks of records on its own copy of the globals.

use std::io;
use std::sync::mpsc::{Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};

use super::aggregate::Part;
use super::printed::{MOST_OUTPUT, Printed};
use super::snapshot::{PackedSpecials, Snapshot};
use super::watch::{Cutoff, Summing, Watch, abandon};
use super::{Merge, Plan};
use crate::fault::Flow;
use crate::io::{Block, Host};
use crate::runtime::Runtime;
use crate::runtime::script::Rules;
use crate::runtime::stack::on_suitable_stack;
use crate::runtime::supervision::Supervisor;

/// `NR` and `FNR`.
pub type Counters = (i64, i64);

pub struct Job {
    /// Its position in the session.
    pub number: usize,
    pub block: Block,
    /// What names its file.
    pub file: PackedSpecials,
    /// For rules that read the counters: their values before the block, and where to send those after it. Each worker
    /// counts its own records, so that no thread has to look at all the input.
    pub counters: Option<(Receiver<Counters>, SyncSender<Counters>)>,
    /// An old one, whose vectors are reused.
    pub harvest: Harvest,
    /// It is dropped unused if the block is spoilt.
    pub reply: SyncSender<Harvest>,
}

/// What has come of a block.
#[derive(Default)]
pub struct Harvest {
    pub records: i64,
    pub printed: Printed,
    pub notes: Vec<u8>,
    /// One for each aggregate.
    pub parts: Vec<Part>,
    /// No whole sum has changed by more than this.
    pub mass: f64,
}

/// Serves jobs until there are no more. After one is spoilt, it calls off all that follow it, and refuses the rest.
pub fn serve(snapshot: &Snapshot, queue: &Mutex<Receiver<Job>>, cutoff: &Cutoff) {
    let mut jobs = std::iter::from_fn(|| queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok());
    with_copy(snapshot, |rt, rules| {
        let watch = Watch::over_worker(rt, cutoff);
        let _ = work(snapshot, &mut jobs, &watch, rt, rules);
        cutoff.lower_to(watch.block.get() + 1);
    });
    // Jobs that are left unanswered would be waited for.
    jobs.for_each(drop);
}

/// Calls `body` with a copy of the run that has no streams, if one can be made.
pub fn with_copy(snapshot: &Snapshot, body: impl FnOnce(&mut Runtime<'_>, &mut dyn Rules)) {
    // Whatever goes wrong here, the main thread meets it again when it runs the records itself.
    let _ = on_suitable_stack(snapshot.description, |depth| {
        let host =
            Host::Embedded { input: Box::new(io::empty()), output: Box::new(io::sink()), errors: Box::new(io::sink()) };
        let mut rt = Runtime::new(snapshot.description, &snapshot.invocation, host);
        let mut rules = (snapshot.description.new)();
        if snapshot.restore(&mut rt, &mut *rules).is_ok() {
            rt.depth = depth;
            body(&mut rt, &mut *rules);
        }
    });
}

fn work(
    snapshot: &Snapshot,
    jobs: impl Iterator<Item = Job>,
    watch: &Watch,
    rt: &mut Runtime<'_>,
    rules: &mut dyn Rules,
) -> Flow {
    let plan = snapshot.plan;
    rt.pending.limit.set(MOST_OUTPUT);
    rt.notes.are_taken = plan.is_relay();
    if snapshot.summing == Summing::Ordered {
        watch.terms.borrow_mut().resize_with(plan.merged.len(), Vec::new);
        for (_, name, _) in plan.aggregates().filter(|(.., merge)| *merge == Merge::Sum) {
            rules.global(name).and_then(|global| global.as_array()).inspect(|array| array.keep_journal());
        }
    }
    for Job { number, block, file, counters, mut harvest, reply } in jobs {
        watch.block.set(number);
        watch.may_go_on()?;
        file.restore(rt)?;
        rt.record.reader.load(&block).map_err(|_| abandon())?;
        let size = block.size();
        drop(block);
        if let Some((before, after)) = counters {
            let records = rt.record.reader.count_records(&rt.specials.record_separator) as i64;
            (rt.specials.nr, rt.specials.fnr) = before.recv().map_err(|_| abandon())?;
            let _ = after.send((rt.nr() + records, rt.fnr() + records));
        }
        let before = rt.nr();
        rt.notes.start(before);
        run_block(snapshot, watch, rt, rules)?;
        if !snapshot.still_holds(watch, rt, rules) || !rt.record.reader.is_drained() {
            break;
        }
        harvest.collect(before, plan, watch, rt, rules);
        if !plan.aggregates().zip(&harvest.parts).all(|((.., merge), part)| part.is_acceptable(merge, size)) {
            break;
        }
        let _ = reply.send(harvest);
    }
    Ok(())
}

fn run_block(snapshot: &Snapshot, watch: &Watch, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
    for (_, name, merge) in snapshot.plan.aggregates() {
        rules.global(name).map_or(Ok(()), |global| merge.clear(global, rt))?;
    }
    watch.reset(rt, Some(snapshot.summing));
    rt.run_records(rules, |rt, _| Ok(watch.is_independent() && rt.next_buffered_record()))
}

impl Harvest {
    /// Its size in bytes.
    pub fn size(&self) -> usize {
        self.printed.size() + self.notes.len() + self.size_of_parts()
    }

    pub fn size_of_parts(&self) -> usize {
        self.parts.iter().map(Part::size).sum()
    }

    /// Takes from a worker the results of the records since `NR` was `before`.
    fn collect(&mut self, before: i64, plan: &Plan, watch: &Watch, rt: &mut Runtime<'_>, rules: &mut dyn Rules) {
        (self.records, self.mass) = (rt.nr() - before, watch.mass());
        self.printed.collect(watch, rt, before);
        std::mem::swap(&mut self.notes, rt.notes.bytes.get_mut());
        self.parts.resize_with(plan.aggregates().count(), Part::default);
        for ((position, name, merge), part) in plan.aggregates().zip(&mut self.parts) {
            part.terms.clear();
            if let Some(terms) = watch.terms.borrow_mut().get_mut(position) {
                std::mem::swap(terms, &mut part.terms);
            }
            self.mass += rules.global(name).map_or(0.0, |global| merge.collect(global, part, rt));
        }
    }
}
