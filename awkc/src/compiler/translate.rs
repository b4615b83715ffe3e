//! The way from a syntax tree to Rust, which the command, the macros and build scripts all take.

use awkrt_syntax::dialect::Settings;
use awkrt_syntax::release::KeyOrder;
use proc_macro2::TokenStream;

use super::comments::Comments;
use super::diagnostic::Diagnostic;
use super::source::Sources;
use super::{ast, codegen, explain, ir, lint, lower, passes, plan, resolve};

/// How to translate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    /// The dialect, the sandbox and lint.
    pub settings: Settings,
    /// Whether the analyses may replace the general translation.
    pub optimise: bool,
    /// Whether the program runs inside a Rust program, which may set and read its globals.
    pub embedded: bool,
    /// Whether the Rust program may stop a run, so that every loop must ask.
    pub stoppable: bool,
    /// The names of the Rust functions that it may call, in the order in which it will be given them.
    pub host_functions: Vec<String>,
    /// The file to which each run writes its globals when it ends.
    pub dump_variables: Option<Vec<u8>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            optimise: true,
            embedded: false,
            stoppable: false,
            host_functions: Vec::new(),
            dump_variables: None,
        }
    }
}

impl Options {
    /// Whether a key that was a number is one again in a loop over its array, as in gawk 5.2.
    pub(super) fn keys_keep_their_nature(&self) -> bool {
        let release = self.settings.dialect.release;
        release.key_order != KeyOrder::Own && !release.string_loop_keys
    }
}

/// A program in Rust.
pub struct Translation {
    /// The body of a module that defines `pub const fn program() -> awkrt::Program`.
    pub tokens: TokenStream,
    /// What will be fatal if a run reaches it.
    pub warnings: Vec<Diagnostic>,
    /// What the analyses made of the program.
    pub explanation: String,
    /// The comments for which `tokens` has markers. An embedded program has none.
    comments: Comments,
}

impl Translation {
    /// The module as formatted text. An error is a bug in awkc.
    pub fn to_rust(&self) -> Result<String, syn::Error> {
        Ok(self.comments.restore(&prettyplease::unparse(&syn::parse2(self.tokens.clone())?)))
    }
}

/// Translates `program`. This recurses as deeply as the program nests: see [`super::stack`].
pub fn translate(program: &ast::Program, sources: &Sources, options: &Options) -> Result<Translation, Vec<Diagnostic>> {
    // What the analyses know of numbers holds only for doubles.
    let options = &Options { optimise: options.optimise && !options.settings.bignum, ..options.clone() };
    let (mut lowered, warnings) = lower(program, sources, options)?;
    passes::run(&mut lowered, options, |pass| options.optimise || pass.is_required);
    let plan = plan::make(&mut lowered, options);
    let place = |line: u32| {
        let file = sources.files().iter().rfind(|file| file.first_line <= line);
        file.map_or_else(String::new, |file| format!("{}:{}", file.name, line - file.first_line + 1))
    };
    let comments = if options.embedded { Comments::default() } else { Comments::of(program, sources) };
    let subject = codegen::Subject {
        program: &lowered,
        plan: &plan,
        comments: &comments,
        sources,
        extensions: &program.extensions,
    };
    Ok(Translation {
        tokens: codegen::generate(&subject, options),
        explanation: explain::explain(&lowered, options.optimise, &place) + &plan.describe(&place),
        warnings,
        comments,
    })
}

/// The intermediate representation of `program` as text, after those of the passes whose names are `chosen`.
pub fn intermediate(
    program: &ast::Program,
    sources: &Sources,
    options: &Options,
    chosen: impl Fn(&str) -> bool,
) -> Result<String, Vec<Diagnostic>> {
    let (mut lowered, _) = lower(program, sources, options)?;
    passes::run(&mut lowered, options, |pass| chosen(pass.name));
    Ok(lowered.to_string())
}

/// The general translation, and its warnings.
fn lower(
    program: &ast::Program,
    sources: &Sources,
    options: &Options,
) -> Result<(ir::Program, Vec<Diagnostic>), Vec<Diagnostic>> {
    let dump = options.dump_variables.as_deref();
    let instrumented = lint::instrument(program, sources, &options.settings, &options.host_functions, dump);
    let program = instrumented.as_ref().unwrap_or(program);
    let names = resolve::resolve(program, options);
    Ok((lower::lower(program, &names, sources, options)?, names.warnings))
}
