//! What the system knows of a locale. The locale of the process is never changed.

pub use super::platform::SystemLocale;

/// The part of a locale that one variable of the environment chooses.
#[derive(Clone, Copy, Debug)]
pub enum Category {
    Characters,
    Numbers,
    Order,
    Time,
}

/// The character classes of POSIX.
pub const CLASSES: [&str; 12] =
    ["alnum", "alpha", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space", "upper", "xdigit"];

/// What each byte is, taken as a character.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Charset {
    /// The upper case of each byte.
    pub upper: [u8; 256],
    /// The lower case of each byte.
    pub lower: [u8; 256],
    /// The members of each of the [`CLASSES`].
    pub(super) classes: [[bool; 256]; CLASSES.len()],
}

impl Charset {
    /// The members of a class such as `alpha`.
    pub fn class(&self, name: &str) -> Option<&[bool; 256]> {
        CLASSES.iter().position(|known| *known == name).map(|index| &self.classes[index])
    }
}

/// How a locale writes numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Punctuation {
    /// What comes before the fraction.
    pub decimal_point: u8,
    /// What comes between groups of digits. It is empty if they are not grouped.
    pub thousands_separator: Vec<u8>,
    /// The sizes of the groups from the right, as C has them: the last repeats, and 127 or more ends the grouping.
    pub grouping: Vec<u8>,
}

/// What a calendar and a clock show.
pub struct WallTime<'a> {
    pub year: i32,
    /// From 1.
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    /// From 0, which is Sunday.
    pub weekday: u8,
    /// From 0.
    pub year_day: u16,
    pub is_summer: bool,
    pub seconds_east: i64,
    pub zone_name: &'a str,
}

/// The words and formats of a locale's dates.
#[derive(Debug)]
pub struct DateWords {
    /// Each name in full, and then short.
    pub weekdays: [[Vec<u8>; 2]; 7],
    pub months: [[Vec<u8>; 2]; 12],
    /// Before noon and after.
    pub halves: [Vec<u8>; 2],
    /// Each of `c`, `r`, `x` and `X`, with the format that it is short for.
    pub formats: [(u8, Vec<u8>); 4],
}
