//! The way from a syntax tree to Rust, which the command, the macros and build scripts all take.

use awkrt_syntax::dialect::Settings;
use proc_macro2::TokenStream;

use super::diagnostic::Diagnostic;
use super::source::Sources;
use super::{analysis, ast, codegen, lower, parallel, resolve};

/// How to translate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    /// The dialect, the sandbox and lint.
    pub settings: Settings,
    /// Whether the analyses may replace the general translation.
    pub optimise: bool,
    /// Whether the program runs inside a Rust program, which may set and read its globals.
    pub embedded: bool,
    /// The names of the Rust functions that it may call, in the order in which it will be given them.
    pub host_functions: Vec<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self { settings: Settings::default(), optimise: true, embedded: false, host_functions: Vec::new() }
    }
}

/// A program in Rust.
pub struct Translation {
    /// The body of a module that defines `pub fn program() -> awkrt::Program`.
    pub tokens: TokenStream,
    /// What will be fatal if a run reaches it.
    pub warnings: Vec<Diagnostic>,
    /// What the analyses made of the program.
    pub explanation: String,
}

impl Translation {
    /// The module as formatted text. An error is a bug in awkc.
    pub fn to_rust(&self) -> Result<String, syn::Error> {
        Ok(space_items(&prettyplease::unparse(&syn::parse2(self.tokens.clone())?)))
    }
}

/// Puts an empty line between items, as `prettyplease` does not. No literal spans lines.
fn space_items(rust: &str) -> String {
    let starts_item = |line: &str| {
        ["use ", "#[", "impl ", "pub fn ", "    fn ", "    #["].iter().any(|start| line.starts_with(start))
    };
    let (mut spaced, mut previous) = (String::new(), "");
    for line in rust.lines() {
        if starts_item(line) && !previous.ends_with('{') && !previous.trim_start().starts_with("#[") {
            spaced.push('\n');
        }
        spaced.extend([line, "\n"]);
        previous = line;
    }
    spaced
}

/// Translates `program`. This recurses as deeply as the program nests: see [`super::stack`].
pub fn translate(program: &ast::Program, sources: &Sources, options: &Options) -> Result<Translation, Vec<Diagnostic>> {
    let names = resolve::resolve(program, options);
    let mut lowered = lower::lower(program, &names, sources, options)?;
    let analysis = analysis::analyse(&mut lowered, options);
    let threading = parallel::prepare(&mut lowered, &analysis, options);
    let place = |line: u32| {
        let file = sources.files().iter().rfind(|file| file.first_line <= line);
        file.map_or_else(String::new, |file| format!("{}:{}", file.name, line - file.first_line + 1))
    };
    Ok(Translation {
        tokens: codegen::generate(&lowered, &analysis, &threading, sources, &program.extensions, options),
        explanation: analysis::explain(&lowered, &analysis, &place) + &threading.describe(&place),
        warnings: names.warnings,
    })
}
