//! Runs the main rules on several threads, with exactly the result of running them on one.
//!
//! Workers *speculate*. Each has a copy of the globals and is given blocks of records; the main thread accepts their
//! output and their partial aggregates in input order. Whatever a copy cannot do (change other state, read a stream,
//! exit, fail) spoils its block. That block and those after it go back to the reader, and the main thread carries on
//! alone until the program has again been independent for a while.

mod aggregate;
mod printed;
mod session;
mod snapshot;
mod watch;
mod worker;

pub use watch::Watch;

use self::session::Session;
use self::snapshot::Snapshot;
use super::fault::Flow;
use super::runtime::Runtime;
use super::script::Rules;

/// What the compiler has proved of the globals that the main rules use.
#[derive(Debug)]
pub struct Plan {
    /// Those that workers need a copy of. Each change to one is preceded by [`Runtime::serial`].
    pub shared: &'static [&'static str],
    /// The arrays among them in which an element that a lookup has created could be noticed.
    pub counted: &'static [&'static str],
    /// Those to which each block contributes.
    pub merged: &'static [(&'static str, Merge)],
    /// Whether the rules read `NR` or `FNR`.
    pub numbered: bool,
}

/// How a block's value of a variable, or of each element, joins the true one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// It replaces it, if it was assigned.
    Last,
    /// It is added, and was reached in small whole steps.
    Count,
    /// It is added, or its terms are, one by one. See [`Runtime::addend`].
    Sum,
    /// It is appended.
    Append,
    /// It replaces it if it is greater. See [`Runtime::ranked`].
    Max,
    /// It replaces it if it is less.
    Min,
    /// Like `Max`, but an element's first value is taken whatever it is.
    FirstOrMax,
    /// Like `Min`, likewise.
    FirstOrMin,
}

/// The bytes in a block. Small ones share a short input evenly, and large ones cost less to hand out and to merge.
#[derive(Clone, Copy)]
struct Sizes {
    least: usize,
    most: usize,
}

const SIZES: Sizes = Sizes { least: 64 << 10, most: 1 << 20 };
/// The main thread runs at least this many of the smallest blocks before it shares any.
const FIRST_BLOCKS: usize = 4;
/// Fewer than this are not worth starting threads for.
const FEWEST_BLOCKS: usize = 16;
/// The bytes of input that make up for copying one element to the workers, and for surveying one of an aggregate.
const COPY_PRICE: usize = 128;
const SURVEY_PRICE: usize = 16;

/// The main loop.
pub(crate) fn run_records(rt: &mut Runtime<'_>, rules: &mut dyn Rules, plan: &'static Plan) -> Flow {
    // Tests force tiny blocks, so that small inputs cross many boundaries.
    let forced = std::env::var("AWKC_CHUNK_BYTES").ok().and_then(|bytes| bytes.parse().ok()).filter(|bytes| *bytes > 0);
    let sizes = forced.map_or(SIZES, |bytes| Sizes { least: bytes, most: bytes });
    let least_patience = forced.unwrap_or(FIRST_BLOCKS * sizes.least);
    let (mut patience, mut calm, mut all_shared) = (least_patience, 0, 0);
    loop {
        rt.watch.reset(None);
        if !run_alone(rt, rules, patience)? {
            // The output is the same either way, so this is how tests know that workers did anything.
            if std::env::var_os("AWKC_REPORT_SHARING").is_some() {
                rt.warn(&format!("workers ran {all_shared} bytes"));
            }
            return Ok(());
        }
        calm = if rt.watch.is_independent() { calm + patience } else { 0 };
        let price = if forced.is_some() { 1 } else { price(rules, plan) };
        // A pipe is expected to go on for as long again as its records have been independent.
        let prospect = rt.record.reader.remaining_hint().unwrap_or(calm as u64);
        if calm > 0 && prospect >= price as u64 {
            let session = Snapshot::take(rt, rules, plan).and_then(|snapshot| Session::start(snapshot, sizes));
            let shared = session.map_or(Ok(0), |session| session.run(rt, rules))?;
            all_shared += shared;
            let paid_off = shared > patience.max(price / 2);
            (patience, calm) = (if paid_off { least_patience } else { patience.saturating_mul(2).max(price) }, 0);
        }
    }
}

/// How many bytes a session must share to be worth starting.
fn price(rules: &mut dyn Rules, plan: &Plan) -> usize {
    FEWEST_BLOCKS * SIZES.least
        + COPY_PRICE * elements(rules, plan.shared.iter().copied())
        + SURVEY_PRICE * elements(rules, plan.merged.iter().map(|(name, _)| *name))
}

/// The number of elements in those of the globals that are arrays.
fn elements<'n>(rules: &mut dyn Rules, names: impl Iterator<Item = &'n str>) -> usize {
    names.filter_map(|name| Some(rules.global(name)?.as_array()?.size())).sum()
}

/// Runs records on this thread until they amount to `bytes`. Returns false at the end of the input.
fn run_alone(rt: &mut Runtime<'_>, rules: &mut dyn Rules, bytes: usize) -> Flow<bool> {
    let mut done = 0;
    while done < bytes {
        if !rt.next_record(rules)? {
            return Ok(false);
        }
        done += rt.record.text().len() + 1;
        rt.run_record(rules)?;
    }
    Ok(true)
}
