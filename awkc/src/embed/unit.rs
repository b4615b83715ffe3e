//! One embedded program's way through the compiler, for the macros and for build scripts alike.
//!
//! Files are found from folders that the caller names, never from the working folder or `AWKPATH`, so a crate builds
//! the same everywhere.

use std::path::{Path, PathBuf};

use awkrt_syntax::special::Special;
use proc_macro2::TokenStream;
use quote::quote;

use super::braces;
use crate::compiler::builtins::Builtin;
use crate::compiler::diagnostic::{Diagnostic, Topic};
use crate::compiler::lexer::{Keyword, is_name};
use crate::compiler::load::{Input, Loader};
use crate::compiler::parser::{self, Failure};
use crate::compiler::source::Sources;
use crate::compiler::{Options, ast, lint, translate};

/// A program to compile.
pub struct Unit {
    /// Its text or its file.
    pub input: Input,
    /// Where its file is sought. What a file includes is sought beside it first, and then here.
    pub folders: Vec<PathBuf>,
    /// The folder from which messages name files.
    pub root: Option<PathBuf>,
    /// How to translate it.
    pub options: Options,
    /// The variables that Rust code is known to set.
    pub declared: Vec<String>,
}

/// What came of a [`Unit`].
pub struct Compiled<T> {
    /// Every file that was read, whether or not the program is valid.
    pub files: Vec<PathBuf>,
    /// The texts that diagnostics point into.
    pub sources: Sources,
    /// The translation.
    pub module: Result<Module<T>, Rejection>,
}

/// A valid program.
pub struct Module<T> {
    /// The body of a module that defines `program()`.
    pub code: T,
    /// What the linter says.
    pub lints: Vec<Diagnostic>,
    /// What the translator says.
    pub fatal_if_reached: Vec<Diagnostic>,
    /// What to say if it stood in braces of its own.
    pub lost_action: Option<Diagnostic>,
}

/// Why there is no translation.
pub enum Rejection {
    /// A file cannot be had.
    Unreadable(String),
    /// The Rust function with this index has a name by which awk could not call it.
    Function(usize, String),
    /// The program has errors.
    Invalid(Vec<Diagnostic>),
}

impl Unit {
    /// Compiles the program, and passes its tokens through `finish`. Call it on a large stack.
    pub fn compile<T>(&self, finish: impl FnOnce(TokenStream) -> T) -> Compiled<T> {
        let (mut loader, mut sources) = (Loader::rooted(self.folders.clone()), Sources::default());
        let parsed = self.parse(&mut loader, &mut sources);
        let sources = self.renamed(&sources);
        let module = parsed.and_then(|tree| {
            let Options { settings, host_functions, .. } = &self.options;
            (0..host_functions.len()).try_for_each(|index| self.check_function(index, &tree))?;
            let translation = translate(&tree, &sources, &self.options).map_err(Rejection::Invalid)?;
            let lints = lint::warnings(&tree, &sources, settings, &self.declared, host_functions);
            let (code, lost_action) = (finish(translation.tokens), braces::lost_action(&tree));
            Ok(Module { code, lints, fatal_if_reached: translation.warnings, lost_action })
        });
        Compiled { files: loader.files_read().to_vec(), sources, module }
    }

    fn parse(&self, loader: &mut Loader, sources: &mut Sources) -> Result<ast::Program, Rejection> {
        let mut input = self.input.clone();
        if let Input::File(path) = &mut input {
            let unreadable = |error| Rejection::Unreadable(format!("cannot read `{}`: {error}", path.display()));
            *path = loader.read(path).map_err(unreadable)?.path;
            loader.search_path.splice(..0, path.parent().map(Path::to_owned));
        }
        parser::parse(&[input], loader, &self.options.settings.dialect, sources).map_err(|failure| match failure {
            Failure::Unreadable(message) => Rejection::Unreadable(message),
            Failure::Invalid(mut errors) => {
                for error in errors.iter_mut().filter(|error| error.topic == Some(Topic::MissingInclude)) {
                    error.hint = Some("it is sought beside the program's own file, and beside `Cargo.toml`".into());
                }
                Rejection::Invalid(errors)
            }
        })
    }

    /// The same texts, under names that do not reveal where the crate lay.
    fn renamed(&self, sources: &Sources) -> Sources {
        let mut renamed = Sources::default();
        for file in sources.files() {
            let inside = self.root.as_ref().and_then(|root| Path::new(&file.name).strip_prefix(root).ok());
            let name = inside.map_or_else(|| file.name.clone(), |path| path.display().to_string());
            let add = if file.library { Sources::add_library } else { Sources::add };
            add(&mut renamed, name, file.text.clone());
        }
        renamed
    }

    fn check_function(&self, index: usize, tree: &ast::Program) -> Result<(), Rejection> {
        let (names, dialect) = (&self.options.host_functions, &self.options.settings.dialect);
        let name = &names[index];
        let fault = if !is_name(name.as_bytes()) {
            "is not a name in awk"
        } else if Keyword::find(name, dialect).is_some()
            || Builtin::find(name, dialect, &tree.extensions).is_some()
            || Special::find(name, dialect).is_some()
        {
            "is built into awk"
        } else if tree.functions.iter().any(|function| function.name.text == *name) {
            "is also defined in the awk program"
        } else if names[..index].contains(name) {
            "is given twice"
        } else {
            return Ok(());
        };
        Err(Rejection::Function(index, format!("the function `{name}` {fault}")))
    }
}

/// The expression that makes the program whose module has the body `code`, with `extras` as items beside the module.
///
/// `functions` has the value of each of the host functions in `options` that has one. They stay outside the block, where
/// none of its names can hide the user's own. Without them the expression is a constant.
pub fn expression(
    code: &TokenStream,
    extras: &TokenStream,
    options: &Options,
    functions: impl IntoIterator<Item = Option<TokenStream>>,
) -> TokenStream {
    let Options { host_functions, stoppable, settings, .. } = options;
    let mut program = quote!({
        #extras
        #[allow(unreachable_pub, unused_results, unused_qualifications, trivial_numeric_casts)]
        mod awk { #code }
        static EMBEDDING: ::awkrt::support::Embedding = ::awkrt::support::Embedding::new(&[#(#host_functions),*], #stoppable);
        awk::program().embedded(&EMBEDDING)
    });
    if settings.bignum {
        program = quote!(::awkrt::with_bignum!(#program));
    }
    let supplied = functions.into_iter().enumerate().filter_map(|(number, value)| Some((number, value?)));
    supplied.fold(program, |program, (number, function)| {
        quote!(::awkrt::Program::with_function(#program, #number, ::awkrt::support::Offer::new(#function).share()))
    })
}
