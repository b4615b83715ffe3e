//! The one description of awk's built-in functions, read by the parser, the analyses and the code generator.

use awkrt_syntax::dialect::Dialect;

/// One of gawk's bundled extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names are gawk's")]
pub enum Extension {
    Filefuncs,
    Fnmatch,
    Fork,
    Inplace,
    Intdiv,
    Ordchr,
    Readdir,
    Readfile,
    Revoutput,
    Revtwoway,
    Rwarray,
    Time,
}

impl Extension {
    /// Each extension, under the name that `@load` takes.
    pub const ALL: [(&str, Self); 12] = [
        ("filefuncs", Self::Filefuncs),
        ("fnmatch", Self::Fnmatch),
        ("fork", Self::Fork),
        ("inplace", Self::Inplace),
        ("intdiv", Self::Intdiv),
        ("ordchr", Self::Ordchr),
        ("readdir", Self::Readdir),
        ("readfile", Self::Readfile),
        ("revoutput", Self::Revoutput),
        ("revtwoway", Self::Revtwoway),
        ("rwarray", Self::Rwarray),
        ("time", Self::Time),
    ];
}

/// Which awks have a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// All of them.
    Posix,
    /// Those with [`Dialect::time_functions`].
    Time,
    /// gawk alone. A program may define a function of its own under the same name.
    Gawk,
    /// gawk, once the extension is loaded.
    Loaded(Extension),
    /// None: only the compiler calls it.
    Internal,
}

/// What a function makes of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Param {
    /// A number.
    Num,
    /// A string.
    Text,
    /// A scalar, as it is.
    Scalar,
    /// A regex, or a string that holds one.
    Regex,
    /// A regex, or a string that follows the rules of `FS`.
    Separator,
    /// An array, which the function may change.
    Array,
    /// A scalar or an array.
    Any,
    /// A variable, field or element, which the function may change.
    Target,
}

/// The type of a function's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// A length, a count or a position.
    Count,
    /// Any number.
    Num,
    /// A string.
    Text,
    /// Any scalar.
    Scalar,
}

/// What a call does besides giving its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing.
    Pure,
    /// It may end the program with an error.
    Fails,
    /// It may fail, and changes variables or arrays.
    Assigns,
    /// It may fail, and depends on or changes what lies outside the program's variables.
    External,
}

/// All that the compiler knows of a function.
#[derive(Debug)]
pub struct Signature {
    /// Its name in awk.
    pub name: &'static str,
    /// Which awks have it.
    pub origin: Origin,
    /// How many arguments it needs.
    pub required: usize,
    /// Whether the last parameter repeats.
    pub variadic: bool,
    /// Its parameters, optional ones included.
    pub params: &'static [Param],
    /// Its result.
    pub returns: Returns,
    /// Its side effects.
    pub effect: Effect,
}

impl Signature {
    /// What the function makes of the argument at `position`, counted from 0.
    pub fn param(&self, position: usize) -> Param {
        self.params.get(position).or(self.params.last()).copied().unwrap_or(Param::Scalar)
    }
}

macro_rules! builtins {
    ($($variant:ident $name:literal $origin:expr, $required:literal [$($param:ident)* $(; $more:tt)?] $returns:ident $effect:ident;)*) => {
        /// A built-in function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $(#[doc = $name] $variant,)*
        }

        impl Builtin {
            /// Every built-in function.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The function's row in the table.
            pub fn signature(self) -> &'static Signature {
                use {Extension::*, Origin::{Gawk, Internal, Loaded, Posix}};
                match self {
                    $(Self::$variant => &const { Signature {
                        name: $name,
                        origin: $origin,
                        required: $required,
                        variadic: !stringify!($($more)?).is_empty(),
                        params: &[$(Param::$param),*],
                        returns: Returns::$returns,
                        effect: Effect::$effect,
                    } },)*
                }
            }
        }
    };
}

