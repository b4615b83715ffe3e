//! A compiled program.

use std::sync::Arc;

use crate::support::fault::Fault;
use crate::support::runtime::Runtime;
use crate::support::script::Description;
use crate::support::value::Value;

/// A Rust function that awk code can call.
pub(crate) type HostFunction = dyn Fn(&Runtime<'_>, &[Value]) -> Result<Value, Fault> + Send + Sync;

/// A compiled awk program. Each run starts afresh, so one program can run many times and on many threads at once.
#[derive(Clone)]
pub struct Program {
    pub(crate) description: &'static Description,
    pub(crate) functions: Vec<Arc<HostFunction>>,
}

impl Program {
    #[doc(hidden)]
    pub fn new(description: &'static Description) -> Self {
        Self { description, functions: Vec::new() }
    }
}
