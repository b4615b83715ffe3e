//! The main input as the main thread sees it: stretches that it runs itself, and blocks that it lends.

use crate::fault::{Fault, Flow};
use crate::io::Block;
use crate::runtime::Runtime;
use crate::runtime::script::Rules;

/// Runs records on this thread until they amount to `bytes`. Returns false at the end of the input.
pub fn run_alone(rt: &mut Runtime<'_>, rules: &mut dyn Rules, bytes: usize) -> Flow<bool> {
    let mut done = 0;
    rt.run_records(rules, |rt, rules| {
        let found = done < bytes && rt.next_record(rules)?;
        if found {
            done += rt.record.text().len() + 1;
        }
        Ok(found)
    })?;
    Ok(done >= bytes)
}

/// Takes about `size` bytes of records, if any are ready. See [`crate::io::Reader::take_block`].
pub fn take_block(rt: &mut Runtime<'_>, size: usize, spare: &mut Vec<Vec<u8>>) -> Option<Block> {
    rt.record.detach();
    // The next plain read meets a failure again, after the records that came before it.
    rt.record.reader.take_block(&rt.specials.record_separator, size, spare, &rt.surroundings).ok()?
}

/// Returns the latest blocks to the reader.
pub fn give_back(rt: &mut Runtime<'_>, blocks: impl IntoIterator<Item = Block>) -> Result<(), Fault> {
    rt.record.detach();
    rt.record.reader.give_back(blocks).map_err(|error| rt.input.failure(error))
}
