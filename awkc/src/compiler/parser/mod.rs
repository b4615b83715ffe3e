//! Inputs in, syntax tree out, by recursive descent over gawk's grammar.
//!
//! A syntax error ends the parse. Other errors are collected, and reported with it in source order. A tree that comes
//! out is never deeper than the `limits` allow, so later passes may recurse over it.
//!
//! A parsing function is headed by its production. `at_*` looks at the current token, `eat_*` takes it if it is the one
//! wanted, and `expect_*` fails if it is not.

mod call;
mod cursor;
mod expr;
mod item;
mod limits;
mod mistakes;
pub mod names;
mod operand;
mod stmt;

use std::path::{Path, PathBuf};

use awkrt_syntax::dialect::Dialect;

use self::cursor::Parser;
use super::ast::Program;
use super::builtins::Extension;
use super::diagnostic::Diagnostic;
use super::load::{Input, Loader, MAX_PROGRAM_BYTES};
use super::source::Sources;

/// Why there is no syntax tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// One of the inputs cannot be had; the text says which and why. The exit status is 2.
    Unreadable(String),
    /// The program has errors. The exit status is 1.
    Invalid(Vec<Diagnostic>),
}

/// Parses the inputs as one program, adding every text that it reads to `sources`.
///
/// Call it [on a large stack](super::stack::on_large_stack).
pub fn parse(
    inputs: &[Input],
    loader: &mut Loader,
    dialect: &Dialect,
    sources: &mut Sources,
) -> Result<Program, Failure> {
    let mut unit = Unit {
        loader,
        dialect,
        sources,
        program: Program::default(),
        errors: Vec::new(),
        uses: Vec::new(),
        seen: Vec::new(),
        include_depth: 0,
        has_fatal_error: false,
        next_namespace: None,
        current_file: None,
    };
    match inputs.iter().try_for_each(|input| unit.input(input)) {
        Ok(()) => unit.errors.extend(names::check(&unit.program, &unit.uses, dialect)),
        Err(Stop::Syntax(error)) if dialect.release.fatal_refusals && unit.is_fatal(&error) => {
            let (file, line, _) = unit.sources.locate(error.span);
            return Err(Failure::Unreadable(format!("{file}:{line}: {}", error.message)));
        }
        Err(Stop::Syntax(error)) => unit.errors.push(error),
        Err(Stop::Unavailable(why)) => return Err(Failure::Unreadable(why)),
    }
    if unit.errors.is_empty() {
        return Ok(unit.program);
    }
    unit.errors.sort_by_key(|error| error.span);
    unit.errors.truncate(limits::MAX_ERRORS);
    Err(Failure::Invalid(unit.errors))
}

/// A result, or the syntax error that ends the parse.
type Parse<T> = Result<T, Diagnostic>;

/// Why an input was not parsed to its end.
enum Stop {
    Unavailable(String),
    Syntax(Diagnostic),
}

/// How a text came to be part of the program.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Main,
    Library,
}

/// What the texts of one program share.
struct Unit<'a> {
    loader: &'a mut Loader,
    dialect: &'a Dialect,
    sources: &'a mut Sources,
    program: Program,
    errors: Vec<Diagnostic>,
    uses: Vec<names::Use>,
    /// The identities of the files that have been parsed, or are being parsed.
    seen: Vec<(PathBuf, Role)>,
    include_depth: usize,
    /// Whether the error that ends the parse is one that gawk calls fatal.
    has_fatal_error: bool,
    /// The namespace in which the next text starts, if that is not `awk`.
    next_namespace: Option<String>,
    /// Where the innermost file that is being parsed was found.
    current_file: Option<PathBuf>,
}

impl Unit<'_> {
    fn is_fatal(&self, error: &Diagnostic) -> bool {
        self.has_fatal_error || self.sources.text(error.span).contains(&0)
    }

    fn input(&mut self, input: &Input) -> Result<(), Stop> {
        match input {
            Input::Text { name, text } => self.text(name.clone(), text, Role::Main),
            Input::File(path) => self.file(path, Role::Main),
            Input::Include(path) => self.include(path),
            Input::Load(name) => self.load(name),
        }
    }

    fn include(&mut self, name: &Path) -> Result<(), Stop> {
        const INPLACE: &str = "<inplace>";
        if !matches!(name.to_str(), Some("inplace" | "inplace.awk")) {
            return self.file(name, Role::Library);
        }
        self.load("inplace")?;
        if self.is_due(Path::new(INPLACE), name, Role::Library)? {
            self.text(INPLACE.into(), include_bytes!("inplace.awk"), Role::Library)?;
        }
        Ok(())
    }

    fn file(&mut self, name: &Path, role: Role) -> Result<(), Stop> {
        let unreadable = |error| Stop::Unavailable(format!("cannot read `{}`: {error}", name.display()));
        let file = self.loader.read_for(name, self.current_file.as_deref()).map_err(unreadable)?;
        if self.is_due(&file.identity, name, role)? {
            let outer = self.current_file.replace(file.path.clone());
            self.text(file.path.to_string_lossy().into_owned(), &file.text, role)?;
            self.current_file = outer;
        }
        Ok(())
    }

    /// Whether to parse a file. A library is parsed once, which also ends a cycle of includes.
    fn is_due(&mut self, identity: &Path, name: &Path, role: Role) -> Result<bool, Stop> {
        match self.seen.iter().find(|(seen, _)| seen == identity) {
            Some((_, earlier)) if *earlier == role => Ok(role == Role::Main),
            Some(_) => {
                self.has_fatal_error = true;
                Err(Stop::Unavailable(format!("`{}` is both included and a program file", name.display())))
            }
            None => {
                self.seen.push((identity.into(), role));
                Ok(true)
            }
        }
    }

    fn text(&mut self, name: String, text: &[u8], role: Role) -> Result<(), Stop> {
        let earlier = self.sources.files().last().map_or(0, |last| last.start as usize + last.text.len());
        if earlier + text.len() > MAX_PROGRAM_BYTES {
            return Err(Stop::Unavailable(format!("the program is larger than {} MB", MAX_PROGRAM_BYTES >> 20)));
        }
        let file = match role {
            Role::Main => self.sources.add(name, text.to_vec()),
            Role::Library => self.sources.add_library(name, text.to_vec()),
        };
        let base = file.start;
        Parser::new(self, text, base).items().map_err(Stop::Syntax)
    }

    fn load(&mut self, name: &str) -> Result<(), Stop> {
        if !self.dialect.gawk_extensions {
            return Err(Stop::Unavailable(format!("cannot load `{name}`: this dialect has no extensions")));
        }
        let stem = name.strip_suffix(".so").unwrap_or(name);
        let Some((_, extension)) = Extension::ALL.into_iter().find(|(known, _)| *known == stem) else {
            let known = Extension::ALL.map(|(name, _)| name).join(", ");
            return Err(Stop::Unavailable(format!("cannot load `{name}`: the only extensions are {known}")));
        };
        if self.program.extensions.contains(&extension) {
            return Ok(());
        }
        self.program.extensions.push(extension);
        let variables: &[u8] = match extension {
            Extension::Filefuncs => include_bytes!("filefuncs.awk"),
            Extension::Fnmatch => include_bytes!("fnmatch.awk"),
            _ => return Ok(()),
        };
        // They are set before any rule runs, wherever the extension is loaded.
        let earlier = self.program.rules.len();
        self.text(format!("<{stem}>"), variables, Role::Library)?;
        self.program.rules.rotate_left(earlier);
        Ok(())
    }
}
