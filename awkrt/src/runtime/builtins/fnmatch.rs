//! The `fnmatch` extension. The C library's function would need `setlocale` to know a character from a byte.

use crate::runtime::Runtime;

// The compiler's `fnmatch.awk` gives programs these numbers.
const PATHNAME: u32 = 1;
const NOESCAPE: u32 = 2;
const PERIOD: u32 = 4;
const LEADING_DIR: u32 = 8;
const CASEFOLD: u32 = 16;

impl Runtime<'_> {
    /// `fnmatch(glob, name, flags)`: 0 for a match, or else 1.
    pub fn fnmatch(&self, glob: &[u8], name: &[u8], flags: f64) -> f64 {
        let (glob, name) = match (str::from_utf8(glob), str::from_utf8(name)) {
            (Ok(glob), Ok(name)) if self.locale.utf8 => (glob.chars().collect(), name.chars().collect()),
            _ => (bytes_as_chars(glob), bytes_as_chars(name)),
        };
        f64::from(!Flags(flags as u32).matches(&glob, &name))
    }
}

/// Bytes beyond ASCII become private-use characters, which keep their order and have no class or case.
fn bytes_as_chars(text: &[u8]) -> Vec<char> {
    text.iter().filter_map(|&byte| char::from_u32(u32::from(byte) + if byte.is_ascii() { 0 } else { 0xe000 })).collect()
}

#[derive(Clone, Copy)]
struct Flags(u32);

impl Flags {
    fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }

    fn fold(self, c: char) -> char {
        if self.has(CASEFOLD) { c.to_lowercase().next().unwrap_or(c) } else { c }
    }

    /// Whether a wildcard may stand for the character at `at`.
    fn is_open(self, name: &[char], at: usize) -> bool {
        match name.get(at) {
            None => false,
            Some('/') => !self.has(PATHNAME),
            Some('.') => !(self.has(PERIOD) && (at == 0 || (self.has(PATHNAME) && name[at - 1] == '/'))),
            Some(_) => true,
        }
    }

    fn matches(self, mut glob: &[char], name: &[char]) -> bool {
        let mut at = 0;
        // What follows the last `*`, and where its stretch ends. No earlier one need ever take more.
        let mut star = None;
        loop {
            match glob {
                [] if name.get(at).is_none_or(|c| *c == '/' && self.has(LEADING_DIR)) => return true,
                ['*', ..] if name.get(at) == Some(&'.') && !self.is_open(name, at) => return false,
                ['*', rest @ ..] => (glob, star) = (rest, Some((rest, at))),
                _ => match (self.step(glob, name, at), star) {
                    (Some(rest), _) => (glob, at) = (rest, at + 1),
                    (None, Some((rest, end))) if self.is_open(name, end) => {
                        (glob, at, star) = (rest, end + 1, Some((rest, end + 1)));
                    }
                    (None, _) => return false,
                },
            }
        }
    }

    /// The rest of `glob`, if its first item matches the character at `at`.
    fn step<'g>(self, glob: &'g [char], name: &[char], at: usize) -> Option<&'g [char]> {
        let c = *name.get(at)?;
        let wildcard = match glob {
            ['?', rest @ ..] => Some((true, rest)),
            ['[', '!' | '^', rest @ ..] => self.bracket(rest, c).map(|(found, rest)| (!found, rest)),
            ['[', rest @ ..] => self.bracket(rest, c),
            _ => None,
        };
        match wildcard {
            Some((found, rest)) => (found && self.is_open(name, at)).then_some(rest),
            None => self.literal(glob).and_then(|(wanted, rest)| (wanted == self.fold(c)).then_some(rest)),
        }
    }

    fn literal(self, glob: &[char]) -> Option<(char, &[char])> {
        let escaped = glob.strip_prefix(&['\\']).filter(|_| !self.has(NOESCAPE));
        escaped.unwrap_or(glob).split_first().map(|(c, rest)| (self.fold(*c), rest))
    }

    /// Whether the list at the start of `glob` holds `c`, and what follows its `]`, if it has one.
    fn bracket(self, mut glob: &[char], c: char) -> Option<(bool, &[char])> {
        let mut found = false;
        loop {
            if let ['[', ':', rest @ ..] = glob
                && let Some(end) = rest.windows(2).position(|pair| pair == [':', ']'])
            {
                found |= is_in_class(&String::from_iter(&rest[..end]), c);
                glob = &rest[end + 2..];
            } else {
                let (low, rest) = self.literal(glob)?;
                let (high, rest) = match rest {
                    ['-', next, ..] if *next != ']' => self.literal(&rest[1..])?,
                    _ => (low, rest),
                };
                found |= (low..=high).contains(&self.fold(c));
                glob = rest;
            }
            if let [']', rest @ ..] = glob {
                return Some((found, rest));
            }
        }
    }
}

fn is_in_class(class: &str, c: char) -> bool {
    let is_printable = !c.is_control() && !('\u{e000}'..='\u{e0ff}').contains(&c);
    match class {
        "alnum" => c.is_alphanumeric(),
        "alpha" => c.is_alphabetic(),
        "blank" => matches!(c, ' ' | '\t'),
        "cntrl" => c.is_control(),
        "digit" => c.is_ascii_digit(),
        "graph" => is_printable && !c.is_whitespace(),
        "lower" => c.is_lowercase(),
        "print" => is_printable,
        "punct" => is_printable && !c.is_whitespace() && !c.is_alphanumeric(),
        "space" => c.is_whitespace(),
        "upper" => c.is_uppercase(),
        "xdigit" => c.is_ascii_hexdigit(),
        _ => false,
    }
}
