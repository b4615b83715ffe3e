//! awk scripts in, one Rust file out, with the lines that tell cargo when to do it again. Nothing here runs cargo.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fmt, fs, io};

use awkrt_syntax::dialect::{self, Settings};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use crate::compiler::Options;
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::load::Input;
use crate::compiler::report::{self, Style};
use crate::compiler::source::Sources;
use crate::compiler::stack::on_large_stack;
use crate::embed::unit::{self, Compiled, Rejection, Unit};

/// The awk to behave as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// GNU awk.
    #[default]
    Gawk,
    /// `gawk --posix`
    Posix,
    /// `gawk --traditional`
    Traditional,
    /// mawk.
    Mawk,
    /// Exactly gawk 5.2.1, down to the order of `for (k in a)`.
    Gawk52,
    /// Exactly gawk 5.4.1, likewise.
    Gawk54,
}

/// Turns awk scripts into a Rust module, from a build script.
///
/// The module has a function for each script, which returns its `awkrt::Program`. The function is named after the file,
/// in lower case and with `_` for each character that cannot be in a name: `top-pages.awk` gives `top_pages()`.
///
/// ```
/// # let scratch = std::env::temp_dir().join(format!("awkc-build-example-{}", std::process::id()));
/// # std::fs::create_dir_all(scratch.join("awk"))?;
/// # std::env::set_current_dir(&scratch)?;
/// # std::fs::write("awk/top-pages.awk", "$2 > least")?;
/// awkc::Build::new()
///     .folder("awk")
///     .variable("least")
/// #   .out_dir(".")
///     .generate("scripts.rs")?;
/// # assert!(std::fs::read_to_string("scripts.rs")?.contains("pub const fn top_pages()"));
/// # std::fs::remove_dir_all(scratch)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The crate then depends on `awkrt`, and takes the module in with
/// `mod scripts { include!(concat!(env!("OUT_DIR"), "/scripts.rs")); }`.
///
/// Relative paths start from the working folder, which cargo sets to that of the crate's manifest.
#[derive(Clone, Debug, Default)]
pub struct Build {
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
    include_folders: Vec<PathBuf>,
    settings: Settings,
    variables: Vec<String>,
    stoppable: bool,
    functions: Vec<(String, Option<String>)>,
    hide_warnings: bool,
    deny_warnings: bool,
    out_dir: Option<PathBuf>,
}

impl Build {
    /// A build with no scripts yet, in gawk's dialect.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds each `*.awk` file in `folder`. Hidden files are left out, and so are subfolders, which suits libraries.
    pub fn folder(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.folders.push(folder.as_ref().into());
        self
    }

    /// Adds one script.
    pub fn file(&mut self, file: impl AsRef<Path>) -> &mut Self {
        self.files.push(file.as_ref().into());
        self
    }

    /// Adds a folder for `@include` to search, after the script's own. `AWKPATH` is not read.
    pub fn include(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.include_folders.push(folder.as_ref().into());
        self
    }

    /// Chooses the dialect.
    pub fn dialect(&mut self, dialect: Dialect) -> &mut Self {
        self.settings.dialect = match dialect {
            Dialect::Gawk => dialect::Dialect::GAWK,
            Dialect::Posix => dialect::Dialect::POSIX,
            Dialect::Traditional => dialect::Dialect::TRADITIONAL,
            Dialect::Mawk => dialect::Dialect::MAWK,
            Dialect::Gawk52 => dialect::Dialect::GAWK_5_2,
            Dialect::Gawk54 => dialect::Dialect::GAWK_5_4,
        };
        self
    }

    /// Whether commands, redirections and additions to `ARGV` are fatal errors, as with `--sandbox`.
    pub fn sandbox(&mut self, sandbox: bool) -> &mut Self {
        self.settings.sandbox = sandbox;
        self
    }

    /// Whether dubious operations get a warning at run time, as with `--lint`.
    pub fn lint(&mut self, lint: bool) -> &mut Self {
        self.settings.lint = lint;
        self
    }

    /// Whether numbers may be of any size, as with `-M`. The crate then needs the feature `bignum` of `awkrt`.
    pub fn bignum(&mut self, bignum: bool) -> &mut Self {
        self.settings.bignum = bignum;
        self
    }

    /// Declares a variable that Rust code will set, so that a script may read it without a warning.
    pub fn variable(&mut self, name: impl Into<String>) -> &mut Self {
        self.variables.push(name.into());
        self
    }

