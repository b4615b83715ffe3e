//! Reads that may keep a run waiting. Output is not held back meanwhile: someone may be watching for it.

use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind};

use crate::fault::Fault;
use crate::io::output::Outputs;
use crate::io::{Context, Found, OutputId, Reader, RecordSeparator, Wait};

/// [`Reader::next`]. The outer error is a failure to deliver output.
pub fn read_record(
    reader: &mut Reader<'_>,
    separator: &RecordSeparator,
    outputs: &mut Outputs<'_>,
    context: &dyn Context,
) -> Result<io::Result<Option<Found>>, Fault> {
    // What we are about to wait for may be the answer to something printed.
    outputs.flush_pipes(context)?;
    let delivering = Delivering { context, outputs: RefCell::new(outputs), fault: Cell::new(None) };
    let read = reader.next(separator, &delivering);
    delivering.fault.take().map_or(Ok(read), Err)
}

/// A context that delivers output before a wait.
struct Delivering<'d, 'a> {
    context: &'d dyn Context,
    outputs: RefCell<&'d mut Outputs<'a>>,
    fault: Cell<Option<Fault>>,
}

impl Context for Delivering<'_, '_> {
    fn procinfo(&self, stream: Option<&[u8]>, key: &str) -> Option<f64> {
        self.context.procinfo(stream, key)
    }

    fn environment(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        self.context.environment()
    }

    fn set_errno(&self, code: i32, message: &str) {
        self.context.set_errno(code, message);
    }

    fn warn(&self, message: &str) {
        self.context.warn(message);
    }

    fn holds_output(&self) -> bool {
        self.outputs.borrow().may_hold_any()
    }

    fn before_waiting(&self, wait: Wait) -> io::Result<()> {
        let mut outputs = self.outputs.borrow_mut();
        let delivered = match wait {
            Wait::Silence => outputs.flush_all(self.context),
            // What a command prints comes before what is buffered, and that must not depend on where reads end.
            Wait::Host if outputs.has_pipes() => Ok(true),
            Wait::Host => outputs.flush(OutputId::STDOUT, self.context),
        };
        delivered.map(drop).map_err(|fault| {
            self.fault.set(Some(fault));
            ErrorKind::Other.into()
        })
    }
}
