//! The ways in which awks differ, as data. Code tests a switch, never a dialect's name.

use crate::lint::LintLevel;
use crate::release::{KeyOrder, Release};

/// The behaviour of one awk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dialect {
    /// gawk's keywords, operators, functions, variables, regex operators, `/dev/fd/N`, `/inet` and `%N$`.
    pub gawk_extensions: bool,
    /// What most awks add to POSIX: `**`, `\x`, `/dev/stdout` and its kin, `%ld`, a newline after `?` and `:`.
    pub common_extensions: bool,
    /// `func` stands for `function`.
    pub func_keyword: bool,
    /// `systime`, `strftime` and `mktime` are built in.
    pub time_functions: bool,
    /// An `RS` of several characters is a regex. Otherwise only its first character counts.
    pub regex_record_separator: bool,
    /// An octal or hexadecimal escape in a regex is an ordinary character. Otherwise `\52` is the operator `*`.
    pub literal_regex_escapes: bool,
    /// In a regex, `*`, `+`, `?` or `{` with nothing to repeat is an ordinary character. Otherwise it is an error.
    pub literal_leading_repeat: bool,
    /// String functions count characters in a UTF-8 locale.
    pub multibyte: bool,
    /// Numbers use the locale's decimal point without being asked to.
    pub locale_numbers: bool,
    /// Strings are ordered as the locale collates them.
    pub locale_order: bool,
    /// Infinity, NaN and hexadecimal numbers are read and written as C's `strtod` and `printf` do.
    pub c_numbers: bool,
    /// Outside `printf`'s numeric conversions, infinity and NaN always have a sign, as in `+inf`.
    pub signed_infinity: bool,
    /// Backslashes in the replacement text of `sub` follow POSIX, where `\\` is always one backslash.
    pub posix_replacement: bool,
    /// What `system` returns.
    pub system_status: SystemStatus,
    /// `close` of a pipe returns the command's status. Otherwise it returns 0.
    pub close_returns_status: bool,
    /// `fflush()` flushes every stream. Otherwise it flushes standard output alone.
    pub fflush_flushes_all: bool,
    /// Changes to `ENVIRON` reach commands.
    pub exports_environ: bool,
    /// In a string or a value on the command line, a backslash that starts no escape stays. Otherwise it is dropped.
    pub keeps_stray_backslash: bool,
    /// `printf` with no arguments does nothing. Otherwise it is an error.
    pub bare_printf: bool,
    /// While `RS` is empty and `FS` a blank, `split` by a regex skips blanks at the start and an empty part at the end.
    pub paragraphs_trim_split: bool,
    /// What differs between gawk's releases.
    pub release: Release,
}

/// How `system` reports the end of a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SystemStatus {
    /// The exit status, 256 + the signal, or 512 + the signal after a core dump.
    Decoded,
    /// The status as `wait` gives it.
    Raw,
    /// The status as `wait` gives it, divided by 256.
    Divided,
}

impl Dialect {
    /// GNU awk, the default.
    pub const GAWK: Self = Self {
        gawk_extensions: true,
        common_extensions: true,
        func_keyword: true,
        time_functions: true,
        regex_record_separator: true,
        literal_regex_escapes: false,
        literal_leading_repeat: true,
        multibyte: true,
        locale_numbers: false,
        locale_order: false,
        c_numbers: false,
        signed_infinity: true,
        posix_replacement: false,
        system_status: SystemStatus::Decoded,
        close_returns_status: true,
        fflush_flushes_all: true,
        exports_environ: true,
        keeps_stray_backslash: false,
        bare_printf: false,
        paragraphs_trim_split: true,
        release: Release::DEFAULT,
    };

    /// BWK awk, as `gawk --traditional` follows it.
    pub const TRADITIONAL: Self = Self {
        gawk_extensions: false,
        time_functions: false,
        literal_regex_escapes: true,
        system_status: SystemStatus::Divided,
        bare_printf: true,
        ..Self::GAWK
    };

    /// `gawk --posix`.
    pub const POSIX: Self = Self {
        common_extensions: false,
        func_keyword: false,
        regex_record_separator: false,
        literal_regex_escapes: false,
        literal_leading_repeat: false,
        locale_numbers: true,
        locale_order: true,
        c_numbers: true,
        posix_replacement: true,
        system_status: SystemStatus::Raw,
        close_returns_status: false,
        ..Self::TRADITIONAL
    };

