//! Bare awk: Rust tokens and the source text around them in, the awk that was written out.
//!
//! Tokens alone do not say enough, since blanks and line ends mean something to awk and rustc drops what it takes for
//! comments. So each token is found at its position in the source, and what lies between two tokens must be blank. The
//! text that comes out is then exactly what the user wrote.

use std::ops::Range;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::{Error, Result};

const USE_A_STRING: &str = "help: use the string form, which takes any program: awk!(r#\"...\"#)";

/// A program that was written as Rust tokens.
pub struct Bare {
    pub text: String,
    /// Where each token lies in the text, in order.
    pub tokens: Vec<(Range<usize>, Span)>,
}

/// Rebuilds the awk in `tokens`, after `padding`. `source` is the text of `around`: a macro call, or a pair of braces.
pub fn rebuild(tokens: TokenStream, around: Span, source: Option<&str>, padding: String) -> Result<Bare> {
    let (opening, body) = source.and_then(split_call).ok_or_else(|| unchecked(around))?;
    let text = padding + &"\n".repeat(opening.matches('\n').count());
    let mut reader = Reader { rest: body, around, bare: Bare { text, tokens: Vec::new() } };
    reader.stream(tokens)?;
    reader.gap(around)?;
    if reader.rest.is_empty() { Ok(reader.bare) } else { Err(unchecked(around)) }
}

/// What comes before the opening delimiter, and what lies between the delimiters.
fn split_call(source: &str) -> Option<(&str, &str)> {
    let (opening, body) = source.split_once(['(', '[', '{'])?;
    let is_plain = opening.is_empty() || (opening.trim_end().ends_with('!') && !opening.contains('/'));
    is_plain.then_some((opening, body.strip_suffix([')', ']', '}'])?))
}

fn unchecked(around: Span) -> Error {
    let cause = "this bare awk cannot be checked against its source text, as happens when another macro writes it";
    Error::new(around, format!("{cause}\n{USE_A_STRING}"))
}

struct Reader<'a> {
    /// The source that has not been matched with tokens yet.
    rest: &'a str,
    around: Span,
    bare: Bare,
}

impl Reader<'_> {
    fn stream(&mut self, tokens: TokenStream) -> Result<()> {
        tokens.into_iter().try_for_each(|token| {
            let TokenTree::Group(group) = token else { return self.token(&token.to_string(), token.span()) };
            let (open, close) = match group.delimiter() {
                Delimiter::Parenthesis => ("(", ")"),
                Delimiter::Bracket => ("[", "]"),
                Delimiter::Brace => ("{", "}"),
                Delimiter::None => return Err(unchecked(self.around)),
            };
            self.token(open, group.span_open())?;
            self.stream(group.stream())?;
            self.token(close, group.span_close())
        })
    }

    fn token(&mut self, text: &str, span: Span) -> Result<()> {
        self.gap(span)?;
        // rustc has refused the backslash and dropped it, but knows of no way out.
        if self.rest.starts_with('\\') {
            return Err(Error::new(span, format!("bare awk can have a backslash only in a string\n{USE_A_STRING}")));
        }
        if !self.rest.starts_with(text) {
            return Err(unchecked(self.around));
        }
        let start = self.bare.text.len();
        self.copy(text.len());
        self.bare.tokens.push((start..self.bare.text.len(), span));
        Ok(())
    }

    /// Copies what lies before the token at `next`.
    fn gap(&mut self, next: Span) -> Result<()> {
        loop {
            self.copy(self.rest.len() - self.rest.trim_start().len());
            let Some(mark) = ["//", "/*"].into_iter().find(|mark| self.rest.starts_with(mark)) else { return Ok(()) };
            // In a line that is all an awk comment, the two languages agree. A doc comment leaves tokens behind.
            let line = self.bare.text.rsplit('\n').next().unwrap_or_default();
            if !line.trim_start().starts_with('#') || mark == "/*" || self.rest[2..].starts_with(['/', '!']) {
                let place = self.bare.tokens.last().filter(|_| !line.trim().is_empty()).map_or(next, |(_, span)| *span);
                let comment: String =
                    self.rest.lines().next().unwrap_or_default().trim_end().chars().take(40).collect();
                let cause = format!("Rust takes `{comment}` for a comment, but in awk `{mark}` does not start one");
                return Err(Error::new(
                    place,
                    format!("{cause}\nhelp: a comment in awk starts with `#`\n{USE_A_STRING}"),
                ));
            }
            self.copy(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
    }

    fn copy(&mut self, length: usize) {
        let (copied, rest) = self.rest.split_at(length);
        self.bare.text += copied;
        self.rest = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rebuilt(tokens: &str, source: Option<&str>) -> std::result::Result<String, String> {
        let bare = rebuild(tokens.parse().unwrap(), Span::call_site(), source, String::new());
        bare.map(|bare| bare.text).map_err(|error| error.to_string())
    }

    fn written(awk: &str) -> std::result::Result<String, String> {
        rebuilt(awk, Some(&format!("path::awk! {{{awk}}}")))
    }

    #[test]
    fn the_text_is_what_was_written() {
        for awk in ["", "/a \t b/ { f(x); f (x)\n\n y++ + ++z }", r#"{ print "//", "/* é" }"#, "# see a://b\n1 "] {
            assert_eq!(written(awk).as_deref(), Ok(awk));
        }
    }

    #[test]
    fn whatever_rust_takes_for_a_comment_is_refused() {
        let regexes = ["// { print }\n", "/a/ // b\n", "/a/*2 # */\n", "/#//2\n", "{ sub(/x*/, y) } /*/ */"];
        for awk in regexes.into_iter().chain(["/// a\n1", "//! a\n1", "/** a */ 1", "# /* \n 1 */", "# a:///b\n1"]) {
            assert!(written(awk).is_err_and(|error| error.starts_with("Rust takes")), "{awk}");
        }
    }

    #[test]
    fn tokens_that_are_not_those_of_the_source_are_refused() {
        for source in [None, Some("awk!($x)"), Some("awk!(1 2)"), Some("awk!()"), Some("#[derive(1)]"), Some("1")] {
            assert!(rebuilt("1", source).is_err_and(|error| error.contains("cannot be checked")), "{source:?}");
        }
    }
}
