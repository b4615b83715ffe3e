//! A program as the command line asks for it, and its way through the compiler.
//!
//! Parsing and translation recurse, so callers are on the compiler's large stack.

use std::ffi::OsStr;
use std::hash::Hash;
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};
use std::{env, iter};

use awkc::compiler::diagnostic::{Diagnostic, Severity};
use awkc::compiler::load::{Input, Loader};
use awkc::compiler::parser::{self, Failure};
use awkc::compiler::report::{self, Style};
use awkc::compiler::source::{Sources, Span};
use awkc::compiler::{Options, Translation, ast, lint, messages, translate};
use awkrt_syntax::arguments::{self, Syntax};
use awkrt_syntax::dialect::{Dialect, Settings};
use awkrt_syntax::lint::LintLevel;
use clap::ArgMatches;

use super::definition::{DialectName, MawkOption, MessageFormat, Program};
use super::{counters, slips};
use crate::driver::cache::Key;
use crate::driver::entry::{Counters, Entry, Report};
use crate::driver::error::{Error, Result};
use crate::driver::project::BUILD_ID;

/// A program that has yet to be read.
#[derive(Clone)]
pub struct Request {
    /// Its parts, in order.
    pub inputs: Vec<Input>,
    /// The file that it is named after.
    pub main_file: Option<PathBuf>,
    /// The dialect and its kin.
    pub settings: Settings,
    /// The file to which a run writes its globals when it ends.
    pub dump_variables: Option<Vec<u8>>,
    /// How its executable reads arguments.
    pub entry: Entry,
    /// How to show diagnostics.
    pub format: MessageFormat,
}

/// The input for program text on the command line.
pub fn text(text: &[u8]) -> Input {
    Input::Text { name: "cmd. line".into(), text: text.to_vec() }
}

/// The level that `--lint=` is followed by.
pub fn lint_level(name: &[u8]) -> Result<LintLevel> {
    LintLevel::find(name).ok_or_else(|| {
        let name = String::from_utf8_lossy(name);
        Error::new(format!("--lint has no level \"{name}\"")).hint("the levels are fatal, invalid and no-ext")
    })
}

/// The file that `--dump-variables=` is followed by, or gawk's default.
pub fn dump_file(name: &[u8]) -> Vec<u8> {
    if name.is_empty() { b"awkvars.out" } else { name }.to_vec()
}

/// Prints what `--gen-pot` makes of each program.
pub fn print_messages(requests: Vec<Request>) -> Result {
    let scripts = for_all(requests, |request| Script::read(request, str::to_owned))?;
    scripts.iter().try_for_each(|script| super::print(messages::template(&script.tree, &script.sources)))
}

impl DialectName {
    /// The dialect that `--posix` and `--traditional` make of this one. As in gawk, the stricter wins.
    pub fn with(self, posix: bool, traditional: bool) -> Dialect {
        let dialect = match self {
            Self::Gawk => Dialect::GAWK,
            Self::Gawk52 => Dialect::GAWK_5_2,
            Self::Gawk54 => Dialect::GAWK_5_4,
            Self::Posix => Dialect::POSIX,
            Self::Traditional => Dialect::TRADITIONAL,
            Self::Mawk => Dialect::MAWK,
        };
        match (posix, traditional) {
            (true, _) => dialect.to_posix(),
            (_, true) => dialect.to_traditional(),
            _ => dialect,
        }
    }
}

impl Program {
    /// The request, for a command that takes one program only.
    pub fn request(&self, matches: &ArgMatches) -> Result<Request> {
        let Ok::<[Request; 1], _>([request]) = self.requests(matches)?.try_into() else {
            return Err(Error::new("several scripts were given")
                .hint("-f before each joins them into one program")
                .better_hint(slips::in_scripts(&self.scripts)));
        };
        Ok(request)
    }

    /// One request for each script, or a single one if options give the whole program.
    pub fn requests(&self, matches: &ArgMatches) -> Result<Vec<Request>> {
        let dialect = self.dialect.with(self.posix, self.traditional);
        let settings = Settings {
            dialect,
            sandbox: self.sandbox,
            lint: self.lint.is_some(),
            lint_level: lint_level(self.lint.as_deref().unwrap_or_default().as_bytes())?,
            lint_old: self.lint_old,
            non_decimal_data: self.non_decimal_data,
            bignum: self.bignum,
        };
        let entry = self.entry(&dialect)?;
        let request = |script: Option<&PathBuf>| Request {
            inputs: self.parts(matches).chain(script.cloned().map(Input::File)).collect(),
            main_file: script.or(self.file.last()).filter(|file| *file != Path::new("-")).cloned(),
            settings,
            dump_variables: self.dump_variables.as_ref().map(|name| dump_file(name.as_encoded_bytes())),
            entry: entry.clone(),
            format: self.message_format,
        };
        Ok(match self.scripts.as_slice() {
            [] => vec![request(self.exec.as_ref())],
            scripts => scripts.iter().map(Some).map(request).collect(),
        })
    }

