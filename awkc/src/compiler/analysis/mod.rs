//! What can be proved about a program, so that cheaper code can stand for the general translation.
//!
//! [`calls`] finds what runs and what recurses, [`assigned`] which reads follow an assignment, and [`infer`] a type for
//! each variable; [`specialise`] copies functions where that helps. With optimisation off, every type is dynamic.
//! [`mod@lookups`] proves nothing: it only tells the runtime what memory to ask for early.

mod assigned;
mod calls;
mod explain;
mod infer;
mod lookups;
mod specialise;
mod storage;
mod ty;
mod typing;

pub use calls::CallGraph;
pub use explain::explain;
pub use infer::Types;
pub use lookups::lookups;
pub use storage::Storage;
pub use ty::Ty;

use super::Options;
use super::ir::Program;

/// The results of the analyses.
pub struct Analysis {
    /// Which functions run, and which calls recurse.
    pub calls: CallGraph,
    /// The types of variables, elements and results.
    pub types: Types,
}

/// Analyses `program`, and adds to it what the analyses find.
pub fn analyse(program: &mut Program, options: &Options) -> Analysis {
    // Each round can specialise the functions that the last round's copies call.
    const ROUNDS: usize = 3;
    let mut round = 0;
    loop {
        let calls = CallGraph::of(program);
        assigned::mark(program);
        let analysis = Analysis { types: infer::infer(program, &calls, options), calls };
        round += 1;
        if !options.optimise || round > ROUNDS || !specialise::copy_functions(program, &analysis) {
            return analysis;
        }
    }
}
