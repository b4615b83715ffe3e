//! Splits a command line into options, program text and operands, as gawk does.
//!
//! `awkc run` and the executable that it starts both read the same words with this module, so they cannot disagree
//! about them. The first word that is not a known option ends the options, and is left for the script.

use std::borrow::Cow;

use crate::message::quoted;

/// Which options a command line may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Syntax {
    /// Those that act at run time, written out in full.
    Executable,
    /// None: every word is the script's, as after gawk's `-E`.
    Script,
    /// All of gawk's, with the program among them.
    Awk,
}

/// The meaning of an option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named after its long option")]
pub enum Flag {
    FieldSeparator,
    Assign,
    Bytes,
    Csv,
    Text,
    Jobs,
    UseLcNumeric,
    Interactive,
    Help,
    File,
    Source,
    Exec,
    Include,
    Load,
    Posix,
    Traditional,
    Dialect,
    Sandbox,
    Lint,
    LintOld,
    Bignum,
    NonDecimalData,
    DumpVariables,
    GenPot,
    Profile,
    Version,
    Copyright,
    /// An option that changes nothing which a program can see, in gawk either.
    Inert,
    /// An option of gawk or mawk that awkc does not offer, and what it stands for.
    Refused(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Nothing,
    Value,
    /// A value only if it is in the same word.
    Attached,
}

/// Where an option is known.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// In gawk, where its long name may be shortened.
    Gawk,
    /// In awkc alone. It is never shortened, as gawk would hand such a word to the script.
    Awkc,
    /// In mawk, after `-W`.
    Mawk,
}

/// Short name (0 for none), long name, meaning, value and origin.
struct Spec(u8, &'static str, Flag, Takes, Origin);

const RUN_TIME: &[Spec] = &[
    Spec(b'F', "field-separator", Flag::FieldSeparator, Takes::Value, Origin::Gawk),
    Spec(b'v', "assign", Flag::Assign, Takes::Value, Origin::Gawk),
    Spec(b'b', "characters-as-bytes", Flag::Bytes, Takes::Nothing, Origin::Gawk),
    Spec(0, "use-lc-numeric", Flag::UseLcNumeric, Takes::Nothing, Origin::Gawk),
    Spec(0, "help", Flag::Help, Takes::Nothing, Origin::Gawk),
    Spec(0, "csv", Flag::Csv, Takes::Nothing, Origin::Awkc),
    Spec(0, "text", Flag::Text, Takes::Nothing, Origin::Awkc),
    Spec(0, "jobs", Flag::Jobs, Takes::Value, Origin::Awkc),
];

const AWK_ONLY: &[Spec] = &[
    Spec(b'N', "use-lc-numeric", Flag::UseLcNumeric, Takes::Nothing, Origin::Gawk),
    Spec(b'k', "csv", Flag::Csv, Takes::Nothing, Origin::Awkc),
    Spec(b'h', "usage", Flag::Help, Takes::Nothing, Origin::Gawk),
    Spec(b'f', "file", Flag::File, Takes::Value, Origin::Gawk),
    Spec(b'e', "source", Flag::Source, Takes::Value, Origin::Gawk),
    Spec(b'E', "exec", Flag::Exec, Takes::Value, Origin::Gawk),
    Spec(b'i', "include", Flag::Include, Takes::Value, Origin::Gawk),
    Spec(b'l', "load", Flag::Load, Takes::Value, Origin::Gawk),
    Spec(b'P', "posix", Flag::Posix, Takes::Nothing, Origin::Gawk),
    Spec(b'c', "traditional", Flag::Traditional, Takes::Nothing, Origin::Gawk),
    Spec(0, "dialect", Flag::Dialect, Takes::Value, Origin::Awkc),
    Spec(b'S', "sandbox", Flag::Sandbox, Takes::Nothing, Origin::Gawk),
    Spec(b'L', "lint", Flag::Lint, Takes::Attached, Origin::Gawk),
    Spec(b'V', "version", Flag::Version, Takes::Nothing, Origin::Gawk),
    Spec(b'C', "copyright", Flag::Copyright, Takes::Nothing, Origin::Gawk),
    Spec(b'O', "optimize", Flag::Inert, Takes::Nothing, Origin::Gawk),
    Spec(b's', "no-optimize", Flag::Inert, Takes::Nothing, Origin::Gawk),
    Spec(b'r', "re-interval", Flag::Inert, Takes::Nothing, Origin::Gawk),
    Spec(b'M', "bignum", Flag::Bignum, Takes::Nothing, Origin::Gawk),
    Spec(b'D', "debug", Flag::Refused("the debugger"), Takes::Attached, Origin::Gawk),
    Spec(b'p', "profile", Flag::Profile, Takes::Attached, Origin::Gawk),
    Spec(b'o', "pretty-print", Flag::Refused("the pretty-printer"), Takes::Attached, Origin::Gawk),
    Spec(b'd', "dump-variables", Flag::DumpVariables, Takes::Attached, Origin::Gawk),
    Spec(b'g', "gen-pot", Flag::GenPot, Takes::Nothing, Origin::Gawk),
    Spec(b'I', "trace", Flag::Refused("a trace of byte code"), Takes::Nothing, Origin::Gawk),
    Spec(b'n', "non-decimal-data", Flag::NonDecimalData, Takes::Nothing, Origin::Gawk),
    Spec(b't', "lint-old", Flag::LintOld, Takes::Nothing, Origin::Gawk),
    Spec(0, "persist", Flag::Refused("persistent memory"), Takes::Attached, Origin::Gawk),
    Spec(0, "interactive", Flag::Interactive, Takes::Nothing, Origin::Mawk),
    Spec(0, "posix_space", Flag::Refused("mawk's narrower white space"), Takes::Nothing, Origin::Mawk),
    Spec(0, "random", Flag::Refused("a seed on the command line"), Takes::Attached, Origin::Mawk),
    Spec(0, "sprintf", Flag::Inert, Takes::Attached, Origin::Mawk),
];

/// One option of a command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Given<'a> {
    /// Its meaning.
    pub flag: Flag,
    /// Its value, which is empty if it has none.
    pub value: &'a [u8],
    short: u8,
    long: &'static str,
}

