//! The one run of an executable.

use std::rc::Rc;

use super::rescue::guarding;
use crate::Program;
use crate::io::Host;
use crate::runtime::Runtime;
use crate::runtime::run::{Failure, Invocation, run};
use crate::runtime::script::HostFunctions;
use crate::runtime::stack::on_suitable_stack;

/// Runs `program` on the standard streams of the process, which is about to end, and returns the exit status.
pub fn run_process(
    program: &Program,
    invocation: Invocation,
    host: Option<&HostFunctions<'_>>,
) -> Result<i32, Failure> {
    on_suitable_stack(program.description, |depth| {
        let mut rt = Runtime::new(program.description, &invocation, Host::Process);
        let mut rules = (program.description.new)();
        rt.depth = depth;
        rt.host_functions = host;
        if invocation.line_buffered {
            rt.pending.unbuffer();
        }
        let output = Rc::clone(&rt.pending);
        let result = guarding(&output, || run(&mut rt, &mut *rules));
        // Freeing every element takes time, and the system is about to do it at once.
        std::mem::forget((rt, rules));
        result
    })?
}