    /// What `-f`, `-e`, `-i` and `-l` give, in the order of the command line.
    fn parts(&self, matches: &ArgMatches) -> impl Iterator<Item = Input> {
        let places = |option| matches.indices_of(option).into_iter().flatten();
        let mut parts: Vec<_> = iter::empty()
            .chain(places("file").zip(self.file.iter().cloned().map(Input::File)))
            .chain(places("source").zip(self.source.iter().map(|source| text(source.as_encoded_bytes()))))
            .chain(places("include").zip(self.include.iter().cloned().map(Input::Include)))
            .chain(places("load").zip(self.load.iter().cloned().map(Input::Load)))
            .collect();
        parts.sort_by_key(|(place, _)| *place);
        parts.into_iter().map(|(_, input)| input)
    }

    /// What is built into the executable, in `dialect`.
    pub fn entry(&self, dialect: &Dialect) -> Result<Entry> {
        let t_means_tab = *dialect == dialect.to_traditional();
        let separator = self.field_separator.as_deref().map(OsStr::as_encoded_bytes);
        let separator = separator.map(|text| if t_means_tab && text == b"t" { b"\t" } else { text });
        let mut assignments = Vec::from_iter(separator.map(|text| ("FS".to_owned(), text.to_vec())));
        for word in &self.assign {
            assignments.push(arguments::assignment(word.as_encoded_bytes()).map_err(Error::new)?);
        }
        let syntax = if self.exec.is_some() { Syntax::Script } else { Syntax::Executable };
        let interactive = self.mawk_option == Some(MawkOption::Interactive);
        let version = self.script_version.as_ref().map(|text| text.as_encoded_bytes().to_vec());
        Ok(Entry { assignments, csv: self.csv, interactive, version, ..Entry::plain(syntax, t_means_tab) })
    }
}

/// A program that has been read and parsed.
pub struct Script {
    /// What was asked for.
    pub request: Request,
    /// Every file that it was read from.
    pub files: Vec<PathBuf>,
    /// The program as it was written.
    pub tree: ast::Program,
    /// Its texts, under the names that the user knows them by.
    pub sources: Sources,
    /// The program with counters in it, if it is to be built so.
    counting_tree: Option<ast::Program>,
    /// The same texts under the names that the executable knows them by.
    built_sources: Sources,
    options: Options,
}

impl Script {
    /// Reads and parses the program, and shows its syntax errors.
    ///
    /// An executable must not depend on where its sources lay, so it knows each by the name that `rename` gives.
    pub fn read(request: Request, rename: impl Fn(&str) -> String) -> Result<Self> {
        let (inputs, syntax) = (&request.inputs, request.entry.syntax);
        let (mut loader, mut sources) = (Loader::from_environment(), Sources::default());
        let tree = match parser::parse(inputs, &mut loader, &request.settings.dialect, &mut sources) {
            Ok(tree) => tree,
            Err(Failure::Unreadable(message)) => {
                return Err(Error::new(message).better_hint(slips::in_file_names(inputs, syntax)));
            }
            Err(Failure::Invalid(errors)) => {
                show(&errors, &sources, request.format)?;
                let at_fault = errors.first().map(|error| &sources.file(error.span).name);
                if let Some(hint) = at_fault.and_then(|name| slips::in_program(inputs, syntax, name)) {
                    super::tell(&format!("help: {hint}\n"));
                }
                return Err(Error::Rejected);
            }
        };
        let optimise = env::var_os("AWKC_OPTIMISE").is_none_or(|value| value != "0");
        let options = Options {
            settings: request.settings,
            optimise,
            dump_variables: request.dump_variables.clone(),
            ..Options::default()
        };
        let built_sources = renamed(&sources, rename);
        let files = loader.files_read().to_vec();
        Ok(Self { request, files, tree, sources, counting_tree: None, built_sources, options })
    }

    /// Has the executable count its statements for `report`, and returns what each counter counts.
    pub fn count(&mut self, report: Report) -> Vec<Span> {
        let spans = counters::insert(self.counting_tree.insert(self.tree.clone()));
        self.options.host_functions = vec![counters::FUNCTION.into()];
        // lcov's tools read the sources themselves, from any folder.
        let full_path = |name: &str| {
            let path = self.files.iter().find(|path| path.to_string_lossy() == name)?;
            Some(path::absolute(path).ok()?.to_string_lossy().into_owned()).filter(|path| !path.contains('\n'))
        };
        let sources = self.sources.files().iter().zip(self.built_sources.files()).map(|(file, built)| match report {
            Report::Coverage => (full_path(&file.name).unwrap_or_default(), file.first_line, Vec::new()),
            Report::Counts => (String::new(), file.first_line, Vec::new()),
            Report::Profile => (built.name.clone(), file.first_line, file.text.clone()),
        });
        let lines = spans.iter().map(|span| self.sources.line(*span)).collect();
        self.request.entry.counters = Some(Counters { report, lines, sources: sources.collect() });
        spans
    }

