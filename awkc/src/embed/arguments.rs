//! The syntax of a macro call: a program, then named options.
//!
//! ```text
//! awk!(BARE)   awk!({ BARE }, OPTIONS)   awk!("TEXT", OPTIONS)   include_awk!("PATH", OPTIONS)
//! ```
//!
//! In awk no comma can follow an action, so braces and a comma are never the start of bare awk.

use awkrt_syntax::dialect::{Dialect, Settings};
use awkrt_syntax::special::Special;
use proc_macro2::{Delimiter, Literal, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Error, Expr, Ident, Lit, LitBool, LitStr, Result, Token};

/// The program in a call of `awk!`.
pub enum Source {
    /// A string literal.
    String(Text),
    /// awk as Rust tokens.
    Bare {
        tokens: TokenStream,
        /// The braces around them, or else the whole call.
        around: Span,
        /// Whether those are braces of its own, which are not part of the awk.
        is_wrapped: bool,
    },
}

/// A string literal and its bytes.
pub struct Text {
    pub token: Literal,
    pub value: Vec<u8>,
}

/// The options of a call.
#[derive(Default)]
pub struct Arguments {
    pub settings: Settings,
    pub stoppable: bool,
    /// Whether to give all the warnings, or none. By default only near certainties are given.
    pub warnings: Option<bool>,
    /// The variables that Rust will set.
    pub variables: Vec<String>,
    pub functions: Vec<Function>,
}

/// An entry of `functions = { ... }`.
pub struct Function {
    pub name: String,
    pub span: Span,
    /// `None` for `_`, which leaves it to each run.
    pub value: Option<TokenStream>,
}

impl Arguments {
    /// Reads a call of `awk!`.
    pub fn of_awk(tokens: TokenStream) -> Result<(Source, Self)> {
        let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
        let first: Vec<TokenTree> = tokens.clone().into_iter().take_while(|token| !is_comma(token)).collect();
        let rest: TokenStream = tokens.clone().into_iter().skip(first.len()).collect();
        let first = ungrouped(first);
        let source = match &first[..] {
            [TokenTree::Literal(token)] => text(token).map(Source::String),
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::Brace && !rest.is_empty() => {
                Some(Source::Bare { tokens: group.stream(), around: group.span(), is_wrapped: true })
            }
            _ if looks_like_rust(&first) => {
                let message = "`awk!` needs the program itself, and cannot see the value of a constant or a macro\n\
                               help: write a string literal here, or read a file with `include_awk!`";
                return Err(Error::new_spanned(TokenStream::from_iter(first), message));
            }
            _ => None,
        };
        match source {
            Some(source) => Ok((source, syn::parse2(rest)?)),
            None => Ok((Source::Bare { tokens, around: Span::call_site(), is_wrapped: false }, Self::default())),
        }
    }

    /// Reads a call of `include_awk!`.
    pub fn of_include_awk(tokens: TokenStream) -> Result<(LitStr, Self)> {
        let call = |input: ParseStream| {
            let path = input.parse().map_err(|error| Error::new(error.span(), "expected a path, as a string literal"));
            Ok((path?, input.parse()?))
        };
        call.parse2(tokens)
    }

    fn option(&mut self, name: &Ident, input: ParseStream) -> Result<()> {
        let value = || input.parse::<Token![=]>().map(|_| input);
        match name.to_string().as_str() {
            "dialect" => self.settings.dialect = dialect(&value()?.parse()?)?,
            "sandbox" => self.settings.sandbox = value()?.parse::<LitBool>()?.value,
            "lint" => self.settings.lint = value()?.parse::<LitBool>()?.value,
            "bignum" => self.settings.bignum = value()?.parse::<LitBool>()?.value,
            "stoppable" => self.stoppable = value()?.parse::<LitBool>()?.value,
            "warnings" => self.warnings = Some(value()?.parse::<LitBool>()?.value),
            "variables" => {
                let input = value()?;
                let names;
                syn::bracketed!(names in input);
                let names = names.parse_terminated(Ident::parse_any, Token![,])?;
                self.variables = names.iter().map(|name| name.unraw().to_string()).collect();
            }
            "functions" => {
                let input = value()?;
                let entries;
                syn::braced!(entries in input);
                self.functions = entries.parse_terminated(Function::parse, Token![,])?.into_iter().collect();
            }
            _ => {
                let known =
                    "`dialect`, `sandbox`, `lint`, `bignum`, `stoppable`, `warnings`, `variables` and `functions`";
                return Err(Error::new(name.span(), format!("unknown option `{name}`: the options are {known}")));
            }
        }
        Ok(())
    }
}

/// `{ , NAME = VALUE } [,]`
impl Parse for Arguments {
    fn parse(input: ParseStream) -> Result<Self> {
        let (mut arguments, mut seen) = (Self::default(), Vec::new());
        while !input.is_empty() {
            input.parse::<Token![,]>()?;
            if input.is_empty() {
                break;
            }
            let name: Ident = input.parse()?;
            if seen.contains(&name) {
                return Err(Error::new(name.span(), format!("the option `{name}` is given twice")));
            }
            arguments.option(&name, input)?;
            seen.push(name);
        }
        Ok(arguments)
    }
}

/// `NAME [: EXPRESSION]` or `NAME: _`
impl Parse for Function {
    fn parse(input: ParseStream) -> Result<Self> {
        let name = Ident::parse_any(input)?;
        let value = match input.parse::<Option<Token![:]>>()? {
            Some(_) => {
                Some(input.parse::<Expr>()?).filter(|it| !matches!(it, Expr::Infer(_))).map(Expr::into_token_stream)
            }
            None => Some(name.to_token_stream()),
        };
        Ok(Self { name: name.unraw().to_string(), span: name.span(), value })
    }
}

fn dialect(name: &LitStr) -> Result<Dialect> {
    Ok(match name.value().as_str() {
        "gawk" => Dialect::GAWK,
        "gawk-5.2" => Dialect::GAWK_5_2,
        "gawk-5.4" => Dialect::GAWK_5_4,
        "posix" => Dialect::POSIX,
        "traditional" => Dialect::TRADITIONAL,
        "mawk" => Dialect::MAWK,
        _ => {
            let known = r#""gawk", "gawk-5.2", "gawk-5.4", "posix", "traditional" and "mawk""#;
            return Err(Error::new(name.span(), format!("the dialects are {known}")));
        }
    })
}

/// The tokens without the invisible groups that `macro_rules!` puts around a fragment.
fn ungrouped(tokens: Vec<TokenTree>) -> Vec<TokenTree> {
    match &tokens[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => {
            ungrouped(group.stream().into_iter().collect())
        }
        _ => tokens,
    }
}

fn text(token: &Literal) -> Option<Text> {
    let value = match Lit::new(token.clone()) {
        Lit::Str(text) if text.suffix().is_empty() => text.value().into_bytes(),
        Lit::ByteStr(text) if text.suffix().is_empty() => text.value(),
        _ => return None,
    };
    Some(Text { token: token.clone(), value })
}

/// `SOURCE` and `concat!("...")` are valid patterns in awk, but nobody means them so.
fn looks_like_rust(tokens: &[TokenTree]) -> bool {
    match tokens {
        [TokenTree::Ident(name)] => name != "length" && Special::find(&name.to_string(), &Dialect::GAWK).is_none(),
        [.., TokenTree::Ident(_), TokenTree::Punct(bang), TokenTree::Group(_)] => bang.as_char() == '!',
        _ => false,
    }
}
