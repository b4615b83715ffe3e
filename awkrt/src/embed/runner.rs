//! A run inside a Rust program. All of the run's own state is made, used and dropped on its deep stack, and only owned
//! copies come out.

use std::ffi::OsStr;
use std::fmt;
use std::io::{self, Read, Write};
use std::path::Path;

use crate::fault::Fault;
use crate::io::Host;
use crate::runtime::Runtime;
use crate::runtime::command_line::split_assignment;
use crate::runtime::run::{Invocation, on_suitable_stack, run};
use crate::runtime::script::Rules;
use crate::{Error, Outcome, Program, Value};
use awkrt_syntax::special::Special;

/// One run of a [`Program`], as it is being described.
///
/// Unless it is told otherwise, a run has empty input, prints to the standard output and standard error of the process,
/// and stays on the thread that starts it. It buffers its streams itself, and flushes them before it returns.
///
/// ```
/// use std::fs::File;
///
/// fn write_report(program: &awkrt::Program) -> Result<u64, Box<dyn std::error::Error>> {
///     let outcome = program
///         .runner()
///         .csv(true)
///         .set("regions", ["north", "south"])
///         .files(["january.csv", "february.csv"])
///         .output(File::create("report.txt")?)
///         .run()?;
///     Ok(outcome.get("NR")?)
/// }
/// ```
#[must_use = "nothing runs until `run`, `status` or `run_str` is called"]
pub struct Runner<'a> {
    program: &'a Program,
    invocation: Invocation,
    variables: Vec<(String, Value)>,
    environment: Vec<(Vec<u8>, Value)>,
    input: Box<dyn Read + 'a>,
    output: Box<dyn Write + 'a>,
    errors: Box<dyn Write + 'a>,
}

