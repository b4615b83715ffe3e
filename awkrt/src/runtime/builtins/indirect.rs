//! Calls by name: `@name(...)`.
//!
//! Built-in functions are reached the same way as the program's own: the compiler wraps each in a function.

use crate::array::Dynamic;
use crate::fault::{Fault, Flow, quoted};
use crate::runtime::Runtime;
use crate::runtime::script::Rules;

impl Runtime<'_> {
    /// Calls the function that `name` names.
    pub fn call_by_name(&mut self, rules: &mut dyn Rules, name: &[u8], args: &[Dynamic]) -> Flow<Dynamic> {
        let result = self.recurse(|rt| rules.call(rt, name.strip_prefix(b"awk::").unwrap_or(name), args))?;
        let count = args.len();
        Ok(result.ok_or_else(|| Fault::new(format!("no function called {} takes {count} arguments", quoted(name))))?)
    }
}
