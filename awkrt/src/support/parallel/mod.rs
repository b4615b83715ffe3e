//! Runs the main rules on several threads, with exactly the result of running them on one.
//!
//! Workers *speculate*. Each has a copy of the globals and is given blocks of records; the main thread accepts their
//! output and their partial aggregates in input order. Whatever a copy cannot do (change other state, use a stream,
//! exit, fail, add a fraction to a sum) spoils its block. That block and those after it go back to the reader, and the
//! main thread carries on alone until the program has again been independent for a while.

mod aggregate;
mod packed;
mod session;
mod watch;
mod worker;

pub use watch::Watch;

use self::session::{Session, merged_elements};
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
}

/// How a block's value of a variable, or of each element, joins the true one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// It replaces it, if it was assigned.
    Last,
    /// It is added. See [`Runtime::addend`].
    Sum,
    /// It replaces it if it is greater. See [`Runtime::ranked`].
    Max,
    /// It replaces it if it is less.
    Min,
    /// Like `Max`, but an element's first value is taken whatever it is.
    FirstOrMax,
    /// Like `Min`, likewise.
    FirstOrMin,
}

/// The bytes in a block, and the least that the main thread runs alone before it shares any.
const BLOCK: usize = 256 * 1024;
/// A file with fewer blocks left is not worth starting threads for.
const FEWEST_BLOCKS: u64 = 4;
/// Aggregates that gain more keys than this from a block are likely to grow too large to merge.
const FEW_NEW_ELEMENTS: usize = 128;

/// The main loop.
pub(crate) fn run_records(rt: &mut Runtime<'_>, rules: &mut dyn Rules, plan: &'static Plan) -> Flow {
    // Tests force tiny blocks, so that small inputs cross many boundaries.
    let forced = std::env::var("AWKC_CHUNK_BYTES").ok().and_then(|bytes| bytes.parse::<usize>().ok());
    let block = forced.unwrap_or(BLOCK).max(1);
    let (mut patience, mut all_shared) = (block, 0);
    loop {
        rt.watch.reset(false);
        let elements_before = merged_elements(plan, rules);
        if !run_alone(rt, rules, patience)? {
            // The output is the same either way, so this is how tests know that workers did anything.
            if std::env::var_os("AWKC_REPORT_SHARING").is_some() {
                rt.warn(&format!("workers ran {all_shared} bytes"));
            }
            return Ok(());
        }
        let enough_left = rt.record.reader.remaining_hint().is_none_or(|left| left >= FEWEST_BLOCKS * block as u64);
        let settled = merged_elements(plan, rules) <= elements_before + FEW_NEW_ELEMENTS;
        if rt.watch.is_independent() && enough_left && settled {
            let shared = Session::start(rt, rules, plan, block).map_or(Ok(0), |session| session.run(rt, rules))?;
            all_shared += shared;
            patience = if shared > patience { block } else { patience.saturating_mul(2) };
        }
    }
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
