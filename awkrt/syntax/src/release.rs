//! The ways in which gawk's releases differ from each other and from awkc's default, as data.

/// What a [`Dialect`](crate::dialect::Dialect) takes from one release of gawk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Release {
    /// The version that `PROCINFO["version"]` gives.
    pub version: &'static str,
    /// The order of `for (k in a)`.
    pub key_order: KeyOrder,
    /// `rand` gives gawk's sequence for each seed.
    pub gawk_rand: bool,
    /// The variable of `for (k in a)` is always a string. Otherwise a key that was made from a number compares as one.
    pub string_loop_keys: bool,
    /// `\u` and up to eight hexadecimal digits stand for a character.
    pub unicode_escapes: bool,
    /// In a regex, a `?` after a repeat makes it match as little as it can. Otherwise it makes it optional.
    pub lazy_repeats: bool,
    /// The parts of a regex that come first take as much as they can. Otherwise earlier alternatives are preferred.
    pub longest_groups: bool,
    /// In a regex, `{` opens an interval only before a digit, a repeat cannot come first, `^*` repeats `^`, and
    /// `---` is nothing special in brackets.
    pub strict_regexes: bool,
    /// Under `IGNORECASE`, a letter of a regex matches only its own upper and lower case, so `σ` does not match `ς`.
    pub direct_cases_only: bool,
    /// A NUL in a program, an included program file, and `a[i][j]` in POSIX give status 2, unlike other errors.
    pub fatal_refusals: bool,
    /// `0x1.8p1` is one number in a program and for `strtonum`.
    pub hexadecimal_floats: bool,
    /// A shift by 64 bits or more gives 0. Otherwise its count is taken modulo 64.
    pub long_shifts_give_zero: bool,
    /// `ord` and `chr` deal in characters. Otherwise they deal in bytes.
    pub wide_ord_and_chr: bool,
    /// A program that divides by a constant 0 is refused, even if the division is never reached.
    pub refuses_division_by_zero: bool,
    /// There is an `@nsinclude`.
    pub nsinclude: bool,
    /// An element that has been read as a scalar is one from then on, and cannot become an array.
    pub reading_settles_elements: bool,
    /// So is a variable that may be either, for its caller too.
    pub reading_settles_variables: bool,
    /// The sandbox refuses a new file as it is assigned to `ARGV`. Otherwise it does so when the file's turn comes.
    pub sandbox_guards_argv: bool,
    /// `print` of `$0` alone writes a number that was assigned to it by `OFMT`, and its text and fields follow later
    /// changes to `CONVFMT` and `FS`. Otherwise it is converted by `CONVFMT` at once.
    pub record_keeps_number: bool,
    /// The width of `%c` counts bytes when its argument is a number.
    pub char_code_width_in_bytes: bool,
    /// The start of a match or a group counts bytes when that is empty.
    pub empty_match_start_in_bytes: bool,
    /// An integer conversion does not take a fraction for 0, so `%.0x` of 0.5 has a digit and `%#x` a prefix.
    pub fractions_are_not_zero: bool,
    /// `%+.0d` of 0 or a fraction is empty, `#` never gives an empty number, and `%#.3o` pads before it adds its `0`.
    /// Otherwise these are as in C.
    pub own_integer_flags: bool,
    /// Out of an integer conversion's range, a precision still turns the flag `0` off, and `%u` still ignores `#`.
    pub integer_flags_out_of_range: bool,
    /// Where a numeric conversion gives infinity and NaN a sign, it ignores the width.
    pub unpadded_infinity: bool,
    /// Under `-M`, numeric conversions of infinity and NaN ignore the width.
    pub unpadded_big_infinity: bool,
    /// Numeric conversions give infinity and NaN a sign even under `--posix`.
    pub always_signs_infinity: bool,
}

/// The order in which `for (k in a)` visits an array that is not sorted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeyOrder {
    /// Non-negative integers ascending, then the other keys as first inserted.
    Own,
    /// That of the hash tables of gawk 5.2.1.
    Gawk52,
    /// That of the hash tables of gawk 5.4.1.
    Gawk54,
    /// That of gawk 5.2.1 under `-M`, which keeps every key as a string.
    Gawk52Strings,
    /// The same for gawk 5.4.1.
    Gawk54Strings,
}

impl KeyOrder {
    /// Whether keys that are whole numbers are kept apart from the others.
    pub fn has_integers(self) -> bool {
        !matches!(self, Self::Gawk52Strings | Self::Gawk54Strings)
    }
}

impl Release {
    /// gawk 5.2.1 without its quirks, and with what later releases add where that changes no meaning.
    pub const DEFAULT: Self = Self {
        version: "5.2.1",
        key_order: KeyOrder::Own,
        gawk_rand: false,
        string_loop_keys: false,
        unicode_escapes: false,
        lazy_repeats: false,
        longest_groups: false,
        strict_regexes: false,
        direct_cases_only: false,
        fatal_refusals: false,
        hexadecimal_floats: false,
        long_shifts_give_zero: false,
        wide_ord_and_chr: false,
        refuses_division_by_zero: false,
        nsinclude: true,
        reading_settles_elements: false,
        reading_settles_variables: false,
        sandbox_guards_argv: false,
        record_keeps_number: false,
        char_code_width_in_bytes: false,
        empty_match_start_in_bytes: false,
        fractions_are_not_zero: false,
        own_integer_flags: false,
        integer_flags_out_of_range: false,
        unpadded_infinity: false,
        unpadded_big_infinity: true,
        always_signs_infinity: false,
    };

    /// gawk 5.2.1.
    pub const GAWK_5_2: Self = Self {
        key_order: KeyOrder::Gawk52,
        gawk_rand: true,
        refuses_division_by_zero: true,
        nsinclude: false,
        fatal_refusals: true,
        reading_settles_variables: true,
        sandbox_guards_argv: true,
        char_code_width_in_bytes: true,
        empty_match_start_in_bytes: true,
        fractions_are_not_zero: true,
        own_integer_flags: true,
        unpadded_infinity: true,
        ..Self::DEFAULT
    };

    /// gawk 5.4.1.
    pub const GAWK_5_4: Self = Self {
        version: "5.4.1",
        key_order: KeyOrder::Gawk54,
        gawk_rand: true,
        string_loop_keys: true,
        unicode_escapes: true,
        lazy_repeats: true,
        longest_groups: true,
        strict_regexes: true,
        direct_cases_only: true,
        fatal_refusals: true,
        hexadecimal_floats: true,
        long_shifts_give_zero: true,
        wide_ord_and_chr: true,
        refuses_division_by_zero: false,
        nsinclude: true,
        reading_settles_elements: true,
        reading_settles_variables: true,
        sandbox_guards_argv: true,
        record_keeps_number: true,
        char_code_width_in_bytes: true,
        empty_match_start_in_bytes: false,
        fractions_are_not_zero: true,
        own_integer_flags: false,
        integer_flags_out_of_range: true,
        unpadded_infinity: false,
        unpadded_big_infinity: false,
        always_signs_infinity: true,
    };
}