impl Given<'_> {
    /// Its spellings, for a message.
    pub fn name(&self) -> String {
        match self.short {
            0 => format!("--{}", self.long),
            short => format!("-{} (--{})", char::from(short), self.long),
        }
    }
}

/// A command line, less the command's name.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct CommandLine<'a> {
    /// The options, in order.
    pub options: Vec<Given<'a>>,
    /// The first operand, if it stands where an option could and may be one of the script's own.
    pub unknown: Option<&'a [u8]>,
    /// The program, where it is the first operand.
    pub program: Option<&'a [u8]>,
    /// What goes to `ARGV`.
    pub operands: &'a [Vec<u8>],
}

impl<'a> CommandLine<'a> {
    /// Splits `words`.
    ///
    /// # Errors
    /// A message, if an option lacks its value, or if an unknown one stands where the program should.
    pub fn parse(words: &'a [Vec<u8>], syntax: Syntax) -> Result<Self, String> {
        let mut line = Self { operands: words, ..Self::default() };
        if syntax == Syntax::Script {
            return Ok(Self { unknown: words.first().map(Vec::as_slice), ..line });
        }
        while !line.has(Flag::Exec) {
            let Some((word, rest)) = line.operands.split_first() else { break };
            let mut scanner = Scanner { syntax, rest, found: Vec::new() };
            let known = match word.as_slice() {
                b"--" => {
                    line.operands = rest;
                    break;
                }
                [b'-', b'-', name @ ..] => scanner.long(name, false)?,
                [b'-', letters @ ..] if !letters.is_empty() => scanner.short(letters)?,
                _ => break,
            };
            if !known {
                line.unknown = Some(word);
                break;
            }
            line.options.append(&mut scanner.found);
            line.operands = scanner.rest;
        }
        if syntax == Syntax::Awk && ![Flag::File, Flag::Source, Flag::Exec].into_iter().any(|flag| line.has(flag)) {
            if let Some(word) = line.unknown {
                return Err(format!("unknown option {}", quoted(word)));
            }
            if let Some((program, rest)) = line.operands.split_first() {
                (line.program, line.operands) = (Some(program.as_slice()), rest);
            }
        }
        Ok(line)
    }

    /// Whether an option with this meaning is given.
    pub fn has(&self, flag: Flag) -> bool {
        self.options.iter().any(|given| given.flag == flag)
    }

