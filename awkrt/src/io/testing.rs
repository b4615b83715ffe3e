//! What the tests of this layer share: a program's state, a run whose output can be read, and scratch folders.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, process};

use super::{Context, Host, Line, Origin, OutputId, ReadOptions, RecordSeparator, Redirect, Streams};
use crate::fault::Fault;
use awkrt_syntax::dialect::Settings;

#[derive(Default)]
pub struct Program {
    /// Elements of `PROCINFO`: the stream, if any, the key and the value.
    pub procinfo: Vec<(Option<String>, &'static str, f64)>,
    pub environment: Vec<(&'static str, &'static str)>,
    pub errno: RefCell<String>,
    pub warnings: RefCell<Vec<String>>,
}

impl Context for Program {
    fn procinfo(&self, stream: Option<&[u8]>, key: &str) -> Option<f64> {
        let wanted =
            |(name, known, _): &&(Option<String>, _, _)| name.as_deref().map(str::as_bytes) == stream && *known == key;
        self.procinfo.iter().find(wanted).map(|element| element.2)
    }

    fn environment(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        let path = [("PATH", "/usr/bin:/bin")];
        path.iter().chain(&self.environment).map(|&(name, value)| (name.into(), value.into())).collect()
    }

    fn set_errno(&self, _: i32, message: &str) {
        self.errno.replace(message.to_owned());
    }

    fn warn(&self, message: &str) {
        self.warnings.borrow_mut().push(message.to_owned());
    }
}

/// A writer that is interrupted before every write, and then takes only part of what it is offered.
#[derive(Clone, Default)]
pub struct Tape {
    bytes: Rc<RefCell<Vec<u8>>>,
    interrupted: bool,
}

impl Tape {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes.borrow()).into_owned()
    }
}

impl Write for Tape {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.interrupted = !self.interrupted;
        if self.interrupted {
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.bytes.borrow_mut().write(&bytes[..bytes.len().div_ceil(2)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A run, with a method for each statement.
pub struct Run {
    pub streams: Streams<'static>,
    pub program: Program,
    pub output: Tape,
    pub errors: Tape,
}

impl Run {
    pub fn new() -> Self {
        Self::with(Settings::default(), ReadOptions::default(), io::empty())
    }

    pub fn with(settings: Settings, options: ReadOptions, input: impl Read + 'static) -> Self {
        let (output, errors) = (Tape::default(), Tape::default());
        let host = Host::Embedded {
            input: Box::new(input),
            output: Box::new(output.clone()),
            errors: Box::new(errors.clone()),
        };
        Self { streams: Streams::new(host, settings, options), program: Program::default(), output, errors }
    }

    /// A run on the real standard streams.
    pub fn as_process() -> Self {
        Self { streams: Streams::new(Host::Process, Settings::default(), ReadOptions::default()), ..Self::new() }
    }

    pub fn set_procinfo(&mut self, stream: Option<&str>, key: &'static str, value: f64) {
        self.program.procinfo.insert(0, (stream.map(str::to_owned), key, value));
    }

    pub fn print(&mut self, text: &str) -> Result<(), Fault> {
        self.print_to_id(OutputId::STDOUT, text)
    }

    pub fn print_to(&mut self, redirect: Redirect, name: &str, text: &str) -> Result<(), Fault> {
        let id = self.streams.open_output(redirect, name.as_bytes(), &self.program)?;
        self.print_to_id(id, text)
    }

    fn print_to_id(&mut self, id: OutputId, text: &str) -> Result<(), Fault> {
        self.streams.buffer(id).extend_from_slice(text.as_bytes());
        self.streams.printed(id, &self.program)
    }

    /// The next line, or else what `getline` returns.
    pub fn getline(&mut self, origin: Origin, name: &str) -> Result<String, i32> {
        match self.streams.getline(origin, name.as_bytes(), &RecordSeparator::Byte(b'\n'), &self.program).unwrap() {
            Line::Record { text, .. } => Ok(String::from_utf8_lossy(text).into_owned()),
            Line::End => Err(0),
            Line::Failed(code) => Err(code),
        }
    }

    pub fn close(&mut self, name: &str) -> f64 {
        self.streams.close(name.as_bytes(), None, &self.program).unwrap()
    }

    pub fn close_end(&mut self, name: &str, how: &str) -> Result<f64, Fault> {
        self.streams.close(name.as_bytes(), Some(how.as_bytes()), &self.program)
    }

    pub fn fflush(&mut self, name: Option<&str>) -> f64 {
        self.streams.fflush(name.map(str::as_bytes), &self.program).unwrap()
    }

    pub fn system(&mut self, command: &str) -> f64 {
        self.streams.system(command.as_bytes(), &self.program).unwrap()
    }

    /// Ends the run, and returns its standard output.
    pub fn finish(&mut self) -> Result<String, Fault> {
        self.streams.finish(&self.program).map(|()| self.output.text())
    }

    pub fn errno(&self) -> String {
        self.program.errno.take()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.program.warnings.take()
    }
}

/// A folder that is removed with all it holds.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new() -> Self {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        let name = format!("awkrt-io-{}-{}", process::id(), MADE.fetch_add(1, Ordering::Relaxed));
        let folder = Self(env::temp_dir().join(name));
        fs::create_dir(&folder.0).unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> String {
        self.0.join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and returns its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        fs::write(self.0.join(name), contents).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    pub fn count(&self) -> usize {
        fs::read_dir(&self.0).unwrap().count()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}