builtins! {
    Atan2          "atan2"          Posix,             2 [Num Num]                    Num    Pure;
    Close          "close"          Posix,             1 [Text Text]                  Num    External;
    Cos            "cos"            Posix,             1 [Num]                        Num    Pure;
    Exp            "exp"            Posix,             1 [Num]                        Num    Pure;
    Fflush         "fflush"         Posix,             0 [Text]                       Num    External;
    Gsub           "gsub"           Posix,             2 [Regex Text Target]          Count  Assigns;
    Index          "index"          Posix,             2 [Text Text]                  Count  Pure;
    Int            "int"            Posix,             1 [Num]                        Num    Pure;
    Length         "length"         Posix,             0 [Any]                        Count  Pure;
    Log            "log"            Posix,             1 [Num]                        Num    Pure;
    Match          "match"          Posix,             2 [Text Regex Array]           Count  Assigns;
    Rand           "rand"           Posix,             0 []                           Num    External;
    Sin            "sin"            Posix,             1 [Num]                        Num    Pure;
    Split          "split"          Posix,             2 [Text Array Separator Array] Count  Assigns;
    Sprintf        "sprintf"        Posix,             1 [Text Scalar; ..]            Text   Fails;
    Sqrt           "sqrt"           Posix,             1 [Num]                        Num    Pure;
    Srand          "srand"          Posix,             0 [Num]                        Num    External;
    Sub            "sub"            Posix,             2 [Regex Text Target]          Count  Assigns;
    Substr         "substr"         Posix,             2 [Text Num Num]               Text   Pure;
    System         "system"         Posix,             1 [Text]                       Num    External;
    Tolower        "tolower"        Posix,             1 [Text]                       Text   Pure;
    Toupper        "toupper"        Posix,             1 [Text]                       Text   Pure;
    Mktime         "mktime"         Origin::Time,      1 [Text Scalar]                Num    Pure;
    Strftime       "strftime"       Origin::Time,      0 [Text Num Scalar]            Text   Pure;
    Systime        "systime"        Origin::Time,      0 []                           Num    External;
    And            "and"            Gawk,              2 [Num; ..]                    Num    Fails;
    Asort          "asort"          Gawk,              1 [Array Array Text]           Count  Assigns;
    Asorti         "asorti"         Gawk,              1 [Array Array Text]           Count  Assigns;
    Bindtextdomain "bindtextdomain" Gawk,              1 [Text Text]                  Text   External;
    Compl          "compl"          Gawk,              1 [Num]                        Num    Fails;
    Dcgettext      "dcgettext"      Gawk,              1 [Text Text Text]             Text   External;
    Dcngettext     "dcngettext"     Gawk,              3 [Text Text Num Text Text]    Text   External;
    Gensub         "gensub"         Gawk,              3 [Regex Text Scalar Scalar]   Text   Fails;
    Isarray        "isarray"        Gawk,              1 [Any]                        Count  Pure;
    Lshift         "lshift"         Gawk,              2 [Num Num]                    Num    Fails;
    Mkbool         "mkbool"         Gawk,              1 [Scalar]                     Scalar Pure;
    Or             "or"             Gawk,              2 [Num; ..]                    Num    Fails;
    Patsplit       "patsplit"       Gawk,              2 [Text Array Regex Array]     Count  Assigns;
    Rshift         "rshift"         Gawk,              2 [Num Num]                    Num    Fails;
    Strtonum       "strtonum"       Gawk,              1 [Scalar]                     Num    Pure;
    Typeof         "typeof"         Gawk,              1 [Any Array]                  Text   Pure;
    Xor            "xor"            Gawk,              2 [Num; ..]                    Num    Fails;
    Chdir          "chdir"          Loaded(Filefuncs), 1 [Text]                       Num    External;
    Stat           "stat"           Loaded(Filefuncs), 2 [Text Array Scalar]          Num    External;
    Statvfs        "statvfs"        Loaded(Filefuncs), 2 [Text Array]                 Num    External;
    Fts            "fts"            Loaded(Filefuncs), 3 [Array Num Array]            Num    External;
    Fnmatch        "fnmatch"        Loaded(Fnmatch),   3 [Text Text Num]              Num    Pure;
    InplaceBegin   "inplace::begin" Loaded(Inplace),   2 [Text Text]                  Num    External;
    InplaceEnd     "inplace::end"   Loaded(Inplace),   2 [Text Text]                  Num    External;
    Chr            "chr"            Loaded(Ordchr),    1 [Num]                        Text   Pure;
    Ord            "ord"            Loaded(Ordchr),    1 [Text]                       Num    Pure;
    Readfile       "readfile"       Loaded(Readfile),  1 [Text]                       Text   External;
    Fork           "fork"           Loaded(Fork),      0 []                           Num    External;
    Wait           "wait"           Loaded(Fork),      0 []                           Num    External;
    Waitpid        "waitpid"        Loaded(Fork),      1 [Num]                        Num    External;
    Intdiv         "intdiv"         Loaded(Intdiv),    3 [Num Num Array]              Num    External;
    Reada          "reada"          Loaded(Rwarray),   2 [Text Array]                 Num    External;
    Readall        "readall"        Loaded(Rwarray),   1 [Text]                       Num    External;
    Writea         "writea"         Loaded(Rwarray),   2 [Text Array]                 Num    External;
    Writeall       "writeall"       Loaded(Rwarray),   1 [Text]                       Num    External;
    Gettimeofday   "gettimeofday"   Loaded(Time),      0 []                           Num    External;
    Sleep          "sleep"          Loaded(Time),      1 [Num]                        Num    External;
    Strptime       "strptime"       Loaded(Time),      2 [Text Text]                  Num    Pure;
    DumpAtExit     "dump_at_exit"   Internal,          3 [Any Any Text]               Num    External;
    Lint           "lint"           Internal,          2 [Num Text]                   Num    External;
    LintSubstr     "lint_substr"    Internal,          3 [Num Text Num Num]           Text   External;
    LintSum        "lint_sum"       Internal,          3 [Scalar Scalar Num]          Num    External;
    LintValue      "lint_value"     Internal,          4 [Any Text Num Text]          Scalar External;
    WarnAt         "warn_at"        Internal,          2 [Num Text]                   Num    External;
    AllowedOperand "allowed_operand" Internal,         1 [Any]                        Scalar Fails;
    DescribeType   "describe_type"  Internal,          2 [Any Array]                  Text   Assigns;
    KeepRegex      "keep_regex"     Internal,          2 [Any Text]                   Scalar Pure;
    UsedKey        "used_key"       Internal,          1 [Any]                        Scalar Pure;
    BigAdd         "big_add"        Internal,          2 [Any Any]                    Scalar Fails;
    BigAddTo       "big_add_to"     Internal,          3 [Array Scalar Any]           Num    Assigns;
    BigAnd         "big_and"        Internal,          2 [Any Any]                    Scalar Fails;
    BigAtan2       "big_atan2"      Internal,          2 [Any Any]                    Scalar Pure;
    BigCompare     "big_compare"    Internal,          2 [Any Any]                    Num    Pure;
    BigCounter     "big_counter"    Internal,          2 [Num Num]                    Scalar Pure;
    BigCompl       "big_compl"      Internal,          1 [Any]                        Scalar Fails;
    BigConstant    "big_constant"   Internal,          2 [Num Text]                   Scalar Pure;
    BigCos         "big_cos"        Internal,          1 [Any]                        Scalar Pure;
    BigDivide      "big_divide"     Internal,          2 [Any Any]                    Scalar Fails;
    BigExp         "big_exp"        Internal,          1 [Any]                        Scalar Pure;
    BigInt         "big_int"        Internal,          1 [Any]                        Scalar Pure;
    BigIntdiv      "big_intdiv"     Internal,          3 [Any Any Array]              Num    Assigns;
    BigLog         "big_log"        Internal,          1 [Any]                        Scalar Pure;
    BigLshift      "big_lshift"     Internal,          2 [Any Any]                    Scalar Fails;
    BigMultiply    "big_multiply"   Internal,          2 [Any Any]                    Scalar Fails;
    BigNegate      "big_negate"     Internal,          1 [Any]                        Scalar Pure;
    BigOr          "big_or"         Internal,          2 [Any Any]                    Scalar Fails;
    BigPlus        "big_plus"       Internal,          1 [Any]                        Scalar Pure;
    BigPower       "big_power"      Internal,          2 [Any Any]                    Scalar Fails;
    BigPrinted     "big_printed"    Internal,          1 [Any]                        Scalar Pure;
    BigRemainder   "big_remainder"  Internal,          2 [Any Any]                    Scalar Fails;
    BigRshift      "big_rshift"     Internal,          2 [Any Any]                    Scalar Fails;
    BigSin         "big_sin"        Internal,          1 [Any]                        Scalar Pure;
    BigSpelt       "big_spelt"      Internal,          1 [Any]                        Scalar Pure;
    BigSprintf     "big_sprintf"    Internal,          1 [Any; ..]                    Text   Fails;
    BigSqrt        "big_sqrt"       Internal,          1 [Any]                        Scalar Pure;
    BigStart       "big_start"      Internal,          0 []                           Num    External;
    BigStrtonum    "big_strtonum"   Internal,          1 [Any]                        Scalar Pure;
    BigSubtract    "big_subtract"   Internal,          2 [Any Any]                    Scalar Fails;
    BigXor         "big_xor"        Internal,          2 [Any Any]                    Scalar Fails;
}

impl Builtin {
    /// The function called `name` in `dialect`, given the extensions that are loaded.
    pub fn find(name: &str, dialect: &Dialect, loaded: &[Extension]) -> Option<Self> {
        Self::ALL.iter().copied().find(|builtin| builtin.signature().name == name && builtin.exists(dialect, loaded))
    }

    /// Whether `dialect` has this function, given the extensions that are loaded.
    pub fn exists(self, dialect: &Dialect, loaded: &[Extension]) -> bool {
        match self.signature().origin {
            Origin::Posix => true,
            Origin::Internal => false,
            Origin::Time => dialect.time_functions,
            Origin::Gawk => dialect.gawk_extensions,
            Origin::Loaded(extension) => loaded.contains(&extension),
        }
    }

    /// The most arguments that a call may have in `dialect`.
    pub fn most_arguments(self, dialect: &Dialect) -> usize {
        let signature = self.signature();
        match self {
            _ if signature.variadic => usize::MAX,
            Self::Close | Self::Match | Self::Split if !dialect.gawk_extensions => signature.params.len() - 1,
            _ => signature.params.len(),
        }
    }
}
