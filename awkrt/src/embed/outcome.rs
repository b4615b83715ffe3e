//! What is left of a run once it has ended.

use std::fmt;

use awkrt_syntax::special::Special;

use crate::array::Dynamic;
use crate::runtime::Runtime;
use crate::runtime::run::Invocation;
use crate::runtime::script::{Description, Rules};
use crate::runtime::surroundings::{History, Surroundings};
use crate::runtime::symbols::listed_specials;
use crate::{Error, FromValue, Value};

/// The exit status of a run, and a copy of its globals as they were at the end.
#[derive(Clone)]
pub struct Outcome {
    status: u8,
    /// Each value, or why it could not be copied, which matters only to whoever asks for it.
    globals: Vec<(&'static str, Result<Value, String>)>,
    /// The makings of `ENVIRON` and `PROCINFO`, which would cost more than a short run.
    description: &'static Description,
    invocation: Invocation,
    history: History,
}

impl Outcome {
    pub(crate) fn new(status: u8, rt: &Runtime<'_>, rules: &mut dyn Rules) -> Self {
        let description = rt.description();
        let own = description.globals.iter().map(|name| {
            let field = rules.global(name).map(|global| global.load());
            (*name, field.or_else(|| rt.symtab().peek(name.as_bytes())).unwrap_or_default())
        });
        let specials = listed_specials()
            .filter(|special| special.exists(&description.settings.dialect) && !rt.surroundings.has_put_off(*special))
            .map(|special| (special.name(), rt.special(special)));
        let mut globals = Vec::with_capacity(description.globals.len() + Special::ALL.len());
        globals
            .extend(own.chain(specials).map(|(name, stored)| (name, Value::load(&stored).map_err(|it| it.message()))));
        let (invocation, history) = (rt.invocation.clone(), rt.surroundings.history());
        Self { status, globals, description, invocation, history }
    }

    /// The special array `name`, which the run never made.
    fn make_special(&self, name: &str) -> Result<Value, Error> {
        let surroundings = Surroundings::new(self.description, &self.invocation).after(self.history);
        let array = match Special::find(name, &self.description.settings.dialect) {
            Some(Special::Environ) => surroundings.environ(),
            Some(Special::Procinfo) => surroundings.procinfo_array(),
            _ => return Err(Error::value("the program has no such variable")),
        };
        Value::load(&Dynamic::Array(array.clone()))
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
        let plain_name = name.strip_prefix("awk::").unwrap_or(name);
        let value = match self.globals.iter().find(|(known, _)| *known == plain_name) {
            Some((_, value)) => value.clone().map_err(Error::value),
            None => self.make_special(plain_name),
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
