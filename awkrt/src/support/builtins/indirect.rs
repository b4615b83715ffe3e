//! Calls by name: `@name(...)`.
//!
//! Built-in functions are reached the same way as the program's own: the compiler wraps each in a function.

use crate::support::fault::{Fault, Flow, quoted};
use crate::support::runtime::Runtime;
use crate::support::script::Rules;
use crate::support::value::Value;

impl Runtime<'_> {
    /// Calls the function that `name` names.
    pub fn call_by_name(&mut self, rules: &mut dyn Rules, name: &[u8], args: &[Value]) -> Flow<Value> {
        self.enter()?;
        let result = rules.call(self, name.strip_prefix(b"awk::").unwrap_or(name), args)?;
        self.leave();
        let count = args.len();
        Ok(result.ok_or_else(|| Fault::new(format!("no function called {} takes {count} arguments", quoted(name))))?)
    }
}
