//! The description of a run, and the ways to start it.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fmt;
use std::io::{self, Read, Write};
use std::marker::PhantomData;
use std::path::Path;
use std::time::Instant;

use super::bindings::Bindings;
use super::function::{self, Borrowed};
use super::job::{Conclude, Job};
use super::paused::PausedRun;
use super::threads::{Suits, ThisThread};
use crate::io::Host;
use crate::runtime::command_line::split_assignment;
use crate::{Error, Feeder, FunctionMut, Lines, Outcome, Program, StopHandle, Value};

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
#[must_use = "nothing runs until `run`, `status`, `run_str`, `start` or `lines` is called"]
pub struct Runner<'a, Threads = ThisThread> {
    program: &'a Program,
    job: Job,
    functions: Vec<(String, Borrowed<'a>)>,
    input: Box<dyn Read + 'a>,
    output: Box<dyn Write + 'a>,
    errors: Box<dyn Write + 'a>,
    threads: PhantomData<Threads>,
}

impl<'a, Threads> Runner<'a, Threads> {
    pub(crate) fn new(program: &'a Program) -> Self {
        Self {
            program,
            job: Job::new(program),
            functions: Vec::new(),
            input: Box::new(io::empty()),
            output: Box::new(io::stdout()),
            errors: Box::new(io::stderr()),
            threads: PhantomData,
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
        self.job.variables.push((name.into(), value.into()));
        self
    }

    /// Binds one of the program's `functions` for this run. The macro declares one without a value as `name: _`.
    ///
    /// The run fails before it starts if the program has no such function, or if one is left unbound.
    pub fn function<Arguments>(
        mut self,
        name: impl Into<String>,
        function: impl FunctionMut<Arguments> + Suits<Threads> + 'a,
    ) -> Self {
        self.functions.push((name.into(), function::borrow(function)));
        self
    }

    /// Ends the run with [`ErrorKind::Stopped`](crate::ErrorKind::Stopped) if it is still going at `deadline`. See
    /// [`stopped_by`](Self::stopped_by).
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.job.interruption.deadline = Some(deadline);
        self
    }

    /// Ends the run with [`ErrorKind::Stopped`](crate::ErrorKind::Stopped) once `handle` is triggered. `END` is not run,
    /// but what was printed is delivered, files are closed, and commands are waited for.
    ///
    /// The program must have been compiled with `stoppable = true`. It notices in any loop or recursion and between
    /// records, but not while it waits for a stream, a command or `sleep`.
    pub fn stopped_by(mut self, handle: &StopHandle) -> Self {
        self.job.interruption.handles.push(handle.clone());
        self
    }

    /// Sets `FS`, as `-F` does.
    pub fn field_separator(self, separator: impl AsRef<[u8]>) -> Self {
        self.set("FS", separator.as_ref())
    }

    /// Sets an element of this run's `ENVIRON`, which starts as a copy of the environment of the process.
    pub fn env(mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        let value = Value::input(value.as_ref().as_encoded_bytes());
        self.job.environment.push((name.as_ref().as_encoded_bytes().into(), value));
        self
    }

    /// Whether the input is comma-separated values, as with `--csv`.
    pub fn csv(mut self, csv: bool) -> Self {
        self.job.invocation.csv = csv;
        self
    }

    /// Whether to drop byte-order marks, decode UTF-16 and UTF-32, and read CRLF and CR as newlines, as with `--text`.
    pub fn text(mut self, text: bool) -> Self {
        self.job.invocation.text = text;
        self
    }

    /// Whether strings are UTF-8 characters or plain bytes. By default the locale decides, as it does in an executable:
    /// the first of `LC_ALL`, `LC_CTYPE` and `LANG` that the process has set. The mawk dialect always counts bytes.
    pub fn utf8(mut self, utf8: bool) -> Self {
        (self.job.invocation.utf8, self.job.invocation.bytes) = (utf8, !utf8);
        self
    }

    /// The most threads to run the rules on, as with `--jobs`. The default is 1, and 0 means the same.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.job.invocation.jobs = jobs;
        self
    }

    /// Sets standard input, which is read if there are no files, and for the file `-`. For a string, pass
    /// `text.as_bytes()`.
    pub fn input(mut self, input: impl Read + Suits<Threads> + 'a) -> Self {
        self.input = Box::new(input);
        self
    }

    /// Adds a file to read, at the end of `ARGV`. A name such as `a=b` is a file too, not an assignment.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        let name = path.as_ref().as_os_str().as_encoded_bytes();
        self.job.invocation.operands_are_files |= split_assignment(name).is_some();
        self.job.invocation.operands.push(name.into());
        self
    }

    /// Adds files to read, in order.
    pub fn files(self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        paths.into_iter().fold(self, Self::file)
    }

    /// Sets standard output, which also receives that of the program's commands. To keep the writer, pass `&mut writer`.
    pub fn output(mut self, output: impl Write + Suits<Threads> + 'a) -> Self {
        self.output = Box::new(output);
        self
    }

    /// Sets standard error, which receives warnings, `print > "/dev/stderr"` and the standard error of commands. A fatal
    /// error is returned, and is not written here.
    pub fn stderr(mut self, stderr: impl Write + Suits<Threads> + 'a) -> Self {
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
        let runner = Runner { input: Box::new(input.as_bytes()), output: Box::new(&mut output), ..self };
        match runner.status() {
            Ok(0) => String::from_utf8(output).map_err(|error| {
                let offset = error.utf8_error().valid_up_to();
                Error::value(format_args!("the output is not UTF-8 at byte {offset}")).with_output(error.into_bytes())
            }),
            Ok(status) => Err(Error::exit(status).with_output(output)),
            Err(error) => Err(error.with_output(output)),
        }
    }

    /// Runs `BEGIN`, and returns a [`Feeder`], which is then the run's standard input and standard output.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), up to where the program first wants input. WebAssembly cannot pause a run.
    pub fn start(self) -> Result<Feeder<'a>, Error> {
        Feeder::new(PausedRun::new(self.job, Bindings::new(self.program, self.functions)?, self.errors, Outcome::new)?)
    }

    /// The lines of the run's standard output. The program runs only as far as it must to print them.
    pub fn lines(self) -> Lines<'a> {
        let bindings = Bindings::new(self.program, self.functions);
        let run = bindings.and_then(|bindings| PausedRun::new(self.job, bindings, self.errors, |status, _, _| status));
        Lines::new(run, self.input)
    }

    fn run_then<T>(self, conclude: Conclude<T>) -> Result<T, Error> {
        let Self { program, mut job, functions, input, output, errors, .. } = self;
        let bindings = RefCell::new(Bindings::new(program, functions)?);
        let mut stack = job.prepare()?;
        let (addresses, host) = (stack.addresses(), Host::Embedded { input, output, errors });
        let call = |number, arguments: &[_]| bindings.borrow_mut().call(number, arguments);
        stack.run(|| job.run(addresses, host, &call, conclude)).into_result(stack)
    }
}

impl<Threads> fmt::Debug for Runner<'_, Threads> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").field("program", self.program).finish_non_exhaustive()
    }
}
