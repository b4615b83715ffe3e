//! What a run knows of its process: `ENVIRON`, `PROCINFO` and `ERRNO`. The streams see the run through this.

use std::cell::{Cell, OnceCell, RefCell};

use crate::array::{AnyArray, Array, Dynamic};
use crate::io::Context;
use crate::number::to_number;
use crate::os;
use crate::runtime::run::Invocation;
use crate::runtime::script::Description;
use crate::text::locale::Locale;
use crate::value::{Scalar, Str};
use awkrt_syntax::special::Special;

/// The default for `PROCINFO["strftime"]`.
pub const DATE_FORMAT: &[u8] = b"%a %b %e %H:%M:%S %Z %Y";

/// The two arrays are made when the program first names them.
pub struct Surroundings<'a> {
    description: &'static Description,
    invocation: &'a Invocation,
    environ: OnceCell<Array<Dynamic>>,
    procinfo: OnceCell<Array<Dynamic>>,
    splitting: Cell<Special>,
    error_code: Cell<Option<i32>>,
    pub errno: RefCell<Dynamic>,
    /// Warnings that have not been written yet.
    pub warnings: RefCell<Vec<String>>,
}

/// What a run has done that `PROCINFO` shows.
#[derive(Clone, Copy)]
pub struct History {
    splitting: Special,
    error_code: Option<i32>,
}

fn plain_text(value: &Dynamic) -> Vec<u8> {
    match value.view() {
        Scalar::Unset => Vec::new(),
        Scalar::Num(number) => {
            let mut text = Vec::new();
            crate::format::NumberFormat::default().write(&mut text, number, &Locale::c());
            text
        }
        Scalar::Text(text) | Scalar::Input(text) => text.to_vec(),
    }
}

impl<'a> Surroundings<'a> {
    pub fn new(description: &'static Description, invocation: &'a Invocation) -> Self {
        Self {
            description,
            invocation,
            environ: OnceCell::new(),
            procinfo: OnceCell::new(),
            splitting: Cell::new(Special::Fs),
            error_code: Cell::new(None),
            errno: RefCell::new(Dynamic::Text(Str::new())),
            warnings: RefCell::default(),
        }
    }

    /// What [`Self::procinfo_array`] would show of the run so far.
    pub fn history(&self) -> History {
        History { splitting: self.splitting.get(), error_code: self.error_code.get() }
    }

    /// The same as after that `history`.
    pub fn after(self, history: History) -> Self {
        Self { splitting: Cell::new(history.splitting), error_code: Cell::new(history.error_code), ..self }
    }

    /// Whether `special` is one of the two arrays, and has not been made.
    pub fn has_put_off(&self, special: Special) -> bool {
        match special {
            Special::Environ => self.environ.get().is_none(),
            Special::Procinfo => self.procinfo.get().is_none(),
            _ => false,
        }
    }

    pub fn environ(&self) -> &Array<Dynamic> {
        self.environ.get_or_init(|| {
            let environ = Array::<Dynamic>::new();
            os::variables().into_iter().for_each(|(name, value)| environ.set(&name[..], Dynamic::from_input(&value)));
            environ
        })
    }

    /// `ENVIRON`, if the program has named it, and so may have changed it.
    pub fn named_environ(&self) -> Option<&Array<Dynamic>> {
        self.environ.get()
    }

    /// A variable of the environment, as the program has left it.
    pub fn variable(&self, name: &str) -> Option<Vec<u8>> {
        match self.environ.get() {
            Some(environ) => environ.peek(name.as_bytes()).as_ref().map(plain_text),
            None => os::variable(name),
        }
    }

    pub fn procinfo_array(&self) -> &Array<Dynamic> {
        self.procinfo.get_or_init(|| {
            let info = Array::<Dynamic>::new();
            let text = |text: &str| Dynamic::from_text(text.as_bytes());
            info.set(b"version", text(self.description.settings.dialect.release.version));
            info.set(b"platform", text(os::PLATFORM.name));
            info.set(b"strftime", Dynamic::from_text(DATE_FORMAT));
            info.set(b"FS", text(self.splitting.get().name()));
            for (key, number) in os::identity() {
                info.set(key.as_bytes(), Dynamic::Num(number));
            }
            #[cfg(feature = "bignum")]
            if self.description.settings.bignum {
                info.set(b"prec_min", Dynamic::Num(1.0));
                info.set(b"prec_max", Dynamic::Num(crate::number::big::Context::MOST_PRECISION as f64));
                // Scripts look for these two to learn whether they have big numbers.
                ["gmp_version", "mpfr_version"].iter().for_each(|key| info.set(key.as_bytes(), text("dashu")));
            }
            if self.invocation.csv {
                info.set(b"CSV", Dynamic::Num(1.0));
            }
            if let Some(code) = self.error_code.get() {
                info.set(b"errno", Dynamic::Num(code.into()));
            }
            let (argv, identifiers) = (Array::<Dynamic>::new(), Array::<Dynamic>::new());
            (0..).zip(&self.invocation.command_line).for_each(|(at, word)| argv.set(at, Dynamic::from_input(word)));
            self.description.identifiers.iter().for_each(|(name, kind)| identifiers.set(name.as_bytes(), text(kind)));
            info.set(b"argv", Dynamic::Array(argv));
            info.set(b"identifiers", Dynamic::Array(identifiers));
            info
        })
    }

    /// An element of `PROCINFO`, if the program has named that array.
    pub fn setting(&self, key: &[u8]) -> Option<Dynamic> {
        self.procinfo.get()?.peek(key)
    }

    pub fn set_splitting(&self, splitting: Special) {
        self.splitting.set(splitting);
        if let Some(info) = self.procinfo.get() {
            info.set(b"FS", Dynamic::from_text(splitting.name().as_bytes()));
        }
    }
}

impl Context for Surroundings<'_> {
    fn procinfo(&self, stream: Option<&[u8]>, key: &str) -> Option<f64> {
        self.procinfo.get().filter(|_| key != "readfile" || self.description.loads_readfile)?;
        let key = stream.map_or_else(|| key.as_bytes().into(), |name| Str::concat(&[name, b"\x1c", key.as_bytes()]));
        Some(to_number(&plain_text(&self.setting(&key)?), &Locale::c()))
    }

    fn environment(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        match self.environ.get().filter(|_| self.description.settings.dialect.exports_environ) {
            Some(environ) => {
                environ.keys().iter().map(|name| name.to_vec()).zip(environ.values().iter().map(plain_text)).collect()
            }
            None => os::variables(),
        }
    }

    fn set_errno(&self, code: i32, message: &str) {
        self.errno.replace(Dynamic::from_text(message.as_bytes()));
        self.error_code.set(Some(code));
        if let Some(info) = self.procinfo.get() {
            info.set(b"errno", Dynamic::Num(code.into()));
        }
    }

    fn has_loaded(&self, extension: &str) -> bool {
        self.description.extensions.contains(&extension)
    }

    fn warn(&self, message: &str) {
        self.warnings.borrow_mut().push(message.to_owned());
    }
}
