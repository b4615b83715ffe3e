//! The choice, for each stretch of the input, between workers, a relay, a scout, and none of them.
//!
//! Starting threads has a cost. So each attempt that does not pay off doubles the wait before the next.

use std::rc::Rc;

use super::blocks::run_alone;
use super::scout::Scout;
use super::session::{Session, Sizes};
use super::snapshot::Snapshot;
use super::speedometer::Speedometer;
use super::watch::Watch;
use super::{Plan, Sharing, elements};
use crate::fault::Flow;
use crate::os::{self, address_space_is_limited};
use crate::runtime::Runtime;
use crate::runtime::script::Rules;
use crate::runtime::supervision::Schedule;

/// No main thread keeps more than this many busy.
const MOST_WORKERS: u64 = 256;
/// Nor more than this many, if it has their notes to carry out.
const MOST_RELAYING: u64 = 8;

/// Amounts of input, in bytes.
struct Scale {
    blocks: Sizes,
    /// What the main thread runs between two decisions.
    stretch: usize,
    /// What makes up for starting threads.
    start_price: usize,
    /// What makes up for copying one element to the workers, and for surveying one of an aggregate.
    copy_price: usize,
    survey_price: usize,
    /// The elements from which an array is not copied for each worker.
    least_frozen: usize,
    /// Whether the [`Speedometer`] has a say.
    timed: bool,
}

impl Scale {
    const NORMAL: Self = Self {
        blocks: Sizes { least: 64 << 10, piped: 256 << 10, most: 1 << 20 },
        stretch: 256 << 10,
        start_price: 1 << 20,
        copy_price: 256,
        survey_price: 16,
        least_frozen: 1 << 15,
        timed: true,
    };

    /// Tests force tiny blocks, so that small inputs cross many boundaries.
    fn choose() -> Self {
        match os::variable("AWKC_CHUNK_BYTES").and_then(|bytes| str::from_utf8(&bytes).ok()?.parse().ok()) {
            Some(bytes @ 1..) => {
                let blocks = Sizes { least: bytes, piped: bytes, most: bytes };
                Self {
                    blocks,
                    stretch: bytes,
                    start_price: 1,
                    copy_price: 0,
                    survey_price: 0,
                    least_frozen: 2,
                    timed: false,
                }
            }
            _ => Self::NORMAL,
        }
    }
}

/// The bytes that must pass before an attempt.
struct Wait {
    needed: usize,
    passed: usize,
}

impl Wait {
    fn is_over(&self) -> bool {
        self.passed >= self.needed
    }

    /// Starts again after an attempt, which paid off if it `lasted` for more than this wait and half its `price`.
    fn restart(&mut self, lasted: usize, price: usize, least: usize) {
        let paid_off = lasted > self.needed.max(price / 2);
        *self = Self { needed: if paid_off { least } else { self.needed.saturating_mul(2).max(price) }, passed: 0 };
    }
}

struct Scheduler {
    sharing: &'static Sharing,
    watch: Rc<Watch>,
    scale: Scale,
    speedometer: Speedometer,
    for_workers: Wait,
    for_relay: Wait,
    for_scout: Wait,
    /// The size of the plan's counted arrays after the last stretch.
    counted: usize,
    /// The bytes that each has had.
    shared: usize,
    relayed: usize,
    scouted: usize,
}

impl Schedule for Sharing {
    fn run(&'static self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
        // A thread reserves far more address space than it uses, which under a limit could end a run that one would finish.
        if rt.invocation.jobs <= 1 || address_space_is_limited() {
            return rt.run_all_records(rules);
        }
        Scheduler::new(self, rt).run(rt, rules)
    }
}

impl Scheduler {
    fn new(sharing: &'static Sharing, rt: &mut Runtime<'_>) -> Self {
        let (scale, speedometer) = (Scale::choose(), Speedometer::start());
        // The others wait longer, so that a header line does not start one just before the workers.
        let waits = [scale.stretch, 2 * scale.stretch, scale.start_price + scale.stretch];
        let [for_workers, for_relay, for_scout] = waits.map(|needed| Wait { needed, passed: 0 });
        let spans_files = [sharing.workers, sharing.relay].iter().flatten().all(|plan| plan.spans_files);
        let watch = Watch::over_main(rt, spans_files);
        let (counted, shared, relayed, scouted) = Default::default();
        Self {
            sharing,
            watch,
            scale,
            speedometer,
            for_workers,
            for_relay,
            for_scout,
            counted,
            shared,
            relayed,
            scouted,
        }
    }

    fn run(mut self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
        while run_alone(rt, rules, self.scale.stretch)? {
            self.count_if_independent(rt, rules, self.scale.stretch);
            if !self.try_workers(rt, rules)? && !self.try_relay(rt, rules)? {
                self.try_scout(rt, rules)?;
            }
        }
        // The output is the same either way, so this is how tests know that other threads did anything.
        if os::variable("AWKC_REPORT_SHARING").is_some() {
            let Self { scouted, relayed, shared, .. } = self;
            rt.warn(&format!(
                "a scout read {scouted} bytes, {relayed} were relayed, and workers ran {} bytes",
                shared + relayed
            ));
        }
        Ok(())
    }

