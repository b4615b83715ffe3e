//! What `--lint` and `LINT` ask for, and the checks that a linted program makes as it runs.

/// Which warnings are given while lint is on, and what follows from them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LintLevel {
    /// All of them.
    #[default]
    All,
    /// All of them, as fatal errors.
    Fatal,
    /// Not those about what is only pointless, such as a substring of no length.
    Invalid,
    /// Not those about gawk's extensions.
    NoExtensions,
}

impl LintLevel {
    /// Each level, under the name that `--lint=` takes.
    pub const ALL: [(&str, Self); 4] =
        [("", Self::All), ("fatal", Self::Fatal), ("invalid", Self::Invalid), ("no-ext", Self::NoExtensions)];

    /// The level called `name`.
    pub fn find(name: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|(known, _)| known.as_bytes() == name).map(|(_, level)| level)
    }

    /// Its name, which is empty for [`Self::All`].
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}

/// What a value is expected to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// Anything that has been assigned.
    Set,
    /// A number, or input that looks like one.
    Number,
    /// A string or an array.
    Text,
    /// The number of a field that the record has.
    Field,
}

impl Check {
    const ALL: [(&str, Self); 4] =
        [("set", Self::Set), ("number", Self::Number), ("string", Self::Text), ("field", Self::Field)];

    /// The check that generated code calls `name`.
    pub fn find(name: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|(known, _)| known.as_bytes() == name).map(|(_, check)| check)
    }

    /// What generated code calls it.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}
