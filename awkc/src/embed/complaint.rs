//! Diagnostics in, tokens that make rustc report them out.

use std::fmt::Write;
use std::ops::Range;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::report::{self, Style};
use crate::compiler::source::Sources;

/// The Rust tokens that stand for a program.
pub enum Anchor {
    /// A string or a path. Stable Rust cannot point inside it, so each message draws the awk itself.
    Literal(Span),
    /// Bare awk, and where each token lies in the first of the sources.
    Tokens(Vec<(Range<usize>, Span)>),
}

impl Anchor {
    /// Where to report what has no place in the awk.
    pub fn whole(&self) -> Span {
        if let Self::Literal(span) = self { *span } else { Span::call_site() }
    }

    /// One error for each diagnostic.
    pub fn errors(&self, diagnostics: &[Diagnostic], sources: &Sources) -> syn::Error {
        let errors = diagnostics.iter().map(|diagnostic| {
            let ([first, last], message) = self.present(diagnostic, sources);
            // Stable Rust cannot join spans, but rustc underlines from the first token of an error to its last.
            syn::Error::new_spanned(
                TokenStream::from_iter([quote_spanned!(first=> _), quote_spanned!(last=> _)]),
                message,
            )
        });
        let all = errors.reduce(|mut all, next| {
            all.combine(next);
            all
        });
        all.unwrap_or_else(|| syn::Error::new(self.whole(), "the awk program is not valid"))
    }

    /// An item that draws a warning. The use of something deprecated is the only one that a stable macro can cause, so
    /// its `heading` is the name of a type.
    pub fn warning(&self, heading: &str, diagnostic: &Diagnostic, sources: &Sources) -> TokenStream {
        let ([first, _], message) = self.present(diagnostic, sources);
        let used = Ident::new(heading, first);
        quote! {
            const _: () = {
                #[deprecated = #message]
                struct #used {}
                let _ = #used {};
            };
        }
    }

    /// The first and last tokens at fault, and what to say of them.
    fn present(&self, diagnostic: &Diagnostic, sources: &Sources) -> ([Span; 2], String) {
        match self {
            Self::Tokens(tokens) if !tokens.is_empty() && sources.file(diagnostic.span).start == 0 => {
                let (start, end) = (diagnostic.span.start as usize, diagnostic.span.end as usize);
                // A line end, or the end of the text, is blamed on the token before it.
                let token_at =
                    |offset| tokens[tokens.partition_point(|(it, _)| it.start <= offset).saturating_sub(1)].1;
                ([token_at(start), token_at(end.saturating_sub(1).max(start))], in_words(diagnostic, sources))
            }
            _ => {
                let drawn = report::render(diagnostic, sources, Style::Human { colour: false });
                let without_severity = drawn.split_once(": ").map_or(&*drawn, |(_, rest)| rest);
                ([self.whole(); 2], without_severity.into())
            }
        }
    }
}

fn in_words(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let mut words = diagnostic.message.clone();
    for (span, label) in &diagnostic.labels {
        let (file, line, _) = sources.locate(*span);
        _ = write!(words, "\nnote: {file}:{line}: {label}");
    }
    words.extend(diagnostic.hint.iter().flat_map(|hint| ["\nhelp: ", hint]));
    words
}

/// An expression that reports `error` and has the type of a program, so that its uses draw no further errors.
pub fn failed(error: syn::Error) -> TokenStream {
    let errors = error.into_compile_error();
    quote!({
        #errors
        const fn invalid() -> ::awkrt::Program {
            ::core::unreachable!()
        }
        invalid()
    })
}
