//! awk inside Rust: the tokens of a macro call in, an expression of type `awkrt::Program` out. It is not a stable
//! interface.
//!
//! An expansion always has that type, even when it is made of errors, so one mistake in awk is one error from rustc.

mod arguments;
mod bare;
mod braces;
mod complaint;
pub(crate) mod unit;

use std::path::PathBuf;

use proc_macro2::{Span, TokenStream};
use quote::quote;

use self::arguments::{Arguments, Source};
use self::complaint::Anchor;
use self::unit::{Compiled, Module, Rejection, Unit};
use crate::compiler::Options;
use crate::compiler::diagnostic::{Diagnostic, Topic};
use crate::compiler::load::Input;
use crate::compiler::stack::on_large_stack;

/// What only rustc and cargo know of a macro call.
pub struct Site {
    /// The folder of the crate's manifest.
    pub crate_folder: Option<PathBuf>,
    /// The Rust file that holds the call.
    pub file: Option<PathBuf>,
    /// Finds where a token starts.
    pub locate: fn(Span) -> Position,
}

/// A place in a Rust file.
pub struct Position {
    /// The file, as `file!()` names it.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column, from 1.
    pub column: usize,
}

impl Position {
    /// What to put before text that starts here, so that awk's messages count lines and columns as Rust's do.
    fn padding(&self) -> String {
        "\n".repeat(self.line.saturating_sub(1)) + &" ".repeat(self.column.saturating_sub(1))
    }
}

/// Expands `awk!`. No other thread may use `proc_macro2` meanwhile.
pub fn awk(tokens: TokenStream, site: &Site) -> TokenStream {
    let expansion = Arguments::of_awk(tokens).and_then(|(source, arguments)| {
        let is_wrapped = matches!(source, Source::Bare { is_wrapped: true, .. });
        let (input, anchor) = match source {
            Source::String(literal) => {
                let (written, span) = (literal.token.to_string(), literal.token.span());
                let opening = written.find('"').map_or(0, |quote| quote + 1);
                let position = (site.locate)(span);
                let body = written.rfind('"').and_then(|closing| written.get(opening..closing));
                // Escapes make the lines and columns of the text differ from those of the file.
                let (name, padding) = match body {
                    Some(body) if body.as_bytes() == literal.value => {
                        (position.file.clone(), position.padding() + &" ".repeat(opening))
                    }
                    _ => ("<awk!>".into(), String::new()),
                };
                (Input::Text { name, text: [padding.into_bytes(), literal.value].concat() }, Anchor::Literal(span))
            }
            Source::Bare { tokens, around, .. } => {
                let position = (site.locate)(around);
                let bare = bare::rebuild(tokens, around, around.source_text().as_deref(), position.padding())?;
                (Input::Text { name: position.file, text: bare.text.into_bytes() }, Anchor::Tokens(bare.tokens))
            }
        };
        expand(input, &anchor, is_wrapped, arguments, site)
    });
    expansion.unwrap_or_else(complaint::failed)
}

/// Expands `include_awk!`. No other thread may use `proc_macro2` meanwhile.
pub fn include_awk(tokens: TokenStream, site: &Site) -> TokenStream {
    let expansion = Arguments::of_include_awk(tokens).and_then(|(path, arguments)| {
        expand(Input::File(path.value().into()), &Anchor::Literal(path.span()), false, arguments, site)
    });
    expansion.unwrap_or_else(complaint::failed)
}

fn expand(
    input: Input,
    anchor: &Anchor,
    is_wrapped: bool,
    arguments: Arguments,
    site: &Site,
) -> syn::Result<TokenStream> {
    let beside = site.file.as_ref().and_then(|file| Some(std::path::absolute(file).ok()?.parent()?.to_owned()));
    let mut folders: Vec<PathBuf> = beside.into_iter().chain(site.crate_folder.clone()).collect();
    folders.dedup();
    let host_functions = arguments.functions.iter().map(|function| function.name.clone()).collect();
    let Arguments { settings, stoppable, .. } = arguments;
    let options = Options { settings, embedded: true, stoppable, host_functions, ..Options::default() };
    let unit = Unit { input, folders, root: site.crate_folder.clone(), options, declared: arguments.variables };

    let Compiled { files, sources, module } = off_rustc_thread(|| unit.compile(|tokens| tokens.to_string()));
    let module = module.map_err(|rejection| match rejection {
        Rejection::Unreadable(message) => syn::Error::new(
            anchor.whole(),
            message + "\nhelp: a file is sought beside this one, and beside `Cargo.toml`",
        ),
        Rejection::Function(index, message) => syn::Error::new(arguments.functions[index].span, message),
        Rejection::Invalid(mut errors) => {
            let is_statement = |error: &&mut Diagnostic| braces::starts_statement(sources.text(error.span));
            if let Some(error) = errors.iter_mut().find(is_statement).filter(|_| is_wrapped) {
                error.hint = Some(braces::ADVICE.into());
            }
            anchor.errors(&errors, &sources)
        }
    })?;
    let warnings = chosen_warnings(&module, is_wrapped, arguments.warnings);
    let warnings = warnings.map(|(heading, warning)| anchor.warning(heading, warning, &sources));
    let files = files.iter().map(|file| {
        file.to_str().ok_or_else(|| syn::Error::new(anchor.whole(), format!("the path {file:?} is not UTF-8")))
    });
    let files = files.collect::<syn::Result<Vec<_>>>()?;
    // `include_bytes!` is how stable Rust learns that a crate depends on a file.
    let extras = quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#files);)* #(#warnings)*);
    let functions = arguments.functions.into_iter().map(|function| function.value);
    Ok(unit::expression(&module.code.parse()?, &extras, &unit.options, functions))
}

/// Each warning to give, after its heading. `wanted` is the option `warnings`.
fn chosen_warnings<T>(
    module: &Module<T>,
    is_wrapped: bool,
    wanted: Option<bool>,
) -> impl Iterator<Item = (&'static str, &Diagnostic)> {
    let lints = module.lints.iter().filter_map(move |lint| match lint.topic {
        Some(Topic::UndefinedFunction) => Some(("FatalIfReached", lint)),
        Some(Topic::Format) => Some(("DubiousFormat", lint)),
        _ => (wanted == Some(true)).then_some(("DubiousAwk", lint)),
    });
    let fatal = module.fatal_if_reached.iter().map(|warning| ("FatalIfReached", warning));
    let braces = module.lost_action.iter().filter(move |_| is_wrapped).map(|warning| ("PatternNotAction", warning));
    lints.chain(fatal).chain(braces).filter(move |_| wanted != Some(false))
}

/// Runs `job` on a large stack. rustc's tokens exist only on rustc's thread, so `proc_macro2` makes its own meanwhile.
fn off_rustc_thread<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    struct Forced;
    impl Drop for Forced {
        fn drop(&mut self) {
            proc_macro2::fallback::unforce();
        }
    }
    proc_macro2::fallback::force();
    let _forced = Forced;
    on_large_stack(job)
}
