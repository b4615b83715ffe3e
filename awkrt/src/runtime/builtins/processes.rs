//! The `fork` extension.

use std::io;

use crate::array::Dynamic;
use crate::fault::Fault;
use crate::os::{self, children};
use crate::runtime::Runtime;

impl Runtime<'_> {
    /// `fork()`. Output is delivered first, or both processes would write it.
    pub fn fork(&self) -> Result<f64, Fault> {
        let child = self.about_children("fork", children::fork)?;
        if child == 0.0 {
            let procinfo = self.surroundings.procinfo_array();
            for (key, number) in os::identity().into_iter().filter(|(key, _)| matches!(&**key, "pid" | "ppid")) {
                procinfo.set(key.as_bytes(), Dynamic::Num(number));
            }
        }
        Ok(child)
    }

    /// `waitpid(pid)`. As in gawk it does not wait, and gives 0 for a child that is still running.
    pub fn waitpid(&self, pid: f64) -> Result<f64, Fault> {
        self.about_children("waitpid", || children::poll(pid as i32))
    }

    /// `wait()`
    pub fn wait(&self) -> Result<f64, Fault> {
        self.about_children("wait", children::wait)
    }

    /// The process that `call` names, or -1 with `ERRNO` set.
    fn about_children(&self, function: &str, call: impl FnOnce() -> io::Result<i32>) -> Result<f64, Fault> {
        self.refuse_in_sandbox(function)?;
        self.with_streams(|streams, context| {
            if streams.is_embedded() {
                return Err(Fault::new(format!("{function} cannot be used inside a Rust program")));
            }
            streams.deliver(context)
        })?;
        match call() {
            Err(error) if os::is_lacking(&error) => Err(Fault::new(error.to_string())),
            result => Ok(result.inspect_err(|error| self.set_errno(error)).map_or(-1.0, f64::from)),
        }
    }
}
