//! What to say of a character that starts no token. Most come from a word processor, a shell or another language.

use awkrt_syntax::utf8;

use super::Lexer;
use crate::compiler::diagnostic::Diagnostic;

impl Lexer<'_> {
    /// The error for the character at the lexer's position.
    pub(super) fn stray(&self) -> Diagnostic {
        let rest = self.rest();
        let span = self.span(self.at, self.at + utf8::first_len(rest));
        let (message, hint) = match utf8::first_char(rest) {
            Some(c) if c.is_ascii_graphic() => (format!("unexpected `{c}`"), self.ascii_hint(c).to_owned()),
            Some(c) => match look_alike(c) {
                Some((name, fix)) => (format!("unexpected {name} (U+{:04X})", c as u32), fix.to_owned()),
                None => (format!("unexpected character U+{:04X}", c as u32), other_hint(c)),
            },
            None => (format!("unexpected byte 0x{:02X}", rest[0]), code_page_hint(rest[0]).to_owned()),
        };
        Diagnostic::error(span, message).hint(hint)
    }

    fn ascii_hint(&self, c: char) -> &'static str {
        let (before, after) = (&self.text[..self.at], &self.rest()[1..]);
        let line_start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
        let line = before[line_start..].trim_ascii();
        let after_blanks = after.iter().find(|byte| !matches!(byte, b' ' | b'\t' | b'\r'));
        match c {
            '\'' if line.starts_with(b"awk") || line.starts_with(b"gawk") => {
                "this is a shell command: the awk program is only the part between the single quotes"
            }
            '\'' if before.trim_ascii().is_empty() => {
                "quotes around a program are for a Unix shell to remove: leave them out here"
            }
            '\'' => "awk's strings are written in double quotes",
            '`' => "to run a command use `system(\"command\")`, or `\"command\" | getline line` to read its output",
            '\\' if matches!(after_blanks, None | Some(b'\n' | b'#')) => {
                "a `\\` continues a line only as its very last character: remove what follows it"
            }
            '\\' if matches!(after, [b'$' | b'"', ..]) => {
                "this `\\` was meant for a shell, which leaves it alone inside single quotes: remove it"
            }
            '\\' => "an escape such as `\\t` belongs inside a string or a regex",
            '&' if before.ends_with(b"|") => "`|&` is a gawk extension, which this dialect does not have",
            '&' => "logical and is `&&`; bitwise and is gawk's function `and(a, b)`",
            '@' => "`@` belongs to gawk's extensions, which this dialect does not have",
            _ => "strings are joined by writing them side by side, and a file name goes in double quotes",
        }
    }
}

/// The name of a character that passes for ASCII or for nothing, and the fix.
fn look_alike(c: char) -> Option<(&'static str, &'static str)> {
    Some(match c {
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' => {
            ("typographic quote", "replace it with the plain quote `\"`")
        }
        '‘' | '’' | '‚' | '′' | '´' => {
            ("typographic quote", "awk's strings are written in plain double quotes, `\"`")
        }
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("no-break space", "replace it with an ordinary space"),
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => ("typographic space", "replace it with an ordinary space"),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' => {
            ("invisible character", "delete it")
        }
        '\u{feff}' => ("byte-order mark", "delete it: it belongs only at the start of a file"),
        '\u{85}' | '\u{2028}' | '\u{2029}' => ("line separator", "replace it with an ordinary line break"),
        '\u{2010}'..='\u{2015}' | '−' => {
            ("typographic dash", "replace it with `-`, or with the `--` that it came from")
        }
        '×' | '∗' => ("multiplication sign", "replace it with `*`"),
        '÷' | '⁄' | '∕' => ("division sign", "replace it with `/`"),
        '≤' => ("comparison sign", "replace it with `<=`"),
        '≥' => ("comparison sign", "replace it with `>=`"),
        '≠' => ("comparison sign", "replace it with `!=`"),
        '˜' | '∼' => ("typographic tilde", "replace it with `~`"),
        'ˆ' => ("typographic circumflex", "replace it with `^`"),
        _ => return None,
    })
}

fn other_hint(c: char) -> String {
    // The full-width forms mirror ASCII at this distance.
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    match c {
        '！'..='～' => format!("replace it with `{}`", char::from((c as u32 - FULL_WIDTH_OFFSET) as u8)),
        _ if c.is_control() => "this may be a binary file rather than an awk program".into(),
        _ => "names are made of ASCII letters, digits and `_`; other text belongs in a string or a comment".into(),
    }
}

fn code_page_hint(byte: u8) -> &'static str {
    match byte {
        0x91..=0x94 => "in Windows-1252 this is a typographic quote: replace it with the plain quote `\"`",
        0x96 | 0x97 => "in Windows-1252 this is a typographic dash: replace it with `-`",
        0xa0 => "in Latin-1 this is a no-break space (U+00A0): replace it with an ordinary space",
        _ => "bytes outside ASCII belong in a string, a regex or a comment",
    }
}
