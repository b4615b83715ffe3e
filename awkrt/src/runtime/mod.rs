//! The state of one run of a program, which generated code knows as `rt`.
//!
//! Expressions need only `&Runtime`, so any number of their operands can borrow the record at once. `&mut Runtime` is
//! needed only to change the record or a special variable, and the compiler does that between expressions.

pub mod builtins;
mod cache;
pub mod command_line;
mod convert;
pub mod csv;
mod fields;
mod input;
pub mod interruption;
mod lookahead;
pub mod notes;
mod output;
mod regexes;
pub mod run;
pub mod script;
mod specials;
pub mod stack;
pub mod supervision;
pub mod surroundings;
pub mod symbols;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

pub use fields::field_number;
pub(crate) use output::Pending;
pub use regexes::{CompiledLiterals, Pattern};
pub(crate) use surroundings::DATE_FORMAT;

use self::cache::Cache;
use self::csv::CsvState;
use self::input::MainInput;
use self::lookahead::Lookahead;
use self::notes::Notes;
use self::regexes::Regexes;
use self::specials::SpecialValues;
use self::supervision::Supervision;
use self::surroundings::Surroundings;
use crate::array::{Array, Dynamic};
use crate::fault::{Fault, Flow, Stop};
use crate::format::Template;
use crate::io::{Host, ReadOptions, Streams};
use crate::record::{Record, Tools};
use crate::runtime::builtins::BuiltinState;
use crate::runtime::run::Invocation;
use crate::runtime::script::{Description, HostFunctions};
use crate::runtime::stack::Depth;
use crate::text::locale::Locale;
use crate::text::scan::Scanner;

/// One run of a program.
pub struct Runtime<'a> {
    pub(crate) record: Record<'a>,
    pub(crate) specials: SpecialValues,
    pub(crate) locale: Locale,
    description: &'static Description,
    pub(crate) host_functions: Option<&'a HostFunctions<'a>>,
    pub(crate) invocation: &'a Invocation,
    pub(crate) surroundings: Surroundings<'a>,
    pub(crate) builtins: BuiltinState,
    pub(crate) depth: Depth,
    pub(crate) supervision: Supervision,
    pub(crate) notes: Notes,
    /// The exit status so far.
    pub(crate) status: i32,
    /// The text that `getline` or a substitution has made, and the program is about to assign.
    pub(crate) staged: RefCell<Vec<u8>>,
    pub(crate) input: MainInput,
    pub(crate) csv: CsvState,
    pub(crate) pending: Rc<Pending<'a>>,
    lookahead: Lookahead,
    regexes: Regexes,
    formats: Cache<Template>,
    scratch: Cell<Vec<u8>>,
    argv: Array<Dynamic>,
    symtab: OnceCell<Array<Dynamic>>,
    functab: OnceCell<Array<Dynamic>>,
}

impl<'a> Runtime<'a> {
    /// The state before any assignment from the command line.
    pub(crate) fn new(description: &'static Description, invocation: &'a Invocation, host: Host<'a>) -> Self {
        let settings = description.settings;
        let mut locale = Locale::new(settings, &crate::os::variable, invocation.bytes, invocation.use_lc_numeric);
        locale.utf8 |= invocation.utf8 && settings.dialect.multibyte;
        let options = ReadOptions { text: invocation.text, bytes: invocation.bytes, csv: invocation.csv };
        let streams = Streams::new(host, settings, options);
        let mut runtime = Self {
            record: Record::new(Tools { scanner: Scanner::detect(), utf8: locale.utf8 }, description.fields_wanted),
            specials: SpecialValues::new(),
            locale,
            description,
            host_functions: None,
            invocation,
            surroundings: Surroundings::new(description, invocation),
            builtins: BuiltinState::default(),
            depth: Depth::default(),
            supervision: Supervision::default(),
            notes: Notes::default(),
            status: 0,
            staged: RefCell::default(),
            input: MainInput::new(description.reads_rt || invocation.csv),
            csv: CsvState::default(),
            pending: Rc::new(Pending::new(streams)),
            lookahead: Lookahead::default(),
            regexes: Regexes::new(description.regexes),
            formats: Cache::default(),
            scratch: Cell::default(),
            argv: Array::default(),
            symtab: OnceCell::new(),
            functab: OnceCell::new(),
        };
        runtime.take_invocation();
        runtime
    }

    #[inline]
    pub(crate) fn description(&self) -> &'static Description {
        self.description
    }

    /// `exit status`
    pub fn exit(&mut self, status: f64) -> Stop {
        self.status = (status as i64 & 0xff) as i32;
        Stop::Exit
    }

    /// A mistake that the compiler saw, and the run has now reached.
    pub fn fail(&self, message: &str) -> Result<(), Fault> {
        Err(Fault::new(message))
    }

    /// Makes a `call` that may recurse.
    #[inline(always)]
    pub fn recurse<T>(&mut self, call: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.supervision.count_pass()?;
        self.depth.enter()?;
        let result = call(self);
        self.depth.leave();
        result
    }

    /// Calls a Rust function that the program was given.
    pub fn call_host(&self, index: usize, args: &[Dynamic]) -> Flow<Dynamic> {
        let call = self.host_functions.ok_or_else(|| Fault::new("a Rust function is missing"))?;
        Ok(call(index, args)?)
    }

    /// Lends `build` an empty vector that is kept for the next call.
    pub(crate) fn with_scratch<T>(&self, build: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let mut scratch = self.scratch.take();
        scratch.clear();
        let result = build(&mut scratch);
        self.scratch.set(scratch);
        result
    }
}
