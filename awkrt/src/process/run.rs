//! The one run of an executable.

use std::rc::Rc;

use super::rescue::guarding;
use crate::Program;
use crate::io::Host;
use crate::os::PLATFORM;
use crate::runtime::Runtime;
use crate::runtime::run::{Failure, Invocation, run};
use crate::runtime::script::HostFunctions;
use crate::runtime::stack::on_suitable_stack;

/// Runs `program` on the standard streams of the process, which is about to end, and returns the exit status.
pub fn run_process(
    program: &Program,
    mut invocation: Invocation,
    host: Option<&HostFunctions<'_>>,
) -> Result<i32, Failure> {
    // A copy of the process would have none of the other threads.
    if program.description.extensions.contains(&"fork") {
        invocation.jobs = 1;
    }
    on_suitable_stack(program.description, |depth| {
        let mut rt = Runtime::new(program.description, &invocation, Host::Process);
        let mut rules = (program.description.new)();
        rt.depth = depth;
        rt.host_functions = host;
        if invocation.line_buffered {
            rt.pending.unbuffer();
        }
        // Every dialect needs a way to choose its line ends, even one in which `BINMODE` is no special variable.
        if PLATFORM.ends_lines_with_crlf
            && let Some((_, mode)) = invocation.assignments.iter().rfind(|(name, _)| name == "BINMODE")
        {
            rt.with_streams(|streams, context| streams.set_binmode(mode, context))?;
        }
        let output = Rc::clone(&rt.pending);
        let result = guarding(&output, || run(&mut rt, &mut *rules));
        // Freeing every element takes time, and the system is about to do it at once.
        std::mem::forget((rt, rules));
        result
    })?
}