    /// The cache's key for this program when it is built in `manner`.
    pub fn key(&self, manner: &impl Hash) -> Key {
        // The texts do not tell how each came to be read, which bears on namespaces and extensions.
        let origins = self.request.inputs.iter().map(|input| match input {
            Input::Text { .. } => ("text", ""),
            Input::File(_) => ("file", ""),
            Input::Include(name) => ("include", name.file_name().and_then(OsStr::to_str).unwrap_or_default()),
            Input::Load(name) => ("load", name.as_str()),
        });
        let program = (self.built_sources.files(), origins.collect::<Vec<_>>());
        Key::of(&(BUILD_ID, program, &self.options, &self.request.entry, manner))
    }

    /// Translates the program, and shows its errors.
    pub fn translate(&self) -> Result<Translation> {
        translate(self.counting_tree.as_ref().unwrap_or(&self.tree), &self.built_sources, &self.options).or_else(
            |diagnostics| {
                show(&diagnostics, &self.sources, self.request.format)?;
                Err(Error::Rejected)
            },
        )
    }

    /// Shows the program's warnings, and returns whether it has any.
    pub fn warn(&self, translation: &Translation) -> Result<bool> {
        let declared: Vec<_> = self.request.entry.assignments.iter().map(|(name, _)| name.clone()).collect();
        let mut warnings = lint::warnings(&self.tree, &self.sources, &self.request.settings, &declared, &[]);
        // Where the linter and the translator both object to a place, one of them is enough.
        let is_new =
            |it: &&Diagnostic| it.severity == Severity::Warning && warnings.iter().all(|seen| seen.span != it.span);
        let more: Vec<_> = translation.warnings.iter().filter(is_new).cloned().collect();
        warnings.extend(more);
        warnings.sort_by_key(|warning| warning.span);
        show(&warnings, &self.sources, self.request.format)?;
        if self.request.settings.lint_level == LintLevel::Fatal && !warnings.is_empty() {
            return Err(Error::Rejected);
        }
        Ok(!warnings.is_empty())
    }
}

/// The Rust of a translation.
pub fn rust(translation: &Translation) -> Result<String> {
    translation.to_rust().map_err(|error| {
        Error::new(format!("awkc wrote something that is not Rust, which is a bug in awkc: {error}"))
            .hint("please report it, with the awk program and the output of `awkc --version`")
    })
}

/// The last part of a file's name.
pub fn without_folder(name: &str) -> String {
    name.rsplit(path::is_separator).next().unwrap_or_default().to_owned()
}

fn renamed(sources: &Sources, rename: impl Fn(&str) -> String) -> Sources {
    let mut renamed = Sources::default();
    for file in sources.files() {
        let add = if file.library { Sources::add_library } else { Sources::add };
        add(&mut renamed, rename(&file.name), file.text.clone());
    }
    renamed
}

/// Shows diagnostics in the form that the user has asked for.
pub fn show(diagnostics: &[Diagnostic], sources: &Sources, format: MessageFormat) -> Result {
    let wants_colour =
        env::var_os("NO_COLOR").is_none_or(|it| it.is_empty()) && env::var_os("TERM") != Some("dumb".into());
    let render =
        |style| diagnostics.iter().map(move |it| report::render(it, sources, style).trim_end().to_owned() + "\n");
    match format {
        MessageFormat::Human => {
            render(Style::Human { colour: wants_colour && io::stderr().is_terminal() })
                .for_each(|it| super::tell(&(it + "\n")));
            Ok(())
        }
        MessageFormat::Json => render(Style::Json).try_for_each(super::print),
        MessageFormat::Github => render(Style::Github).try_for_each(super::print),
        MessageFormat::Silent => Ok(()),
    }
}

/// Applies `step` to every item, so that all the programs' diagnostics are shown before any of them ends the command.
pub fn for_all<T, U>(items: Vec<T>, step: impl FnMut(T) -> Result<U>) -> Result<Vec<U>> {
    let mut outcomes: Vec<_> = items.into_iter().map(step).collect();
    // Failures that have not been shown yet come first.
    outcomes.sort_by_key(|outcome| !matches!(outcome, Err(Error::Failed { .. })));
    outcomes.into_iter().collect()
}
