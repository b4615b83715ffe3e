//! Numbers, strings and regexes: where each ends, and what it stands for.

use awkrt_syntax::dialect::Dialect;
use awkrt_syntax::escape::unescape;
use awkrt_syntax::radix;

use super::{Lexer, Token, continuation};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::source::Span;

impl Lexer<'_> {
    /// A decimal number, or in gawk `0x1f` or `017`. An `e` that no digit follows starts a name.
    pub(super) fn number(&mut self) -> Result<Token, Diagnostic> {
        let start = self.at;
        if self.dialect.gawk_extensions && matches!(self.rest(), [b'0', b'x' | b'X', d, ..] if d.is_ascii_hexdigit()) {
            return self.hexadecimal();
        }
        self.skip_while(|byte| byte.is_ascii_digit());
        if self.rest().starts_with(b".") {
            self.at += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            self.at += 2;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let text = &self.text[start..self.at];
        if self.dialect.gawk_extensions && text.starts_with(b"0") && text.iter().all(|d| matches!(d, b'0'..=b'7')) {
            return Ok(Token::Number(radix::whole(text, 8)));
        }
        Ok(Token::Number(String::from_utf8_lossy(text).parse().unwrap_or_default()))
    }

    /// `0x1f`, or in gawk 5.4 `0x1.8p1`.
    fn hexadecimal(&mut self) -> Result<Token, Diagnostic> {
        let (start, text) = (self.at, self.rest());
        self.at += 2;
        self.skip_while(|byte| byte.is_ascii_hexdigit());
        let float = radix::hexadecimal_float(text, b'.').filter(|_| self.dialect.release.hexadecimal_floats);
        let Some((value, rest)) = float else { return Ok(Token::Number(radix::whole(&text[2..], 16))) };
        self.at = self.text.len() - rest.len();
        let number = &self.text[start..self.at];
        if number.contains(&b'.') && !number.iter().any(|byte| matches!(byte, b'p' | b'P')) {
            let error = Diagnostic::error(self.span(start, self.at), "this hexadecimal float has no exponent");
            return Err(error.hint("end it with `p` and a power of two, such as `p0`"));
        }
        Ok(Token::Number(value))
    }

    /// `"text"`, or gawk's `_"text"`.
    pub(super) fn string(&mut self) -> Result<Token, Diagnostic> {
        let start = self.at;
        self.skip_while(|byte| byte == b'_');
        self.at += 1;
        loop {
            match self.rest() {
                [b'"', ..] => {
                    self.at += 1;
                    return Ok(Token::String);
                }
                rest if continuation(rest).is_some() && !self.dialect.common_extensions => {
                    let span = self.span(self.at, self.at + 1);
                    return Err(Diagnostic::error(span, "POSIX awk cannot continue a string on the next line")
                        .hint("close the string before the `\\`, and open another on the next line"));
                }
                rest @ [b'\\', _, ..] => self.at += continuation(rest).unwrap_or(2),
                [] | [b'\n', ..] => return Err(self.unclosed_string(start)),
                _ => self.at += 1,
            }
        }
    }

    fn unclosed_string(&self, start: usize) -> Diagnostic {
        let text = &self.text[start..self.at];
        let hint = if String::from_utf8_lossy(text).contains(['“', '”']) {
            "a typographic quote (U+201C or U+201D) does not close a string: replace it with `\"`"
        } else if text.windows(2).any(|pair| pair == b"\\\"") {
            "`\\\"` is a quote inside the string, and does not close it: a backslash is written `\\\\`"
        } else {
            "end it with `\"` on the same line; a line break inside a string is written `\\n`"
        };
        Diagnostic::error(self.span(start, self.at), "this string is never closed").hint(hint)
    }

    /// Reads the regex that the `/` at the start of `slash` opens. Gives the text between the slashes, and the span
    /// with them. A `/` in a bracket expression does not end it.
    pub fn regex(&mut self, slash: Span) -> Result<(Vec<u8>, Span), Diagnostic> {
        let start = (slash.start - self.base) as usize;
        self.at = start + 1;
        let mut pattern = Vec::new();
        let mut brackets = 0_usize;
        loop {
            let rest = self.rest();
            if let Some(length) = continuation(rest) {
                self.at += length;
                continue;
            }
            let length = match rest {
                [] | [b'\n', ..] => return Err(self.unclosed_regex(start, brackets > 0)),
                [b'/', ..] if brackets == 0 => break,
                [b'\\', _, ..] => 2,
                [b'[', after @ ..] if brackets == 0 => {
                    brackets = 1;
                    // A `]` that comes first in the list is a member of it.
                    match after {
                        [b'^', b']', ..] => 3,
                        [b']', ..] => 2,
                        _ => 1,
                    }
                }
                [b'[', b':', ..] => {
                    brackets += 1;
                    2
                }
                [b']', ..] => {
                    brackets = brackets.saturating_sub(1);
                    1
                }
                _ => 1,
            };
            pattern.extend_from_slice(&rest[..length]);
            self.at += length;
        }
        self.at += 1;
        Ok((pattern, self.span(start, self.at)))
    }

    fn unclosed_regex(&self, start: usize, in_brackets: bool) -> Diagnostic {
        let hint = if self.text[..start].ends_with(b"/") {
            "a comment starts with `#`"
        } else if in_brackets {
            "a `[` in it has no `]`, which hides the closing `/`: a literal bracket is written `\\[`"
        } else {
            "end it with `/` on the same line; a slash inside a regex is written `\\/`"
        };
        Diagnostic::error(self.span(start, self.at), "this regex is never closed").hint(hint)
    }
}

/// The bytes that a [`Token::String`] with this text stands for.
pub fn string_value(token: &[u8], dialect: &Dialect) -> Vec<u8> {
    let quoted = token.strip_prefix(b"_").unwrap_or(token);
    unescape(quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default(), dialect, continuation)
}
