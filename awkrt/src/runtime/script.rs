//! What a compiled program gives the runtime: its description, its rules, and its globals by name.

use crate::array::{AnyArray, Array, Dynamic, Tracked, Variable};
use crate::fault::{Fault, Flow};
use crate::runtime::Runtime;
use crate::runtime::supervision::Schedule;
use crate::value::{MaybeNum, Str};
use awkrt_syntax::dialect::Settings;

/// Calls the Rust function with a number.
pub type HostFunctions<'a> = dyn Fn(usize, &[Dynamic]) -> Result<Dynamic, Fault> + 'a;

/// What is known of a program when it is compiled.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    /// Makes the program's globals, unset.
    pub new: fn() -> Box<dyn Rules>,
    /// The dialect, the sandbox and lint.
    pub settings: Settings,
    /// Each source file's name and first line, when lines are counted through all of them.
    pub files: &'static [(&'static str, u32)],
    /// Whether it has any rule but `BEGIN`.
    pub reads_input: bool,
    /// Whether it can see `RT`.
    pub reads_rt: bool,
    /// Whether its calls may nest deeply.
    pub needs_deep_stack: bool,
    /// Whether it uses `NF`, or any field but `$0`.
    pub uses_fields: bool,
    /// The highest constant field number in it.
    pub fields_wanted: usize,
    /// The number of its constant regexes.
    pub regexes: usize,
    /// The names of its globals. If it uses `SYMTAB`, they are kept there.
    pub globals: &'static [&'static str],
    /// Whether it uses `SYMTAB`.
    pub uses_symtab: bool,
    /// Whether it uses elements of `SYMTAB` only, so that its globals can stay where they are.
    pub names_symbols: bool,
    /// Whether it has loaded the extension `readfile`.
    pub loads_readfile: bool,
    /// The extensions that it has loaded, of those that change how it runs.
    pub extensions: &'static [&'static str],
    /// The lookups that nearly every record makes.
    pub lookups: &'static [Lookup],
    /// How to run its main rules, if not simply on one record after another.
    pub schedule: Option<&'static dyn Schedule>,
    /// The names for `FUNCTAB`.
    pub functions: &'static [&'static str],
    /// How many of those, from the first, are the program's own.
    pub own_functions: usize,
    /// The contents of `PROCINFO["identifiers"]`.
    pub identifiers: &'static [(&'static str, &'static str)],
}

/// A subscript that can be told from a record alone.
#[derive(Debug)]
pub struct Lookup {
    /// The name of the global array.
    pub array: &'static str,
    /// What is joined to make the subscript.
    pub key: &'static [KeyPart],
}

/// A part of such a subscript.
#[derive(Clone, Copy, Debug)]
pub enum KeyPart {
    /// The field with this number.
    Field(usize),
    /// The same after `tolower`.
    Lower(usize),
    /// The same after `toupper`.
    Upper(usize),
    /// A constant.
    Text(&'static [u8]),
    /// `SUBSEP`
    Subsep,
}

impl KeyPart {
    /// The number of the field that it is made from.
    pub fn field(self) -> Option<usize> {
        match self {
            Self::Field(number) | Self::Lower(number) | Self::Upper(number) => Some(number),
            Self::Text(_) | Self::Subsep => None,
        }
    }
}

impl Description {
    /// A gawk program that needs nothing special.
    pub const fn of<S: Rules + Default + 'static>() -> Self {
        Self {
            new: || Box::<S>::default(),
            settings: Settings::DEFAULT,
            files: &[],
            reads_input: false,
            reads_rt: false,
            needs_deep_stack: false,
            uses_fields: false,
            fields_wanted: 0,
            regexes: 0,
            globals: &[],
            uses_symtab: false,
            names_symbols: false,
            loads_readfile: false,
            extensions: &[],
            lookups: &[],
            schedule: None,
            functions: &[],
            own_functions: 0,
            identifiers: &[],
        }
    }

    /// `file:line` for a line counted through all the files.
    pub fn place(&self, line: u32) -> Option<String> {
        let (name, first) = self.files.iter().rfind(|(_, first)| *first <= line)?;
        Some(format!("{name}:{}", line - first + 1))
    }
}

/// The code of a program, implemented by the struct of its globals.
#[allow(unused_variables, reason = "the defaults stand for rules that a program lacks")]
pub trait Rules {
    /// The `BEGIN` rules.
    fn begin(&mut self, rt: &mut Runtime<'_>) -> Flow {
        Ok(())
    }