    /// Lets the scripts call `name`, which is the `awkrt::Function` at `path`, such as `"crate::text::slug"`.
    pub fn function(&mut self, name: impl Into<String>, path: impl Into<String>) -> &mut Self {
        self.functions.push((name.into(), Some(path.into())));
        self
    }

    /// Lets the scripts call `name`, which each run must bind with `Runner::function`.
    pub fn unbound_function(&mut self, name: impl Into<String>) -> &mut Self {
        self.functions.push((name.into(), None));
        self
    }

    /// Whether a run can be given a deadline or a handle that stops it. Such scripts stay on one thread.
    pub fn stoppable(&mut self, stoppable: bool) -> &mut Self {
        self.stoppable = stoppable;
        self
    }

    /// Whether cargo shows the warnings of `awkc check`. By default it does.
    pub fn warnings(&mut self, show: bool) -> &mut Self {
        self.hide_warnings = !show;
        self
    }

    /// Whether a warning fails the build. By default it does not.
    pub fn deny_warnings(&mut self, deny: bool) -> &mut Self {
        self.deny_warnings = deny;
        self
    }

    /// Sets the folder to write to, in place of `OUT_DIR`.
    pub fn out_dir(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.out_dir = Some(folder.as_ref().into());
        self
    }

    /// Writes the module to `file_name` in `OUT_DIR`, and prints a `cargo::rerun-if-changed` line for each folder, script
    /// and included file.
    ///
    /// # Errors
    ///
    /// Fails if there is no script, if a file cannot be read or written, if two scripts would give one function, or if any
    /// script has errors. Those of all the scripts are reported together.
    pub fn generate(&self, file_name: impl AsRef<Path>) -> Result<(), BuildError> {
        let out_dir = self.out_dir.clone().or_else(|| env::var_os("OUT_DIR").map(PathBuf::from));
        let out_dir = out_dir.ok_or_else(|| BuildError("OUT_DIR is not set: outside cargo, call `out_dir`".into()))?;
        let mut instructions = Vec::new();
        let module = on_large_stack(|| self.module(&mut instructions));
        instructions.iter().for_each(|instruction| println!("cargo::{instruction}"));
        let path = out_dir.join(file_name);
        fs::write(&path, module?).map_err(|error| cannot("write", &path, &error))
    }

    /// The text of the module. What cargo is to be told goes in `instructions`, even after an error.
    fn module(&self, instructions: &mut Vec<String>) -> Result<String, BuildError> {
        self.folders.iter().chain(&self.files).try_for_each(|path| watch(path, instructions))?;
        let parse = |name: &str, path: &str| match syn::parse_str::<syn::ExprPath>(path) {
            Ok(path) => Ok(path.into_token_stream()),
            Err(_) => Err(BuildError(format!("`{path}`, given for the function `{name}`, is not a Rust path"))),
        };
        let functions =
            self.functions.iter().map(|(name, path)| path.as_ref().map(|path| parse(name, path)).transpose());
        let functions = functions.collect::<Result<Vec<_>, _>>()?;
        let constness = functions.iter().all(Option::is_none).then(|| quote!(const));
        let (mut items, mut errors) = (TokenStream::new(), Vec::new());
        for (name, path) in self.scripts()? {
            match self.translate(&path, instructions) {
                Ok(code) => {
                    let program =
                        unit::expression(&code, &TokenStream::new(), &self.options(), functions.iter().cloned());
                    let doc = format!(" The awk program `{}`.", path.file_name().unwrap_or_default().display());
                    items.extend(quote! {
                        #[doc = #doc]
                        #[must_use]
                        #[allow(dead_code, non_snake_case, unreachable_pub, unused_braces, clippy::too_many_lines)]
                        pub #constness fn #name() -> ::awkrt::Program { #program }
                    });
                }
                Err(BuildError(error)) => errors.push(error),
            }
        }
        if !errors.is_empty() {
            errors.dedup();
            return Err(BuildError(errors.join("\n\n")));
        }
        let file = syn::parse2(items).map_err(|error| {
            BuildError(format!("awkc wrote something that is not Rust, which is a bug in awkc: {error}"))
        })?;
        Ok(format!("// @generated by awkc. Edit the awk scripts, not this file.\n\n{}", prettyplease::unparse(&file)))
    }