impl<'a> Runner<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        Self {
            program,
            invocation: Invocation { name: b"awk".into(), ..Invocation::default() },
            variables: Vec::new(),
            environment: Vec::new(),
            input: Box::new(io::empty()),
            output: Box::new(io::stdout()),
            errors: Box::new(io::stderr()),
        }
    }

    /// Sets a global variable or array before `BEGIN`. Special scalars such as `OFS` can be set too.
    ///
    /// Unlike `-v`, this decodes no escapes, and a string stays a string even if it looks like a number: see
    /// [`Value::input`].
    ///
    /// The run fails before it starts if the program never mentions `name`, or if a scalar is given for an array or the
    /// reverse. An array in which the program itself stores numbers and nothing else is compiled to hold only numbers,
    /// and refuses strings.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    /// Sets `FS`, as `-F` does.
    pub fn field_separator(self, separator: impl AsRef<[u8]>) -> Self {
        self.set("FS", separator.as_ref())
    }

    /// Sets an element of this run's `ENVIRON`, which starts as a copy of the environment of the process.
    pub fn env(mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        let value = Value::input(value.as_ref().as_encoded_bytes());
        self.environment.push((name.as_ref().as_encoded_bytes().into(), value));
        self
    }

    /// Whether the input is comma-separated values, as with `--csv`.
    pub fn csv(mut self, csv: bool) -> Self {
        self.invocation.csv = csv;
        self
    }

    /// Whether to drop a byte-order mark, decode UTF-16 and read CRLF and CR as newlines, as with `--text`.
    pub fn text(mut self, text: bool) -> Self {
        self.invocation.text = text;
        self
    }

    /// Whether strings are UTF-8 characters or plain bytes. By default the locale decides, as it does in an executable:
    /// the first of `LC_ALL`, `LC_CTYPE` and `LANG` that the process has set. The mawk dialect always counts bytes.
    pub fn utf8(mut self, utf8: bool) -> Self {
        (self.invocation.utf8, self.invocation.bytes) = (utf8, !utf8);
        self
    }

    /// The most threads to run the rules on, as with `--jobs`. The default is 1, and 0 means the same.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.invocation.jobs = jobs;
        self
    }

    /// Sets standard input, which is read if there are no files, and for the file `-`. For a string, pass
    /// `text.as_bytes()`.
    pub fn input(mut self, input: impl Read + 'a) -> Self {
        self.input = Box::new(input);
        self
    }

    /// Adds a file to read, at the end of `ARGV`. A name such as `a=b` is a file too, not an assignment.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        let name = path.as_ref().as_os_str().as_encoded_bytes();
        self.invocation.operands_are_files |= split_assignment(name).is_some();
        self.invocation.operands.push(name.into());
        self
    }

    /// Adds files to read, in order.
    pub fn files(self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        paths.into_iter().fold(self, Self::file)
    }

    /// Sets standard output, which also receives that of the program's commands. To keep the writer, pass `&mut writer`.
    pub fn output(mut self, output: impl Write + 'a) -> Self {
        self.output = Box::new(output);
        self
    }

    /// Sets standard error, which receives warnings, `print > "/dev/stderr"` and the standard error of commands. A fatal
    /// error is returned, and is not written here.
    pub fn stderr(mut self, stderr: impl Write + 'a) -> Self {
        self.errors = Box::new(stderr);
        self
    }

    /// Runs the program, and returns its exit status with a copy of its globals.
    ///
    /// # Errors
    ///
    /// Fails if a variable cannot be [set](Self::set), or on a fatal error in awk. No exit status is an error.
    pub fn run(self) -> Result<Outcome, Error> {
        self.run_then(Outcome::new)
    }

    /// Runs the program, and returns only its exit status. This saves copying large arrays.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn status(self) -> Result<u8, Error> {
        self.run_then(|status, _, _| status)
    }

    /// Runs the program with `input` as its standard input, and returns its standard output.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and also if the exit status is not 0 or the output is not UTF-8. In each case
    /// [`Error::output`] has the bytes that were printed.
    pub fn run_str(self, input: &str) -> Result<String, Error> {
        let mut output = Vec::new();
        match self.input(input.as_bytes()).output(&mut output).status() {
            Ok(0) => String::from_utf8(output).map_err(|error| {
                let offset = error.utf8_error().valid_up_to();
                Error::value(format_args!("the output is not UTF-8 at byte {offset}")).with_output(error.into_bytes())
            }),
            Ok(status) => Err(Error::exit(status).with_output(output)),
            Err(error) => Err(error.with_output(output)),
        }
    }

    fn run_then<T>(self, conclude: fn(u8, &Runtime<'_>, &mut dyn Rules) -> T) -> Result<T, Error> {
        let Self { program, invocation, variables, environment, input, output, errors } = self;
        // awk skips an empty operand, and would then quietly read standard input instead.
        if invocation.operands.iter().any(Vec::is_empty) {
            return Err(Error::unplaced(Fault::new("cannot read a file whose name is empty")));
        }
        let code = &program.code;
        let ran = on_suitable_stack(code.description, |floor| {
            let mut rt = Runtime::new(code, &invocation, Host::Embedded { input, output, errors });
            let mut rules = (code.description.new)();
            rt.depth.floor = floor;
            for (name, value) in environment {
                rt.environ().set(&name[..], value.to_stored());
            }
            for (name, value) in variables {
                assign(&mut rt, &mut *rules, &name, &value)?;
            }
            let status = run(&mut rt, &mut *rules).map_err(Error::fatal)?;
            Ok(conclude(status as u8, &rt, &mut *rules))
        });
        ran.map_err(Error::fatal)?
    }
}

fn assign(rt: &mut Runtime<'_>, rules: &mut dyn Rules, name: &str, value: &Value) -> Result<(), Error> {
    let (description, name) = (rt.description(), name.strip_prefix("awk::").unwrap_or(name));
    let refusal = match Special::find(name, &description.settings.dialect) {
        Some(special) if special.is_array() => "a special array cannot be replaced",
        Some(_) if matches!(value, Value::Array(_)) => "it is a scalar",
        // Through `SYMTAB`, a program can see a variable that it never mentions.
        None if !description.uses_symtab && !description.names_symbols && !description.globals.contains(&name) => {
            "the program has no such variable"
        }
        _ => return rt.assign(rules, name, value.to_stored()).map_err(Error::value),
    };
    Err(Error::value(format_args!("cannot set {name}: {refusal}")))
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").field("program", self.program).finish_non_exhaustive()
    }
}
