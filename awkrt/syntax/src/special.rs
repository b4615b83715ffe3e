//! The one description of awk's special variables, read by the compiler and the runtime.

use crate::dialect::Dialect;

/// What a special variable holds when a run starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Initial {
    /// This number.
    Num(u8),
    /// This string.
    Text(&'static str),
    /// 0, in a variable that holds only whole numbers.
    Counter,
    /// An array.
    Array,
}

macro_rules! specials {
    ($($variant:ident $name:literal $gawk_only:literal $initial:expr;)*) => {
        /// A variable that means something to awk.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Special {
            $(#[doc = $name] $variant,)*
        }

        impl Special {
            /// Every special variable, in the order of their discriminants.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in awk.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// Whether it is special in `dialect`.
            pub fn exists(self, dialect: &Dialect) -> bool {
                dialect.gawk_extensions || ![$($gawk_only),*][self as usize]
            }

            /// What it holds when a run starts.
            pub fn initial(self) -> Initial {
                use Initial::*;
                [$($initial),*][self as usize]
            }
        }
    };
}

specials! {
    Argc        "ARGC"        false Num(0);
    Argind      "ARGIND"      true  Num(0);
    Argv        "ARGV"        false Array;
    Binmode     "BINMODE"     true  Num(0);
    Convfmt     "CONVFMT"     false Text("%.6g");
    Environ     "ENVIRON"     false Array;
    Errno       "ERRNO"       true  Text("");
    Fieldwidths "FIELDWIDTHS" true  Text("");
    Filename    "FILENAME"    false Text("");
    Fnr         "FNR"         false Counter;
    Fpat        "FPAT"        true  Text("[^[:space:]]+");
    Fs          "FS"          false Text(" ");
    Functab     "FUNCTAB"     true  Array;
    Ignorecase  "IGNORECASE"  true  Num(0);
    Lint        "LINT"        true  Num(0);
    Nf          "NF"          false Counter;
    Nr          "NR"          false Counter;
    Ofmt        "OFMT"        false Text("%.6g");
    Ofs         "OFS"         false Text(" ");
    Ors         "ORS"         false Text("\n");
    Prec        "PREC"        true  Num(53);
    Procinfo    "PROCINFO"    true  Array;
    Rlength     "RLENGTH"     false Counter;
    Roundmode   "ROUNDMODE"   true  Text("N");
    Rs          "RS"          false Text("\n");
    Rstart      "RSTART"      false Counter;
    Rt          "RT"          true  Text("");
    Subsep      "SUBSEP"      false Text("\x1c");
    Symtab      "SYMTAB"      true  Array;
    Textdomain  "TEXTDOMAIN"  true  Text("messages");
}

impl Special {
    /// The special variable called `name` in `dialect`.
    pub fn find(name: &str, dialect: &Dialect) -> Option<Self> {
        Self::ALL.iter().copied().find(|special| special.name() == name && special.exists(dialect))
    }

    /// Whether it is an array.
    pub fn is_array(self) -> bool {
        self.initial() == Initial::Array
    }
}