    /// The scripts, by the names of their functions.
    fn scripts(&self) -> Result<BTreeMap<Ident, PathBuf>, BuildError> {
        let mut paths = self.files.clone();
        for folder in &self.folders {
            let listed = fs::read_dir(folder).and_then(|entries| entries.collect::<io::Result<Vec<_>>>());
            let mut entries = listed.map_err(|error| cannot("list", folder, &error))?;
            entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
            let is_script = |path: &PathBuf| path.extension().is_some_and(|it| it == "awk") && !path.is_dir();
            paths.extend(entries.iter().map(fs::DirEntry::path).filter(is_script));
        }
        paths.sort();
        paths.dedup();
        let mut scripts = BTreeMap::new();
        for path in paths {
            let name = function_name(&path);
            if let Some(other) = scripts.insert(name.clone(), path.clone()) {
                let (other, path) = (other.display(), path.display());
                return Err(BuildError(format!("`{other}` and `{path}` would both give the function `{name}`")));
            }
        }
        if scripts.is_empty() {
            return Err(BuildError("there are no scripts: name a `file`, or a `folder` with `*.awk` files".into()));
        }
        Ok(scripts)
    }

    fn options(&self) -> Options {
        let host_functions = self.functions.iter().map(|(name, _)| name.clone()).collect();
        Options {
            settings: self.settings,
            embedded: true,
            stoppable: self.stoppable,
            host_functions,
            ..Options::default()
        }
    }

    fn translate(&self, path: &Path, instructions: &mut Vec<String>) -> Result<TokenStream, BuildError> {
        let root = env::current_dir().map_err(|error| cannot("find", Path::new("."), &error))?;
        let unit = Unit {
            input: Input::File(root.join(path)),
            folders: self.include_folders.iter().map(|folder| root.join(folder)).chain([root.clone()]).collect(),
            root: Some(root),
            options: self.options(),
            declared: self.variables.clone(),
        };
        let Compiled { files, sources, module } = unit.compile(|tokens| tokens);
        files.iter().try_for_each(|file| watch(file, instructions))?;
        let module = module.map_err(|rejection| match rejection {
            Rejection::Unreadable(message) | Rejection::Function(_, message) => BuildError(message),
            Rejection::Invalid(errors) => BuildError(draw(&errors, &sources)),
        })?;
        let mut warnings = [module.lints, module.fatal_if_reached].concat();
        warnings.sort_by_key(|warning| warning.span);
        warnings.dedup_by_key(|warning| warning.span);
        let drawn = draw(&warnings, &sources);
        if self.deny_warnings && !warnings.is_empty() {
            return Err(BuildError(drawn + "\n\nwarnings are denied"));
        }
        if !self.hide_warnings {
            instructions.extend(drawn.lines().map(|line| format!("warning={}", line.trim_start_matches("warning: "))));
        }
        Ok(module.code)
    }
}

fn watch(path: &Path, instructions: &mut Vec<String>) -> Result<(), BuildError> {
    let name = path.to_str().filter(|name| !name.contains('\n'));
    let name =
        name.ok_or_else(|| BuildError(format!("cargo cannot watch {path:?}: a path must be one line of UTF-8")))?;
    instructions.push(format!("rerun-if-changed={name}"));
    Ok(())
}

fn draw(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let drawn = diagnostics.iter().map(|it| report::render(it, sources, Style::Human { colour: false }));
    drawn.collect::<Vec<_>>().join("\n\n")
}

/// `Top-Pages.awk` gives `top_pages`, `2024.awk` gives `_2024`, and `type.awk` gives `type_`.
fn function_name(path: &Path) -> Ident {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut name = stem.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if name.is_empty() || name.starts_with(|c: char| c.is_ascii_digit()) {
        name.insert(0, '_');
    }
    // syn knows every keyword but that of edition 2024.
    if name == "gen" || syn::parse_str::<Ident>(&name).is_err() {
        name.push('_');
    }
    quote::format_ident!("{name}")
}

fn cannot(action: &str, path: &Path, error: &io::Error) -> BuildError {
    BuildError(format!("cannot {action} `{}`: {error}", path.display()))
}

/// Why a [`Build`] failed. `Debug` shows the same text as `Display`, so a build script's `main` can return it.
#[derive(Clone)]
pub struct BuildError(String);

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for BuildError {}