    /// mawk 1.3.4.
    pub const MAWK: Self = Self {
        gawk_extensions: false,
        func_keyword: false,
        literal_regex_escapes: true,
        multibyte: false,
        c_numbers: true,
        signed_infinity: false,
        posix_replacement: true,
        fflush_flushes_all: false,
        exports_environ: false,
        keeps_stray_backslash: true,
        paragraphs_trim_split: false,
        ..Self::GAWK
    };

    /// gawk 5.2.1, byte for byte.
    pub const GAWK_5_2: Self = Self { release: Release::GAWK_5_2, ..Self::GAWK };
    /// Its `--traditional`.
    pub const TRADITIONAL_5_2: Self = Self { release: Release::GAWK_5_2, ..Self::TRADITIONAL };
    /// Its `--posix`.
    pub const POSIX_5_2: Self = Self { release: Release::GAWK_5_2, ..Self::POSIX };

    /// gawk 5.4.1, byte for byte.
    pub const GAWK_5_4: Self = Self { release: Release::GAWK_5_4, ..Self::GAWK };
    /// Its `--traditional`.
    pub const TRADITIONAL_5_4: Self =
        Self { release: Release::GAWK_5_4, system_status: SystemStatus::Decoded, ..Self::TRADITIONAL };
    /// Its `--posix`.
    pub const POSIX_5_4: Self = Self { release: Release::GAWK_5_4, ..Self::POSIX };

    /// Every dialect, with the name of its constant.
    pub const ALL: [(Self, &'static str); 10] = [
        (Self::GAWK, "GAWK"),
        (Self::TRADITIONAL, "TRADITIONAL"),
        (Self::POSIX, "POSIX"),
        (Self::MAWK, "MAWK"),
        (Self::GAWK_5_2, "GAWK_5_2"),
        (Self::TRADITIONAL_5_2, "TRADITIONAL_5_2"),
        (Self::POSIX_5_2, "POSIX_5_2"),
        (Self::GAWK_5_4, "GAWK_5_4"),
        (Self::TRADITIONAL_5_4, "TRADITIONAL_5_4"),
        (Self::POSIX_5_4, "POSIX_5_4"),
    ];

    /// The name of its constant, for generated code.
    pub fn constant_name(&self) -> &'static str {
        Self::ALL.iter().find(|(known, _)| known == self).map_or("GAWK", |(_, name)| name)
    }

    /// What `--posix` makes of it.
    pub fn to_posix(self) -> Self {
        self.of_same_release([Self::POSIX, Self::POSIX_5_2, Self::POSIX_5_4])
    }

    /// What `--traditional` makes of it.
    pub fn to_traditional(self) -> Self {
        self.of_same_release([Self::TRADITIONAL, Self::TRADITIONAL_5_2, Self::TRADITIONAL_5_4])
    }

    fn of_same_release(self, choices: [Self; 3]) -> Self {
        choices.into_iter().find(|choice| choice.release == self.release).unwrap_or(choices[0])
    }
}

/// What is chosen when a program is compiled, and holds for each of its runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Settings {
    /// The awk to behave as.
    pub dialect: Dialect,
    /// Commands, redirections and additions to `ARGV` are fatal errors.
    pub sandbox: bool,
    /// Dubious operations get a warning at run time.
    pub lint: bool,
    /// Which of them, while `lint` is on.
    pub lint_level: LintLevel,
    /// What the original awk lacks gets a warning.
    pub lint_old: bool,
    /// Data such as `0x1F` and `017` is hexadecimal and octal.
    pub non_decimal_data: bool,
    /// Numbers may be of any size, as under `gawk -M`. The runtime needs its feature `bignum` for that.
    pub bignum: bool,
}

impl Settings {
    /// What holds when nothing is asked for.
    pub const DEFAULT: Self = Self {
        dialect: Dialect::GAWK,
        sandbox: false,
        lint: false,
        lint_level: LintLevel::All,
        lint_old: false,
        non_decimal_data: false,
        bignum: false,
    };

    /// The order of `for (k in a)`.
    pub fn key_order(&self) -> KeyOrder {
        match self.dialect.release.key_order {
            KeyOrder::Gawk52 if self.bignum => KeyOrder::Gawk52Strings,
            KeyOrder::Gawk54 if self.bignum => KeyOrder::Gawk54Strings,
            order => order,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::DEFAULT
    }
}
