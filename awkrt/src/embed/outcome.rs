//! What is left of a run once it has ended.

use std::collections::BTreeMap;
use std::fmt;

use crate::runtime::Runtime;
use crate::runtime::script::Rules;
use crate::runtime::symbols::listed_specials;
use crate::{Error, FromValue, Value};

/// The exit status of a run, and a copy of its globals as they were at the end.
#[derive(Clone)]
pub struct Outcome {
    status: u8,
    /// Each value, or why it could not be copied, which matters only to whoever asks for it.
    globals: BTreeMap<&'static str, Result<Value, String>>,
}

impl Outcome {
    pub(crate) fn new(status: u8, rt: &Runtime<'_>, rules: &mut dyn Rules) -> Self {
        let description = rt.description();
        let own = description.globals.iter().map(|name| {
            let field = rules.global(name).map(|global| global.load());
            (*name, field.or_else(|| rt.symtab().peek(name.as_bytes())).unwrap_or_default())
        });
        let specials = listed_specials()
            .filter(|special| special.exists(&description.settings.dialect))
            .map(|special| (special.name(), rt.special(special)));
        let copy = |(name, stored)| (name, Value::load(&stored).map_err(|error| error.message()));
        Self { status, globals: own.chain(specials).map(copy).collect() }
    }

    /// What the program gave to `exit`, modulo 256, or else 0.
    pub fn status(&self) -> u8 {
        self.status
    }

    /// The global variable or array `name`, as any type that implements [`FromValue`].
    ///
    /// The name may be that of a special variable such as `NR`, other than `SYMTAB` and `FUNCTAB`. A global in a
    /// namespace is `space::name`.
    ///
    /// # Errors
    ///
    /// Fails if the program never mentions `name`, if the value does not fit `T`, or if it is arrays nested more than 32
    /// deep.
    pub fn get<T: FromValue>(&self, name: &str) -> Result<T, Error> {
        let value = match self.globals.get(name.strip_prefix("awk::").unwrap_or(name)) {
            Some(value) => value.clone().map_err(Error::value),
            None => Err(Error::value("the program has no such variable")),
        };
        value.and_then(T::from_value).map_err(|error| Error::value(format_args!("cannot get {name}: {error}")))
    }
}

/// The globals are left out: they may be huge, and `ENVIRON` may hold secrets.
impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome").field("status", &self.status).finish_non_exhaustive()
    }
}