    /// The `BEGINFILE` rules.
    fn begin_file(&mut self, rt: &mut Runtime<'_>) -> Flow {
        Ok(())
    }

    /// The rules for each record.
    fn record(&mut self, rt: &mut Runtime<'_>) -> Flow {
        Ok(())
    }

    /// The statements of those rules that are numbered `entry`, with their values from a [note](Runtime::note).
    fn noted(&mut self, rt: &mut Runtime<'_>, entry: u8) -> Flow {
        Ok(())
    }

    /// The `ENDFILE` rules.
    fn end_file(&mut self, rt: &mut Runtime<'_>) -> Flow {
        Ok(())
    }

    /// The `END` rules.
    fn end(&mut self, rt: &mut Runtime<'_>) -> Flow {
        Ok(())
    }

    /// Calls the function `name`, if the program has one that may be called by name.
    fn call(&mut self, rt: &mut Runtime<'_>, name: &[u8], args: &[Dynamic]) -> Flow<Option<Dynamic>> {
        Ok(None)
    }

    /// The global `name`, unless nothing could tell whether it was set.
    fn global(&mut self, name: &str) -> Option<&mut dyn Global> {
        None
    }
}

/// The storage of a global, as seen from outside the program.
pub trait Global {
    /// Its value.
    fn load(&self) -> Dynamic;
    /// Gives it `value`, as far as the program can tell.
    fn store(&mut self, value: Dynamic, rt: &Runtime<'_>) -> Result<(), Fault>;
    /// Itself, if it is always an array.
    fn as_array(&self) -> Option<&dyn AnyArray> {
        None
    }
}

macro_rules! scalar_global {
    ($($type:ty: |$this:ident| $load:expr, |$value:ident, $rt:pat_param| $store:expr;)*) => {$(
        impl Global for $type {
            fn load(&self) -> Dynamic {
                let $this = self;
                $load
            }

            fn store(&mut self, $value: Dynamic, $rt: &Runtime<'_>) -> Result<(), Fault> {
                $value.expect_scalar()?;
                let $this = self;
                $store;
                Ok(())
            }
        }
    )*};
}

scalar_global! {
    f64: |this| Dynamic::Num(*this), |value, rt| *this = value.num(rt);
    i64: |this| Dynamic::Num(*this as f64), |value, rt| *this = value.num(rt) as i64;
    Str: |this| Dynamic::Text(this.clone()), |value, rt| *this = value.text(rt);
    Dynamic: |this| this.clone(), |value, _| *this = value;
    Tracked<f64>: |this| this.to_value(), |value, rt| this.give(value.num(rt), value);
    Tracked<i64>: |this| this.to_value(), |value, rt| this.give(value.num(rt) as i64, value);
}

impl Global for Variable {
    fn load(&self) -> Dynamic {
        self.argument()
    }

    fn store(&mut self, value: Dynamic, _: &Runtime<'_>) -> Result<(), Fault> {
        *self = Self::new(value);
        Ok(())
    }
}

fn expect_array(value: &Dynamic) -> Result<&Array<Dynamic>, Fault> {
    value.as_array().ok_or_else(|| Fault::new("the program uses it as an array"))
}

impl Global for Array<Dynamic> {
    fn as_array(&self) -> Option<&dyn AnyArray> {
        Some(self)
    }

    fn load(&self) -> Dynamic {
        Dynamic::Array(self.clone())
    }

    fn store(&mut self, value: Dynamic, _: &Runtime<'_>) -> Result<(), Fault> {
        *self = expect_array(&value)?.clone();
        Ok(())
    }
}

impl Global for Array<MaybeNum> {
    fn as_array(&self) -> Option<&dyn AnyArray> {
        Some(self)
    }

    fn load(&self) -> Dynamic {
        let copy = Array::<Dynamic>::new();
        self.keys().into_iter().zip(self.values()).for_each(|(key, value)| copy.set(key, value));
        Dynamic::Array(copy)
    }

    fn store(&mut self, value: Dynamic, _: &Runtime<'_>) -> Result<(), Fault> {
        let given = expect_array(&value)?;
        self.clear();
        for (key, value) in given.keys().into_iter().zip(given.values()) {
            match value {
                Dynamic::Num(number) => self.set(key, MaybeNum::new(number)),
                Dynamic::Unset => self.set(key, MaybeNum::UNSET),
                _ => return Err(Fault::new("the program keeps only numbers in this array")),
            }
        }
        Ok(())
    }
}