    /// Counts `bytes` towards workers if their records were independent, and otherwise forgets all that have passed.
    fn count_if_independent(&mut self, rt: &mut Runtime<'_>, rules: &mut dyn Rules, bytes: usize) {
        self.speedometer.count(bytes);
        let counted = self.sharing.workers.map_or(0, |plan| plan.counted_elements(rt, rules));
        let independent = std::mem::replace(&mut self.counted, counted) == counted && self.watch.is_independent();
        self.for_workers.passed = if independent { self.for_workers.passed.saturating_add(bytes) } else { 0 };
        self.watch.reset(rt, None);
    }

    /// Returns whether it was time to.
    fn try_workers(&mut self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow<bool> {
        let Some(plan) = self.sharing.workers.filter(|_| self.for_workers.is_over()) else { return Ok(false) };
        let price = self.price(rules, plan);
        // A pipe, or a list of files, is expected to go on for as long again as its records have been independent.
        let (left, will_last) = (rt.record.reader.remaining_hint(), self.for_workers.passed >= price);
        let useful = match left {
            None if will_last && (self.speedometer.lags || !self.scale.timed) => MOST_WORKERS,
            Some(left) if left < self.least_rest() as u64 => return Ok(false),
            Some(_) if will_last && plan.spans_files && rt.has_operands_left() => MOST_WORKERS,
            Some(left) if left >= price as u64 => (left / self.scale.stretch as u64).clamp(2, MOST_WORKERS),
            _ => return Ok(false),
        };
        let shared = self.run_session(rt, rules, plan, useful, |_, _, _| true)?;
        self.shared += shared;
        self.for_workers.restart(shared, price, self.scale.stretch);
        Ok(true)
    }

    /// Returns whether it was time to. A pipe gets none: the main thread would often have to run records itself.
    fn try_relay(&mut self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow<bool> {
        self.for_relay.passed += self.scale.stretch;
        let Some(plan) = self.sharing.relay.filter(|_| self.for_relay.is_over()) else { return Ok(false) };
        let price = self.price(rules, plan);
        let left = rt.record.reader.remaining_hint().filter(|left| *left >= 2 * price as u64);
        let Some(left) = left.filter(|_| !rt.looks_ahead_in(rules, plan.kept)) else { return Ok(false) };
        // It makes way for plain workers, unless they have just been found too costly for what is left of this file.
        let makes_way = self.sharing.workers.is_some() && !self.for_workers.is_over();
        let (patience, mut quiet) = (if makes_way { self.for_workers.needed } else { usize::MAX }, 0);
        let useful = (left / self.scale.stretch as u64).clamp(2, MOST_RELAYING);
        let relayed = self.run_session(rt, rules, plan, useful, |rt, rules, bytes| {
            quiet = bytes;
            quiet < patience && !rt.looks_ahead_in(rules, plan.kept)
        })?;
        self.relayed += relayed;
        self.for_workers.passed = self.for_workers.passed.max(quiet);
        self.for_relay.restart(relayed, price, self.scale.stretch);
        Ok(true)
    }

    /// Returns the bytes that at most `useful` workers have run. For `go_on`, see [`Session::run`].
    fn run_session(
        &mut self,
        rt: &mut Runtime<'_>,
        rules: &mut dyn Rules,
        plan: &'static Plan,
        useful: u64,
        go_on: impl FnMut(&Runtime<'_>, &mut dyn Rules, usize) -> bool,
    ) -> Flow<usize> {
        let snapshot =
            Snapshot::take(rt, rules, plan, rt.invocation.jobs.min(useful as usize), self.scale.least_frozen);
        let session =
            snapshot.and_then(|snapshot| Session::start(snapshot, &self.watch, self.scale.blocks, self.least_rest()));
        let bytes = session.map_or(Ok(0), |session| session.run(rt, rules, go_on))?;
        self.watch.reset(rt, None);
        self.speedometer = Speedometer::start();
        Ok(bytes)
    }

    /// Less of a file than this is not worth waking workers for.
    fn least_rest(&self) -> usize {
        if self.scale.timed { self.speedometer.speed } else { 0 }
    }

    fn price(&self, rules: &mut dyn Rules, plan: &Plan) -> usize {
        self.scale.start_price
            + self.scale.copy_price * elements(rules, plan.shared.iter().copied())
            + self.scale.survey_price * elements(rules, plan.aggregates().map(|(_, name, _)| name))
    }

    fn try_scout(&mut self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
        let Scale { stretch, start_price, .. } = self.scale;
        self.for_scout.passed += stretch;
        let enough_left = || rt.record.reader.remaining_hint().is_some_and(|left| left >= 2 * start_price as u64);
        if self.sharing.fields_ahead == 0 || !self.for_scout.is_over() || !enough_left() {
            return Ok(());
        }
        // It makes way for workers, unless they have just been found too costly for what is left of this file.
        let makes_way = self.sharing.workers.is_some() && !self.for_workers.is_over();
        let mut scouted = 0;
        if let Some(scout) = Scout::start(rt, rules, self.sharing.fields_ahead) {
            scout.run(rt, rules, stretch, |rt, rules, bytes| {
                scouted += bytes;
                self.count_if_independent(rt, rules, bytes);
                !(makes_way && self.for_workers.is_over())
            })?;
        }
        self.scouted += scouted;
        self.for_scout.restart(scouted, start_price, stretch);
        Ok(())
    }
}