    /// A name for the source file `name` that does not say where it lies, if this line says so.
    ///
    /// `awkc run` builds with such names, so that one executable serves every copy of a script.
    pub fn conceal(&self, name: &str) -> Option<String> {
        let scripts = || self.scripts().enumerate();
        let itself = scripts().find(|(_, script)| script == name).map(|(index, _)| format!("\0{index}"));
        let beside = |(index, script): (usize, Cow<'_, str>)| {
            Some(format!("\0{index}/{}", name.strip_prefix(folder_of(&script)?)?))
        };
        itself.or_else(|| scripts().find_map(beside))
    }

    /// What a name from [`conceal`](Self::conceal) stands for on this line. Any other name gives `None`.
    pub fn reveal(&self, name: &str) -> Option<String> {
        let name = name.strip_prefix('\0')?;
        let script = |index: &str| self.scripts().nth(index.parse().ok()?);
        match name.split_once('/') {
            Some((index, rest)) => Some(format!("{}{rest}", folder_of(&script(index)?).unwrap_or_default())),
            None => script(name).map(Cow::into_owned),
        }
    }

    fn scripts(&self) -> impl Iterator<Item = Cow<'a, str>> {
        let files = self.options.iter().filter(|given| matches!(given.flag, Flag::File | Flag::Exec | Flag::Include));
        files.map(|given| String::from_utf8_lossy(given.value))
    }
}

/// Reads the options in one word. Its methods return whether it knew them all.
struct Scanner<'a> {
    syntax: Syntax,
    rest: &'a [Vec<u8>],
    found: Vec<Given<'a>>,
}

impl<'a> Scanner<'a> {
    fn specs(&self) -> impl Iterator<Item = &'static Spec> + use<> {
        RUN_TIME.iter().chain(if self.syntax == Syntax::Awk { AWK_ONLY } else { &[] })
    }

    fn short(&mut self, mut letters: &'a [u8]) -> Result<bool, String> {
        while let Some((&letter, tail)) = letters.split_first() {
            let attached = Some(tail).filter(|tail| !tail.is_empty());
            if letter == b'W' && self.syntax == Syntax::Awk {
                let name = attached.or_else(|| self.next_word()).ok_or("the option -W needs a value")?;
                return if self.long(name, true)? { Ok(true) } else { Err(format!("unknown -W {}", quoted(name))) };
            }
            let Some(spec) = self.specs().find(|spec| spec.0 == letter && letter != 0) else { return Ok(false) };
            if spec.3 != Takes::Nothing {
                return self.accept(spec, attached);
            }
            self.accept(spec, None)?;
            letters = tail;
        }
        Ok(true)
    }

    fn long(&mut self, word: &'a [u8], after_w: bool) -> Result<bool, String> {
        let (name, attached) = split_at_equals(word).map_or((word, None), |(name, value)| (name, Some(value)));
        let visible = || self.specs().filter(move |spec| after_w || spec.4 != Origin::Mawk);
        let shortened = || {
            let mut fitting = visible().filter(|spec| spec.4 != Origin::Awkc && spec.1.as_bytes().starts_with(name));
            let first = fitting.next().filter(|_| self.syntax == Syntax::Awk)?;
            fitting.all(|other| other.2 == first.2).then_some(first)
        };
        match visible().find(|spec| spec.1.as_bytes() == name).or_else(shortened) {
            Some(spec) if spec.3 != Takes::Nothing || attached.is_none() => self.accept(spec, attached),
            _ => Ok(false),
        }
    }

    fn accept(
        &mut self,
        &Spec(short, long, flag, takes, _): &Spec,
        attached: Option<&'a [u8]>,
    ) -> Result<bool, String> {
        let mut given = Given { flag, value: attached.unwrap_or_default(), short, long };
        if takes == Takes::Value && attached.is_none() {
            given.value = self.next_word().ok_or_else(|| format!("the option {} needs a value", given.name()))?;
        }
        self.found.push(given);
        Ok(true)
    }

    fn next_word(&mut self) -> Option<&'a [u8]> {
        let (word, rest) = self.rest.split_first()?;
        self.rest = rest;
        Some(word)
    }
}

/// The folder of `path`, with its slash.
fn folder_of(path: &str) -> Option<&str> {
    path.rfind(std::path::is_separator).map(|slash| &path[..=slash])
}

fn split_at_equals(word: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = word.iter().position(|&byte| byte == b'=')?;
    Some((&word[..at], &word[at + 1..]))
}

