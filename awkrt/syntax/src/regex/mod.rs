//! The syntax of POSIX extended regular expressions, as gawk reads them. A pattern goes in and a [`Tree`] comes out.

mod bracket;
mod byte_set;
mod escapes;
mod kind;
mod parse;
mod set;
mod tree;
mod unit;

pub use self::byte_set::ByteSet;
pub use self::kind::{CodePage, Kind};
pub use self::parse::parse;
pub use self::set::Set;
pub use self::tree::{Look, Node, NodeId, SetId, Tree};
pub use self::unit::{INVALID, Unit, first_unit, last_unit};
use crate::dialect::Dialect;
use crate::message::quoted;

/// How a pattern is read and matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Flags {
    /// Pattern and text are UTF-8. Otherwise each byte is a character.
    pub utf8: bool,
    /// Upper and lower case match each other.
    pub ignore_case: bool,
    /// Which operators and escapes exist.
    pub dialect: Dialect,
}

/// Checks the syntax of a pattern whose locale is not known yet.
///
/// # Errors
/// A message, if the pattern is invalid both as bytes and as UTF-8.
pub fn check(pattern: &[u8], dialect: &Dialect) -> Result<(), String> {
    let parse = |utf8| parse(pattern, Flags { utf8, ignore_case: false, dialect: *dialect }, None).map(drop);
    parse(false).or_else(|_| parse(true)).map_err(|flaw| flaw.message(pattern))
}

/// Why a pattern is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// `a\`
    TrailingBackslash,
    /// `(a`
    UnclosedGroup,
    /// `[a`
    UnclosedBracket,
    /// `[[:vowel:]]`
    UnknownClass,
    /// `[[.ab.]]`
    LongCollatingElement,
    /// `[z-a]`
    BadRange,
    /// `[\200-\377]` in UTF-8
    RangeOfInvalidBytes,
    /// `*a` in POSIX
    NothingToRepeat,
    /// `a{2,1}`
    BadInterval,
    /// `a{99999}`
    CountTooLarge,
    /// `a*?` inside a hundred groups
    TooDeep,
    /// `(a{9999}){9999}`
    TooLarge,
}

impl Flaw {
    /// What to tell the user who wrote `pattern`.
    pub fn message(self, pattern: &[u8]) -> String {
        let cause = match self {
            Self::TrailingBackslash => "it ends with a backslash",
            Self::UnclosedGroup => "a `(` is never closed",
            Self::UnclosedBracket => "a `[` is never closed",
            Self::UnknownClass => "there is no such character class",
            Self::LongCollatingElement => "`[. .]` and `[= =]` take a single character",
            Self::BadRange => "a range must go from one character up to another",
            Self::RangeOfInvalidBytes => "a range ends in a byte that is no UTF-8 character",
            Self::NothingToRepeat => "a repeat operator has nothing before it",
            Self::BadInterval => "an interval must be {n}, {n,}, {,m} or {n,m}, with n no more than m",
            Self::CountTooLarge => &format!("a repeat count is over {}", parse::MAX_COUNT),
            Self::TooDeep => "it nests too deeply to have a lazy repeat",
            Self::TooLarge => "it is too large once its repeats are written out",
        };
        format!("invalid regex {}: {cause}", quoted(pattern))
    }
}