/// Splits the value of `-v` into a variable's name and its text.
///
/// # Errors
/// A message, if it is not `name=value` or `namespace::name=value`.
pub fn assignment(word: &[u8]) -> Result<(String, Vec<u8>), String> {
    let is_identifier = |part: &str| {
        part.starts_with(|c: char| !c.is_ascii_digit()) && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let (name, value) = split_at_equals(word).ok_or_else(|| format!("-v takes name=value, not {}", quoted(word)))?;
    match str::from_utf8(name) {
        Ok(name) if name.splitn(2, "::").all(is_identifier) => Ok((name.to_owned(), value.to_vec())),
        _ => Err(format!("-v cannot set {}, which is not the name of a variable", quoted(name))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The options, the program and the operands of `line`, parted by bars.
    fn split(syntax: Syntax, line: &str) -> Result<String, String> {
        let words: Vec<Vec<u8>> = line.split(' ').map(Vec::from).collect();
        let line = CommandLine::parse(&words, syntax)?;
        let options: Vec<_> =
            line.options.iter().map(|it| format!("{}={}", it.long, it.value.escape_ascii())).collect();
        let program = line.program.unwrap_or_default().escape_ascii();
        Ok(format!("{}|{program}|{}", options.join(" "), line.operands.join(&b' ').escape_ascii()))
    }

    #[test]
    fn awk_takes_clusters_long_forms_and_abbreviations() {
        for (line, expected) in [
            ("-bF: -v a=1 prog -v x", "characters-as-bytes= field-separator=: assign=a=1|prog|-v x"),
            ("--field-sep , --assign=a=1 -- -1 in", "field-separator=, assign=a=1|-1|in"),
            ("-W posix -Wlint=invalid -L prog -", "posix= lint=invalid lint=|prog|-"),
            ("-kW interactive prog", "csv= interactive=|prog|"),
            ("-i lib prog -- in", "include=lib|prog|-- in"),
            ("-E tool -v --help", "exec=tool||-v --help"),
        ] {
            assert_eq!(split(Syntax::Awk, line).unwrap(), expected);
        }
    }

    #[test]
    fn an_unknown_option_ends_the_options() {
        assert_eq!(split(Syntax::Awk, "-f a -x -v b").unwrap(), "file=a||-x -v b");
        assert_eq!(split(Syntax::Awk, "-f a --tex --csv").unwrap(), "file=a||--tex --csv");
        assert_eq!(split(Syntax::Awk, "-f a --interactive").unwrap(), "file=a||--interactive");
        assert_eq!(split(Syntax::Executable, "--csv -f x -b").unwrap(), "csv=||-f x -b");
        assert_eq!(split(Syntax::Executable, "-k").unwrap(), "||-k");
        assert_eq!(split(Syntax::Executable, "-bad").unwrap(), "||-bad");
        assert_eq!(split(Syntax::Executable, "--field x").unwrap(), "||--field x");
        assert_eq!(split(Syntax::Script, "-- -F :").unwrap(), "||-- -F :");
    }

    #[test]
    fn a_concealed_name_follows_its_script() {
        let words = |line: &str| line.split(' ').map(Vec::from).collect::<Vec<_>>();
        let (first, second) = (words("-f a.awk -f one/p.awk"), words("-v x=1 -f b.awk -E /two/q"));
        let [first, second] = [&first, &second].map(|words| CommandLine::parse(words, Syntax::Awk).unwrap());
        let moved = |name| second.reveal(&first.conceal(name)?);
        assert_eq!(moved("a.awk").unwrap(), "b.awk");
        assert_eq!(moved("one/p.awk").unwrap(), "/two/q");
        assert_eq!(moved("one/lib/x.awk").unwrap(), "/two/lib/x.awk");
        assert_eq!((first.conceal("other/x.awk"), second.reveal("cmd. line")), (None, None));
    }

    #[test]
    fn mistakes_are_named() {
        assert_eq!(split(Syntax::Awk, "-x prog").unwrap_err(), "unknown option \"-x\"");
        assert_eq!(split(Syntax::Executable, "--jobs").unwrap_err(), "the option --jobs needs a value");
        assert_eq!(assignment(b"a::b=c=d").unwrap(), ("a::b".to_owned(), b"c=d".to_vec()));
        for bad in ["a", "=1", "1a=1", "a b=1", "a::=1", "a::b::c=1", "é=1"] {
            assert!(assignment(bad.as_bytes()).is_err(), "{bad}");
        }
    }
}
